"""A user's `violation`, in the form that the core calls."""

import math
import sys
from collections.abc import Callable
from typing import Any

from .._base import checks

# Takes a packed string, and returns zero if it is allowed.
Rule = Callable[[bytes], float]


def check_violation(violation: object) -> None:
    if violation is not None and not callable(violation):
        raise TypeError(f"violation must be a function, not {checks.brief(violation)}")


def amount(answer: Any) -> float:
    """What `violation` has returned, as a float that is zero only if it means allowed."""
    is_single = hasattr(answer, "__float__") and not getattr(answer, "ndim", 0)
    if not is_single or isinstance(answer, str | complex):
        raise TypeError(
            f"violation must return one number, or True or False, not {checks.brief(answer)}; "
            "for several rules, add up by how much each is broken"
        )
    if answer != answer:
        raise ValueError("violation returned NaN; return zero if allowed, and otherwise more")
    if answer <= 0:
        return 0.0
    try:
        return float(answer) or sys.float_info.min
    except OverflowError:
        return math.inf


def missing(_: object) -> float:
    raise RuntimeError(
        "this run has a violation, which a file cannot hold; to go on, pass it again: "
        "Optimizer.load(path, problem), or Optimizer.load(path, violation=...)"
    )
