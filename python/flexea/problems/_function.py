"""The problem made of a user's function."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._base import checks
from .._base.measurement import Measurement
from .._base.names import public
from . import _compiled
from ._base import BaseProblem, Direction, Identity, size_and_space
from ._rule import Rule, amount, check_violation
from ._space import Space, outline_of


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class Problem(BaseProblem):
    """A user's function as a problem.

    Args:
        fitness: Takes a read-only array of n zeros and ones, and returns a number or a tuple
            of numbers. Or a compiled function: see `flexea.compiled`.
        n: The number of bits, or a `Space`, whose params the functions then get instead.
        direction: "max" or "min".
        optimum: The best possible value, if known. A run stops on reaching it.
        delta: Takes the current bits and an array of positions, and returns the change in
            fitness if they were flipped. It then does the work of `fitness`.
        check_delta: Compare every delta with `fitness`, and raise an error if they disagree.
        dtype: The type of the array's items.
        name: Tells problems apart in checkpoints and experiments; by default the function's.
        ones: A number of ones, or (least, most). No other string is ever evaluated.
        vectorized: `fitness` takes many settings, as rows or a list, and returns their values.
        noisy: The same setting may give another value. It takes `GuidedFlexEA`.
        violation: A cheap function of one such argument. Above zero, or True, means not allowed,
            and by how much. No such setting is ever evaluated.
    """

    fitness: Callable[[Any], Any] | _compiled.CompiledFunction
    if TYPE_CHECKING:
        n: Any  # It takes a Space, but is always the number of bits afterwards.
    else:
        n: int | Space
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
    violation: Callable[[Any], Any] | None = None
    # A field, so that `dataclasses.replace` keeps it.
    _space: Space | None = None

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
        check_violation(self.violation)
        is_copy = self._space is not None and self.n == self._space._n
        n, space = size_and_space(self._space if is_copy else self.n, self.ones)
        functions = self.fitness, self.violation
        if space is not None and (self.delta or any(map(_compiled.is_compiled, functions))):
            raise ValueError("a delta or a compiled function takes bits, and so no Space")
        self.__dict__.update(
            noisy=bool(self.noisy),
            n=n,
            _space=space,
            ones=checks.ones(self.ones, n),
            optimum=None if self.optimum is None else _core.normalise(self.optimum, "optimum"),
            dtype=checks.dtype(self.dtype),
            name=self.name or getattr(self.fitness, "__name__", type(self.fitness).__name__),
        )
        self._source()  # Refuses a wrong signature now, before any call.

    def __call__(self, x: Any) -> Any:
        return self._value(self._packed("x", x))

    def __repr__(self) -> str:
        return f"Problem({self.name}, n={self.n}, direction={self.direction!r})"

    @property
    def _identity(self) -> Identity:
        ones = cast("tuple[int, int] | None", self.ones)
        space, has_rule = outline_of(self._space), self.violation is not None
        return Identity(
            str(self.name), self.n, self.direction, None, ones, self.noisy, space, has_rule
        )

    @property
    def _violation(self) -> Callable[[Any], Any] | None:
        return self.violation

    @property
    def _rule(self) -> Rule | None:
        if not _compiled.is_compiled(self.violation):
            return super()._rule
        evaluate = Problem(self.violation, self.n)._evaluator.evaluate
        return lambda packed: amount(evaluate(packed))

    @cached_property
    def _without_rule(self) -> "Problem":
        """For workers that only evaluate."""
        copy = object.__new__(type(self))
        vars(copy).update(self.__getstate__(), violation=None)
        return copy

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(self.dtype)

    @property
    def _is_compiled(self) -> bool:
        """Whether its iterations run without the GIL."""
        return _compiled.is_compiled(self.fitness if self.delta is None else self.delta)

    @property
    def _calls_python(self) -> bool:
        return not self._is_compiled or self.violation is not None

    def _value(self, packed: bytes) -> Any:
        return _core.normalise(self._evaluate([packed])[0], "the fitness")

    def _value_and_precision(self, packed: bytes) -> tuple[Any, bool]:
        """The value, and whether the function has returned floats of less than double precision."""
        if _compiled.is_compiled(self.fitness):
            return self._value(packed), False
        if self.vectorized:
            returned = self.fitness(self._arguments_of([packed]))
            value = checks.values(returned, 1)[0]
        else:
            returned = value = self.fitness(self._argument(packed))
        own = value.value if isinstance(value, Measurement) else value
        items = returned, *(own if isinstance(own, tuple) else [own])
        is_single = any(
            str(getattr(item, "dtype", "")).endswith(("float32", "float16")) for item in items
        )
        return _core.normalise(value, "the fitness"), is_single

    def _evaluate(self, strings: Sequence[bytes]) -> list[Any]:
        if not self.vectorized:
            return super()._evaluate(strings)
        return checks.values(self.fitness(self._arguments_of(strings)), len(strings))

    def _source(self) -> _core.Fitness:
        full = _compiled.for_core("fitness", self.fitness)
        if self.delta is None:
            return self._fitness(full)
        return self._fitness(
            full, (_compiled.for_core("delta", self.delta), bool(self.check_delta))
        )
