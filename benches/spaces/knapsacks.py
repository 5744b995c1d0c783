"""Knapsacks whose capacities are a `violation`, or the first number of a tuple.

Proving the optima is slow, so knapsack_optima.json keeps them. After changing an instance, run
python -m benches spaces prove_optima
"""

import json
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import Bounds, LinearConstraint, milp

import flexea
from benches.common.arrays import Array
from benches.common.tables import table

from .our_values import ITERATED

OPTIMA = Path(__file__).with_name("knapsack_optima.json")
INSTANCES, RUNS, CALLS_PER_ITEM = 5, 4, 100


class Knapsack(NamedTuple):
    """`sizes` has a row for each capacity."""

    values: Array
    sizes: Array
    capacities: Array

    def worth(self, x: Array) -> int:
        return int(self.values @ x)

    def excess(self, x: Array) -> int:
        return int(np.maximum(self.sizes @ x - self.capacities, 0).sum())

    def optimum(self) -> int:
        solution = milp(
            -self.values,
            constraints=LinearConstraint(self.sizes, ub=self.capacities),
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        return self.worth(solution.x.round())


def _one_capacity(rng: Generator, n: int = 200) -> Knapsack:
    sizes = rng.integers(1, 1001, (1, n))
    values = np.maximum(1, sizes[0] + rng.integers(-100, 101, n))
    return Knapsack(values, sizes, sizes.sum(axis=1) // 4)


def _five_capacities(rng: Generator, n: int = 100) -> Knapsack:
    sizes = rng.integers(1, 1001, (5, n))
    values = sizes.sum(axis=0) // 5 + rng.integers(0, 500, n)
    return Knapsack(values, sizes, sizes.sum(axis=1) // 4)


KINDS = {"200 items, 1 capacity": _one_capacity, "100 items, 5 capacities": _five_capacities}


def _instances(name: str) -> list[Knapsack]:
    return [KINDS[name](np.random.default_rng(seed)) for seed in range(INSTANCES)]


def with_violation(knapsack: Knapsack) -> flexea.Problem:
    return flexea.Problem(knapsack.worth, len(knapsack.values), violation=knapsack.excess)


def with_tuples(knapsack: Knapsack) -> flexea.Problem:
    return flexea.Problem(lambda x: (-knapsack.excess(x), knapsack.worth(x)), len(knapsack.values))


def _packed_worth(knapsack: Knapsack, problem: flexea.Problem, seed: int) -> int:
    budget = CALLS_PER_ITEM * len(knapsack.values)
    x = flexea.solve(problem, ITERATED, budget=budget, seed=seed, cache=True, progress=False).x
    return 0 if knapsack.excess(x) else knapsack.worth(x)


def knapsacks() -> str:
    rows = []
    for name, optima in json.loads(OPTIMA.read_text()).items():
        cells = []
        for posed in (with_violation, with_tuples):
            gaps = [
                100 * (1 - _packed_worth(knapsack, posed(knapsack), seed) / optimum)
                for knapsack, optimum in zip(_instances(name), optima, strict=True)
                for seed in range(RUNS)
            ]
            cells.append(f"{statistics.fmean(gaps):.2f} ({max(gaps):.2f})")
        rows.append([name, *cells, f"{INSTANCES}; {RUNS}"])
    corner = f"mean (worst) % below the optimum after {CALLS_PER_ITEM} n calls"
    return table([corner, "with `violation`", "with tuples", "instances; runs on each"], rows)


def prove_optima() -> None:
    proven = {name: [each.optimum() for each in _instances(name)] for name in KINDS}
    OPTIMA.write_text(json.dumps(proven) + "\n")
