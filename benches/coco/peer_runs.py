"""Makes the peers' runs that peer_runs.jsonl does not yet keep.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python -m benches coco run_peers

Beyond the extra `bench`, they need `pip install torch greenlet "numpy<2.4"`.
"""

from pathlib import Path

from benches.common.kept_runs import Effort, complete, least_within, series_of
from benches.common.peers import OptunaGP, OptunaTPE, Peer

from .numeric_peers import MarginCMA, Nevergrad, RandomSearch, RustunaTPE
from .suite import BUDGETS, REFERENCES, opened, variables_of

KEPT = Path(__file__).with_name("peer_runs.jsonl")
PLAN: dict[type[Peer], Effort] = {
    OptunaGP: Effort(calls=100, runs=4),
    OptunaTPE: Effort(calls=300, runs=4),
    RustunaTPE: Effort(calls=300, runs=10),
    Nevergrad: Effort(calls=300, runs=4),
    MarginCMA: Effort(calls=3000, runs=10),
    RandomSearch: Effort(calls=3000, runs=10),
}
# A peer that has converged would otherwise never end.
PROPOSALS_PER_CALL = 3


def run(kind: type[Peer], calls: int, name: str, seed: int) -> list[float]:
    """A repeated point costs no call, as in flexea."""
    known: dict[tuple[float, ...], float] = {}
    with opened(name) as problem:
        peer = kind(variables_of(problem), seed, calls)
        for _ in range(PROPOSALS_PER_CALL * calls):
            x = peer.ask()
            peer.tell(x, known.setdefault(tuple(x.tolist()), float(problem(x))))
            if len(known) == calls:
                break
    return least_within(list(known.values()), (each for each in BUDGETS if each <= calls))


def run_peers() -> None:
    complete(KEPT, series_of(PLAN, run), REFERENCES)
