"""The sixteen kinds of problem on which IteratedFlexEA was tuned. All are maximised."""

from collections.abc import Callable

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator

from benches.common.arrays import Array

# A function that Numba can compile, and its number of bits.
Task = tuple[Callable[[Array], float], int]


def linear(rng: Generator, n: int = 300) -> Task:
    weights = rng.normal(size=n)

    def f(x: Array) -> float:
        total = 0.0
        for i in range(n):
            total += weights[i] * x[i]
        return total

    return f, n


def leading(rng: Generator, n: int = 100) -> Task:
    order, goal = rng.permutation(n), rng.integers(0, 2, n)

    def f(x: Array) -> float:
        for i in range(n):
            if x[order[i]] != goal[i]:
                return float(i)
        return float(n)

    return f, n


def _pairs(n: int, u: Array, v: Array, weights: Array, same: bool) -> Task:
    """Sums the weights of the pairs that are both 1 if `same`, or else of those that differ."""

    def f(x: Array) -> float:
        total = 0
        for e in range(len(u)):
            total += weights[e] * ((x[u[e]] & x[v[e]]) if same else (x[u[e]] ^ x[v[e]]))
        return float(total)

    return f, n


def random_edges(rng: Generator, n: int, m: int) -> tuple[Array, Array]:
    u, v = np.triu_indices(n, 1)
    chosen = rng.choice(len(u), m, replace=False)
    return u[chosen].astype(np.uint32), v[chosen].astype(np.uint32)


def max_cut(rng: Generator, n: int = 200) -> Task:
    return _pairs(n, *random_edges(rng, n, 4 * n), np.ones(4 * n, np.int32), False)


def spin_glass(rng: Generator, side: int = 14) -> Task:
    cells = rng.permutation(side * side).reshape(side, side).astype(np.uint32)
    u = np.concatenate([cells.ravel(), cells.ravel()])
    v = np.concatenate([np.roll(cells, 1, 0).ravel(), np.roll(cells, 1, 1).ravel()])
    return _pairs(side * side, u, v, rng.integers(-100, 101, len(u)), False)


def qubo(rng: Generator, n: int = 150) -> Task:
    u, v = (
        np.concatenate([ends, np.arange(n, dtype=np.uint32)])
        for ends in random_edges(rng, n, 7 * n)
    )
    return _pairs(n, u, v, rng.integers(-100, 101, len(u)), True)


def independent_set(rng: Generator, n: int = 150) -> Task:
    u, v = (
        np.concatenate([ends, np.arange(n, dtype=np.uint32)])
        for ends in random_edges(rng, n, 5 * n)
    )
    return _pairs(n, u, v, np.where(u == v, rng.integers(10, 30, len(u)), -10_000), True)


def _tables(n: int, scopes: Array, tables: Array) -> Task:
    """Sums an entry of each table, chosen by the bits in its scope."""
    scopes = scopes.astype(np.uint32)
    count, width = scopes.shape

    def f(x: Array) -> float:
        total = 0.0
        for t in range(count):
            index = 0
            for j in range(width):
                index = 2 * index + x[scopes[t, j]]
            total += tables[t, index]
        return total

    return f, n


def nk_landscape(rng: Generator, n: int = 100, k: int = 4) -> Task:
    scopes = np.array([[i, *rng.choice(np.delete(np.arange(n), i), k, False)] for i in range(n)])
    return _tables(n, scopes, rng.random((n, 2 ** (k + 1))))


def max_sat(rng: Generator, n: int = 150) -> Task:
    m = 5 * n
    tables = np.ones((m, 8))
    tables[np.arange(m), rng.integers(0, 8, m)] = 0
    return _tables(n, np.array([rng.choice(n, 3, False) for _ in range(m)]), tables)


