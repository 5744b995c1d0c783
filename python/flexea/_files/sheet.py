"""Columns that are found by their names, and reading them from a CSV file."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from .._base.tables import without_guards
from .cells import Column, UnclearError, shown_marks
from .names import key
from .table import Row, split_rows
from .text import TAIL, LineError, Text, read
from .unpack import MAX_BYTES

_NOT_UTF8 = re.compile("[\udc80-\udcff]")


@dataclass
class Sheet:
    columns: list[Column]
    # What a message calls a row, such as "line", and the number or the label of each.
    unit: str
    places: Sequence[Any]
    # Names that stand for themselves, and so are no misspelling of another.
    reserved: Collection[str] = ()
    remarks: list[str] = field(default_factory=list)
    taken: set[Column] = field(default_factory=set)

    def find(self, *names: str) -> Column | None:
        """The first of these that exists, if need be in another case or with other punctuation."""
        exact = [[c for c in self.rest() if c.name == name] for name in names]
        free = [column for column in self.rest() if column.name not in self.reserved]
        loose = [[c for c in free if key(c.name) == key(name) != ""] for name in names]
        found = next(filter(None, exact + loose), [])
        if len(found) > 1:
            raise ValueError(
                f"the columns {found[0].name!r} and {found[1].name!r} could both be "
                f"{names[0]!r}; rename one"
            )
        return found[0] if found else None

    def take(self, *names: str) -> Column | None:
        if column := self.find(*names):
            self.taken.add(column)
        return column

    def need(self, name: str, advice: str) -> Column:
        if (column := self.take(name)) is None:
            raise self.missing(name, advice)
        return column

    def missing(self, name: str, advice: str) -> UnclearError:
        names = str([column.name for column in self.columns])[:500]
        return UnclearError(f"there is no column {name!r} among {names}; {advice}")

    def rest(self) -> list[Column]:
        return [column for column in self.columns if column not in self.taken]


def read_sheet(path: Path, names: Collection[str]) -> Sheet:
    """The names of the columns that are needed tell the header and the delimiter."""
    reader = partial(_sheet, keys=set(map(key, names)))
    # A long string of bits is one cell.
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        if (sheet := read(path, "utf-8", reader)) is None:
            sheet = read(path, "cp1252", reader)
            assert sheet is not None
            sheet.remarks.append("it is not UTF-8, and was read as Windows-1252")
        return sheet
    finally:
        csv.field_size_limit(limit)


def _sheet(text: Text, keys: set[str]) -> Sheet | None:
    lines = text.all_lines()
    if any(map(_NOT_UTF8.search, lines)):
        return None
    start, delimiter = _header(lines, keys)
    (_, names), *rows = list(split_rows([""] * start + lines[start:], delimiter))[start:]
    rows = [row for row in rows if any(row[1]) and row[1] != names and not _is_comment(row[1])]
    if delimiter is None and names[0] == "#":
        names = names[1:]
    _check_widths(rows, len(names), delimiter)
    cells = [[row[i] if i < len(row) else "" for _, row in rows] for i in range(len(names))]
    marks = shown_marks(cell for column in cells for cell in column)
    usual = min(marks, default="," if delimiter == ";" else ".")
    # Between commas, a cell such as "1,2" may as well be a list.
    mark = None if len(marks) > 1 or usual == delimiter else usual
    columns = [
        Column(without_guards(name) or f"column {i}", column, True, True, mark, not marks)
        for i, (name, column) in enumerate(zip(names, cells, strict=True), 1)
    ]
    return Sheet(columns, "line", [line for line, _ in rows])


def _header(lines: list[str], keys: set[str]) -> tuple[int, str | None]:
    """The first line, and the delimiter, with the most of the needed names."""

    def score(choice: tuple[int, str | None]) -> tuple[int, int]:
        cells = lines[choice[0]].split(choice[1])
        found = len(keys & (set(map(key, cells)) - {""}))
        # A title may hold some of the names too, between spaces.
        return found, 0 if choice[1] is None else sum(map(bool, cells)) > 1

    starts = [index for index, line in enumerate(lines) if line.strip()][:TAIL]
    return max(((start, each) for start in starts for each in (*",;\t|", None)), key=score)


def _is_comment(cells: list[str]) -> bool:
    return cells[0] == "#" or (cells[0].startswith("#") and not any(cells[1:]))


def _check_widths(rows: list[Row], width: int, delimiter: str | None) -> None:
    """Cells that may have slipped into the next column must not be read as its own."""
    is_even = len({len(cells) for _, cells in rows}) == 1
    for line, cells in rows:
        is_long = any(cells[width:]) or (len(cells) > width and delimiter == "," and not is_even)
        if is_long or (len(cells) < width and delimiter is None):
            raise LineError(
                line,
                f"there are {len(cells)} cells for {width} columns; name each column, and put "
                "quotes around a cell that holds the separator",
            )
