"""What an experiment consists of: cells of one problem and one algorithm, cut into tasks."""

import secrets
from collections import deque
from dataclasses import dataclass, field
from typing import Any, Protocol

from .._algorithms import Algorithm
from .._base import checks, encoding
from .._runs.checkpoint import Checkpoint
from .._runs.limits import Limits
from .._runs.result import Result
from .._workers import PortableError
from ..problems._base import BaseProblem

# A spreadsheet keeps 15 digits. Any other seed must go on giving the run seeds that it always has.
_DRAWN_SEEDS = range(9 * 10**14, 9 * 10**14 + 2**32)


class Batch(Protocol):
    """Results, which need not exist before they are read."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Result: ...


@dataclass(eq=False)
class Cell:
    problem: BaseProblem
    algorithm: Algorithm
    first_seed: int
    limits: Limits
    # As the user gave it. That of `limits` is in the core's terms.
    target: Any
    simulate: bool
    # The numbers of the runs that nobody works on yet.
    pending: deque[int] = field(default_factory=deque)
    batch_size: int = 1
    # The finished runs, in batches with their numbers.
    finished: list[tuple[list[int], Batch]] = field(default_factory=list)

    @property
    def key(self) -> tuple[str, int, str]:
        return self.problem._identity.name, self.problem.n, repr(self.algorithm)

    def seeds(self, numbers: list[int]) -> list[int]:
        return [self.first_seed + number for number in numbers]


def experiment_seed(seed: checks.Seed) -> int:
    return secrets.choice(_DRAWN_SEEDS) if seed is None else checks.seed(seed)


def first_seed(seed: int, problem: BaseProblem, algorithm: Algorithm) -> int:
    """Run i has this seed plus i. The generator scrambles seeds, so neighbours are unrelated."""
    digest = encoding.digest([encoding.encode(seed), problem._identity.key, repr(algorithm)])
    return int(digest, 16) % (2**49 if seed in _DRAWN_SEEDS else 2**52)


@dataclass(eq=False)
class Task:
    cell: Cell
    numbers: list[int]
    unfinished: Checkpoint | None = None
    crashes: int = 0


@dataclass
class Report:
    """What became of a task: the results of its first runs, and news of the run after those."""

    results: Batch = ()
    unfinished: Checkpoint | None = None
    error: BaseException | None = None
    # The worker died, so `error` may be the fault of any of the runs, or of none.
    crashed: bool = False
    # No run is to blame for `error`, and the next would fare no better.
    is_fatal: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"error": None if self.error is None else PortableError(self.error)}
