"""FlexSampler in Optuna: its answers beside those of AutoFlexEA itself, and its time per trial."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import optuna

import flexea
from benches.common.arrays import Array
from benches.common.kept_runs import least_within
from benches.common.scores import score_table
from benches.common.tables import table

from .answers import DEFAULT, called_rows
from .suite import BUDGETS, LARGEST_GAP, Table, index, load

RUNS = 10
LENGTHS = (300, 3_000, 10_000)
# The time is that of so many trials, up to each length.
TIMED_TRIALS = 200
TIMED_RUNS = 3


def _through_optuna(measured: Table, seed: int) -> list[int]:
    """The rows that a study calls. An ordered part is an integer index."""
    called = []

    def objective(trial: optuna.Trial) -> float:
        codes = (
            trial.suggest_int(name, 0, size - 1)
            if ordered
            else trial.suggest_categorical(name, range(size))
            for name, size, ordered in zip(
                measured.levels, measured.sizes, measured.ordered, strict=True
            )
        )
        called.append(row := measured.rows[tuple(codes)])
        return math.nan if measured.fails[row] else float(measured.costs[row])

    study = optuna.create_study(sampler=flexea.optuna.FlexSampler(seed))
    study.optimize(objective, n_trials=BUDGETS[-1])
    return called


def sampler_scores() -> str:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    names = [name for name in index() if load(name).is_complete]

    def gaps(search: Callable[[Table, int], list[int]], measured: Table) -> Array:
        called = (measured.costs[search(measured, seed)].tolist() for seed in range(RUNS))
        return measured.gaps(np.array([least_within(costs, BUDGETS) for costs in called]))

    searches: dict[str, Callable[[Table, int], list[int]]] = {
        "FlexSampler()": _through_optuna,
        repr(DEFAULT): partial(called_rows, DEFAULT),
    }
    contestants = {
        title: {name: gaps(search, load(name)) for name in names}
        for title, search in searches.items()
    }
    title = f"the tables that forbid nothing ({len(names)})"
    return score_table(title, contestants, names, BUDGETS, 1, LARGEST_GAP)


def _mixed(trial: optuna.Trial) -> float:
    reals = sum((trial.suggest_float(f"real{i}", -5, 5) - 1) ** 2 for i in range(4))
    integers = sum(abs(trial.suggest_int(f"integer{i}", 0, 99) - 30) for i in range(3))
    return float(reals + integers + (trial.suggest_categorical("choice", [*"abcde"]) != "c"))


def _milliseconds(sampler: optuna.samplers.BaseSampler) -> list[float]:
    study, times = optuna.create_study(sampler=sampler), []
    for length in LENGTHS:
        untimed = length - TIMED_TRIALS - len(study.get_trials(deepcopy=False))
        study.optimize(_mixed, n_trials=untimed)
        start = time.process_time()
        study.optimize(_mixed, n_trials=TIMED_TRIALS)
        times.append(1e3 * (time.process_time() - start) / TIMED_TRIALS)
    return times


def sampler_time() -> str:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    kinds = flexea.optuna.FlexSampler, optuna.samplers.RandomSampler
    times = [[_milliseconds(kind(seed)) for kind in kinds] for seed in range(TIMED_RUNS)]
    medians = zip(kinds, np.median(times, axis=0).tolist(), strict=True)
    return (
        f"Milliseconds of CPU time per trial, including those of Optuna {optuna.__version__}, with "
        f"8 parameters and the study in memory. Each is the median of {TIMED_RUNS} runs, over the "
        f"{TIMED_TRIALS} trials up to that length.\n\n"
    ) + table(
        ["sampler", *(f"{length:,} trials" for length in LENGTHS)],
        [[f"`{kind.__name__}`", *own] for kind, own in medians],
    )
