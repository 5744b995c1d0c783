"""Problems that stand for costly functions, and one scale for the values of all.

suite_references.json has two values for each: `best`, the best that long runs have found, and
`baseline`, the mean of the best of 100 random strings.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benches.common.arrays import Array

from . import suite_held_out as held_out
from . import suite_tuning as tuning
from .suite_tuning import Function, Task

REFERENCES = Path(__file__).with_name("suite_references.json")
# So that one hopeless problem cannot decide a mean.
LARGEST_GAP = 150.0
# The numbers of calls after which a run's answer is noted.
CALLS = (30, 50, 100, 200, 270, 300, 500, 1000)

KINDS = {kind.__name__: kind for kind in [*tuning.KINDS, *held_out.KINDS]}
ALL = list(KINDS)
GROUPS = {"tuned on": ALL[: len(tuning.KINDS)], "held out": ALL[len(tuning.KINDS) :]}
# Those of fewer than 50 bits, for the peers that are too slow for the rest.
SMALL = [kind.__name__ for kind in tuning.SMALL + held_out.SMALL]

# For a number of calls, the true value of each run's answer.
Values = dict[int, list[float]]
# By contestant, then by the problem's name.
Outcomes = dict[str, dict[str, Values]]


@dataclass(frozen=True)
class Instance:
    name: str
    function: Function
    n: int
    ones: tuple[int, int] | None
    best: float
    baseline: float

    def gap(self, value: float) -> float:
        """How far `value` falls short of the best, where the baseline does so by 100."""
        return min(100 * (self.best - value) / (self.best - self.baseline), LARGEST_GAP)


def task(name: str, seed: int = 0) -> Task:
    return KINDS[name](np.random.default_rng([seed, ALL.index(name)]))


@cache
def instance(name: str) -> Instance:
    return Instance(name, *task(name), **json.loads(REFERENCES.read_text())[name])


def repaired(x: Array, ones: tuple[int, int] | None, rng: Generator) -> Array:
    """A random one of the nearest strings with an allowed number of ones."""
    excess = int(x.sum() - np.clip(x.sum(), *ones)) if ones else 0
    y = x.copy()
    y[rng.choice(np.flatnonzero(x == (excess > 0)), abs(excess), replace=False)] ^= 1
    return y
