"""Chooses nevergrad's optimiser, on a third of the reported problems, which favours it."""

import numpy as np

from .numeric_peers import Nevergrad
from .peer_runs import PLAN, run
from .suite import DIMENSIONS, REFERENCES, gaps, suite_of

SEED = 100  # No kept run has it.
NAMES = ["NGOpt", "NgIohTuned", "OnePlusOne", "MetaModel"]


def try_nevergrad() -> None:
    for optimizer_name in NAMES:
        kind = type(optimizer_name, (Nevergrad,), {"optimizer_name": optimizer_name})
        for suite in DIMENSIONS:
            names = [name for name in REFERENCES if suite_of(name) == suite][::3]
            found = [gaps(n, np.array(run(kind, PLAN[Nevergrad].calls, n, SEED))) for n in names]
            print(f"{optimizer_name} on {suite}: {np.mean(found, axis=0).round(2)}", flush=True)