def traps(rng: Generator, n: int = 60, k: int = 4) -> Task:
    tables = np.empty((n // k, 2**k))
    for table in tables:
        goal = int(rng.integers(2**k))
        ones = np.array([(i ^ goal).bit_count() for i in range(2**k)])
        table[:] = np.where(ones == k, k, k - 1 - ones)
    return _tables(n, rng.permutation(n).reshape(-1, k), tables)


def autocorrelation(rng: Generator, n: int = 48) -> Task:
    order = rng.permutation(n)

    def f(x: Array) -> float:
        signs = (2 * x[order] - 1).astype(np.int32)
        energy = 0
        for shift in range(1, n):
            c = 0
            for i in range(n - shift):
                c += signs[i] * signs[i + shift]
            energy += c * c
        return -float(energy)

    return f, n


def _packing(values: Array, sizes: Array, capacities: Array) -> Task:
    m, n = sizes.shape

    def f(x: Array) -> float:
        excess = 0
        for j in range(m):
            load = 0
            for i in range(n):
                load += sizes[j, i] * x[i]
            excess += max(0, load - capacities[j])
        value = 0
        for i in range(n):
            value += values[i] * x[i]
        return float(-excess if excess else value)

    return f, n


def knapsack(rng: Generator, n: int = 200) -> Task:
    sizes = rng.integers(1, 1001, (1, n))
    values = np.maximum(1, sizes[0] + rng.integers(-100, 101, n))
    return _packing(values, sizes, sizes.sum(1) // 4)


def multi_knapsack(rng: Generator, n: int = 100) -> Task:
    sizes = rng.integers(1, 1001, (5, n))
    return _packing(sizes.sum(0) // 5 + rng.integers(0, 500, n), sizes, sizes.sum(1) // 4)


def _covers(rng: Generator, n: int, elements: int, density: float) -> Callable[[Array], int]:
    member = rng.random((n, elements)) < density
    member[rng.integers(0, n, elements), np.arange(elements)] = True
    starts = np.concatenate([[0], np.cumsum(member.sum(1))])
    items = np.nonzero(member)[1]

    def covered(x: Array) -> int:
        seen = np.zeros(elements, np.uint8)
        for i in range(n):
            if x[i]:
                for j in range(starts[i], starts[i + 1]):
                    seen[items[j]] = 1
        return int(seen.sum())

    register_jitable(covered)
    return covered


def sensors(rng: Generator, n: int = 200, most: int = 15) -> Task:
    covered = _covers(rng, n, 500, 0.06)

    def f(x: Array) -> float:
        count = x.sum()
        return float(most - count) if count > most else float(covered(x))

    return f, n


def set_cover(rng: Generator, n: int = 300, elements: int = 100) -> Task:
    covered, costs = _covers(rng, n, elements, 0.04), rng.integers(10, 101, n)

    def f(x: Array) -> float:
        cost = 0
        for i in range(n):
            cost += costs[i] * x[i]
        return -float(cost) - 1e5 * (elements - covered(x))

    return f, n


def facilities(rng: Generator, n: int = 100, customers: int = 100) -> Task:
    sites, homes = rng.random((n, 1, 2)), rng.random((1, customers, 2))
    distances, rents = np.linalg.norm(sites - homes, axis=2), rng.uniform(0.5, 1.0, n)

    def f(x: Array) -> float:
        nearest, rent = np.full(customers, 10.0), 0.0
        for i in range(n):
            if x[i]:
                rent += rents[i]
                for j in range(customers):
                    nearest[j] = min(nearest[j], distances[i, j])
        return float(-rent - nearest.sum())

    return f, n


def features(rng: Generator, n: int = 60, rows: int = 120) -> Task:
    table = rng.normal(size=(rows, 12)) @ rng.normal(size=(12, n)) + rng.normal(size=(rows, n))
    y = table[:, rng.choice(n, 10, False)] @ rng.normal(size=10) + 2 * rng.normal(size=rows)
    both = np.column_stack([table, y])
    gram = both.T @ both

    def f(x: Array) -> float:
        chosen = np.append(np.nonzero(x)[0], n)
        k = len(chosen)
        low = np.zeros((k, k))
        for i in range(k):
            for j in range(i + 1):
                rest = gram[chosen[i], chosen[j]]
                for t in range(j):
                    rest -= low[i, t] * low[j, t]
                low[i, j] = np.sqrt(rest) if i == j else rest / low[j, j]
        return float(-2 * rows * np.log(low[k - 1, k - 1]) - np.log(rows) * k)

    return f, n


KINDS: list[Callable[[Generator], Task]] = [
    linear,
    leading,
    max_cut,
    spin_glass,
    qubo,
    independent_set,
    nk_landscape,
    max_sat,
    traps,
    autocorrelation,
    knapsack,
    multi_knapsack,
    sensors,
    set_cover,
    facilities,
    features,
]
