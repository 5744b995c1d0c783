"""The table of a run's calls."""

import math
import numbers
import os
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.tables import write_csv
from ..problems._base import BaseProblem, worst_value
from ..problems._space import Space

if TYPE_CHECKING:
    import pandas

MAX_BYTES = 1 << 30
_BYTES_BESIDE_STRING = 100
_OWN_COLUMNS = ("evaluation", "fitness", "seconds", "error")


def most_calls(n: int) -> int:
    return MAX_BYTES // ((n + 7) // 8 + _BYTES_BESIDE_STRING)


def check_room(problem: BaseProblem, calls: int) -> None:
    if calls > (most := most_calls(problem.n)):
        raise ValueError(
            f"the record holds at most {most:,} calls of {problem.n:,} bits, not {calls:,}; "
            "make fewer, or start with record=False"
        )


class _Columns(NamedTuple):
    evaluations: Sequence[int]
    strings: list[bytes]
    values: list[Any]
    seconds: list[float | None]
    errors: list[str | None]
    # As JSON.
    extras: list[str | None]


class Calls:
    """Calls of the function, a row for each. Every column is a read-only array."""

    def __init__(
        self,
        count: int,
        read: Callable[[], _Columns],
        n: int,
        dtype: np.dtype[Any],
        direction: str,
        space: Space | None,
    ) -> None:
        self._count, self._read = count, read
        self._layout = n, dtype, direction, space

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
        """A row for each call, by the number of its evaluation. A space's parts have columns."""
        module = checks.optional_module("pandas", "pandas")
        index = module.Index(self._columns.evaluations, name="evaluation")
        columns: dict[Hashable, Any] = {"x": list(self.x)}
        for name, values in self._parts().items():
            # Left to itself, pandas would turn None into NaN, and 1 beside 0.5 into 1.0.
            kinds = set(map(type, values))
            is_typed = len(kinds) == 1 and isinstance(values[0], str | numbers.Number | np.bool_)
            kept = values if is_typed else _column(values, object).copy()
            columns[name] = module.Series(kept, index, None if is_typed else object)
        columns |= {"fitness": self.fitness, "seconds": self.seconds, "error": self.error}
        table: pandas.DataFrame = module.DataFrame(columns, index)
        return table

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """A string is written as 0b0110, which a spreadsheet leaves as text."""
        n, columns = self._layout[0], self._columns
        texts = (f"0b{int.from_bytes(x, 'big') >> -n % 8:0{n}b}" for x in columns.strings)
        cells: dict[Hashable, Any] = {"evaluation": columns.evaluations, "x": texts}
        for name, values in self._parts().items():
            cells[name] = [v if isinstance(v, numbers.Real) else str(v) for v in values]
        # The core keeps seconds as single floats, whose further digits are noise.
        seconds = [s and float(f"{s:.6g}") for s in columns.seconds]
        cells |= {"fitness": columns.values, "seconds": seconds, "error": columns.errors}
        write_csv(Path(path), list(map(str, cells)), zip(*cells.values(), strict=True))

    def _parts(self) -> dict[Hashable, list[Any]]:
        """A column for each part of the space. One named "x" takes the place of the bits."""
        if (space := self._layout[3]) is None:
            return {}
        rows, columns = list(map(space._values, self._columns.strings)), {}
        for part in space._parts:
            name = part.name
            while name in _OWN_COLUMNS or (name != part.name and name in space._first_values):
                name = f"params.{name}"
            columns[name] = [row[part.name] for row in rows]
        return columns

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self._columns), self._layout

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # Older pickles have no extras.
        columns = (*state[0], [None] * len(state[0][1]))[: len(_Columns._fields)]
        self._columns, self._layout = _Columns._make(columns), state[1]
        self._count = len(self._columns.strings)

    def __repr__(self) -> str:
        return f"<Calls: {len(self):,} rows of x, fitness, seconds and error>"


def calls_from_core(
    calls: _core.Calls, problem: BaseProblem, decode: Callable[[Any], Any]
) -> Calls:
    """They are unpacked only if somebody reads them."""

    def read() -> _Columns:
        strings, values, seconds, errors, extras = calls.read()
        evaluations = range(calls.earlier + 1, calls.earlier + calls.count + 1)
        return _Columns(evaluations, strings, list(map(decode, values)), seconds, errors, extras)

    return Calls(calls.count, read, problem.n, problem._dtype, problem.direction, problem._space)


def _column(items: Sequence[Any], kind: type) -> NDArray[Any]:
    column: NDArray[Any] = np.fromiter(items, kind, len(items))
    column.flags.writeable = False
    return column
