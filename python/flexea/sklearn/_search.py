"""Which subsets are scored: the heads of the rankings, and then those that GuidedFlexEA asks for.

The order does not depend on the budget or the number of jobs, so a longer search repeats a shorter.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from .. import GuidedFlexEA, Optimizer
from ._features import Indices, Mask
from ._rankings import first_of_each

_BATCH = 4
_SIZE_STEP = 1.5
_FIRST_CANDIDATES = 8
_MOST_CANDIDATES = 1024
_PATIENCE = 2.0
_SPARE_SHIFTS = 2
# Relative to the scores, per feature. With tuples, the model would see only ranks.
_TIE_BREAK = 1e-10


class Search:
    def __init__(self, rankings: list[Indices], ones: tuple[int, int], seed: int) -> None:
        self._rankings, self._ones, self._n = rankings, ones, len(rankings[0])
        self._rng = np.random.default_rng(seed)
        self._subsets: list[Mask] = []
        self._values: list[float] = []
        self._has_failed: dict[bytes, bool] = {}
        self._best, self._penalty = 0, 0.0

    def tell(self, subset: Mask, score: float) -> None:
        """The score of a failure is NaN."""
        if math.isfinite(score):
            self._penalty = self._penalty or _TIE_BREAK * abs(score)
        value = -math.inf if math.isnan(score) else score - self._penalty * int(subset.sum())
        self._subsets.append(subset)
        self._values.append(value)
        self._has_failed[_key(subset)] = math.isnan(score)
        if value > self._values[self._best]:
            self._best = len(self._values) - 1

    def batches(self) -> Iterator[list[Mask]]:
        """Each must be told before the next is taken. They end when no subset is left."""
        yield from self._demote_failing_leaders()
        heads = {_key(head): head for head in self._heads()}
        opening = [head for key, head in heads.items() if key not in self._has_failed]
        yield from (opening[start : start + _BATCH] for start in range(0, len(opening), _BATCH))
        width = _FIRST_CANDIDATES
        while self._ones[1] and self._ones[0] < self._n:
            before = len(self._values)
            candidates = self._candidates(width)
            is_last = len(candidates) == self._n
            yield from self._guided(candidates, math.inf if is_last else _PATIENCE * width)
            if is_last or (width == _MOST_CANDIDATES and len(self._values) == before):
                return
            width = min(2 * width, _MOST_CANDIDATES)

    def _demote_failing_leaders(self) -> Iterator[list[Mask]]:
        """One leading feature that makes fits fail would be in all heads.

        So a window slides down a ranking until it works, and the feature that last left it goes
        to the end of all rankings.
        """
        size, shift = max(self._ones[0], 1), 0
        while size <= self._ones[1] and shift <= min(size + _SPARE_SHIFTS, self._n - size):
            window = self._head(self._rankings[0][shift:], size)
            if _key(window) not in self._has_failed:
                yield [window]
            if self._has_failed[_key(window)]:
                shift += 1
            elif shift:
                culprit, shift = self._rankings[0][shift - 1], 0
                self._rankings = [np.append(r[r != culprit], culprit) for r in self._rankings]
            else:
                return

    def _heads(self) -> Iterator[Mask]:
        least, most = self._ones
        sizes = [least]
        while sizes[-1] < most:
            sizes.append(min(math.ceil(_SIZE_STEP * sizes[-1]) or 1, most))
        for size, ranking in itertools.product(sizes, self._rankings):
            yield self._head(ranking, size)

    def _head(self, ranking: Indices, size: int) -> Mask:
        subset = np.zeros(self._n, bool)
        subset[ranking[:size]] = True
        return subset

    def _candidates(self, width: int) -> Indices:
        """The best subset's least promising features, and the most promising of the others."""
        order = first_of_each(np.column_stack(self._rankings).ravel())
        is_in = self._subsets[self._best][order]
        return np.concatenate([order[is_in][-2 * width :], order[~is_in][:width]])

    def _guided(self, candidates: Indices, patience: float) -> Iterator[list[Mask]]:
        """Varies the candidates, and leaves the other features as in the best subset."""
        rest = self._subsets[self._best].copy()
        rest[candidates] = False
        is_other = np.ones(self._n, bool)
        is_other[candidates] = False
        least, most = (min(max(end - int(rest.sum()), 0), len(candidates)) for end in self._ones)
        optimizer = Optimizer(
            len(candidates), GuidedFlexEA(), ones=(least, most), seed=self._rng, record=False
        )
        alike = [i for i, s in enumerate(self._subsets) if np.array_equal(s & is_other, rest)]
        rows = np.array([self._subsets[i][candidates] for i in alike])
        optimizer.tell([self._values[i] for i in alike], x=rows)
        start = len(self._values)
        while len(self._values) - max(start, self._best) < patience:
            rows = optimizer.ask(_BATCH)
            if not len(rows):
                return
            subsets = np.tile(rest, (len(rows), 1))
            subsets[:, candidates] = rows
            yield list(subsets)
            optimizer.tell(self._values[-len(rows) :])


def _key(subset: Mask) -> bytes:
    return np.packbits(subset).tobytes()
