"""Settings as rows of numbers, in which alike settings are near each other."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ...problems._parts.base import Part
from ...problems._parts.candidates import CandidatesPart
from ...problems._parts.level import LevelPart
from ...problems._parts.real import RealPart
from ...problems._parts.subset import SubsetPart
from ...problems._space import Space

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
# A part's values in many settings: positions among its values, places from 0 to 1 for a `Real`,
# or rows of bits for a `Subset`.
Column = NDArray[Any]

MOST_FEATURES = 10_000
_WAVES = 4
_MOST_CATEGORIES = 128


class _Factor(NamedTuple):
    """A part, or a bit."""

    name: Hashable
    called: Column
    draw: Callable[[np.random.Generator, int], Column]
    # The features, and for each the number of its axis. Those of one axis share a weight.
    embed: Callable[[Column], Floats]
    axes: Sequence[int]


class Features:
    """Each feature averages about zero over the space, and is zero where its part is absent."""

    def __init__(self, space: Space | None, n: int, strings: list[bytes]) -> None:
        if space is None:
            _check_size(n)
            bits = checks.unpacked_rows(strings, n, np.dtype(np.uint8))
            self._factors = [_subset(bit, bits[:, bit : bit + 1], (0, 1)) for bit in range(n)]
        else:
            _check_size(sum(p.bits if isinstance(p, SubsetPart) else 1 for p in space._parts))
            self._factors = [_factor(*pair) for pair in columns(space, strings).items()]
        self._needs = {} if space is None else space._needs
        axes: list[int] = []
        self._columns = []
        for factor in self._factors:
            self._columns.append(np.arange(len(factor.axes)) + len(axes))
            first = axes[-1] + 1 if axes else 0
            axes += [first + axis for axis in factor.axes]
        _check_size(len(axes))
        self.axes: Indices = np.array(axes, np.intp)

    def of_calls(self, rows: Indices) -> Floats:
        return self._embed([factor.called[rows] for factor in self._factors])

    def draw(
        self, count: int, random: np.random.Generator
    ) -> tuple[Floats, Iterator[tuple[Hashable, Indices, Floats]]]:
        """Random settings; and for each part, the features that change if it is drawn anew."""
        drawn = [factor.draw(random, count) for factor in self._factors]

        def changes() -> Iterator[tuple[Hashable, Indices, Floats]]:
            for index, factor in enumerate(self._factors):
                changed = [index, *(child for child, own in self._needs.items() if index in own)]
                other = drawn.copy()
                other[index] = factor.draw(random, count)
                own = np.concatenate([self._columns[each] for each in changed])
                yield factor.name, own, self._embed(other, changed)

        return self._embed(drawn), changes()

    def _embed(self, settings: list[Column], indices: Sequence[int] = ()) -> Floats:
        blocks = []
        for index in indices or range(len(settings)):
            blocks.append(block := self._factors[index].embed(settings[index]))
            for parent, allowed in self._needs.get(index, {}).items():
                block[~np.isin(settings[parent], list(allowed))] = 0
        return np.hstack(blocks)


def columns(space: Space, strings: list[bytes]) -> dict[Part, Column]:
    """An absent part has any of its values."""
    settings = zip(*map(space._layout.settings, strings), strict=True)
    varying = dict(zip(space._varying, settings, strict=False))
    if reals := [part for part in varying if isinstance(part, RealPart)]:
        params = list(map(space._values, strings))
        varying |= {part: tuple(each.get(part.name) for each in params) for part in reals}
    constant = np.zeros(len(strings), np.int64)
    return {part: _column(part, varying[part]) if part.bits else constant for part in space._parts}


def _column(part: Part, settings: Sequence[Any]) -> Column:
    """The settings of a `Real` are its floats."""
    if isinstance(part, SubsetPart):
        bits = np.zeros((len(settings), part.bits), np.uint8)
        for row, ones in zip(bits, settings, strict=True):
            row[ones or []] = 1
        return bits
    if isinstance(part, RealPart):
        low, high, log = part.outline.bounds or (0, 1, False)
        values = np.array([low, high, *(low if s is None else s for s in settings)])
        # Halves, since the difference of two floats can overflow.
        values = np.log(values) if log else values / 2
        return np.asarray((values[2:] - values[0]) / (values[1] - values[0] or 1))
    return np.array([0 if s is None else part.position(s) for s in settings], np.int64)


def _factor(part: Part, called: Column) -> _Factor:
    if isinstance(part, SubsetPart):
        return _subset(part.name, called, part.size)
    if isinstance(part, RealPart):
        return _Factor(part.name, called, np.random.Generator.random, _waves, [0] * _WAVES)
    size = len(part.values)
    axes: list[Callable[[Column], Floats]] = []
    if isinstance(part, CandidatesPart):
        for axis in part.core_kind.get("row", {}).get("columns", ()):
            axes.append(_table_axis(np.array(axis["cells"]), axis["is_ordered"], called))
    if type(part) is LevelPart and size > 2:
        axes.append(lambda positions: _waves((positions + 0.5) / size)[:, : size - 1])
    else:
        axes.append(_categories(called))
    return _Factor(
        part.name,
        called,
        lambda random, count: random.integers(size, size=count),
        lambda positions: np.hstack([axis(positions) for axis in axes]),
        [number for number, axis in enumerate(axes) for _ in axis(called[:1])[0]],
    )


def _subset(name: Hashable, called: Column, size: tuple[int, int]) -> _Factor:
    items, varied = called.shape[1], np.flatnonzero(np.ptp(called, axis=0))
    sizes = np.arange(size[0], size[1] + 1)
    ways = np.array([-math.lgamma(k + 1) - math.lgamma(items - k + 1) for k in sizes])
    ways = np.exp(ways - ways.max())

    def draw(random: np.random.Generator, count: int) -> Column:
        ones = random.choice(sizes, (count, 1), p=ways / ways.sum())
        return random.permuted(np.arange(items) < ones, axis=1)

    return _Factor(name, called, draw, lambda bits: bits[:, varied] - 0.5, range(len(varied)))


def _table_axis(cells: Column, is_ordered: bool, called: Column) -> Callable[[Column], Floats]:
    embed = _waves if is_ordered else _categories(cells[called])
    return lambda rows: embed(cells[rows])


def _categories(called: Column) -> Callable[[Column], Floats]:
    """A feature for each of the most often called."""
    values, counts = np.unique(called, return_counts=True)
    values = values[np.argsort(-counts, kind="stable")[: _MOST_CATEGORIES * (len(values) > 1)]]
    return lambda own: ((own[:, None] == values) - 1 / max(1, len(values))) / math.sqrt(2)


def _waves(places: Floats) -> Floats:
    """Cosines, of which the slowest weighs most."""
    frequencies = np.arange(1, _WAVES + 1)
    return np.cos(np.pi * places[:, None] * frequencies) / frequencies * 0.6


def _check_size(features: int) -> None:
    if features > MOST_FEATURES:
        raise ValueError(
            f"importance takes at most {MOST_FEATURES:,} features, such as bits and the values of "
            f"choices, and this run has {features:,} or more; look at some with plot.effects"
        )
