"""The first instance of the 24 functions of two of COCO's suites (Hansen et al. 2021).

`bbob-mixint` has 8 integers and 2 reals here, and `bbob` has 5 reals. references.json gives each
problem's `optimum`, and as its `baseline` what 100 random points typically reach.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cocoex
import numpy as np

from benches.common.arrays import Array
from benches.common.peers import Variable

DIMENSIONS = {"bbob-mixint": 10, "bbob": 5}
BUDGETS = (100, 300, 3000)
# So that one solved problem cannot decide a mean.
SMALLEST_GAP = -6.0
REFERENCES: dict[str, dict[str, float]] = json.loads(
    Path(__file__).with_name("references.json").read_text()
)


def suite_of(name: str) -> str:
    return name.partition("_")[0]


@contextmanager
def opened(name: str) -> Iterator[Any]:
    """COCO's problem with that id, which is valid only while its suite lives."""
    suite = cocoex.Suite(
        suite_of(name), "instances: 1", f"dimensions: {DIMENSIONS[suite_of(name)]}"
    )
    with suite.get_problem(name) as problem:
        yield problem


def variables_of(problem: Any) -> list[Variable]:
    bounds = zip(problem.lower_bounds.tolist(), problem.upper_bounds.tolist(), strict=True)
    return [
        Variable("integer" if i < problem.number_of_integer_variables else "real", low, high)
        for i, (low, high) in enumerate(bounds)
    ]


def gaps(name: str, costs: Array) -> Array:
    """In digits: the log10 of the distance from the optimum, over that of the baseline."""
    optimum, baseline = REFERENCES[name]["optimum"], REFERENCES[name]["baseline"]
    shares = (costs - optimum) / (baseline - optimum)
    return np.asarray(np.log10(np.maximum(shares, 10**SMALLEST_GAP)))
