"""One of our processes as its parent sees it: starting, messages that never block, and ending."""

import contextlib
import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from typing import Any

from .child import HEADER
from .cores import environment_for
from .descendants import descendants, signal_all
from .environment import search_path

# A process is killed if it takes longer to exit: when it is stopped, and at a normal end.
STOP_SECONDS, EXIT_SECONDS = 0.5, 5.0
EXIT_POLL_SECONDS = 0.002

# One that is stuck in the kernel outlasts a kill, and is not waited for.
_DYING_SECONDS = 0.3
_CHUNK_BYTES = 1 << 16
_SPARE_DESCRIPTORS = 64
_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; from flexea._workers.child import main; main()"


class Process:
    def __init__(self, workers: int) -> None:
        self.socket, theirs = socket.socketpair()
        with theirs, contextlib.ExitStack() as on_failure:
            on_failure.callback(self.socket.close)
            _allow_descriptors(theirs.fileno() + _SPARE_DESCRIPTORS)
            self._popen = _launch(theirs.fileno(), workers)
            on_failure.pop_all()
        self.socket.setblocking(False)
        self.has_replied = False
        # The tokens of the shared objects that it has been sent.
        self.sent: Counter[str] = Counter()
        self._parent = os.getpid()
        self._unsent, self._received = memoryview(b""), bytearray()
        self._kill_at = math.inf
        self._killed_at: float | None = None
        # Set when it is interrupted, since their link to it goes with its death.
        self._descendants: set[int] | None = None

    @property
    def is_ours(self) -> bool:
        """False in a fork of its parent."""
        return self._parent == os.getpid()

    @property
    def is_alive(self) -> bool:
        return self._popen.poll() is None

    @property
    def is_leaving(self) -> bool:
        return self._kill_at < math.inf

    def send(self, message: bytes) -> bool:
        """Like `flush`."""
        self._unsent = memoryview(HEADER.pack(len(message)) + message)
        return self.flush()

    def flush(self) -> bool:
        """Sends what fits, and returns whether that was all. A death shows in `receive`."""
        try:
            while self._unsent:
                self._unsent = self._unsent[self.socket.send(self._unsent) :]
        except BlockingIOError:
            return False
        except OSError:
            self._unsent = memoryview(b"")
        return True

    def receive(self) -> bytearray | None:
        """The reply if it is complete. EOFError means that it never will be."""
        while True:
            try:
                chunk = self.socket.recv(_CHUNK_BYTES)
            except BlockingIOError:
                return None
            except OSError:
                chunk = b""
            if not chunk:
                raise EOFError
            self._received += chunk
            length = len(self._received) - HEADER.size
            if length >= 0 and length == HEADER.unpack_from(self._received)[0]:
                reply, self._received = self._received[HEADER.size :], bytearray()
                self.has_replied = True
                return reply

    def dismiss(self, seconds: float, *, interrupt: bool = False) -> None:
        """Asks it to exit within `seconds`. `reap` has to follow."""
        if not self.is_leaving:
            # Unlike closing, this also works if a fork holds the socket.
            with contextlib.suppress(OSError):
                self.socket.shutdown(socket.SHUT_RDWR)
            self.socket.close()
            if interrupt:
                self._descendants = descendants(self._popen.pid)
                signal_all(self._popen.pid, self._descendants, kill=False)
        self._kill_at = min(self._kill_at, time.monotonic() + seconds)

    def reap(self) -> bool:
        """Whether it has gone, and with it the processes that it started."""
        is_alive, pid, now = self.is_alive, self._popen.pid, time.monotonic()
        if is_alive and now < self._kill_at:
            return False
        if self._killed_at is None:
            self._killed_at = now
            if is_alive or (self._descendants is not None and sys.platform != "win32"):
                signal_all(pid, descendants(pid).union(self._descendants or ()), kill=True)
            else:
                # Helpers such as multiprocessing's resource tracker outlast this, and clean up.
                signal_all(pid, set(), kill=False)
        return not is_alive or now > self._killed_at + _DYING_SECONDS

    def cause_of_death(self) -> str:
        code = self._popen.returncode
        if code is not None and code < 0:
            with contextlib.suppress(ValueError):
                return f"was terminated by signal {signal.Signals(-code).name}"
        return f"terminated with exit code {code}"


def end_all(processes: list[Process], seconds: float = EXIT_SECONDS) -> None:
    """Empties the list, and waits for those that were in it."""
    left = [process for process in processes if process.is_ours]
    processes.clear()
    try:
        for process in left:
            process.dismiss(seconds)
        while left := [process for process in left if not process.reap()]:
            time.sleep(EXIT_POLL_SECONDS)
    finally:
        for process in left:
            process.dismiss(0)
            process.reap()


def _launch(channel: int, workers: int) -> subprocess.Popen[bytes]:
    options: dict[str, Any]
    if sys.platform == "win32":
        os.set_handle_inheritable(channel, True)
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [channel]})
        options = {"startupinfo": startup, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        # Ctrl-C then reaches only the parent, and the session names the worker's descendants.
        options = {"pass_fds": [channel], "start_new_session": True}
    flags = vars(subprocess)["_args_from_interpreter_flags"]()
    return subprocess.Popen(
        [sys.executable, *flags, "-c", _PROGRAM, str(channel), *search_path()],
        stdin=subprocess.DEVNULL,
        env=os.environ | environment_for(workers),
        **options,
    )


def _allow_descriptors(count: int) -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            with contextlib.suppress(OSError, ValueError):
                wanted = count if hard < 0 else min(count, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
