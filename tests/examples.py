"""A space with every kind of part, and a knapsack with a rule."""

import numpy as np

from flexea import Ordered, Problem, Space, Subset

PARTS = {
    "solver": ["cg", "gmres", "direct"],
    "levels": range(1, 8),
    "block": Ordered([16, 64, 256]),
    "passes": Subset(list("abcdef"), size=(1, 3)),
    "cache": [False, True],
    "name": ["fixed"],
}
SPACE = Space(PARTS)
BEST = {"solver": "gmres", "levels": 5, "block": 64, "passes": ["b", "e"]}
BEST |= {"cache": True, "name": "fixed"}
SIZES, VALUES = np.random.default_rng(1).integers(1, 50, (2, 24))


def cost(params):
    assert list(params) == list(PARTS) and 1 <= len(params["passes"]) <= 3
    wrong = sum(params[name] != BEST[name] for name in ("solver", "block", "cache"))
    return wrong + abs(params["levels"] - 5) + len({*params["passes"]} ^ {"b", "e"})


def excess(x, capacity=150):
    return SIZES @ x - capacity


def worth(x):
    assert excess(x) <= 0
    return VALUES @ x


def knapsack(violation=excess, **options):
    return Problem(worth, 24, violation=violation, **options)
