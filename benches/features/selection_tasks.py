"""Tables with a model and a number of columns to choose, and how a choice is judged."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from numpy.random import Generator
from sklearn import config_context, datasets
from sklearn.base import clone, is_classifier
from sklearn.model_selection import check_cv, cross_val_score, train_test_split
from sklearn.preprocessing import PolynomialFeatures, StandardScaler, scale
from threadpoolctl import threadpool_limits

from benches.common.arrays import Array

from .models import NeighboursClassifier, NeighboursRegressor, Ridge, RidgeClassifier

FOLDS = 3
SEEDS = range(6)
_MADE_ROWS = 1500


class Table(NamedTuple):
    X: Array
    y: Array
    model: Any
    size: int
    choosing_rows: int
    # Where it is known, so many columns at the left are the useful ones.
    useful: int = 0


def breast_cancer(_: Generator) -> Table:
    X, y = datasets.load_breast_cancer(return_X_y=True)
    return Table(X, y, NeighboursClassifier(), 5, 285)


def digits(_: Generator) -> Table:
    X, y = datasets.load_digits(return_X_y=True)
    return Table(X, y, NeighboursClassifier(), 8, 450)


def diabetes_terms(_: Generator) -> Table:
    """The columns with their squares and products."""
    X, y = datasets.load_diabetes(return_X_y=True)
    return Table(PolynomialFeatures(include_bias=False).fit_transform(scale(X)), y, Ridge(), 6, 221)


def wide_linear(rng: Generator) -> Table:
    X = rng.normal(size=(_MADE_ROWS, 700))
    y = X[:, :8] @ rng.uniform(0.5, 1.5, 8) + rng.normal(size=_MADE_ROWS)
    return Table(X, y, Ridge(), 8, 100, useful=8)


def wide_correlated(rng: Generator) -> Table:
    """All columns share a few factors, which hide the useful ones from a univariate score."""
    X = rng.normal(size=(_MADE_ROWS, 200))
    X += rng.normal(size=(_MADE_ROWS, 5)) @ rng.normal(scale=0.6, size=(5, 200))
    y = X[:, :6] @ [1, -1, 1, -1, 1, -1] + rng.normal(size=_MADE_ROWS) > 0
    return Table(X, y.astype(int), RidgeClassifier(), 6, 150, useful=6)


def hypercube(rng: Generator) -> Table:
    """Each class is a mixture of clusters at corners of a cube, as in Guyon's Madelon."""
    X, y = datasets.make_classification(
        _MADE_ROWS,
        100,
        n_informative=5,
        n_redundant=0,
        n_clusters_per_class=8,
        class_sep=2,
        shuffle=False,
        random_state=rng.integers(2**31),
    )
    return Table(X, y, NeighboursClassifier(), 5, 300, useful=5)


def parity(rng: Generator) -> Table:
    """No column and no pair of columns says anything about the class."""
    X = rng.normal(size=(_MADE_ROWS, 30))
    return Table(
        X, (X[:, :3].prod(axis=1) > 0).astype(int), NeighboursClassifier(), 3, 300, useful=3
    )


def friedman(rng: Generator) -> Table:
    X, y = datasets.make_friedman1(_MADE_ROWS, 50, noise=1, random_state=rng.integers(2**31))
    return Table(X, y, NeighboursRegressor(), 5, 240, useful=5)


TABLES: dict[str, Callable[[Generator], Table]] = {
    make.__name__: make
    for make in (
        breast_cancer,
        digits,
        diabetes_terms,
        friedman,
        wide_linear,
        wide_correlated,
        hypercube,
        parity,
    )
}


class Outcome(NamedTuple):
    """Scores are 100 times the accuracy or R²."""

    fits: int
    size: int
    useful: int
    validated: float
    held_out: float


class Task:
    """A table with its columns shuffled, and its rows split into those that choose and the rest."""

    def __init__(self, make: Callable[[Generator], Table], seed: int) -> None:
        rng = np.random.default_rng(seed)
        table = make(rng)
        self.model, self.size, self.seed, self.fits = table.model, table.size, seed, 0
        self.n = table.X.shape[1]
        order = rng.permutation(self.n)
        self._is_useful = order < table.useful
        X, held_X, self.y, self._held_y = train_test_split(
            table.X[:, order],
            table.y,
            train_size=table.choosing_rows,
            stratify=table.y if is_classifier(self.model) else None,
            random_state=seed,
        )
        splitter = check_cv(FOLDS, self.y, classifier=is_classifier(self.model))
        self.splits = list(splitter.split(X, self.y))
        scaler = StandardScaler().fit(X)
        self.X, self._held_X = scaler.transform(X), scaler.transform(held_X)
        forward_subsets = sum(range(self.n - self.size + 1, self.n + 1))
        # In subsets, for the searches that take one.
        self.budget = min(forward_subsets // 3, 500)

    def scorer(self, model: Any, X: Array, y: Array) -> Any:
        """The model's own score, without the checks that would take most of the time."""
        predicted = model.predict(X)
        if is_classifier(self.model):
            return np.mean(predicted == y)
        return 1 - np.mean((predicted - y) ** 2) / y.var()

    def validated(self, chosen: Array) -> Any:
        X = self.X[:, chosen]
        return cross_val_score(self.model, X, self.y, cv=self.splits, scoring=self.scorer).mean()

    @contextlib.contextmanager
    def counting(self, kind: Any) -> Iterator[None]:
        """Counts the fits of a class, whoever makes them."""
        fit = kind.fit

        def counted(model: Any, X: Array, y: Array) -> Any:
            self.fits += 1
            return fit(model, X, y)

        with mock.patch.object(kind, "fit", counted):
            yield

    def outcome(self, select: Callable[["Task"], Array]) -> Outcome:
        with threadpool_limits(1):
            unchecked = config_context(assume_finite=True, skip_parameter_validation=True)
            with unchecked, self.counting(type(self.model)):
                chosen = np.asarray(select(self), bool)
            fitted = clone(self.model).fit(self.X[:, chosen], self.y)
            held_out = fitted.score(self._held_X[:, chosen], self._held_y)
            scores = (round(100 * float(s), 4) for s in (self.validated(chosen), held_out))
            return Outcome(
                self.fits, int(chosen.sum()), int(self._is_useful[chosen].sum()), *scores
            )
