"""Workers in this process, to which nothing has to travel."""

import contextlib
import threading
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from .base import Call, Ended, FuturePool, Pool
from .copies import Copies, call_with
from .cores import has_limits_per_thread, share_of_cores


class CallingThread(Pool):
    """`collect` makes one call, however long that takes."""

    is_local = is_calling_thread = True

    def __init__(self) -> None:
        super().__init__(1)

    def _wait(self, seconds: float) -> None:
        if self._waiting:
            call = self._waiting.popleft()
            try:
                self._file(call, Ended(call.ticket, call.function(*call.shared, *call.arguments)))
            except (Exception, SystemExit) as error:
                if isinstance(error, SystemExit) and _is_from_a_signal(error):
                    raise
                self._file(call, Ended(call.ticket, error=error))


def _is_from_a_signal(error: BaseException) -> bool:
    """A handler is given the frame that it interrupts, perhaps within its `*args`."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return any(
        value is frame.f_back
        for frame in frames[1:]
        for local in frame.f_locals.values()
        for value in (local if type(local) is tuple else [local])
        if value is not None
    )


class Threads(FuturePool):
    """With `apart`, no two threads use the same shared object at once."""

    is_local = True

    def __init__(self, size: int, executor: ThreadPoolExecutor | None, *, apart: bool) -> None:
        super().__init__(size)
        self._executor, self._is_ours = executor, executor is None
        self._turn = threading.RLock() if apart and size > 1 else None
        self._copies: dict[int, Copies] = {}
        self._limits: contextlib.ExitStack | None = None

    def _start(self, call: Call) -> Future[Any]:
        self._executor = self._executor or ThreadPoolExecutor(self.size, "flexea")
        if self._limits is None:
            self._limits = contextlib.ExitStack()
            self._limits.enter_context(share_of_cores(self.size))
        # Copies take memory, so only those that the latest call needs are kept.
        self._copies = {
            id(item): self._copies.get(id(item)) or Copies(item, self._turn) for item in call.shared
        }
        shared = [self._copies[id(item)] for item in call.shared]
        return self._executor.submit(self._work, call, shared)

    def _work(self, call: Call, shared: list[Copies]) -> Ended:
        try:
            with share_of_cores(self.size) if has_limits_per_thread() else contextlib.nullcontext():
                return Ended(call.ticket, call_with(call.function, shared, call.arguments))
        except BaseException as error:
            return Ended(call.ticket, error=error)

    def _finish(self, call: Call, result: Ended) -> Ended:
        return result

    def close(self) -> None:
        super().close()
        self._copies = {}
        if self._limits:
            self._limits.close()
            self._limits = None
        if self._is_ours and self._executor:
            self._executor.shutdown(wait=False)
            self._executor = None
