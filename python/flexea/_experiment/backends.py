"""Where runs are made: on Rust's threads, or in slices on workers."""

import math
import threading
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from .. import _core
from .._algorithms import Algorithm
from .._runs.outcomes import NativeResults
from .._workers import Ended, Pool, Workers, open_workers
from .._workers.clock import timed
from ..problems._base import BaseProblem
from ..problems._builtin import BuiltinProblem
from ..problems._compiled import is_thread_safe
from ..problems._function import Problem
from .plan import Report, Task
from .worker import Job, work

Reports = list[tuple[Task, Report]]

_NATIVE_BATCH_SECONDS = 0.05
_SLICE_SECONDS = 0.3
# A large state, as with a full cache, earns a longer slice, so that its travel takes little of it.
_STATE_BYTES_PER_SECOND = 1e6


class Backend(ABC):
    max_batch_size = 20_000
    # After Ctrl-C, the tasks under way get this long to hand over their finished runs.
    grace_seconds = 0.4

    @abstractmethod
    def capacity(self) -> int:
        """How many tasks to keep under way."""

    @abstractmethod
    def submit(self, task: Task) -> None: ...

    @abstractmethod
    def collect(self, seconds: float) -> Reports:
        """The tasks that have ended, waiting up to `seconds` for the first."""

    def cancel(self) -> None:  # noqa: B027
        """Asks the tasks under way to end soon."""

    def close(self) -> None:  # noqa: B027
        """Ends whatever this backend started."""


class Needs(NamedTuple):
    """Problems with the same needs share a backend."""

    is_builtin: bool
    in_threads: bool
    copy_per_thread: bool

    @classmethod
    def of(cls, problem: BaseProblem) -> "Needs":
        if not isinstance(problem, Problem):
            return cls(True, True, False)
        functions = [each for each in (problem.fitness, problem.delta) if each is not None]
        return cls(
            False,
            not problem._calls_python,
            not all(map(is_thread_safe, functions)),
        )


def open_backend(needs: Needs, workers: int | Workers | None, executor: Any) -> Backend:
    opened = open_workers(
        workers, executor, in_threads=needs.in_threads, copy_per_thread=needs.copy_per_thread
    )
    return RustThreads(opened.size) if needs.is_builtin and executor is None else Slices(opened)


class RustThreads(Backend):
    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = _core.Pool(workers, _NATIVE_BATCH_SECONDS)
        self._tasks: dict[int, tuple[Task, BuiltinProblem, list[int]]] = {}

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, task: Task) -> None:
        cell, problem = task.cell, task.cell.problem
        assert isinstance(problem, BuiltinProblem)
        seeds, policy = cell.seeds(task.numbers), cell.algorithm._prepare(problem.n)
        self._tasks[id(task)] = task, problem, seeds
        _, patience, _, target = cell.limits.for_core(problem)
        limits = cell.limits.budget or math.inf, target, cell.limits.seconds, patience
        self._pool.submit(id(task), problem._source(), policy, seeds, limits, cell.simulate)

    def collect(self, seconds: float) -> Reports:
        reports = []
        for ticket, outcomes in self._pool.collect(seconds):
            task, problem, seeds = self._tasks.pop(ticket)
            if outcomes is None:
                report = Report(error=RuntimeError("a run failed inside flexea"), crashed=True)
            else:
                cell = task.cell
                results = NativeResults(
                    outcomes, seeds, problem, cell.algorithm, cell.limits.budget, cell.simulate
                )
                error = results.endless()
                report = Report(
                    [results[i] for i in range(len(results) - 1)] if error else results, error=error
                )
            reports.append((task, report))
        return reports

    def cancel(self) -> None:
        self._pool.cancel()

    close = cancel


class Slices(Backend):
    def __init__(self, workers: Pool) -> None:
        self._workers, self._seconds = workers, _SLICE_SECONDS
        self._cancelled = threading.Event() if workers.is_local else None
        if workers.is_calling_thread:
            # Ctrl-C reaches the run itself, and must find the earlier ones filed.
            self._seconds, self.max_batch_size, self.grace_seconds = math.inf, 1, 0.0
        if workers.timeout is not None:
            # An overrun is not tried again, so it must be clear whose it was.
            self.max_batch_size = 1
        workers.attempts = 1  # The scheduler counts the crashes.

    def capacity(self) -> int:
        return self._workers.capacity()

    def submit(self, task: Task) -> None:
        cell, unfinished = task.cell, task.unfinished
        size = 0 if unfinished is None else len(unfinished.state)
        seconds = max(self._seconds, size / _STATE_BYTES_PER_SECOND)
        seeds = cell.seeds(task.numbers)
        job = Job(
            seeds, cell.limits, cell.target, cell.simulate, unfinished, seconds, self._cancelled
        )
        function = work if self._workers.timeout is None else _work_timed
        self._workers.submit(task, function, (cell.problem, cell.algorithm), job)

    def collect(self, seconds: float) -> Reports:
        return [(ended.ticket, _report(ended)) for ended in self._workers.collect(seconds)]

    def cancel(self) -> None:
        if self._cancelled:
            self._cancelled.set()

    def close(self) -> None:
        self.cancel()
        self._workers.close()


def _work_timed(problem: BaseProblem, algorithm: Algorithm, job: Job) -> Report:
    return work(timed(problem), algorithm, job)


def _report(ended: Ended) -> Report:
    if ended.error is None:
        report: Report = ended.value
        space, results = ended.ticket.cell.problem._space, report.results
        report.results = [results[index]._in_space(space) for index in range(len(results))]
        return report
    if ended.crashed and isinstance(ended.error, TimeoutError):
        return Report(error=ended.error)
    # A run's own exception would have come in a report.
    return Report(error=ended.error, crashed=ended.crashed, is_fatal=not ended.crashed)
