"""One row of a table, whose columns tell which rows are alike."""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..._base import checks
from .._labels import label
from .._outline import PartOutline
from .base import Setting
from .level import LevelPart

MAX_ROWS = 200_000
MAX_CELLS = 5_000_000
# In a stored row, a cell that a file cannot hold is an object with this key and a description.
_DESCRIBED = "<>"


@dataclass(frozen=True, eq=False, repr=False)
class Candidates:
    """A part of a `Space` whose value is one row of a table, as a dict.

    The search learns from the columns which rows are promising. They may hold numbers of any
    scale, texts and missing cells. A DataFrame's index is no column; `reset_index()` makes it one.

    Args:
        table: A pandas or polars DataFrame, or a list of dicts, of up to 200,000 rows.
    """

    table: Any

    def __post_init__(self) -> None:
        table = self.table
        if hasattr(table, "columns"):
            _check_size(len(table), len(table.columns))
            if len(set(table.columns)) < len(table.columns):
                raise ValueError("the table has two columns of one name; rename one")
            table = table.to_dicts() if hasattr(table, "to_dicts") else table.to_dict("records")
        is_listed = isinstance(table, Iterable) and not isinstance(table, str | Mapping)
        rows: list[Any] = list(islice(table, MAX_ROWS + 1)) if is_listed else [None]
        if not all(isinstance(row, Mapping) for row in rows):
            raise TypeError(
                f"Candidates takes a DataFrame or a list of dicts, not {checks.brief(self.table)}"
            )
        _check_size(len(rows), len({name for row in rows for name in row}))
        vars(self)["table"] = tuple(map(dict, rows))

    def __repr__(self) -> str:
        return f"<Candidates of {len(self.table):,} rows>"


class CandidatesPart(LevelPart):
    """Its bits are the row's index in the Gray code. Each label is a row as JSON."""

    KIND = "candidates"
    GIVEN_AS = Candidates

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        # The function cannot tell equal rows apart.
        first: dict[Hashable, Any] = {}
        for row in given.table:
            first.setdefault(_key(row), row)
        rows = tuple(first.values())
        return outline._replace(values=tuple(json.dumps(_stored(row)) for row in rows)), rows

    @classmethod
    def stored_values(cls, what: str, outline: PartOutline) -> tuple[Sequence[Any], bool]:
        rows = Candidates(map(json.loads, outline.values or ())).table
        return rows, not any(_DESCRIBED in text for text in outline.values or ())

    @cached_property
    def core_kind(self) -> dict[str, Any]:
        if self.bits < 2:
            return super().core_kind
        # From the labels, so that a run that is loaded without its space sees the same.
        rows = list(map(json.loads, self.outline.values or ()))
        names = dict.fromkeys(name for row in rows for name in row)
        columns = [
            axis for name in names for axis in _axes([_shown(row.get(name)) for row in rows])
        ]
        return {"row": {"highest": len(rows) - 1, "columns": columns}}

    def value(self, setting: Any) -> Any:
        return dict(super().value(setting))

    def setting(self, value: Any) -> Setting:
        if not isinstance(value, Mapping):
            raise TypeError(
                f"the part {self.name!r} needs a row as a dict, not {checks.brief(value)}"
            )
        return super().setting(value)

    def _matches(self, value: Any) -> Iterator[int]:
        if isinstance(value, Mapping) and (index := self._indices.get(_key(value))) is not None:
            yield index

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {_key(row): index for index, row in enumerate(self.values)}


def _check_size(rows: int, columns: int) -> None:
    if not (rows and columns):
        raise ValueError("the table of Candidates is empty; give it a row and a column")
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"Candidates takes at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells; take fewer"
        )


def _cell(cell: Any) -> Hashable:
    """A number or a text, or None if it is missing."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, int | float | str):
        return cell if cell == cell else None
    return None if cell is None or type(cell).__name__ in ("NAType", "NaTType") else label(cell)


def _key(row: Mapping[Any, Any]) -> Hashable:
    return frozenset((name, own) for name, cell in row.items() if (own := _cell(cell)) is not None)


def _stored(row: Mapping[Any, Any]) -> dict[str, Any]:
    def plain(cell: Any) -> Any:
        cell = cell.item() if isinstance(cell, np.generic) else cell
        if cell is None or isinstance(cell, int | float | str):
            return cell
        if isinstance(cell, Decimal | Fraction):
            return {_DESCRIBED: float(cell)}
        return _cell(cell) and {_DESCRIBED: label(cell)}

    return {
        name if isinstance(name, str) else _DESCRIBED + label(name): plain(cell)
        for name, cell in row.items()
    }


def _shown(cell: Any) -> Hashable:
    return _cell(cell[_DESCRIBED] if isinstance(cell, dict) else cell)


def _axes(cells: list[Any]) -> list[dict[str, Any]]:
    """What the model sees of a column: nothing of a constant, or of texts that name their rows."""
    numbers = np.array(
        [c if isinstance(c, int | float) and abs(c) < 1e300 else np.nan for c in cells], float
    )
    is_number = ~np.isnan(numbers)
    others = [True if number else cell for cell, number in zip(cells, is_number, strict=True)]
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(others))}
    axes = []
    if 1 < len(codes) < len(cells):
        axes.append({"is_ordered": False, "cells": [codes[cell] for cell in others]})
    distinct, where, counts = np.unique(numbers[is_number], return_inverse=True, return_counts=True)
    if len(distinct) > 1:
        # Sizes alone would let one outlier flatten the rest, and ranks alone would lose the gaps.
        ranks = np.cumsum(counts) - counts / 2
        places: Any = sum((each - each[0]) / (each[-1] - each[0]) for each in (distinct, ranks)) / 2
        numbers[is_number], numbers[~is_number] = places[where], np.median(places[where])
        axes.append({"is_ordered": True, "cells": numbers.round(7).tolist()})
    return axes
