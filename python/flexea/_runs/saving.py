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
from .result import History
from .run import Run

# Saves are this far apart, or further if they would take over a twentieth of the time.
_SECONDS = 1.0
_SHARE = 0.05
# A call that takes so long is saved at once.
_SLOW_CALL_SECONDS = 0.1

# Each checkpoint that a thread has locked, so that its own callbacks may save there too.
_held: set[tuple[Path | None, int, int]] = set()


@contextlib.contextmanager
def sole_writer(path: Path | None) -> Iterator[None]:
    path = None if path is None or is_special(path) else path.resolve()
    claim = path, os.getpid(), threading.get_ident()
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
        # The edits and the calls that the file has, and its stamp: a callback may save there too.
        self._saved: tuple[int, int, object] | None = None
        self._size = self._whole_size = 0
        # Where the run is saved while another program holds the file.
        self._stand_in: Path | None = None

    def is_due(self, slowest_call: float) -> bool:
        is_precious = self.guards_calls and slowest_call >= _SLOW_CALL_SECONDS
        return is_precious or time.perf_counter() >= self._due

    def save(self, *, whole: bool) -> None:
        if (path := self._path) is None:
            return
        run, start = self._run, time.perf_counter()
        # Finding that the file is still held takes seconds.
        if self._stand_in and not whole and start < self._due:
            return self._save_beside(path)
        edits, calls = run.progress.edits, run.engine.calls
        # Whatever fails below, the next save is a whole one.
        saved, self._saved = None if whole else self._saved, None
        try:
            if not (saved and saved[::2] == (edits, stamp(path)) and self._append(path, saved[1])):
                self._size = self._whole_size = save(run, path)
            self._saved = (edits, calls[0], run.stamp) if calls and run.stamp else None
        except FileInUse:
            self._save_beside(path)
        else:
            if self._stand_in:
                self._stand_in.unlink(missing_ok=True)
            self._stand_in = None
        end = time.perf_counter()
        self._due = end + max(_SECONDS, (end - start) / _SHARE)

    def _append(self, path: Path, skipped: int) -> bool:
        if self._size > 2 * self._whole_size:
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

    def _save_beside(self, path: Path) -> None:
        is_first, self._stand_in = not self._stand_in, self._stand_in or _free_name(path, "new")
        replace_file(self._stand_in, self._run.checkpoint().to_bytes())
        if is_first:
            warn(
                f"another program holds {path} open, so until it is free the run is saved as "
                f"{self._stand_in}; if that is still there after the run, rename it"
            )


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


def keep_aside(run: Run, path: Path) -> None:
    """For a run whose place the one in this file takes."""
    replace_file(backup := _free_name(path, "bak"), run.checkpoint().to_bytes())
    warn(
        f"the run goes on from {path}, which lacks calls that this Optimizer had, so those are "
        f"kept in {backup}. To add them, use tell_table(Optimizer.load(that file).result.calls)"
    )


def lacks_calls_of(ours: Run, other: Run) -> bool:
    here, there = ours.result(), other.result()
    if (here.n, ours.problem._identity.space) != (there.n, other.problem._identity.space):
        return there.evaluations > 0
    if (own := ours.counted_calls()) is not None and (theirs := other.counted_calls()) is not None:
        return bool(theirs - own)
    # Without records, ours must look like the same run further on. The last fitness may be a sum.
    rows = len(there.history)
    is_same_run = (here.algorithm, here.seed) == (there.algorithm, there.seed) and (
        _course(here.history[:rows]) == _course(there.history)
    )
    return rows > 0 and not (is_same_run and here.evaluations >= there.evaluations)


def _course(history: History) -> tuple[object, ...]:
    return history[:1], history[:-1], [row.evaluation for row in history]


def _has_other_calls(path: Path, run: Run) -> bool:
    try:
        return lacks_calls_of(run, Run.open(Checkpoint.read(path), None, path))
    except ValueError:
        # It is damaged, or from a later release.
        return True


def _free_name(path: Path, suffix: str) -> Path:
    names = (path.with_name(f"{path.name}.{number}.{suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())
