"""Keeping what an estimator says about its columns in step with the subset that it is given."""

from typing import Any

import numpy as np
from sklearn.base import OneToOneFeatureMixin, clone
from sklearn.compose import ColumnTransformer, make_column_selector
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import TargetEncoder
from sklearn.utils import _safe_indexing

from .._base.errors import warn
from ._features import Indices, Mask

# These have an entry for each column. Outside scikit-learn, the names may mean something else.
_PER_COLUMN = "categories", "drop", "length_scale", "min_categories", "monotonic_cst", "n_bins"


class Narrowing:
    """Follows the columns of X through a clone of the estimator, to the settings that list them.

    `given` has the column of X behind each one that a step receives, or is None if that is unknown.
    """

    def __init__(self, estimator: Any, X: Any, names: Any) -> None:
        self._model, self._X = clone(estimator), X
        self._named = {} if names is None else {name: i for i, name in enumerate(names)}
        self._all = None if X is None else np.arange(X.shape[1])
        self.settings: list[tuple[Any, str, Indices | None]] = []
        self._follow(self._model, self._all)

    def to(self, support: Mask, params: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
        """The estimator, X and the arguments of `fit` for a subset. It serves only once."""

        def table(X: Any) -> Any:
            if type(X) in (list, tuple):
                return type(X)(map(table, X))
            is_alike = getattr(X, "shape", ())[1:] == support.shape
            return _safe_indexing(X, np.flatnonzero(support), axis=1) if is_alike else X

        for model, name, given in self.settings:
            setattr(model, name, self._setting(name, getattr(model, name), given, support))
        tables = {k: table(v) for k, v in params.items() if k.endswith(("X_val", "eval_set"))}
        return self._model, table(self._X), params | tables

    def warn_of_lost_positions(self) -> None:
        for model, name, given in self.settings:
            lists = _lists(name, getattr(model, name))
            if given is None and not all(callable(c) or _are_names(c) for c in lists):
                warn(
                    f"{name} of {type(model).__name__} has positions, which stay the same for all "
                    "subsets, since an earlier step makes new columns; if they move, use names"
                )

    def _follow(self, model: Any, given: Indices | None) -> Indices | None:
        """Notes the settings, and returns what the next step is given."""
        if model is None or isinstance(model, str):
            return np.arange(0) if model == "drop" else given
        if isinstance(model, FrozenEstimator):
            return None  # `clone` does not copy it, so a change would reach the user's own.
        if isinstance(model, Pipeline):
            for _, step in model.steps:
                given = self._follow(step, given)
            return given
        if isinstance(model, ColumnTransformer):
            return self._follow_parts(model, given)
        for name, value in getattr(model, "__dict__", {}).items():
            is_per_column = name in _PER_COLUMN and type(model).__module__.startswith("sklearn.")
            is_list = np.iterable(value) and not isinstance(value, str)
            if is_list and (is_per_column or name in ("categorical_features", "interaction_cst")):
                self.settings.append((model, name, given))
            for part in _estimators_in(value):
                self._follow(part, None if name == "final_estimator" else given)
        is_imputer = getattr(model, "add_indicator", None) is False
        # TargetEncoder makes a column for each class.
        keeps = isinstance(model, OneToOneFeatureMixin) and not isinstance(model, TargetEncoder)
        return given.copy() if given is not None and (keeps or is_imputer) else None

    def _follow_parts(self, model: Any, given: Any) -> Indices | None:
        _, parts, lists = zip(*model.transformers, (None, model.remainder, []), strict=True)
        if not all(map(callable, lists[:-1])):
            self.settings.append((model, "transformers", given))
        places: list[Any] = [self._positions(columns, given) for columns in lists]
        is_known = all(place is not None for place in places)
        places[-1] = np.delete(np.arange(len(given)), np.concatenate(places)) if is_known else None
        made: list[Any] = [
            self._follow(part, None if place is None else given[place])
            for part, place in zip(parts, places, strict=True)
        ]
        return None if any(part is None for part in made) else np.concatenate(made)

    def _positions(self, columns: Any, given: Indices | None) -> Indices | None:
        """Where the listed columns are among the given ones."""
        # Only X itself can be asked, as a step may change the types.
        if isinstance(columns, make_column_selector) and given is self._all and self._named:
            columns = columns(self._X)
        if given is None or callable(columns):
            return None
        place: dict[int | None, int] = {column: i for i, column in enumerate(given.tolist())}
        try:
            if isinstance(columns, slice):
                start, stop = columns.start, columns.stop
                start = place[self._origin(start)] if isinstance(start, str) else start
                stop = place[self._origin(stop)] + 1 if isinstance(stop, str) else stop
                return np.arange(len(given))[start : stop : columns.step]
            listed = np.atleast_1d(columns).tolist()
            listed = [place[self._origin(c)] if isinstance(c, str) else c for c in listed]
            return np.arange(len(given))[listed]
        except LookupError:
            return None  # The estimator says what is wrong with them.

    def _origin(self, name: str) -> int | None:
        """A ColumnTransformer puts the name of a part before that of a column."""
        return self._named.get(name, self._named.get(name.partition("__")[2]))

    def _setting(self, name: str, value: Any, given: Indices | None, support: Mask) -> Any:
        lists = [self._kept(columns, given, support) for columns in _lists(name, value)]
        if name == "transformers":
            return [(*part[:2], columns) for part, columns in zip(value, lists, strict=True)]
        if lists:
            return lists if name == "interaction_cst" else lists[0]
        if isinstance(value, dict):
            return {column: value[column] for column in self._kept(list(value), None, support)}
        if given is None or len(value) != len(given):
            return value
        return [entry for entry, is_kept in zip(value, support[given], strict=True) if is_kept]

    def _kept(self, columns: Any, given: Any, support: Mask) -> Any:
        if _are_names(columns):
            listed = np.atleast_1d(columns).tolist()
            kept = [c for c in listed if (origin := self._origin(c)) is None or support[origin]]
        elif callable(columns) or (places := self._positions(columns, given)) is None:
            return columns
        else:
            is_kept = support[given]
            kept = (np.cumsum(is_kept) - 1)[places[is_kept[places]]].tolist()
        # One column that is not in a list arrives as a vector, as text must.
        return kept[0] if kept and np.isscalar(columns) else kept


def _lists(name: str, value: Any) -> list[Any]:
    """The lists of columns in a setting."""
    if name == "transformers":
        return [columns for *_, columns in value]
    if name == "interaction_cst":
        return [list(group) for group in value]
    return [value] if name == "categorical_features" else []


def _are_names(columns: Any) -> bool:
    return all(isinstance(column, str) for column in np.atleast_1d(columns).tolist())


def _estimators_in(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return [estimator for item in value for estimator in _estimators_in(item)]
    return [value] if hasattr(value, "get_params") and not isinstance(value, type) else []
