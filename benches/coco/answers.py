"""Our searches, run afresh, beside the kept runs of the peers."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import flexea
from benches.common.kept_runs import Costs, kept_costs, least_within
from benches.common.scores import LEGEND, score, score_table
from benches.common.tables import details

from .peer_runs import KEPT
from .suite import BUDGETS, DIMENSIONS, REFERENCES, gaps, opened, suite_of, variables_of

OURS = [flexea.AutoFlexEA(), flexea.GuidedFlexEA(), flexea.IteratedFlexEA()]
RUNS = 10


def run(algorithm: flexea.Algorithm, budgets: Sequence[int], name: str, seed: int) -> list[float]:
    costs: list[float] = []

    def cost(params: Any) -> float:
        costs.append(float(problem(params)))
        return costs[-1]

    with opened(name) as problem:
        parts = [
            flexea.Real(low, high) if kind == "real" else range(int(low), int(high) + 1)
            for kind, low, high in variables_of(problem)
        ]
        space = flexea.Space(parts)
        flexea.minimize(
            cost, space, algorithm=algorithm, budget=budgets[-1], seed=seed, progress=False
        )
    return least_within(costs, budgets)


def _our_costs(algorithm: flexea.Algorithm, runs: int, name: str) -> list[list[float]]:
    # At a millisecond a call, the last budget would take longer than all the other runs.
    budgets = BUDGETS[:-1] if isinstance(algorithm, flexea.GuidedFlexEA) else BUDGETS
    return [run(algorithm, budgets, name, seed) for seed in range(runs)]


def report(names: Sequence[str], runs: int) -> str:
    costs: dict[str, Costs] = {}
    with ProcessPoolExecutor() as pool:
        for algorithm in OURS:
            found = pool.map(partial(_our_costs, algorithm, runs), names)
            costs[repr(algorithm)] = dict(zip(names, found, strict=True))
    contestants = {
        label: {name: gaps(name, np.array(of[name])) for name in names}
        for label, of in (costs | kept_costs(KEPT, names)).items()
    }

    def means(name: str) -> list[str]:
        found = (score([of[name]]).mean for of in contestants.values())
        return [" / ".join(f"{gap:.1f}" for gap in mean) for mean in found]

    heading = f"mean gap after {' / '.join(map(str, BUDGETS))}"
    details([heading, *contestants], ([name, *means(name)] for name in names))
    tables = [
        score_table(suite, contestants, group, BUDGETS, digits=2)
        for suite in DIMENSIONS
        if (group := [name for name in names if suite_of(name) == suite])
    ]
    return "\n\n".join([LEGEND, *tables])


def scores() -> str:
    return report(list(REFERENCES), RUNS)
