"""Runs that skip their failures."""

import math
from typing import TYPE_CHECKING

from .. import _core
from .._algorithms import Algorithm, algorithm_or_default
from .._algorithms.own import own_algorithms
from .._base import checks
from .._base.names import public
from ..problems._synthetic import UnitationProblem
from .options import SimulateOptions, completed, shows
from .outcomes import NativeResults
from .result import Result, attach

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public("flexea")
@shows(SimulateOptions)
def simulate(
    problem: UnitationProblem,
    algorithm: Algorithm | None = None,
    **options: "Unpack[SimulateOptions]",
) -> Result:
    """A run with the distribution of `solve`, whose failures are counted rather than made.

    It takes the built-in problems that depend only on the number of ones. A seed gives another
    run than in `solve`. Without a budget, a run that can never finish raises ValueError.

    Args:
    """
    options = completed(SimulateOptions, options, "simulate")
    algorithm = algorithm_or_default(algorithm)
    problem = check_simulable(problem, algorithm)
    budget, seed = checks.budget(options["budget"]), checks.seed(options["seed"])
    outcomes, interruption = _core.simulate(
        problem._source(),
        algorithm._prepare(problem.n),
        checks.seed_word(seed),
        budget or math.inf,
        problem._goal(options["target"]),
        checks.flag("trace", options["trace"]),
        False,
    )
    results = NativeResults(outcomes, [seed], problem, algorithm, budget, simulated=True)
    if error := interruption or results.endless():
        attach(error, results[0])
        raise error
    return results[0]


def check_simulable(problem: object, *algorithms: Algorithm) -> UnitationProblem:
    for own in filter(own_algorithms().__contains__, algorithms):
        raise TypeError(
            f"{own} cannot be simulated, since it does not flip bits uniformly; "
            "run it directly, or simulate a published algorithm"
        )
    if not isinstance(problem, UnitationProblem):
        raise TypeError(
            f"{problem!r} cannot be simulated: that takes a built-in problem that depends only on "
            "the number of ones. Write yours as problems.Unitation(values), or run it directly"
        )
    return problem
