"""Makes the peers' runs that are not yet kept: python -m benches features run_peers

They are slow, and count fits and not time, so peer_outcomes.jsonl keeps them. The tables read only
that file. Delete its lines after changing a task, or a peer's set-up or version.
"""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sklearn import feature_selection
from sklearn.base import is_classifier
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor

from benches.common.arrays import Array
from benches.common.kept import keep, read_kept

from .models import Neighbours
from .selection_tasks import FOLDS, SEEDS, TABLES, Outcome, Task

KEPT = Path(__file__).with_name("peer_outcomes.jsonl")


def forward(task: Task) -> Any:
    selector = feature_selection.SequentialFeatureSelector(
        task.model, n_features_to_select=task.size, cv=task.splits, scoring=task.scorer
    )
    return selector.fit(task.X, task.y).support_


def elimination(task: Task) -> Any:
    """Nearest neighbours have no importances, so trees choose for them. It may keep more."""
    model, counting = task.model, contextlib.ExitStack()
    if isinstance(model, Neighbours):
        trees = ExtraTreesClassifier if is_classifier(model) else ExtraTreesRegressor
        model = trees(30, random_state=task.seed)
        counting.enter_context(task.counting(trees))
    step = max(1, task.n // 10) if model is not task.model else 1
    selector = feature_selection.RFECV(
        model, step=step, min_features_to_select=task.size, cv=task.splits, scoring=task.scorer
    )
    with counting:
        return selector.fit(task.X, task.y).support_


def univariate(task: Task) -> Any:
    """By the F-test or by mutual information, whichever validates better."""
    kind = "classif" if is_classifier(task.model) else "regression"
    information = getattr(feature_selection, f"mutual_info_{kind}")
    scores = getattr(feature_selection, f"f_{kind}"), partial(information, random_state=task.seed)
    selectors = (feature_selection.SelectKBest(score, k=task.size) for score in scores)
    return max((each.fit(task.X, task.y).get_support() for each in selectors), key=task.validated)


def genetic(task: Task) -> Any:
    """With its default of 50 strings, the fits would last for too few generations."""
    from sklearn_genetic import GAFeatureSelectionCV
    from sklearn_genetic.callbacks.base import BaseCallback

    class Enough(BaseCallback):  # type: ignore[misc]
        def on_step(self, *_: Any, **__: Any) -> bool:
            return task.fits >= FOLDS * task.budget

    selector = GAFeatureSelectionCV(
        task.model,
        cv=task.splits,
        scoring=task.scorer,
        population_size=math.isqrt(task.budget),
        generations=task.budget,
        max_features=task.size,
        random_state=task.seed,
        n_jobs=1,
        verbose=False,
    )
    with contextlib.redirect_stdout(None):
        selector.fit(task.X, task.y, callbacks=Enough())
    return selector.support_


PEERS: dict[str, Callable[[Task], Array]] = {
    "SequentialFeatureSelector": forward,
    "RFECV": elimination,
    "SelectKBest": univariate,
    "sklearn-genetic-opt": genetic,
}


def kept() -> dict[tuple[str, str, int], Outcome]:
    """By peer, table and seed."""
    return {tuple(key): Outcome(*outcome) for key, outcome in read_kept(KEPT)}


def run_peers() -> None:
    done = kept()
    for seed in SEEDS:
        for name, make in TABLES.items():
            for peer, select in PEERS.items():
                if (key := (peer, name, seed)) not in done:
                    outcome = Task(make, seed).outcome(select)
                    keep(KEPT, key, outcome)
