"""The peers' runs on a suite of problems, kept in a file as they finish.

They are slow, and count calls and not time. Reports read only the file. Delete its lines after
changing a problem, or a peer's set-up or version.
"""

import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .kept import keep, read_kept
from .peers import Peer

# For each problem, a row for each run with its least cost within each budget that it reaches.
Costs = dict[str, list[list[float]]]


class Series(NamedTuple):
    """A peer's runs. `run` takes a problem's name and a seed, and gives one row of `Costs`."""

    label: str
    run: Callable[[str, int], list[float]]
    runs: int


class Effort(NamedTuple):
    calls: int
    runs: int


def series_of(
    plan: Mapping[type[Peer], Effort], run: Callable[[type[Peer], int, str, int], list[float]]
) -> list[Series]:
    """For the peers that are installed. `run` takes a peer, its calls, a problem and a seed."""
    found = []
    for peer, (calls, runs) in plan.items():
        if label := peer.label():
            found.append(Series(label, partial(run, peer, calls), runs))
        else:
            print(f"Left out: {peer.__name__} needs {', '.join(peer.packages)}.")
    return found


def least_within(costs: Sequence[float], budgets: Iterable[int]) -> list[float]:
    """A run that ended early keeps its last value."""
    return [float(np.min(costs[:budget])) for budget in budgets]


def complete(path: Path, planned: Sequence[Series], problems: Collection[str]) -> None:
    """Makes the missing runs seed by seed, so that stopping early leaves an even set."""
    done = {tuple(key) for key, _ in read_kept(path)}
    for seed, series in product(range(max(each.runs for each in planned)), planned):
        missing = [name for name in problems if (series.label, name, seed) not in done]
        if seed < series.runs and missing:
            start = time.process_time()
            for name in missing:
                keep(path, [series.label, name, seed], series.run(name, seed))
            taken = time.process_time() - start
            print(f"{series.label}, seed {seed}: {taken:.0f} CPU s", flush=True)


def kept_costs(path: Path, problems: Collection[str]) -> dict[str, Costs]:
    """By peer. Only the seeds that it has run on all of the problems count."""
    seeds: dict[tuple[str, int], dict[str, list[float]]] = {}
    for (label, name, seed), costs in read_kept(path):
        seeds.setdefault((label, seed), {})[name] = costs
    found: dict[str, Costs] = {}
    for (label, _), costs_on in seeds.items():
        if costs_on.keys() >= set(problems):
            for name in problems:
                found.setdefault(label, {}).setdefault(name, []).append(costs_on[name])
    return found
