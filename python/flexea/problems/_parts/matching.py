"""Finding a value among those of a part, also if it was rounded or written as text."""

import bisect
import contextlib
import math
import numbers
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from ..._base import checks
from ..._files.cells import Column, UnclearError, survives
from .._labels import label, literal

# A spreadsheet may save as few as nine digits.
_ROUNDING = 5e-9
# Of the distance to the next level, so that fine levels are never mixed up.
_SHARE_OF_GAP = 1e-3
_NOISE_AT_ZERO = 1e-13
# Equal values of these types have equal hashes.
_HASHED = {str, int, float, bool, type(None), np.str_, np.int64, np.float64}


@dataclass(frozen=True, eq=False)
class Lookup:
    values: Sequence[Any]
    # A range has none.
    labels: Sequence[str]

    def matches(self, value: Any) -> Iterator[int]:
        """The closest first, since 1, 1.0 and True are equal, and NaN is not equal to itself."""
        if isinstance(self.values, range):
            with contextlib.suppress(TypeError, ValueError, OverflowError):
                if int(value) == value:
                    yield self.values.index(int(value))
            yield from self._rounded(value)
            return
        yield from self._by_identity.get(id(value), ())
        alike = self._by_label.get(text := label(value), [])
        is_vague = len(alike) > 1 and text.startswith("<")
        yield from () if is_vague else alike
        yield from self._rounded(value)
        yield from (i for i in self._maybe_equal(value) if _are_equal(self.values[i], value))
        if is_vague and id(value) not in self._by_identity:
            raise UnclearError(f"several values look like {text}; pass the very object")

    def _maybe_equal(self, value: Any) -> Iterable[int]:
        if type(value) not in _HASHED:
            return range(len(self.values))
        return sorted([*self._by_hash.get(hash(value), ()), *self._by_hash.get(None, ())])

    def nearest(self, value: Any) -> list[int]:
        """The levels on either side of a number, the nearer first."""
        if not _is_finite(value):
            return []
        if isinstance(levels := self.values, range):
            place = (math.floor(value) - levels.start) // levels.step
            around = {min(max(place + step, 0), len(levels) - 1) for step in (-1, 0, 1)}
        else:
            place = bisect.bisect(self._sorted, (float(value), 0))
            around = {index for _, index in self._sorted[max(place - 2, 0) : place + 2]}
        return sorted(around, key=lambda i: (abs(float(levels[i]) - float(value)), i))[:2]

    def _rounded(self, value: Any) -> Iterator[int]:
        if not (nearest := self.nearest(value)):
            return
        given, (own, *others) = float(value), [float(self.values[i]) for i in nearest]
        gap, error = abs(others[0] - given) if others else math.inf, abs(own - given)
        if given.is_integer() and own.is_integer():
            is_close = self.values[nearest[0]] == value
        elif others and 0 in (given, own):
            widest = max(abs(self._sorted[i][0]) for i in (0, -1)) if self.labels else 1
            is_close = error <= _NOISE_AT_ZERO * widest
        else:
            is_close = error <= _ROUNDING * abs(own) or _is_single(own, given)
        if is_close and error < _SHARE_OF_GAP * gap:
            yield nearest[0]

    @cached_property
    def texts(self) -> list[str]:
        """A different one for each value, as plain as can be."""
        plain = list(map(_plain_text, self.values))
        counts = Counter(plain)
        pairs = zip(plain, self.names, strict=True)
        return [text if text and counts[text] == 1 else name for text, name in pairs]

    @cached_property
    def names(self) -> list[str]:
        """The labels on one line, numbered where they are the same."""
        names = [text if text.isprintable() else " ".join(text.split()) for text in self.labels]
        for indices in self._by_label.values():
            for number, index in enumerate(indices[1:], 2):
                names[index] += f" #{number}"
        return [name.replace("\N{MINUS SIGN}", r"\u2212") for name in names]

    def spelled(self, text: str, *, in_any_case: bool = False) -> int | None:
        if not in_any_case:
            return self._by_text.get(text)
        found = self._by_folded_text.get(_folded(text), [])
        if len(found) > 1:
            first, second = (checks.brief(self.values[index]) for index in found[:2])
            raise UnclearError(f"{text!r} could be {first} or {second}; spell it as one of them")
        return found[0] if found else None

    @cached_property
    def _by_text(self) -> dict[str, int]:
        bare = [
            value if isinstance(value, str) else "" for value in self.values[: len(self.labels)]
        ]
        spellings = [bare, self.names, self.texts] if self.labels else []
        return {text: i for texts in spellings for i, text in enumerate(texts) if text}

    @cached_property
    def _by_folded_text(self) -> dict[Hashable, list[int]]:
        return _indices(_folded(str(value)) for value in self.values[: len(self.labels)])

    @cached_property
    def _by_identity(self) -> dict[Hashable, list[int]]:
        return _indices(map(id, self.values))

    @cached_property
    def _by_hash(self) -> dict[Hashable, list[int]]:
        return _indices(hash(own) if type(own) in _HASHED else None for own in self.values)

    @cached_property
    def _by_label(self) -> dict[Hashable, list[int]]:
        return _indices(self.labels)

    @cached_property
    def _sorted(self) -> list[tuple[float, int]]:
        return sorted((float(own), i) for i, own in enumerate(self.values) if _is_finite(own))


def meaning(text: str, column: Column) -> Any:
    """The plain value that a cell spells, or else its text."""
    if (number := column.number(text)) is not None:
        return number if isinstance(number, int) else float(number)
    try:
        # A spreadsheet saves True as TRUE.
        return literal(text.title() if text.lower() in ("true", "false") else text)
    except ValueError:
        return text


def shown(value: Any) -> str:
    """For a message: a number without its type and its rounding error."""
    if _is_finite(value) and not isinstance(value, numbers.Integral):
        return f"{float(value):.15g}"
    return checks.brief(value.item() if isinstance(value, np.generic) else value)


def _indices(keys: Iterable[Hashable]) -> dict[Hashable, list[int]]:
    indices = defaultdict(list)
    for index, key in enumerate(keys):
        indices[key].append(index)
    return indices


def _plain_text(value: Any) -> str | None:
    """None if only its label is safe: sets and addresses differ between processes."""
    text = str(value)
    if isinstance(value, numbers.Real | Decimal | np.bool_):
        return text
    # In a wider space, such a text could meet the value that it spells.
    if isinstance(value, str) and (text == "None" or text[:1] + text[-1:] == "()"):
        return None
    is_container = isinstance(value, list | tuple | dict | set | frozenset | np.ndarray)
    return text if survives(text) and not is_container and " at 0x" not in text else None


def _folded(text: str) -> str:
    return " ".join(text.replace("\N{MINUS SIGN}", "-").casefold().split())


def _is_finite(value: Any) -> bool:
    with contextlib.suppress(OverflowError, ValueError):
        is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
        return is_number and math.isfinite(value)
    return False


def _is_single(a: float, b: float) -> bool:
    """Whether one is the other in single precision, and has kept some of its fraction."""
    if a.is_integer() or b.is_integer():
        return False
    return float(np.float32(a)) == b or float(np.float32(b)) == a


def _are_equal(a: Any, b: Any) -> bool:
    try:
        answer = a == b
    except Exception:
        return False
    return answer is True or answer is np.True_
