"""Workers and a number of ones: what serves a function that takes its time."""

import statistics
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import arena
import flexea
from harness import main, seconds, table, verdict
from loops import Array

# About a small model fit, and a call so quick that passing it between processes shows.
CALL_SECONDS, QUICK_SECONDS = 0.1, 0.02
WORKERS = 8
Function = Callable[[Array], float]
maximize = partial(flexea.maximize, algorithm=flexea.IteratedFlexEA(), seed=1, progress=False)


class Case(NamedTuple):
    problem: str
    call_seconds: float = CALL_SECONDS
    unequal: bool = False


def _slowed(function: Function, mean: float, unequal: bool = False) -> Function:
    """Sleeps until the call has taken its time. Unequal times are exponential, fixed per string."""

    def slow(x: Array) -> float:
        length = mean
        if unequal:
            length *= np.random.default_rng(zlib.crc32(x.tobytes())).exponential()
        end = time.perf_counter() + length
        value = function(x)
        time.sleep(max(0, end - time.perf_counter()))
        return value

    return slow


def _sequential(instance: arena.Instance, per_bit: int = 10) -> tuple[float, int]:
    """What the sequential run reaches in so many calls per bit, less any rounding, and when."""
    result = maximize(instance.function, instance.n, dtype=np.int8, budget=per_bit * instance.n)
    return float(result.fitness - 1e-9 * abs(result.fitness)), result.found_at


def rounds() -> str:
    def saving(instance: arena.Instance, per_bit: int, batch: int) -> float:
        target, calls = _sequential(instance, per_bit)
        sizes = []

        def function(rows: Array) -> list[float]:
            sizes.append(len(rows))
            return [instance.function(x) for x in rows]

        maximize(function, instance.n, dtype=np.int8, vectorized=True, batch=batch, target=target)
        return calls / len(sizes)

    instances, batches = arena.GROUPS["tuned on"], (2, WORKERS, 32)
    rows = [
        [
            f"{per_bit} n",
            *(statistics.median(saving(i, per_bit, b) for i in instances) for b in batches),
        ]
        for per_bit in (10, 100, 1000)
    ]
    return table(["to the value after", *(f"batch of {size}" for size in batches)], rows)


def sleeping() -> str:
    instances = {instance.name: instance for instance in arena.GROUPS["tuned on"]}
    targets = {name: _sequential(instance)[0] for name, instance in instances.items()}
    groups = [[Case(name, mean) for name in instances] for mean in (CALL_SECONDS, QUICK_SECONDS)]
    equal, unequal = Case("max_cut"), Case("max_cut", unequal=True)
    cases = [*(case for group in groups for case in group), unequal]

    def timed(name: str, mean: float, is_unequal: bool, **options: Any) -> float:
        instance = instances[name]
        # Workers get it uncompiled, or each would first spend seconds on compiling.
        function, dtype = (instance.uncompiled, int) if options else (instance.function, np.int8)
        run = partial(maximize, _slowed(function, mean, is_unequal), instance.n, dtype=dtype)
        return seconds(partial(run, target=targets[name], **options))

    with flexea.Workers(WORKERS) as pool, ThreadPoolExecutor(len(cases)) as threads:
        maximize(_slowed(len, CALL_SECONDS), 100, workers=pool, budget=500)  # Starts them all.
        # The sequential runs only sleep, so they can all run meanwhile.
        alone = {case: threads.submit(timed, *case) for case in cases}
        together = {case: timed(*case, workers=pool) for case in cases}
    from_cold = timed(*equal, workers=WORKERS)

    def row(name: str, case: Case, many: float | None = None) -> list[object]:
        one, many = alone[case].result(), many or together[case]
        return [name, round(1000 * case.call_seconds), one, many, one / many, "", ""]

    rows = []
    for group in groups:
        ratios = {case: alone[case].result() / together[case] for case in group}
        worst, *_, best = sorted(ratios, key=ratios.__getitem__)
        median = verdict(statistics.median(ratios.values()), at_least=5)
        milliseconds = round(1000 * worst.call_seconds)
        rows.append([f"the median of {len(ratios)} problems", milliseconds, "", "", *median])
        rows += [row(f"the worst, {worst.problem}", worst), row(f"the best, {best.problem}", best)]
    rows.append(row("max_cut", equal))
    rows.append(row("max_cut, with starting the workers", equal, from_cold))
    rows.append(row("max_cut, unequal calls", unequal))
    times = ["ms per call", "sequential, s", f"{WORKERS} workers, s"]
    return table(["", *times, "times sooner", "target", ""], rows)


def model_fit() -> str:
    from sklearn.datasets import load_digits
    from sklearn.model_selection import cross_val_score
    from sklearn.tree import DecisionTreeClassifier

    pixels, labels = load_digits(return_X_y=True)

    def accuracy(x: Array) -> Any:
        tree = DecisionTreeClassifier(random_state=0)
        return cross_val_score(tree, pixels[:, x], labels, cv=5).mean()

    run = partial(maximize, accuracy, 64, dtype=bool, ones=(1, 64))
    result = run(budget=640)
    to_the_same = [partial(run, target=result.fitness, workers=count) for count in (1, 2)]
    one, two = np.median([[seconds(each) for each in to_the_same] for _ in range(3)], axis=0)
    headings = ["calls to the last gain", "one process, s", "two, s", "times sooner", "target", ""]
    return table(headings, [[result.found_at, one, two, *verdict(one / two, at_least=1.6)]])


def ones() -> str:
    def share_of_optimum(seed: int) -> float:
        weights = np.random.default_rng(seed).random(1000)
        result = maximize(lambda x: x @ weights, 1000, ones=100, budget=20_000, seed=seed)
        return float(100 * result.fitness / np.sort(weights)[-100:].sum())

    def microseconds_between_calls(n: int) -> Array:
        weights, pauses, returned = np.random.default_rng(0).random(n), [], time.perf_counter()

        def worth(x: Array) -> Any:
            nonlocal returned
            pauses.append(time.perf_counter() - returned)
            value = weights[x].sum()
            returned = time.perf_counter()
            return value

        maximize(worth, n, dtype=bool, ones=5, budget=20_000)
        return np.array([1e6 * pause for pause in pauses[1:]])

    shares = [share_of_optimum(seed) for seed in range(11)]
    chosen = ["100 of 1,000", min(shares), *verdict(statistics.median(shares), at_least=99)]
    pauses = {f"5 of {n:,}": microseconds_between_calls(n) for n in (1000, 100_000)}
    rows = [[name, np.median(each), each.mean(), each.max()] for name, each in pauses.items()]
    return "\n\n".join(
        [
            table(["% of the optimum", "worst", "median", "target", ""], [chosen]),
            table(["µs between calls", "median", "mean", "longest"], rows),
        ]
    )


if __name__ == "__main__":
    main(__doc__, {section.__name__: section for section in (rounds, sleeping, model_fit, ones)})
