"""What a cheap function loses to the guided start of AutoFlexEA, and to its record."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import flexea
from benches.common.tables import table
from benches.common.timing import seconds

from .tasks import Task

CALLS, ROUNDS = 2000, 3


def _copies(part: Any, size: int) -> Task:
    return Task(sum, flexea.Space([part] * size))


def _ten_of(size: int) -> Task:
    return Task(lambda params: sum(params[0]), flexea.Space([flexea.Subset(range(size), size=10)]))


Spaces = Mapping[str, tuple[Callable[[int], Task], Sequence[int]]]
SPACES: Spaces = {
    "choices of 4": (partial(_copies, [0, 1, 2, 3]), [10, 1000]),
    "ranges of 20": (partial(_copies, range(20)), [10, 100, 1000]),
    "reals": (partial(_copies, flexea.Real(0, 1)), [3, 300]),
    # The model's limit, and beyond it.
    "items to take 10 of": (_ten_of, [20_000, 100_000]),
}


def _seconds(task: Task, algorithm: flexea.Algorithm, calls: int, seed: int) -> float:
    run = partial(flexea.minimize, algorithm=algorithm, budget=calls, seed=seed, progress=False)
    return seconds(partial(run, task.cost, task.space))


def report(spaces: Spaces, calls: int, rounds: int) -> str:
    algorithms, rows = [flexea.AutoFlexEA(), flexea.IteratedFlexEA()], []
    for name, (task_of, sizes) in spaces.items():
        for size in sizes:
            task = task_of(size)
            taken = [[_seconds(task, a, calls, seed) for a in algorithms] for seed in range(rounds)]
            auto, iterated = map(statistics.median, zip(*taken, strict=True))
            rows.append([f"{size:,} {name}", auto, iterated, auto - iterated])
    title = f"seconds for {calls:,} calls of `sum`, median of {rounds}"
    return table([title, *map(repr, algorithms), "extra"], rows)


def extra_time() -> str:
    return report(SPACES, CALLS, ROUNDS)
