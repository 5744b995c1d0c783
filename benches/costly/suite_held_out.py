"""Six kinds of problem that are only for judging: never tune on them. All are maximised."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from benches.common.arrays import Array

from .suite_tuning import Task


def heat_sink(rng: Generator, side: int = 7) -> Task:
    """Which links of a heated grid to make of copper, so that its hottest point stays cool."""
    cells = np.arange(side * side).reshape(side, side)
    starts = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    ends = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
    links = rng.permutation(np.eye(cells.size)[starts] - np.eye(cells.size)[ends])
    links = np.delete(links, rng.integers(side), axis=1)  # This cell is kept cold.
    heat = rng.exponential(size=cells.size - 1)

    def f(x: Array) -> Any:
        return -np.linalg.solve(links.T * (1 + 9 * x) @ links, heat).max()

    return f, len(links), (0, 24)


def vaccination(rng: Generator, n: int = 220, doses: int = 20) -> Task:
    """Whom to vaccinate, in a network of villages, for the fewest expected infections."""
    village, sociability = rng.integers(0, 8, n), rng.lognormal(0, 0.6, n)
    chance = np.where(village[:, None] == village, 0.1, 0.002) * np.outer(sociability, sociability)
    met = np.triu(rng.random((n, n)) < chance, 1)
    contacts, imported = 0.3 * (met | met.T), rng.exponential(0.005, n)

    def f(x: Array) -> Any:
        infected = np.zeros(n)
        for _ in range(8):
            infected = (1 - x) * (1 - np.exp(-imported - contacts @ infected))
        return -infected.sum()

    return f, n, (doses, doses)


def pump_schedule(rng: Generator, periods: int = 48) -> Task:
    """When two pumps fill a tank, paying for power, for each start and for a level out of range."""
    order, day = rng.permutation(2 * periods), 2 * np.pi * np.arange(periods) / periods
    demand = 1.1 + 0.6 * np.sin(2 * day + rng.uniform(0, 6)) + rng.normal(0, 0.1, periods)
    tariff = 1 + 0.6 * np.sin(day + rng.uniform(0, 6))

    def f(x: Array) -> Any:
        small, large = on = x[order].reshape(2, periods)
        level = np.cumsum(small + 1.8 * large - 0.4 * small * large - demand)
        outside = np.maximum(0, abs(level) - 5).mean() + max(0, -level[-1])
        starts = np.count_nonzero(np.diff(on) > 0)
        return -tariff @ (small + 1.6 * large) - 0.5 * starts - 3 * outside

    return f, 2 * periods, None


def pruning(rng: Generator, width: int = 48, layers: int = 3) -> Task:
    """Which units of a deep network to drop, so that its predictions change little."""
    inputs, n = rng.normal(size=(40, width)), width * layers
    weights = rng.normal(0, width**-0.5, (layers, width, width))
    weights *= rng.lognormal(0, 0.7, (layers, 1, width))
    head, order = rng.normal(0, width**-0.5, (width, 5)), rng.permutation(n)

    def log_probabilities(x: Array) -> Any:
        signal = inputs
        for layer, kept in zip(weights, x[order].reshape(layers, width), strict=True):
            signal = np.maximum(0, signal @ layer) * kept
        logits = signal @ head
        return logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)

    whole = log_probabilities(np.ones(n, int))
    return lambda x: np.sum(np.exp(whole) * (log_probabilities(x) - whole)), n, (0, n // 2)


def offloading(rng: Generator, n: int = 70) -> Task:
    """On which of two processors each step of a program runs, for the earliest finish."""
    needs: list[list[int]] = [
        rng.integers(max(0, i - 12), i, 2).tolist() if i else [] for i in range(n)
    ]
    durations = (rng.lognormal(0, 0.6, (n, 1)) * rng.lognormal(0, 0.6, (n, 2))).tolist()
    transfers, order = rng.exponential(1, n).tolist(), rng.permutation(n)

    def f(x: Array) -> Any:
        places, free = x[order].tolist(), [0.0, 0.0]
        done: list[float] = []
        for place, earlier, duration in zip(places, needs, durations, strict=True):
            arrivals = (done[j] + transfers[j] * (places[j] != place) for j in earlier)
            free[place] = max([free[place], *arrivals]) + duration[place]
            done.append(free[place])
        return -max(free)

    return f, n, None


def reaction_rates(rng: Generator, species: int = 6) -> Task:
    """The rates of a chain of reversible reactions, four Gray-coded bits each, to fit its data."""
    count = 2 * (species - 1)
    order, mask = rng.permutation(4 * count), rng.integers(0, 2, 4 * count)

    def concentrations(levels: Array) -> Array:
        forward, backward = 0.01 * 1.3 ** levels.reshape(2, -1)
        flows = np.diag(forward, -1) + np.diag(backward / 2, 1)
        step, course = np.eye(species) + flows - np.diag(flows.sum(0)), []
        for _ in range(7):
            step = step @ step
            course.append(step[:, 0])
        return np.array(course)

    measured = concentrations(rng.uniform(3, 15, count)) + rng.normal(0, 0.01, (7, species))

    def f(x: Array) -> Any:
        digits = (x ^ mask)[order].reshape(count, 4).cumsum(1) % 2
        return -np.linalg.norm(concentrations(digits @ [8, 4, 2, 1]) - measured)

    return f, 4 * count, None


KINDS: list[Callable[[Generator], Task]] = [
    heat_sink,
    vaccination,
    pump_schedule,
    pruning,
    offloading,
    reaction_rates,
]
SMALL: list[Callable[[Generator], Task]] = [reaction_rates]
