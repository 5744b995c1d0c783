"""The CPU time that each optimiser takes per call, apart from the function's."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import flexea
from benches.common.tables import table

from . import ask_tell_peers as peers
from . import peer_runs
from .our_runs import GUIDED
from .suite import SMALL
from .suite_tuning import Function

SMALL_N, LARGE_N = 100, 5000
# The bits, and the calls made before the timing starts.
CASES = [(SMALL_N, 300), (SMALL_N, 1000), (LARGE_N, 300), (LARGE_N, 1000)]
ROUNDS, OUR_CALLS = 3, 30
# The calls in a round, and the cases that the peer is quick enough for.
PEERS: dict[type[peers.Peer], tuple[int, list[tuple[int, int]]]] = {
    peers.OptunaTPE: (1, CASES[:3]),
    peers.Nevergrad: (30, CASES[:2]),
}
# Makes a round of calls, and returns their number.
Round = Callable[[], int]


def _ours(function: Function, n: int, earlier: int) -> Round:
    optimizer = flexea.Optimizer(flexea.Problem(function, n), GUIDED, seed=0)
    optimizer.run(budget=earlier, progress=False)

    def go_on() -> int:
        before = optimizer.result.evaluations
        return optimizer.run(budget=before + OUR_CALLS, progress=False).evaluations - before

    return go_on


def _peer(kind: type[peers.Peer], function: Function, n: int, earlier: int) -> Round:
    """Running the earlier calls would take hours, so it is told of random strings instead."""
    calls = PEERS[kind][0]
    peer = kind(n, 0, earlier + ROUNDS * calls, False)
    for x in np.random.default_rng(0).integers(0, 2, (earlier, n)):
        peer.tell(x, float(function(x)))

    def go_on() -> int:
        for _ in range(calls):
            x = peer.ask()
            peer.tell(x, float(function(x)))
        return calls

    return go_on


def _milliseconds_per_call(go_on: Round) -> float:
    start = time.process_time()
    calls = go_on()
    return 1000 * (time.process_time() - start) / calls


def in_kept_runs() -> str:
    by_peer: dict[str, dict[peer_runs.Key, float]] = {}
    for key, run in peer_runs.finished_runs().items():
        by_peer.setdefault(key.peer, {})[key] = run.cpu_ms_per_call
    rows = []
    for peer, times in by_peer.items():
        on_small = [taken for key, taken in times.items() if key.problem in SMALL]
        calls = next(iter(times)).calls
        rows.append([peer, statistics.fmean(on_small), calls, len(on_small) // len(SMALL)])
    corner = f"on the {len(SMALL)} smallest problems"
    return table([corner, "own CPU ms per call", "calls per run", "runs"], rows)


def side_by_side() -> str:
    """On a linear function, which takes next to no time."""
    labels = {kind: label for kind in PEERS if (label := kind.label())}
    times: dict[str, dict[tuple[int, int], float]] = {}
    for case in CASES:
        n, earlier = case
        function = partial(np.dot, np.random.default_rng(1).normal(size=n))
        contestants = {repr(GUIDED): _ours(function, n, earlier)}
        for kind, label in labels.items():
            if case in PEERS[kind][1]:
                contestants[label] = _peer(kind, function, n, earlier)
        # They take turns, so that a busy spell hits all alike.
        rounds = [list(map(_milliseconds_per_call, contestants.values())) for _ in range(ROUNDS)]
        for name, median in zip(contestants, np.median(rounds, axis=0).tolist(), strict=True):
            times.setdefault(name, {})[case] = median
    if tpe := labels.get(peers.OptunaTPE):
        times[f"ratio of TPE to {GUIDED}"] = {
            case: taken / times[repr(GUIDED)][case] for case, taken in times[tpe].items()
        }
    headings = [f"n = {n:,}, after {earlier:,} calls" for n, earlier in CASES]
    rows = ([name, *(each.get(case, "") for case in CASES)] for name, each in times.items())
    return table(["own CPU ms per call", *headings], rows)


def own_time() -> str:
    return f"{side_by_side()}\n\n{in_kept_runs()}"
