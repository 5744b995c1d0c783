"""Any table as finite numbers, for the rankings alone. The estimator gets the table as it is."""

import numbers
from collections import Counter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils import _safe_indexing

from ._features import Indices

Floats: TypeAlias = NDArray[np.float64]

# Only the commonest labels get a column, so that one that names each row does not look perfect.
_MOST_CATEGORIES = 8
_MOST_CLASSES = 32


def inputs(X: Any) -> tuple[Any, Indices]:
    """A dense or sparse matrix, and for each of its columns the one of X that it stands for."""
    if sparse.issparse(X):
        matrix = sparse.csc_array(X, dtype=float, copy=True)
        matrix.data[~np.isfinite(matrix.data)] = 0
        return matrix, np.arange(X.shape[1])
    if isinstance(X, np.ndarray) and X.dtype.kind in "biuf" and np.isfinite(X).all():
        return X.astype(float), np.arange(X.shape[1])
    parts = [_encoded(column, _MOST_CATEGORIES) for column in _columns(X)]
    return np.hstack(parts), np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])


def targets(y: Any, are_classes: bool) -> Floats:
    table = y.toarray() if sparse.issparse(y) else np.asarray(y)
    encode = _indicators if are_classes else _encoded
    return np.hstack([encode(column, _MOST_CLASSES) for column in table.reshape(len(table), -1).T])


def standardised(matrix: Floats) -> Floats:
    """Each column has the mean 0 and the length 1, or is all zeros."""
    # Dividing first keeps huge values from overflowing.
    scaled: Floats = matrix / np.maximum(np.abs(matrix).max(axis=0), 1e-300)
    scaled -= scaled.mean(axis=0)
    lengths = np.linalg.norm(scaled, axis=0)
    scaled /= np.where(lengths > 1e-12, lengths, np.inf)
    return scaled


def _columns(X: Any) -> Any:
    if hasattr(X, "iloc"):
        return (column.to_numpy() for _, column in X.items())
    return (np.asarray(_safe_indexing(X, i, axis=1)) for i in range(X.shape[1]))


def _encoded(column: NDArray[Any], most_labels: int) -> Floats:
    """Numbers with the median in their gaps, and where those are; or else labels."""
    if column.dtype.kind in "mM":
        column = np.where(np.isnat(column), np.nan, column.astype(np.int64))
    elif column.dtype.kind == "O" and not any(isinstance(cell, str) for cell in column):
        column = np.array([c if isinstance(c, numbers.Real) else np.nan for c in column], float)
    if column.dtype.kind not in "biuf":
        return _indicators(column, most_labels)
    values = column.astype(float)
    is_missing = ~np.isfinite(values)
    values[is_missing] = 0 if is_missing.all() else np.median(values[~is_missing])
    return np.column_stack([values, is_missing] if is_missing.any() else [values])


def _indicators(column: NDArray[Any], most: int) -> Floats:
    labels = np.array(list(map(str, column)), object)
    common = [label for label, _ in Counter(labels).most_common(most)]
    return np.column_stack([labels == label for label in common]).astype(float)
