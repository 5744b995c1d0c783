"""Saving a run again and again, at a cost that does not grow with its calls, and losing none."""

import contextlib
import itertools
import math
import os
import shutil
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from .._base.errors import warn
from .._base.files import FileInUse, is_special, remove_partials, replace_file
from .._base.lock import locked
from ..problems._function import Problem
from .checkpoint import Checkpoint, stamp
from .resuming import lacks_calls_of
from .run import Run

# Saves are this far apart, or further if they would take over a twentieth of the time.
_SECONDS = 1.0
_SHARE = 0.05
# A call that takes so long is saved at once.
_SLOW_CALL_SECONDS = 0.1

# Each checkpoint that a thread has locked, so that its own callbacks may save there too.
_held: set[tuple[Path | None, int]] = set()


@contextlib.contextmanager
def sole_writer(path: Path | None) -> Iterator[None]:
    path = None if path is None or is_special(path) else path.resolve()
    claim = path, threading.get_ident()
    # Writing to a missing folder fails by itself, and with the right name.
    if path is None or not path.parent.is_dir() or claim in _held:
        yield
    else:
        with locked(path, is_folder=False):
            remove_partials(path)
            _held.add(claim)
            try:
                yield
            finally:
                _held.discard(claim)


class Saver:
    """Appends the new calls and the state, and writes the file anew once that has doubled it."""

    def __init__(self, run: Run, path: Path | None) -> None:
        self._run, self._path = run, path
        # Whether each call of a user's function is timed, so that a slow one can be saved.
        self.guards_calls = path is not None and isinstance(run.problem, Problem)
        # The first save comes before any work, which a bad path would otherwise waste.
        self._due = math.inf if path is None else 0.0
        # The edits and the calls that the file has.
        self._saved: tuple[int, int] | None = None
        self._size = self._whole_size = 0
        self._is_held_up = False

    def is_due(self, slowest_call: float) -> bool:
        is_precious = self.guards_calls and slowest_call >= _SLOW_CALL_SECONDS
        return (is_precious and not self._is_held_up) or time.perf_counter() >= self._due

    def save(self, *, whole: bool) -> None:
        if self._path is None:
            return
        start, edits, calls = (
            time.perf_counter(),
            self._run.engine.progress[0],
            self._run.engine.calls,
        )
        # Whatever fails below, the next save is a whole one.
        saved, self._saved = self._saved, None
        try:
            if (
                whole
                or saved is None
                or saved[0] != edits
                or not self._append(self._path, saved[1])
            ):
                self._size = self._whole_size = save(self._run, self._path)
            self._saved, self._is_held_up = calls and (edits, calls[0]), False
        except FileInUse:
            self._wait_for_reader(self._path, is_last=whole)
        end = time.perf_counter()
        self._due = end + max(_SECONDS, (end - start) / _SHARE)

    def _append(self, path: Path, skipped: int) -> bool:
        if (
            self._size > 2 * self._whole_size
            or self._run.stamp is None
            or stamp(path) != self._run.stamp
        ):
            return False
        try:
            with path.open("ab") as file:
                self._size += file.write(self._run.checkpoint(skipped).to_update())
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            # Writing it anew may still work, and otherwise fails with the file's name.
            return False
        finally:
            self._run.stamp = stamp(path)
        return True

    def _wait_for_reader(self, path: Path, *, is_last: bool) -> None:
        if is_last:
            save(self._run, beside := _free_name(path, "new"))
            warn(f"another program holds {path} open, so the run is saved as {beside}; rename that")
        elif not self._is_held_up:
            warn(f"another program holds {path} open; the run is saved once it is free")
        self._is_held_up = True


def save(run: Run, path: Path) -> int:
    """Writes the whole run, and returns the size. A file with other calls is kept as a backup."""
    found = stamp(path)
    if found not in (None, run.stamp) and _has_other_calls(path, run):
        backup = _free_name(path, "bak")
        try:
            shutil.copy2(path, backup)
        except OSError as error:
            backup.unlink(missing_ok=True)
            raise OSError(error.errno, error.strerror, str(backup)) from None
        run.stamp = found
        warn(
            f"{path} held calls that this run lacks, so it is kept as {backup}. "
            "To go on with a stored run, start from Optimizer.load(path)"
        )
    replace_file(path, content := run.checkpoint().to_bytes())
    run.stamp = stamp(path)
    return len(content)


def _has_other_calls(path: Path, run: Run) -> bool:
    try:
        return lacks_calls_of(run, Run.open(Checkpoint.read(path), None, path))
    except ValueError:
        # It is damaged, or from a later release.
        return True


def _free_name(path: Path, suffix: str) -> Path:
    names = (path.with_name(f"{path.name}.{number}.{suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())
