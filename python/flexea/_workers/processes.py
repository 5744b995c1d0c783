"""A pool of our own processes. Each has one call at a time, so a death or an overrun ends one."""

import contextlib
import errno
import os
import pickle
import selectors
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .base import Call, Ended, Pool
from .child import EXIT_SECONDS, RUN_IS_OVER, STOP_SECONDS
from .clock import NOT_BEGUN
from .environment import Setup
from .memory import SharedMemory
from .pickling import dumps
from .process import EXIT_POLL_SECONDS, Process, end_all
from .sending import Sender

# How often to look for overruns, and for a death that a fork hides by holding the socket open.
_CHECK_SECONDS = 0.02
_MAX_FAILED_STARTS = 3
# On Windows, `select` takes no more sockets.
_MOST_BUSY = 512 if sys.platform == "win32" else sys.maxsize


@dataclass(eq=False)
class _Busy:
    process: Process
    call: Call
    # Its place among the clocks.
    slot: int
    has_overrun: bool = False


class _Session:
    """What a pool holds from its first task until it is closed."""

    def __init__(self, size: int, initializer: bytes | None) -> None:
        memory = SharedMemory([bytes(8 * size)])
        self.clocks = memory.map([*map(os.dup, memory.descriptors)], private=False)[0].cast("d")
        self.free_slots = list(range(size))
        self.setup = Setup.here(size, memory, initializer)
        self.selector = selectors.DefaultSelector()


class Processes(Pool):
    can_stop = True

    def __init__(
        self,
        size: int,
        spare: list[Process] | None = None,
        timeout: float | None = None,
        *,
        owner: object = None,
        initializer: tuple[Callable[..., Any] | None, tuple[Any, ...]] = (None, ()),
    ) -> None:
        """Processes are taken from `spare` and go back there, for as long as `owner` lives."""
        super().__init__(size)
        self.timeout, self._spare, self._owner = timeout, spare, owner
        self._initializer = initializer
        self._sender = Sender(apart=False, shares_memory=True)
        self._session: _Session | None = None
        self._idle: list[Process] = []
        self._busy: set[_Busy] = set()
        self._check_at = 0.0

    def close(self) -> None:
        super().close()
        busy, self._busy = self._busy, set()
        idle, self._idle = self._idle, []
        if self._session:
            self._session.selector.close()
        for each in busy:
            each.process.dismiss(STOP_SECONDS, interrupt=True)
        while self._spare is not None and idle and len(self._spare) < self.size:
            process = idle.pop()
            process.send(RUN_IS_OVER)
            process.sent.clear()
            self._spare.append(process)
        end_all([*(each.process for each in busy), *idle], STOP_SECONDS if busy else EXIT_SECONDS)
        self._session = None
        self._sender.clear()

    def _start_waiting(self) -> None:
        while self._waiting and len(self._busy) < min(self.size, _MOST_BUSY):
            call = self._waiting.popleft()
            try:
                self._start(call)
            except OSError as error:
                self._file(call, call.fatal(_cannot_start(error)))
            except Exception as error:
                self._file(call, call.fatal(error))

    def _start(self, call: Call) -> None:
        if self._session is None:
            initializer = dumps(self._initializer) if self._initializer[0] else None
            self._session = _Session(self.size, initializer)
        session = self._session
        self._sender.pack(call)
        is_set_up = bool(self._idle)
        process = self._idle.pop() if is_set_up else self._take_spare() or Process(self.size)
        self._busy.add(busy := _Busy(process, call, session.free_slots.pop()))
        session.clocks[busy.slot] = NOT_BEGUN
        request = self._sender.request(call, process.sent, 1, self.size)
        message = pickle.dumps((None if is_set_up else session.setup, busy.slot, request))
        memories = [] if is_set_up else [session.setup.clocks]
        memories += [content for _, content in request.shared if isinstance(content, SharedMemory)]
        is_sent = process.send(
            message, [each for memory in memories for each in memory.descriptors]
        )
        events = selectors.EVENT_READ | (0 if is_sent else selectors.EVENT_WRITE)
        session.selector.register(process.socket, events, busy)

    def _take_spare(self) -> Process | None:
        with contextlib.suppress(IndexError):
            while self._spare:
                if (process := self._spare.pop()).is_ours:
                    return process
        return None

    def _wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._busy and (session := self._session):
            pause = max(0.0, min(deadline, self._check_at) - time.monotonic())
            if not session.selector.get_map():
                time.sleep(pause)  # Windows cannot select from nothing.
            else:
                for key, events in session.selector.select(pause):
                    self._exchange(session, key.data, events)
            if time.monotonic() >= self._check_at:
                self._check(session)
            self._start_waiting()
            if self._ended or time.monotonic() >= deadline:
                return

    def _exchange(self, session: _Session, busy: _Busy, events: int) -> None:
        process = busy.process
        if events & selectors.EVENT_WRITE and process.flush():
            session.selector.modify(process.socket, selectors.EVENT_READ, busy)
        try:
            reply = process.receive()
        except EOFError:
            self._stop(session, busy)
            return
        if reply is not None:
            process.has_replied = True
            session.selector.unregister(process.socket)
            self._release(session, busy, self._sender.read(busy.call, reply))
            self._idle.append(process)

    def _check(self, session: _Session) -> None:
        self._check_at = time.monotonic() + _CHECK_SECONDS
        for busy in list(self._busy):
            now, began = time.monotonic(), session.clocks[busy.slot]
            if busy.process.is_leaving:
                self._check_at = now + EXIT_POLL_SECONDS
                if busy.process.reap():
                    self._release(session, busy, self._verdict(busy, began))
            elif not busy.process.is_alive:
                self._exchange(session, busy, selectors.EVENT_READ)
                if busy in self._busy and not busy.process.is_leaving:
                    self._stop(session, busy)
            elif self.timeout is not None and 0 < began < now - self.timeout:
                busy.has_overrun = True
                self._stop(session, busy)

    def _stop(self, session: _Session, busy: _Busy) -> None:
        """The call stays under way until its process has gone."""
        session.selector.unregister(busy.process.socket)
        busy.process.dismiss(STOP_SECONDS, interrupt=True)
        self._check_at = 0.0

    def _release(self, session: _Session, busy: _Busy, ended: Ended | None) -> None:
        self._busy.remove(busy)
        session.free_slots.append(busy.slot)
        self._file(busy.call, ended)

    def _verdict(self, busy: _Busy, began: float) -> Ended | None:
        call, cause = busy.call, busy.process.cause_of_death()
        if busy.has_overrun:
            return call.crashed(
                TimeoutError(f"a call was ended after its timeout of {self.timeout:g} s")
            )
        if began != NOT_BEGUN:
            return call.crashed(RuntimeError(f"a worker process {cause} during a call"))
        call.failed_starts += not busy.process.has_replied
        if call.failed_starts < _MAX_FAILED_STARTS:
            return None
        return call.fatal(
            RuntimeError(
                f"a worker process {cause} while it started or loaded the function; see its "
                "output above, or use workers=1"
            )
        )


def _cannot_start(error: OSError) -> RuntimeError:
    advice = "; use fewer workers, or raise ulimit -n" if error.errno == errno.EMFILE else ""
    failure = RuntimeError(f"a worker process cannot be started ({error}){advice}")
    failure.__cause__ = error
    return failure
