"""A Dask cluster, whose workers may come and go.

All waiting is done on the client's event loop, since even a finished task's result can be lost
with its worker, and then has to wait for another.
"""

import asyncio
import concurrent.futures
import contextlib
import math
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from typing import Any

from .._base.errors import warn
from .base import Call, Ended
from .executor import RemoteFutures
from .serving import serve

_RECOUNT_SECONDS = 0.25
# The size of a batch depends on the first count, so that one is waited for.
_FIRST_COUNT_SECONDS = 2
_EMPTY_SECONDS = 30


class DaskCluster(RemoteFutures):
    """Shared objects are not scattered: that needs a worker, and draws all tasks towards it."""

    def __init__(self, size: int | None, client: Any, *, apart: bool) -> None:
        if getattr(client, "asynchronous", False):
            raise TypeError("executor must be a Dask Client without asynchronous=True")
        super().__init__(1, apart=apart)
        self._client, self._wanted = client, size
        self._threads: list[int] = []
        self._counting: Future[None] | None = None
        self._recount_at = 0.0
        self._warn_at = time.monotonic() + _EMPTY_SECONDS

    @property
    def size(self) -> int:
        return self._wanted or max(1, sum(self._count()))

    @property
    def has_workers(self) -> bool:
        return bool(self._count())

    def capacity(self) -> int:
        """Spare tasks hide the scheduler's delay, and make an adaptive cluster grow."""
        size = self.size
        return self._wanted or size + (size + 1) // 2

    @property
    def _is_open(self) -> bool:
        return bool(self._client.status == "running")

    def _count(self) -> list[int]:
        """The threads of each worker, as last heard."""

        async def recount() -> None:
            self._threads = list((await self._client.scheduler.ncores()).values())

        earlier = self._counting
        is_due = earlier is None or (earlier.done() and time.monotonic() >= self._recount_at)
        if is_due and self._is_open:
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
            with contextlib.suppress(RuntimeError):
                self._counting = self._on_loop(recount)
                concurrent.futures.wait([self._counting], 0 if earlier else _FIRST_COUNT_SECONDS)
        return self._threads

    def _on_loop(self, make: Callable[[], Coroutine[Any, Any, Any]]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(make(), self._client.loop.asyncio_loop)

    def _start(self, call: Call) -> Future[Any]:
        if not self._is_open:
            raise _closed()
        message, key = self._message(call, max(1, len(self._count()))), f"flexea-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            task = self._client.submit(_serve_counted, message, self.attempts, key=key)

        async def result() -> Any:
            try:
                return await task._result()
            except concurrent.futures.CancelledError:
                return _CANCELLED
            finally:
                task.release()

        return self._on_loop(result)

    def _wait(self, seconds: float) -> None:
        super()._wait(seconds if self._is_open else 0)
        while self._under_way and not self._is_open:
            self._ended.append(self._under_way.popitem()[0].fatal(_closed()))
        if self.has_workers:
            self._warn_at = time.monotonic() + _EMPTY_SECONDS
        elif self._under_way and time.monotonic() >= self._warn_at:
            self._warn_at = math.inf
            warn(
                f"waiting for the Dask cluster, which has had no worker for {_EMPTY_SECONDS} s",
                RuntimeWarning,
            )

    def _finish(self, call: Call, result: Any) -> Ended | None:
        if result is _CANCELLED:
            return None  # As by a restart of the cluster.
        if result is None:
            return call.crashed(RuntimeError("a Dask worker died during a call"))
        return super()._finish(call, result)

    def _fail(self, call: Call, error: BaseException) -> Ended | None:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            return call.crashed(RuntimeError(f"a Dask worker died during a call: {error}"))
        return call.fatal(error if self._is_open else _closed())


_CANCELLED = object()


def _closed() -> RuntimeError:
    return RuntimeError(
        "the Dask client is closed or has lost its scheduler; keep both open until the end"
    )


def _serve_counted(message: bytes, attempts: int) -> bytes | None:
    """None if the task has been begun too often.

    Dask's own count blames every task that was queued on a dead worker. This one is kept under the
    task's key, so the scheduler forgets it with the task.
    """
    from distributed import get_worker

    worker: Any = get_worker()
    keys = [worker.get_current_task()]

    async def count() -> int:
        begun: int = await worker.scheduler.get_metadata(keys=keys, default=0)
        await worker.scheduler.set_metadata(keys=keys, value=begun + 1)
        return begun

    begun = asyncio.run_coroutine_threadsafe(count(), worker.loop.asyncio_loop).result()
    return serve(message) if begun < attempts else None
