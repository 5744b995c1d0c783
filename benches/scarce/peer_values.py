"""Makes the peers' runs that are not yet kept. In benches/: python -m scarce.peer_values

They are slow, and count calls and not time, so peer_values.jsonl keeps them. The tables read only
that file. Delete its lines after changing a problem, or a peer's set-up or version.
"""

import json
import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import ALL, CALLS, SMALL, Instance, Outcomes, instance, peers, repaired
from .noise import USUAL
from .tuning import Array

KEPT = Path(__file__).with_name("peer_values.jsonl")


class Series(NamedTuple):
    peer: type[peers.Peer]
    problems: Sequence[str]
    seeds: Sequence[int]
    calls: int
    noisy: bool = False


class Key(NamedTuple):
    peer: str
    problem: str
    seed: int
    calls: int
    noise: float


PLAN = [
    Series(peers.RandomSearch, ALL, range(3), 1000),
    Series(peers.RandomSearch, ALL, range(3), 1000, noisy=True),
    Series(peers.Nevergrad, ALL, range(3), 1000),
    Series(peers.Nevergrad, ALL, range(2), 1000, noisy=True),
    Series(peers.NoisyNevergrad, ALL, [0], 1000, noisy=True),
    Series(peers.OptunaTPE, ALL, [0], 300),
    Series(peers.OptunaGP, SMALL, [0], 100),
    Series(peers.Smac, SMALL, [0], 100),
    Series(peers.OptunaTPE, ALL, [0], 300, noisy=True),
]


def run(
    kind: type[peers.Peer], problem: Instance, seed: int, calls: int, noisy: bool
) -> list[float]:
    """The true values of the peer's answers, after those of CALLS that the run reaches.

    A string with too few or too many ones is repaired. Without noise, a repeated one is moved to a
    new one nearby, since flexea spends no call on repeats either. The peer learns the changed one.
    """
    peer, rng = kind(problem.n, seed, calls, noisy), np.random.default_rng([seed, 2])
    function = USUAL.added_to(problem, seed) if noisy else problem.function
    seen: set[bytes] = set()
    best, best_string, values = -math.inf, np.zeros(problem.n, int), []

    def usable(x: Array) -> Array:
        x = repaired(x, problem.ones, rng)
        while not noisy and x.tobytes() in seen:
            x[rng.integers(problem.n)] ^= 1
            x = repaired(x, problem.ones, rng)
        seen.add(x.tobytes())
        return x

    for call in range(1, calls + 1):
        x = usable(peer.ask())
        value = float(function(x))
        peer.tell(x, value)
        if value > best:
            best, best_string = value, x
        if call in CALLS:
            answer = peer.recommendation() if noisy else None
            answer = best_string if answer is None else repaired(answer, problem.ones, rng)
            values.append(float(f"{problem.function(answer):.7g}"))
    return values


def _kept_runs() -> dict[Key, list[float]]:
    lines = KEPT.read_text().splitlines() if KEPT.exists() else []
    return {Key(*key): values for *key, values in map(json.loads, lines)}


def kept(noisy: bool = False) -> Outcomes:
    outcomes: Outcomes = {}
    for key, values in _kept_runs().items():
        if key.noise == (USUAL.size if noisy else 0):
            reached = outcomes.setdefault(key.peer, {}).setdefault(key.problem, {})
            for calls, value in zip(CALLS, values, strict=False):
                reached.setdefault(calls, []).append(value)
    return outcomes


def _complete(series: Series) -> None:
    label, done = series.peer.label(), _kept_runs()
    if label is None:
        print(f"Left out: {series.peer.__name__} needs {' and '.join(series.peer.packages)}.")
        return
    for seed in series.seeds:
        for name in series.problems:
            key = Key(label, name, seed, series.calls, USUAL.size if series.noisy else 0)
            if key not in done:
                start = time.process_time()
                values = run(series.peer, instance(name), seed, series.calls, series.noisy)
                with KEPT.open("a") as file:
                    print(json.dumps([*key, values]), file=file)
                print(*key, f"{time.process_time() - start:.1f} s", sep=", ", flush=True)


if __name__ == "__main__":
    for each in PLAN:
        _complete(each)
