"""Sharing the cores, so that workers do not each start a full set of BLAS or OpenMP threads."""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

_VARIABLES = [
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
]

# Some limits hold for the whole process. Only the thread that lowers one may restore it.
_lowering = threading.Lock()


def count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def environment_for(workers: int) -> dict[str, str]:
    """The variables for a new process. What the user has set stays."""
    share = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0] or str(_share(workers))
    return {name: os.environ.get(name) or share for name in _VARIABLES}


@contextlib.contextmanager
def share_of_cores(workers: int) -> Iterator[None]:
    """Limits the libraries of a running process, unless its environment states a limit."""
    with contextlib.ExitStack() as limits:
        if workers > 1 and not os.environ.get("OMP_NUM_THREADS"):
            with _lowering:
                share, controller = _share(workers), _controller(len(sys.modules))
                paths = [
                    library.filepath
                    for library in controller.lib_controllers
                    if (library.get_num_threads() or 0) > share
                ]
                if paths:
                    limits.enter_context(controller.select(filepath=paths).limit(limits=share))
        yield


def _share(workers: int) -> int:
    return max(1, count_cores() // workers)


@functools.lru_cache(maxsize=1)
def _controller(_modules: int) -> Any:
    """The search takes milliseconds, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
