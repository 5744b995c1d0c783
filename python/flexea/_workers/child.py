"""The main loop of one of our processes. It answers requests until its channel closes."""

import atexit
import contextlib
import gc
import io
import os
import pickle
import signal
import socket
import sys
import threading
import time
from typing import Any

from . import generators, modules, serving
from .channel import Channel
from .clock import clock
from .copies import call_with
from .environment import Setup
from .family import Family
from .memory import SharedMemory

# A process is killed if it takes longer to exit: when it is stopped, and at a normal end.
STOP_SECONDS, EXIT_SECONDS = 0.5, 5.0
# The messages besides requests.
RUN_IS_OVER, GOODBYE = b"over", b"goodbye"
# On Windows, only SIGINT wakes a sleep.
_STOP = signal.SIGINT if sys.platform == "win32" else signal.SIGTERM
_WATCH_SECONDS = 0.05


def main() -> None:
    handle = int(sys.argv[1])
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        handle = vars(socket)["dup"](handle)  # wine accepts an inherited socket no other way.
    end = socket.socket(fileno=handle)
    end.set_inheritable(False)
    try:
        _Child(Channel(end, blocks=True)).serve()
    except EOFError:
        if sys.platform != "win32":  # Without a goodbye, the parent has died.
            _flush_files()
            Family(os.getpid()).end(kill=False)
    finally:
        _flush_files()


class _Child:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._is_working = self._is_stopped = False
        self._module_count = 0
        # The last step of the exit waits for this, so that a kill that is due still comes.
        self._may_exit = threading.Lock()
        atexit.register(self._may_exit.acquire, timeout=EXIT_SECONDS)
        signal.signal(_STOP, self._on_stop)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=lambda: signal.signal(_STOP, signal.SIG_DFL))
        threading.Thread(target=self._watch, daemon=True).start()

    def serve(self) -> None:
        setup: Setup | None = None
        channel = self._channel
        while (message := channel.receive() or b"") != GOODBYE:
            if message == RUN_IS_OVER:
                _flush_files()
                serving.forget()
                gc.collect()
                continue
            new, slot, request = pickle.loads(message)
            if new is not None:
                if modules.is_outdated(new.files):
                    return  # The parent gives the task to a new process.
                new.apply(setup)
                setup, slots = new, new.clocks.map(channel.descriptors, private=False)[0].cast("d")
            for index, (token, content) in enumerate(request.shared):
                if isinstance(content, SharedMemory):
                    request.shared[index] = token, content.map(channel.descriptors, private=True)
            clock.slot = slots[slot : slot + 1]
            self._is_working = True
            reply = b"" if self._is_stopped else serving.answer(request, self._call)
            self._is_working = False
            request.shared.clear()
            if not channel.is_ours:
                os._exit(0)  # The function has forked, and both sides have returned.
            if self._is_stopped:
                sys.exit(128 + signal.SIGTERM)
            channel.send(reply)

    def _call(self, *arguments: Any) -> Any:
        if self._module_count != len(sys.modules):
            # An import may have seeded them, and has then done so alike on all workers.
            self._module_count = len(sys.modules)
            generators.reseed_globals()
        try:
            with clock:
                return call_with(*arguments)
        finally:
            self._module_count = len(sys.modules)

    def _on_stop(self, *_: object) -> None:
        """Unwinds the call, so that its files are closed and the process exits properly."""
        self._is_stopped = True
        if self._is_working:
            raise SystemExit

    def _watch(self) -> None:
        """Once the channel has closed, does what the parent cannot, or can no longer."""
        with contextlib.suppress(OSError):
            while self._channel.socket.recv(1, socket.MSG_PEEK):
                time.sleep(_WATCH_SECONDS)
        if sys.platform == "win32":
            if self._is_working:
                _flush_files()  # Most waits cannot be interrupted there.
                signal.raise_signal(_STOP)
            return
        time.sleep(2 * STOP_SECONDS)  # A living parent has stopped any call by then.
        family, is_busy = Family(os.getpid()), self._is_working
        if is_busy:
            self._may_exit.acquire()
            family.end(kill=False)
        time.sleep(STOP_SECONDS if is_busy else EXIT_SECONDS)
        family.end(kill=True)


def _flush_files() -> None:
    """The collector may close a file before its buffers, which loses what they hold."""
    kinds = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
    for item in gc.get_objects():
        if type(item) in kinds:
            with contextlib.suppress(Exception):
                item.flush()
