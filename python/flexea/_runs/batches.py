"""Evaluating a run's batches: in this thread, on workers, or by a vectorized function."""

from collections import deque
from typing import Any

from .._base import checks
from .._workers import Pool, Workers, open_workers
from ..problems._base import BaseProblem
from ..problems._compiled import is_thread_safe
from ..problems._function import Problem
from .run import Run

_VECTORIZED_SIZE = 32
_MAX_SIZE = 1 << 16
_MAX_BITS = 1 << 31

# The number of an evaluation, and its packed string.
_Request = tuple[int, bytes]


def check_size(name: str, size: object, n: int) -> int:
    return checks.integer(name, size, 1, min(_MAX_SIZE, _MAX_BITS // n))


class Batches:
    """Hands a waiting run's strings to the workers, and gives it each value as it comes in."""

    def __init__(
        self,
        problem: BaseProblem,
        workers: int | Workers | None = 1,
        executor: Any = None,
        size: Any = None,
    ) -> None:
        # Without these, a run calls its function itself and waits only for a batch left over.
        self.wanted = problem.vectorized or (workers, executor, size) != (1, None, None)
        self._problem = problem
        self._workers: Pool | None = None
        self._where = None if executor is not None and workers == 1 else workers, executor
        self._size = 1
        if self.wanted:
            least = _VECTORIZED_SIZE if problem.vectorized else 1
            size = max(least, self._pool.size) if size is None else size
            self._size = check_size("batch", size, problem.n)
        self._queue: deque[list[_Request]] = deque()
        self._under_way = 0
        self._error: BaseException | None = None

    @property
    def _pool(self) -> Pool:
        if self._workers is None:
            # Batches use the full function, whatever its delta is.
            problem = self._problem
            in_python = isinstance(problem, Problem) and not is_thread_safe(problem.fitness)
            self._workers = open_workers(*self._where, in_threads=not in_python)
        return self._workers

    @property
    def is_busy(self) -> bool:
        return self._under_way > 0

    def work(self, run: Run, ends: tuple[int, int, Any, Any], seconds: float) -> None:
        """Returns when values have come in, or after `seconds`."""
        if not self._queue and not self._under_way:
            requests = run.engine.requests(ends, self._size)
            share = -(-len(requests) // self._pool.size) if self._problem.vectorized else 1
            self._queue.extend(requests[i : i + share] for i in range(0, len(requests), share or 1))
        while self._queue and self._under_way < self._pool.capacity():
            numbers, strings = zip(*self._queue.popleft(), strict=True)
            self._pool.submit(numbers, _evaluate, (self._problem,), strings)
            self._under_way += 1
        self._collect(run, seconds)
        if self._error is not None:
            self.finish(run, seconds)

    def finish(self, run: Run, seconds: float) -> None:
        """Starts no more calls, keeps the values of those under way, and raises any failure."""
        while self._under_way:
            self._collect(run, seconds)
        if self._error is not None:
            raise self._error

    def salvage(self, run: Run) -> None:
        """Keeps the values that have come in, without waiting for the others."""
        while self._under_way and self._pool.size > 1 and self._collect(run, 0):
            pass

    def close(self) -> None:
        if self._workers is not None:
            self._workers.close()

    def _collect(self, run: Run, seconds: float) -> bool:
        ended = self._pool.collect(seconds)
        self._under_way -= len(ended)
        for numbers, values, error, *_ in ended:
            if error is None:
                error = _answer(run, list(zip(numbers, values, strict=True)))
            self._error = self._error or error
        return bool(ended)


def _answer(run: Run, values: list[tuple[int, Any]]) -> Exception | None:
    """Keeps all values that can be kept, and returns the first refusal."""
    try:
        run.engine.answer(values)
    except (TypeError, ValueError) as refusal:
        if len(values) > 1:
            for value in values:
                _answer(run, [value])
        return refusal
    return None


def _evaluate(problem: BaseProblem, strings: tuple[bytes, ...]) -> list[Any]:
    return problem._evaluate(strings)
