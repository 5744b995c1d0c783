"""The results of an experiment."""

import operator
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .._base import checks
from .._base.names import public
from .._base.tables import write_csv
from .._runs.result import Result
from . import ioh_export
from .plan import Batch
from .records import Manifest, read_runs
from .summary import Summary

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = [
    "problem",
    "n",
    "algorithm",
    "run",
    "seed",
    "fitness",
    "evaluations",
    "found_at",
    "stop_reason",
    "simulated",
    "seconds",
]


@public("flexea")
class Results(Sequence[Result]):
    """A sequence of `Result`, ordered by problem, algorithm and run.

    Attributes:
        seed: The experiment's seed, given or drawn.
        missing: How many runs were asked for but not made, after Ctrl-C or a failure.
    """

    def __init__(
        self, cells: Sequence[Sequence[tuple[list[int], Batch]]], seed: int, runs: int
    ) -> None:
        self.seed, self.missing = seed, 0
        self._batches: list[Batch] = []
        # For each run: its number, its batch and its place there.
        parts = [np.empty((3, 0), np.int64)]
        for batches in cells:
            first, sizes = len(self._batches), np.array([len(n) for n, _ in batches], np.int64)
            self._batches += [batch for _, batch in batches]
            numbers = np.array([number for listed, _ in batches for number in listed], np.int64)
            self.missing += max(0, runs - len(numbers))
            owners = np.repeat(np.arange(len(batches)), sizes)
            places = np.arange(len(numbers)) - (np.cumsum(sizes) - sizes)[owners]
            parts.append(
                np.stack([numbers, first + owners, places])[:, np.argsort(numbers, kind="stable")]
            )
        self._numbers, self._owners, self._places = np.concatenate(parts, axis=1)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Results":
        """Reads the output folder of an experiment, even one that is still running."""
        manifest = Manifest.read(Path(folder))
        cells: dict[tuple[str, int, str], tuple[list[int], list[Result]]] = {
            (problem.name, problem.n, algorithm): ([], [])
            for problem, *_ in manifest.problems
            for algorithm in manifest.algorithms
        }
        for number, result in read_runs(Path(folder), manifest):
            numbers, results = cells[result.problem, result.n, result.algorithm]
            numbers.append(number)
            results.append(result)
        return cls([[cell] for cell in cells.values()], manifest.seed, manifest.runs)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        index = operator.index(index)
        return self._batches[self._owners[index]][int(self._places[index])]  # type: ignore[no-any-return]

    def __iter__(self) -> Iterator[Result]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __getstate__(self) -> dict[str, Any]:
        """Batches held by Rust cannot be pickled, so all results go into one list."""
        places = np.arange(len(self))
        return vars(self) | {"_batches": [list(self)], "_owners": 0 * places, "_places": places}

    def __repr__(self) -> str:
        return f"Results({len(self)} runs, seed={self.seed})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def summary(self) -> Summary:
        """A printable table with one row per problem and algorithm."""
        return Summary(self, self.missing)

    def to_pandas(self) -> "pd.DataFrame":
        """A data frame with one row per run."""
        pandas = checks.optional_module("pandas", "pandas")
        frame: pd.DataFrame = pandas.DataFrame(self._rows(), columns=_COLUMNS)
        return frame

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes one row per run, with an apostrophe before what could be taken for a formula.

        A spreadsheet rounds a number to 15 digits, which drawn seeds keep to but others may not.
        So `seed_text` repeats each as text, which `int` and `--seed` read.
        """
        rows = ([*row, f"{row[_COLUMNS.index('seed')]:_}"] for row in self._rows())
        write_csv(Path(path), [*_COLUMNS, "seed_text"], rows)

    def to_ioh(self, folder: str | os.PathLike[str]) -> None:
        """Writes the format that IOHanalyzer and iohinspector read, into an empty folder.

        Unlike in ioh's own logs, the last evaluation of a run that was cut off has the best
        fitness. The largest finite float stands in for an infinity.
        """
        ioh_export.write(Path(folder), self)

    def _rows(self) -> Iterator[list[Any]]:
        for number, result in zip(self._numbers.tolist(), self, strict=True):
            row = vars(result) | {"run": number, "stop_reason": str(result.stop_reason)}
            yield [row[column] for column in _COLUMNS]
