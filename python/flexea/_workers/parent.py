"""Leaving no call behind when the parent is killed."""

import contextlib
import functools
import os
import signal
import sys
import threading
import time

_WATCH_SECONDS = 0.5


@functools.cache
def lifeline() -> tuple[int, int]:
    """A pipe to which nothing is written. It closes when this process ends in any way."""
    return os.pipe()


def _drop_lifeline() -> None:
    if lifeline.cache_info().currsize:
        for descriptor in lifeline():
            os.close(descriptor)
        lifeline.cache_clear()


if sys.platform == "linux":
    os.register_at_fork(after_in_child=_drop_lifeline)


class ParentWatch:
    """Within a `with` block, the parent's death kills this process and its group.

    On Linux the kernel does that, so it works even if a call never releases the GIL.
    """

    def __init__(self, descriptor: str) -> None:
        self._pipe: int | None = None
        self._is_on = False
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                # Opened anew, since the owner belongs to the open file, which all workers share.
                pipe = os.open(f"/proc/self/fd/{descriptor}", os.O_RDONLY | os.O_NONBLOCK)
                fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpid())
                fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
                self._pipe = pipe
            os.close(int(descriptor))
        if self._pipe is None and sys.platform != "win32":
            threading.Thread(target=self._poll, args=(os.getppid(),), daemon=True).start()

    def __enter__(self) -> None:
        self._switch(True)
        if self._pipe is not None:
            with contextlib.suppress(BlockingIOError):
                os.read(self._pipe, 1)
                sys.exit()  # It has died already.

    def __exit__(self, *_: object) -> None:
        self._switch(False)

    def _switch(self, is_on: bool) -> None:
        self._is_on = is_on
        if self._pipe is not None:
            import fcntl

            fcntl.fcntl(self._pipe, fcntl.F_SETFL, os.O_NONBLOCK | (os.O_ASYNC if is_on else 0))

    def _poll(self, parent: int) -> None:
        while os.getppid() == parent or not self._is_on:
            time.sleep(_WATCH_SECONDS)
        os.killpg(0, signal.SIGKILL)
