"""Ways to blur a problem's values. Their size is relative to the best less the baseline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from benches.common.arrays import Array

from .suite import ALL, Instance


@dataclass(frozen=True)
class Noise:
    """`size` is the standard deviation of an added error, or the scale of a trial's log odds."""

    name: str
    size: float
    kind: Literal["normal", "student", "trial"] = "normal"

    def added_to(self, problem: Instance, seed: int) -> Callable[[Array], float]:
        rng = np.random.default_rng([seed, ALL.index(problem.name), 1])
        return lambda x: self._draw(*self.moments(problem, problem.function(x)), rng)

    def moments(self, problem: Instance, value: float) -> tuple[float, float]:
        """The mean and the standard deviation of the outcomes of a string with this value."""
        scale = self.size * (problem.best - problem.baseline)
        if self.kind != "trial":
            return float(value), scale
        # The logistic function, with even odds at the baseline.
        chance = float(1 + np.tanh((value - problem.baseline) / scale / 2)) / 2
        return chance, (chance * (1 - chance)) ** 0.5

    def _draw(self, mean: float, deviation: float, rng: Generator) -> float:
        if self.kind == "trial":
            return float(rng.random() < mean)
        error = rng.normal() if self.kind == "normal" else rng.standard_t(3) / 3**0.5
        return mean + deviation * error


USUAL = Noise("normal", 0.1)
HARDER = [
    Noise("five times as large", 0.5),
    Noise("heavy tails", 0.1, "student"),
    Noise("only 0 or 1", 0.5, "trial"),
]
