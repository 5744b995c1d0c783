"""Result.importance() beside Optuna's importances, from the same calls, against whole tables."""

import math
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import optuna
from optuna.importance import (
    BaseImportanceEvaluator,
    FanovaImportanceEvaluator,
    PedAnovaImportanceEvaluator,
)
from scipy.stats import spearmanr

import flexea
from benches.common.arrays import Array
from benches.common.tables import table

from .answers import DEFAULT, called_rows
from .suite import Table, index, load, tuning_half

CALLS = 100
RUNS = 2
# In a table with more gaps than this, a part's effect has no clear meaning.
LEAST_FILLED = 0.9
# The time of fANOVA doubles with each value of a choice, so it gets larger choices as integers.
LARGEST_FANOVA_CHOICE = 6
OURS = "`Result.importance()`"


def true_shares(measured: Table) -> Array:
    """Total effects: the variance along each part with the others fixed, scaled to add up to 1."""
    masked: Any = np.ma  # Not every NumPy has types for it.
    grid = masked.masked_all(measured.sizes)
    grid[tuple(measured.codes.T)] = measured.costs
    effects = np.array([grid.var(axis).mean() for axis in range(grid.ndim)])
    return np.asarray(effects / effects.sum())


def our_shares(measured: Table, rows: list[int]) -> Array | None:
    parts = zip(measured.sizes, measured.ordered, strict=True)
    space = flexea.Space([range(size) if ordered else [*range(size)] for size, ordered in parts])
    optimizer = flexea.Optimizer(space, direction="min", seed=0)
    optimizer.tell(measured.costs[rows], x=measured.codes[rows].tolist())
    try:
        shares = optimizer.result.importance()
    except ValueError:
        return None
    return np.array([shares[part] for part in range(len(shares))])


def optuna_shares(measured: Table, rows: list[int], evaluator: BaseImportanceEvaluator) -> Array:
    largest = (
        LARGEST_FANOVA_CHOICE if isinstance(evaluator, FanovaImportanceEvaluator) else math.inf
    )
    distributions = {
        name: optuna.distributions.IntDistribution(0, size - 1)
        if ordered or size > largest
        else optuna.distributions.CategoricalDistribution(range(size))
        for name, size, ordered in zip(
            measured.levels, measured.sizes, measured.ordered, strict=True
        )
    }
    study = optuna.create_study()
    for codes, cost in zip(measured.codes[rows].tolist(), measured.costs[rows], strict=True):
        params = dict(zip(distributions, codes, strict=True))
        study.add_trial(optuna.create_trial(params=params, distributions=distributions, value=cost))
    found = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return np.array([found[name] for name in distributions])


def agreement(shares: Array, truth: Array) -> list[float]:
    correlation = spearmanr(shares, truth).statistic if np.ptp(shares) else 0.0
    return [correlation, shares.argmax() == truth.argmax(), np.minimum(shares, truth).sum()]


def rankings() -> str:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
    names = [n for n in index() if len(load(n).costs) >= LEAST_FILLED * math.prod(load(n).sizes)]
    evaluators = {
        "Optuna's default, PED-ANOVA": PedAnovaImportanceEvaluator(),
        "Optuna's fANOVA": FanovaImportanceEvaluator(seed=0),
    }
    scores: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    for name in names:
        measured, half = load(name), "tuning" if name in tuning_half() else "held out"
        truth = true_shares(measured)
        for seed in range(RUNS):
            rows = called_rows(DEFAULT, measured, seed)[:CALLS]
            ours = our_shares(measured, rows)
            peers = {title: optuna_shares(measured, rows, own) for title, own in evaluators.items()}
            if ours is None:
                found = {f"{title}, where we refuse": own for title, own in peers.items()}
            else:
                found = {OURS: ours, **peers}
            for title, shares in found.items():
                scores[half, title].append(agreement(shares, truth))
    headings = ["half", "method", "runs", "rank correlation", "first is right", "overlap"]
    return (
        f"The first {CALLS} calls of {RUNS} runs of {DEFAULT!r} on each of the {len(names)} tables "
        f"that are at least {LEAST_FILLED:.0%} full, with Optuna {optuna.__version__}. "
        "The truth is each "
        "part's total effect over the table, and the overlap is the sum of the lesser of each "
        "share and the true one. Higher is better. That truth is what we estimate: fANOVA reports "
        "main effects, and PED-ANOVA what matters for reaching the best values. "
        f"fANOVA gets a choice of over {LARGEST_FANOVA_CHOICE} values as an integer.\n\n"
    ) + table(
        headings,
        [[*key, len(own), *np.mean(own, 0).tolist()] for key, own in sorted(scores.items())],
    )
