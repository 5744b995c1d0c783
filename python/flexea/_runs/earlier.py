"""The rows of a table as calls of a run, matched by name and value."""

import math
import os
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _core
from .._base import checks
from .._base.measurement import Measurement
from .._base.tables import without_guards
from .._files.cells import Column, UnclearError, is_blank
from .._files.numbers import is_missing
from .._files.reading import counted
from .._files.sheet import Sheet
from ..problems._base import BaseProblem
from .calls import DECIMAL_SUFFIX, EXTRA_PREFIX, Calls, part_headings
from .run import ToldCall
from .sheets import sheet_of

# Why a string is not allowed, if it is not.
Exclusion = Callable[[bytes], str | None]

# No program writes a float with more.
_DIGITS_OF_A_FLOAT = 19


class Rows:
    """A table, with its columns sorted into the problem's, the record's own and extras."""

    def __init__(self, table: Any, problem: BaseProblem, fitness: str | None = None) -> None:
        self._problem, space = problem, problem._space
        self._source = os.fspath(table) if isinstance(table, str | os.PathLike) else "the table"
        headings = {} if space is None else part_headings(space)
        names = [*map(str, headings.values() if space else "x"), *filter(None, [fitness])]
        try:
            self._sheet = sheet = sheet_of(table, names)
            self._own = _own_columns(sheet)
            if fitness is not None:
                advice = "name that of the values with fitness=..."
                self._fitness = self._own.get(fitness) or sheet.need(fitness, advice)
            if space is None:
                self._bits = sheet.need("x", "it must hold the bits, such as 0b0110")
            else:
                self._readers = {p: p.reader(sheet, str(name)) for p, name in headings.items()}
        except ValueError as error:
            raise ValueError(f"{self._source}: {error}") from None
        # Elsewhere, NaN and an empty text stand for a missing cell.
        self._is_missing = _is_none if isinstance(table, Calls) else is_blank
        self._extras = _extra_columns(sheet, is_own=bool(self._own))
        if fitness not in (None, "fitness") and self._own:
            self._extras["fitness"] = self._own["fitness"]

    def __len__(self) -> int:
        return len(self._sheet.places)

    def strings(self, exclusion: Exclusion) -> list[tuple[bytes, dict[str, Any]]]:
        """Each with its extras."""
        found = []
        for row in range(len(self)):
            if isinstance(string := self._string(row, exclusion), str):
                raise self._refusal(row, string)
            found.append((string, self._extras_of(row)))
        return found

    def calls(self, exclusion: Exclusion, *, skips: bool) -> tuple[list[ToldCall], str]:
        """With a warning of the rows that were left out, if any were."""
        calls: list[ToldCall] = []
        empty, outside, shapes = [], [], set()
        for row in range(len(self)):
            try:
                value, seconds, cause = self._reply(row)
                if value not in (None, math.inf, -math.inf):
                    shapes.add(len(value) if isinstance(value, tuple) else None)
                if len(shapes) > 1:
                    raise ValueError(
                        "the values must all be numbers, or all be tuples of one length"
                    )
            except (TypeError, ValueError) as error:
                raise self._refusal(row, f"column {self._fitness.name!r}: {error}") from None
            if value is None:
                empty.append(self._place(row))
            elif isinstance(string := self._string(row, exclusion), bytes):
                calls.append((string, (with_extras(value, self._extras_of(row)), seconds, cause)))
            elif skips:
                outside.append(f"{self._place(row)}, {string}")
            else:
                raise self._refusal(row, f'{string}; outside="skip" leaves such rows out')
        kinds = {"without a value": empty, "outside the space or the rule": outside}
        left_out = " and ".join(
            f"{counted(len(rows), 'row')} {kind} ({'first ' * (len(rows) > 1)}{rows[0]})"
            for kind, rows in kinds.items()
            if rows
        )
        remarks = [f"left out {left_out}"] * bool(left_out) + self._sheet.remarks
        return calls, f"{self._source}: {'; '.join(remarks)}" if remarks else ""

    def _place(self, row: int) -> str:
        return f"{self._sheet.unit} {self._sheet.places[row]!r}"

    def _refusal(self, row: int, cause: object) -> ValueError:
        return ValueError(f"{self._source}, {self._place(row)}, {cause}")

    def _string(self, row: int, exclusion: Exclusion) -> bytes | str:
        """Or else why the row is outside the space or the rule."""
        try:
            if (space := self._problem._space) is None:
                string = _bits(self._bits, row, self._problem.n)
            else:
                string = space._string(lambda part: self._readers[part](row))
        except UnclearError as error:
            raise self._refusal(row, error) from None
        except ValueError as error:
            return str(error)
        return f"the row {cause}" if (cause := exclusion(string)) else string

    def _extras_of(self, row: int) -> dict[str, Any]:
        cells = ((name, column, column.cells[row]) for name, column in self._extras.items())
        return {name: c.plain(cell) for name, c, cell in cells if not self._is_missing(cell)}

    def _reply(self, row: int) -> tuple[Any, float | None, str | None]:
        value = _value(self._fitness.cells[row], self._fitness)
        if not self._own:
            return value, None, None
        fitness, seconds, error = (self._own[name] for name in ("fitness", "seconds", "error"))
        cause = None
        # The run may have had the other direction. A value that was filled in later stands.
        if not is_blank(error.cells[row]) and _is_infinite(fitness.cells[row]):
            value, cause = self._problem._worst, str(error.plain(error.cells[row]))
        taken = seconds.plain(seconds.cells[row])
        return value, taken if isinstance(taken, int | float) and taken >= 0 else None, cause


