"""The built-in MaxCut on public instances: how close it gets, and how soon."""

import math
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import flexea
from benches.common.instances import public_instance
from benches.common.tables import details, figure, listing, table
from flexea.problems import MaxCut

BEST_KNOWN = {"G1": 11_624, "G11": 564, "G14": 3064}
SHORTFALLS = (0.01, 0.005)
RUNS = 7
CAP_SECONDS = 1.5
SWEEPS = [2**power for power in range(3, 12)]
READS = 20


def _file(name: str) -> Path:
    return public_instance(f"maxcut/{name}.txt")


def quality() -> str:
    algorithms, rows = [flexea.FlexEA(), flexea.IteratedFlexEA()], []
    for name, best in BEST_KNOWN.items():
        problem = MaxCut.from_file(_file(name))
        published, ours = (
            sorted(
                result.fitness
                for result in flexea.experiment(problem, algorithm, runs=4, budget=2e7, seed=1)
            )
            for algorithm in algorithms
        )
        cells = (f"{statistics.mean(v):,.0f} ({v[0]:,} to {v[-1]:,})" for v in (published, ours))
        shortfall = 100 * (1 - statistics.fmean(ours) / best)
        rows.append([name, best, *cells, shortfall])
    return table(["mean cut (range)", "best known", *map(repr, algorithms), "% short"], rows)


def _per_success(seconds: float, successes: int) -> float:
    return seconds / successes if successes else math.inf


def _our_seconds(path: Path, targets: Sequence[int]) -> list[float]:
    problem = MaxCut.from_file(path)
    expected = []
    for target in targets:
        start = time.perf_counter()
        results = [
            flexea.solve(
                problem,
                flexea.IteratedFlexEA(),
                target=target,
                time_limit=CAP_SECONDS,
                seed=seed,
                progress=False,
            )
            for seed in range(RUNS)
        ]
        successes = sum(result.fitness >= target for result in results)
        expected.append(_per_success(time.perf_counter() - start, successes))
    return expected


def _annealer_seconds(path: Path, targets: Sequence[int]) -> list[tuple[float, int]]:
    """For each target, the least time, and the number of sweeps that gave it."""
    edges = np.loadtxt(path, int, skiprows=1).tolist()
    model = dimod.BinaryQuadraticModel.from_ising({}, {(u, v): weight for u, v, weight in edges})
    total, sampler = sum(weight for _, _, weight in edges), SimulatedAnnealingSampler()
    # Finding the temperatures takes longer than a short read, so it is not timed.
    beta_range = sampler.sample(model, num_sweeps=2).info["beta_range"]
    trials = []
    for sweeps in SWEEPS:
        samples = sampler.sample(
            model, num_reads=READS, num_sweeps=sweeps, beta_range=beta_range, seed=1
        )
        cuts = (total - samples.record.energy) / 2
        trials.append((samples.info["timing"]["sampling_ns"] / 1e9, cuts, sweeps))
    return [
        min(
            (_per_success(taken, int((cuts >= target).sum())), sweeps)
            for taken, cuts, sweeps in trials
        )
        for target in targets
    ]


def annealer() -> str:
    def milliseconds(seconds: float) -> str:
        return figure(1000 * seconds) if math.isfinite(seconds) else "no run got there"

    rows = []
    for name, best in BEST_KNOWN.items():
        targets = [math.ceil((1 - shortfall) * best) for shortfall in SHORTFALLS]
        both = _our_seconds(_file(name), targets), _annealer_seconds(_file(name), targets)
        for shortfall, ours, (theirs, sweeps) in zip(SHORTFALLS, *both, strict=True):
            ratio = ours / theirs if math.isfinite(min(ours, theirs)) else "unknown"
            times = milliseconds(ours), milliseconds(theirs)
            case = f"{name} within {shortfall:.1%}"
            rows.append([case, *times, sweeps if math.isfinite(theirs) else "", ratio])
    details(["", "IteratedFlexEA(), ms", "annealer, ms", "its sweeps", "ratio"], rows)
    return listing("Our time over the annealer's", ((row[0], row[-1]) for row in rows))
