"""Where an edge list's edges start, and which row above them is the header."""

import itertools
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.checks import brief
from . import names
from .body import Body
from .hints import Hints
from .numbers import decimal_mark, is_missing, is_number, is_quantity, whole_label
from .table import Row, Table
from .text import LineError, NotPlainError

_SAMPLE = 1000


class Layout(NamedTuple):
    titles: list[Row]
    header: Row | None
    body: Body


def find_layout(table: Table, hints: Hints) -> Layout:
    """A line that could be an edge starts the body, and is refused there if it is incomplete."""
    top, rows = _Top(table), table.rows
    if table.attributes:
        first, header = table.attributes
        start = next((i for i in range(first) if top.could_be_edge(rows[i][1])), first)
        return Layout(rows[:start], (0, header), Body.of(rows[start:], table.width))
    if hints.header is not False and (found := top.header(hints)):
        return _below(*found, top, hints)
    start = next((i for i in range(top.first) if top.could_be_edge(rows[i][1])), top.first)
    if start == len(rows):
        start = 0
    if hints.header:
        cells = rows[start][1]
        return _below(start, cells + [""] * (table.width - len(cells)), top, hints)
    body = _body(table, start, table.width, hints)
    if hints.header is None and _is_header_in_disguise(body, table, hints, bool(top.numeric)):
        return _below(start, rows[start][1], top, hints)
    return Layout(rows[:start], _header_in_comment(table, rows[start][0], hints), body)


class _Top:
    """Judges the rows above the first one that is evidently an edge."""

    def __init__(self, table: Table) -> None:
        self.table, rows = table, table.rows
        self.numeric = _numeric_columns(rows[1:] or rows, table.width)
        if table.text.content is not None and len(self.numeric) < table.width:
            raise NotPlainError
        self.first = next((i for i, row in enumerate(rows) if self._is_edge(row[1])), len(rows))
        self._has_numbered_ends = {0, 1} <= self.numeric
        edges = rows[self.first :] if self.first else []
        cells = {cell for _, row in edges for cell in self._names(row)}
        self._labels = set(itertools.filterfalse(is_number, cells))

    def _is_edge(self, cells: list[str]) -> bool:
        numbers = sum(is_number(cell) for i, cell in enumerate(cells) if i in self.numeric)
        return 2 * numbers > len(self.numeric) if self.numeric else len(cells) >= self.table.width

    def _names(self, cells: list[str]) -> list[str]:
        """The cells that may name a vertex."""
        cells = cells[: self.table.width]
        named = [cell for i, cell in enumerate(cells) if i < 2 or i not in self.numeric]
        return [cell for cell in named if cell]

    def known_vertices(self, cells: list[str]) -> int:
        return sum(cell in self._labels for cell in self._names(cells))

    def could_be_edge(self, cells: list[str]) -> bool:
        return self.known_vertices(cells) > 0 or self._has_edge_shape(cells)

    def _has_edge_shape(self, cells: list[str]) -> bool:
        """Whether it has a value, or a gap for one, where the edges have numbers."""
        filled = [cell for cell in cells if cell]
        if len(filled) == 1:
            return is_number(filled[0]) and self.table.delimiter is not None
        if self._has_numbered_ends and not self._labels:
            return _is_value(filled[0]) and 2 * sum(map(_is_value, filled)) > len(filled)
        # A data frame's index has no name.
        places = self.numeric - {0} if not cells[0] else self.numeric
        gaps = len(cells) <= max(places, default=self.table.width - 1)
        values = (_is_value(cell) for i, cell in enumerate(cells) if i in places)
        return gaps or any(values) or (len(cells) > self.table.width and is_number(cells[-1]))

    def header(self, hints: Hints) -> tuple[int, list[str]] | None:
        """The header's index and names, if it is among these rows."""
        table, above = self.table, [cells for _, cells in self.table.rows[: self.first]]
        if above and len(above[-1]) == table.width - 1 > 1 and (full := self._completed(hints)):
            return self.first - 1, full
        is_named = [bool(names.named_ends(cells)) for cells in above]
        # With white space, a longer line is more likely a title.
        may_be_longer = table.delimiter or hints.header or hints.names
        fitting = [
            i
            for i, cells in enumerate(above)
            if len(cells) == table.width
            or (len(cells) > table.width and (may_be_longer or is_named[i]))
        ]
        if not fitting:
            return None
        index = next((i for i in fitting if is_named[i]), fitting[0 if table.delimiter else -1])
        line, cells = table.rows[index]
        known = self.known_vertices(cells) or any(map(str.isdecimal, cells[:2]))
        has_weight = any(names.is_weight(c) for i, c in enumerate(cells) if i in self.numeric)
        if hints.header or has_weight or (is_named[index] and not known):
            return index, cells
        if self._has_edge_shape(cells):
            return None
        if known and not is_named[index] and not set(hints.names) & set(cells):
            raise LineError(
                line,
                f"{brief(cells)} names a vertex but has no valid weight; correct it, or pass "
                "header=True (--header) if it is the header",
            )
        return index, cells

    def _completed(self, hints: Hints) -> list[str] | None:
        """A header that lacks one name. R gives none to its first column, the row names."""
        table, (line, cells) = self.table, self.table.rows[self.first - 1]
        is_named = bool(names.named_ends(cells)) and not self.known_vertices(cells)
        is_quoted = all(table.text.lines[at - 1].startswith('"') for at in (line, line + 1))
        if self.first == len(table.rows) or not (is_named or is_quoted):
            return None
        first = _body(table, self.first, table.width, hints).columns[0]
        if table.width == 3 and not is_quoted:
            if first.is_counter and hints.nodes is None:
                raise LineError(line, "the header has two names for three columns; add the third")
            return [*cells, ""]
        if first.is_unique and (first.kind == "whole" or (is_named and is_quoted)):
            return ["", *cells]
        return cells if is_named else None


