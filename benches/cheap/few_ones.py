"""Choosing a fixed number of many items: how well, and how long the search takes between calls."""

import time
from typing import Any

import numpy as np

from benches.common.arrays import Array
from benches.common.iterated import maximize
from benches.common.tables import details, figure, listing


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
