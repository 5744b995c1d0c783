"""The algorithms' settings."""

from .._base import checks
from ..problems._base import BaseProblem
from .base import Algorithm
from .flex import FlexEA
from .own import AutoFlexEA, GuidedFlexEA
from .rivals import RLS, SDFEA, SDRLS, FastEA, OnePlusOneEA

# The first release's pickles look for the rivals here.
__all__ = ["RLS", "SDFEA", "SDRLS", "Algorithm", "FastEA", "OnePlusOneEA", "algorithm_or_default"]


def algorithm_or_default(algorithm: object, *problems: BaseProblem) -> Algorithm:
    if algorithm is None:
        if any(problem.noisy for problem in problems):
            return GuidedFlexEA()
        has_rules = any(p._space is not None or p._violation is not None for p in problems)
        return AutoFlexEA() if has_rules else FlexEA()
    if not isinstance(algorithm, Algorithm):
        raise TypeError(
            "algorithm must be an instance such as flexea.FlexEA() or flexea.RLS(), "
            f"not {checks.brief(algorithm)}"
        )
    return algorithm
