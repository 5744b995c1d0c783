"""Speed, as ratios of two things measured side by side."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import flexea
from benches.common.arrays import Array
from benches.common.instances import public_instance
from benches.common.tables import figure, table
from benches.common.timing import evaluations_of, seconds, side_by_side
from flexea import problems

from . import full_evaluations, loops

N = 1000
# The evaluations that a full re-evaluation is given; a whole run would take it an hour.
SHORT = 300_000
Work = Callable[[int], object]


def nothing(x: Array) -> int:
    return 0


def jump() -> str:
    rows = []
    for n in (100, 1000, 10_000):
        judge = loops.jump_judge(n, 6)
        ours, inline, careful = side_by_side(
            evaluations_of(problems.Jump(n, 6)),
            loops.numba_loop(n, judge, loops.inline_random),
            loops.numba_loop(n, judge),
            duration=1,
        )
        rows.append([n, ours, inline / ours, careful / ours])
    headings = ["times as fast as Numba with a hand-written generator", "with Numba's generator"]
    return table(["n", "flexea, ns", *headings], rows)


def iterated() -> str:
    cut = problems.MaxCut.from_file(public_instance("maxcut/G14.txt"))
    ours, published = side_by_side(
        evaluations_of(cut, flexea.IteratedFlexEA()),
        evaluations_of(problems.Jump(1000, 6)),
        duration=0.5,
    )
    return (
        f"Whole runs of `IteratedFlexEA()` on G14 take {figure(ours)} ns, which is "
        f"{figure(ours / published)} times as long as that loop at n = 1,000."
    )


def calls() -> str:
    x = np.ones(N, np.int64)
    careful = loops.numba_loop(N, loops.jump_judge(N, 6))

    def ask_and_tell(count: int) -> None:
        optimizer = flexea.Optimizer(N, seed=1)
        for _ in range(count):
            x = optimizer.ask()  # noqa: F841, as a user would hold it.
            optimizer.tell(0)

    def solving(function: Any, algorithm: flexea.Algorithm | None = None, **options: Any) -> Work:
        return evaluations_of(flexea.Problem(function, N), algorithm, **options)

    def row(name: str, ours: Work, against: str, baseline: Work) -> list[object]:
        a, b = side_by_side(ours, baseline)
        return [name, a, against, b, a / b]

    def callback(name: str, function: Any, **options: Any) -> list[object]:
        bare = partial(loops.bare_loop, function, x)
        return row(name, solving(function, **options), "a bare for loop", bare)

    compiled, by_hand = solving(flexea.compiled(nothing)), partial(loops.numpy_loop, nothing, N)
    counting = partial(callback, function=np.count_nonzero, algorithm=flexea.IteratedFlexEA())
    rows = [
        counting("`np.count_nonzero`, IteratedFlexEA() without the cache", cache=False),
        counting("`np.count_nonzero`, IteratedFlexEA() with the cache", cache=True),
        callback("`np.count_nonzero`", np.count_nonzero),
        callback("a callback that does nothing", nothing),
        row("a compiled function that does nothing", compiled, "the Numba loop", careful),
        row("one ask and tell", ask_and_tell, "a NumPy (1+1) EA", by_hand),
    ]
    return table(["n = 1000", "ns", "against", "ns", "ratio"], rows)


def instances() -> str:
    tree = problems.MST.from_file(public_instance("mst/rome99.gr"))
    cut = problems.MaxCut.from_file(public_instance("maxcut/G1.txt"))
    formula = problems.MaxSAT.from_file(public_instance("cnf/bf0432-007.cnf"))
    plain_tree, preset = full_evaluations.mst(tree), flexea.FlexEA.for_mst(tree.n)
    rows = []
    for problem, full, algorithm in [
        (tree, plain_tree, preset),
        (tree, plain_tree, flexea.FlexEA()),
        (cut, full_evaluations.max_cut(cut), flexea.FlexEA()),
        (formula, full_evaluations.max_sat(formula), flexea.FlexEA()),
    ]:
        run = partial(flexea.solve, algorithm=algorithm, seed=1, progress=False)
        short, plain = run(problem, budget=SHORT), run(full, budget=SHORT)
        if not np.array_equal(short.x, plain.x):
            raise AssertionError(f"the two runs on {problem} differ")
        long = run(problem, budget=10**8 if problem is tree else 10**7)
        start, whole, baseline = (1e9 * r.seconds / r.evaluations for r in (short, long, plain))
        rows.append([problem, algorithm, whole, baseline / whole, baseline / start])
    headings = ["ns in a long run", "times as fast", f"in the first {SHORT:,} steps"]
    return table(["problem", "algorithm", *headings], rows)


def experiments() -> str:
    def timed(problem: Any, runs: int, workers: int) -> tuple[float, float]:
        """The wall time, and the sum of the runs' own times."""
        start = time.perf_counter()
        results = flexea.experiment(problem, runs=runs, seed=1, workers=workers, progress=False)
        return time.perf_counter() - start, sum(result.seconds for result in results)

    pairs = [[timed(problems.Jump(40, 3), 500, workers) for workers in (1, 2)] for _ in range(7)]
    (one, _), (two, busy) = np.median(pairs, axis=0).tolist()
    short = [timed(problems.OneMax(20), 100_000, 1) for _ in range(5)]
    whole, core = np.median(short, axis=0).tolist()
    return (
        f"Two workers make 500 runs of Jump(40, 3) {figure(one / two)} times as fast as one, and "
        f"keep {figure(busy / two)} cores busy. 100,000 runs of OneMax(20) take {figure(whole)} s, "
        f"{figure(whole / core)} times the core's own time."
    )


def simulation() -> str:
    def measure(make: Callable[[], Any], runs: int) -> list[object]:
        """Seven rounds of `runs`. Each run gets a new problem, and so pays for its tables."""
        direct, count = evaluations_of(problems.Jump(1000, 6)), 10**7
        evaluations, rounds = [], []
        for first_seed in range(0, 7 * runs, runs):
            start = time.perf_counter()
            for seed in range(first_seed, first_seed + runs):
                evaluations.append(flexea.simulate(make(), seed=seed).evaluations)
            taken = (time.perf_counter() - start) / runs
            rounds.append([taken, seconds(partial(direct, count)) / count])
        taken, each = np.mean(rounds, axis=0).tolist()
        mean = statistics.fmean(evaluations)
        return [make(), mean, taken, taken / each]

    rows = [
        measure(partial(problems.Jump, 1000, 4), 20),
        measure(partial(problems.TwoRates, 65_536), 2),
        measure(partial(problems.OneMax, 10**6), 1),
    ]
    headings = ["simulated evaluations", "s per run", "in direct evaluations of Jump(1000, 6)"]
    return table(["problem", *headings], rows)
