"""On Unix, signalling a worker together with the processes that it has started."""

import contextlib
import functools
import os
import signal
import time
from pathlib import Path
from typing import NamedTuple


class _Status(NamedTuple):
    parent: int
    group: int
    session: int
    # It tells a process from a later one with the same id.
    started: int


class Family:
    """The leader's process group. Only Linux also tells who has left that, as a shell's jobs do."""

    def __init__(self, leader: int) -> None:
        # Members are kept, since their link to the leader goes with its death.
        self._leader, self._members = leader, {leader: _status(leader)}

    def end(self, *, kill: bool) -> None:
        leader, members = self._leader, self._members
        if not _is_reused(leader, members[leader]):
            table = _processes(round(time.monotonic(), 1))
            found = [pid for pid, status in table.items() if status.session == leader]
            for pid in found:
                found += [p for p, s in table.items() if s.parent == pid and s.session != leader]
            members |= {pid: table[pid] for pid in found if table[pid].group != leader}
        # The group comes last, since the caller may be in it.
        for pid, status in reversed(members.items()):
            if not _is_reused(pid, status):
                with contextlib.suppress(OSError):
                    os.kill(
                        -pid if pid == leader else pid, signal.SIGKILL if kill else signal.SIGTERM
                    )


def _is_reused(pid: int, earlier: _Status | None) -> bool:
    return bool(earlier and (now := _status(pid)) and now.started != earlier.started)


def _status(pid: int) -> _Status | None:
    with contextlib.suppress(OSError, IndexError):
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
        return _Status(*(int(fields[index]) for index in (1, 2, 3, 19)))
    return None


@functools.lru_cache(maxsize=1)
def _processes(_moment: float) -> dict[int, _Status]:
    """One look serves many workers that stop together."""
    pids = [int(folder.name) for folder in Path("/proc").glob("[0-9]*")]
    return {pid: status for pid in pids if (status := _status(pid))}
