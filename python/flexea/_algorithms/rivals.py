"""The flex-EA's rivals."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import _core
from .._base import checks
from .._base.names import public
from .base import Algorithm, check_beta, check_r, ln_r


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class RLS(Algorithm):
    """Randomised local search: flips r bits, with r uniform among `rates`."""

    rates: Sequence[int] = (1,)

    def __post_init__(self) -> None:
        listed = checks.vector("rates", self.rates).tolist()
        rates = tuple(checks.integer("rates", rate, 1, checks.MAX_BITS) for rate in listed)
        if not rates:
            raise ValueError("rates must hold at least one rate, such as (1,)")
        self._store(rates=rates)

    def _build(self, n: int) -> _core.Algorithm:
        checks.integer("rates", max(self.rates), 1, n)
        return _core.Algorithm.rls(self.rates)


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class OnePlusOneEA(Algorithm):
    """The (1+1) EA: flips each bit with `probability`, by default 1/n."""

    probability: float | None = None

    def __post_init__(self) -> None:
        if self.probability is not None:
            probability = checks.real("probability", self.probability, above=0)
            if probability > 1:
                raise ValueError(f"probability must be at most 1, not {probability}")
            self._store(probability=probability)

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.one_plus_one(n, self.probability or 1 / n)


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class FastEA(Algorithm):
    """The Fast (1+1) EA: flips each bit with probability a/n, a following a power law."""

    beta: float = 1.5

    def __post_init__(self) -> None:
        self._store(beta=check_beta(self.beta))

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.fast(n, self.beta)


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class SDRLS(Algorithm):
    """RLS with stagnation detection: SD-RLS^r, or SD-RLS^m with `memory`.

    `R` defaults to the flex-EA's max(n, 2)^4.1.
    """

    R: float | None = None
    memory: bool = False

    def __post_init__(self) -> None:
        self._store(R=check_r(self.R), memory=checks.flag("memory", self.memory))

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.sd_rls(n, ln_r(self.R, n), self.memory)


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class SDFEA(Algorithm):
    """Stagnation detection that leaves its radius with probability `gamma`, by a power law."""

    beta: float = 1.5
    gamma: float = 0.25
    R: float = 25

    def __post_init__(self) -> None:
        self._store(
            beta=check_beta(self.beta),
            gamma=checks.real("gamma", self.gamma, above=0, below=1),
            R=checks.real("R", self.R, above=1),
        )

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.sd_fea(n, self.beta, self.gamma, ln_r(self.R, n))
