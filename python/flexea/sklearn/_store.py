"""The selector's checkpoint, described in docs/formats.md: the scores of any number of searches."""

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._base.errors import warn
from ._digest import digest
from ._features import Mask
from ._validation import Scores, Validation

VERSION = 1
_APPLICATION = int.from_bytes(b"flex", "big")
_WAIT_SECONDS = 600
_REPEATS = 4
_SET_UP = [
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
    "CREATE TABLE seeds (task TEXT PRIMARY KEY, seed INTEGER)",
    "CREATE TABLE scores (task TEXT, support BLOB, splits TEXT, seconds REAL, "
    "PRIMARY KEY (task, support))",
]


class Store:
    """SQLite lets the clones in GridSearchCV share the file, and keeps it whole after a kill."""

    def __init__(self, path: Path, task: str, seed: int) -> None:
        self._path, self._task = path.absolute(), task
        with self._transaction() as database:
            self._set_up(database)
            database.execute("INSERT OR IGNORE INTO seeds VALUES (?, ?)", (task, seed))
            # That of the first search, for those that have no random_state.
            (self.seed,) = database.execute(
                "SELECT seed FROM seeds WHERE task = ?", [task]
            ).fetchone()
            query = "SELECT support, splits, seconds FROM scores WHERE task = ?"
            self.known = {
                support: Scores(json.loads(splits), seconds)
                for support, splits, seconds in database.execute(query, [task])
            }

    def get(self, support: Mask) -> Scores | None:
        return self.known.get(np.packbits(support).tobytes())

    def add(self, support: Mask, scores: Scores) -> None:
        """A failure is not kept, since its cause may be mended."""
        if scores.error is None:
            key = self._task, np.packbits(support).tobytes()
            with self._transaction() as database:
                row = *key, json.dumps(scores.splits), scores.seconds
                database.execute("INSERT OR IGNORE INTO scores VALUES (?, ?, ?, ?)", row)

    def is_stale(self, validation: Validation, n_jobs: int) -> bool:
        """Whether the best subset now has other scores. Noise gets only a warning."""
        if not self.known:
            return False
        packed, stored = max(self.known.items(), key=lambda item: item[1].mean)
        support = np.unpackbits(np.frombuffer(packed, np.uint8), count=validation.X.shape[1]) > 0
        scores = (next(validation.scores([support], n_jobs)) for _ in range(1 + _REPEATS))
        if (now := next(scores)).agrees_with(stored):
            return False
        if all(map(now.agrees_with, scores)):
            return True
        warn(
            f"the scores vary between fits, so those in {self._path} are used unchecked; give the "
            "estimator an int as its random_state, or use another path if your code has changed"
        )
        return False

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            database = sqlite3.connect(self._path, timeout=_WAIT_SECONDS)
            with contextlib.closing(database), database:
                database.execute("BEGIN IMMEDIATE")
                yield database
        except sqlite3.OperationalError as error:
            raise OSError(
                f"cannot write the checkpoint {self._path} ({error}); use another path"
            ) from None
        except sqlite3.DatabaseError:
            raise self._foreign() from None

    def _set_up(self, database: sqlite3.Connection) -> None:
        application, version, changes = (
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "schema_version")
        )
        # SQLite takes a file of one byte for an empty one.
        if not (application or changes or self._path.stat().st_size):
            for statement in _SET_UP:
                database.execute(statement)
        elif application != _APPLICATION:
            raise self._foreign()
        elif version > VERSION:
            raise ValueError(
                f"{self._path} has checkpoint version {version}, which is newer than the "
                f"version {VERSION} that this flexea reads; upgrade flexea"
            )

    def _foreign(self) -> ValueError:
        return ValueError(
            f"{self._path} is not a checkpoint of FeatureSelector, or is damaged; use another path"
        )


def checked_store(path: Path, validation: Validation, seed: int, n_jobs: int) -> Store:
    """A hash misses globals and imported code, so one hash may stand for several tasks."""
    task = digest(list(vars(validation).values()))
    while (store := Store(path, task, seed)).is_stale(validation, n_jobs):
        task += "+"
    if task.endswith("+") and not store.known:
        warn(
            f"the estimator or the scoring has changed: the best subset in {path} now has other "
            "scores. All subsets are scored anew, and the old scores stay in the file"
        )
    return store
