"""Timing rivals side by side."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import flexea


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def side_by_side(
    *contestants: Callable[[int], object], duration: float = 0.25, least: int = 64
) -> list[float]:
    """Nanoseconds per unit of work, for functions that do as many units as they are told.

    Each gets a count from `least` up that takes about `duration`. They then take turns for seven
    rounds, so that a busy spell hits all alike, and each is given its median.
    """
    counts = [_count_for(contestant, duration, least) for contestant in contestants]
    turns = list(zip(contestants, counts, strict=True))
    rounds = [[seconds(partial(work, count)) / count for work, count in turns] for _ in range(7)]
    return [1e9 * float(median) for median in np.median(rounds, axis=0)]


def _count_for(work: Callable[[int], object], duration: float, count: int) -> int:
    work(count)  # Compiles, and warms the caches.
    while (taken := seconds(partial(work, count))) < duration / 2:
        count = int(count * min(10, duration / taken))
    return count


def evaluations_of(
    problem: Any, algorithm: flexea.Algorithm | None = None, **options: Any
) -> Callable[[int], None]:
    """Whole runs from a random string, set-up included, until `count` evaluations are made."""
    algorithm = algorithm or flexea.FlexEA()

    def work(count: int) -> None:
        seed = 0
        while count > 0:
            seed += 1
            result = flexea.solve(
                problem, algorithm, budget=count, seed=seed, progress=False, **options
            )
            count -= result.evaluations

    return work
