"""The table of a run's calls."""

import math
import numbers
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks, display
from .._base.measurement import read_extras
from .._base.names import public
from .._base.tables import write_csv
from .._files.cells import written
from ..problems._base import BaseProblem, worst_value
from ..problems._origins import remember
from ..problems._parts import Part
from ..problems._space import Space, outline_of

if TYPE_CHECKING:
    import pandas

MAX_BYTES = 1 << 30
_BYTES_BESIDE_STRING = 100
EXTRA_PREFIX = "extras."
DECIMAL_SUFFIX = "E+0"
_OWN_COLUMNS = ("evaluation", "fitness", "seconds", "error")
# A printed table has at most so many rows, columns of parts or of extras, and characters in a cell.
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_WIDTH = 10, 8, 32
_BLANK = object()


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

    def take(self, rows: Sequence[int] | None) -> "_Columns":
        return self if rows is None else _Columns._make([own[row] for row in rows] for own in self)


@public("flexea")
class Calls:
    """Calls of the function, a row for each. Every column is a read-only array.

    Printed, it shows its first and last rows; `best(10)` has the best ones.
    """

    def __init__(
        self,
        count: int,
        read: Callable[[Sequence[int] | None], _Columns],
        n: int,
        dtype: np.dtype[Any],
        direction: str,
        space: Space | None,
    ) -> None:
        self._count, self._read = count, read
        self._layout = n, dtype, direction, space

    @cached_property
    def _columns(self) -> _Columns:
        return self._read(None)

    @cached_property
    def x(self) -> NDArray[Any]:
        """The bit strings, one in each row."""
        rows = checks.unpacked_rows(self._columns.strings, *self._layout[:2])
        return remember(rows, outline_of(self._layout[3]))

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
        """The best call of each of the k best distinct settings, best first. Failures come last."""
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
        return self._take(list(first.values()))

    def _take(self, rows: Sequence[int]) -> "Calls":
        """It unpacks no other rows."""
        return Calls(len(rows), self._read(rows).take, *self._layout)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each call, by the number of its evaluation.

        A space's parts come first, then fitness, seconds, error and the extras, and its bits last
        as "x". An absent part is NaN, and `Candidates` have a column such as "ligand.name" for each
        of their table's.
        """
        module = checks.optional_module("pandas", "pandas")
        index = module.Index(self._columns.evaluations, name="evaluation")
        columns: dict[Hashable, Any] = {}
        for name, values in self._parts(as_text=False).items():
            # Left to itself, pandas would turn None into NaN, and 1 beside 0.5 into 1.0.
            kinds = set(map(type, values))
            is_typed = len(kinds) == 1 and isinstance(values[0], str | numbers.Number | np.bool_)
            kept = values if is_typed else _column(values, object).copy()
            columns[name] = module.Series(kept, index, None if is_typed else object)
        columns |= {"fitness": self.fitness, "seconds": self.seconds, "error": self.error}
        columns |= {name: module.Series(v, index) for name, v in self._extras(columns).items()}
        table: pandas.DataFrame = module.DataFrame(self._with_bits(columns, list(self.x)), index)
        return table

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes a file that `Optimizer.tell_table` reads back as the same calls.

        Bits are written as 0b0110, which a spreadsheet leaves as text. A text that would be
        read as something else, such as "007", is in Python's quotes, and one that a spreadsheet
        would run, such as "-O2", follows an apostrophe. A `Decimal` fitness ends in E+0.
        """
        cells = {"evaluation": self._columns.evaluations} | self._table(as_text=True)
        write_csv(Path(path), list(map(str, cells)), zip(*cells.values(), strict=True))

    def _table(self, *, as_text: bool) -> dict[Any, Any]:
        n, columns = self._layout[0], self._columns
        texts = [f"0b{int.from_bytes(x, 'big') >> -n % 8:0{n}b}" for x in columns.strings]
        table = self._parts(as_text=as_text)
        table["fitness"] = list(map(_value_cell, columns.values)) if as_text else columns.values
        # The core keeps seconds as single floats, whose further digits are noise.
        table["seconds"] = [s and float(str(np.float32(s))) for s in columns.seconds]
        rest = {"error": columns.errors, **self._extras(table)}
        table |= {name: [*map(written, c)] if as_text else c for name, c in rest.items()}
        return self._with_bits(table, texts)

    def _with_bits(self, table: dict[Hashable, Any], bits: list[Any]) -> dict[Hashable, Any]:
        """A part named "x" takes their place."""
        if self._layout[3] is None:
            return {"x": bits, **table}
        return table if "x" in table else {**table, "x": bits}

    def _parts(self, *, as_text: bool, absent: object = math.nan) -> dict[Hashable, list[Any]]:
        """The columns of the space's parts."""
        if (space := self._layout[3]) is None:
            return {}
        rows, columns = list(map(space._values, self._columns.strings)), {}
        absent = None if as_text else absent
        for part, heading in part_headings(space).items():
            values = [row[part.name] for row in rows if part.name in row]
            for suffix, present in part.columns(values, as_text=as_text).items():
                cells = iter(present)
                column = [next(cells) if part.name in row else absent for row in rows]
                columns[f"{heading}{suffix}" if suffix else heading] = column
        return columns

    def _extras(self, others: Iterable[Hashable]) -> dict[str, list[Any]]:
        rows, columns = list(map(read_extras, self._columns.extras)), {}
        names = dict.fromkeys(name for row in rows for name in row)
        taken = {"x", *_OWN_COLUMNS, *map(str, others)}
        for name in names:
            # Reading takes one prefix off.
            heading = EXTRA_PREFIX * (name in taken or name.startswith(EXTRA_PREFIX)) + name
            while heading in taken:
                heading = EXTRA_PREFIX + heading
            taken.add(heading)
            columns[heading] = [row.get(name) for row in rows]
        return columns

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self._columns), self._layout

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # Older pickles have no extras.
        columns = (*state[0], [None] * len(state[0][1]))[: len(_Columns._fields)]
        self._columns, self._layout = _Columns._make(columns), state[1]
        self._count, self._read = len(self._columns.strings), self._columns.take

    def __repr__(self) -> str:
        return "\n".join([self._title, *display.text_table(self._shown())])

    def _repr_html_(self) -> str:
        headings, *rows = self._shown()
        return display.html_block(self._title, [display.html_table(headings, rows)])

    @property
    def _title(self) -> str:
        return f"Calls: {display.counted(len(self), 'row')}"

    def _shown(self) -> list[Sequence[str]]:
        """The headings, and the first and last rows."""
        count, half, width = len(self), _SHOWN_ROWS // 2, _SHOWN_WIDTH
        few = self._take(sorted({*range(count)[:half], *range(count)[-half:]}))
        own, parts = few._columns, few._parts(as_text=False, absent=_BLANK)
        columns = [["evaluation", *map(str, own.evaluations)], *_shown_columns(parts, _BLANK)]
        if self._layout[3] is None:
            columns.append(["x", *(display.bits(x, self._layout[0], width) for x in own.strings)])
        columns += _shown_columns({"fitness": own.values}, None)
        if any(seconds is not None for seconds in own.seconds):
            columns.append(["seconds", *("" if s is None else f"{s:.3g}" for s in own.seconds)])
        if any(own.errors):
            columns.append(["error", *(display.text(e or "", 2 * width) for e in own.errors)])
        columns += _shown_columns(few._extras(parts), None)
        rows: list[Sequence[str]] = list(zip(*columns, strict=True))
        if count > len(few):
            rows.insert(1 + half, [display.GAP] + [""] * (len(columns) - 1))
        return rows


