"""Our algorithms' runs, spread over the cores."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

import flexea

from .noise import Noise
from .suite import Outcomes, instance

GUIDED, ITERATED, PUBLISHED = flexea.GuidedFlexEA(), flexea.IteratedFlexEA(), flexea.FlexEA()
OURS = (GUIDED, ITERATED, PUBLISHED)


class Answer(NamedTuple):
    true_value: float
    reported: float


@dataclass(frozen=True)
class Runs:
    """`count` runs on each problem, whose answers are noted after each number of `calls`."""

    problems: Sequence[str]
    calls: Sequence[int]
    count: int
    noise: Noise | None = None
    batch: int | None = None

    def answers(self, algorithm: flexea.Algorithm) -> dict[str, list[list[Answer]]]:
        """By problem, run and number of calls."""
        jobs = list(product([algorithm], self.problems, range(self.count)))
        with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
            runs = pool.map(self._run, *zip(*jobs, strict=True))
            return {name: [next(runs) for _ in range(self.count)] for name in self.problems}

    def outcomes(self, *algorithms: flexea.Algorithm) -> Outcomes:
        return {
            repr(algorithm): {
                name: {
                    calls: [run[i].true_value for run in runs] for i, calls in enumerate(self.calls)
                }
                for name, runs in self.answers(algorithm).items()
            }
            for algorithm in algorithms
        }

    def _run(self, algorithm: flexea.Algorithm, name: str, seed: int) -> list[Answer]:
        problem = instance(name)
        function = self.noise.added_to(problem, seed) if self.noise else problem.function
        # The other algorithms refuse to be told of noise.
        options: dict[str, Any] = {"noisy": True} if self.noise and algorithm == GUIDED else {}
        optimizer = flexea.Optimizer(
            flexea.Problem(function, problem.n, ones=problem.ones, **options), algorithm, seed=seed
        )
        results = (
            optimizer.run(budget=calls, batch=self.batch, progress=False) for calls in self.calls
        )
        return [Answer(float(problem.function(r.x)), float(r.fitness)) for r in results]
