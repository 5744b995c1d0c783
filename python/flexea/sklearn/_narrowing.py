"""Keeping the columns that an estimator names in step with the subset that it is given."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline

from ._features import Mask

# It takes a list of columns, and whether positions in it are those of X.
_Change = Callable[[Any, bool], Any]


def narrowed(estimator: Any, support: Mask, names: Any) -> Any:
    """A clone for the chosen columns of X."""
    model = clone(estimator)
    _change_columns(model, partial(_narrow, support, names), True)
    return model


def names_columns(estimator: Any) -> bool:
    found = []

    def note(columns: Any, _: bool) -> Any:
        found.append(not callable(columns))
        return columns

    _change_columns(clone(estimator), note, True)
    return any(found)


def _change_columns(model: Any, change: _Change, gets_x: bool) -> None:
    if isinstance(model, FrozenEstimator):
        return  # `clone` does not copy it, so a change would reach the user's own.
    if isinstance(model, ColumnTransformer):
        parts = model.transformers
        model.transformers = [
            (name, part, change(columns, gets_x)) for name, part, columns in parts
        ]
        for _, part, _ in parts:
            _change_columns(part, change, False)
    elif isinstance(model, Pipeline):
        for _, step in model.steps:
            _change_columns(step, change, gets_x)
            gets_x = gets_x and (step is None or step == "passthrough")
    else:
        if np.ndim(getattr(model, "categorical_features", 0)) == 1:
            model.categorical_features = change(model.categorical_features, gets_x)
        for part in _estimators_in(list(getattr(model, "__dict__", {}).values())):
            _change_columns(part, change, gets_x)


def _estimators_in(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _estimators_in(item)
    elif hasattr(value, "get_params") and not isinstance(value, type):
        yield value


def _narrow(support: Mask, names: Any, columns: Any, are_of_x: bool) -> Any:
    if callable(columns):
        return columns
    known = [] if names is None else list(names)
    if isinstance(columns, slice) and are_of_x:
        start, stop = columns.start, columns.stop
        start = known.index(start) if isinstance(start, str) else start
        stop = known.index(stop) + 1 if isinstance(stop, str) else stop
        columns = list(range(len(support))[start : stop : columns.step])
    listed = np.atleast_1d(columns).tolist()
    if all(isinstance(column, str) for column in listed):
        dropped = {name for name, is_kept in zip(known, support, strict=False) if not is_kept}
        kept = [column for column in listed if column not in dropped]
    elif are_of_x:
        positions = np.arange(len(support))[listed]
        kept = (np.cumsum(support) - 1)[positions[support[positions]]].tolist()
    else:
        return columns
    # One column that is not in a list arrives as a vector, as text must.
    return kept[0] if kept and np.ndim(columns) == 0 else kept
