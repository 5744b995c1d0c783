"""Makes the peers' runs that peer_runs.jsonl does not yet keep.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python -m benches tables run_peers

Beyond the extra `bench`, they need `pip install torch greenlet`.

flexea spends no call on a forbidden or repeated configuration, so a peer's is moved to the nearest
new row at no cost, and the peer learns that row. Of a failed call it is told the worst cost so far.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benches.common.arrays import Array
from benches.common.kept_runs import Effort, Series, complete, least_within, series_of
from benches.common.peers import OptunaGP, OptunaTPE, Peer, Variable

from .suite import BUDGETS, Table, index, load

KEPT = Path(__file__).with_name("peer_runs.jsonl")


class Nevergrad(Peer):
    """The optimiser that won the trials in `costly` and `spaces`.

    As in its `TransitionChoice`, the normal distribution function turns a number into a value, but
    one array holds all parts, which is several times faster.
    """

    title, packages = "nevergrad {}", ("nevergrad",)

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        import nevergrad as ng
        from scipy import special

        self.special = special
        self.sizes = np.array([int(each.high) + 1 for each in variables])
        space = ng.p.Array(shape=(len(variables),))
        space.random_state.seed(seed)
        self.optimizer = ng.optimizers.DiscreteLenglerFourthOnePlusOne(space, budget=calls)

    def ask(self) -> Array:
        self.asked = self.optimizer.ask()
        return self._codes()

    def _codes(self) -> Array:
        codes = (self.special.ndtr(self.asked.value) * self.sizes).astype(int)
        return np.asarray(np.minimum(codes, self.sizes - 1))

    def tell(self, x: Array, cost: float) -> None:
        candidate, moved = self.asked, x != self._codes()
        if moved.any():
            numbers = np.where(moved, self.special.ndtri((x + 0.5) / self.sizes), candidate.value)
            candidate = candidate.spawn_child(new_value=numbers)
        self.optimizer.tell(candidate, cost)


PLAN: dict[type[Peer], Effort] = {
    OptunaGP: Effort(calls=100, runs=4),
    OptunaTPE: Effort(calls=200, runs=10),
    Nevergrad: Effort(calls=200, runs=10),
}


def nearest_new_row(table: Table, x: Array, called: list[int], rng: np.random.Generator) -> int:
    """Another choice is as far as the whole length of an ordered part. Ties are drawn."""
    row = table.rows.get(tuple(x.tolist()))
    if row is not None and row not in called:
        return row
    distances = np.zeros(len(table.codes))
    for codes, code, size, ordered in zip(
        table.codes.T, x, table.sizes, table.ordered, strict=True
    ):
        distances += np.abs(codes - code) / (size - 1) if ordered else codes != code
    distances[called] = np.inf
    return int(rng.choice(np.flatnonzero(distances <= distances.min() + 1e-9)))


def called_rows(kind: type[Peer], table: Table, seed: int, calls: int) -> list[int]:
    variables = [
        Variable("integer" if ordered else "choice", 0, size - 1)
        for size, ordered in zip(table.sizes, table.ordered, strict=True)
    ]
    peer, rng = kind(variables, seed, calls), np.random.default_rng([seed, 2])
    called: list[int] = []
    told: list[float] = []
    for _ in range(calls):
        row = nearest_new_row(table, peer.ask(), called, rng)
        called.append(row)
        if table.fails[row]:
            told.append(max(told) if told else float(np.median(table.costs)))
        else:
            told.append(float(table.costs[row]))
        peer.tell(table.codes[row], told[-1])
    return called


def _run(kind: type[Peer], calls: int, name: str, seed: int) -> list[float]:
    costs = load(name).costs[called_rows(kind, load(name), seed, calls)]
    return least_within(costs.tolist(), (each for each in BUDGETS if each <= calls))


def _random_search(name: str, seed: int) -> list[float]:
    costs = np.random.default_rng(seed).choice(load(name).costs, BUDGETS[-1], replace=False)
    return least_within(costs.tolist(), BUDGETS)


def run_peers() -> None:
    random_search = Series("random search", _random_search, runs=20)
    complete(KEPT, [*series_of(PLAN, _run), random_search], index())
