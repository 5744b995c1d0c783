"""A column of a table, and the way between plain values and the text of its cells."""

import ast
import contextlib
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from .._base.tables import without_guards
from .numbers import is_number, readings

_T = TypeVar("_T")

# Python converts no longer integers.
_LONG_NUMBER = re.compile(r"[-+]?[0-9]{1,4300}(\.[0-9]+)?")
_WORDS = {"true": True, "false": False} | {word: float(word) for word in ("inf", "-inf", "nan")}


class UnclearError(ValueError):
    """What may or may not be in the space, and so cannot be left out as being outside it."""


@dataclass(eq=False)
class Column:
    name: str
    cells: list[Any]
    # Whether it is from a file, where any value is written as text.
    is_text: bool = False
    # Whether people may have typed it, so that the case of letters means little.
    is_typed: bool = True
    # The decimal mark of a number such as 1,234 if no other in the column shows it.
    usual_mark: str | None = "."
    # Whether that mark only goes with the delimiter, and no cell of the file shows it.
    is_mark_assumed: bool = True

    def reader(self, read: Callable[[Any], _T]) -> Callable[[int], _T]:
        """Reads the cell of a row, and equal cells only once. Its errors name the column."""
        read_once = lru_cache(maxsize=None, typed=True)(read)

        def read_row(row: int) -> _T:
            cell = self.cells[row]
            try:
                # The cache would take -0.0 for 0.0.
                return read_once(cell) if type(cell) in (str, int, float) and cell else read(cell)
            except (TypeError, ValueError) as error:
                kind = ValueError if type(error) is ValueError else UnclearError
                raise kind(f"column {self.name!r}: {error}") from None

        return read_row

    def number(self, text: str) -> int | Decimal | None:
        numbers = readings(text)
        if not numbers and _LONG_NUMBER.fullmatch(text):
            return Decimal(text) if "." in text else int(text)
        if len(set(numbers.values())) < 2:
            return next(iter(numbers.values()), None)
        if len(self._marks) == 1:
            return numbers[min(self._marks)]
        if (
            self._marks
            or not (mark := self.usual_mark)
            or (self.is_mark_assumed and mark not in text)
        ):
            raise UnclearError(
                f"{text!r} could have a decimal mark or a thousands separator; "
                "write it without the separator, or with a further 0 after the decimals"
            )
        return numbers[mark]

    @cached_property
    def _marks(self) -> set[str]:
        return shown_marks(cell for cell in self.cells if isinstance(cell, str))

    def plain(self, cell: Any) -> Any:
        """The inverse of `written`. What could be several numbers, or is like 007, stays text."""
        if not self.is_text:
            return cell
        text = without_guards(cell)
        with contextlib.suppress(ValueError, SyntaxError, RecursionError):
            if text.startswith(("[", "{")):
                return json.loads(text)
            if text.startswith(("'", '"')) and isinstance(inner := ast.literal_eval(text), str):
                return inner
            is_code = text.startswith(("0", "+")) and text[1:2].isdigit()
            if not is_code and (number := self.number(text)) is not None:
                return number if isinstance(number, int) else float(number)
        return _WORDS.get(text.lower(), text)


def shown_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in only one way."""
    marks = (readings(cell) for cell in set(cells) if "." in cell or "," in cell)
    return {mark for each in marks if len(each) == 1 for mark in each}


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str | float) and (cell == "" or cell != cell))


def survives(text: str) -> bool:
    """Whether it is read back as the same text."""
    is_intact = text == text.strip() != "" and text.isprintable() and "\N{MINUS SIGN}" not in text
    is_numeric = is_number(text) or _LONG_NUMBER.fullmatch(text)
    return is_intact and not (text[0] in "'\"[{" or is_numeric or text.lower() in _WORDS)


def written(value: Any) -> Any:
    """A cell for a value that JSON can hold. A text is quoted if it would be misread."""
    if isinstance(value, list | dict):
        return json.dumps(value)
    if isinstance(value, str) and not survives(value):
        return repr(value).replace("\N{MINUS SIGN}", r"\u2212")
    return value
