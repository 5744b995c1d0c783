"""A user's executor whose workers may be other processes."""

import pickle
from collections import Counter
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from .._base.errors import warn
from .base import Call, Ended, FuturePool
from .processes import Processes
from .sending import Sender
from .serving import serve


class RemoteFutures(FuturePool):
    def __init__(self, size: int, *, apart: bool) -> None:
        super().__init__(size)
        self._sender = Sender(apart=apart, shares_memory=False)
        self._sent: Counter[str] = Counter()

    def _message(self, call: Call, processes: int) -> bytes:
        self._sender.pack(call)
        return pickle.dumps(self._sender.request(call, self._sent, processes, self.size))

    def _finish(self, call: Call, result: bytes) -> Ended | None:
        return self._sender.read(call, result)

    def close(self) -> None:
        super().close()
        self._sender.clear()


class ProcessExecutor(RemoteFutures):
    """If a death breaks a process pool, our own processes take over, and find the task to blame."""

    def __init__(self, size: int, executor: Any, *, apart: bool) -> None:
        super().__init__(size, apart=apart)
        self._executor = executor
        self._successor: Processes | None = None

    def _start(self, call: Call) -> Future[Any]:
        future: Future[Any] = self._executor.submit(serve, self._message(call, self.size))
        return future

    def _fail(self, call: Call, error: BaseException) -> Ended | None:
        if not isinstance(error, BrokenExecutor) or not hasattr(self._executor, "_initargs"):
            return call.fatal(error)
        if self._successor is None:
            initializer = self._executor._initializer, self._executor._initargs
            self._successor = Processes(self.size, initializer=initializer)
            message = "a dead worker has broken the executor; new processes take its place"
            warn(message, RuntimeWarning)
        return None

    def _start_waiting(self) -> None:
        if self._successor is None:
            super()._start_waiting()
        while self._successor and self._waiting:
            call = self._waiting.popleft()
            self._successor.submit(call.ticket, call.function, call.shared, *call.arguments)

    def _wait(self, seconds: float) -> None:
        if self._under_way:
            super()._wait(seconds)
            seconds = 0
        if self._successor:
            self._ended += self._successor.collect(seconds)

    def close(self) -> None:
        super().close()
        if self._successor:
            self._successor.close()
