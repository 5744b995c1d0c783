"""Saving a run again and again, at a cost that does not grow with its calls."""

import math
import os
import time
from pathlib import Path

from .._base.files import replace_file
from .run import Run

# Saves are this far apart, or further if they would take over a twentieth of the time.
_SECONDS = 1.0
_SHARE = 0.05


class Saver:
    """Appends the new calls and the state, and writes the file anew once that has doubled it."""

    def __init__(self, run: Run, path: Path | None) -> None:
        self._run, self._path = run, path
        # The first save comes before any work, which a bad path would otherwise waste.
        self.due = math.inf if path is None else 0.0
        self._saved_calls: int | None = None
        self._size = self._whole_size = 0

    def save(self, *, whole: bool) -> None:
        if self._path is None:
            return
        start, calls = time.perf_counter(), self._run.engine.calls
        # Whatever fails below, the next save is a whole one.
        skipped, self._saved_calls = self._saved_calls, None
        if whole or skipped is None or not self._append(self._path, skipped):
            content = self._run.checkpoint().to_bytes()
            replace_file(self._path, content)
            self._size = self._whole_size = len(content)
        self._saved_calls, end = calls, time.perf_counter()
        self.due = end + max(_SECONDS, (end - start) / _SHARE)

    def _append(self, path: Path, skipped: int) -> bool:
        is_as_left = path.is_file() and path.stat().st_size == self._size
        if not is_as_left or self._size > 2 * self._whole_size:
            return False
        with path.open("ab") as file:
            self._size += file.write(self._run.checkpoint(skipped).to_update())
            file.flush()
            os.fsync(file.fileno())
        return True
