"""The summary table, as text, HTML and CSV."""

import html
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._base.checks import brief
from .._base.names import public
from .._base.tables import write_csv
from .._runs.result import Result
from .statistics import Row, by_cell, summarise

_HEADINGS = [
    "problem",
    "n",
    "algorithm",
    "runs",
    "success",
    "mean",
    "95% interval",
    "median",
    "ERT",
    "median fitness",
]
_TEXT_COLUMNS = (0, 2)


@public("flexea")
class Summary(tuple[Row, ...]):
    """Named tuples, one per problem and algorithm, that print as a table."""

    _missing: int

    def __new__(cls, results: Iterable[Result], missing: int) -> "Summary":
        summary = super().__new__(cls, map(summarise, by_cell(results).values()))
        summary._missing = missing
        return summary

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple.__new__, (Summary, tuple(self)), vars(self)

    def __repr__(self) -> str:
        table = [_HEADINGS, *map(_cells, self)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(widths[i]) if i in _TEXT_COLUMNS else cell.rjust(widths[i])
                for i, cell in enumerate(row)
            )
            for row in table
        ]
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(row("td", _cells(summary)) for summary in self)
        notes = "".join(f"<p>{note}</p>" for note in self._notes())
        return f"<table><thead>{row('th', _HEADINGS)}</thead><tbody>{body}</tbody></table>{notes}"

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the table, with all fields of `Row`."""
        write_csv(Path(path), Row._fields, self)

    def _notes(self) -> list[str]:
        notes = []
        if self._missing:
            notes.append(f"Incomplete: {self._missing} runs are missing, and long runs end last.")
        if any(row.success_rate < 1 for row in self):
            notes.append(
                "Runs that reach no known optimum or target count as cut off. "
                "A mean needs all runs to finish, and a median over half."
            )
        if any(row.simulated for row in self):
            notes.append("These evaluations were simulated, not performed.")
        return notes


def _cells(row: Row) -> list[str]:
    interval = "-" if row.ci_low is None else f"{_number(row.ci_low)} to {_number(row.ci_high)}"
    # Rounding must not turn "nearly all" into "all".
    success = min(row.success_rate, 0.999) if row.success_rate < 1 else 1
    return [
        "".join(c if c.isprintable() else ascii(c)[1:-1] for c in row.problem),
        str(row.n),
        row.algorithm,
        str(row.runs),
        f"{success:.1%}",
        _number(row.mean),
        interval,
        _number(row.median),
        _number(row.ert),
        brief(row.median_fitness),
    ]


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.1f}" if value < 1000 else f"{value:,.0f}" if value < 1e9 else f"{value:.3e}"
