"""Scoring sets of columns, all on the same splits."""

import inspect
import math
import numbers
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import joblib
import numpy as np
from sklearn.base import clone
from sklearn.utils import _safe_indexing
from sklearn.utils.parallel import Parallel, delayed

from .._base import checks
from .._base.errors import warn
from ._features import Indices, Mask
from ._narrowing import Narrowing

_LONGEST_CAUSE = 1000


class Scores(NamedTuple):
    """Those of one subset. A split that failed has NaN, and `error` is the first cause."""

    splits: list[float]
    seconds: float
    error: str | None = None

    @property
    def mean(self) -> float:
        """Rounded, so that the order of summing does not break a tie."""
        return float(f"{sum(self.splits) / len(self.splits):.13g}")

    def agrees_with(self, other: "Scores") -> bool:
        """The last digits may differ between machines or thread counts."""
        return np.allclose(self.splits, other.splits, rtol=1e-9, atol=0, equal_nan=True)


@dataclass(frozen=True)
class Validation:
    """All that a subset's scores depend on."""

    estimator: Any
    scorer: Any
    X: Any
    y: Any
    names: Any
    splits: list[tuple[Indices, Indices]]
    fit_params: dict[str, Any]
    score_params: dict[str, Any]

    def scores(self, supports: list[Mask], n_jobs: int) -> Iterator[Scores]:
        fits = (fit for support in supports for fit in self._fits(support))
        done: Iterator[tuple[float, float, str | None]]
        if n_jobs == 1 or not supports:
            # One by one, so that a time limit or Ctrl-C need not wait for or lose the others.
            done = (_fit_and_score(*fit) for fit in fits)
        else:
            done = iter(Parallel(n_jobs)(delayed(_fit_and_score)(*fit) for fit in fits))
        for _ in supports:
            scores, seconds, errors = zip(*(next(done) for _ in self.splits), strict=True)
            yield Scores(list(scores), sum(seconds), next(filter(None, errors), None))

    def _fits(self, support: Mask) -> Iterator[Any]:
        narrowing = Narrowing(self.estimator, self.X, self.names)
        model, X, params = narrowing.to(support, self.fit_params)
        for train, test in self.splits:
            parts = self._part(X, params, train), self._part(X, self.score_params, test)
            yield clone(model), self.scorer, *parts

    def _part(self, X: Any, params: dict[str, Any], rows: Indices) -> tuple[Any, ...]:
        def taken(value: Any) -> Any:
            shape = (
                (len(value),) if isinstance(value, list | tuple) else getattr(value, "shape", ())
            )
            return _safe_indexing(value, rows) if shape[:1] == X.shape[:1] else value

        data = (X,) if self.y is None else (X, self.y)
        return [_safe_indexing(d, rows) for d in data], {k: taken(v) for k, v in params.items()}


def score_weights(scorer: Any, params: dict[str, Any]) -> dict[str, Any]:
    """What GridSearchCV passes on to the scorer without metadata routing."""
    given = [name for name in params if name.endswith("sample_weight") and np.ndim(params[name])]
    if "sample_weight" in given:
        if "sample_weight" in inspect.signature(getattr(scorer, "_score_func", scorer)).parameters:
            return {"sample_weight": params["sample_weight"]}
        fix = "use a scoring that takes sample_weight"
    else:
        fix = "enable metadata routing, and request sample_weight for both"
    if given:
        warn(f"{given[0]} weighs the fits but not the scores, which choose the columns; {fix}")
    return {}


def jobs(n_jobs: int | None) -> int:
    """Inside a parallel job, such as one of GridSearchCV, the cores are already in use."""
    is_nested = joblib.parallel.get_active_backend()[0].nesting_level
    return 1 if is_nested else int(joblib.effective_n_jobs(n_jobs))


def _fit_and_score(model: Any, scorer: Any, train: Any, test: Any) -> tuple[float, float, Any]:
    start, score, cause = time.perf_counter(), math.nan, None
    try:
        model.fit(*train[0], **train[1])
        score = _number(scorer(model, *test[0], **test[1]))
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE]
    return score, time.perf_counter() - start, cause


def _number(score: Any) -> float:
    score = score.item() if hasattr(score, "item") else score
    if not isinstance(score, numbers.Real) or not math.isfinite(score):
        raise ValueError(f"the score must be one finite number, not {checks.brief(score)}")
    return float(score)
