"""The base of the problems that Rust evaluates, where a fitness is an integer score."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from ._base import BaseProblem, Direction, Identity

_SCORE_LIMIT = 2**126


class BuiltinProblem(BaseProblem):
    """Larger scores are better. `_decode` must keep their order, even where none occur."""

    direction: Direction = "max"

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def _build(self) -> _core.Instance: ...

    @abstractmethod
    def _digest(self) -> str: ...

    @cached_property
    def _instance(self) -> _core.Instance:
        return self._build()

    @cached_property
    def _identity(self) -> Identity:
        return Identity(self.name, self.n, self.direction, self._digest())

    @cached_property
    def optimum(self) -> Any:
        """The best possible fitness, at which a run stops; None if unknown."""
        score = self._optimal_goal()
        return None if score is None else self._decode(score)

    def __call__(self, x: ArrayLike) -> Any:
        return self._decode(self._score(x))

    def __repr__(self) -> str:
        return self.name

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a problem is immutable; make a new one to change {name}")

    def _score(self, x: ArrayLike) -> int:
        return self._instance.evaluate(checks.packed_bits("x", x, self.n))

    @property
    def _calls_python(self) -> bool:
        return False

    def _source(self) -> _core.Instance:
        return self._instance

    def _optimal_goal(self) -> int | None:
        return self._instance.optimum()

    def _goal(self, target: object) -> int | None:
        if target is None:
            return None
        return self._bisect(target, -_SCORE_LIMIT, _SCORE_LIMIT, lambda score: score)

    def _bisect(self, target: object, low: int, high: int, score_at: Callable[[int], int]) -> int:
        """The first of the rising scores whose reported fitness meets the target, or the last."""
        value = _core.normalise(target, "target")
        if isinstance(value, tuple):
            raise TypeError(f"target must be a single number for {self.name}, not {value}")
        while low < high:
            middle = (low + high) // 2
            fitness = self._decode(score_at(middle))
            if fitness >= value if self.direction == "max" else fitness <= value:
                high = middle
            else:
                low = middle + 1
        return score_at(low)
