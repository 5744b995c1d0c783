"""Problems of choices and levels. Never tune an algorithm on these."""

import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from sklearn import datasets, exceptions, feature_selection, preprocessing, svm

from benches.common.arrays import Array

from .task import Task, choice, levels


def pest_control(rng: Generator, stations: int = 25, samples: int = 100) -> Task:
    """No pesticide or one of four at each station, with the constants of Oh et al. (2019).

    The cost is the price plus the expected number of stations that are over a tenth infested.
    Each station lists its choices in its own order, so that equal numbers are no shortcut.
    """
    price, discount = np.array([0, 1, 0.8, 0.7, 0.5]), np.array([0, 0.2, 0.3, 0.3, 0])
    weakness, tolerance = np.array([7, 2, 3, 3, 5]) / 7, np.array([0, 1, 2.5, 2, 0.5]) / 7
    start, spread = rng.beta(1, 30, samples), rng.beta(1, 17 / 3, (stations, samples))
    log_uniform = np.log(rng.random((stations, samples)))
    listed = rng.permuted(np.tile(np.arange(5), (stations, 1)), axis=1)
    station = np.arange(stations)

    def cost(x: Array) -> float:
        used = listed[station, x]
        uses = np.cumsum(used[:, None] == np.arange(5), axis=0)
        beta = weakness[used] + tolerance[used] * (uses[station, used] - 1) / stations
        # The share killed follows Beta(1, beta), so a power of a uniform number survives.
        survivors, untreated = np.exp(log_uniform / beta[:, None]), used[:, None] == 0
        factor, added = np.where(untreated, 1 - spread, survivors), untreated * spread
        infested = [start]
        for i in range(stations - 1):
            infested.append(infested[-1] * factor[i] + added[i])
        paid = (price * (1 - discount * uses[-1] / stations)) @ uses[-1]
        return float(paid + np.count_nonzero(np.array(infested) > 0.1) / samples)

    return Task(cost, [choice(5)] * stations)


def side_chains(rng: Generator, residues: int = 24) -> Task:
    """A rotamer for each residue of a protein's core, for the least Lennard-Jones energy."""
    sizes = rng.choice([3, 9, 18], residues)
    backbone = 4.5 * np.array(list(np.ndindex(2, 3, 4))) + rng.normal(0, 0.4, (residues, 3))
    owner, first = np.repeat(np.arange(residues), sizes), np.cumsum(sizes) - sizes
    directions = rng.normal(size=(len(owner), 3))
    tips = backbone[owner] + 2.2 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    distances = np.linalg.norm(tips[:, None] - tips, axis=2) + np.eye(len(owner))
    closeness = (3.8 / distances) ** 6
    energy = np.minimum(closeness**2 - 2 * closeness, 5) / 2
    np.fill_diagonal(energy, rng.exponential(0.5, len(owner)))

    def cost(x: Array) -> float:
        return float(energy[first + x][:, first + x].sum())

    return Task(cost, [choice(int(size)) for size in sizes])


def pipe_sizes(rng: Generator, pipes: int = 30) -> Task:
    """Diameters in a branched water network: their price, and a fine for low pressure."""
    diameters = np.array([80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 700]) / 1000
    on_path = np.eye(pipes)
    for node in range(1, pipes):
        on_path[node] += on_path[rng.integers(max(0, node - 6), node)]
    lengths, flows = rng.uniform(200, 1200, pipes), rng.uniform(0.003, 0.02, pipes) @ on_path
    spare_head = rng.uniform(15, 40, pipes)
    resistance = 10.67 * lengths * (flows / 130) ** 1.852  # Hazen-Williams.

    def cost(x: Array) -> float:
        shortfall = np.maximum(on_path @ (resistance / diameters[x] ** 4.87) - spare_head, 0)
        return float(1.1 * lengths @ diameters[x] ** 1.5 + 100 * np.sqrt(shortfall).sum())

    return Task(cost, [levels(len(diameters))] * pipes)


def stock_levels(rng: Generator, parts: int = 14, products: int = 10, weeks: int = 150) -> Task:
    """Stocks of shared components. A product sells as far as its scarcest component allows."""
    needs = rng.integers(1, 4, (products, parts)) * (rng.random((products, parts)) < 0.25)
    needs[rng.integers(products, size=parts), np.arange(parts)] += 1
    needs[np.arange(products), rng.integers(parts, size=products)] += 1
    orders = rng.gamma(4, rng.uniform(10, 60, products), (weeks, products))
    wanted, holding = (orders @ needs).T, rng.uniform(0.02, 0.3, parts)
    revenue = (orders * (needs @ holding) * rng.uniform(2, 6, products)).T / weeks
    product, component = np.nonzero(needs)
    first = np.searchsorted(product, np.arange(products))

    def cost(x: Array) -> float:
        served = np.minimum.reduceat(np.minimum(x[:, None] / wanted, 1)[component], first)
        return float(holding @ x + (revenue * (1 - served)).sum())

    return Task(cost, [levels(4000)] * parts)


