"""The rows that hold the edges, column by column, whether split in Python or scanned."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .numbers import (
    LABEL_LIMIT,
    decimal_mark,
    is_missing,
    is_number,
    is_quantity,
    parse_weights,
    whole_label,
)
from .table import Row
from .text import LineError, NotPlainError, Text, whole_number
from .weights import Numbers

# Wider tables are not scanned, so a scanned one is never square.
_WIDEST_SCAN = 12


@dataclass(frozen=True, eq=False)
class Column:
    # Of a scanned column, only the cells at the top.
    top: list[str]
    lines: list[int]
    scanned: Numbers | None = None
    scanned_mark: str = "."

    @property
    def cells(self) -> list[str]:
        if self.scanned:
            raise NotPlainError
        return self.top

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def wholes(self) -> NDArray[np.int64] | None:
        """The cells as labels, if they all are whole numbers."""
        if self.scanned:
            words, scale, _ = self.scanned
            fits = words.shape[1] == 1 and words.min() > -LABEL_LIMIT and words.max() < LABEL_LIMIT
            return words[:, 0] if fits and scale == 1 else None
        labels = {}
        for cell in set(self.top):
            if (label := whole_label(cell)) is None:
                return None
            labels[cell] = label
        return np.array([labels[cell] for cell in self.top], np.int64)

    @cached_property
    def kind(self) -> Literal["whole", "fraction", "text", "empty"]:
        if self.wholes is not None:
            return "whole"
        if self.scanned:
            if self.scanned.scale == 1:
                raise NotPlainError
            return "fraction"
        if not self.values:
            return "empty"
        if not all(map(is_number, self.values)):
            return "text"
        marked = (cell for cell in self.values if "." in cell or "," in cell or "-" in cell[1:])
        return "fraction" if any(whole_label(cell) is None for cell in marked) else "text"

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds numbers, if perhaps with a unit."""
        return self.scanned is not None or self.wholes is not None or self.mostly(is_quantity)

    def mostly(self, holds: Callable[[str], object]) -> bool:
        """Whether something is true of at least half of the different values."""
        votes = [bool(holds(value)) for value in self.values if not is_missing(value)]
        return any(votes) and 2 * sum(votes) >= len(votes)

    @cached_property
    def distinct(self) -> int:
        return len(self.values) if self.wholes is None else _distinct(self.wholes, self.wholes)

    @property
    def is_unique(self) -> bool:
        return self.distinct == len(self.top if self.wholes is None else self.wholes)

    @cached_property
    def is_counter(self) -> bool:
        """Whether it numbers its rows, from 0 or 1."""
        wholes = self.wholes
        return wholes is not None and wholes[0] in (0, 1) and bool((np.diff(wholes) == 1).all())

    def overlap(self, other: "Column") -> float:
        """The share of the two columns' labels that occur in both."""
        if self.wholes is None or other.wholes is None:
            return len(self.values & other.values) / max(1, len(self.values | other.values))
        return (self.distinct + other.distinct) / _distinct(self.wholes, other.wholes) - 1

    def vertices(self, least: int, most: int) -> NDArray[np.int64]:
        """The cells as the numbers of vertices."""
        wholes = self.wholes
        is_plain = (
            not self.scanned.is_float.any() if self.scanned else "".join(self.top).isdecimal()
        )
        if is_plain and wholes is not None and ((least <= wholes) & (wholes <= most)).all():
            return wholes
        pairs = zip(self.cells, self.lines, strict=True)
        return np.array([whole_number(*pair, "a vertex", least, most) for pair in pairs], np.int64)

    def weights(self, decimal: str | None, usual_mark: str) -> Numbers:
        if not self.scanned:
            return Numbers.of(parse_weights(self.top, self.lines, decimal, usual_mark))
        mark = decimal or decimal_mark(self.top, self.lines, usual_mark)
        if mark != self.scanned_mark and self.scanned.is_float.any():
            raise NotPlainError
        return self.scanned


@dataclass(frozen=True)
class Body:
    # If the columns were scanned, only the rows at the top.
    rows: list[Row]
    columns: list[Column]
    count: int
    scanned_comments: int = 0

    @classmethod
    def of(cls, rows: list[Row], width: int) -> "Body":
        if width * len(rows) > 100 * sum(len(cells) for _, cells in rows) + 10**6:
            line = min(rows, key=lambda row: len(row[1]))[0]
            raise LineError(line, f"most of the {width:,} columns are missing; remove them")
        lines = [line for line, _ in rows]
        columns = [
            Column([cells[column] if column < len(cells) else "" for _, cells in rows], lines)
            for column in range(width)
        ]
        return cls(rows, columns, len(rows))

    @classmethod
    def read(
        cls,
        text: Text,
        rows: list[Row],
        width: int,
        delimiter: str | None = None,
        mark: str = ".",
        *,
        is_dimacs: bool = False,
    ) -> "Body":
        """`rows`, and all that follow if `text` holds only the top of its file."""
        top = cls.of(rows, width)
        if text.content is None:
            return top
        if not rows or width > _WIDEST_SCAN or len(delimiter or " ") > 1:
            raise NotPlainError
        byte = None if delimiter is None else delimiter.encode("ascii")[0]
        scanned, comments = text.scan(
            _core.scan_rows, rows[0][0], width, byte, ord(mark), is_dimacs
        )
        columns = [
            Column(column.top, column.lines, Numbers(*numbers), mark)
            for column, numbers in zip(top.columns, scanned, strict=True)
        ]
        return cls(rows, columns, len(scanned[0][0]), comments)


def _distinct(first: NDArray[np.int64], second: NDArray[np.int64]) -> int:
    return len(_core.number_vertices(first, second)[1])
