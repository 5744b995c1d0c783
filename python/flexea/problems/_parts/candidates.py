"""One row of a table, whose columns tell which rows are alike."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.names import public
from ..._files.cells import Column, UnclearError
from ..._files.sheet import Sheet
from .._labels import label
from .._outline import PartOutline
from .base import Part, Setting, described
from .choice import ChoicePart
from .level import LevelPart
from .matching import meaning

MAX_ROWS = 200_000
MAX_CELLS = 5_000_000
# In a stored row, a cell that a file cannot hold is an object with this key and a description.
_DESCRIBED = "<>"


@public("flexea")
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
    FORM = "row"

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
        columns = [axis for cells in self._table.values() for axis in _axes(cells)]
        return {"row": {"highest": len(self.values) - 1, "columns": columns}}

    @cached_property
    def _table(self) -> dict[str, list[Any]]:
        """From the labels, so that a run that is loaded without its space sees the same."""
        rows = list(map(json.loads, self.outline.values or ()))
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [_shown(row.get(name)) for row in rows] for name in names}

    def setting(self, value: Any) -> Setting:
        if not isinstance(value, Mapping):
            raise TypeError(
                f"the part {self.name!r} needs a row as a dict, not {checks.brief(value)}"
            )
        return super().setting(value)

    def index(self, value: Any, taken: Set[int] | tuple[()] = ()) -> int:
        if (index := self._indices.get(_key(value))) is None:
            raise ValueError(
                f"{checks.brief(value)} for the part {self.name!r} is not among its rows"
            )
        return index

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {_key(row): index for index, row in enumerate(self.values)}

    def columns(self, values: list[Any], *, as_text: bool) -> dict[str, list[Any]]:
        """One for each of its table's."""
        indices, columns = list(map(self.index, values)), {}
        for name, own in self._table.items():
            cells = [own[index] for index in indices]
            if as_text:
                cells = [None if c is None else self._choices[name].cell(c) for c in cells]
            columns[_suffix(name)] = cells
        return columns

    @cached_property
    def _choices(self) -> dict[str, Part]:
        """Each column as a choice of its cells, which is written and read like any other."""
        outline = PartOutline(None, ChoicePart.KIND, None, None, None)
        return {
            name: ChoicePart(
                f"{self.name}{_suffix(name)}", *described(outline, [*dict.fromkeys(cells)])
            )
            for name, cells in self._table.items()
        }

    def reader(self, sheet: Sheet, heading: str) -> Callable[[int], Setting]:
        """Any of its table's columns will do, if they tell the rows apart."""
        found = {name: sheet.take(heading + _suffix(name)) for name in self._table}
        if not any(found.values()) and not sheet.find(heading, str(self.name)):
            bare = {name: _suffix(name)[1:] for name in self._table}
            found = {n: sheet.take(own) for n, own in bare.items() if own not in sheet.reserved}
        if not (columns := {name: column for name, column in found.items() if column}):
            return super().reader(sheet, heading)
        readers = [c.reader(partial(self._read_cell, n, c)) for n, c in columns.items()]
        rows = defaultdict(list)
        for index, cells in enumerate(zip(*map(self._table.__getitem__, columns), strict=True)):
            rows[cells].append(index)

        def read(row: int) -> Setting:
            cells = tuple(reader(row) for reader in readers)
            if len(indices := rows.get(cells, [])) == 1:
                return self.setting(self.values[indices[0]])
            given = checks.brief(dict(zip(columns, cells, strict=True)))
            if indices:
                raise UnclearError(
                    f"{len(indices):,} rows of the part {self.name!r} have {given}; "
                    "add a column that tells them apart"
                )
            raise ValueError(f"no row of the part {self.name!r} has {given}")

        return read

    def _read_cell(self, name: str, column: Column, cell: Any) -> Any:
        return self._choices[name].read(_shown(_stored_cell(cell)), column)

    def read(self, cell: Any, column: Column) -> Any:
        """A whole row, or its cell in the column that names the rows."""
        if isinstance(cell, str) and cell.startswith("{"):
            cell = meaning(cell, column)
        if isinstance(cell, Mapping):
            return cell
        if self._naming is None:
            raise UnclearError(
                f"no column of the part {self.name!r} tells its rows apart; give several, such as "
                f"{next(iter(self._choices.values())).name!r}"
            )
        cell = self._read_cell(self._naming, column, cell)
        return self.values[self._choices[self._naming].index(cell)]

    @cached_property
    def _naming(self) -> str | None:
        """The first column without repeats, if possible one of texts."""
        names = [name for name, cells in self._table.items() if len({*cells}) == len(cells)]
        return max(names, key=lambda name: isinstance(self._table[name][0], str), default=None)


def _suffix(name: str) -> str:
    return f".{name.removeprefix(_DESCRIBED)}"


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
    return {
        name if isinstance(name, str) else _DESCRIBED + label(name): _stored_cell(cell)
        for name, cell in row.items()
    }


def _stored_cell(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if cell is None or isinstance(cell, int | float | str):
        return cell
    if isinstance(cell, Decimal | Fraction):
        return {_DESCRIBED: float(cell)}
    return _cell(cell) and {_DESCRIBED: label(cell)}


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
