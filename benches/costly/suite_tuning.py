"""The sixteen kinds of problem that GuidedFlexEA was tuned on. All are maximised."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from sklearn import datasets
from sklearn.preprocessing import PolynomialFeatures, scale

from benches.common.arrays import Array
from benches.common.instances import public_instance

Function = Callable[[Array], Any]
# The function of an integer array, its n, and the least and the most ones, if limited.
Task = tuple[Function, int, tuple[int, int] | None]


def _formula(name: str, rng: Generator) -> Task:
    """The benchmark of Oh et al. (2019), with standardised weights.

    A mask hides that the optimum is all zeros.
    """
    lines = public_instance(f"scarce/{name}").read_text().splitlines()
    rows = [[int(word) for word in line.split()[:-1]] for line in lines if line[:1].isdigit()]
    weights = scale(np.array([row[0] for row in rows], float))
    literals = np.array([(row[1:] * 2)[:2] for row in rows])
    variables, wanted = abs(literals) - 1, literals > 0
    mask = rng.integers(0, 2, variables.max() + 1)
    return lambda x: weights @ ((x ^ mask)[variables] == wanted).any(1), len(mask), None


def max_sat_28(rng: Generator) -> Task:
    return _formula("maxcut-johnson8-2-4.clq.wcnf", rng)


def max_sat_43(rng: Generator) -> Task:
    return _formula("maxcut-hamming8-2.clq.wcnf", rng)


def max_sat_60(rng: Generator) -> Task:
    return _formula("frb-frb10-6-4.wcnf", rng)


def contamination(rng: Generator, n: int = 25, samples: int = 100) -> Task:
    """Where to pay for cleaning in a food chain (Hu et al. 2010)."""
    start = rng.beta(1, 30, samples)
    spread, cleaning = rng.beta(1, 17 / 3, (n, samples)), rng.beta(1, 3 / 7, (n, samples))

    def f(x: Array) -> Any:
        level, safe = start, 0.0
        for i in range(n):
            level = level * (1 - cleaning[i]) if x[i] else level + spread[i] * (1 - level)
            safe += np.count_nonzero(level < 0.1) / samples
        return safe - 0.6 * x.sum()

    return f, n, None


def _regression(table: Array, y: Array, rng: Generator, ridge: float) -> Task:
    """Minus the leave-one-out error of a ridge regression."""
    table, y = scale(table)[:, rng.permutation(table.shape[1])], scale(y)

    def f(x: Array) -> Any:
        chosen = table[:, x == 1]
        if chosen.shape[1] > len(y):
            kernel = chosen @ chosen.T
            hat = np.linalg.solve(kernel + ridge * np.eye(len(y)), kernel)
            fit, leverage = hat @ y, np.diag(hat)
        else:
            solved = np.linalg.solve(chosen.T @ chosen + ridge * np.eye(chosen.shape[1]), chosen.T)
            fit, leverage = chosen @ (solved @ y), (chosen * solved.T).sum(1)
        return -np.mean(((y - fit) / (1 - leverage)) ** 2)

    return f, table.shape[1], None


def diabetes_terms(rng: Generator) -> Task:
    table, y = datasets.load_diabetes(return_X_y=True)
    rows = rng.choice(len(y), 150, replace=False)
    return _regression(
        PolynomialFeatures(2, include_bias=False).fit_transform(scale(table))[rows], y[rows], rng, 1
    )


def wide_table(rng: Generator, n: int = 500, rows: int = 80) -> Task:
    """More columns than evaluations, and few that matter."""
    table = rng.normal(size=(rows, n))
    f, n, _ = _regression(
        table, table[:, :8] @ rng.uniform(0.5, 1.5, 8) + rng.normal(size=rows), rng, 3
    )
    return f, n, (1, 30)


def _neighbours(table: Array, y: Array, rng: Generator, rows: int) -> tuple[Function, int]:
    """The leave-one-out accuracy of the nearest neighbour, less a little per column."""
    kept = rng.choice(len(y), rows, replace=False)
    table, y = scale(table[kept] + 1e-6 * rng.normal(size=table[kept].shape)), y[kept]

    def f(x: Array) -> Any:
        chosen = table[:, x == 1]
        distances = (chosen**2).sum(1) - 2 * chosen @ chosen.T
        np.fill_diagonal(distances, np.inf)
        return np.mean(y[distances.argmin(1)] == y) - 0.02 * x.mean()

    return f, table.shape[1]


def digit_pixels(rng: Generator) -> Task:
    table, y = datasets.load_digits(return_X_y=True)
    return *_neighbours(table, y, rng, 200), (1, 12)


def cancer_among_noise(rng: Generator) -> Task:
    table, y = datasets.load_breast_cancer(return_X_y=True)
    table = np.column_stack([table, rng.normal(size=(len(y), 70))])
    return *_neighbours(table[:, rng.permutation(100)], y, rng, 160), None


def ensemble(rng: Generator, n: int = 80, cases: int = 300) -> Task:
    """Which models to average, when their errors are related."""
    errors = (
        rng.normal(size=(n, 10)) @ rng.normal(size=(10, cases)) * 0.3 + rng.normal(size=cases) * 0.5
    )
    errors += rng.lognormal(0, 0.5, (n, 1)) * rng.normal(size=(n, cases))
    return lambda x: -np.mean((x @ errors / x.sum()) ** 2), n, (1, n)


def flags(rng: Generator, n: int = 150) -> Task:
    """Settings of a program: few matter, some only together, and some pairs make it crash."""
    mask, active = rng.integers(0, 2, n), rng.choice(n, 24, replace=False)
    alone, together = rng.laplace(0, 0.05, 24), rng.normal(0, 0.08, 20)
    groups, crashes = active[rng.integers(0, 24, (20, 3))], rng.integers(0, n, (2, 2))
    groups[:14, 2] = groups[:14, 1]

    def f(x: Array) -> Any:
        on = x ^ mask
        if on[crashes].all(1).any():
            return -1000.0
        return -10 * np.exp(alone @ on[active] + together @ on[groups].all(1))

    return f, n, None


def sensors(rng: Generator, n: int = 120) -> Task:
    """The variance that ten thermometers explain."""
    points = rng.random((n, 2))
    covariance = np.exp(-(((points[:, None] - points) / 0.25) ** 2).sum(2))

    def f(x: Array) -> Any:
        rows = covariance[x == 1]
        return (rows * np.linalg.solve(rows[:, x == 1] + 0.05 * np.eye(len(rows)), rows)).sum()

    return f, n, (10, 10)


def wind_farm(rng: Generator, side: int = 9) -> Task:
    """Turbines on a grid, with Jensen's wakes from eight directions."""
    n, angles, shares = (
        side * side,
        np.arange(8) * np.pi / 4 + rng.random(),
        rng.dirichlet(np.ones(8)),
    )
    cells = np.stack(np.divmod(rng.permutation(n), side), 1) * 200.0
    east, north = (cells[:, None] - cells).transpose(2, 0, 1)
    cos, sin = np.cos(angles)[:, None, None], np.sin(angles)[:, None, None]
    along, across = east * cos + north * sin, abs(north * cos - east * sin)
    radius = 28 + 0.094 * abs(along)
    wakes = ((along > 0) & (across < radius + 20)) * (0.65 * (28 / radius) ** 2) ** 2
    return lambda x: shares @ (1 - np.sqrt(wakes @ x)) ** 3 @ x - 0.62 * x.sum(), n, None


