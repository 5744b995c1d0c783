"""Chooses the peers' set-ups.

It runs on the held-out problems themselves, which favours the peers.
"""

import numpy as np
from scipy.stats import rankdata

from . import mixed_peers as peers
from .held_out import NAMES, task
from .peer_values import run

SEED = 100  # No kept run has it.
NEVERGRAD = [
    "DiscreteLenglerOnePlusOne",
    "DiscreteLenglerFourthOnePlusOne",
    "DoubleFastGADiscreteOnePlusOne",
    "DiscreteDE",
    "TwoPointsDE",
]
TRIALS = [
    (100, [peers.tpe(multivariate) for multivariate in (True, False)]),
    (2000, [peers.nevergrad(name) for name in NEVERGRAD]),
]


def try_peers() -> None:
    for calls, rivals in TRIALS:
        problems = [each for each in map(task, NAMES) if calls <= each.most_calls]
        values = [
            [run(peer, each, [calls], SEED).values[0] for each in problems] for peer in rivals
        ]
        ranks = np.mean(rankdata(values, axis=0), axis=1)
        for peer, rank, reached in zip(rivals, ranks, values, strict=True):
            print(f"{peer.label()}, {calls} calls: mean rank {rank:.1f}, {reached}", flush=True)
