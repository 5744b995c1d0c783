"""Weights as people write them: with a decimal point or comma, and perhaps grouped digits."""

import re
from collections.abc import Sequence
from decimal import Decimal

from .._base.checks import brief
from .text import LineError

_GROUPING = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_INTEGER = re.compile(r"[-+]?[0-9]{1,60}")
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,19})(?:[.,][0-9]{1,60})?(?:[eE][-+][0-9]{1,3})?")
# Such as "$15" or "1.5 km": not a weight as it stands, but perhaps meant as one.
_QUANTITY = re.compile(r"[^\w\s]?\s?[-+]?\d[\d.,]{0,80}\s?\D{0,8}")
_MISSING = {"", "-", "--", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"}
_MISSING |= {"inf", "-inf", "infinity", "#value!", "#div/0!", "#ref!", "#num!"}
LABEL_LIMIT = 10**18


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]{{1,60}}|[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}}){{1,20}})"
    fraction = rf"[{mark}][0-9]{{1,60}}"
    return re.compile(
        rf"[-+]?(?:{whole}(?:{fraction}|[{mark}])?|{fraction})(?:[eE][-+]?[0-9]{{1,3}})?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUPING),
    ",": str.maketrans(",", ".", "." + _GROUPING),
}


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def readings(cell: str) -> dict[str, int | Decimal]:
    """The number that it is under each decimal mark that fits."""
    return {mark: _read(cell, mark) for mark in _PATTERNS if _PATTERNS[mark].fullmatch(cell)}


def _read(cell: str, mark: str) -> int | Decimal:
    plain = cell.translate(_TO_PLAIN[mark])
    return int(plain) if _INTEGER.fullmatch(plain) else Decimal(plain)


def is_quantity(cell: str) -> bool:
    return _QUANTITY.fullmatch(cell) is not None or is_number(cell)


def is_missing(cell: str) -> bool:
    """Whether this is how some tool writes that it has no finite number."""
    return cell.lower() in _MISSING


def whole_label(cell: str) -> int | None:
    """The int that a label stands for, also as 7.0 or 1e+05. With a leading zero it is text."""
    if not _WHOLE.fullmatch(cell):
        return None
    number = int(cell) if cell.isdecimal() else Decimal(cell.replace(",", "."))
    return int(number) if -LABEL_LIMIT < number < LABEL_LIMIT and number == int(number) else None


def parse_weights(
    cells: Sequence[str], lines: Sequence[int], decimal: str | None = None, usual: str = "."
) -> list[int | Decimal]:
    """All cells must use one decimal mark. `usual` is the one that goes with the delimiter."""
    weights: list[int | Decimal] = []
    for cell, line in zip(cells, lines, strict=True):
        if _INTEGER.fullmatch(cell):
            weights.append(int(cell))
            continue
        decimal = decimal or decimal_mark(cells, lines, usual)
        if not _PATTERNS[decimal].fullmatch(cell):
            kind = f"a number with the decimal mark {decimal!r}" if is_number(cell) else "a number"
            raise LineError(line, f"the weight must be {kind}, not {brief(cell)}")
        weights.append(_read(cell, decimal))
    return weights


def decimal_mark(cells: Sequence[str], lines: Sequence[int], usual: str) -> str:
    doubtful = None
    for cell, line in zip(cells, lines, strict=True):
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
            if marks and usual not in cell:
                doubtful = doubtful or (line, cell)
    if doubtful:
        raise LineError(
            doubtful[0],
            f"the weight {doubtful[1]!r} could have a decimal mark or a thousands separator; "
            'name the decimal mark with decimal="." or decimal="," (--decimal)',
        )
    return usual
