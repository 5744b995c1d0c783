"""NetworkX's edge lists, whose lines end in a dictionary of attributes."""

import dataclasses
import re

from .._base.checks import brief
from .table import Table, split_table
from .text import TAIL, LineError, Text

_START = re.compile(r"""\{(?:['"}]|\d+:)""")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*'?|"(?:[^"\\]|\\.)*"?|[][(){}<>,:]""")
# Such as np.float64(5.5) or Decimal('5.5').
_WRAPPED = re.compile(r"(?:(?:np|numpy)\.\w+|Decimal|array)\(([^(),]*)\)")
_MOST_ATTRIBUTES = 200


def attribute_table(text: Text) -> Table | None:
    """A table with a column for each attribute, if the lines are of this kind."""
    lines, dictionaries = list(text.lines), {}
    for line, content in enumerate(text.lines, 1):
        if "{" in content and content.rstrip().endswith("}") and (start := _START.search(content)):
            lines[line - 1] = content[: start.start()] + "{}"
            dictionaries[line] = content[start.start() :].rstrip()
    if not dictionaries:
        return None
    table = split_table(Text(lines, lines[-TAIL:], text.content))
    edges = [row for row in table.rows if row[0] in dictionaries]
    if not edges or (table.delimiter and table.width > 3):
        return None
    first = table.all_rows().index(edges[0])
    columns: dict[str, int] = {}
    for line, cells in table.rows[first:]:
        if len(cells) != 3 or cells[2] != "{}" or line not in dictionaries:
            raise LineError(
                line,
                f"expected two vertices and a dictionary, not {brief(text.lines[line - 1])}; "
                "write the file with a delimiter that is in no vertex's name",
            )
        del cells[2]
        for name, value in _parse(dictionaries[line], line).items():
            column = columns.setdefault(name, len(columns) + 2)
            if len(columns) > _MOST_ATTRIBUTES:
                raise LineError(line, f"the edges have more than {_MOST_ATTRIBUTES} attributes")
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
    header = ["source", "target", *columns]
    return dataclasses.replace(table, width=len(header), attributes=(first, header))


def _parse(dictionary: str, line: int) -> dict[str, str]:
    """Values stay text: a decimal stays exact, and one that is no Python literal does no harm."""
    parts, marks, depth, start = [], "", 0, 1
    for token in _TOKEN.finditer(dictionary):
        depth += (token[0] in "([{<") - (token[0] in ")]}>")
        if depth == 0 or (depth == 1 and token[0] in ",:"):
            parts.append(dictionary[start : token.start()].strip())
            marks, start = marks + token[0], token.end()
    if start != len(dictionary) or not re.fullmatch(r"(?::(?:,:)*)?\}", marks):
        raise LineError(line, f"the attributes {brief(dictionary)} are not a dictionary")
    values = [found[1] if (found := _WRAPPED.fullmatch(part)) else part for part in parts]
    values = [value.strip("'\"") for value in values]
    return dict(zip(values[::2], values[1::2], strict=False))
