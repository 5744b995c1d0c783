"""What may be chosen: the columns as features, of which some are fixed, and how many."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks

Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


class Features:
    """A feature is a group of columns, or a column in no group. A subset masks the free ones."""

    def __init__(self, columns: int, names: Any, groups: Any, fixed: Any, wanted: Any) -> None:
        self._columns = columns
        self._positions = {} if names is None else {name: i for i, name in enumerate(names)}
        feature = self._grouped(groups)
        is_free = ~np.isin(feature, feature[self._find("fixed_features", fixed)])
        self.fixed = len(np.unique(feature[~is_free]))
        # For each column, the position of its bit in a subset, or -1 if it is fixed.
        self.bit_of: Indices = np.full(columns, -1)
        self.bit_of[is_free] = np.unique(feature[is_free], return_inverse=True)[1]
        self.free = int(self.bit_of.max()) + 1
        least, most = _sizes(wanted, self.free + self.fixed)
        if most < self.fixed:
            raise ValueError(
                f"n_features_to_select allows {most}, but includes the {self.fixed} "
                "fixed_features; raise it"
            )
        self.ones = max(least - self.fixed, 0), most - self.fixed

    def support(self, subset: Mask) -> Mask:
        return np.append(subset, True)[self.bit_of]

    def _grouped(self, groups: Any) -> Indices:
        feature, is_taken = np.arange(self._columns), np.zeros(self._columns, bool)
        groups = groups.values() if isinstance(groups, Mapping) else groups
        for group in _listed("feature_groups", groups):
            columns = self._find("each of feature_groups", group)
            if (shared := columns[is_taken[columns]]).size:
                column = list(self._positions)[shared[0]] if self._positions else int(shared[0])
                raise ValueError(f"the column {column!r} is in two feature_groups; join them")
            feature[columns], is_taken[columns] = columns[:1], True
        return feature

    def _find(self, what: str, columns: Any) -> Indices:
        return np.array([self._position(what, c) for c in _listed(what, columns)], np.intp)

    def _position(self, what: str, column: Any) -> int:
        if not isinstance(column, str):
            index = checks.integer(f"an index in {what}", column, -self._columns, self._columns - 1)
            return index % self._columns
        if column not in self._positions:
            fix = "correct it" if self._positions else "pass a DataFrame, or use indices"
            raise ValueError(f"{what} must name columns of X, which has no {column!r}; {fix}")
        return self._positions[column]


def _listed(what: str, items: Any) -> list[Any]:
    if items is not None and (isinstance(items, str) or not isinstance(items, Iterable)):
        raise TypeError(f"{what} must be a list, not {checks.brief(items)}")
    return [] if items is None else list(items)


def _sizes(wanted: Any, count: int) -> tuple[int, int]:
    name = "n_features_to_select"

    def size(value: Any) -> int:
        if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
            if not 0 < float(value) <= 1:
                raise ValueError(f"{name} as a share must be above 0 and at most 1, not {value}")
            return max(int(round(float(value) * count, 9)), 1)
        return checks.integer(name, value, 1)

    if wanted is None or (isinstance(wanted, str) and wanted == "auto"):
        return 1, count
    if isinstance(wanted, range) and wanted and wanted.step == 1:
        wanted = wanted[0], wanted[-1]
    ends = wanted if isinstance(wanted, tuple | list) else (wanted, wanted)
    if len(ends) != 2 or not all(isinstance(end, numbers.Real) for end in ends):
        raise TypeError(
            f'{name} must be "auto", a number, a pair (least, most) or a range without gaps, '
            f"not {checks.brief(wanted)}"
        )
    least, most = map(size, ends)
    if least > most:
        raise ValueError(f"{name} must be (least, most) in that order, not {checks.brief(wanted)}")
    if least > count:
        raise ValueError(
            f"{name} asks for {least}, but X has only {count} feature(s), "
            "counting each of feature_groups as one; lower it"
        )
    return least, min(most, count)
