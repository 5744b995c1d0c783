"""flexea against the clock beside other libraries, with the same Python function."""

import math
import statistics
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import flexea
from benches.common.arrays import Array
from benches.common.tables import details, figure, listing, table

from . import arena
from . import metered_peers as peers
from .metered_peers import Meter, Run, deap, gomea, nevergrad, pymoo, radiate

# Halfway from what FlexEA() has after 10 n evaluations to the best known value.
GAP = 50
CAP_SECONDS = 1.0
ITERATED = partial(peers.flexea_callback, flexea.IteratedFlexEA())
PUBLISHED = partial(peers.flexea_callback, flexea.FlexEA())
# The annealer is given the best of these lengths of a cooling, for each problem in hindsight.
SWEEPS = (10, 30, 100, 300)


def _libraries() -> dict[str, Run]:
    found = peers.installed(radiate, gomea, deap, pymoo, nevergrad)
    for run in found.values():  # Keeps the imports out of the timed runs.
        run(Meter(np.count_nonzero, 50, seconds=0.01), 0)
    return found


def _race(
    contestants: Mapping[str, Run],
    function: Callable[[Array], Any],
    n: int,
    target: float,
    runs: int,
) -> list[float]:
    """Each one's median seconds to the target, set-up included; infinite if most were cut off."""
    times: dict[str, list[float]] = {name: [] for name in contestants}
    for seed in range(runs):
        for name, run in contestants.items():
            # Further runs could not change that median.
            if times[name].count(math.inf) <= runs // 2:
                meter = Meter(function, n, target, CAP_SECONDS)
                run(meter, seed)
                times[name].append(meter.solved - meter.created)
    return [statistics.median(taken) for taken in times.values()]


def _milliseconds(seconds: float) -> str:
    return figure(1000 * seconds) if math.isfinite(seconds) else f"> {figure(1000 * CAP_SECONDS)}"


def _lead(ours: float, best_peer: float) -> float:
    """How many times sooner we are, at least."""
    return (best_peer if math.isfinite(best_peer) else CAP_SECONDS) / ours


def _lead_text(ours: float, best_peer: float) -> str:
    if math.isfinite(ours):
        return ("" if math.isfinite(best_peer) else "> ") + figure(_lead(ours, best_peer))
    return f"< {figure(best_peer / CAP_SECONDS)}" if math.isfinite(best_peer) else "unknown"


def _standing(times: Mapping[str, tuple[float, float]]) -> tuple[float, str]:
    """From our time and a rival's on each problem: our median lead, and where we have none."""
    behind = [f"{name} ({_lead_text(*pair)})" for name, pair in times.items() if _lead(*pair) <= 1]
    return statistics.median(_lead(*pair) for pair in times.values()), ", ".join(behind) or "none"


def time_to_quality() -> str:
    libraries = _libraries()
    annealers = {f"{each} sweeps": partial(peers.restarted_annealing, each) for each in SWEEPS}
    contestants: dict[str, Run] = {"IteratedFlexEA()": ITERATED, **libraries, **annealers}
    rows, medians = [], []
    for group, instances in arena.GROUPS.items():
        with_libraries, with_annealer = {}, {}
        for instance in instances:
            instance.of_booleans(np.ones(instance.n, bool))  # Compiles.
            times = _race(contestants, instance.of_booleans, instance.n, instance.value_at(GAP), 5)
            ours, *of_libraries = times[: -len(annealers)]
            annealer = min(times[-len(annealers) :])
            with_libraries[instance.name] = ours, min(of_libraries)
            with_annealer[instance.name] = ours, annealer
            taken = map(_milliseconds, [ours, *of_libraries, annealer])
            leads = _lead_text(ours, min(of_libraries)), _lead_text(ours, annealer)
            rows.append([instance.name, *taken, *leads])
        medians.append([group, *_standing(with_libraries), *_standing(with_annealer)])
    names = ["IteratedFlexEA()", *libraries, "annealing"]
    details([f"ms to a gap of {GAP}", *names, "times sooner", "than annealing"], rows)
    sooner = f"times sooner than the best of {', '.join(libraries)}"
    annealing = f"than annealing, at its best of {', '.join(map(str, SWEEPS))} sweeps"
    return table(["problems", sooner, "not first on", annealing, "behind it on"], medians)


def leading_ones(x: Array) -> int:
    first = int(x.argmin())
    return len(x) if x[first] else first


def jump(x: Array) -> int:
    ones, n = int(np.count_nonzero(x)), len(x)
    return 3 + ones if ones <= n - 3 or ones == n else n - ones


def time_to_optimum() -> str:
    contestants: dict[str, Run] = {
        "IteratedFlexEA()": ITERATED,
        "FlexEA()": PUBLISHED,
        **_libraries(),
    }
    cases: list[tuple[str, Callable[[Array], Any], int, int]] = [
        ("OneMax(300)", np.count_nonzero, 300, 300),
        ("LeadingOnes(100)", leading_ones, 100, 100),
        ("Jump(30, 3)", jump, 30, 33),
    ]
    rows = []
    for name, function, n, optimum in cases:
        times = _race(contestants, function, n, optimum, 11)
        ours, best_peer = times[0], min(times[2:])
        rows.append([name, *map(_milliseconds, times), _lead_text(ours, best_peer)])
    details(["ms to the optimum", *contestants, "times sooner"], rows)
    return listing("Times sooner to the optimum", ((row[0], row[-1]) for row in rows))


def throughput() -> str:
    def rate(run: Run, n: int, seed: int) -> float:
        meter = Meter(np.count_nonzero, n, seconds=0.3)
        run(meter, seed)
        return meter.calls / (time.perf_counter() - meter.first_call)

    contestants: dict[str, Run] = {
        "the function alone": peers.callback_alone,
        "FlexEA()": PUBLISHED,
        "a NumPy loop": peers.numpy_loop,
        **peers.installed(radiate, deap, pymoo, nevergrad),
    }
    sizes, columns = [100, 1000, 10_000, 100_000], []
    for n in sizes:
        rounds = [[rate(run, n, seed) for run in contestants.values()] for seed in range(3)]
        columns.append(np.median(rounds, axis=0).tolist())
    headings = ["evaluations per second", *(f"n = {n:,}" for n in sizes)]
    return table(headings, zip(contestants, *columns, strict=True))
