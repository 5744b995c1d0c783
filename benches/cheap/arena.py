"""Black-box problems of the kinds that people bring, and one scale for the values of all.

arena_references.json has two values for each: `best`, the best that any run has found, and
`baseline`, the mean of 200 runs of FlexEA() after 10 n evaluations.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numba
import numpy as np

from benches.common.arrays import Array

from . import arena_held_out as held_out
from . import arena_tuning as tuning

# So that one hopeless problem cannot decide a mean.
LARGEST_GAP = 200.0


@dataclass(frozen=True)
class Instance:
    name: str
    uncompiled: Callable[[Array], float]
    n: int
    best: float
    baseline: float

    @cached_property
    def function(self) -> Callable[[Array], float]:
        """Of an int8 array. The one signature keeps all compiling out of the timed runs."""
        string = numba.types.Array(numba.int8, 1, "C", readonly=True)
        compiled: Callable[[Array], float] = numba.njit(numba.float64(string))(self.uncompiled)
        return compiled

    def of_booleans(self, x: Array) -> float:
        return self.function(x.view(np.int8))

    def gap(self, value: float) -> float:
        """How far `value` falls short of the best, where the baseline does so by 100."""
        return min(max(100 * (self.best - value) / (self.best - self.baseline), 0.0), LARGEST_GAP)

    def value_at(self, gap: float) -> float:
        """The least value with that gap, allowing for rounding in the function."""
        return self.best - (gap / 100 + 1e-9) * (self.best - self.baseline)


def _instances() -> list[Instance]:
    references = json.loads(Path(__file__).with_name("arena_references.json").read_text())
    return [
        Instance(kind.__name__, *kind(np.random.default_rng([0, i])), **references[kind.__name__])
        for i, kind in enumerate([*tuning.KINDS, *held_out.KINDS])
    ]


ALL = _instances()
GROUPS = {"tuned on": ALL[: len(tuning.KINDS)], "held out": ALL[len(tuning.KINDS) :]}
