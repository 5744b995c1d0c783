"""What one of our processes is doing, as a float in shared memory that outlives its death.

A positive one is the `time.monotonic()` at which the call under way began.
"""

import time
from typing import Any

from ..problems import _compiled
from ..problems._base import BaseProblem
from ..problems._function import Problem

NOT_BEGUN, BETWEEN_CALLS = 0.0, -1.0


class Clock:
    """A worker's end. It times the code inside a `with` block."""

    def __init__(self) -> None:
        self.slot: memoryview[float] = memoryview(bytearray(8)).cast("d")

    def __enter__(self) -> None:
        self.slot[0] = time.monotonic()

    def __exit__(self, *_: object) -> None:
        self.slot[0] = BETWEEN_CALLS


# It runs for a whole task, unless the task itself uses it for each call of the user's function.
clock = Clock()


class _StillCompiled(Problem):
    """A run's defaults depend on whether its function is compiled, and timing must keep them."""

    _is_compiled = True


def timed(problem: BaseProblem) -> BaseProblem:
    """Stops the task's clock, and returns a problem that runs it for each call instead."""
    clock.slot[0] = BETWEEN_CALLS
    if not isinstance(problem, Problem):
        return problem
    copy = object.__new__(_StillCompiled if problem._is_compiled else Problem)
    fitness, delta = _timed("fitness", problem.fitness), _timed("delta", problem.delta)
    vars(copy).update(problem.__getstate__(), fitness=fitness, delta=delta)
    return copy


def _timed(role: _compiled.Role, function: Any) -> Any:
    if function is None:
        return None
    if (native := _compiled._native(function)) is not None:
        return _compiled._through_ctypes(role, native, clock)

    def call(*arguments: Any) -> Any:
        with clock:
            return function(*arguments)

    return call
