"""From a file to its lines, whatever its encoding, and errors that name it."""

import codecs
import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from .._base import checks
from .unpack import read_bytes

_T = TypeVar("_T")

# Enough lines to tell a delimiter by.
TAIL = 200
_TOP = re.compile(rb'(?:^[ \t]*(?:[aeh][ \t]+)?"?-?[0-9].*\n(?:(?:c.*)?\r?\n)*){16}', re.MULTILINE)
_LONGEST_TOP = 2**18
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


class LineError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


class NotPlainError(ValueError):
    """The top of the file and a scan of the rest do not suffice."""


@dataclass(frozen=True)
class Text:
    # All lines, or only the top ones if there is `content` to scan.
    lines: list[str]
    tail: list[str]
    content: bytes | None = None

    def all_lines(self) -> list[str]:
        if self.content is not None:
            raise NotPlainError
        return self.lines

    def scan(self, scanner: Callable[..., _T | None], line: int, *arguments: object) -> _T:
        """What one of the core's scanners makes of the content from this line on."""
        offset = 0
        for _ in range(line - 1):
            offset = (self.content or b"").index(b"\n", offset) + 1
        if offset == 0 and (self.content or b"").startswith(codecs.BOM_UTF8):
            offset = len(codecs.BOM_UTF8)
        if (scanned := scanner(self.content, offset, *arguments)) is None:
            raise NotPlainError
        return scanned


@contextlib.contextmanager
def naming_the_file(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}{',' if isinstance(error, LineError) else ':'} {error}") from None


def read(path: Path, encoding: str | None, reader: Callable[[Text], _T]) -> _T:
    """Every error comes from reading all lines, so it is the same for a plain file."""
    content = read_bytes(path)
    if encoding is None:
        with contextlib.suppress(ValueError):
            return reader(_top(content))
    lines = _lines(content, encoding)
    del content
    return reader(Text(lines, lines[-TAIL:]))


def _top(content: bytes) -> Text:
    """The lines up to the first few that begin with numbers, if many more follow."""
    if not (found := _TOP.search(content, 0, _LONGEST_TOP)):
        raise NotPlainError
    top, end = content[: found.end()], content[max(found.end(), len(content) - _LONGEST_TOP) :]
    lines = _lines(top, None)
    tail = [line.decode().removesuffix("\r") for line in end.rsplit(b"\n", TAIL)[1:]]
    if len(lines) != top.count(b"\n") + 1 or len(tail) < TAIL or not any(map(str.strip, tail)):
        raise NotPlainError
    return Text(lines, tail, content)


def _lines(content: bytes, encoding: str | None) -> list[str]:
    """Bytes that are not UTF-8 become surrogates, which matter only outside comments."""
    chosen = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    chosen = chosen or _unmarked_encoding(content)
    try:
        text = content.decode(chosen, "surrogateescape" if chosen == "utf-8" else "strict")
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is unknown; try 'cp1252' or 'utf-8'") from None
    except UnicodeError as error:
        raise ValueError(f"the file is truncated or is not {chosen} text ({error})") from None
    if "\0" in text:
        raise ValueError("the file is not text; export it as CSV, or unpack it")
    text = text.replace("\ufeff", "").replace("\N{MINUS SIGN}", "-").rstrip("\x1a")
    if not text or text.isspace():
        raise ValueError("the file is empty")
    return re.sub(r"(?<!\r)\r+\n|\r", "\n", text).split("\n") if "\r" in text else text.split("\n")


def whole_number(token: str, line: int, what: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,40}", token):
        raise LineError(line, f"{what} must be a whole number, not {checks.brief(token)}")
    if not least <= int(token) <= most:
        raise LineError(line, f"{what} must be between {least:,} and {most:,}, not {int(token):,}")
    return int(token)


def claimed_size(token: str, line: int, what: str, least: int = 0) -> int:
    """A count in a header, refused before anything of that size exists."""
    return whole_number(token, line, f"the header's number of {what}", least, checks.MAX_BITS)


def check_count(line: int, what: str, claimed: int, found: int) -> None:
    if claimed != found:
        cause = (
            "it is truncated, or the header is wrong" if found < claimed else "correct the header"
        )
        raise LineError(
            line, f"the header promises {claimed} {what}, but the file has {found}; {cause}"
        )


def _unmarked_encoding(content: bytes) -> str:
    """UTF-16 without a mark shows in the zero halves of its ASCII characters."""
    sample = content[:4096]
    for offset, name in [(1, "utf-16-le"), (0, "utf-16-be")]:
        if sample[offset::2].count(0) > len(sample) / 4:
            return name
    return "utf-8"
