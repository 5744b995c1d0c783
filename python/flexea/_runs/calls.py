"""The table of a run's calls."""

import math
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.tables import write_csv
from ..problems._base import BaseProblem, worst_value

if TYPE_CHECKING:
    import pandas

MAX_BYTES = 1 << 30
_BYTES_BESIDE_STRING = 100


def most_calls(n: int) -> int:
    return MAX_BYTES // ((n + 7) // 8 + _BYTES_BESIDE_STRING)


class _Columns(NamedTuple):
    evaluations: Sequence[int]
    strings: list[bytes]
    values: list[Any]
    seconds: list[float | None]
    errors: list[str | None]


class Calls:
    """Calls of the function, a row for each. Every column is a read-only array."""

    def __init__(
        self, count: int, read: Callable[[], _Columns], n: int, dtype: np.dtype[Any], direction: str
    ) -> None:
        self._count, self._read = count, read
        self._layout = n, dtype, direction

    @cached_property
    def _columns(self) -> _Columns:
        return self._read()

    @cached_property
    def x(self) -> NDArray[Any]:
        """The strings, one in each row."""
        return checks.unpacked_rows(self._columns.strings, *self._layout[:2])

    @cached_property
    def fitness(self) -> NDArray[Any]:
        """The values, as objects unless NumPy holds them exactly. A failure has the worst, ±inf."""
        values = self._columns.values
        kinds = set(map(type, values))
        widest = max((abs(value) for value in values if type(value) is int), default=0)
        if kinds == {int} and widest < 2**63:
            return _column(values, np.int64)
        return _column(values, float if kinds <= {int, float} and widest <= 2**53 else object)

    @cached_property
    def seconds(self) -> NDArray[np.float64]:
        """How long each call took; NaN where the value was told."""
        return _column([math.nan if s is None else s for s in self._columns.seconds], float)

    @cached_property
    def error(self) -> NDArray[np.object_]:
        """Why each call failed, as text; None where it did not."""
        return _column(self._columns.errors, object)

    def __len__(self) -> int:
        return self._count

    def best(self, k: int) -> "Calls":
        """The best call of each of the k best distinct strings, best first. Failures come last."""
        k, columns, direction = checks.integer("k", k, 0), self._columns, self._layout[2]
        worst = worst_value(direction)

        def rank(row: int) -> tuple[Any, ...]:
            # The worst infinity may stand beside tuples.
            value, error = columns.values[row], columns.errors[row]
            tier = 0 if error is not None else 1 if value == worst else 2
            return (tier if direction == "max" else -tier), value

        first: dict[bytes, int] = {}
        for row in sorted(range(len(self)), key=rank, reverse=direction == "max"):
            if len(first) == k:
                break
            first.setdefault(columns.strings[row], row)
        chosen = _Columns._make([column[row] for row in first.values()] for column in columns)
        return Calls(len(first), lambda: chosen, *self._layout)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each call, with the number of its evaluation as the index."""
        module = checks.optional_module("pandas", "pandas")
        columns = {"x": list(self.x), "fitness": self.fitness, "seconds": self.seconds}
        index = module.Index(self._columns.evaluations, name="evaluation")
        table: pandas.DataFrame = module.DataFrame(columns | {"error": self.error}, index)
        return table

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """A string is written as 0b0110, which a spreadsheet leaves as text."""
        n, columns = self._layout[0], self._columns
        texts = (f"0b{int.from_bytes(x, 'big') >> -n % 8:0{n}b}" for x in columns.strings)
        rows = zip(columns.evaluations, texts, *columns[2:], strict=True)
        write_csv(Path(path), ["evaluation", "x", "fitness", "seconds", "error"], rows)

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self._columns), self._layout

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._columns, self._layout = _Columns(*state[0]), state[1]
        self._count = len(self._columns.strings)

    def __repr__(self) -> str:
        return f"<Calls: {len(self):,} rows of x, fitness, seconds and error>"


def calls_from_core(calls: _core.Calls, evaluations: int, problem: BaseProblem) -> Calls:
    """They are the latest of so many evaluations, and are unpacked only if somebody reads them."""

    def read() -> _Columns:
        strings, values, seconds, errors = calls.read()
        numbers = range(evaluations - calls.count + 1, evaluations + 1)
        return _Columns(numbers, strings, list(map(problem._decode, values)), seconds, errors)

    return Calls(calls.count, read, problem.n, problem._dtype, problem.direction)


def _column(items: Sequence[Any], kind: type) -> NDArray[Any]:
    column: NDArray[Any] = np.fromiter(items, kind, len(items))
    column.flags.writeable = False
    return column
