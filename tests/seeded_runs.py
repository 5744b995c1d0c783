"""Seeded runs that must be the same on every platform. Run this file to store them anew."""

import functools
import hashlib
import itertools
import json
from pathlib import Path

import flexea
from flexea import Problem, problems
from support import ALGORITHMS, PUBLISHED, STEPWISE, course, rugged

STORED = Path(__file__).with_suffix(".json")
SPACE = flexea.Space(
    {
        "solver": ["cg", "gmres", None],
        "levels": range(1, 90),
        "block": flexea.Ordered([16, 64, 256]),
        "passes": flexea.Subset("a b c d e".split(), size=(0, 3)),  # noqa: SIM905
    }
)
EDGES = [(i, (i + step) % 30, (i * step) % 7 + 0.5) for i in range(30) for step in (1, 4)]


def cost(params):
    work = params["levels"] * 7 % 31 * params["block"] / 7
    return work + 40 * len(params["passes"]) + 99 * (params["solver"] is None)


def solved(problem, algorithm, calls, **options):
    budget = calls if algorithm in STEPWISE else 60
    return [flexea.solve(problem, algorithm, budget=budget, seed=1, **options)]


def simulated(problem, algorithm):
    return [flexea.simulate(problem, algorithm, budget=1e30, seed=seed) for seed in range(30)]


def noisy():
    noise = itertools.cycle([0.3, -1.7, 2.2, 0.9, -0.4, -1.1, 0.6])
    return [flexea.maximize(lambda x: rugged(x) + next(noise), 20, noisy=True, budget=80, seed=1)]


def cases():
    settings = {
        "bits": (Problem(rugged, 30), 2000, {}),
        "batches": (Problem(rugged, 30), 400, {"batch": 5}),
        "ones": (Problem(rugged, 30, ones=(4, 9)), 400, {}),
        "violation": (Problem(rugged, 30, violation=lambda x: x.sum() > 3), 400, {}),
        "space": (Problem(cost, SPACE, direction="min"), 400, {}),
        "jump": (problems.Jump(40, 3), 50_000, {}),
        "cut": (problems.MaxCut(EDGES), 20_000, {}),
    }
    for algorithm, (name, (problem, calls, options)) in itertools.product(
        ALGORITHMS, settings.items()
    ):
        yield f"{algorithm} {name}", functools.partial(solved, problem, algorithm, calls, **options)
    for algorithm in PUBLISHED:
        jump = problems.Jump(200, 9)
        yield f"{algorithm} simulated", functools.partial(simulated, jump, algorithm)
    for_mst = flexea.FlexEA.for_mst(len(EDGES))
    yield "tree", lambda: [flexea.solve(problems.MST(EDGES), for_mst, budget=20_000, seed=1)]
    yield "noisy", noisy


CASES = dict(cases())


def outline(results):
    """Enough to see what differs, and a checksum of the rest."""
    checksum = hashlib.sha256(repr([course(result) for result in results]).encode()).hexdigest()
    return f"{results[0].fitness} at {results[0].found_at}, {checksum[:12]}"


if __name__ == "__main__":
    outlines = {name: outline(run()) for name, run in CASES.items()}
    STORED.write_text(json.dumps(outlines, indent=0) + "\n", encoding="utf-8")
