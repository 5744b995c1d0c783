"""Edge lists with any labels, below any titles and a header."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.checks import brief
from . import reading
from .body import Body, Column
from .columns import Columns
from .graph import Graph, Labels
from .header import Layout, find_layout
from .hints import Hints
from .numbers import is_number
from .table import Table
from .text import LineError
from .weights import Numbers

_UNREADABLE = [
    (
        re.compile("[\udc80-\udcff]").search,
        'a name is not UTF-8; give the encoding, such as encoding="cp1252" (--encoding cp1252)',
    ),
    (
        re.compile(r"[(\[{][^)\]}]*").fullmatch,
        "a name opens a bracket that it does not close; remove the brackets, or quote the name",
    ),
]


def read_edge_list(table: Table, hints: Hints) -> tuple[Graph, str]:
    if table.width < 2:
        line, cells = table.rows[-1]
        raise LineError(
            line, f"expected an edge such as 'u v weight', not {brief(' '.join(cells))}"
        )
    layout = titles, header, body = find_layout(table, hints)
    _check_widths(layout, table)
    columns = Columns(header[1] if header else None, body.columns)
    first, second, weight = columns.choose(hints, by_name_only=table.attributes is not None)
    _check_cells(layout, first, second, weight)
    labels, ends = _number_labels(body.columns[first], body.columns[second])
    if weight is None:
        weights = Numbers.ones(body.count)
    else:
        weights = body.columns[weight].weights(hints.decimal, table.usual_mark)
    graph = Graph.from_arcs(labels, ends, weights)
    for line, cells in titles:
        counts = (str(len(labels)), str(graph.edges), str(body.count))
        if len(cells) == 1 and is_number(cells[0]) and cells[0] not in counts and not header:
            raise LineError(
                line, f"{cells[0]} is neither an edge nor a count of what follows; remove the line"
            )
    ignored = [c for c in range(len(body.columns)) if c not in (first, second, weight)]
    roles = [
        f"ends in the columns {columns.listed([first])} and {columns.listed([second])}",
        "all weights 1" if weight is None else f"weight in {columns.listed([weight])}",
        *([f"ignored {columns.listed(ignored)}"] if ignored else []),
    ]
    if table.attributes:
        form = f"a NetworkX edge list {table.separation}"
    else:
        heading = f"a header on line {header[0]}" if header else "no header"
        form = f"an edge list {table.separation}, with {heading}"
    comments = sum(not header or line != header[0] for line, _ in table.comments)
    size = reading.graph_size(graph, body.count)
    return graph, reading.describe(
        form, ", ".join(roles), size, title=len(titles), comment=comments
    )


def _check_widths(layout: Layout, table: Table) -> None:
    """Before the columns are chosen, since no option mends a row whose cells have shifted."""
    _, header, body = layout
    width, is_spaced = len(body.columns), table.delimiter is None and not table.attributes
    for line, cells in body.rows:
        is_shifted = is_spaced and len(cells) < width and _has_number_among_text(cells, body)
        if len(cells) > width or is_shifted:
            raise LineError(
                line,
                f"expected {width} columns, not {brief(cells)}; "
                + ("quote each name with a space" if is_spaced else "quote any cell that was split")
                + _unless_title(line, body),
            )
        if header and header[0] and cells == header[1] and not is_number(cells[-1]):
            raise LineError(line, "the header is repeated; remove the line")


def _has_number_among_text(cells: list[str], body: Body) -> bool:
    column = len(cells) - 1
    if column < 2 or not is_number(cells[-1]):
        return False
    return body.columns[column].kind == "text" and body.columns[-1].is_numeric


def _check_cells(layout: Layout, first: int, second: int, weight: int | None) -> None:
    body, needed = layout.body, max(first, second, weight or 0) + 1
    for line, cells in body.rows:
        if len(cells) < needed or not (cells[first] and cells[second]):
            raise LineError(
                line,
                f"expected two vertices{'' if weight is None else ' and a weight'} among "
                f"{len(body.columns)} columns, not {brief(cells)}; complete the line"
                + _unless_title(line, body),
            )


def _unless_title(line: int, body: Body) -> str:
    return ", or begin it with '# ' if it is a title" if line == body.rows[0][0] else ""


def _number_labels(us: Column, vs: Column) -> tuple[Labels, NDArray[np.uint32]]:
    """Labels are ints if all of them are written as such, and otherwise text."""
    if us.wholes is not None and vs.wholes is not None:
        ends, numbers = _core.number_vertices(us.wholes, vs.wholes)
        return numbers, ends
    index: dict[str, int] = {}
    places: dict[str, int] = {}
    mentions = [name for pair in zip(us.cells, vs.cells, strict=True) for name in pair]
    for name in dict.fromkeys(mentions):
        for is_unreadable, cause in _UNREADABLE:
            if is_unreadable(name):
                raise LineError(us.lines[mentions.index(name) // 2], cause)
        places[name] = index.setdefault(unicodedata.normalize("NFC", name), len(index))
    return list(index), np.array([places[name] for name in mentions], np.uint32)
