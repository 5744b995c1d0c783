"""Edge lists with any labels: finding the header, and the columns of the ends and the weight."""

import itertools
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any

from .._checks import brief
from .numbers import is_number, parse_weights
from .table import Hints, Row, Table
from .text import LineError

_END_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("fromnode", "tonode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("src", "dst"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
]
_SAMPLE = 1000
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:[.,]0+)?")
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_edge_list(table: Table, hints: Hints) -> Iterable[tuple[Hashable, Hashable, Any]]:
    if table.width < 2:
        line, cells = table.rows[-1]
        raise LineError(
            line, f"expected an edge such as 'u v weight', not {brief(' '.join(cells))}"
        )
    start, header = _find_start(table, hints)
    rows = table.rows[start:]
    if not rows:
        raise ValueError("the file has a header but no edges; it may be truncated")
    columns = _Columns(header, rows, table.width)
    first, second, weight = columns.choose(hints)
    needed = max(first, second, weight or 0) + 1
    for line, cells in rows:
        if not needed <= len(cells) <= len(columns.names) or not (cells[first] and cells[second]):
            raise LineError(
                line,
                f"expected two vertices{'' if weight is None else ' and a weight'} among "
                f"{len(columns.names)} columns, not {brief(cells)}; complete or remove the line",
            )
    us, vs = ([cells[column] for _, cells in rows] for column in (first, second))
    labels = _labels({*us, *vs}, rows)
    for line, cells in table.rows[:start]:
        ends = cells[first : first + 1] + cells[second : second + 1]
        if (
            hints.header is None
            and len(ends) == 2
            and not _named_ends(cells)
            and any(end in labels for end in ends)
            and (cells is header or all(end in labels for end in ends))
        ):
            raise LineError(
                line,
                f"{brief(cells)} names a vertex but has no valid weight; correct it, or pass "
                "header=True (--header) if it is the header",
            )
    if weight is None:
        weights: Iterable[Any] = itertools.repeat(1, len(rows))
    else:
        cells, lines = [cells[weight] for _, cells in rows], [line for line, _ in rows]
        weights = parse_weights(cells, lines, hints.decimal, table.usual_mark)
    return zip(map(labels.__getitem__, us), map(labels.__getitem__, vs), weights, strict=True)


def _find_start(table: Table, hints: Hints) -> tuple[int, list[str] | None]:
    """The index of the first edge, past any titles, and the header if there is one."""
    rows, width = table.rows, table.width
    numeric = _numeric_columns(rows[1:] or rows, width)

    def is_edge(cells: list[str]) -> bool:
        numbers = sum(is_number(cells[column]) for column in numeric if column < len(cells))
        return 2 * numbers > len(numeric) if numeric else len(cells) >= width

    start = next((i for i, (_, cells) in enumerate(rows) if is_edge(cells)), len(rows))
    if start and len(rows[start - 1][1]) >= width and hints.header is not False:
        return start, rows[start - 1][1]
    if start == len(rows) or hints.header is False:
        return next(i for i, (_, cells) in enumerate(rows) if len(cells) >= min(width, 2)), None
    line, cells = rows[start]
    by_name = any(not str(column).isdecimal() for column in hints.nodes or ())
    if hints.header or (not numeric and (by_name or _named_ends(cells))):
        return start + 1, cells
    others = rows[start + 1 :]
    if not numeric and others and not any(end in row for _, row in others for end in cells[:2]):
        raise LineError(
            line,
            f"{brief(cells)} could be a header or an edge; settle it with header=True or "
            "header=False (--header, --no-header)",
        )
    return start, None


