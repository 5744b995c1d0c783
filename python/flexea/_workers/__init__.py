"""Workers, for the runs of an experiment and for the batches of one run."""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from .._base import checks
from .base import Ended, Workers
from .cores import count_cores
from .local import CallingThread, Threads
from .remote import Processes
from .serving import portable

__all__ = ["Ended", "Workers", "open_workers", "portable"]

MAX_WORKERS = 4096


def open_workers(
    workers: int | None, executor: Any, *, in_threads: bool, copy_per_thread: bool = False
) -> Workers:
    """Checks the arguments, and starts nothing before the first task.

    Args:
        workers: By default, all cores or the executor's size. One worker and no executor means
            the calling thread.
        executor: A Dask `Client` or a `concurrent.futures.Executor`, which is left running.
        in_threads: Whether the work is safe on threads and releases the GIL.
        copy_per_thread: Keep threads from using the same shared objects at once. Those of a
            Dask worker never do, unless `in_threads`.
    """
    if workers is not None:
        workers = checks.integer("workers", workers, 1, MAX_WORKERS)
    apart = copy_per_thread or not in_threads
    if hasattr(executor, "scatter") and hasattr(executor, "nthreads"):
        from .dask import DaskCluster

        return DaskCluster(workers, executor, apart=apart)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a Dask Client or a concurrent.futures.Executor, "
            f"not {checks.brief(executor)}"
        )
    size = workers or getattr(executor, "_max_workers", None) or count_cores()
    if executor is None and size == 1:
        return CallingThread()
    if isinstance(executor, ThreadPoolExecutor) or (executor is None and in_threads):
        return Threads(size, executor, apart=copy_per_thread)
    return Processes(size, executor, apart=apart)
