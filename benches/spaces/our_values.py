"""Our algorithms' runs on the held-out problems."""

from collections.abc import Mapping

import numpy as np

import flexea

from .peer_values import rounded
from .task import Task

GUIDED, ITERATED = flexea.GuidedFlexEA(), flexea.IteratedFlexEA()
MOST_CALLS: dict[flexea.Algorithm, int] = {GUIDED: 300, ITERATED: 10_000}
RUNS = 10


def run(algorithm: flexea.Algorithm, task: Task, seed: int) -> list[float]:
    """The best value within each budget."""
    parts = {
        f"x{i}": range(size) if ordered else list(range(size))
        for i, (size, ordered) in enumerate(task.parts)
    }

    def cost(params: Mapping[str, int]) -> float:
        return task.cost(np.array([params[name] for name in parts]))

    problem = flexea.Problem(cost, flexea.Space(parts), direction="min")
    optimizer = flexea.Optimizer(problem, algorithm, seed=seed, cache=True)
    budgets = task.budgets(MOST_CALLS[algorithm])
    return [rounded(optimizer.run(budget=calls, progress=False).fitness) for calls in budgets]
