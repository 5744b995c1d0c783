"""FeatureSelector beside scikit-learn's selectors and a genetic one, in fits and in scores."""

from typing import Any

import numpy as np
from scipy.stats import sem

from benches.common.tables import details, table
from flexea.sklearn import FeatureSelector

from . import peer_outcomes
from .selection_tasks import SEEDS, TABLES, Outcome, Task

OURS = "FeatureSelector"
SELECTORS = [OURS, *peer_outcomes.PEERS]


def ours(task: Task) -> Any:
    selector = FeatureSelector(
        task.model,
        n_features_to_select=task.size,
        cv=task.splits,
        scoring=task.scorer,
        random_state=task.seed,
    )
    return selector.fit(task.X, task.y).support_


def _cell(outcomes: list[Outcome]) -> str:
    mean, error = Outcome(*np.mean(outcomes, axis=0)), Outcome(*sem(outcomes))
    return f"{mean.held_out:.1f} ± {error.held_out:.1f} ({mean.validated:.1f}; {mean.fits:,.0f})"


def selection() -> str:
    kept = peer_outcomes.kept()
    rows, columns, kept_by_elimination = [], [], []
    for name, make in TABLES.items():
        tasks = [Task(make, seed) for seed in SEEDS]
        kept |= {(OURS, name, task.seed): task.outcome(ours) for task in tasks}
        of = {who: [kept[who, name, seed] for seed in SEEDS] for who in SELECTORS}
        rows.append([f"{name}, {tasks[0].size} of {tasks[0].n}", *map(_cell, of.values())])
        columns.append([name, *(np.mean([o.useful for o in each]) for each in of.values())])
        kept_by_elimination.append(f"{np.mean([o.size for o in of['RFECV']]):.0f}")
    details(["useful columns found", *SELECTORS], columns)
    scores = table(["held-out score (cross-validated score; fits)", *SELECTORS], rows)
    sizes = ", ".join(kept_by_elimination)
    return f"{scores}\n\nRFECV may keep more columns. Its means, row by row, are {sizes}."
