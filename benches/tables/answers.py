"""Our searches, run afresh, beside the kept runs of the peers."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import flexea
from benches.common.kept_runs import Costs, kept_costs, least_within
from benches.common.scores import LEGEND, Gaps, score, score_table
from benches.common.tables import details, table

from .peer_runs import KEPT
from .suite import BUDGETS, LARGEST_GAP, Table, index, load, tuning_half

DEFAULT = flexea.AutoFlexEA()
OURS = [DEFAULT, flexea.GuidedFlexEA(), flexea.IteratedFlexEA()]
RUNS = 20
AGAINST_RANDOM = (100, 200)


def called_rows(algorithm: flexea.Algorithm, measured: Table, seed: int) -> list[int]:
    code_of = {part: {v: i for i, v in enumerate(vs)} for part, vs in measured.levels.items()}
    called: list[int] = []

    def codes(params: dict[str, Any]) -> tuple[int, ...]:
        return tuple(code_of[part][value] for part, value in params.items())

    def cost(params: dict[str, Any]) -> float:
        called.append(row := measured.rows[codes(params)])
        return np.nan if measured.fails[row] else float(measured.costs[row])

    def is_forbidden(params: dict[str, Any]) -> bool:
        return codes(params) not in measured.rows

    parts = zip(measured.levels.items(), measured.ordered, strict=True)
    space = {
        part: flexea.Ordered(values) if ordered else values for (part, values), ordered in parts
    }
    warnings.filterwarnings("ignore", r".* calls? failed")
    flexea.minimize(
        cost,
        flexea.Space(space),
        algorithm=algorithm,
        violation=None if measured.is_complete else is_forbidden,
        on_error="worst",
        budget=BUDGETS[-1],
        seed=seed,
        progress=False,
    )
    return called


def _our_costs(algorithm: flexea.Algorithm, runs: int, name: str) -> list[list[float]]:
    called = (called_rows(algorithm, load(name), seed) for seed in range(runs))
    return [least_within(load(name).costs[rows].tolist(), BUDGETS) for rows in called]


def _gaps(costs: Costs) -> Gaps:
    return {name: load(name).gaps(np.array(runs)) for name, runs in costs.items()}


def _by_table(contestants: dict[str, Gaps], names: Sequence[str]) -> str:
    tuning, rows = tuning_half(), []
    for name in names:
        means = (score([gaps[name]], LARGEST_GAP).mean for gaps in contestants.values())
        cells = ["/".join(f"{gap:.0f}" for gap in mean) for mean in means]
        rows.append([name, "tuning" if name in tuning else "held out", *cells])
    return table([f"mean gap after {'/'.join(map(str, BUDGETS))}", "half", *contestants], rows)


def behind_random_search(gaps: Gaps) -> list[str]:
    """Against random search's exact mean, and with no cap."""
    cases = []
    for name, runs in gaps.items():
        means, errors, _ = score([runs])
        for calls, mean, error in zip(BUDGETS, means, errors, strict=True):
            random = load(name).gaps(np.array(load(name).random_cost(calls)))
            if calls in AGAINST_RANDOM and mean > random:
                cases.append(
                    f"{name} after {calls} ({mean:.1f} ± {error:.1f} against {random:.1f})"
                )
    return cases


def report(names: Sequence[str], runs: int) -> str:
    costs: dict[str, Costs] = {}
    with ProcessPoolExecutor() as pool:
        for algorithm in OURS:
            found = pool.map(partial(_our_costs, algorithm, runs), names)
            costs[repr(algorithm)] = dict(zip(names, found, strict=True))
    contestants = {label: _gaps(of) for label, of in (costs | kept_costs(KEPT, names)).items()}
    default, tuning = contestants[repr(DEFAULT)], tuning_half()
    details(
        [repr(DEFAULT), *(f"{calls} calls" for calls in BUDGETS)],
        ([name, *score([default[name]]).cells(digits=1)] for name in names),
    )
    groups = {
        "all tables": names,
        "the tuning half": [name for name in names if name in tuning],
        "the held-out half": [name for name in names if name not in tuning],
    }
    tables = [
        score_table(f"{title} ({len(group)})", contestants, group, BUDGETS, 1, LARGEST_GAP)
        for title, group in groups.items()
        if group
    ]
    behind = (
        f"After {' or '.join(map(str, AGAINST_RANDOM))} calls, `{DEFAULT}` is behind the exact "
        f"mean of random search on: {'; '.join(behind_random_search(default)) or 'no table'}."
    )
    return "\n\n".join([LEGEND, *tables, _by_table(contestants, names), behind])


def scores() -> str:
    return report(sorted(index()), RUNS)
