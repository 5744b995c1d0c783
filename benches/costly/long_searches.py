"""Adds the references that a new kind lacks."""

import json
import statistics

import numpy as np

import flexea

from .suite import ALL, REFERENCES, repaired, task

LONG_RUNS, LONG_RUN_CALLS = 3, 30_000
RANDOM_RUNS = 200


def measure(name: str) -> dict[str, float]:
    function, n, ones = task(name)
    problem, rng = flexea.Problem(function, n, ones=ones), np.random.default_rng(0)
    results = (
        flexea.solve(
            problem, flexea.IteratedFlexEA(), budget=LONG_RUN_CALLS, seed=seed, progress=False
        )
        # No benchmark uses these seeds.
        for seed in range(1000, 1000 + LONG_RUNS)
    )
    baseline = statistics.fmean(
        max(function(repaired(x, ones, rng)) for x in rng.integers(0, 2, (100, n)))
        for _ in range(RANDOM_RUNS)
    )
    return {"best": max(float(result.fitness) for result in results), "baseline": baseline}


def add_references() -> None:
    known = json.loads(REFERENCES.read_text())
    references = {name: known.get(name) or measure(name) for name in ALL}
    REFERENCES.write_text(json.dumps(references, indent=1) + "\n")