class _Columns:
    def __init__(self, header: list[str] | None, rows: list[Row], width: int) -> None:
        self.has_header, self.rows = header is not None, rows
        if header is None:
            self.names = [str(number) for number in range(1, width + 1)]
        else:
            self.names = [name or str(number) for number, name in enumerate(header, 1)]
        self.keys = [_key(name) for name in self.names]
        # A first column without a name is a data frame's index.
        self.first = int(header is not None and _key(header[0]) in ("", "unnamed0") and width > 2)

    def choose(self, hints: Hints) -> tuple[int, int, int | None]:
        """The columns of the two ends and of the weight."""
        weight = None if hints.weight is None else self._find("weight", hints.weight)
        if weight is None and self.keys.count("weight") == 1:
            weight = self.keys.index("weight")
        free = [column for column in range(self.first, len(self.names)) if column != weight]
        if hints.nodes is not None:
            ends = [self._find("nodes", column) for column in hints.nodes]
        else:
            ends = _named_ends(self.names) or self._leading_ends(free, weight)
        if len({*ends, weight}) < 3:
            raise ValueError("the weight and the two ends must be three different columns")
        if weight is None:
            weight = self._only_numeric([column for column in free if column not in ends])
        return ends[0], ends[1], weight

    def _find(self, option: str, column: str | int) -> int:
        keys = self.names if column in self.names else self.keys
        wanted = column if column in self.names else _key(str(column))
        if isinstance(column, str) and keys.count(str(wanted)) == 1:
            return keys.index(str(wanted))
        if str(column).isdecimal() and 1 <= int(column) <= len(self.names):
            return int(column) - 1
        raise ValueError(
            f"{option}={column!r} does not name exactly one column; give one of "
            f"{', '.join(map(ascii, self.names))}, or a column's number from 1"
        )

    def _leading_ends(self, free: list[int], weight: int | None) -> list[int]:
        """The first two columns, unless they look unrelated and there are others to choose."""
        if self.has_header and len(free) > (3 if weight is None else 2):
            us, vs = ({cells[c] for _, cells in self.rows if c < len(cells)} for c in free[:2])
            if us.isdisjoint(vs) or self.keys[free[0]] in ("id", "edge", "edgeid", "index"):
                raise ValueError(
                    f"an edge's ends could be any two of the columns {self._listed(free)}; "
                    "choose with nodes=(first, second) (--nodes FIRST SECOND)"
                )
        return free[:2]

    def _only_numeric(self, free: list[int]) -> int | None:
        numeric = _numeric_columns(self.rows, len(self.names))
        candidates = [column for column in free if column in numeric]
        if len(candidates) > 1:
            likely = [c for c in candidates if self.keys[c] in ("distance", "cost", "length")]
            example = self.names[(likely or candidates)[0]]
            raise ValueError(
                f"the weight could be any of the columns {self._listed(candidates)}; choose one, "
                f'such as weight="{example}" (--weight {example})'
            )
        # Text such as "5 km" must be refused as a weight, not passed over.
        with_digits = [
            c
            for c in free
            if any(re.search(r"\d", "".join(r[c : c + 1])) for _, r in self.rows[:_SAMPLE])
        ]
        return next(iter(candidates or with_digits or free[: len(free) == 1]), None)

    def _listed(self, columns: list[int]) -> str:
        return ", ".join(ascii(self.names[column]) for column in columns[:20])


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _named_ends(cells: list[str]) -> list[int]:
    keys = [_key(cell) for cell in cells]
    pair = next((pair for pair in _END_NAMES if set(pair) <= set(keys)), ())
    return [keys.index(name) for name in pair]


def _numeric_columns(rows: list[Row], width: int) -> set[int]:
    """The columns in which at least half of the filled cells are numbers."""
    votes = [0] * width
    numbers: set[int] = set()
    for _, cells in rows[-_SAMPLE:]:
        for column, cell in enumerate(cells[:width]):
            if is_number(cell):
                votes[column] += 1
                numbers.add(column)
            elif cell:
                votes[column] -= 1
    return {column for column in numbers if votes[column] >= 0}


def _labels(names: set[str], rows: list[Row]) -> dict[str, Hashable]:
    """Labels are ints if all of them are written as such, and otherwise text."""
    numbers = {name: int(match[1]) for name in names if (match := _WHOLE.fullmatch(name))}
    if len(numbers) == len(names):
        return dict(numbers)
    if undecoded := set(filter(_UNDECODED.search, names)):
        raise LineError(
            next(line for line, cells in rows if undecoded.intersection(cells)),
            'a name is not UTF-8; give the encoding, such as encoding="cp1252" (--encoding cp1252)',
        )
    return {name: unicodedata.normalize("NFC", name) for name in names}
