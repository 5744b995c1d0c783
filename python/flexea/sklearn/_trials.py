"""Running a search to its limits, and the table of the subsets that it has scored."""

import math
import time
from typing import Any

import numpy as np
from sklearn.exceptions import FitFailedWarning

from .._base.errors import warn
from .._base.progress import Progress
from ._features import Features, Mask
from ._search import Search
from ._store import Store
from ._validation import Scores, Validation

# If no subset has worked after so many, the estimator or the scoring has a fault.
_MOST_FAILURES_AT_START = 50


class Trials:
    def __init__(self, validation: Validation, features: Features, store: Store | None) -> None:
        self._validation, self._features, self._store = validation, features, store
        self._rows: list[tuple[Mask, int, Scores]] = []
        self.best = -math.inf

    def run(
        self, search: Search, budget: int | None, deadline: float, n_jobs: int, bar: Progress
    ) -> None:
        for batch in search.batches():
            subsets = batch[: None if budget is None else budget - len(self._rows)]
            supports = [self._features.support(subset) for subset in subsets]
            stored = [self._store.get(support) if self._store else None for support in supports]
            missing = [s for s, known in zip(supports, stored, strict=True) if known is None]
            fresh = self._validation.scores(missing, n_jobs)
            for subset, support, known in zip(subsets, supports, stored, strict=True):
                scores = known or next(fresh)
                self._rows.append((support, int(subset.sum()) + self._features.fixed, scores))
                self.best = max(self.best, scores.mean)
                search.tell(subset, scores.mean)
                if self._store and not known:
                    self._store.add(support, scores)
                if bar.is_due:
                    bar.show(len(self._rows), f"best {self.best:.4g}")
                # Scores that are stored, or that parallel jobs have made, cost no more time.
                can_stop = not known and (n_jobs == 1 or support is missing[-1])
                if can_stop and time.perf_counter() > deadline and self.has_a_score:
                    return
            is_hopeless = not self.has_a_score and len(self._rows) >= _MOST_FAILURES_AT_START
            if len(self._rows) == budget or is_hopeless:
                return

    @property
    def has_a_score(self) -> bool:
        return self.best > -math.inf

    @property
    def has_a_choice(self) -> bool:
        """All columns are none if they win because the largest subsets of them failed."""
        rivals = [(size, scores) for support, size, scores in self._rows if not support.all()]
        largest = max((size for size, _ in rivals), default=0)
        has_worked = (s.mean == self.best or (n == largest and not s.error) for n, s in rivals)
        return self.has_a_score and (not rivals or any(has_worked))

    def report_failures(self) -> None:
        causes = [scores.error for *_, scores in self._rows if scores.error]
        if not self.has_a_score:
            raise ValueError(
                f"all {len(causes)} subsets failed, so check the estimator, the scoring and the "
                f"data, and any setting that is made for all columns. The first: {causes[0]}"
            )
        failed = f"{len(causes)} of {len(self._rows)} subsets failed"
        if not self.has_a_choice:
            raise ValueError(
                f"{failed}, since the estimator needs all columns. Leave out any setting or "
                f"argument of fit that is made for all of them. The first: {causes[0]}"
            )
        if causes:
            warn(f"{failed} and have the score NaN. The first: {causes[0]}", FitFailedWarning)

    def table(self) -> dict[str, Any]:
        supports, sizes, scores = zip(*self._rows, strict=True)
        splits, means = np.array([s.splits for s in scores]), np.array([s.mean for s in scores])
        # NaN sorts last, and the sort is stable.
        order = np.lexsort((np.sum(supports, axis=1), sizes, -means))
        return {
            "support": list(supports),
            "n_features": np.array(sizes),
            "mean_test_score": means,
            "std_test_score": splits.std(axis=1),
            "rank_test_score": np.argsort(order) + 1,
            **{f"split{i}_test_score": column for i, column in enumerate(splits.T)},
            "seconds": np.array([s.seconds for s in scores]),
            "error": [s.error for s in scores],
        }
