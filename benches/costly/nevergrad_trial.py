"""Chooses nevergrad's optimisers."""

import statistics

from . import ask_tell_peers as peers
from .peer_runs import run
from .suite import GROUPS, instance

# No kept run has this seed, and no held-out problem takes part.
SEED, TRIAL_CALLS = 100, 300
DISCRETE = [
    "DiscreteLenglerOnePlusOne",
    "DiscreteLenglerHalfOnePlusOne",
    "DiscreteLenglerFourthOnePlusOne",
    "RecombiningDiscreteLenglerOnePlusOne",
    "DiscreteOnePlusOne",
    "DoubleFastGADiscreteOnePlusOne",
]
NOISY = [
    "NoisyDiscreteOnePlusOne",
    "OptimisticDiscreteOnePlusOne",
    "PortfolioOptimisticNoisyDiscreteOnePlusOne",
    "RecombiningPortfolioOptimisticNoisyDiscreteOnePlusOne",
]


def score(optimizer_name: str, noisy: bool) -> float:
    kind = type(optimizer_name, (peers.Nevergrad,), {"optimizer_name": optimizer_name})
    return statistics.fmean(
        problem.gap(run(kind, problem, SEED, TRIAL_CALLS, noisy).values[-1])
        for problem in map(instance, GROUPS["tuned on"])
    )


def try_nevergrad() -> None:
    for noisy, names in [(False, DISCRETE), (True, NOISY)]:
        for name in names:
            print(f"{name}{', with noise' if noisy else ''}: {score(name, noisy):.1f}", flush=True)
