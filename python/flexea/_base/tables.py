"""Writing a CSV file that a spreadsheet can open safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .files import replace_file

# A spreadsheet that splits at semicolons or tabs starts cells, and rows, inside a text.
_START = r"(?:^|(?<=[;\t\r\n]))"
# A text that has a guard of its own gets a second, so that taking one off is always right.
_FORMULA = r"""(?=[\s"']*[-=+@\uff0d\uff1d\uff0b\uff20])"""
_UNGUARDED, _GUARD = re.compile(_START + _FORMULA), re.compile(f"{_START}'{_FORMULA}")


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(with_guards, headings))
    writer.writerows(map(with_guards, row) for row in rows)
    replace_file(path, text.getvalue().encode(errors="replace"))


def without_guards(cell: str) -> str:
    """The text that `write_csv` was given."""
    return _GUARD.sub("", cell) if "'" in cell else cell


def with_guards(cell: Any) -> Any:
    """A spreadsheet would run a text that starts like a formula."""
    return _UNGUARDED.sub("'", cell) if isinstance(cell, str) else cell
