"""The flex-EA's settings, and Algorithm 2 by itself."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.maths import ln
from .._base.names import public
from .base import Algorithm, check_beta, check_r, ln_r

_Vector = NDArray[np.float64]


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class FlexEA(Algorithm):
    """The flex-EA of Krejca and Witt (arXiv:2404.04015v1, Algorithm 1).

    Args:
        beta: The exponent of the default lower bounds, a power law that holds half the mass.
        R: Sets the default count bounds, binom(n, r) ln R. By default max(n, 2)^4.1.
        lower_bounds: The least probability of each rate (the paper's l); index 0 is rate 1.
        count_bounds: The failures after which each rate leaves the archive (the paper's C).
        reset: "repeat" is the algorithm as printed. "once" resets the archive at most once
            per improvement, which crosses the gap of Jump much sooner.
    """

    beta: float = 1.5
    R: float | None = None
    _: KW_ONLY
    lower_bounds: ArrayLike | None = None
    count_bounds: ArrayLike | None = None
    reset: Literal["repeat", "once"] = "repeat"

    def __post_init__(self) -> None:
        checks.choice("reset", self.reset, "repeat", "once")
        self._store(beta=check_beta(self.beta), R=check_r(self.R))
        if self.lower_bounds is not None:
            self._store(lower_bounds=_lower_bounds(self.lower_bounds))
        if self.count_bounds is not None:
            self._store(count_bounds=_bounds("count_bounds", self.count_bounds))
        lower, counts = self._vectors()
        if lower is not None and counts is not None:
            _check_length("count_bounds", counts, len(lower))

    @classmethod
    def for_mst(cls, m: int) -> "FlexEA":
        """The settings of Theorem 7.1 for a minimum spanning tree among `m` edges."""
        lower, counts = _mst_bounds(checks.integer("m", m, 1, checks.MAX_BITS))
        return cls(lower_bounds=lower, count_bounds=counts)

    def _vectors(self) -> tuple[_Vector | None, _Vector | None]:
        return cast("_Vector | None", self.lower_bounds), cast("_Vector | None", self.count_bounds)

    def _build(self, n: int) -> _core.Algorithm:
        lower, counts = self._vectors()
        _check_length("lower_bounds", lower, n)
        _check_length("count_bounds", counts, n)
        once = self.reset == "once"
        return _core.Algorithm.flex(n, self.beta, ln_r(self.R, n), lower, counts, once)

    def _describe(self) -> str:
        lower, counts = self._vectors()
        if lower is not None and counts is not None and self.reset == "repeat":
            preset = _mst_bounds(len(lower))
            if np.array_equal(lower, preset[0]) and np.array_equal(counts, preset[1]):
                return f"FlexEA.for_mst({len(lower)})"
        return super()._describe()


@public("flexea")
def frequencies(lower_bounds: ArrayLike, archive: Iterable[int]) -> NDArray[np.float64]:
    """Algorithm 2: each rate's probability when the rates in `archive` are active.

    Rates count from 1, while index 0 of both vectors is rate 1.
    """
    bounds = _lower_bounds(lower_bounds)
    if not isinstance(archive, Iterable):
        raise TypeError(f"archive must be a collection of rates, not {checks.brief(archive)}")
    rates = [checks.integer("each rate in archive", rate, 1, len(bounds)) for rate in archive]
    if not rates:
        raise ValueError("archive must hold at least one rate")
    return _core.frequencies(bounds, rates)


def _mst_bounds(m: int) -> tuple[_Vector, _Vector]:
    """docs/benchmarks.md gives the measurements behind the constants."""
    base = max(m, 3)
    ln_m = ln(base)
    lower = np.full(m, 1 / (base**5 * float(Fraction(ln_m) ** 3)))
    lower[:2] = (0.1 / math.sqrt(ln_m), 0.1)[:m]
    counts = np.ones(m)
    counts[:2] = (4 * base * ln_m, 4 * base**2 * ln_m)[:m]
    return lower, counts


def _bounds(name: str, values: ArrayLike) -> _Vector:
    array = checks.vector(name, values)
    checks.integer(f"the length of {name}", len(array), 1, checks.MAX_BITS)
    try:
        bounds = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(
            f"{name} must hold numbers that fit a float, or math.inf: {error}"
        ) from None
    wrong = np.flatnonzero(~(bounds >= 0))
    if len(wrong):
        raise ValueError(
            f"{name} must all be at least 0, but {name}[{wrong[0]}] is {array[wrong[0]]}"
        )
    bounds.flags.writeable = False
    return bounds


def _lower_bounds(values: ArrayLike) -> _Vector:
    bounds = _bounds("lower_bounds", values)
    # Wide enough for a vector that was normalised in single precision.
    if (total := bounds.sum()) > 1 + 3e-7:
        raise ValueError(f"lower_bounds must sum to at most 1, not {total}; scale them down")
    return bounds


def _check_length(name: str, bounds: _Vector | None, n: int) -> None:
    if bounds is not None and len(bounds) != n:
        raise ValueError(f"{name} must have one entry per rate, n = {n}, not {len(bounds)}")
