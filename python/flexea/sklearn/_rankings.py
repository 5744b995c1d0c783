"""First guesses at which features matter, from the data alone. No estimator is fitted."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import _safe_indexing

from . import _numeric
from ._features import Features, Indices
from ._numeric import Floats, standardised

# A larger table is sampled, and only its most correlated columns get a closer look.
_MOST_CELLS = 20_000_000
_MOST_COLUMNS = 2000
_MOST_ROWS = 2000
_MOST_STEPS = 64
# Each class or target costs a product of the table with itself.
_MOST_TARGETS = 10
_NEIGHBOURS = 5
_RELIEF_ROUNDS = 8


def rankings(
    X: Any, y: Any, weights: Any, are_classes: bool, features: Features, rng: np.random.Generator
) -> list[Indices]:
    """Orders of the free features, best first. Each sees another kind of dependence."""
    if y is None or not features.free:
        return [rng.permutation(features.free)]
    most = X.shape[0] if sparse.issparse(X) else max(_MOST_CELLS // X.shape[1], 100)
    rows = np.arange(X.shape[0])
    sizes = np.abs(np.asarray(weights, float))
    if sizes.shape == rows.shape and 0 < sizes.sum() < np.inf:
        # Light rows are thinned out, since repeating heavy ones would blind Relief.
        rows = rows[rng.random(len(rows)) * sizes.mean() < sizes]
    rows = rows[_sample(len(rows), most, rng)]
    matrix, columns = _numeric.inputs(_safe_indexing(X, rows))
    goal = standardised(_numeric.targets(_safe_indexing(y, rows), are_classes))
    bits = features.bit_of[columns]
    by_correlation = _best_first(_correlations(matrix, goal))

    close = by_correlation[np.argsort(bits[by_correlation] >= 0, kind="stable")][:_MOST_COLUMNS]
    rows = _sample(len(goal), _MOST_ROWS, rng)
    matrix = matrix[:, close][rows]
    matrix = standardised(matrix.toarray() if sparse.issparse(matrix) else matrix)
    goal = standardised(goal[rows])
    orders = [
        close[_least_squares(matrix, goal, np.flatnonzero(bits[close] < 0))],
        by_correlation,
        close[_best_first(_relief(matrix, goal))],
        close[_best_first(_products(matrix, goal))],
    ]
    completed = (bits[np.concatenate([order, by_correlation])] for order in orders)
    return [first_of_each(order[order >= 0]) for order in completed]


def first_of_each(items: Indices) -> Indices:
    return items[np.sort(np.unique(items, return_index=True)[1])]


def _sample(count: int, most: int, rng: np.random.Generator) -> Indices:
    return np.arange(count) if count <= most else np.sort(rng.choice(count, most, replace=False))


def _best_first(scores: Floats) -> Indices:
    return np.argsort(-scores, kind="stable")


def _correlations(matrix: Any, goal: Floats) -> Any:
    if not sparse.issparse(matrix):
        return ((standardised(matrix).T @ goal) ** 2).sum(axis=1)
    spread = matrix.power(2).sum(axis=0) - matrix.sum(axis=0) ** 2 / len(goal)
    return ((matrix.T @ goal) ** 2).sum(axis=1) / np.where(spread > 1e-12, spread, np.inf)


def _least_squares(matrix: Floats, goal: Floats, fixed: Indices) -> Indices:
    """Each column explains the most of what those before it leave, so a copy comes late."""
    rest, order = matrix.copy(), list(fixed[:_MOST_STEPS])
    for step in range(len(order) + _MOST_STEPS):
        lengths = np.einsum("ij,ij->j", rest, rest)
        if step == len(order):
            gains = ((rest.T @ goal) ** 2).sum(axis=1) / np.where(lengths > 1e-9, lengths, np.inf)
            if gains.max() < 1e-12:
                break
            order.append(gains.argmax())
        column = rest[:, order[step]]
        rest -= np.outer(column, column @ rest / max(lengths[order[step]], 1e-9))
    return np.array(order, np.intp)


def _products(matrix: Floats, goal: Floats) -> Any:
    """How well a column's best product with any other, or itself, correlates with the goal."""
    squares = matrix**2
    spread = squares.T @ squares - (matrix.T @ matrix) ** 2 / len(goal)
    targets = goal.T[:_MOST_TARGETS]
    explained = sum((matrix.T @ (matrix * target[:, None])) ** 2 for target in targets)
    return (explained / np.where(spread > 1e-12, spread, np.inf)).max(axis=1)


def _relief(matrix: Floats, goal: Floats) -> Any:
    """After Kira and Rendell's Relief: among near rows, a useful column differs where y does.

    Each round measures nearness by the columns that the last one favoured.
    """
    weights, scores = np.ones(matrix.shape[1]), np.zeros(matrix.shape[1])
    count = min(_NEIGHBOURS, len(goal) - 1)
    for _ in range(_RELIEF_ROUNDS if count else 0):
        weighted = matrix * weights
        distances = (weighted**2).sum(axis=1) - 2 * weighted @ weighted.T
        np.fill_diagonal(distances, np.inf)
        nearest = np.argpartition(distances, count - 1, axis=1)[:, :count].T
        misses = np.array([np.linalg.norm(goal - goal[rows], axis=1) for rows in nearest])
        misses -= misses.mean()
        evidence = np.sum(
            [m @ np.abs(matrix - matrix[r]) for m, r in zip(misses, nearest, strict=True)], axis=0
        )
        scores = scores / 2 + evidence / (np.abs(evidence).max() or 1)
        weights = np.sqrt(np.maximum(scores, 0) + 0.05)
    return scores
