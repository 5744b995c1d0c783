"""How good the strings are for a number of evaluations. No figure here depends on the clock."""

import math
import statistics
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import ioh
import numpy as np

import flexea
from benches.common.tables import details, listing
from flexea import problems

ITERATED, PUBLISHED = flexea.IteratedFlexEA(), flexea.FlexEA()
PBO_BITS = 100
PBO_RUNS = 15


def _pbo_values(number: int) -> tuple[str, list[list[float]]]:
    def value(algorithm: flexea.Algorithm, seed: int) -> float:
        problem.reset()
        result = flexea.solve(
            problem, algorithm, budget=100 * PBO_BITS, seed=seed, cache=False, progress=False
        )
        return float(result.fitness)

    problem = ioh.get_problem(number, 1, PBO_BITS, ioh.ProblemClass.PBO)
    values = [[value(each, seed) for seed in range(PBO_RUNS)] for each in (ITERATED, PUBLISHED)]
    return f"{number} {problem.meta_data.name}", values


def pbo() -> str:
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(_pbo_values, range(1, 26)))
    rows = []
    for name, values in outcomes:
        ours, published = map(statistics.fmean, values)
        error = math.sqrt(sum(map(statistics.variance, values)) / PBO_RUNS)
        if abs(ours - published) > 2 * error:
            means = f"{ours:.2f}", f"{published:.2f}"
            rows.append([name, *means, f"{error:.2f}", "better" if ours > published else "worse"])
    details(["mean value", repr(ITERATED), repr(PUBLISHED), "standard error", ""], rows)
    worse = [row[0] for row in rows if row[-1] == "worse"]
    return (
        f"It is clearly better on {len(rows) - len(worse)}, level on {len(outcomes) - len(rows)}, "
        f"and clearly worse on {', '.join(worse) or 'none'}."
    )


def runtimes() -> str:
    rows = []
    for problem, budget in [
        (problems.OneMax(100), 1250),
        (problems.OneMax(1000), 12_500),
        (problems.Jump(100, 5), 500_000),
    ]:
        results = flexea.experiment(problem, ITERATED, runs=51, budget=budget, seed=1)
        median = statistics.median_low(result.evaluations for result in results)
        rows.append([problem, median if median < budget else f"≥ {median:,}"])
    return listing("Its median evaluations to the optimum, in 51 runs", rows)


def _small_qubo() -> flexea.Problem:
    """Of the seeds 0 to 13, this is the one on which FlexEA() failed most."""
    weights = np.random.default_rng(3).integers(-100, 101, (20, 20))
    strings = (np.arange(2**20)[:, None] >> np.arange(20)) & 1
    optimum = int(((strings @ weights) * strings).sum(axis=1).max())
    return flexea.Problem(lambda x: x @ weights @ x, 20, optimum=optimum, name="a QUBO of 20 bits")


def _knapsack_with_a_large_item() -> flexea.Problem:
    """The large item leaves room for no other, and is worth more than all the others together."""
    sizes, values = np.random.default_rng(0).integers(10, 100, (2, 22))
    capacity = sizes[1:].sum() // 2
    sizes[0], values[0] = capacity - 1, 6 * values[1:].sum()

    def worth(x: Any) -> Any:
        excess = x @ sizes - capacity
        return -excess if excess > 0 else x @ values

    return flexea.Problem(worth, 22, optimum=int(values[0]), name="22 items, one of them large")


def small_jobs() -> str:
    def solved(problem: flexea.Problem, algorithm: flexea.Algorithm) -> int:
        results = (
            flexea.solve(problem, algorithm, budget=20_000, seed=seed, progress=False)
            for seed in range(50)
        )
        return sum(result.stop_reason == "optimum" for result in results)

    rows = [
        [job.name, f"{solved(job, ITERATED)} ({solved(job, PUBLISHED)})"]
        for job in (_small_qubo(), _knapsack_with_a_large_item())
    ]
    return listing(f"Of 50 runs, it solves (and `{PUBLISHED}` solves)", rows)
