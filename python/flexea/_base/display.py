"""Values and tables for people to read, as plain text and as HTML."""

import html
import math
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

GAP = "..."
# Notebooks would otherwise typeset what stands between two dollar signs.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"
# It names no colours, so that it suits any theme.
_CELL_STYLE = "text-align:left;white-space:pre-wrap;padding:0.2em 0.7em"


class _Short(reprlib.Repr):
    def __init__(self, width: int, digits: int | None) -> None:
        super().__init__()
        self.maxstring = self.maxlong = self.maxother = width
        self.maxlist = self.maxtuple = self.maxdict = width // 4
        self.maxlevel, self._digits = 3, digits

    def repr1(self, x: object, level: int) -> str:
        x = x.item() if isinstance(x, np.generic) else x
        if isinstance(x, float) and self._digits:
            return repr(float(f"{x:.{self._digits}g}"))
        if isinstance(x, int) and abs(x) >= 10 ** (self.maxother - 2):
            exponent, rest = divmod(math.log10(abs(x)), 1)
            return f"about {'-' * (x < 0)}{10**rest:.6g}e+{exponent:.0f}"
        if isinstance(x, dict) and level > 0:
            # In its own order, since the first column of a table often names the row.
            items = islice(x.items(), self.maxdict)
            shown = [": ".join(self.repr1(each, level - 1) for each in item) for item in items]
            return f"{{{', '.join(shown + [GAP] * (len(x) > len(shown)))}}}"
        return super().repr1(x, level)


def value(item: object, width: int, digits: int | None = None) -> str:
    """Its repr on one short line, with floats rounded to so many digits."""
    return text(_Short(width, digits).repr(item), width)


def name(item: object, width: int) -> str:
    """The same, but a text has no quotes."""
    return text(item, width) if isinstance(item, str) else value(item, width, 6)


def text(whole: str, width: int) -> str:
    """On one short line, with control characters spelled out."""
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in whole[: width + 1])
    return line if len(line) <= width else line[: width - len(GAP)] + GAP


def bits(packed: bytes, n: int, width: int) -> str:
    return text("".join(f"{byte:08b}" for byte in packed[:width])[:n], width)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def text_table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    return ["  ".join(cells).rstrip() for cells in padded]


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first cell of each row is its heading."""

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f'<{tag} style="{_CELL_STYLE}">{html.escape(t)}</{tag}>' for t in texts)

    head = f"<thead><tr>{cells('th', headings)}</tr></thead>" if headings else ""
    body = "".join(f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in rows)
    return f"<table>{head}<tbody>{body}</tbody></table>"


def html_block(title: str, tables: Iterable[str], note: str = "") -> str:
    return (
        f'<div class="{_NO_MATHEMATICS}"><p>{html.escape(title)}</p>'
        '<div style="display:flex;flex-wrap:wrap;align-items:flex-start;gap:0 2em;overflow-x:auto">'
        f"{''.join(f'<div>{table}</div>' for table in tables)}</div>"
        f"{note and f'<p>{html.escape(note)}</p>'}</div>"
    )


def _width(line: str) -> int:
    """In a terminal."""
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line)