def antenna(rng: Generator, n: int = 60) -> Task:
    """Thin a symmetric array for the lowest side lobe, in decibels."""
    pattern = np.cos(np.pi * np.linspace(1.4 / n, 1, 400)[:, None] * (rng.permutation(n) + 0.5))
    return lambda x: -20 * np.log10(abs(pattern @ x).max() / x.sum()), n, (1, n)


def warehouses(rng: Generator, n: int = 100, customers: int = 150) -> Task:
    distances = np.linalg.norm(rng.random((n, 1, 2)) - rng.random((customers, 2)), axis=2)
    rents = rng.uniform(0.6, 1.4, n)
    return lambda x: -(rents @ x) - distances[x == 1].min(0).sum(), n, (1, n)


def projects(rng: Generator, n: int = 60) -> Task:
    """Projects with synergies under two budgets. What is over budget ranks below all else."""
    costs, gains = rng.integers(5, 100, (2, n)), np.diag(rng.uniform(10, 100, n))
    gains += np.triu(rng.normal(0, 30, (n, n)) * (rng.random((n, n)) < 0.05), 1)

    def f(x: Array) -> Any:
        excess = np.maximum(0, costs @ x - 0.4 * costs.sum(1)).sum()
        return -excess if excess else x @ gains @ x

    return f, n, None


def coating(rng: Generator, n: int = 50) -> Task:
    """Thin layers of two materials that reflect one band of light and pass another."""
    order, waves = rng.permutation(n), np.linspace(400, 800, 24)
    wanted = abs(waves - rng.uniform(500, 700)) < 60
    indices = np.array([1.45, 2.3])
    phases = 2 * np.pi * 25 * indices[:, None] / waves
    cos, sin = np.cos(phases), 1j * np.sin(phases)

    def f(x: Array) -> Any:
        b, c = np.ones(len(waves), complex), np.full(len(waves), 1.5 + 0j)
        for k in x[order]:
            b, c = cos[k] * b + sin[k] * c / indices[k], sin[k] * indices[k] * b + cos[k] * c
        return -np.mean((abs((b - c) / (b + c)) ** 2 - wanted) ** 2)

    return f, n, None


KINDS: list[Callable[[Generator], Task]] = [
    max_sat_28,
    max_sat_43,
    max_sat_60,
    contamination,
    diabetes_terms,
    wide_table,
    digit_pixels,
    cancer_among_noise,
    ensemble,
    flags,
    sensors,
    wind_farm,
    antenna,
    warehouses,
    projects,
    coating,
]
SMALL: list[Callable[[Generator], Task]] = [max_sat_28, max_sat_43, contamination]
