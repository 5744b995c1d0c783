"""Two models without input checks, which take most of a small fit's time in scikit-learn."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin

from benches.common.arrays import Array


class Ridge(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    def fit(self, X: Array, y: Array) -> "Ridge":
        centred = X - X.mean(axis=0)
        if X.shape[1] > len(X):
            self.coef_ = centred.T @ np.linalg.solve(centred @ centred.T + np.eye(len(X)), y)
        else:
            self.coef_ = np.linalg.solve(centred.T @ centred + np.eye(X.shape[1]), centred.T @ y)
        self.intercept_ = y.mean() - X.mean(axis=0) @ self.coef_
        return self

    def predict(self, X: Array) -> Any:
        return X @ self.coef_ + self.intercept_


class RidgeClassifier(ClassifierMixin, Ridge):  # type: ignore[misc]
    """For the classes 0 and 1."""

    def predict(self, X: Array) -> Any:
        return (super().predict(X) > 0.5).astype(int)


class Neighbours(BaseEstimator):  # type: ignore[misc]
    def fit(self, X: Array, y: Array) -> "Neighbours":
        self.X_, self.y_ = X, y
        return self

    def _nearest(self, X: Array) -> Any:
        return self.y_[np.argpartition(cdist(X, self.X_, "sqeuclidean"), 4, axis=1)[:, :5]]


class NeighboursRegressor(RegressorMixin, Neighbours):  # type: ignore[misc]
    def predict(self, X: Array) -> Any:
        return self._nearest(X).mean(axis=1)


class NeighboursClassifier(ClassifierMixin, Neighbours):  # type: ignore[misc]
    def predict(self, X: Array) -> Any:
        return np.eye(self.y_.max() + 1)[self._nearest(X)].sum(axis=1).argmax(axis=1)
