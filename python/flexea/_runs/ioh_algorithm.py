"""The callable that `ioh.Experiment` takes as its algorithm."""

from collections import Counter
from typing import Any

from .._algorithms import Algorithm, algorithm_or_default
from .._base import checks, encoding
from .._base.names import public
from .result import Result
from .solve import solve


@public("flexea")
class IOHAlgorithm:
    """Solves each ioh problem that it is called with, with a fresh seed every time.

    Given `seed`, the seeds depend only on it, the problem and the repetition, however ioh
    spreads the work. `last_seed` is the latest, for `run_attributes=["last_seed"]`.
    """

    def __init__(
        self, algorithm: Algorithm | None = None, *, budget: float, seed: checks.Seed = None
    ) -> None:
        self._algorithm = algorithm_or_default(algorithm)
        self._budget = checks.budget(budget)
        self._seed = None if seed is None else checks.seed(seed)
        self._repetitions: Counter[tuple[int, int, int]] = Counter()
        self.last_seed = 0

    def __call__(self, problem: Any) -> Result:
        meta = problem.meta_data
        key = (meta.problem_id, meta.instance, meta.n_variables)
        self._repetitions[key] += 1
        if self._seed is None:
            self.last_seed = checks.seed(None)
        else:
            digest = encoding.digest(encoding.encode([self._seed, *key, self._repetitions[key]]))
            self.last_seed = int(digest, 16) % checks.SEED_RANGE
        return solve(
            problem, self._algorithm, budget=self._budget, seed=self.last_seed, progress=False
        )

    def __repr__(self) -> str:
        return repr(self._algorithm)