def _shown_columns(table: dict[Any, list[Any]], blank: object) -> list[list[str]]:
    columns = [
        [display.name(heading, _SHOWN_WIDTH)]
        + ["" if cell is blank else display.value(cell, _SHOWN_WIDTH, 6) for cell in cells]
        for heading, cells in list(table.items())[:_SHOWN_COLUMNS]
    ]
    if more := len(table) - len(columns):
        columns.append([f"({more:,} more)"] + [display.GAP] * (len(columns[0]) - 1))
    return columns


def calls_from_core(
    calls: _core.Calls, problem: BaseProblem, decode: Callable[[Any], Any]
) -> Calls:
    """They are unpacked only if somebody reads them."""

    def read(rows: Sequence[int] | None) -> _Columns:
        strings, values, seconds, errors, extras = (
            calls.read() if rows is None else calls.read(rows)
        )
        every = range(calls.earlier + 1, calls.earlier + calls.count + 1)
        evaluations = every if rows is None else [every[row] for row in rows]
        return _Columns(evaluations, strings, list(map(decode, values)), seconds, errors, extras)

    return Calls(calls.count, read, problem.n, problem._dtype, problem.direction, problem._space)


def part_headings(space: Space) -> dict[Part, Hashable]:
    headings, taken, names = {}, {*_OWN_COLUMNS}, {str(part.name) for part in space._parts}
    for part in space._parts:
        name = part.name
        while str(name) in taken or (name != part.name and name in names):
            name = f"params.{name}"
        headings[part] = name
        taken.add(str(name))
    return headings


def _value_cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return f"({', '.join(str(_value_cell(item)) for item in value)}{',' * (len(value) == 1)})"
    if isinstance(value, Decimal) and value.is_finite():
        return _DecimalCell(value)
    return value


class _DecimalCell(Decimal):
    """Still a number for any program, but no float is written with this exponent."""

    def __str__(self) -> str:
        return f"{self:f}{DECIMAL_SUFFIX}"


def _column(items: Sequence[Any], kind: type) -> NDArray[Any]:
    column: NDArray[Any] = np.fromiter(items, kind, len(items))
    column.flags.writeable = False
    return column
