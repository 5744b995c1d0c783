"""Evaluating a run's batches: in this thread, on workers, or by a vectorized function."""

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

from .. import _core, _workers
from .._base import checks
from .._base.measurement import Measurement
from ..problems._base import BaseProblem
from ..problems._compiled import is_thread_safe
from ..problems._function import Problem
from .failures import STREAK, Failures, attach_string
from .run import Run

_VECTORIZED_SIZE = 32
_MAX_SIZE = 1 << 16
_MAX_BITS = 1 << 31

# The number of an evaluation, and its packed string.
_Request = tuple[int, bytes]
# A value, the seconds that it took, and the cause if it is a failure.
_Reply = tuple[Any, float, str | None]


def check_size(name: str, size: object, n: int) -> int:
    return checks.integer(name, size, 1, min(_MAX_SIZE, _MAX_BITS // n))


class OutOfTime(BaseException):
    """The time limit came during a call outside the run. It is no failure of the function."""


@dataclass(eq=False)
class _Task:
    requests: list[_Request]
    started_at: float
    # Whether it only asks if the function still works, outside the run.
    is_check: bool = False

    @property
    def strings(self) -> list[bytes]:
        return [x for _, x in self.requests]


class Batches:
    """Hands a waiting run's strings to the workers, and gives it each value as it comes in."""

    def __init__(
        self,
        problem: BaseProblem,
        workers: int | _workers.Workers | None = 1,
        executor: Any = None,
        size: Any = None,
        failures: Failures | None = None,
    ) -> None:
        """With `failures`, a call that fails is noted there, and gets the worst value."""
        # Without these, a run calls its function itself and waits only for a batch left over.
        self.wanted = problem.vectorized or (workers, executor, size, failures) != (1, *[None] * 3)
        if isinstance(problem, Problem) and problem.violation is not None:
            problem = problem._without_rule
        self._problem, self._failures = problem, failures
        self._opened: _workers.Pool | None = None
        self._where = None if executor is not None and workers == 1 else workers, executor
        self._size = 1
        if self.wanted:
            least = _VECTORIZED_SIZE if problem.vectorized else 1
            size = max(least, self._pool.size) if size is None else size
            self._size = check_size("batch", size, problem.n)
        self._queue: deque[list[_Request]] = deque()
        self._under_way: set[_Task] = set()
        # The string of the last call that worked.
        self._worked: bytes | None = None
        # The time that the slowest call has taken since this was last reset.
        self.slowest = 0.0
        # The first error that is to end the run. No call starts after it.
        self.error: BaseException | None = None

    @property
    def _pool(self) -> "_workers.Pool":
        if self._opened is None:
            # Batches use the full function, whatever its delta is.
            problem = self._problem
            in_python = isinstance(problem, Problem) and not is_thread_safe(problem.fitness)
            self._opened = _workers.open_workers(*self._where, in_threads=not in_python)
        return self._opened

    @property
    def is_busy(self) -> bool:
        return bool(self._under_way)

    @property
    def can_stop(self) -> bool:
        """Whether its calls are made on our own processes."""
        return self.wanted and self._pool.can_stop

    @property
    def can_be_left(self) -> bool:
        """Whether the calls under way end when this is closed, or will never begin."""
        return self.can_stop or (self.wanted and not self._pool.has_workers)

    def start_calls(self, run: Run, ends: tuple[int, int, Any, Any], seconds: float) -> None:
        """Choosing their strings may take `seconds`."""
        if self.check_for_outage(1 if run.may_be_down else STREAK):
            return
        pool = self._pool
        free = max(pool.size, 1) - len(self._under_way)
        if not self._queue and (free > 0 if pool.asynchronous else not self._under_way):
            # A cluster may have grown.
            size = max(self._size, pool.size) if pool.asynchronous else self._size
            started = {x for task in self._under_way for x in task.strings}
            requests = [r for r in run.engine.requests(ends, size, seconds) if r[1] not in started]
            share = (-(-len(requests) // free) or 1) if self._problem.vectorized else 1
            self._queue.extend(requests[i : i + share] for i in range(0, len(requests), share))
        while self._queue and len(self._under_way) < pool.capacity():
            task = _Task(self._queue.popleft(), time.perf_counter())
            self._under_way.add(task)
            pool.submit(task, _evaluate, (self._problem,), task.strings)

    def check_for_outage(self, streak: int) -> bool:
        """After so many failures in a row, calls one that worked again. True while that lasts."""
        if any(task.is_check for task in self._under_way):
            return True
        if not (self._failures and len(self._failures.streak) >= streak and self._worked):
            return False
        task = _Task([(0, self._worked)], time.perf_counter(), is_check=True)
        self._under_way.add(task)
        self._pool.submit(task, _evaluate, (self._problem,), task.strings)
        return True

    def collect(self, run: Run, seconds: float) -> bool:
        """Waits up to `seconds` for calls to end, and says whether any did."""
        ended = self._pool.collect(seconds) if self._under_way else []
        for each in ended:
            self._under_way.remove(each.ticket)
            self._settle(run, each)
        return bool(ended)

    def salvage(self, run: Run) -> None:
        """Keeps the values that have come in, without waiting for the others."""
        while self._under_way and not self._pool.is_calling_thread and self.collect(run, 0):
            pass

    def forget_void_failures(self, run: Run) -> None:
        """Once the outage is over or the bug is mended, those strings must not stay failures."""
        if self._failures and self._failures.are_void:
            run.may_be_down = True
            run.engine.forget([], [x for x, _ in self._failures.streak])

    def call_once(self, x: bytes, deadline: float) -> Any:
        """A `verify.Call` on a worker, outside the run."""
        self._pool.submit(None, Problem._value_and_precision, (self._problem,), x)
        while not (ended := self._pool.collect(0.05)):
            if time.perf_counter() > deadline:
                raise OutOfTime
        if ended[0].error is not None:
            raise ended[0].error
        return ended[0].value

    def close(self) -> None:
        """The strings under way stay in the run's batch."""
        self._under_way.clear()
        if self._opened is not None:
            self._opened.close()

    def _settle(self, run: Run, ended: "_workers.Ended") -> None:
        task: _Task = ended.ticket
        self.slowest = max(self.slowest, time.perf_counter() - task.started_at)
        if ended.is_fatal or isinstance(ended.error, KeyboardInterrupt):
            self._end_with(ended.error)
        elif task.is_check and self._failures:
            try:
                if ended.error is not None:
                    raise ended.error
                _core.normalise(ended.value[0][0], "the fitness")
                self._failures.end_streak(task.started_at)
                run.may_be_down = False
            except BaseException as error:
                self._end_with(self._failures.outage(error))
        elif ended.error is None:
            values, seconds = ended.value
            replies: list[_Reply] = [(value, seconds / len(values), None) for value in values]
            self._give(run, task.requests, replies, task.started_at)
        elif self._failures and len(task.requests) > 1:
            # Only the rows that fail alone are to blame.
            self._queue.extend([request] for request in task.requests)
        else:
            if ended.crashed and self._failures is None:
                ended.error.args = (f'{ended.error}; to go on past it, pass on_error="worst"',)
            self._fail(run, task.requests, ended.error, time.perf_counter() - task.started_at)

    def _give(
        self, run: Run, requests: list[_Request], replies: list[_Reply], since: float
    ) -> None:
        """Keeps all values that can be kept."""
        try:
            self._book(run, requests, replies)
            self._worked, run.may_be_down = requests[-1][1], False
            if self._failures:
                self._failures.end_streak(since)
        except (TypeError, ValueError) as refusal:
            if len(requests) == 1:
                return self._fail(run, requests, refusal, replies[0][1], replies[0][0])
            for request, reply in zip(requests, replies, strict=True):
                self._give(run, [request], [reply], since)

    def _fail(
        self,
        run: Run,
        requests: list[_Request],
        error: BaseException,
        seconds: float,
        refused: object = None,
    ) -> None:
        attach_string(error, [x for _, x in requests], self._problem)
        if self._failures is None:
            return self._end_with(error)
        extras = refused.extras if isinstance(refused, Measurement) else {}
        worst = Measurement(self._problem._worst, **extras)
        self._book(run, requests, [(worst, seconds, self._failures.note(error, requests[0][1]))])
        if self._worked is None and (result := run.result()).fitness != self._problem._worst:
            self._worked = result._packed
        if self._worked is None:
            self._end_with(self._failures.error_if_too_many())

    def _book(self, run: Run, requests: list[_Request], replies: list[_Reply]) -> None:
        numbers, strings = zip(*requests, strict=True)
        if self._pool.asynchronous:
            run.engine.tell_calls(list(zip(strings, replies, strict=True)), False)
        else:
            run.engine.answer(list(zip(numbers, replies, strict=True)))

    def _end_with(self, error: BaseException | None) -> None:
        if self.error is None:
            self.error = error


def _evaluate(problem: BaseProblem, strings: list[bytes]) -> tuple[list[Any], float]:
    start = time.perf_counter()
    return problem._evaluate(strings), time.perf_counter() - start
