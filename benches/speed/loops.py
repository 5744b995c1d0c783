"""The loops that a capable user would write by hand, as baselines."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import flexea
from benches.common.arrays import Array


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = numba.njit(function)
    return compiled


def rate_table(n: int) -> tuple[Array, Array]:
    """An alias table for the flex-EA's frequencies with rate 1 active."""
    weights = np.arange(1, n + 1) ** -1.5
    heights = n * flexea.frequencies(weights / (2 * weights.sum()), [1])
    alias = np.arange(n)
    short, tall = list(np.flatnonzero(heights < 1)), list(np.flatnonzero(heights >= 1))
    while short and tall:
        column, donor = short.pop(), tall.pop()
        alias[column] = donor
        heights[donor] -= 1 - heights[column]
        (short if heights[donor] < 1 else tall).append(donor)
    return heights, alias


@jit
def numba_random(state: Any) -> tuple[Any, float]:
    """Numba's own generator, which is faster for floats than through `randint`."""
    return state, np.random.random()


@jit
def inline_random(state: Any) -> tuple[Any, float]:
    """SplitMix64, written out by hand, for the baseline's best case."""
    state += np.uint64(0x9E3779B97F4A7C15)
    z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, float(np.int64(z >> np.uint64(11))) * 2.0**-53


@jit
def _seed(seed: int) -> None:
    np.random.seed(seed)


def numba_loop(
    n: int, judge: Callable[..., Any], random: Callable[..., Any] = numba_random
) -> Callable[[int], None]:
    """The careful Numba loop: an alias table for the rate, and a partial shuffle for the flips.

    `judge(x, flips, ones)` gives the fitness of `x` with `flips` applied, which has `ones`
    ones. The loop returned takes a budget.
    """

    @jit
    def loop(heights: Array, alias: Array, x: Array, budget: int, state: Any) -> None:
        order = np.arange(n, dtype=np.uint32)
        ones = x.sum()
        best = judge(x, order[:0], ones)
        for _ in range(1, budget):
            state, u = random(state)
            column = int(u * n)
            rate = 1 + (column if u * n - column < heights[column] else alias[column])
            offspring = ones
            for i in range(rate):
                state, u = random(state)
                j = np.uint32(i + int(u * (n - i)))
                order[i], order[j] = order[j], order[i]
                offspring += 1 - 2 * x[order[i]]
            value = judge(x, order[:rate], offspring)
            if value >= best:
                best, ones = value, offspring
                for i in range(rate):
                    x[order[i]] ^= 1

    heights, alias = rate_table(n)

    def run(budget: int) -> None:
        _seed(1)
        x = np.random.default_rng(1).integers(0, 2, n, dtype=np.int8)
        loop(heights, alias, x, budget, np.uint64(1))

    return run


def jump_judge(n: int, k: int) -> Callable[..., Any]:
    return jit(lambda x, flips, ones: k + ones if ones <= n - k or ones == n else n - ones)


def numpy_loop(fitness: Callable[[Array], Any], n: int, budget: int, seed: int = 1) -> None:
    """The (1+1) EA in NumPy."""
    random = np.random.default_rng(seed)
    x = random.integers(0, 2, n)
    best = fitness(x)
    for _ in range(budget - 1):
        y = x ^ (random.random(n) < 1 / n)
        value = fitness(y)
        if value >= best:
            x, best = y, value


def bare_loop(fitness: Callable[[Array], Any], x: Array, count: int) -> None:
    for _ in range(count):
        fitness(x)
