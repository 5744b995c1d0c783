"""Problems whose parts do not interact, so that their optima are known."""

import statistics
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import flexea
from benches.common.arrays import Array
from benches.common.tables import table

from .our_values import ITERATED

INSTANCES, CALLS = 30, 2000


class Case(NamedTuple):
    cost: Callable[[Mapping[str, Any]], int]
    parts: dict[str, Any]
    optimum: int


def _levels(costs: Array) -> Case:
    """`costs` has a row for each part and a column for each level."""
    of = {f"part {i}": row for i, row in enumerate(costs.tolist())}
    return Case(
        lambda params: sum(of[name][level] for name, level in params.items()),
        {name: range(len(row)) for name, row in of.items()},
        int(costs.min(axis=1).sum()),
    )


def convex_levels(rng: Generator) -> Case:
    return _levels(
        rng.integers(1, 100, (20, 1)) * (np.arange(6) - rng.integers(0, 6, (20, 1))) ** 2
    )


def random_levels(rng: Generator) -> Case:
    return _levels(rng.integers(0, 1000, (20, 6)))


def quotas(rng: Generator) -> Case:
    sizes = {"a": 2, "b": 5, "c": 5, "d": 3}
    worth = {group: rng.integers(0, 1000, 40).tolist() for group in sizes}
    return Case(
        lambda params: -sum(worth[group][item] for group in sizes for item in params[group]),
        {group: flexea.Subset(list(range(40)), size=(k, k)) for group, k in sizes.items()},
        -sum(sum(sorted(worth[group])[-k:]) for group, k in sizes.items()),
    )


KINDS = {
    "20 parts of 6 levels, convex costs": convex_levels,
    "20 parts of 6 levels, random costs": random_levels,
    "2, 5, 5 and 3 items from groups of 40": quotas,
}


def _calls_to_optimum(case: Case, seed: int) -> int | None:
    problem = flexea.Problem(case.cost, flexea.Space(case.parts), direction="min")
    optimizer = flexea.Optimizer(problem, ITERATED, seed=seed, cache=True)
    result = optimizer.run(budget=CALLS, target=case.optimum, progress=False)
    return result.evaluations if result.fitness == case.optimum else None


def separable() -> str:
    rows = []
    for name, kind in KINDS.items():
        runs = (_calls_to_optimum(kind(np.random.default_rng(i)), i) for i in range(INSTANCES))
        calls = [each for each in runs if each is not None]
        needed = [statistics.median_low(calls), max(calls)] if calls else ["", ""]
        rows.append([name, f"{len(calls)} of {INSTANCES}", *needed])
    return table([repr(ITERATED), f"solved in {CALLS:,} calls", "their median calls", "most"], rows)
