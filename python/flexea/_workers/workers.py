"""The public handle on processes that serve run after run."""

import weakref
from functools import partial
from typing import TYPE_CHECKING, Any

from .._base import checks

if TYPE_CHECKING:
    from .process import Process
from .._base.names import public

MAX_WORKERS = 4096


@public("flexea")
class Workers:
    """Processes that serve run after run, given as `workers=`.

    They start with the first call. They end on leaving a `with` block, when this object is
    collected, or with the interpreter.

    Args:
        count: How many. By default one per core, or the size of the run's `executor`.
        timeout: The seconds after which a call of the function is ended, and fails.
        asynchronous: Give a worker its next call as soon as it is free. A seed then no longer
            fixes the result of a run. This has no effect on an experiment.
    """

    def __init__(
        self, count: int | None = None, *, timeout: float | None = None, asynchronous: bool = False
    ) -> None:
        from .process import end_all

        self._count = None if count is None else checks.integer("count", count, 1, MAX_WORKERS)
        self._timeout = None if timeout is None else checks.real("timeout", timeout, above=0)
        self._asynchronous = checks.flag("asynchronous", asynchronous)
        self._idle: list[Process] = []
        self._end = partial(end_all, self._idle)
        weakref.finalize(self, self._end)

    @property
    def count(self) -> int | None:
        return self._count

    @property
    def timeout(self) -> float | None:
        return self._timeout

    @property
    def asynchronous(self) -> bool:
        return self._asynchronous

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._end()

    def __repr__(self) -> str:
        return f"Workers({self.count}, timeout={self.timeout}, asynchronous={self.asynchronous})"

    def __deepcopy__(self, memo: dict[int, Any]) -> "Workers":
        """A cloned estimator goes on using the same processes."""
        return self

    def __copy__(self) -> "Workers":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """The settings travel, but not the processes."""
        state = {"_timeout": self.timeout, "_asynchronous": self.asynchronous}
        return type(self), (self.count,), state
