"""A `Calls`, a DataFrame or a file as named columns."""

import numbers
import os
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.tables import with_guards
from .._files.cells import Column
from .._files.sheet import Sheet, read_sheet
from .calls import Calls


def has_named_columns(given: Any, *, has_space: bool) -> bool:
    """Without a space, a DataFrame may instead have a column for each bit."""
    if not (_is_frame(given, "pandas") or _is_frame(given, "polars")):
        return isinstance(given, Calls)
    return has_space or ("x" in given.columns and not all(map(_is_number, given["x"])))


def _is_number(cell: object) -> bool:
    return isinstance(cell, numbers.Number)


def sheet_of(table: Any, names: Collection[str]) -> Sheet:
    if isinstance(table, str | os.PathLike):
        sheet = read_sheet(Path(table), names)
    elif isinstance(table, Calls):
        sheet = _from_calls(table)
    elif _is_frame(table, "pandas"):
        sheet = _from_pandas(table)
    elif _is_frame(table, "polars"):
        sheet = Sheet([Column(c.name, c.to_list()) for c in table], "row", range(len(table)))
    else:
        raise TypeError(
            "table must be a Calls, a pandas or polars DataFrame, or the path of a CSV file, not "
            f"{checks.brief(table)}{'; a run has calls only with record=True' * (table is None)}"
        )
    sheet.reserved = names
    return sheet


def _is_frame(given: object, module: str) -> bool:
    """Whoever has one has imported its module."""
    return isinstance(given, getattr(sys.modules.get(module), "DataFrame", ()))


def _from_calls(calls: Calls) -> Sheet:
    columns = {name: Column(str(name), c) for name, c in calls._table(as_text=False).items()}
    if (space := calls._layout[3]) is not None and space._unknown:
        # A file has only described the objects of some parts.
        columns |= {
            name: Column(str(name), ["" if c is None else with_guards(str(c)) for c in cells], True)
            for name, cells in calls._parts(as_text=True).items()
        }
    return Sheet([*columns.values()], "evaluation", calls._columns.evaluations)


def _from_pandas(frame: Any) -> Sheet:
    pandas, index = sys.modules["pandas"], frame.index
    # After groupby or set_index, the settings are in the index.
    levels = [name for name in index.names if name not in (None, "evaluation", *frame.columns)]
    columns = [
        Column(
            str(name), [None if c is pandas.NA or c is pandas.NaT else c for c in cells.tolist()]
        )
        for name, cells in [*((n, index.get_level_values(n)) for n in levels), *frame.items()]
    ]
    return Sheet(columns, "row", index.tolist())
