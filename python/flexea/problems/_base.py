"""What all problems share, and the stand-in for one whose values are told."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .. import _core

Direction = Literal["max", "min"]


class Identity(NamedTuple):
    """How a stored run names its problem. A user's function has no digest, only a name."""

    name: str
    n: int
    direction: Direction
    digest: str | None
    ones: tuple[int, int] | None = None
    noisy: bool = False

    @property
    def key(self) -> tuple[Any, ...]:
        extras = *(self.ones or ()), *["noisy"] * self.noisy
        return self.digest or self.name, self.n, self.direction, *extras

    def __str__(self) -> str:
        ones = f", ones={self.ones}" if self.ones else ""
        noisy = ", noisy=True" if self.noisy else ""
        return f"{self.name} with n = {self.n}, direction {self.direction!r}{ones}{noisy}"


class BaseProblem(ABC):
    """Has `.n`, `.direction`, `.optimum` and `.name`, and is callable on a string."""

    n: int
    direction: Direction
    optimum: Any
    vectorized: bool = False
    noisy: bool = False
    # How its file was read, in one line.
    reading: str | None = None

    @property
    @abstractmethod
    def _identity(self) -> Identity: ...

    @abstractmethod
    def _source(self) -> _core.Instance | _core.Fitness:
        """What the core evaluates."""

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(np.int64)

    @property
    def _calls_python(self) -> bool:
        """Whether a value costs a call in Python, or more."""
        return True

    @property
    def _worst(self) -> float:
        return worst_value(self.direction)

    def _evaluate(self, strings: Sequence[bytes]) -> list[Any]:
        """The values of packed strings, in the core's terms."""
        return list(map(self._evaluator.evaluate, strings))

    @cached_property
    def _evaluator(self) -> _core.Instance | _core.Fitness:
        return self._source()

    def _decode(self, value: Any) -> Any:
        """A value of the core as the user's fitness."""
        return value

    def _goal(self, target: object) -> Any:
        """A target as a value of the core."""
        return None if target is None else _core.normalise(target, "target")

    def _optimal_goal(self) -> Any:
        return self.optimum

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, whose classes are private."""
        cached = "_evaluator", "_identity", "_instance"
        return {name: item for name, item in vars(self).items() if name not in cached}

    def __deepcopy__(self, memo: dict[int, Any]) -> "BaseProblem":
        return self


class ToldProblem(BaseProblem):
    """A problem that is not at hand: its values come from `Optimizer.tell`."""

    UNNAMED = "ask and tell"

    def __init__(self, identity: Identity, dtype: DTypeLike = np.int64) -> None:
        self.n, self.direction, self.optimum = identity.n, identity.direction, None
        self._stored_identity, self.noisy = identity, identity.noisy
        self._stored_dtype = np.dtype(dtype)

    @property
    def _identity(self) -> Identity:
        return self._stored_identity

    @property
    def _dtype(self) -> np.dtype[Any]:
        return self._stored_dtype

    def _source(self) -> _core.Fitness:
        minimise, dtype = self.direction == "min", with_one(self._dtype)
        return _core.Fitness(self.n, minimise, self.noisy, None, None, False, dtype)


def worst_value(direction: str) -> float:
    """That of a call that fails."""
    return -math.inf if direction == "max" else math.inf


def with_one(dtype: np.dtype[Any]) -> tuple[np.dtype[Any], int]:
    return dtype, int(np.ones(1, dtype).view(f"u{dtype.itemsize}")[0])
