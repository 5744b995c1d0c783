"""Signalling a worker together with the processes that it has started."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path


def descendants(leader: int) -> set[int]:
    """Those that have left the leader's process group, as a shell's jobs do. Only Linux tells."""
    children: dict[int, list[int]] = {}
    found, in_group = [], set()
    for folder in Path("/proc").glob("[0-9]*") if sys.platform == "linux" else ():
        with contextlib.suppress(OSError, ValueError):
            fields = (folder / "stat").read_bytes().rpartition(b")")[2].split()
            pid, parent, group, session = map(int, [folder.name, *fields[1:4]])
            (found if session == leader else children.setdefault(parent, [])).append(pid)
            if group == leader:
                in_group.add(pid)
    for pid in found:
        found += children.pop(pid, ())
    return set(found) - in_group


def signal_all(leader: int, others: set[int], *, kill: bool) -> None:
    """Reaches the leader's group and the `others`."""
    if sys.platform != "win32":
        for target in (*others, -leader):
            with contextlib.suppress(OSError):
                os.kill(target, signal.SIGKILL if kill else signal.SIGTERM)
    elif kill:
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        subprocess.run([taskkill, "/F", "/T", "/PID", str(leader)], capture_output=True)
