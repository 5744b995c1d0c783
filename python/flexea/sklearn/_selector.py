"""The transformer itself: scikit-learn's conventions, and the order of the steps."""

import math
import os
import time
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from sklearn.base import BaseEstimator, MetaEstimatorMixin, is_classifier
from sklearn.feature_selection import SelectorMixin
from sklearn.metrics import check_scoring
from sklearn.model_selection import check_cv
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing, check_random_state, get_tags, indexable
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
from sklearn.utils.validation import check_is_fitted, validate_data

from .._base import checks
from .._base.errors import warn
from .._base.names import public
from .._base.progress import Progress
from ._digest import digest
from ._features import Features
from ._narrowing import Narrowing
from ._rankings import rankings
from ._search import Search
from ._store import checked_store
from ._trials import Trials
from ._validation import Validation, jobs, score_weights

_AUTOMATIC_BUDGETS = 15, 500


@public("flexea.sklearn")
class FeatureSelector(SelectorMixin, MetaEstimatorMixin, BaseEstimator):  # type: ignore[misc]
    """Chooses the features with the best cross-validated score, in few fits.

    A long search overfits that score, so judge the choice on rows that it never saw.

    Args:
        estimator: The model or pipeline to score each subset with.
        n_features_to_select: A number, a share, a pair (least, most) or a `range`; "auto" allows
            any. It includes the fixed features, and counts a group as one.
        scoring: A scorer or its name; by default the estimator's `score`.
        cv: A number of folds, a splitter or the splits. All subsets get the same ones.
        budget: The most subsets to score, each by one fit per split. "auto" is a third of those
            that forward selection would try, from 15 to 500. None needs a `time_limit`.
        time_limit: Start no more subsets after so many seconds.
        feature_groups: Lists of columns that are chosen together, by name or index.
        fixed_features: Columns that are always chosen, by name or index.
        checkpoint: A file that keeps the scores, so that the same fit goes on where it was.
        n_jobs: The fits to make at a time, as in joblib; one inside another parallel job.
        random_state: Seeds the search, but not the estimator or the splitter.
        verbose: Above 0, shows a progress bar.

    Attributes:
        support_: The mask of the chosen columns.
        best_score_: Their mean score. Fewer features break a tie.
        cv_results_: A dict of columns, with a row for each subset in the order of the search.
        best_by_size_: For each number of features, the "support" and "score" of the best seen.
    """

    def __init__(
        self,
        estimator: Any,
        *,
        n_features_to_select: float | tuple[float, float] | range | str | None = "auto",
        scoring: Any = None,
        cv: Any = 5,
        budget: float | str | None = "auto",
        time_limit: float | None = None,
        feature_groups: Any = None,
        fixed_features: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: int = 0,
    ) -> None:
        self.estimator = estimator
        self.n_features_to_select = n_features_to_select
        self.scoring = scoring
        self.cv = cv
        self.budget = budget
        self.time_limit = time_limit
        self.feature_groups = feature_groups
        self.fixed_features = fixed_features
        self.checkpoint = checkpoint
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None, **params: Any) -> "FeatureSelector":
        """Searches. After Ctrl-C, which propagates, the selector has the best subset so far.

        `groups` goes to the splitter, other `params` to the estimator's `fit`, and `sample_weight`
        to the scorer too, unless metadata routing is enabled.
        """
        deadline = time.perf_counter() + self._seconds()
        self._check_settings()
        for name in ("support_", "best_score_", "cv_results_", "best_by_size_"):
            self.__dict__.pop(name, None)
        X, y = self._checked_data(X, y)
        names = getattr(self, "feature_names_in_", None)
        features = Features(
            X.shape[1], names, self.feature_groups, self.fixed_features, self.n_features_to_select
        )
        budget, n_jobs = self._budget(features, deadline), jobs(self.n_jobs)
        validation = self._validation(X, y, names, params)
        Narrowing(self.estimator, X, names).warn_of_lost_positions()
        seed, store = int(check_random_state(self.random_state).randint(2**31 - 1)), None
        if self.checkpoint is not None:
            store = checked_store(Path(self.checkpoint), validation, seed, n_jobs)
            seed = store.seed if self.random_state is None else seed
        rng = np.random.default_rng(seed)
        weights = validation.score_params.get("sample_weight")
        orders = rankings(X, y, weights, is_classifier(self.estimator), features, rng)
        trials = Trials(validation, features, store)
        bar = Progress(bool(self.verbose), budget, " subsets")
        try:
            trials.run(Search(orders, features.ones, seed), budget, deadline, n_jobs, bar)
        finally:
            bar.close()
            if trials.has_a_choice:
                self._keep(trials.table())
        trials.report_failures()
        return self

    def transform(self, X: Any) -> Any:
        """The chosen columns. A DataFrame stays one, as it was when the estimator scored it."""
        support = self.get_support()
        X = self._checked_table(X, reset=False)
        return _safe_indexing(X, np.flatnonzero(support), axis=1)

    def fit_transform(self, X: Any, y: Any = None, **params: Any) -> Any:
        """Searches, and returns the chosen columns."""
        self._check_settings()
        if Narrowing(self.estimator, None, None).settings:
            warn(
                "the estimator lists columns. The search adapts those lists, but cannot do so for "
                "a later step of your pipeline; there, use make_column_selector instead"
            )
        return self.fit(X, y, **params).transform(X)

    def get_metadata_routing(self) -> Any:
        """`fit` routes to the estimator's `fit`, the splitter and the scorer."""
        router = MetadataRouter(owner=type(self).__name__)
        # check_cv would use up a generator of splits.
        splitter = self.cv if hasattr(self.cv, "split") else None
        for name, target, method in [
            ("estimator", self.estimator, "fit"),
            ("splitter", splitter, "split"),
            ("scorer", check_scoring(self.estimator, self.scoring), "score"),
        ]:
            # scikit-learn 1.6.0 does not infer the second, which a Pipeline calls.
            mapping = MethodMapping().add(caller="fit", callee=method)
            mapping.add(caller="fit_transform", callee=method)
            router.add(**{name: target}, method_mapping=mapping)
        return router

    def __sklearn_tags__(self) -> Any:
        tags, inner = super().__sklearn_tags__(), get_tags(self.estimator)
        tags.input_tags.sparse = inner.input_tags.sparse
        tags.input_tags.positive_only = inner.input_tags.positive_only
        tags.input_tags.allow_nan, tags.input_tags.string = _takes_gaps_and_text(self.estimator)
        tags.target_tags.required = inner.target_tags.required
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "support_")

    def _get_support_mask(self) -> Any:
        check_is_fitted(self)
        return self.support_

    def _check_settings(self) -> None:
        if isinstance(self.estimator, type) or not hasattr(self.estimator, "fit"):
            raise TypeError(f"estimator must be one such as Ridge(), not {self.estimator!r}")
        if get_tags(self.estimator).input_tags.pairwise:
            raise ValueError(
                "this estimator takes a precomputed kernel or distances, whose columns are samples "
                "and not features; pass the features, and let the estimator compute it"
            )
        if isinstance(self.scoring, list | tuple | set | dict):
            raise TypeError("scoring must be one scorer or its name, as the search has one goal")
        if self.n_jobs is not None and not checks.integer("n_jobs", self.n_jobs, -4096, 4096):
            raise ValueError("n_jobs must not be 0; pass None for one job, or -1 for all cores")
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be a path, not {checks.brief(self.checkpoint)}")

    def _seconds(self) -> float:
        if self.time_limit is None or self.time_limit == math.inf:
            return math.inf
        return checks.real("time_limit", self.time_limit, above=0)

    def _budget(self, features: Features, deadline: float) -> int | None:
        if isinstance(self.budget, str):
            checks.choice("budget, if it is no number,", self.budget, "auto")
            forward = sum(range(features.free - features.ones[1] + 1, features.free + 1))
            return int(np.clip(forward // 3, *_AUTOMATIC_BUDGETS))
        budget = checks.budget(self.budget)
        if budget is None and deadline == math.inf:
            raise ValueError("this search has no way to stop; give a budget or a time_limit")
        return budget

    def _checked_table(self, X: Any, reset: bool) -> Any:
        is_frame, takes = hasattr(X, "columns"), get_tags(self).input_tags
        if type(X).__module__.startswith("pyarrow") and sklearn.__version__.startswith("1.6."):
            raise TypeError("a pyarrow table needs scikit-learn 1.7; upgrade, or use X.to_pandas()")
        if is_frame and reset and 0 in X.shape:
            raise ValueError(f"X must have rows and columns, not the shape {X.shape}")
        return validate_data(
            self,
            X,
            reset=reset,
            skip_check_array=is_frame,
            dtype=None if takes.string else "numeric",
            accept_sparse=["csr", "csc"],
            ensure_all_finite=not takes.allow_nan,
        )

    def _checked_data(self, X: Any, y: Any) -> tuple[Any, Any]:
        if y is None and get_tags(self).target_tags.required:
            raise ValueError("this estimator requires y to be passed, but the target y is None")
        if not (y is None or hasattr(y, "shape")):
            y = np.asarray(y)
        X, y = indexable(self._checked_table(X, reset=True), y)
        return X, y

    def _validation(self, X: Any, y: Any, names: Any, params: dict[str, Any]) -> Validation:
        scorer = check_scoring(self.estimator, self.scoring)
        if sklearn.get_config()["enable_metadata_routing"]:
            routed = process_routing(self, "fit", **params)
            to_split, to_score = dict(routed.splitter.split), dict(routed.scorer.score)
            params = dict(routed.estimator.fit)
        else:
            to_split = {"groups": params.pop("groups", None)}
            function = self.estimator.score if self.scoring is None else scorer
            to_score = score_weights(function, params)
        splitter = check_cv(self.cv, y, classifier=is_classifier(self.estimator))

        def split() -> list[Any]:
            return [tuple(map(np.asarray, pair)) for pair in splitter.split(X, y, **to_split)]

        if not (splits := split()):
            raise ValueError("cv has no splits; a generator serves only one fit, so pass a list")
        if self.checkpoint is not None and digest(splits) != digest(split()):
            raise ValueError(
                "cv gives other splits each time, so a checkpoint could not be resumed; "
                "give the splitter an int as its random_state"
            )
        return Validation(self.estimator, scorer, X, y, names, splits, params, to_score)

    def _keep(self, table: dict[str, Any]) -> None:
        """All is plain data, so that a pickle opens in any later release."""
        by_size: dict[int, dict[str, Any]] = {}
        for row in np.argsort(table["rank_test_score"]):
            if not math.isnan(score := float(table["mean_test_score"][row])):
                best = {"support": table["support"][row].copy(), "score": score}
                by_size.setdefault(int(table["n_features"][row]), best)
        best = next(iter(by_size.values()))
        self.cv_results_, self.best_by_size_ = table, dict(sorted(by_size.items()))
        self.support_, self.best_score_ = best["support"].copy(), best["score"]


def _takes_gaps_and_text(estimator: Any) -> tuple[bool, bool]:
    """A pipeline's tags do not say whether it imputes or encodes, as all but scalers may."""
    if isinstance(estimator, Pipeline):
        *earlier, last = (step for _, step in estimator.steps)
        if all(type(step).__name__.endswith("Scaler") for step in earlier):
            estimator = last
    is_composite = any("__" in name for name in estimator.get_params())
    takes = get_tags(estimator).input_tags
    return is_composite or takes.allow_nan, is_composite or takes.string
