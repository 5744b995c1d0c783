"""Telling by its values whether a user's function is still that of a stored run."""

import contextlib
import math
from collections.abc import Callable, Iterable
from typing import Any

from .._base.checks import brief
from .._base.errors import warn
from ..problems._base import BaseProblem
from ..problems._function import Problem
from ..problems._rule import missing
from .result import Result

_REPEATS = 4

# `Problem._value_and_precision`, wherever that is run.
Call = Callable[[bytes], tuple[Any, bool]]


def stricter_rule(
    stored: Result, problem: BaseProblem, pending: Iterable[bytes] = ()
) -> str | None:
    """How the rule contradicts the stored best string, or those that wait for their values."""
    if problem._violation in (None, missing) or (rule := problem._rule) is None:
        return None
    if any(map(rule, [*pending, *[stored._packed] * (stored.evaluations > 0)])):
        return "violation has changed: it forbids a stored string"
    return None


def change_since(stored: Result, problem: BaseProblem, call: Call | None = None) -> str | None:
    """How the function contradicts the stored best string. Noise gets only a warning."""
    if (
        not isinstance(problem, Problem)
        or problem.noisy
        or stored.fitness in (None, problem._worst)
    ):
        return None
    call = call or problem._value_and_precision
    now, is_single = call(stored._packed)
    tolerance = 1e-4 if is_single else 1e-9
    if _agree(now, stored.fitness, tolerance):
        return None
    values = f"{brief(now)} for a stored string that had {brief(stored.fitness)}"
    if all(_agree(now, call(stored._packed)[0], tolerance) for _ in range(_REPEATS)):
        advice = "if it is only noisy, pass verify=False"
        return f"{problem.name} has changed: it gives {values} ({advice})"
    warn(
        f"{problem.name} is noisy: it gives {values}, and varies between calls. The run goes on, "
        "but its best value may be a lucky one; seed the function, or start anew with noisy=True"
    )
    return None


def _agree(a: Any, b: Any, tolerance: float) -> bool:
    """Floats may differ in their last digits between machines, thread counts or batch sizes."""
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_agree, a, b, [tolerance] * len(a)))
    if float in (type(a), type(b)):
        with contextlib.suppress(TypeError, OverflowError):
            return math.isclose(a, b, rel_tol=tolerance)
    return bool(a == b)