def with_extras(value: Any, extras: dict[str, Any]) -> Any:
    """Those that the value has already come first."""
    if isinstance(value, Measurement):
        extras = extras | value.extras
    return Measurement(value, **extras) if extras else value


def _own_columns(sheet: Sheet) -> dict[str, Column]:
    """If the table was made from a `Calls`. In any other, "error" may be a standard error."""
    named = {column.name: column for column in sheet.columns}
    names = ["fitness", "seconds", "error"]
    if len(named) < len(sheet.columns) or not all(name in named for name in names):
        return {}
    causes = zip(named["error"].cells, named["fitness"].cells, strict=True)
    is_numbered = "evaluation" in named or sheet.unit == "evaluation"
    if not is_numbered and not all(is_blank(c) or _is_infinite(value) for c, value in causes):
        return {}
    for column in sheet.columns:
        column.is_typed = False
    own = {name: named[name] for name in ["evaluation", *names] if name in named}
    sheet.taken.update(own.values())
    return own


def _extra_columns(sheet: Sheet, *, is_own: bool) -> dict[str, Column]:
    extras: dict[str, Column] = {}
    for column in sheet.rest():
        filled = [cell for cell in column.cells if not is_blank(cell)]
        if column.name == "x" and all(_are_bits(cell) for cell in filled):
            continue
        name = column.name.removeprefix(EXTRA_PREFIX) if is_own else column.name
        while name in extras:
            name += "_"
        extras[name] = column
    return extras


def _are_bits(cell: Any) -> bool:
    if isinstance(cell, str):
        return re.fullmatch(r"0b[01]+|\[[01\s]+\]", cell) is not None
    return isinstance(cell, np.ndarray) and bool(np.isin(cell, (0, 1)).all())


def _bits(column: Column, row: int, n: int) -> bytes:
    cell = column.cells[row]
    if isinstance(cell, str):
        digits = re.sub(r"^0[bB]|[\s,'\[\]()]|\.0?", "", cell)
        cell = np.frombuffer(digits.encode(errors="replace"), np.uint8) - ord("0")
    try:
        return checks.packed_bits("x", cell, n)
    except (TypeError, ValueError):
        raise UnclearError(
            f"column {column.name!r}: {checks.brief(column.cells[row])} is not {n} bits; "
            "write them as 0b0110, which keeps its zeros in a spreadsheet"
        ) from None


def _is_none(cell: Any) -> bool:
    return cell is None


def _is_infinite(cell: Any) -> bool:
    return re.fullmatch(r"'?[-+]?inf(inity)?", str(cell), re.IGNORECASE) is not None


def _value(cell: Any, column: Column) -> Any:
    """None if the row has none."""
    if is_blank(cell):
        return None
    if not isinstance(cell, str):
        return _core.normalise(tuple(cell) if isinstance(cell, list) else cell, "the value")
    text = without_guards(cell.strip())
    if not _is_infinite(text) and is_missing(text):
        return None
    if text.startswith("(") and text.endswith(")") and re.search(r",( |\)$)", text):
        items = text[1:-1].removesuffix(",").split(", ")
        return tuple(_number(item, column) for item in items)
    return _number(text, column)


def _number(text: str, column: Column) -> Any:
    if _is_infinite(text):
        return float(text)
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?" + re.escape(DECIMAL_SUFFIX), text):
        return Decimal(text)
    if ratio := re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*))?", text):
        return Fraction(text) if ratio[2] else int(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if (number := column.number(text)) is None:
        raise ValueError(f"{checks.brief(text)} is not a number; correct it, or empty the cell")
    if not isinstance(number, Decimal):
        return number
    return number if len(number.as_tuple().digits) > _DIGITS_OF_A_FLOAT else float(number)
