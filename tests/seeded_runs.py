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
REALS = flexea.Space({"shift": flexea.Real(-3, 5), "rate": flexea.Real(1e-6, 10, log=True)})
CONDITIONS = flexea.Space(
    {
        "model": ["linear", "forest", "net"],
        "alpha": flexea.When({"model": "linear"}, flexea.Real(1e-4, 10, log=True)),
        "layers": flexea.When({"model": "net"}, range(1, 4)),
        "second": flexea.When({"layers": [2, 3]}, flexea.Ordered([16, 64, 256])),
    }
)
LIGANDS = [
    {"angle": i * 37 % 101 / 3, "mass": (1 + i * 5 % 23) ** 4 / 7, "metal": "abc"[i % 3]}
    for i in range(70)
]
CANDIDATES = flexea.Space({"ligand": flexea.Candidates(LIGANDS), "hours": range(1, 25)})
EDGES = [(i, (i + step) % 30, (i * step) % 7 + 0.5) for i in range(30) for step in (1, 4)]


def cost(params):
    work = params["levels"] * 7 % 31 * params["block"] / 7
    return work + 40 * len(params["passes"]) + 99 * (params["solver"] is None)


# These keep to arithmetic, which is the same on every platform.
def valley(params):
    return abs(params["shift"] - 0.7) + params["rate"] / 0.003 + 0.003 / params["rate"]


def loss(params):
    if "alpha" in params:
        return abs(params["alpha"] - 0.02)
    return 9 / params.get("second", 5) / params.get("layers", 1)


def conversion(params):
    ligand = params["ligand"]
    return ligand["angle"] * (params["hours"] % 13) - ligand["mass"] / 99 * (ligand["metal"] < "c")


def solved(problem, algorithm, calls, **options):
    budget = calls if algorithm in STEPWISE else 60
    return [flexea.solve(problem, algorithm, budget=budget, seed=1, **options)]


def simulated(problem, algorithm):
    return [flexea.simulate(problem, algorithm, budget=1e30, seed=seed) for seed in range(30)]


def noisy():
    noise = itertools.cycle([0.3, -1.7, 2.2, 0.9, -0.4, -1.1, 0.6])
    return [flexea.maximize(lambda x: rugged(x) + next(noise), 20, noisy=True, budget=80, seed=1)]


def handed_over():
    result = flexea.minimize(valley, REALS, algorithm=flexea.AutoFlexEA(), budget=1500, seed=1)
    assert result.found_at > 1000, "the outline has to depend on the search after the hand-over"
    return [result]


def cases():
    settings = {
        "bits": (Problem(rugged, 30), 2000, {}),
        "batches": (Problem(rugged, 30), 400, {"batch": 5}),
        "ones": (Problem(rugged, 30, ones=(4, 9)), 400, {}),
        "violation": (Problem(rugged, 30, violation=lambda x: x.sum() > 3), 400, {}),
        "space": (Problem(cost, SPACE, direction="min"), 400, {}),
        "reals": (Problem(valley, REALS, direction="min"), 400, {}),
        "conditions": (Problem(loss, CONDITIONS, direction="min"), 400, {}),
        "candidates": (Problem(conversion, CANDIDATES), 400, {}),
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
    yield "handed over", handed_over


CASES = dict(cases())


def outline(results):
    """Enough to see what differs, and a checksum of the rest."""
    checksum = hashlib.sha256(repr([course(result) for result in results]).encode()).hexdigest()
    return f"{results[0].fitness} at {results[0].found_at}, {checksum[:12]}"


if __name__ == "__main__":
    outlines = {name: outline(run()) for name, run in CASES.items()}
    STORED.write_text(json.dumps(outlines, indent=0) + "\n", encoding="utf-8")
