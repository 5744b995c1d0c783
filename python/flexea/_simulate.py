"""Runs that skip their failures."""

import math
from typing import Any

from . import _checks, _core
from ._algorithms import Algorithm
from ._flex import algorithm_or_default
from ._outcomes import NativeResults
from ._result import Result, attach
from .problems._synthetic import UnitationProblem


def simulate(
    problem: UnitationProblem,
    algorithm: Algorithm | None = None,
    *,
    budget: float | None = None,
    target: Any = None,
    seed: _checks.Seed = None,
    trace: bool = False,
) -> Result:
    """A run with the distribution of `solve`, whose failures are counted rather than made.

    It takes the built-in problems that depend only on the number of ones. The options are
    those of `solve`, but a seed gives a different run there. Without a budget, a run that
    can never finish raises ValueError.
    """
    problem, algorithm = check_simulable(problem), algorithm_or_default(algorithm)
    budget, seed = _checks.budget(budget), _checks.seed(seed)
    outcomes, interruption = _core.simulate(
        problem._source(),
        algorithm._prepare(problem.n),
        _checks.seed_word(seed),
        budget or math.inf,
        problem._goal(target),
        _checks.flag("trace", trace),
        False,
    )
    results = NativeResults(outcomes, [seed], problem, algorithm, budget, simulated=True)
    if error := interruption or results.endless():
        attach(error, results[0])
        raise error
    return results[0]


def check_simulable(problem: object) -> UnitationProblem:
    if not isinstance(problem, UnitationProblem):
        raise TypeError(
            f"{problem!r} cannot be simulated: that takes a built-in problem that depends only on "
            "the number of ones. Write yours as problems.Unitation(values), or run it directly"
        )
    return problem
