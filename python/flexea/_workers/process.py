"""One of our processes as its parent sees it: starting it and ending it."""

import contextlib
import functools
import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter

from .channel import Channel
from .child import EXIT_SECONDS, GOODBYE
from .cores import environment_for
from .environment import search_path
from .family import Family

EXIT_POLL_SECONDS = 0.002

# One that is stuck in the kernel outlasts a kill, and is not waited for.
_DYING_SECONDS = 0.3
_CREATE_SUSPENDED = 0x4
_SPARE_DESCRIPTORS = 64
_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; from flexea._workers.child import main; main()"


class Process(Channel):
    def __init__(self, workers: int) -> None:
        ours, theirs = socket.socketpair()
        super().__init__(ours, blocks=False)
        with theirs, contextlib.ExitStack() as on_failure:
            on_failure.callback(ours.close)
            self._launch(theirs.fileno(), workers)
            on_failure.pop_all()
        self.has_replied = self._is_interrupted = False
        # The tokens of the shared objects that it has been sent.
        self.sent: Counter[str] = Counter()
        self._kill_at = math.inf
        self._killed_at: float | None = None

    def _launch(self, end: int, workers: int) -> None:
        """In a group of its own, so that Ctrl-C reaches only the parent."""
        flags = vars(subprocess)["_args_from_interpreter_flags"]()
        command = [sys.executable, *flags, "-c", _PROGRAM, str(end), *search_path()]
        environment = os.environ | environment_for(workers)
        start = functools.partial(
            subprocess.Popen, command, stdin=subprocess.DEVNULL, env=environment
        )
        if sys.platform == "win32":
            from .job import Job

            os.set_handle_inheritable(end, True)
            self._popen = start(
                startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": [end]}),
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP | _CREATE_SUSPENDED,
            )
            self._family = Job(self._popen)
        else:
            # Those that are on their way to a worker count too.
            _allow_descriptors(4 * end + _SPARE_DESCRIPTORS)
            self._popen = start(pass_fds=[end], start_new_session=True)
            self._family = Family(self._popen.pid)

    @property
    def is_alive(self) -> bool:
        return self._popen.poll() is None

    @property
    def is_leaving(self) -> bool:
        return self._kill_at < math.inf

    def dismiss(self, seconds: float, *, interrupt: bool = False) -> None:
        """Asks it to exit within `seconds`. `reap` has to follow."""
        if not self.is_leaving:
            self._is_interrupted = interrupt
            if interrupt:
                self._family.end(kill=False)
            else:
                self.send(GOODBYE)
            self.hang_up()
            self.socket.close()
        self._kill_at = min(self._kill_at, time.monotonic() + seconds)

    def reap(self) -> bool:
        """Whether it has gone, and with it the processes that it started."""
        is_alive, now = self.is_alive, time.monotonic()
        if is_alive and now < self._kill_at:
            return False
        if self._killed_at is None:
            self._killed_at = now
            # Helpers such as multiprocessing's resource tracker outlast SIGTERM, and clean up.
            self._family.end(kill=is_alive or self._is_interrupted or sys.platform == "win32")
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


def _allow_descriptors(count: int) -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            with contextlib.suppress(OSError, ValueError):
                wanted = count if hard < 0 else min(count, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
