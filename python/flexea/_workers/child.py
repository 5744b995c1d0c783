"""The main loop of one of our processes. It answers requests until its socket closes."""

import contextlib
import gc
import io
import os
import pickle
import signal
import socket
import struct
import sys
from collections.abc import Iterator
from typing import Any

from . import generators, modules, serving
from .clock import clock
from .copies import call_with
from .parent import ParentWatch
from .setup import Setup

# Each message starts with its length. An empty one says that a run is over.
HEADER = struct.Struct("<Q")


def main() -> None:
    channel = socket.socket(fileno=int(sys.argv[1]))
    channel.setblocking(True)
    channel.set_inheritable(False)
    try:
        with channel.makefile("rb") as incoming:
            _Child(channel, sys.argv[2]).serve(_messages(incoming))
    finally:
        _flush_files()


class _Child:
    def __init__(self, channel: socket.socket, lifeline: str) -> None:
        self._channel, self._pid = channel, os.getpid()
        self._watch = ParentWatch(lifeline)
        self._is_working = False
        self._module_count = 0
        signal.signal(signal.SIGTERM, self._on_terminate)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._after_fork)

    def serve(self, messages: Iterator[bytes]) -> None:
        setup: Setup | None = None
        for message in messages:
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
            with self._watch:
                self._is_working = True
                reply = serving.answer(request, self._call)
                self._is_working = False
            if os.getpid() != self._pid:
                os._exit(0)  # The function has forked, and both sides have returned.
            try:
                self._channel.sendall(HEADER.pack(len(reply)) + reply)
            except OSError:
                return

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

    def _on_terminate(self, number: int, _frame: object) -> None:
        """The parent closes the socket first. Anybody else's signal kills, as usual."""
        self._channel.setblocking(False)
        try:
            self._channel.recv(1, socket.MSG_PEEK)
        except BlockingIOError:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        except OSError:
            pass
        self._channel.setblocking(True)
        if self._is_working:
            self._is_working = False
            raise SystemExit

    def _after_fork(self) -> None:
        if signal.getsignal(signal.SIGTERM) == self._on_terminate:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _messages(incoming: io.BufferedReader) -> Iterator[bytes]:
    with contextlib.suppress(OSError):
        while len(header := incoming.read(HEADER.size)) == HEADER.size:
            (length,) = HEADER.unpack(header)
            if len(message := incoming.read(length)) < length:
                return
            yield message


def _flush_files() -> None:
    """The collector may close a file before its buffers, which loses what they hold."""
    kinds = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
    for item in gc.get_objects():
        if type(item) in kinds:
            with contextlib.suppress(Exception):
                item.flush()
