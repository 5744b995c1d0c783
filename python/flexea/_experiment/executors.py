"""The places where runs are made through futures: processes, an executor, a Dask cluster."""

import queue
import time
import uuid
from abc import abstractmethod
from collections import Counter
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .backends import Backend, Reports, job_for
from .plan import Report, Task
from .worker import ignore_interrupts, work, work_remotely

# A worker process whose parent was killed leaves after this long.
_IDLE_SECONDS = 10


@dataclass
class _Parcel:
    """A pickled problem or algorithm, which a worker keeps under its token."""

    content: bytes
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


class _Futures(Backend):
    def __init__(self) -> None:
        self._under_way: dict[Task, Any] = {}
        self._ended: queue.SimpleQueue[Task] = queue.SimpleQueue()
        self._packed: dict[int, _Parcel] = {}

    @abstractmethod
    def _send(self, task: Task) -> Any:
        """Starts the task and returns its future."""

    def submit(self, task: Task) -> None:
        self._under_way[task] = future = self._send(task)
        future.add_done_callback(lambda _: self._ended.put(task))

    def collect(self, seconds: float) -> Reports:
        try:
            task = self._ended.get(timeout=seconds)
        except queue.Empty:
            return []
        future = self._under_way.pop(task)
        try:
            return [(task, future.result())]
        except Exception as error:
            return [(task, Report(error=error, crashed=True))]

    def close(self) -> None:
        for future in list(self._under_way.values()):
            future.cancel()

    def _parcels(self, task: Task) -> list[_Parcel]:
        import cloudpickle

        items = (task.cell.problem, task.cell.algorithm)
        for item in items:
            if id(item) not in self._packed:
                try:
                    self._packed[id(item)] = _Parcel(cloudpickle.dumps(item))
                except Exception as error:
                    raise TypeError(
                        f"{item!r} cannot be sent to another process ({error}); "
                        "make it picklable, or use workers=1 and no executor"
                    ) from error
        return [self._packed[id(item)] for item in items]


class Threads(_Futures):
    """Threads share the problem. They run side by side if its function is compiled."""

    def __init__(self, workers: int, executor: ThreadPoolExecutor | None = None) -> None:
        super().__init__()
        self._workers, self._is_ours = workers, executor is None
        self._executor = executor or ThreadPoolExecutor(workers)

    def capacity(self) -> int:
        return self._workers

    def _send(self, task: Task) -> Any:
        return self._executor.submit(work, job_for(task), task.cell.problem, task.cell.algorithm)

    def close(self) -> None:
        super().close()
        if self._is_ours:
            self._executor.shutdown(wait=False)


class Processes(_Futures):
    """A pool of one process per worker, so a crash takes down only its own task."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers
        # Each pool with the tokens that it has been sent.
        self._idle: list[tuple[Any, set[str]]] = []
        self._busy: dict[Task, tuple[Any, set[str]]] = {}

    def capacity(self) -> int:
        return self._workers

    def _send(self, task: Task) -> Any:
        from loky import ProcessPoolExecutor

        parcels = self._parcels(task)
        if not self._idle:
            pool = ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, initializer=ignore_interrupts)
            self._idle.append((pool, set()))
        pool, sent = self._busy[task] = self._idle.pop()
        contents = [
            p.content if task.needs_parcels or p.token not in sent else None for p in parcels
        ]
        tokens = [parcel.token for parcel in parcels]
        sent.update(tokens)
        return pool.submit(work_remotely, job_for(task), tokens, *contents)

    def collect(self, seconds: float) -> Reports:
        reports = super().collect(seconds)
        for task, report in reports:
            lane = self._busy.pop(task)
            if report.crashed:
                lane[0].shutdown(kill_workers=True)
            else:
                self._idle.append(lane)
        return reports

    def close(self) -> None:
        for pool, _ in [*self._busy.values(), *self._idle]:
            pool.shutdown(kill_workers=True)


class AnyExecutor(_Futures):
    """Its workers cannot be told apart, so parcels go with the first tasks and on request."""

    def __init__(self, workers: int, executor: Executor) -> None:
        super().__init__()
        self._workers, self._executor = workers, executor
        self._sent: Counter[str] = Counter()

    def capacity(self) -> int:
        return self._workers

    def _send(self, task: Task) -> Any:
        parcels = self._parcels(task)
        tokens = [parcel.token for parcel in parcels]
        self._sent.update(tokens)
        contents = [
            p.content if task.needs_parcels or self._sent[p.token] <= self._workers else None
            for p in parcels
        ]
        return self._executor.submit(work_remotely, job_for(task), tokens, *contents)


class DaskCluster(_Futures):
    """Dask itself moves each parcel to a worker once, and reruns the tasks of a lost worker."""

    def __init__(self, client: Any) -> None:
        super().__init__()
        self._client = client
        self._scattered: dict[str, Any] = {}
        self._threads, self._recount_at = 1, 0.0

    def capacity(self) -> int:
        if time.monotonic() >= self._recount_at:
            self._threads = max(1, sum(self._client.nthreads().values()))
            self._recount_at = time.monotonic() + 2
        return self._threads + (self._threads + 1) // 2

    def _send(self, task: Task) -> Any:
        parcels = self._parcels(task)
        for parcel in parcels:
            held = self._scattered.get(parcel.token)
            if held is None or held.status != "finished":
                self._client.wait_for_workers(1)
                self._scattered[parcel.token] = self._client.scatter(parcel.content, hash=False)
        tokens = [parcel.token for parcel in parcels]
        contents = [self._scattered[token] for token in tokens]
        return self._client.submit(work_remotely, job_for(task), tokens, *contents, pure=False)
