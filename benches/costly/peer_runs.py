"""Makes the peers' runs that are not yet kept.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python -m benches costly run_peers

They are slow, and count calls and not time, so peer_runs.jsonl keeps them. The tables read only
that file. Delete its lines after changing a problem, or a peer's set-up or version.
"""

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from benches.common.arrays import Array
from benches.common.kept import keep, read_kept

from . import ask_tell_peers as peers
from .noise import USUAL
from .suite import ALL, CALLS, SMALL, Instance, Outcomes, instance, repaired

KEPT = Path(__file__).with_name("peer_runs.jsonl")
T = TypeVar("T")


class Series(NamedTuple):
    """One run on each problem."""

    peer: type[peers.Peer]
    problems: Sequence[str]
    calls: int
    noisy: bool = False


class Key(NamedTuple):
    peer: str
    problem: str
    seed: int
    calls: int
    noise: float


class Run(NamedTuple):
    """The true values of the answers after those of CALLS that it reaches, and the peer's time."""

    values: list[float]
    cpu_ms_per_call: float


QUICK = [
    Series(peers.Nevergrad, ALL, 1000),
    Series(peers.RandomSearch, ALL, 1000),
    Series(peers.NoisyNevergrad, ALL, 1000, noisy=True),
    Series(peers.Nevergrad, ALL, 1000, noisy=True),
    Series(peers.RandomSearch, ALL, 1000, noisy=True),
]
SLOW = [
    Series(peers.OptunaTPE, ALL, 300),
    Series(peers.Smac, SMALL, 100),
    Series(peers.OptunaGP, SMALL, 100),
    Series(peers.OptunaTPE, ALL, 300, noisy=True),
]
# The series of each seed. One run of everything comes first, so that stopping early leaves no hole.
PLAN = [QUICK + SLOW, QUICK, QUICK, QUICK, QUICK]


def run(kind: type[peers.Peer], problem: Instance, seed: int, calls: int, noisy: bool) -> Run:
    """Only asking and telling are timed.

    A string with too few or too many ones is repaired. Without noise, a repeated one is moved to a
    new one nearby, since flexea spends no call on repeats either. The peer learns the changed one.
    """
    peer, rng = kind(problem.n, seed, calls, noisy), np.random.default_rng([seed, 2])
    function = USUAL.added_to(problem, seed) if noisy else problem.function
    seen: set[bytes] = set()
    best, best_string, values = -math.inf, np.zeros(problem.n, int), []
    own_seconds = 0.0

    def timed(action: Callable[..., T], *arguments: object) -> T:
        nonlocal own_seconds
        start = time.process_time()
        result = action(*arguments)
        own_seconds += time.process_time() - start
        return result

    def usable(x: Array) -> Array:
        x = repaired(x, problem.ones, rng)
        while not noisy and x.tobytes() in seen:
            x[rng.integers(problem.n)] ^= 1
            x = repaired(x, problem.ones, rng)
        seen.add(x.tobytes())
        return x

    for call in range(1, calls + 1):
        x = usable(timed(peer.ask))
        value = float(function(x))
        timed(peer.tell, x, value)
        if value > best:
            best, best_string = value, x
        if call in CALLS:
            answer = peer.recommendation() if noisy else None
            answer = best_string if answer is None else repaired(answer, problem.ones, rng)
            values.append(float(f"{problem.function(answer):.7g}"))
    return Run(values, float(f"{1000 * own_seconds / calls:.3g}"))


def _kept_runs() -> dict[Key, Run]:
    return {Key(*key): Run(*outcome) for key, outcome in read_kept(KEPT)}


def finished_runs(noisy: bool = False) -> dict[Key, Run]:
    """Without those of an unfinished series, so that a peer has as many on each of its problems."""
    runs = {key: each for key, each in _kept_runs().items() if bool(key.noise) == noisy}

    def covers(key: Key, problems: Sequence[str]) -> bool:
        return key.problem in problems and all(key._replace(problem=p) in runs for p in problems)

    on_all = {key.peer for key in runs if key.problem not in SMALL}
    return {k: each for k, each in runs.items() if covers(k, ALL if k.peer in on_all else SMALL)}


def kept(noisy: bool = False) -> Outcomes:
    outcomes: Outcomes = {}
    for key, each in finished_runs(noisy).items():
        reached = outcomes.setdefault(key.peer, {}).setdefault(key.problem, {})
        for calls, value in zip(CALLS, each.values, strict=False):
            reached.setdefault(calls, []).append(value)
    return outcomes


def _complete(series: Series, seed: int) -> None:
    label, done = series.peer.label(), _kept_runs()
    if label is None:
        print(f"Left out: {series.peer.__name__} needs {' and '.join(series.peer.packages)}.")
        return
    start = time.process_time()
    for name in series.problems:
        key = Key(label, name, seed, series.calls, USUAL.size if series.noisy else 0)
        if key not in done:
            outcome = run(series.peer, instance(name), seed, series.calls, series.noisy)
            keep(KEPT, key, outcome)
    noise = " with noise" if series.noisy else ""
    print(f"{label}{noise}, seed {seed}: {time.process_time() - start:.0f} CPU s", flush=True)


def run_peers() -> None:
    for seed, planned in enumerate(PLAN):
        for series in planned:
            _complete(series, seed)