def _is_value(cell: str) -> bool:
    return is_missing(cell) or is_quantity(cell)


def _numeric_columns(rows: list[Row], width: int) -> set[int]:
    """The columns in which at least half of the last values are numbers."""
    votes, numbers = [0] * width, set()
    for _, cells in rows[-_SAMPLE:]:
        for column, cell in enumerate(cells[:width]):
            if is_number(cell):
                votes[column] += 1
                numbers.add(column)
            elif not is_missing(cell):
                votes[column] -= 1
    return {column for column in numbers if votes[column] >= 0}


def _body(table: Table, start: int, width: int, hints: Hints) -> Body:
    rows, mark = table.rows[start:], hints.decimal or table.usual_mark
    if table.text.content is not None and hints.decimal is None:
        cells = [cell for _, cells in rows for cell in cells]
        mark = decimal_mark(cells, [0] * len(cells), mark)
        if mark == table.delimiter:
            raise NotPlainError
    return Body.read(table.text, rows, width, table.delimiter, mark)


def _below(index: int, header: list[str], top: _Top, hints: Hints) -> Layout:
    table = top.table
    for line, cells in table.rows[:index]:
        if top.known_vertices(cells) > 1 or (is_number(cells[0]) and top.could_be_edge(cells)):
            raise LineError(
                line, f"{brief(cells)} could be an edge, but is above the header; move or remove it"
            )
    if index + 1 == len(table.rows):
        raise ValueError("the file has a header but no edges; it may be truncated")
    body = _body(table, index + 1, len(header), hints)
    return Layout(table.rows[:index], (table.rows[index][0], header), body)


def _header_in_comment(table: Table, start: int, hints: Hints) -> Row | None:
    """As `numpy.savetxt` writes it."""
    for line, cells in table.comments:
        if line == start - 1 and hints.header is None:
            header = [cells[0].lstrip("#% "), *cells[1:]]
            header = header[not header[0] and len(header) > table.width :]
            is_used = names.named_ends(header) or set(hints.names) & set(header)
            return (line, header) if is_used and len(header) == table.width else None
    return None


def _is_header_in_disguise(body: Body, table: Table, hints: Hints, has_numbers: bool) -> bool:
    """Whether a first row that looks like an edge is a header. If in doubt, it refuses."""
    (line, cells), *others = body.rows
    numbering = [str(number) for number in range(table.width)]
    if cells == ["", *numbering[:-1]] or (hints.names and not has_numbers):
        return True
    if cells == numbering:
        is_doubtful = bool(others) and _could_be_numbering(body, table.delimiter)
    elif any(whole_label(cell) is not None for cell in cells[:2]):
        is_doubtful = False
    else:
        is_known = any(cell in row[:2] for _, row in others for cell in cells[:2])
        is_named = bool(names.named_ends(cells))
        if is_named and not is_known and (others or not has_numbers):
            return True
        # pandas calls a series without a name 0.
        is_odd = not has_numbers or (cells[-1] == "0" and table.delimiter is not None)
        is_doubtful = bool(others) and (is_named and not has_numbers if is_known else is_odd)
    if is_doubtful:
        raise LineError(
            line,
            f"{brief(cells)} could be a header or an edge; settle it with header=True or "
            "header=False (--header, --no-header)",
        )
    return False


def _could_be_numbering(body: Body, delimiter: str | None) -> bool:
    """pandas numbers the columns that have no names, but many an edge list starts with 0 1."""
    us, vs = body.columns[0].wholes, body.columns[1].wholes
    if us is None or vs is None:
        return True
    if len(body.columns) > 2 and (delimiter or all("." in c for c in body.columns[-1].top[1:9])):
        return True
    if delimiter == "," and us[1:].all() and vs.all():
        return True
    # As an edge, it would touch no other, or be the only one that is listed twice.
    ends = _core.number_vertices(us, vs)[0].astype(np.int64)
    if len(body.columns) > 2 and ends[2:].min() > 1:
        return True
    pairs = np.minimum(ends[::2], ends[1::2]) << 32 | np.maximum(ends[::2], ends[1::2])
    if np.count_nonzero(pairs == pairs[0]) != 2:
        return False
    return body.count > 2 and np.count_nonzero(np.diff(np.sort(pairs)) == 0) == 1
