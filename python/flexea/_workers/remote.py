"""Workers in other processes, and the one way in which shared objects get there.

An object goes with as many tasks as a pool has processes. After that only its token does, and a
worker that lacks the object says so and is sent the task again.
"""

import os
import pickle
import uuid
import warnings
from collections import Counter
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .base import Call, Ended, FutureWorkers
from .cores import environment_for
from .serving import Request, prepare_process, serve


class _Parcel(NamedTuple):
    # Held so that its id is not given to another object.
    item: Any
    token: str
    content: bytes


@dataclass(eq=False)
class Pool:
    executor: Any
    processes: int
    sent: Counter[str] = field(default_factory=Counter)


class Processes(FutureWorkers):
    """A user's executor, or else pools of one process each, so that a crash ends only one task."""

    def __init__(self, size: int, executor: Any, *, apart: bool) -> None:
        super().__init__(size)
        self._apart = apart
        self._given = None if executor is None else Pool(executor, size)
        self._broken: ProcessPoolExecutor | None = None
        self._idle: list[Pool] = []
        self._busy: dict[Call, Pool] = {}
        self._parcels: dict[int, _Parcel] = {}

    def _start(self, call: Call) -> Any:
        parcels = [self._parcel(item) for item in call.shared]
        packed = _pickled((call.function, call.arguments), "a task")
        while True:
            fresh = not (self._given or self._idle)
            pool = self._given or (self._new_pool() if fresh else self._idle.pop())
            if pool is not self._given:
                self._busy[call] = pool
            shared = [
                (token, content if call.was_missed or pool.sent[token] < pool.processes else None)
                for _, token, content in parcels
            ]
            pool.sent.update(token for token, _ in shared)
            request = Request(packed, shared, self.size, self._apart)
            try:
                return self._send(pool.executor, pickle.dumps(request))
            except BrokenExecutor:
                if fresh or not self._retire(self._busy.pop(call, pool)):
                    raise

    def _send(self, executor: Any, message: bytes) -> Any:
        return executor.submit(serve, message)

    def _finish(self, call: Call, future: Any) -> Ended | None:
        try:
            reply = future.result()
        except Exception as error:
            if pool := self._busy.pop(call, None):
                self._retire(pool)
            return Ended(call.ticket, error=error, crashed=True)
        if pool := self._busy.pop(call, None):
            self._idle.append(pool)
        if reply is None:
            call.was_missed = True
            return None
        try:
            return Ended(call.ticket, *pickle.loads(reply))
        except Exception as error:
            return Ended(call.ticket, error=error)

    def close(self) -> None:
        # Loky fails on a cancelled future when it kills its process.
        for call in self._busy:
            self._under_way.pop(call, None)
        super().close()
        pools, self._idle, self._busy = [*self._busy.values(), *self._idle], [], {}
        for pool in pools:
            self._retire(pool)
        self._parcels.clear()

    def _parcel(self, item: Any) -> _Parcel:
        if id(item) not in self._parcels:
            self._parcels[id(item)] = _Parcel(item, uuid.uuid4().hex, _pickled(item, item))
        return self._parcels[id(item)]

    def _new_pool(self) -> Pool:
        import loky

        # In place of a broken pool, processes start as its own did.
        context, initializer, arguments = (
            getattr(self._broken, name, None)
            for name in ("_mp_context", "_initializer", "_initargs")
        )
        executor = loky.ProcessPoolExecutor(
            1,
            context=context,
            initializer=prepare_process,
            initargs=(os.getpid(), initializer, arguments),
            env=environment_for(self.size),
        )
        return Pool(executor, 1)

    def _retire(self, pool: Pool) -> bool:
        """Returns whether other processes can take its place."""
        import loky

        if pool is not self._given:
            pool.executor.shutdown(kill_workers=True)
        elif isinstance(pool.executor, ProcessPoolExecutor | loky.ProcessPoolExecutor):
            self._given, self._broken = None, pool.executor
            message = "a dead worker has broken the executor; new processes take its place"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return pool is not self._given


def _pickled(item: Any, name: Any) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(item))
    except Exception as error:
        raise TypeError(
            f"{name} cannot be sent to another process ({error}); "
            "make it picklable, or use workers=1 and no executor"
        ) from error
