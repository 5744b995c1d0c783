"""The values of calls as finite floats, for a model or an axis."""

import contextlib
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems._base import worst_value
from ..calls import Calls


class Values(NamedTuple):
    # A failed call has the worst of the others.
    values: NDArray[np.float64]
    failed: NDArray[np.bool_]
    # If so, they rise with the values.
    are_ranks: bool


def as_floats(calls: Calls) -> Values:
    values, direction = calls._columns.values, calls._layout[2]
    worst = worst_value(direction)
    failed = np.array([value == worst for value in values], bool)
    good = [value for value in values if value != worst]
    distinct, are_ranks = set(good), True
    with contextlib.suppress(TypeError, OverflowError):
        floats = set(map(float, distinct))
        are_ranks = len(floats) < len(distinct) or not all(map(math.isfinite, floats))
    if are_ranks:
        # The best infinity may stand beside tuples.
        ranked = sorted(distinct - {-worst})
        ranks = {value: rank for rank, value in enumerate(ranked, 1)}
        ranks[-worst] = len(ranked) + 1 if direction == "max" else 0
        good = [ranks[value] for value in good]
    numbers = np.zeros(len(values))
    numbers[~failed] = list(map(float, good))
    numbers[failed] = (min if direction == "max" else max)(numbers[~failed], default=0)
    return Values(numbers, failed, are_ranks)
