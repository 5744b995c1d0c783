"""Two regression models. Each learns a weight for each axis, so that idle axes drop out."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from .features import MOST_FEATURES, Floats, Indices

_ALL = slice(None)


class Model(ABC):
    """It predicts from a summary that is a sum over features, so changing a few is cheap."""

    MOST_FEATURES: ClassVar[int]

    @abstractmethod
    def __init__(self, x: Floats, y: Floats, axes: Indices) -> None:
        """`y` has about mean 0 and variance 1, and the rows are in random order."""

    @abstractmethod
    def summarise(self, x: Floats, columns: Indices | slice = _ALL) -> Floats:
        """Of rows with only these features."""

    @abstractmethod
    def predict(self, summary: Floats) -> Floats: ...


class GaussianProcess(Model):
    """Finds interactions, from a few hundred calls. Its kernel is the squared exponential."""

    MOST_FEATURES = 300
    _ROWS, _STEPS, _STEP_SIZE, _PRIOR = 400, 30, 0.25, 0.15

    def __init__(self, x: Floats, y: Floats, axes: Indices) -> None:
        rows = _far_apart(x, self._ROWS)
        self._x, self._mean = x[rows], y[rows].mean()
        x, y = self._x, (y[rows] - self._mean)
        # The logarithms of each axis's weight, and of the noise's share of the variance.
        start = np.log([*np.full(axes[-1] + 1, 0.5 / (axes[-1] + 1)), 0.03])
        logs, momentum, squares = start.copy(), np.zeros_like(start), np.zeros_like(start)
        for step in range(1, self._STEPS + 1):
            self._weights, noise = np.exp(logs[axes]), np.exp(logs[-1])
            kernel = np.exp(self.summarise(x))
            inverse = np.linalg.inv(kernel + noise * np.eye(len(y)))
            self._alpha = alpha = inverse @ y
            # Adam ascends the marginal likelihood, with the variance at its best value.
            by_entry = (np.outer(alpha, alpha) * len(y) / (y @ alpha + 1e-12) - inverse) / 2
            pull = by_entry * kernel
            by_feature = 2 * self._weights * ((x * (pull @ x)).sum(0) - pull.sum(0) @ x**2)
            gradient = np.append(np.bincount(axes, by_feature), noise * by_entry.trace())
            gradient -= self._PRIOR * (logs - start)
            momentum += 0.3 * (gradient - momentum)
            squares += (gradient**2 - squares) / min(step, 10)
            logs += self._STEP_SIZE * momentum / np.sqrt(squares + 1e-12)

    def summarise(self, x: Floats, columns: Indices | slice = _ALL) -> Floats:
        """The logarithm of the kernel."""
        known, weights = self._x[:, columns], self._weights[columns]
        return 2 * (x * weights) @ known.T - (x**2 @ weights)[:, None] - known**2 @ weights

    def predict(self, summary: Floats) -> Floats:
        return np.asarray(np.exp(summary) @ self._alpha + self._mean)


class Linear(Model):
    """Adds the parts' effects up, from thousands of calls and features, by MacKay's updates."""

    MOST_FEATURES = MOST_FEATURES
    _LARGEST_SYSTEM, _STEPS, _PRIOR = 2000, 6, 0.05

    def __init__(self, x: Floats, y: Floats, axes: Indices) -> None:
        if x.shape[1] > self._LARGEST_SYSTEM:
            # A step then takes no longer than for the largest square system.
            rows = int((self._LARGEST_SYSTEM**3 / x.shape[1]) ** 0.5)
            x, y = x[:rows], y[:rows]
        centre, mean = x.mean(0), y.mean()
        x, y = x - centre, y - mean
        gram = x.T @ x if len(x) >= x.shape[1] else None
        # Each weight's prior variance, over that of the noise.
        ratios = np.full(x.shape[1], 10 / (x.var(0).sum() + 1e-12))
        for _ in range(self._STEPS):
            # `fixed` says how far the calls determine each weight, from 0 to 1.
            if gram is None:
                solved = np.linalg.inv((x * ratios) @ x.T + np.eye(len(x))) @ x
                weights, fixed = ratios * (y @ solved), ratios * (x * solved).sum(0)
            else:
                inverse = np.linalg.inv(gram + np.diag(1 / ratios))
                weights, fixed = inverse @ (y @ x), 1 - inverse.diagonal() / ratios
            noise = np.square(y - x @ weights).sum() / max(1, len(y) - fixed.sum()) + 1e-6
            usual = weights @ weights / (fixed.sum() + 1e-12) + 1e-12
            sizes = np.bincount(axes, weights**2) + self._PRIOR * usual
            ratios = (sizes / (np.bincount(axes, fixed) + self._PRIOR))[axes] / noise
        self._weights, self._offset = weights, mean - centre @ weights

    def summarise(self, x: Floats, columns: Indices | slice = _ALL) -> Floats:
        return np.asarray(x @ self._weights[columns])

    def predict(self, summary: Floats) -> Floats:
        return np.asarray(summary + self._offset)


def _far_apart(x: Floats, count: int) -> list[int]:
    """Rows, each the farthest from those before it. Most calls of a search are much alike."""
    if len(x) <= count:
        return list(range(len(x)))
    rows, squares, distances = [0], (x**2).sum(1), np.full(len(x), np.inf)
    while len(rows) < count:
        distances = np.minimum(distances, squares + squares[rows[-1]] - 2 * (x @ x[rows[-1]]))
        distances[rows[-1]] = -np.inf
        rows.append(int(distances.argmax()))
    return rows
