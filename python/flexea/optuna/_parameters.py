"""An Optuna distribution as a part of a `Space`.

The search sees codes: the index of a category or of a step, or else a float.
"""

from typing import Any, TypeAlias

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from .._base import maths
from ..problems._parts import Real

Distribution: TypeAlias = CategoricalDistribution | FloatDistribution | IntDistribution

# So few integers are searched as levels even on a logarithmic scale. More are rounded reals.
_FEW = 16
# Beyond so many steps, floats cannot tell them apart.
_MOST_STEPS = 2**53


def count(distribution: Distribution) -> int | None:
    """Of its codes, if they are indices."""
    if isinstance(distribution, CategoricalDistribution):
        return len(distribution.choices)
    if distribution.step is None:
        return 1 if distribution.single() else None
    steps = (distribution.high - distribution.low) / distribution.step
    return round(steps) + 1 if steps < (_FEW if distribution.log else _MOST_STEPS) else None


def part(distribution: Distribution) -> list[int] | range | Real:
    if isinstance(distribution, CategoricalDistribution):
        return list(range(len(distribution.choices)))
    if levels := count(distribution):
        return range(levels)
    # Rounding then gives the bounds their full share.
    margin = (distribution.step or 0) / 2
    return Real(distribution.low - margin, distribution.high + margin, log=distribution.log)


def encode(distribution: Distribution, value: Any) -> float | None:
    """None for a value outside the distribution. One between two steps gets the nearer."""
    try:
        number: float = distribution.to_internal_repr(value)
    except ValueError:
        return None
    if isinstance(distribution, CategoricalDistribution):
        return number
    if not distribution.low <= number <= distribution.high:
        return None
    if count(distribution):
        return round(float(number - distribution.low) / float(distribution.step or 1))
    return number


def decode(distribution: Distribution, code: float) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return distribution.choices[int(code)]
    if count(distribution):
        code = distribution.low + code * (distribution.step or 0)
    return nearest(distribution, code)


def nearest(distribution: Distribution, value: Any) -> Any:
    """The value that a distribution allows, for one that was chosen within other bounds."""
    if isinstance(distribution, CategoricalDistribution):
        return value
    low, high, step = distribution.low, distribution.high, distribution.step
    if step is not None:
        value = low + round((value - low) / step) * step
    value = min(max(value, low), high)
    return int(value) if isinstance(distribution, IntDistribution) else float(value)


def random_code(distribution: Distribution, generator: np.random.Generator) -> float:
    codes = part(distribution)
    if not isinstance(codes, Real):
        return int(generator.integers(len(codes)))
    low, high = map(maths.ln if codes.log else float, (codes.low, codes.high))
    share = generator.random()
    code = (1 - share) * low + share * high
    return min(max(maths.exp(code) if codes.log else code, codes.low), codes.high)
