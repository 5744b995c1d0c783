"""What batches and workers save a function that takes its time."""

import statistics
from functools import partial
from typing import Any

import numpy as np

from benches.cheap import arena
from benches.common.arrays import Array
from benches.common.iterated import maximize
from benches.common.tables import figure, listing
from benches.common.timing import seconds


def sequential(instance: arena.Instance, per_bit: int) -> tuple[float, int]:
    """What the sequential run reaches in so many calls per bit, less any rounding, and when."""
    result = maximize(instance.function, instance.n, dtype=np.int8, budget=per_bit * instance.n)
    return float(result.fitness - 1e-9 * abs(result.fitness)), result.found_at


def rounds() -> str:
    def saving(instance: arena.Instance, per_bit: int, batch: int) -> float:
        target, calls = sequential(instance, per_bit)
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
