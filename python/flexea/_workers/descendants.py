"""Signalling a worker together with the processes that it has started."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

# A process's id and its start time, which tells it from a later one with the same id.
Identity = tuple[int, bytes]


def signal_family(leader: int, known: set[Identity], *, kill: bool) -> None:
    """Reaches the leader's group. On Linux also all its descendants, which join `known`."""
    if sys.platform == "win32":
        if kill:
            taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
            subprocess.run([taskkill, "/F", "/T", "/PID", str(leader)], capture_output=True)
        return
    number = signal.SIGKILL if kill else signal.SIGTERM
    for pid in _outside_group(leader, known):
        with contextlib.suppress(OSError):
            os.kill(pid, number)
    signal_group(leader, number)


def signal_group(leader: int, number: int) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(leader, number)


def _outside_group(leader: int, known: set[Identity]) -> list[int]:
    """A shell's jobs have groups of their own, and a daemon has a session of its own."""
    children: dict[int, list[Identity]] = {}
    groups: dict[int, int] = {}
    found: list[Identity] = []
    for name in os.listdir("/proc") if sys.platform == "linux" else ():  # noqa: PTH208
        if name.isdigit():
            with contextlib.suppress(OSError, ValueError, IndexError):
                fields = Path(f"/proc/{name}/stat").read_bytes().rpartition(b")")[2].split()
                parent, groups[int(name)], session = map(int, fields[1:4])
                identity = int(name), fields[19]
                if session == leader or identity in known:
                    found.append(identity)
                else:
                    children.setdefault(parent, []).append(identity)
    for pid, _ in found:
        found += children.pop(pid, ())
    known.update(found)
    return [pid for pid, _ in found if groups[pid] != leader]
