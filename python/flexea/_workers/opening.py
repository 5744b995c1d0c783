"""Choosing the pool for the workers and the executor that a user names."""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from .._base import checks
from .base import Pool
from .cores import count_cores
from .executor import ProcessExecutor
from .local import CallingThread, Threads
from .processes import Processes
from .workers import MAX_WORKERS, Workers


def open_workers(
    workers: int | Workers | None, executor: Any, *, in_threads: bool, copy_per_thread: bool = False
) -> Pool:
    """Checks the arguments, and starts nothing before the first task.

    Args:
        workers: By default, all cores or the executor's size. The number 1 and no executor means
            the calling thread.
        executor: A Dask `Client` or a `concurrent.futures.Executor`, which is left running.
        in_threads: Whether the work is safe on threads and releases the GIL.
        copy_per_thread: Keep threads from using the same shared objects at once. Those of a
            Dask worker never do, unless `in_threads`.
    """
    if not isinstance(workers, Workers):
        count = None if workers is None else checks.integer("workers", workers, 1, MAX_WORKERS)
        return _open(count, None, executor, in_threads, copy_per_thread)
    if workers.timeout is not None and executor is not None:
        raise ValueError(
            "a timeout cannot stop a call on an executor; leave out either executor or timeout"
        )
    in_threads = in_threads and workers.timeout is None
    pool = _open(workers.count, workers, executor, in_threads, copy_per_thread)
    pool.asynchronous = workers.asynchronous
    return pool


def _open(
    count: int | None, given: Workers | None, executor: Any, in_threads: bool, copy_per_thread: bool
) -> Pool:
    apart = copy_per_thread or not in_threads
    if hasattr(executor, "scatter") and hasattr(executor, "nthreads"):
        from .dask import DaskCluster

        return DaskCluster(count, executor, apart=apart)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a Dask Client or a concurrent.futures.Executor, "
            f"not {checks.brief(executor)}"
        )
    size = count or getattr(executor, "_max_workers", None) or count_cores()
    if isinstance(executor, ThreadPoolExecutor):
        return Threads(size, executor, apart=copy_per_thread)
    if executor is not None:
        return ProcessExecutor(size, executor, apart=apart)
    if given is not None and not in_threads:
        return Processes(size, given._idle, given.timeout, owner=given)
    if size == 1:
        return CallingThread()
    return Threads(size, None, apart=copy_per_thread) if in_threads else Processes(size)
