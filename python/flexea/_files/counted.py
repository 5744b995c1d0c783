"""The formats that count their vertices and edges: DIMACS, SteinLib, Gset and Matrix Market."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import brief
from . import reading
from .body import Body
from .graph import Graph
from .hints import NO_WEIGHT, Hints
from .numbers import parse_weights
from .table import Row, Table
from .text import LineError, Text, check_count, claimed_size
from .weights import Numbers

_BANNER = re.compile(
    r"%+matrixmarket matrix (coordinate|array) (real|double|integer|pattern) (general|symmetric)"
)


class _Count(NamedTuple):
    line: int
    token: str


def read_dimacs(text: Text, header: int, hints: Hints) -> tuple[Graph, str]:
    _, _, vertices, edges, *_ = text.lines[header].split()
    rows, comments, nodes = [], 0, 0
    for line, content in enumerate(text.lines[header + 1 :], header + 2):
        key, *cells = content.lower().split() or [""]
        if key in ("a", "e"):
            rows.append((line, cells))
        elif key == "n":
            nodes += 1
        elif key.startswith(("c", "#", "%")):
            # The scan counts those that it passes.
            comments += text.content is None or not rows
        elif key:
            raise LineError(line, f"expected 'a u v weight' or 'e u v', not {brief(content)}")
    body = Body.read(text, rows, _width(rows), mark=hints.decimal or ".", is_dimacs=True)
    graph, summary = _numbered(body, _Count(header + 1, vertices), _Count(header + 1, edges), hints)
    comments += body.scanned_comments + _filled(text.lines[:header])
    return graph, reading.describe("a DIMACS graph", summary, comment=comments, vertex=nodes)


def read_steinlib(text: Text, hints: Hints) -> tuple[Graph, str]:
    rows: list[Row] = []
    counts: dict[str, _Count] = {}
    inside = False
    for line, content in enumerate(text.all_lines(), 1):
        key, *cells = content.lower().split() or ["#"]
        if not inside:
            inside = key == "section" and cells == ["graph"]
        elif key in ("e", "a"):
            rows.append((line, cells))
        elif key in ("nodes", "edges", "arcs") and len(cells) == 1:
            counts["edges" if key == "arcs" else key] = _Count(line, cells[0])
        elif key == "end":
            if len(counts) < 2:
                raise LineError(line, "the Graph section must state its Nodes and its Edges")
            body = Body.of(rows, _width(rows))
            graph, summary = _numbered(body, counts["nodes"], counts["edges"], hints)
            others = _filled(text.lines) - len(rows) - 4
            return graph, reading.describe("a SteinLib graph", summary, other=others)
        elif not key.startswith("#"):
            raise LineError(
                line, f"expected 'E u v weight', not {brief(content)}; is it truncated?"
            )
    raise ValueError("the file has no complete 'SECTION Graph ... END'; it may be truncated")


def read_matrix_market(text: Text, banner: int, hints: Hints) -> tuple[Graph, str]:
    kind = _BANNER.fullmatch(" ".join(text.lines[banner].lower().split()))
    if not kind or kind.group(1, 2) == ("array", "pattern"):
        raise LineError(
            banner + 1,
            "a Matrix Market graph must be real, integer or pattern, and general or symmetric; "
            "read any other with scipy.io.mmread and pass the sparse matrix",
        )
    rows = [
        (line, content.split()) for line, content in enumerate(text.lines, 1) if content.strip()
    ]
    content = [row for row in rows if not row[1][0].startswith(("%", "#"))]
    (line, sizes), *entries = content or [(banner + 1, [])]
    if len(sizes) != (2 if kind[1] == "array" else 3) or sizes[0] != sizes[1]:
        raise LineError(line, f"expected the size of a square matrix, not {brief(' '.join(sizes))}")
    if kind[1] == "array":
        text.all_lines()
        entries = _dense_entries(entries, _Count(line, sizes[0]), kind[3] == "symmetric")
        sizes.append(str(len(entries)))
    body = Body.read(text, entries, 2 if kind[2] == "pattern" else 3, mark=hints.decimal or ".")
    graph, summary = _numbered(body, _Count(line, sizes[0]), _Count(line, sizes[2]), hints)
    form = f"a {kind[3]} Matrix Market matrix"
    return graph, reading.describe(form, summary, comment=len(rows) - len(content) - 1)


def _dense_entries(rows: list[Row], size: _Count, is_symmetric: bool) -> list[Row]:
    """Those that are not 0. They come column by column, if symmetric from the diagonal down."""
    count = claimed_size(size.token, size.line, "vertices", 1)
    cells = [(line, cell) for line, row in rows for cell in row]
    check_count(
        size.line, "entries", count * (count + 1) // 2 if is_symmetric else count**2, len(cells)
    )
    values = parse_weights([cell for _, cell in cells], [line for line, _ in cells], ".")
    places = ((u, v) for v in range(count) for u in range(v * is_symmetric, count))
    return [
        (line, [str(u + 1), str(v + 1), cell])
        for (line, cell), value, (u, v) in zip(cells, values, places, strict=True)
        if value
    ]


def read_gset(table: Table, hints: Hints) -> tuple[Graph, str] | None:
    """A table whose numbers begin with 'vertices edges', or 'vertices vertices edges'."""
    rows, width = table.rows, table.width
    start = next((i for i, (_, cells) in enumerate(rows) if cells[0].lstrip("-").isdecimal()), None)
    if start is None or not all(cell.lstrip("-").isdecimal() for cell in rows[start][1]):
        return None
    (line, counts), rest = rows[start], rows[start + 1 :]
    if len(counts) != 2 and (len(counts) != 3 or counts[0] != counts[1]):
        return None
    is_evident = (len(counts) != width and width > 2) or len(counts) > width
    if any(len(cells) == width for _, cells in rows[:start]) and (
        table.delimiter or not is_evident
    ):
        return None
    if not is_evident and (hints.header is False or not _may_count(counts, rest)):
        return None
    mark = hints.decimal or table.usual_mark
    body = Body.read(table.text, rest, _width(rest), table.delimiter, mark)
    if not is_evident and hints.header is None:
        if rest and not _fits(body, *map(int, counts[-2:])):
            return None
        raise LineError(
            line,
            f"{' '.join(counts)!r} could be an edge, or the counts of vertices and edges; settle "
            "it with header=False or header=True (--no-header, --header)",
        )
    vertices, edges = _Count(line, counts[0]), _Count(line, counts[-1])
    graph, summary = _numbered(body, vertices, edges, hints, table.usual_mark)
    form = f"a Gset graph with its counts on line {line}"
    return graph, reading.describe(form, summary, title=start, comment=len(table.comments))


def _may_count(counts: list[str], rows: list[Row]) -> bool:
    """A look at the first rows, which spares most edge lists a look at all."""
    if not all(count.isdecimal() and len(count) < 12 and int(count) for count in counts):
        return False
    ends = [cell for _, cells in rows[:8] for cell in cells[:2]]
    return all(end.isdecimal() and len(end) < 12 and int(end) <= int(counts[0]) for end in ends)


def _fits(body: Body, vertices: int, edges: int) -> bool:
    us, vs = (column.wholes for column in body.columns[:2])
    if us is None or vs is None or max(us.max(), vs.max()) > vertices:
        return False
    return edges == body.count or _lists_both_directions(us, vs, edges)


def _lists_both_directions(us: NDArray[np.int64], vs: NDArray[np.int64], edges: int) -> bool:
    """Some files do, and count each edge once."""
    return len(us) == 2 * edges and np.array_equal(np.sort(us << 32 | vs), np.sort(vs << 32 | us))


def _width(rows: list[Row]) -> int:
    return max(2, min(3, len(rows[0][1]))) if rows else 3


def _filled(lines: list[str]) -> int:
    return sum(bool(line.strip()) for line in lines)


def _numbered(
    body: Body, vertices: _Count, edges: _Count, hints: Hints, usual_mark: str = "."
) -> tuple[Graph, str]:
    """Checks the edges against the counts."""
    if hints.weight not in (None, NO_WEIGHT) or hints.nodes is not None:
        raise ValueError("this format has no columns to choose; leave out weight and nodes")
    count = claimed_size(vertices.token, vertices.line, "vertices", 1)
    claimed = claimed_size(edges.token, edges.line, "edges")
    for line, cells in body.rows:
        if len(cells) != len(body.columns):
            form = "'u v weight'" if len(body.columns) == 3 else "'u v'"
            raise LineError(
                line, f"expected {form}, not {brief(' '.join(cells))}; is it truncated?"
            )
    ends, weight = body.columns[:2], body.columns[2:] if hints.weight is None else []
    first = int(not any(column.wholes is not None and not column.wholes.all() for column in ends))
    us, vs = (column.vertices(first, first + count - 1) for column in ends)
    if not _lists_both_directions(us, vs, claimed):
        check_count(edges.line, "edges", claimed, body.count)
    weights = weight[0].weights(hints.decimal, usual_mark) if weight else Numbers.ones(body.count)
    graph = Graph.from_indices(range(first, first + count), us, vs, weights)
    summary = f"{reading.graph_size(graph, body.count)}, vertices numbered from {first}"
    return graph, summary + ("" if weight else ", all weights 1")
