"""What all workers offer, and the bookkeeping of those that hand out futures."""

import contextlib
import queue
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Ended(NamedTuple):
    """A task's value, or its error. If `crashed`, its worker died, perhaps of another cause."""

    ticket: Any
    value: Any = None
    error: BaseException | None = None
    crashed: bool = False


@dataclass(eq=False)
class Call:
    ticket: Any
    function: Callable[..., Any]
    shared: tuple[Any, ...]
    arguments: tuple[Any, ...]
    # Whether a worker has reported that it lacks a shared object.
    was_missed: bool = False


class Workers(ABC):
    # Whether tasks stay in this process, so that nothing is pickled.
    is_local = False
    is_calling_thread = False

    def __init__(self, size: int) -> None:
        self._size = size
        self._waiting: deque[Call] = deque()

    @property
    def size(self) -> int:
        return self._size

    def capacity(self) -> int:
        """How many tasks to keep under way. Any more wait here until `collect` makes room."""
        return self.size

    def submit(
        self, ticket: Any, function: Callable[..., Any], shared: tuple[Any, ...], *arguments: Any
    ) -> None:
        """Has a worker call `function(*shared, *arguments)`.

        Each object of `shared` travels once per worker, as it is when first submitted.
        """
        self._waiting.append(Call(ticket, function, shared, arguments))

    @abstractmethod
    def collect(self, seconds: float) -> list[Ended]:
        """The tasks that have ended, waiting up to `seconds` for the first."""

    def close(self) -> None:
        """Drops all tasks, and ends whatever was started for them."""
        self._waiting.clear()


class FutureWorkers(Workers):
    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._under_way: dict[Call, Any] = {}
        self._wake: queue.SimpleQueue[None] = queue.SimpleQueue()
        # Kept here until they are returned, so that Ctrl-C in `collect` loses none.
        self._ended: list[Ended] = []

    @abstractmethod
    def _start(self, call: Call) -> Any:
        """Returns the call's future."""

    @abstractmethod
    def _finish(self, call: Call, future: Any) -> Ended | None:
        """What became of the call, or None if it has to start again."""

    def submit(
        self, ticket: Any, function: Callable[..., Any], shared: tuple[Any, ...], *arguments: Any
    ) -> None:
        super().submit(ticket, function, shared, *arguments)
        self._start_waiting()

    def collect(self, seconds: float) -> list[Ended]:
        self._file_finished()
        if self._under_way and not self._ended:
            with contextlib.suppress(queue.Empty):
                self._wake.get(timeout=seconds)
            self._file_finished()
        ended, self._ended = self._ended, []
        return ended

    def close(self) -> None:
        super().close()
        while self._under_way:
            self._under_way.popitem()[1].cancel()
        self._ended.clear()

    def _file_finished(self) -> None:
        while not self._wake.empty():
            self._wake.get()
        for call, future in list(self._under_way.items()):
            if future.done():
                ended = self._finish(call, future)
                del self._under_way[call]
                if ended is None:
                    self._waiting.appendleft(call)
                else:
                    self._ended.append(ended)
        self._start_waiting()

    def _start_waiting(self) -> None:
        wake = self._wake
        while self._waiting and len(self._under_way) < self.capacity():
            call = self._waiting.popleft()
            self._under_way[call] = future = self._start(call)
            future.add_done_callback(lambda _: wake.put(None))
