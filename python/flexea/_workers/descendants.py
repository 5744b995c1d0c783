"""Signalling a worker together with the processes that it has started."""

import contextlib
import functools
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def descendants(leader: int) -> set[int]:
    """Those that have left the leader's process group, as a shell's jobs do. Only Linux tells."""
    table = _processes(round(time.monotonic(), 1))
    found = [pid for pid, (_, _, session) in table.items() if session == leader]
    for pid in found:
        found += [child for child, ids in table.items() if ids[0] == pid and ids[2] != leader]
    return {pid for pid in found if table[pid][1] != leader}


@functools.lru_cache(maxsize=1)
def _processes(_moment: float) -> dict[int, list[int]]:
    """Each one's parent, group and session. One look serves many workers that stop together."""
    table = {}
    for folder in Path("/proc").glob("[0-9]*") if sys.platform == "linux" else ():
        with contextlib.suppress(OSError):
            if fields := (folder / "stat").read_bytes().rpartition(b")")[2].split()[1:4]:
                table[int(folder.name)] = list(map(int, fields))
    return table


def signal_all(leader: int, others: set[int], *, kill: bool) -> None:
    """Reaches the leader's group and the `others`."""
    if sys.platform != "win32":
        for target in (*others, -leader):
            with contextlib.suppress(OSError):
                os.kill(target, signal.SIGKILL if kill else signal.SIGTERM)
    elif kill:
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        subprocess.run([taskkill, "/F", "/T", "/PID", str(leader)], capture_output=True)
