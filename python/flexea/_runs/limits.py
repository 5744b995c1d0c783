"""The checked reasons for a run to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._base import checks
from ..problems._base import BaseProblem
from .options import LimitOptions
from .result import Result

_NO_LIMIT = 2**63 - 1


@dataclass(frozen=True)
class Limits:
    budget: int | None = None
    # In the core's terms.
    target: Any = None
    seconds: float = math.inf
    patience: int | None = None
    on_improvement: Callable[[Result], object] | None = None

    @classmethod
    def check(
        cls,
        problem: BaseProblem,
        options: LimitOptions,
        on_improvement: Callable[[Result], object] | None = None,
    ) -> "Limits":
        if on_improvement is not None and not callable(on_improvement):
            raise TypeError(f"on_improvement must be a function, not {on_improvement!r}")
        seconds, time_limit = math.inf, options["time_limit"]
        if time_limit is not None and time_limit != math.inf:
            seconds = checks.real("time_limit", time_limit, above=0)
        budget, patience = (
            checks.budget(options["budget"]),
            checks.budget(options["patience"], "patience"),
        )
        limits = cls(budget, problem._goal(options["target"]), seconds, patience, on_improvement)
        if limits == cls() and problem.optimum is None:
            raise ValueError(
                "this run has no way to stop, as the problem's optimum is unknown; "
                "give a budget, a target or a time_limit, or patience"
            )
        return limits

    def for_core(self, problem: BaseProblem) -> tuple[int, int, Any, Any]:
        budget, patience = (
            min(count or _NO_LIMIT, _NO_LIMIT) for count in (self.budget, self.patience)
        )
        return budget, patience, problem._optimal_goal(), self.target
