"""Refusing by name the formats that are not read, with the way in where there is one."""

import re
from collections import Counter

from . import names
from .numbers import is_missing, is_number, whole_label
from .table import Table
from .text import LineError

_SIGNATURES = [
    (re.compile(pattern, re.IGNORECASE | re.MULTILINE), name, way_in)
    for pattern, name, way_in in [
        (r"<graphml\b", "GraphML", "networkx.read_graphml(path)"),
        (r"<gexf\b", "GEXF", "networkx.read_gexf(path)"),
        (r"^graph\s*\[(\s|$)", "GML", 'networkx.read_gml(path, label="id")'),
        (r"^\*vertices[ \t]+\d+", "Pajek", "networkx.read_pajek(path)"),
        (r"^LEDA\.GRAPH$", "LEDA", "networkx.read_leda(path)"),
        (r"\A>>graph6<<", "graph6", "networkx.read_graph6(path)"),
        (r"\A>>sparse6<<", "sparse6", "networkx.read_sparse6(path)"),
        (r"^(strict )?(di)?graph\b[^{\n]*\n?\{(?!['}])", "DOT", "networkx.nx_pydot.read_dot(path)"),
        (
            r"\A#.*\n# GMT .*\n#",
            "an adjacency list",
            "the NetworkX function that matches its writer",
        ),
        (r"^(NODE_COORD|EDGE_WEIGHT)_SECTION$", "TSPLIB", "a library for it, such as tsplib95"),
        (r'\A(\{\s*"|\[\s*[\[{])', "JSON", "json.load"),
        (r"\A<(\?xml|!doctype|html)\b", "XML or HTML", "a library for it"),
    ]
]


def refuse_by_signature(lines: list[str]) -> None:
    top = "\n".join(line[:200].strip() for line in lines[:15]).strip()
    for signature, name, way_in in _SIGNATURES:
        if signature.search(top):
            raise ValueError(f"this is {name}; read it with {way_in} and pass the graph")


def refuse_formula(table: Table) -> None:
    """One without a header would pass for edges of weight 0."""
    rows = [cells for _, cells in table.rows if cells[0] != "c" and cells[0][1:] not in ("{", "}")]
    if table.delimiter in (None, "\t") and rows and all(map(_is_clause, rows)):
        table.all_rows()
        if any(len(cells) > 2 for cells in rows):
            raise ValueError(
                "every line ends in 0, so this is a formula, not a graph; read it as MaxSAT"
            )


def _is_clause(cells: list[str]) -> bool:
    numbers = cells[cells[0] == "h" :]
    return cells[-1] == "0" and all(cell.removeprefix("-").isdecimal() for cell in numbers)


def refuse_metis(table: Table) -> None:
    """Below 'vertices edges format', line i lists the neighbours of vertex i."""
    line, header = table.rows[0]
    if not 2 <= len(header) <= 4 or not all(c.isdecimal() and len(c) < 10 for c in header):
        return
    vertices, edges, form, constraints = (*map(int, header), *(0, 1)[len(header) - 2 :])
    if not set(str(form)) <= {"0", "1"} or form > 111 or edges == 0:
        return
    comments = {at for at, _ in table.comments}
    arcs: set[tuple[int, int | None]] = set()
    leading, step = form // 100 + form // 10 % 10 * constraints, 1 + form % 10
    vertex = 0
    for at, cells in table.rows[1:]:
        # A blank line is a vertex without neighbours.
        vertex += 1 + sum(between not in comments for between in range(line + 1, at))
        line, neighbours = at, [whole_label(cell) for cell in cells[leading::step]]
        fits = all(other and other != vertex and 0 < other <= vertices for other in neighbours)
        if not fits or vertex > vertices or (len(cells) - leading) % step:
            return
        arcs.update((vertex, other) for other in neighbours)
    if table.text.content is not None and (table.width - leading) // step * vertices != 2 * edges:
        return
    table.all_rows()
    if len(arcs) == 2 * edges and all((v, u) in arcs for u, v in arcs):
        raise ValueError(
            "this is METIS, in which line i lists the neighbours of vertex i; make a NetworkX "
            "graph of these lists and pass that"
        )


def refuse_matrix(table: Table) -> None:
    """A square of numbers ends the table, perhaps with names above it and to its left."""
    rows = table.rows
    if table.text.content is not None:
        return
    width = max(len(cells) for _, cells in rows if is_number(cells[-1]) or cells is rows[-1][1])
    # A header leaves the corner above the row names empty.
    top = rows[-width][1] if width <= len(rows) else []
    has_corner = len(top) == width and top[0] != ""
    for has_row_names in (not has_corner, has_corner):
        size = width - has_row_names
        if size < 2 or size > len(rows):
            continue
        above = [cells for _, cells in rows[:-size]]
        header = above[-1] if above and len(above[-1]) >= size else []
        if names.named_ends(header) and header[-size:] != [cells[0] for _, cells in rows[-size:]]:
            return
        if _is_matrix([cells for _, cells in rows[-size:]], header, above, has_row_names):
            _refuse_matrix(table, size, has_row_names)


def _is_matrix(
    rows: list[list[str]], header: list[str], above: list[list[str]], has_row_names: bool
) -> bool:
    size = len(rows)
    if sum(map(len, rows)) < size * size / 4:
        return False
    block = [(cells[has_row_names:] + [""] * size)[:size] for cells in rows]
    if not all(is_number(cell) or is_missing(cell) for cells in block for cell in cells):
        return False
    numberings = [[str(first + i) for i in range(size)] for first in (0, 1)]
    is_numbered = header[-size:] in numberings
    if any(len(cells) >= size and is_number(cells[-1]) for cells in above[:-1]):
        return False
    row_names = [cells[0] for cells in rows]
    if has_row_names and header[-size:] == row_names and (size > 3 or not is_numbered):
        return size > 2 or not all(map(is_number, header))
    if has_row_names and (size == 2 or len(set(row_names)) < size):
        return False
    values = [[0 if is_missing(c) or whole_label(c) == 0 else c for c in cells] for cells in block]
    diagonal = Counter(values[i][i] for i in range(size))
    is_symmetric = all(values[i][j] == values[j][i] for i in range(size) for j in range(i))
    if len(header) == size + has_row_names and all(map(is_number, header)) and not is_numbered:
        # The row above is as likely an edge as the names of the vertices.
        return size > 2 and diagonal[0] == size and is_symmetric and not has_row_names
    if size == 2:
        return diagonal[0] == 2 and values != [[0, "1"], ["1", 0]] and is_symmetric
    # Three rows of an edge list can be symmetric by chance.
    is_regular = size > 3 or len(diagonal) == 1 or diagonal[0] > 1
    is_wide = size > 5 and (not header or is_numbered)
    return diagonal[0] == size or (is_symmetric and is_regular) or is_wide


def _refuse_matrix(table: Table, size: int, has_row_names: bool) -> None:
    line = table.rows[-size][0]
    options = [
        *([f"delimiter={table.delimiter!r}"] if table.delimiter else []),
        *([f"skiprows={line - 1}"] if line > 1 else []),
        *([f"usecols=range(1, {size + 1})"] if has_row_names else []),
        *(["quotechar='\"'"] if any('"' in text for text in table.text.lines) else []),
    ]
    arguments = ", ".join(["path", *options])
    raise LineError(
        line,
        "this is an adjacency matrix, not a list of edges; read it with "
        f"scipy.sparse.coo_array(numpy.loadtxt({arguments})) and pass the graph",
    )
