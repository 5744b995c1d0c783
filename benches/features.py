"""Feature selection beside two other libraries, at an equal number of model fits."""

import contextlib
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from sklearn import datasets
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn_genetic import GAFeatureSelectionCV
from sklearn_genetic.callbacks.base import BaseCallback
from threadpoolctl import threadpool_limits

import flexea
from harness import main, table
from loops import Array

FOLDS = 3
SPLITS = 6
# The most features that may be chosen.
DATA_SETS = {"wine": 4, "breast_cancer": 5, "digits": 6}


class Task:
    """One split of a data set. Its `scorer` counts the fits, whoever makes them."""

    def __init__(self, name: str, seed: int) -> None:
        rows, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
        rows, held_rows, self.labels, self.held_labels = train_test_split(
            rows, labels, test_size=0.5, stratify=labels, random_state=seed
        )
        scaler = StandardScaler().fit(rows)
        self.rows, self.held_rows = scaler.transform(rows), scaler.transform(held_rows)
        self.model, self.seed, self.fits = KNeighborsClassifier(algorithm="brute"), seed, 0
        self.n, self.most = rows.shape[1], DATA_SETS[name]
        # The number of subsets that forward selection tries.
        self.subsets = sum(range(self.n - self.most + 1, self.n + 1))

    def scorer(self, model: Any, rows: Array, labels: Array) -> Any:
        self.fits += 1
        return np.mean(model.predict(rows) == labels)

    def validated(self, chosen: Array) -> Any:
        rows = self.rows[:, chosen]
        return cross_val_score(self.model, rows, self.labels, cv=FOLDS, scoring=self.scorer).mean()

    def held_out(self, chosen: Array) -> Any:
        fitted = self.model.fit(self.rows[:, chosen], self.labels)
        return fitted.score(self.held_rows[:, chosen], self.held_labels)


def iterated(task: Task) -> Array:
    result = flexea.maximize(
        task.validated,
        task.n,
        algorithm=flexea.IteratedFlexEA(),
        dtype=bool,
        ones=(1, task.most),
        budget=task.subsets,
        seed=task.seed,
        progress=False,
    )
    return result.x.astype(bool)


def forward(task: Task) -> Any:
    selector = SequentialFeatureSelector(
        task.model, n_features_to_select=task.most, cv=FOLDS, scoring=task.scorer
    )
    return selector.fit(task.rows, task.labels).support_


def genetic(task: Task) -> Any:
    """With its default of 50 strings, the fits would last for too few generations."""
    selector = GAFeatureSelectionCV(
        task.model,
        cv=FOLDS,
        scoring=task.scorer,
        population_size=math.isqrt(task.subsets),
        generations=task.subsets,
        max_features=task.most,
        random_state=task.seed,
        n_jobs=1,
        verbose=False,
    )
    with contextlib.redirect_stdout(None):
        selector.fit(task.rows, task.labels, callbacks=Enough(task))
    return selector.support_


class Enough(BaseCallback):  # type: ignore[misc]
    def __init__(self, task: Task) -> None:
        self.task = task

    def on_step(self, *_: Any, **__: Any) -> bool:
        return self.task.fits >= FOLDS * self.task.subsets


SELECTORS: dict[str, Callable[[Task], Array]] = {
    "IteratedFlexEA()": iterated,
    "SequentialFeatureSelector": forward,
    "sklearn-genetic-opt": genetic,
}


def _outcome(name: str, selector: str, seed: int) -> list[float]:
    task = Task(name, seed)
    with threadpool_limits(1):
        chosen = np.asarray(SELECTORS[selector](task), bool)
        return [task.fits, 100 * task.validated(chosen), 100 * task.held_out(chosen)]


def selection() -> str:
    rows = []
    with ProcessPoolExecutor() as pool:
        for name, most in DATA_SETS.items():
            cells = []
            for selector in SELECTORS:
                outcomes = np.array(
                    list(pool.map(partial(_outcome, name, selector), range(SPLITS)))
                )
                means, errors = outcomes.mean(axis=0), outcomes.std(axis=0, ddof=1) / SPLITS**0.5
                validated, held_out = (f"{means[i]:.1f} ± {errors[i]:.1f}" for i in (1, 2))
                cells.append(f"{held_out} ({validated}; {round(means[0]):,})")
            rows.append([f"{name}, at most {most} features", *cells])
    return table(["% held out (% cross-validated; fits)", *SELECTORS], rows)


if __name__ == "__main__":
    main(__doc__, {"selection": selection})
