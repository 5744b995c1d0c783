"""Sharing the cores, so that workers do not each start a full set of BLAS or OpenMP threads."""

import contextlib
import functools
import itertools
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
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
_ROOT = Path("/")
_QUOTA_FILES = {
    "sys/fs/cgroup": ["cpu.max"],
    "sys/fs/cgroup/cpu": ["cpu.cfs_quota_us", "cpu.cfs_period_us"],
}

# Some limits hold for the whole process. Only the thread that lowers one may restore it.
_lowering = threading.Lock()


def count_cores() -> int:
    """Those that this process may use, within its container's quota."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, _quota(_ROOT) or cores)


@functools.cache
def _quota(root: Path) -> int | None:
    """The lowest CPU quota of this process's control groups and those above them, in cores."""
    groups, quotas = {Path()}, []
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                path = Path(name.lstrip("/"))
                groups |= {path, *path.parents}
    for group, (mount, files) in itertools.product(groups, _QUOTA_FILES.items()):
        # Without a quota, version 2 says "max", and version 1 says -1.
        with contextlib.suppress(OSError, ValueError):
            text = " ".join((root / mount / group / file).read_text() for file in files)
            quota, period = map(int, text.split())
            if quota > 0 and period > 0:
                quotas.append(-(-quota // period))
    return min(quotas, default=None)


def environment_for(workers: int) -> dict[str, str]:
    """The variables for a new process. What the user has set stays."""
    share = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0] or str(_share(workers))
    return {name: os.environ.get(name) or share for name in _VARIABLES}


@contextlib.contextmanager
def share_of_cores(workers: int) -> Iterator[None]:
    """Limits the libraries of a running process, unless its environment states a limit."""
    lowered = []
    try:
        if workers > 1 and not os.environ.get("OMP_NUM_THREADS"):
            share = _share(workers)
            with _lowering:
                for library in _controller(len(sys.modules)).lib_controllers:
                    if (threads := library.get_num_threads() or 0) > share:
                        lowered.append((library, threads))
                        library.set_num_threads(share)
        yield
    finally:
        for library, threads in lowered:
            library.set_num_threads(threads)


def has_limits_per_thread() -> bool:
    """OpenMP has a limit for each thread, while plain OpenBLAS has one for the process."""
    return any(
        library.internal_api != "openblas" or library.threading_layer == "openmp"
        for library in _controller(len(sys.modules)).lib_controllers
    )


def _share(workers: int) -> int:
    return max(1, count_cores() // workers)


@functools.lru_cache(maxsize=1)
def _controller(_modules: int) -> Any:
    """The search takes milliseconds, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