def equaliser(rng: Generator, bands: int = 5) -> Task:
    """Each band's kind, frequency, gain and width, to flatten a room's response, in decibels."""
    octaves, kinds = np.linspace(0, 10, 120), 4
    room = rng.normal(0, 0.6) * (octaves - 5)
    for centre, gain, width in rng.uniform([0.5, -9, 0.2], [9.5, 9, 1], (9, 3)):
        room += gain * np.exp(-(((octaves - centre) / width) ** 2))
    widths, band = np.geomspace(0.1, 3, 16), np.arange(bands)

    def cost(x: Array) -> float:
        kind, frequency, gain, width = x.reshape(4, bands)
        offset = (octaves - frequency[:, None] / 200) / widths[width, None]
        shelf, squared = (1 + np.tanh(offset)) / 2, offset**2
        shapes = np.array([1 - shelf, shelf, 1 / (1 + squared**2), 1 / (1 + squared)])
        return float(np.sqrt(np.mean((room + (gain / 2 - 12) @ shapes[kind, band]) ** 2)))

    each = [choice(kinds), levels(2000), levels(49), levels(len(widths))]
    return Task(cost, [part for part in each for _ in band])


def task_placement(rng: Generator, tasks: int = 24, cores: int = 6) -> Task:
    """A core for each of some dependent tasks and a clock for each core: delay times energy."""
    work = rng.lognormal(0, 0.6, (tasks, 1)) * rng.lognormal(0, 0.4, (tasks, cores))
    inputs = [
        [(int(j), rng.exponential(0.4)) for j in rng.permutation(i)[:2]] for i in range(tasks)
    ]
    clocks, power = np.linspace(0.4, 2, 9), rng.uniform(0.3, 3, cores)

    def cost(x: Array) -> float:
        core, clock = x[:tasks], clocks[x[tasks:]]
        durations = work[np.arange(tasks), core] / clock[core]
        placed, free = core.tolist(), [0.0] * cores
        ends: list[float] = []
        for here, duration, sources in zip(placed, durations.tolist(), inputs, strict=True):
            arrivals = [ends[j] + transfer * (placed[j] != here) for j, transfer in sources]
            free[here] = max([free[here], *arrivals]) + duration
            ends.append(free[here])
        return float(max(ends) * (durations @ (power * clock**3)[core] + 4 * max(ends)))

    return Task(cost, [choice(cores)] * tasks + [levels(len(clocks))] * cores)


def redundancy(rng: Generator, stages: int = 14, makes: int = 4) -> Task:
    """The make and number of parallel units in each stage: % risk, and fines for price and mass."""
    failure = rng.uniform(0.03, 0.3, (stages, makes))
    prices = -np.log(failure) * rng.uniform(0.5, 2, failure.shape)
    loads = np.array([prices, rng.uniform(2, 9, failure.shape)])
    limits, stage = 2.4 * stages * loads.mean(axis=(1, 2)), np.arange(stages)

    def cost(x: Array) -> float:
        make, units = x[:stages], x[stages:] + 1
        excess = np.maximum(loads[:, stage, make] @ units / limits - 1, 0)
        return float(100 * (1 - np.prod(1 - failure[stage, make] ** units) + excess.sum()))

    return Task(cost, [choice(makes)] * stages + [levels(8)] * stages)


def svr_tuning(rng: Generator) -> Task:
    """scikit-learn's SVR on its diabetes data: the root mean square error on half of the rows."""
    table, y = datasets.load_diabetes(return_X_y=True, scaled=False)
    train, test = np.split(rng.permutation(len(y)), 2)
    ranking = np.argsort(-feature_selection.f_regression(table[train], y[train])[0])
    scalers = [
        preprocessing.MaxAbsScaler(),
        preprocessing.StandardScaler(),
        preprocessing.MinMaxScaler(),
        preprocessing.QuantileTransformer(n_quantiles=50),
        preprocessing.RobustScaler(),
    ]
    scaled = [scaler.fit(table[train]).transform(table)[:, ranking] for scaler in scalers]
    settings: dict[str, Array] = {
        "kernel": np.array(["sigmoid", "poly", "linear", "rbf"]),
        "C": np.geomspace(0.01, 10_000, 1000),
        "gamma": np.geomspace(0.0001, 10, 1000),
        "epsilon": np.geomspace(0.1, 100, 31),
        "coef0": np.linspace(-1, 2, 13),
        "degree": np.arange(2, 6),
    }

    @cache
    def error(scaler: int, columns: int, *positions: int) -> float:
        chosen = {name: settings[name][i] for name, i in zip(settings, positions, strict=True)}
        model, rows = svm.SVR(max_iter=2000, **chosen), scaled[scaler][:, : columns + 1]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", exceptions.ConvergenceWarning)
            model.fit(rows[train], y[train])
        return float(np.sqrt(np.mean((model.predict(rows[test]) - y[test]) ** 2)))

    parts = [choice(len(scalers)), levels(len(ranking))]
    parts += [(choice if name == "kernel" else levels)(len(of)) for name, of in settings.items()]
    return Task(lambda x: error(*x.tolist()), parts, most_calls=300)


_KINDS: list[Callable[[Generator], Task]] = [
    pest_control,
    side_chains,
    pipe_sizes,
    stock_levels,
    equaliser,
    task_placement,
    redundancy,
    svr_tuning,
]
NAMES = [kind.__name__ for kind in _KINDS]


@cache
def task(name: str) -> Task:
    index = NAMES.index(name)
    return _KINDS[index](np.random.default_rng([0, index]))
