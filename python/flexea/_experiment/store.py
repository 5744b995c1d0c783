"""The output folder of a running experiment."""

import contextlib
import dataclasses
import os
import time
from collections.abc import Iterator
from pathlib import Path

from .._base.files import remove_partials, replace_file, sync_folder
from .._base.lock import locked
from .._runs.result import Result
from .._runs.verify import change_since, stricter_rule
from ..problems import _outline
from ..problems._base import BaseProblem
from .plan import Batch
from .records import MANIFEST, RUNS, Manifest, read_runs, to_line

# A written run survives a kill at once, and a power cut after this long.
_SYNC_SECONDS = 0.2


class Store:
    """Opens `folder` for `wanted`, taking over the stored seed if `any_seed`."""

    def __init__(
        self,
        folder: Path,
        wanted: Manifest,
        problems: list[BaseProblem],
        *,
        any_seed: bool,
        verify: bool,
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
        if visible and not (folder / MANIFEST).exists():
            raise ValueError(f"{folder} holds other files and no experiment; use an empty folder")
        with contextlib.ExitStack() as stack:
            stack.enter_context(locked(folder))
            remove_partials(folder / MANIFEST)
            self.manifest = wanted
            self.stored: list[tuple[int, Result]] = []
            if (folder / MANIFEST).exists():
                found = Manifest.read(folder)
                if any_seed:
                    self.manifest = dataclasses.replace(wanted, seed=found.seed)
                self.stored = list(read_runs(folder, found))
                for difference in _differences(found, self.manifest):
                    raise _different(folder, difference)
                examples = {(result.problem, result.n): result for _, result in self.stored}
                for problem in problems if verify else ():
                    example = examples.get((problem._identity.name, problem.n))
                    if example and (
                        change := stricter_rule(example, problem) or change_since(example, problem)
                    ):
                        raise _different(folder, change)
            replace_file(folder / MANIFEST, self.manifest.to_bytes())
            self._file = stack.enter_context((folder / RUNS).open("a+b", buffering=0))
            self._drop_torn_line()
            sync_folder(folder)
            self._held = stack.pop_all()
        self._synced_at, self._unsynced = 0.0, False

    def append(self, numbers: list[int], results: Batch) -> None:
        lines = (to_line(number, results[index]) for index, number in enumerate(numbers))
        data = memoryview("".join(lines).encode())
        self._unsynced = True
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            self._drop_torn_line()
            advice = f"{error.strerror}; once that is mended, the same call does the missing runs"
            raise OSError(error.errno, advice, self._file.name) from None

    def sync_if_due(self) -> None:
        if self._unsynced and time.monotonic() >= self._synced_at + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced_at, self._unsynced = time.monotonic(), False

    def close(self) -> None:
        with self._held:
            os.fsync(self._file.fileno())

    def _drop_torn_line(self) -> None:
        end = self._file.seek(0, os.SEEK_END)
        while end:
            start = self._file.seek(max(0, end - 65536))
            newline = self._file.read(end - start).rfind(b"\n")
            end = start + newline + 1
            if newline >= 0:
                break
        self._file.truncate(end)


def _different(folder: Path, difference: str) -> ValueError:
    return ValueError(
        f"{folder} holds a different experiment: {difference}; "
        "match it to resume, or use another output"
    )


def _differences(found: Manifest, wanted: Manifest) -> Iterator[str]:
    """The same experiment may come back with more runs, problems or algorithms."""
    for name in ("seed", "budget", "target", "time_limit", "patience", "simulate"):
        if getattr(found, name) != getattr(wanted, name):
            yield f"it has {name}={getattr(found, name)}"
    for algorithm in found.algorithms:
        if algorithm not in wanted.algorithms:
            yield f"it has the algorithm {algorithm}"
    given = {(entry.identity.name, entry.identity.n): entry for entry in wanted.problems}
    for identity, optimum, vectorized in found.problems:
        entry = given.get((identity.name, identity.n))
        # A change of a space may change its n too.
        alike = entry or next(
            (e for e in wanted.problems if e.identity.name == identity.name), None
        )
        if alike and (change := _outline.difference(identity.space, alike.identity.space)):
            yield f"for {identity.name}, {change}"
        elif entry is None:
            yield f"it has the problem {identity}"
        elif entry.identity.violation != identity.violation:
            yield f"its {identity.name} has {'a' if identity.violation else 'no'} violation"
        elif entry.identity.ones != identity.ones:
            yield f"its {identity.name} has ones={identity.ones}"
        elif entry.identity.noisy != identity.noisy:
            yield f"its {identity.name} has noisy={identity.noisy}"
        elif entry.identity != identity:
            yield f"the content or direction of {identity.name} has changed"
        elif entry.optimum != optimum:
            yield f"its {identity.name} has optimum={optimum}"
        elif entry.vectorized != vectorized:
            yield f"its {identity.name} has vectorized={vectorized}"
