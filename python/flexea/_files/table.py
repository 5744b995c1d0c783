"""Splitting text into rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .text import TAIL, LineError, Text

# A line's number and its cells.
Row = tuple[int, list[str]]

_QUOTED = re.compile(r'"[^"]*"')
_SPACED_WITH_COMMA = re.compile(r"\s*[^\s,]+\s+[^\s,]+\s+[-+]?[\d.]+(,\d+)*\s*")
# Punctuation between a line's first two names, such as "::" or " -> ".
_OTHER_DELIMITER = re.compile(r"[\w.]+(\s+[^\w\s\"]{1,3}\s+|[^\w\s\".]{1,3}?\s*(?=-?\w))")
# As NetworkX names the vertices of a grid.
_TWO_TUPLES = re.compile(r'^(\([^()"]*\))([^()"\w]{1,4})(\([^()"]*\))')
_DELIMITER_NAMES = {None: "white space", ",": "commas", ";": "semicolons", "\t": "tabs"}


@dataclass(frozen=True)
class Table:
    text: Text
    # No row is empty or a comment, and none ends in an empty cell.
    rows: list[Row]
    comments: list[Row]
    # None for white space.
    delimiter: str | None
    # The most common number of cells.
    width: int
    # If the rows were made from NetworkX's dictionaries: the first such row, and the header.
    attributes: tuple[int, list[str]] | None = None

    @property
    def usual_mark(self) -> str:
        return "," if self.delimiter == ";" and not self.attributes else "."

    @property
    def separation(self) -> str:
        return f"separated by {_DELIMITER_NAMES.get(self.delimiter, repr(self.delimiter))}"

    def all_rows(self) -> list[Row]:
        self.text.all_lines()
        return self.rows


def split_table(text: Text) -> Table:
    lines, tail = (list(map(_quote_tuples, part)) for part in (text.lines, text.tail))
    if declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', lines[0], re.IGNORECASE):
        delimiter, lines = declared[1], ["", *lines[1:]]
    else:
        delimiter = _delimiter(_sample(tail) or _sample(lines)[-TAIL:])
    rows = []
    for line, cells in split_rows(lines, delimiter):
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
    content = [row for row in rows if not row[1][0].startswith(("#", "%"))]
    if not content:
        raise ValueError("the file has no edges, only comments")
    widths = Counter(len(cells) for _, cells in reversed(content))
    width = max(widths, key=lambda cells: (widths[cells], cells))
    comments = []
    if len(content) < len(rows):
        # A full row that starts with "#1" may be an edge of the vertex "#1".
        labels = None if delimiter else {cells[1] for _, cells in content if len(cells) > 1}
        comments = [row for row in rows if _is_comment(row[1], width, labels)]
        content = [row for row in rows if not _is_comment(row[1], width, labels)]
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in content)
    if margin:
        content = [(line, cells[margin:]) for line, cells in content]
    return Table(text, content, comments, delimiter, width - margin)


def _quote_tuples(line: str) -> str:
    return _TWO_TUPLES.sub(r'"\1"\2"\3"', line) if line.startswith("(") else line


def _is_comment(cells: list[str], width: int, labels: set[str] | None) -> bool:
    first = cells[0]
    if not first.startswith(("#", "%")):
        return False
    is_unknown = labels is not None and (len(first) == 1 or first not in labels)
    return first[1:2] == " " or len(cells) != width or is_unknown


def _sample(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip() and line.lstrip()[0] not in "#%"]


def _delimiter(sample: list[str]) -> str | None:
    """The end of a file is the least likely to hold titles and notes."""
    unquoted = [_QUOTED.sub("x", text).strip(" ") for text in sample]
    for delimiter in ";\t|,":
        holding = [text for text in unquoted if delimiter in text]
        if 2 * len(holding) < len(unquoted) or not holding:
            continue
        if delimiter == "," and all(map(_SPACED_WITH_COMMA.fullmatch, holding)):
            return None
        # Tabs that only pad columns are white space.
        if delimiter == "\t" and _tabs_are_padding(holding):
            return None
        return delimiter
    return _other_delimiter(unquoted) if unquoted else None


def _other_delimiter(lines: list[str]) -> str | None:
    """One that all lines have, where white space would not give two vertices."""
    if not (found := _OTHER_DELIMITER.match(lines[-1])) or found[1] == "-":
        return None
    delimiter = found[1]
    parts = [line.split(delimiter) for line in lines[1:] or lines]
    is_clean = all(len(cells) > 1 and len(" ".join(cells).split()) == len(cells) for cells in parts)
    return delimiter if is_clean else None


def _tabs_are_padding(lines: list[str]) -> bool:
    rows = lines[1:] or lines
    by_space, by_tab = {len(row.split()) for row in rows}, {row.count("\t") + 1 for row in rows}
    only_numbers = all(re.fullmatch(r"[-+\deE.\s]+", row) for row in rows)
    return len(by_space) == 1 and (len(by_tab) > 1 or (only_numbers and by_tab != by_space))


def split_rows(lines: list[str], delimiter: str | None) -> Iterator[Row]:
    if delimiter is None:
        for line, text in enumerate(lines, 1):
            if '"' in text:
                yield line, [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', text)]
            else:
                yield line, text.split()
        return
    if len(delimiter) > 1:
        for line, text in enumerate(lines, 1):
            yield line, [cell.strip().strip('"') for cell in text.split(delimiter)]
        return
    # A stray quote in a comment must not swallow the lines after it.
    kept = (
        (text.replace('"', "") if text.startswith(("# ", "% ")) else text) + "\n" for text in lines
    )
    reader = csv.reader(kept, delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if reader.line_num == len(lines) and cells and cells[-1].endswith("\n"):
                raise LineError(line + 1, "a quote is never closed; the file may be truncated")
            yield line + 1, [cell.strip() for cell in cells]
            line = reader.line_num
    except csv.Error as error:
        raise LineError(line + 1, f"this is not valid CSV ({error})") from None
