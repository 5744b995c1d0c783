"""Finding a first string that the user's rule allows, by calls of that rule alone."""

import math
import time

import numpy as np

from .. import _core
from .._base import checks
from ..problems._base import BaseProblem, with_one
from ..problems._rule import Rule
from .result import attach
from .run import Run

# In calls of the rule without a lower violation: a brief search, and a thorough one.
_BRIEF, _BRIEF_PER_BIT = 100, 2
_THOROUGH, _THOROUGH_PER_BIT = 20_000, 20
_MOST_PATIENCE = 200_000
# A violation that keeps falling gets this many times the patience in all.
_BUDGET_IN_PATIENCES = 10
# How far up their ranges the counts and levels of random strings are, from the middle outwards.
_SHARES = sorted((step / 128 for step in range(129)), key=lambda share: abs(share - 0.5))


def move_to_allowed_start(run: Run, seconds: float = math.inf) -> None:
    """Does nothing once the run has handed out a string."""
    if (start := run.engine.start()) is None or (rule := run.problem._rule) is None:
        return
    try:
        search = _Search(run.problem, rule, start, checks.seed_word(run.seed), seconds)
        search.lower(_BRIEF + _BRIEF_PER_BIT * run.problem.n)
        search.draw()
        search.lower(_THOROUGH + _THOROUGH_PER_BIT * run.problem.n)
        if search.least > 0:
            raise search.error()
    except BaseException as error:
        attach(error, run.result())
        raise
    run.engine.move_start(search.best)


class _Search:
    def __init__(
        self, problem: BaseProblem, rule: Rule, start: bytes, seed: int, seconds: float
    ) -> None:
        self._problem, self._rule, self._seed = problem, rule, seed
        self._deadline = time.perf_counter() + seconds
        self.best, self.least, self._calls = start, math.inf, 0
        self._violation(start)

    def lower(self, patience: int) -> None:
        if self._is_over:
            return
        n, dtype = self._problem.n, with_one(np.dtype(np.uint8))
        violation = _core.Fitness(
            n, True, False, lambda x: self._violation(np.packbits(x).tobytes()), None, None, dtype
        )
        engine = _core.Engine(
            _core.Algorithm.iterated(),
            violation,
            self._problem._layout,
            self._seed,
            self.best,
            False,
        )
        engine.set_cache(True)
        ends = _BUDGET_IN_PATIENCES * patience, min(patience, _MOST_PATIENCE), None, 0
        while engine.advance(ends, 0.025, False, True) == "paused" and not self._is_over:
            pass

    def draw(self) -> None:
        """A rule that says only True or False shows no way, but most allow few items or many."""
        layout = self._problem._layout
        for index, share in enumerate(_SHARES):
            if not self._is_over:
                self._violation(layout.draw(share, self._seed ^ index))

    def error(self) -> ValueError:
        within = " before the time_limit" if self._is_over else ""
        nearest = checks.brief(self._problem._argument(self.best))
        return ValueError(
            f"found nothing allowed in {self._calls:,} calls of violation{within}: the least "
            f"violation was {self.least:.6g}, for {nearest}. "
            "Loosen the rule, have it return by how much it is broken, or pass an allowed x0"
        )

    @property
    def _is_over(self) -> bool:
        return self.least == 0 or time.perf_counter() > self._deadline

    def _violation(self, x: bytes) -> float:
        violation = self._rule(x)
        self._calls += 1
        if violation < self.least:
            self.best, self.least = x, violation
        return violation
