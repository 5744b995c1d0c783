"""What all pools offer, and the bookkeeping of those that hand out futures."""

import contextlib
import queue
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple


class Ended(NamedTuple):
    """A task's value, or its error."""

    ticket: Any
    value: Any = None
    error: BaseException | None = None
    # Its worker died, perhaps of another cause, or it overran and `error` is a TimeoutError.
    crashed: bool = False
    # The task is not to blame, and the next would fare no better.
    is_fatal: bool = False


@dataclass(eq=False)
class Call:
    ticket: Any
    function: Callable[..., Any]
    shared: tuple[Any, ...]
    arguments: tuple[Any, ...]
    # Whether a worker has reported that it lacks a shared object.
    was_missed: bool = False
    # How many new processes died before they could begin it.
    failed_starts: int = 0
    # What it takes to send it, which has to last until it has ended.
    packed: Any = None

    def crashed(self, error: BaseException) -> Ended:
        return Ended(self.ticket, error=error, crashed=True)

    def fatal(self, error: BaseException) -> Ended:
        return Ended(self.ticket, error=error, is_fatal=True)


class Pool(ABC):
    # Whether tasks stay in this process, so that nothing is pickled.
    is_local = False
    is_calling_thread = False
    # Whether `close` ends the calls under way.
    can_stop = False
    # Whether the user wants each worker to get its next string as soon as it is free.
    asynchronous = False
    timeout: float | None = None
    # How many workers a task may kill on a cluster, which tries it again by itself.
    attempts = 3

    def __init__(self, size: int) -> None:
        self._size = size
        self._waiting: deque[Call] = deque()
        # Kept here until they are returned, so that Ctrl-C in `collect` loses none.
        self._ended: list[Ended] = []

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_workers(self) -> bool:
        return True

    def capacity(self) -> int:
        """How many tasks to keep under way. Any more wait here until `collect` makes room."""
        return self.size

    def submit(
        self, ticket: Any, function: Callable[..., Any], shared: tuple[Any, ...], *arguments: Any
    ) -> None:
        """Has a worker call `function(*shared, *arguments)`. Any failure comes from `collect`.

        Each object of `shared` travels once per worker, as it is when first submitted.
        """
        self._waiting.append(Call(ticket, function, shared, arguments))
        self._start_waiting()

    def collect(self, seconds: float) -> list[Ended]:
        """The tasks that have ended, waiting up to `seconds` for the first."""
        self._wait(0 if self._ended else seconds)
        ended, self._ended = self._ended, []
        return ended

    def close(self) -> None:
        """Drops all tasks, and ends whatever was started for them."""
        self._waiting.clear()
        self._ended.clear()

    def _start_waiting(self) -> None:  # noqa: B027
        """Starts the waiting calls for which there is room."""

    @abstractmethod
    def _wait(self, seconds: float) -> None:
        """Adds to `_ended`."""

    def _file(self, call: Call, ended: Ended | None) -> None:
        """None means that the call has to start again."""
        if ended is None:
            self._waiting.appendleft(call)
        else:
            self._ended.append(ended)


class FuturePool(Pool):
    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._under_way: dict[Call, Future[Any]] = {}
        self._wake: queue.SimpleQueue[object] = queue.SimpleQueue()

    @abstractmethod
    def _start(self, call: Call) -> Future[Any]: ...

    @abstractmethod
    def _finish(self, call: Call, result: Any) -> Ended | None:
        """What became of the call, or None if it has to start again."""

    def _fail(self, call: Call, error: BaseException) -> Ended | None:
        """Like `_finish`, for an error that is not the task's own."""
        return call.fatal(error)

    def close(self) -> None:
        super().close()
        while self._under_way:
            self._under_way.popitem()[1].cancel()

    def _wait(self, seconds: float) -> None:
        if self._under_way:
            with contextlib.suppress(queue.Empty):
                self._wake.get(timeout=max(0, seconds))
        while not self._wake.empty():
            self._wake.get()
        for call, future in list(self._under_way.items()):
            if future.done():
                ended = self._outcome(call, future)
                del self._under_way[call]
                self._file(call, ended)
        self._start_waiting()

    def _outcome(self, call: Call, future: Future[Any]) -> Ended | None:
        if future.cancelled():
            error = RuntimeError("the executor cancelled a task; keep it open until the end")
            return call.fatal(error)
        failure = future.exception()
        return self._finish(call, future.result()) if failure is None else self._fail(call, failure)

    def _start_waiting(self) -> None:
        while self._waiting and len(self._under_way) < self.capacity():
            call = self._waiting.popleft()
            try:
                future = self._start(call)
            except Exception as error:
                future = Future()
                future.set_exception(error)
            self._under_way[call] = future
            future.add_done_callback(self._wake.put)
