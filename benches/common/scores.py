"""Scores over a suite of problems: their mean, its standard error, and the worst runs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .tables import table

# For each problem, the gaps with a row for each run and a column for each budget that it reaches.
Gaps = dict[str, Array]
LEGEND = (
    "Each cell has the mean ± its standard error, and in brackets the mean of each problem's worst "
    "tenth of runs. With fewer than ten runs that is the worst run, which flatters."
)


class Score(NamedTuple):
    """Each has a figure for each budget."""

    mean: Array
    error: Array
    worst_tenth: Array

    def cells(self, digits: int) -> list[str]:
        return [
            f"{mean:.{digits}f} ± {error:.{digits}f} ({worst:.{digits}f})"
            for mean, error, worst in zip(*self, strict=True)
        ]


def score(problems: Iterable[Array], cap: float = math.inf) -> Score:
    """The cap applies to each problem's mean, and not to single runs.

    The error is that of the runs on these problems, and says nothing about other problems.
    """
    means, variances, worst = [], [], []
    for gaps in problems:
        means.append(np.minimum(cap, gaps.mean(axis=0)))
        variances.append(_variance_of_capped_mean(gaps, cap))
        tenth = np.sort(gaps, axis=0)[-math.ceil(len(gaps) / 10) :]
        worst.append(np.minimum(cap, tenth.mean(axis=0)))
    error = np.sqrt(np.sum(variances, axis=0)) / len(means)
    return Score(np.mean(means, axis=0), error, np.mean(worst, axis=0))


def _variance_of_capped_mean(gaps: Array, cap: float) -> Array:
    """By the jackknife, which gives the usual estimate where the cap is far."""
    if len(gaps) == 1:
        return np.full(gaps.shape[1], np.nan)
    without_one = np.minimum(cap, (gaps.sum(axis=0) - gaps) / (len(gaps) - 1))
    return np.asarray((len(gaps) - 1) * without_one.var(axis=0))


def score_table(
    title: str,
    contestants: Mapping[str, Gaps],
    problems: Sequence[str],
    budgets: Sequence[int],
    digits: int,
    cap: float = math.inf,
) -> str:
    rows = []
    for name, gaps in contestants.items():
        cells = score((gaps[problem] for problem in problems), cap).cells(digits)
        rows.append([name, *cells, *[""] * (len(budgets) - len(cells)), len(gaps[problems[0]])])
    return table([title, *(f"{budget:,} calls" for budget in budgets), "runs"], rows)
