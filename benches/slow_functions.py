"""Workers and a number of ones: what serves a function that takes its time."""

import statistics
import time
from functools import partial
from typing import Any

import numpy as np

import arena
import flexea
from harness import details, figure, listing, main, seconds
from loops import Array

maximize = partial(flexea.maximize, algorithm=flexea.IteratedFlexEA(), seed=1, progress=False)


def _sequential(instance: arena.Instance, per_bit: int) -> tuple[float, int]:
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

    instances, budgets, rows = arena.GROUPS["tuned on"], (10, 100, 1000), []
    for batch in (2, 8, 32):
        savings = [statistics.median(saving(i, b, batch) for i in instances) for b in budgets]
        rows.append([f"a batch of {batch}", f"{figure(min(savings))} to {figure(max(savings))}"])
    return listing("Sequential calls that one batch replaces", rows)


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
    return (
        f"To the gain at call {result.found_at}, one process takes {figure(one)} s and two take "
        f"{figure(two)} s: {figure(one / two)} times sooner."
    )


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
    pauses = {f"5 of {n:,}": microseconds_between_calls(n) for n in (1000, 100_000)}
    rows = [[name, np.median(each), each.mean(), each.max()] for name, each in pauses.items()]
    details(["µs between calls", "median", "mean", "longest"], rows)
    between = listing("Mean µs between calls", ((name, p.mean()) for name, p in pauses.items()))
    return f"For 100 of 1,000, the worst run gets {figure(min(shares))}% of the optimum. {between}"


if __name__ == "__main__":
    main(__doc__, {section.__name__: section for section in (rounds, model_fit, ones)})
