"""Six kinds of problem that are only for judging: never tune on them. All are maximised."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benches.common.arrays import Array

from .arena_tuning import Task, random_edges


def bisection(rng: Generator, n: int = 120) -> Task:
    """Halve a network of nearby points across few links. Unequal halves are fined."""
    points = rng.random((n, 2))
    u, v = np.nonzero(np.triu(np.linalg.norm(points[:, None] - points, axis=2) < 0.17, 1))

    def f(x: Array) -> float:
        cut = 0
        for e in range(len(u)):
            cut += x[u[e]] ^ x[v[e]]
        return float(-cut - 0.05 * (2 * x.sum() - n) ** 2)

    return f, n


def colouring(rng: Generator, vertices: int = 60) -> Task:
    """Give each vertex one of four colours, in two bits, so that few neighbours are alike."""
    u, v = random_edges(rng, vertices, 5 * vertices)
    low, high = rng.permutation(2 * vertices).reshape(2, vertices)

    def f(x: Array) -> float:
        colours, clashes = x[low] + 2 * x[high], 0
        for e in range(len(u)):
            clashes += colours[u[e]] == colours[v[e]]
        return -float(clashes)

    return f, 2 * vertices


def tomography(rng: Generator, side: int = 11) -> Task:
    """Recover a picture from its sums along rows, columns and both diagonals."""
    n = side * side
    row, column = np.divmod(rng.permutation(n), side)
    rays = np.stack([row, side + column, 2 * side + row + column, 5 * side + row - column], axis=1)
    sums = np.bincount(rays[rng.random(n) < 0.4].ravel(), minlength=6 * side)

    def f(x: Array) -> float:
        errors = sums.copy()
        for i in range(n):
            for direction in range(4):
                errors[rays[i, direction]] -= x[i]
        return -float(np.abs(errors).sum())

    return f, n


def perceptron(rng: Generator, n: int = 61, examples: int = 150) -> Task:
    """Choose weights of +1 and -1 that label the most examples as a hidden teacher does."""
    inputs = rng.choice([-1, 1], (examples, n))
    signed = (inputs * np.sign(inputs @ rng.choice([-1, 1], n))[:, None]).T.astype(np.int8, "C")
    totals = signed.sum(axis=0, dtype=np.int16)

    def f(x: Array) -> float:
        margins = -totals
        for i in range(n):
            if x[i]:
                for example in range(examples):
                    margins[example] += 2 * signed[i, example]
        return float((margins > 0).sum())

    return f, n


def orders(rng: Generator, n: int = 100) -> Task:
    """Accept orders for one machine, which works by due date. Each late hour is fined."""
    hours, fines = rng.integers(1, 51, n), rng.integers(1, 6, n)
    prices = 2 * hours + rng.integers(0, 40, n)
    due = hours + rng.integers(0, hours.sum() // 2, n)
    sequence = np.argsort(due, kind="stable")

    def f(x: Array) -> float:
        clock = profit = 0
        for i in sequence:
            if x[i]:
                clock += hours[i]
                profit += prices[i] - fines[i] * max(0, clock - due[i])
        return float(profit)

    return f, n


def calibration(rng: Generator, settings: int = 12, bits: int = 6, readings: int = 30) -> Task:
    """Fit integer settings, each in plain binary, to noisy linear readings."""
    design = rng.normal(size=(readings, settings))
    observed = design @ rng.integers(0, 2**bits, settings) + 3 * rng.normal(size=readings)

    def f(x: Array) -> float:
        errors = observed.copy()
        for setting in range(settings):
            level = 0
            for bit in range(bits):
                level = 2 * level + x[setting * bits + bit]
            for reading in range(readings):
                errors[reading] -= level * design[reading, setting]
        return -float(np.sqrt((errors**2).mean()))

    return f, settings * bits


KINDS: list[Callable[[Generator], Task]] = [
    bisection,
    colouring,
    tomography,
    perceptron,
    orders,
    calibration,
]
