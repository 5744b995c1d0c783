"""A Dask cluster, whose workers may come and go."""

import time
import warnings
from typing import Any

from .remote import Processes
from .serving import serve

_RECOUNT_SECONDS = 2


class DaskCluster(Processes):
    """Shared objects are not scattered: that needs a worker, and draws all tasks towards it."""

    def __init__(self, size: int | None, client: Any, *, apart: bool) -> None:
        if getattr(client, "asynchronous", False):
            raise TypeError("executor must be a Dask Client without asynchronous=True")
        super().__init__(1, client, apart=apart)
        self._wanted, self._recount_at = size, 0.0

    @property
    def size(self) -> int:
        if self._given and time.monotonic() >= self._recount_at:
            threads = self._given.executor.nthreads()
            self._size, self._given.processes = max(1, sum(threads.values())), max(1, len(threads))
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._wanted or self._size

    def capacity(self) -> int:
        """Spare tasks hide the scheduler's delay, and make an adaptive cluster grow."""
        return self._wanted or self.size + (self.size + 1) // 2

    def _send(self, executor: Any, message: bytes) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return executor.submit(serve, message, pure=False)
