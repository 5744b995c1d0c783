"""Writing a CSV file that a spreadsheet can open safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .files import replace_file

# A spreadsheet that splits at semicolons or tabs starts cells, and rows, inside a text.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, headings))
    writer.writerows(map(_inert, row) for row in rows)
    replace_file(path, text.getvalue().encode(errors="replace"))


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a text that starts like a formula."""
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell
