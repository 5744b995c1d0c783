"""flexea beside other libraries and hand-written loops, with the same function."""

import importlib.metadata
import math
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import flexea
import loops
import peer_runs
from flexea import problems
from harness import evaluations_of, figure, main, seconds, side_by_side, table
from loops import Array
from peer_runs import Meter

SIZES = [100, 1000, 10_000, 100_000]
RUNS = 11
PATIENCE_SECONDS = 5.0


def contestants() -> dict[str, Callable[[Meter, int], None]]:
    found: dict[str, Callable[[Meter, int], None]] = {
        "flexea, callback": peer_runs.flexea_callback,
        "NumPy loop": peer_runs.numpy_loop,
    }
    for name in ["radiate", "deap", "pymoo", "nevergrad"]:
        try:
            found[f"{name} {importlib.metadata.version(name)}"] = getattr(peer_runs, name)
        except importlib.metadata.PackageNotFoundError:
            print(f"Left out: {name} is not installed (radiate needs Python 3.12 or later).")
    return found


def throughput() -> str:
    """Evaluations per second of OneMax, from the first evaluation on."""

    def rate(run: Callable[[Meter, int], None], n: int, seed: int) -> float:
        meter = Meter(np.count_nonzero, n, math.inf, 0.6)
        run(meter, seed)
        return meter.calls / (time.perf_counter() - meter.first_call)

    runs = {"floor: the callback alone": peer_runs.callback_alone, **contestants()}
    count_ones = flexea.compiled(lambda x: x.sum())
    columns = []
    for n, draws in zip(SIZES, _draw_nanoseconds(), strict=True):
        rounds = [[rate(run, n, seed) for run in runs.values()] for seed in range(3)]
        compiled = side_by_side(
            evaluations_of(problems.OneMax(n)),
            evaluations_of(flexea.Problem(count_ones, n)),
            loops.numba_loop(n, loops.jit(lambda x, flips, ones: ones)),
        )
        columns.append(
            [*np.median(rounds, axis=0).tolist(), *(1e9 / ns for ns in [*compiled, *draws])]
        )
    names = [
        *runs,
        "flexea, built-in",
        "flexea, compiled function",
        "Numba loop, incremental",
        "floor: a rate and two positions",
        "floor: a rate and all positions",
    ]
    return table(
        ["evaluations per second", *(f"n = {n:,}" for n in SIZES)],
        zip(names, *columns, strict=True),
    )


def _draw_nanoseconds() -> list[list[float]]:
    command = [
        "cargo",
        "run",
        "-q",
        "--release",
        "-p",
        "flexea-core",
        "--example",
        "draws",
        *map(str, SIZES),
    ]
    output = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
    return [list(map(float, line.split())) for line in output.splitlines()]


def leading_ones(x: Array) -> int:
    first = int(x.argmin())
    return len(x) if x[first] else first


def jump(x: Array) -> int:
    ones, n = int(np.count_nonzero(x)), len(x)
    return 3 + ones if ones <= n - 3 or ones == n else n - ones


@loops.jit
def leading_ones_judge(x: Array, flips: Array, ones: int) -> int:
    for position in flips:
        x[position] ^= 1
    length = 0
    while length < len(x) and x[length]:
        length += 1
    for position in flips:
        x[position] ^= 1
    return length


def time_to_optimum() -> str:
    """Median milliseconds, set-up included, with the number of runs that finished in time."""
    cases: list[tuple[Any, Callable[[Array], Any], Callable[..., Any]]] = [
        (problems.OneMax(300), np.count_nonzero, loops.jit(lambda x, flips, ones: ones)),
        (problems.LeadingOnes(100), leading_ones, leading_ones_judge),
        (problems.Jump(30, 3), jump, loops.jump_judge(30, 3)),
    ]
    runs, columns = contestants(), []
    for problem, function, judge in cases:
        loop = loops.numba_loop(problem.n, judge)
        loop(2)
        rounds = []
        for seed in range(RUNS):
            times = []
            for run in runs.values():
                meter = Meter(function, problem.n, problem.optimum, PATIENCE_SECONDS)
                run(meter, seed)
                times.append(meter.solved - meter.created)
            times.append(seconds(partial(flexea.solve, problem, seed=seed)))
            rounds.append([*times, seconds(partial(loop, 10**9, problem.optimum, seed))])
        columns.append([_median(times) for times in zip(*rounds, strict=True)])
    names = [*runs, "flexea, built-in", "Numba loop"]
    return table(
        ["ms to the optimum", *(case[0].name for case in cases)], zip(names, *columns, strict=True)
    )


def _median(times: tuple[float, ...]) -> str:
    median, finished = 1000 * statistics.median(times), sum(map(math.isfinite, times))
    text = figure(median) if math.isfinite(median) else f"> {1000 * PATIENCE_SECONDS:,.0f}"
    return text if finished == len(times) else f"{text} ({finished} of {len(times)})"


if __name__ == "__main__":
    main(__doc__, {"throughput": throughput, "time_to_optimum": time_to_optimum})
