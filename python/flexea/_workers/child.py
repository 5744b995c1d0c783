"""The main loop of one of our processes. It answers requests until its socket closes."""

import contextlib
import gc
import io
import os
import pickle
import select
import signal
import socket
import struct
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

from . import generators, modules, serving
from .clock import clock
from .copies import call_with
from .descendants import descendants, signal_all
from .environment import Setup

# Each message starts with its length. An empty one says that a run is over.
HEADER = struct.Struct("<Q")
_ORPHAN_SECONDS = 1


def main() -> None:
    channel = socket.socket(fileno=int(sys.argv[1]))
    channel.setblocking(True)
    channel.set_inheritable(False)
    try:
        _Child(channel).serve()
    finally:
        _flush_files()


class _Child:
    def __init__(self, channel: socket.socket) -> None:
        self._channel, self._pid = channel, os.getpid()
        self._is_working = self._is_stopped = False
        self._module_count = 0
        signal.signal(signal.SIGTERM, self._on_terminate)
        if sys.platform != "win32":
            os.register_at_fork(
                after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL)
            )
            threading.Thread(target=self._leave_with_parent, daemon=True).start()

    def serve(self) -> None:
        setup: Setup | None = None
        for message in self._messages():
            if not message:
                _flush_files()
                serving.forget()
                gc.collect()
                continue
            new, slot, request = pickle.loads(message)
            if new is not None:
                if modules.is_outdated(new.files):
                    return  # The parent gives the task to a new process.
                new.apply(setup)
                setup, slots = new, new.clocks.map(private=False)[0].cast("d")
            clock.slot = slots[slot : slot + 1]
            self._is_working = True
            reply = b"" if self._is_stopped else serving.answer(request, self._call)
            self._is_working = False
            if os.getpid() != self._pid:
                os._exit(0)  # The function has forked, and both sides have returned.
            if self._is_stopped:
                sys.exit(128 + signal.SIGTERM)
            with contextlib.suppress(OSError):
                self._channel.sendall(HEADER.pack(len(reply)) + reply)

    def _messages(self) -> Iterator[bytes]:
        with contextlib.suppress(OSError), self._channel.makefile("rb") as incoming:
            while len(header := incoming.read(HEADER.size)) == HEADER.size:
                (length,) = HEADER.unpack(header)
                if len(message := incoming.read(length)) < length:
                    return
                yield message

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

    def _on_terminate(self, *_: object) -> None:
        """Unwinds the call, so that its files are closed and the process exits properly."""
        self._is_stopped = True
        if self._is_working:
            raise SystemExit

    def _leave_with_parent(self) -> None:
        poller = select.poll()
        poller.register(self._channel, select.POLLHUP)
        poller.poll()
        time.sleep(_ORPHAN_SECONDS)
        if self._is_working:
            signal_all(self._pid, descendants(self._pid), kill=True)


def _flush_files() -> None:
    """The collector may close a file before its buffers, which loses what they hold."""
    kinds = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
    for item in gc.get_objects():
        if type(item) in kinds:
            with contextlib.suppress(Exception):
                item.flush()
