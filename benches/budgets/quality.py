"""AutoFlexEA beside the two searches that it is made of. A run's start serves smaller budgets."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import flexea
from benches.common.arrays import Array
from benches.common.scores import Score, score
from benches.common.tables import figure, table

from .tasks import KINDS

BUDGETS = (25, 100, 300, 1000, 3000, 10_000, 100_000)
AUTO, GUIDED, ITERATED = flexea.AutoFlexEA(), flexea.GuidedFlexEA(), flexea.IteratedFlexEA()
MOST_GUIDED_CALLS = 1000
RUNS = 3


def _run(kind: str, algorithm: flexea.Algorithm, budgets: Sequence[int], seed: int) -> list[float]:
    cost, space, violation = KINDS[kind](np.random.default_rng(0))
    history = flexea.minimize(
        cost,
        space,
        algorithm=algorithm,
        violation=violation,
        budget=budgets[-1],
        seed=seed,
        progress=False,
    ).history
    return [min(step.fitness for step in history if step.evaluation <= each) for each in budgets]


def _scores(costs: list[Array]) -> list[Score]:
    """Of runs whose first column is the first call."""
    best = min(runs.min() for runs in costs)
    start = np.mean([runs[:, 0] for runs in costs])
    return [score([100 * (runs[:, 1:] - best) / (start - best)]) for runs in costs]


def clear_losses(auto: Score, others: Sequence[Score], budgets: Sequence[int]) -> list[str]:
    """Where the better of the others leads by more than two standard errors of the difference."""
    cases = []
    for i, budget in enumerate(budgets):
        mean, error = min((each.mean[i], each.error[i]) for each in others if i < len(each.mean))
        if auto.mean[i] - mean > 2 * np.hypot(auto.error[i], error):
            cases.append(f"after {budget:,} ({figure(auto.mean[i])} against {figure(mean)})")
    return cases


def report(budgets: Sequence[int], runs: int) -> str:
    guided_budgets = [each for each in budgets if each <= MOST_GUIDED_CALLS]
    plan = [(AUTO, budgets), (GUIDED, guided_budgets), (ITERATED, budgets)]
    rows, losses = [], []
    with ProcessPoolExecutor() as pool:
        started = {
            kind: [pool.map(partial(_run, kind, each, [1, *of]), range(runs)) for each, of in plan]
            for kind in KINDS
        }
        for kind, outcomes in started.items():
            scores = _scores([np.array(list(each)) for each in outcomes])
            for (algorithm, reached), (means, errors, _) in zip(plan, scores, strict=True):
                cells = [f"{m:.3g} ± {e:.2g}" for m, e in zip(means, errors, strict=True)]
                rows.append([kind, algorithm, *cells, *[""] * (len(budgets) - len(reached))])
            losses += [f"{kind} {case}" for case in clear_losses(scores[0], scores[1:], budgets)]
    return (
        f"{table(['space', 'gap after', *(f'{each:,}' for each in budgets)], rows)}\n\n"
        f"Means of {runs} runs ± their standard error. A gap of 100 is the mean first call, and 0 "
        f"is the best of all runs. `{AUTO}` is behind the better of the other two by more than two "
        f"standard errors on: {'; '.join(losses) or 'none'}."
    )


def gaps() -> str:
    return report(BUDGETS, RUNS)
