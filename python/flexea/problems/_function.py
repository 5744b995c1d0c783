"""The problem made of a user's function."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core
from .._base import checks
from . import _compiled
from ._base import BaseProblem, Direction, Identity, with_one


@dataclass(frozen=True, eq=False, repr=False)
class Problem(BaseProblem):
    """A user's function as a problem.

    Args:
        fitness: Takes a read-only array of n zeros and ones, and returns a number or a tuple
            of numbers. Or a compiled function: see `flexea.compiled`.
        n: The number of bits.
        direction: "max" or "min".
        optimum: The best possible value, if known. A run stops on reaching it.
        delta: Takes the current string and an array of positions, and returns the change in
            fitness if they were flipped. It then does the work of `fitness`.
        check_delta: Compare every delta with `fitness`, and raise an error if they disagree.
        dtype: The type of the array's items.
        name: Tells problems apart in checkpoints and experiments; by default the function's.
        ones: A number of ones, or (least, most). No other string is ever evaluated.
        vectorized: `fitness` takes an array with a string in each row, and returns their values.
        noisy: The same string may give another value. It takes `GuidedFlexEA`.
    """

    fitness: Callable[[NDArray[Any]], Any] | _compiled.CompiledFunction
    n: int
    _: KW_ONLY
    direction: Direction = "max"
    optimum: Any = None
    delta: Callable[[NDArray[Any], NDArray[np.int64]], Any] | _compiled.CompiledFunction | None = (
        None
    )
    check_delta: bool = False
    dtype: DTypeLike = np.int64
    name: str | None = None
    ones: int | tuple[int, int] | None = None
    vectorized: bool = False
    noisy: bool = False

    def __post_init__(self) -> None:
        if self.name is not None and not isinstance(self.name, str):
            raise TypeError(f"name must be a string, not {checks.brief(self.name)}")
        if checks.flag("check_delta", self.check_delta) and self.delta is None:
            raise ValueError("check_delta needs a delta to check; pass delta= too")
        checks.choice("direction", self.direction, "max", "min")
        if checks.flag("vectorized", self.vectorized) and (self.delta or self._is_compiled):
            raise ValueError(
                "a delta or a compiled function takes one string; leave out vectorized"
            )
        if checks.flag("noisy", self.noisy) and self.delta is not None:
            raise ValueError(
                "a delta adds up exact changes, so noisy=True takes none; leave it out"
            )
        self.__dict__.update(
            noisy=bool(self.noisy),
            n=checks.size(self.n),
            ones=checks.ones(self.ones, checks.size(self.n)),
            optimum=None if self.optimum is None else _core.normalise(self.optimum, "optimum"),
            dtype=checks.dtype(self.dtype),
            name=self.name or getattr(self.fitness, "__name__", type(self.fitness).__name__),
        )
        self._source()  # Refuses a wrong signature now, before any call.

    def __call__(self, x: ArrayLike) -> Any:
        return _core.normalise(
            self._evaluate([checks.packed_bits("x", x, self.n)])[0], "the fitness"
        )

    def __repr__(self) -> str:
        return f"Problem({self.name}, n={self.n}, direction={self.direction!r})"

    @property
    def _identity(self) -> Identity:
        ones = cast("tuple[int, int] | None", self.ones)
        return Identity(str(self.name), self.n, self.direction, None, ones, self.noisy)

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(self.dtype)

    @property
    def _is_compiled(self) -> bool:
        """Whether its iterations run without the GIL."""
        return _compiled.is_compiled(self.fitness if self.delta is None else self.delta)

    @property
    def _calls_python(self) -> bool:
        return not self._is_compiled

    def _evaluate(self, strings: Sequence[bytes]) -> list[Any]:
        if not self.vectorized:
            return super()._evaluate(strings)
        rows = checks.unpacked_rows(strings, self.n, self._dtype)
        return checks.values(self.fitness(rows), len(strings))

    def _source(self) -> _core.Fitness:
        full = _compiled.for_core("fitness", self.fitness)
        delta = None if self.delta is None else _compiled.for_core("delta", self.delta)
        minimise, check = self.direction == "min", bool(self.check_delta)
        dtype = with_one(self._dtype)
        return _core.Fitness(self.n, minimise, self.noisy, full, delta, check, dtype)
