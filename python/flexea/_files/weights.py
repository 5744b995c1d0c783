"""Weights as integers in a common unit, so that sums and comparisons are exact."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks

MAX_TOTAL = 2**124
_MAX_EXPONENT = 400
_HASHED_AT_ONCE = 2**15

# A row per integer: one word if all fit, and otherwise a low and a high one.
Words: TypeAlias = NDArray[np.int64]


class Numbers(NamedTuple):
    """Exact numbers that may become weights."""

    # Each number times `scale`.
    words: Words
    scale: int
    # Which were given as anything but an int.
    is_float: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Sequence[Any] | NDArray[Any]) -> "Numbers":
        """A float counts as the shortest decimal that prints it, so 0.1 + 0.2 ties with 0.3."""
        if isinstance(values, np.ndarray):
            if holds_whole_numbers(values):
                is_float = np.full(len(values), _holds_floats(values))
                return cls(values.astype(np.int64).reshape(-1, 1), 1, is_float)
            if _holds_floats(values) and (scanned := _core.scan_floats(values.astype(float))):
                return cls(*scanned)
            values = values.tolist()
        if all(type(value) is int for value in values):
            return cls(_words(values), 1, np.zeros(len(values), bool))
        numbers = [_number(value) for value in values]
        ratios = [number.as_integer_ratio() for number in numbers]
        scale = 1
        for denominator in {denominator for _, denominator in ratios}:
            scale = math.lcm(scale, denominator)
            if scale > 10**_MAX_EXPONENT:
                raise _too_wide()
        scaled = [numerator * (scale // denominator) for numerator, denominator in ratios]
        return cls(_words(scaled), scale, np.array([type(number) is not int for number in numbers]))

    @classmethod
    def ones(cls, count: int) -> "Numbers":
        return cls(np.ones((count, 1), np.int64), 1, np.zeros(count, bool))

    def only(self, kept: NDArray[np.bool_]) -> "Numbers":
        return Numbers(self.words.compress(kept, axis=0), self.scale, self.is_float[kept])


@dataclass(frozen=True, eq=False)
class Weights:
    # Each weight times `scale`.
    words: Words
    scale: int
    # Whether all weights were ints, so that totals are reported as ints too.
    integral: bool

    @classmethod
    def of(cls, numbers: Numbers) -> "Weights":
        weights = cls(numbers.words, numbers.scale, not numbers.is_float.any())
        if weights.total >= MAX_TOTAL:
            raise _too_wide()
        return weights

    @cached_property
    def _totals(self) -> tuple[int, int, int]:
        return _core.totals(self.words)

    @property
    def lightest(self) -> int:
        """The sum of the negative scaled weights."""
        return self._totals[0]

    @property
    def total(self) -> int:
        """The sum of the absolute scaled weights."""
        return self._totals[1] - self._totals[0]

    @property
    def largest(self) -> int:
        """The largest absolute scaled weight."""
        return self._totals[2]

    def scaled(self, indices: NDArray[np.intp] | slice = slice(None)) -> list[int]:
        rows = self.words[indices].tolist()
        return [row[0] if len(row) == 1 else (row[1] << 64) + row[0] % 2**64 for row in rows]

    def replacing(self, chosen: NDArray[np.bool_], scaled: int) -> "Weights":
        if not chosen.any():
            return self
        new, old = _words([scaled]), self.words
        if new.shape[1] != old.shape[1]:
            new, old = (w if w.shape[1] == 2 else np.hstack([w, w >> 63]) for w in (new, old))
        return Weights(np.where(chosen[:, None], new, old), self.scale, self.integral)

    def report(self, total: int) -> int | float:
        """A sum of scaled weights in the user's units."""
        if self.integral:
            return total
        try:
            return total / self.scale
        except OverflowError:
            return math.inf if total > 0 else -math.inf

    def digest(self, kind: str, size: int, structure: NDArray[Any]) -> str:
        """`encoding.digest([kind, size, structure, scaled weights, scale])`, without the lists."""
        sha = hashlib.sha256(f'["{kind}",{size},'.encode())
        for words in (structure.reshape(-1, 1), self.words):
            sha.update(b"[")
            for start in range(0, len(words), _HASHED_AT_ONCE):
                sha.update(b"," if start else b"")
                block = words[start : start + _HASHED_AT_ONCE].astype(np.int64)
                sha.update(_core.join_integers(block))
            sha.update(b"],")
        sha.update(f"{self.scale}]".encode())
        return sha.hexdigest()

    def to_plain(self) -> tuple[bytes, int, int, bool]:
        return to_bytes(self.words), self.words.shape[1], self.scale, self.integral

    @classmethod
    def from_plain(cls, words: bytes, width: int, scale: int, integral: bool) -> "Weights":
        return cls(from_bytes(words, np.int64).reshape(-1, width), scale, integral)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only the pickles of the first release hold this class, with a list."""
        vars(self).update(words=_words(state.pop("scaled")), **state)


def holds_integers(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "i" or (
        array.dtype.kind == "u" and int(array.max(initial=0)) < 2**63
    )


def holds_whole_numbers(array: NDArray[Any]) -> bool:
    """Beyond 2^53, a float's shortest decimal is not its value."""
    if not _holds_floats(array):
        return holds_integers(array)
    return float(np.abs(array).max(initial=0)) < 2**53 and np.array_equal(array, np.rint(array))


def _holds_floats(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "f" and array.itemsize <= 8


def to_bytes(array: NDArray[Any]) -> bytes:
    """Unlike an array's own pickle, these load under any version of NumPy."""
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def from_bytes(content: bytes, kind: type[np.integer[Any]]) -> NDArray[Any]:
    return np.frombuffer(content, np.dtype(kind).newbyteorder("<")).astype(kind)


def _words(integers: Sequence[int]) -> Words:
    largest = max(map(abs, integers), default=0)
    if largest >= MAX_TOTAL:
        raise _too_wide()
    if largest < 2**63:
        return np.array(integers, np.int64).reshape(-1, 1)
    content = b"".join(integer.to_bytes(16, "little", signed=True) for integer in integers)
    return from_bytes(content, np.int64).reshape(-1, 2)


def _number(value: Any) -> int | Decimal | Fraction:
    number = value if type(value) in (int, float, Decimal) else _core.normalise(value, "a weight")
    if isinstance(number, float):
        number = Decimal(repr(number))
    if isinstance(number, tuple) or (isinstance(number, Decimal) and not number.is_finite()):
        raise ValueError(f"a weight must be a finite number, not {checks.brief(value)}")
    if isinstance(number, Decimal) and number and abs(number.adjusted()) > _MAX_EXPONENT:
        raise _too_wide()
    return number  # type: ignore[no-any-return]


def _too_wide() -> ValueError:
    return ValueError(
        "the weights span more than 37 digits from their total to their last decimal place, "
        "which cannot be summed exactly; round them"
    )
