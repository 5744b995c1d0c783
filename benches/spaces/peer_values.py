"""Makes the peers' runs that are not yet kept.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python -m benches spaces run_peers

They are slow, and count calls and not time, so peer_values.jsonl keeps them. The tables read only
that file. Delete its lines after changing a problem, or a peer's set-up or version.
"""

from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import NamedTuple

from benches.common.arrays import Array
from benches.common.kept import keep, read_kept

from . import mixed_peers as peers
from .held_out import NAMES, task
from .task import Task

KEPT = Path(__file__).with_name("peer_values.jsonl")
# Repeats cost no call, so a peer that has converged would otherwise never end.
PROPOSALS_PER_CALL = 3
RUNS = 3
MOST_CALLS = {peers.TPE: 300, peers.NEVERGRAD: 10_000, peers.PYMOO: 10_000, peers.RANDOM: 10_000}


class Run(NamedTuple):
    """The best value within each budget, and the calls that were made in all."""

    values: list[float]
    calls: int


class _Finished(Exception):
    pass


def run(peer: peers.Peer, problem: Task, budgets: list[int], seed: int) -> Run:
    known: dict[tuple[int, ...], float] = {}
    proposals = 0

    def cost(x: Array) -> float:
        nonlocal proposals
        proposals += 1
        if len(known) == budgets[-1] or proposals > PROPOSALS_PER_CALL * budgets[-1]:
            raise _Finished
        point = tuple(x.tolist())
        if point not in known:
            known[point] = problem.cost(x)
        return known[point]

    with suppress(_Finished):
        peer.search(cost, problem.parts, budgets[-1], seed)
    values = list(known.values())
    return Run([rounded(min(values[:calls])) for calls in budgets], len(values))


def rounded(value: float) -> float:
    return float(f"{value:.7g}")


def kept() -> dict[tuple[str, str, int], Run]:
    """By peer, problem and seed."""
    return {(peer, name, seed): Run(*outcome) for (peer, name, seed), outcome in read_kept(KEPT)}


def run_peers() -> None:
    for seed, peer, name in product(range(RUNS), MOST_CALLS, NAMES):
        if (key := (peer.label(), name, seed)) not in kept():
            outcome = run(peer, task(name), task(name).budgets(MOST_CALLS[peer]), seed)
            keep(KEPT, key, outcome)
            print(*key, outcome, flush=True)
