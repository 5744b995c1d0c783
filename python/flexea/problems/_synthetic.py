"""The benchmark functions of runtime analysis. All are maximised; a is the number of ones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import _core
from .._base import checks, encoding
from .._base.names import public
from .._base.settings import Settings
from ._builtin import BuiltinProblem


class SyntheticProblem(Settings, BuiltinProblem):
    """A problem that its arguments define."""

    def __post_init__(self) -> None:
        self._store(n=checks.size(self.n))

    @property
    def name(self) -> str:
        return self._label

    def _digest(self) -> str:
        return encoding.digest(self._recipe)


class UnitationProblem(SyntheticProblem):
    """A problem that depends only on the number of ones, and so can be simulated."""


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class OneMax(UnitationProblem):
    """The number of ones."""

    n: int

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "trimmed_one_max", [0])


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class LeadingOnes(SyntheticProblem):
    """The length of the all-ones prefix."""

    n: int

    def _build(self) -> _core.Instance:
        return _core.Instance.leading_ones(self.n)


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class TrimmedOneMax(UnitationProblem):
    """k + a if a <= n - k, else n - a."""

    n: int
    k: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(k=checks.integer("k", self.k, 0, self.n))

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "trimmed_one_max", [self.k])


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class Jump(UnitationProblem):
    """k + a if a <= n - k or a = n, else n - a: the last k bits must flip at once.

    The paper's formula leaves out a = 0, which here has the value k.
    """

    n: int
    k: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(k=checks.integer("k", self.k, 1, self.n))

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "jump", [self.k])


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class OffsetJump(UnitationProblem):
    """k + a if a <= start or a >= start + k, else start + k - a.

    `start` defaults to floor(3n/4).
    """

    n: int
    k: int
    start: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        start = self._defaults()["start"] if self.start is None else self.start
        start = checks.integer("start", start, 0, self.n - 1)
        self._store(
            start=start, k=checks.integer(f"k (with start = {start})", self.k, 1, self.n - start)
        )

    def _defaults(self) -> dict[str, Any]:
        return super()._defaults() | {"start": 3 * self.n // 4}

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "offset_jump", [self.k, self.start])


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class Hurdle(UnitationProblem):
    """-ceil(z/w) - (z mod w)/w, with z the number of zeros."""

    n: int
    w: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(w=checks.integer("w", self.w, 1, self.n))

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "hurdle", [self.w])

    def _decode(self, value: int) -> float:
        # In two terms, so that it rounds as the formula does when written in Python.
        whole, rest = divmod(-value, self.w)
        return -whole - rest / self.w


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class TwoRates(UnitationProblem):
    """a if a < start, a >= end, or a = start + i * gap for i = 0, 2, 3, 5, 6, ...; else -1.

    By default gap is log2 n, end is floor(3n/4), and start is end - sqrt n, with the
    logarithm and the root rounded to the nearest integer, gap >= 1 and start >= 0. The gaps
    fit exactly at n = 16, 256 and 65,536; otherwise the last is shorter.
    """

    n: int
    gap: int | None = None
    start: int | None = None
    end: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        end = checks.integer("end", 3 * self.n // 4 if self.end is None else self.end, 0, self.n)
        self._store(end=end)
        for name, least, most in [("gap", 1, self.n), ("start", 0, end)]:
            value = self._defaults()[name] if getattr(self, name) is None else getattr(self, name)
            self._store(**{name: checks.integer(name, value, least, most)})

    def _defaults(self) -> dict[str, Any]:
        return super()._defaults() | {
            "gap": max(1, round(math.log2(self.n))),
            "start": max(0, (self.end or 0) - round(math.sqrt(self.n))),
            "end": 3 * self.n // 4,
        }

    def _build(self) -> _core.Instance:
        return _core.Instance.unitation(self.n, "two_rates", [self.gap, self.start, self.end])


@public("flexea.problems")
@dataclass(frozen=True, eq=False, repr=False)
class Unitation(UnitationProblem):
    """values[a], for n + 1 numbers of any kind."""

    values: Sequence[Any]

    def __post_init__(self) -> None:
        if not isinstance(self.values, Iterable) or not hasattr(self.values, "__len__"):
            raise TypeError(f"values must be a sequence, not {checks.brief(self.values)}")
        checks.integer("the length of values", len(self.values), 2, checks.MAX_BITS + 1)
        values = tuple(_core.normalise(value, "an entry of values") for value in self.values)
        if any(isinstance(value, tuple) for value in values):
            raise TypeError("values must be single numbers, not tuples")
        self._store(values=values, n=len(values) - 1)

    @cached_property
    def _distinct(self) -> list[Any]:
        """The score of a value is its index here."""
        return sorted(set(self.values))

    def _build(self) -> _core.Instance:
        ranks = {value: rank for rank, value in enumerate(self._distinct)}
        return _core.Instance.unitation(self.n, "table", [ranks[value] for value in self.values])

    def _decode(self, value: int) -> Any:
        if 0 <= value < len(self._distinct):
            return self._distinct[value]
        return math.copysign(math.inf, value)
