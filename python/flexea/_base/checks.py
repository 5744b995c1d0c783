"""Argument checks. Each returns the value in its plain form, or names the argument and the fix."""

import importlib
import itertools
import math
import numbers
import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from decimal import Decimal
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

MAX_BITS = 20_000_000
SEED_RANGE = 1 << 53  # A drawn seed survives tools that hold every number as a float.

Seed: TypeAlias = "int | np.integer[Any] | np.random.SeedSequence | np.random.Generator | None"
_T = TypeVar("_T")


def brief(value: object) -> str:
    """A repr short enough for a message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of {value.bit_length()} bits"
    return reprlib.repr(value)


def integer(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {brief(value)}")
    if not least <= int(value) <= most:
        bounds = f"at least {least:,}" if most == math.inf else f"between {least:,} and {most:,}"
        raise ValueError(f"{name} must be {bounds}, not {brief(int(value))}")
    return int(value)


def size(value: object) -> int:
    return integer("n", value, 1, MAX_BITS)


def real(name: str, value: object, *, above: float, below: float = math.inf) -> float:
    """A number strictly between the two bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {brief(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not above < number < below:
        upper = "finite" if below == math.inf else f"below {below}"
        raise ValueError(f"{name} must be above {above} and {upper}, not {brief(value)}")
    return number


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {brief(value)}")
    return bool(value)


def choice(name: str, value: _T, *options: str) -> _T:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be {' or '.join(map(repr, options))}, not {brief(value)}")
    return value


def budget(value: object, name: str = "budget") -> int | None:
    """A whole number of evaluations, which may be written as a float, or None for no limit."""
    if isinstance(value, float | np.floating):
        if value == math.inf:
            return None
        if not float(value).is_integer():
            raise ValueError(f"{name} must be a whole number of evaluations, not {value}")
        # As written, not as rounded: the float nearest to 1e23 is smaller.
        value = int(Decimal(repr(float(value))))
    if value is None:
        return None
    if (number := integer(name, value, 1)) > 10**300:
        raise ValueError(f"{name} must be at most 1e300; leave it out for no limit")
    return number


def ones(value: object, n: int) -> tuple[int, int] | None:
    return count_range("ones", value, n)


def count_range(name: str, value: object, n: int) -> tuple[int, int] | None:
    """The least and the most out of n, or None if that excludes no count."""
    if value is None:
        return None
    pair = value if isinstance(value, tuple | list | np.ndarray) else (value, value)
    if len(pair) != 2:
        raise TypeError(f"{name} must be a number or a pair (least, most), not {brief(value)}")
    least, most = (integer(name, count, 0, n) for count in pair)
    if least > most:
        raise ValueError(f"{name} must be (least, most) in that order, not {brief(value)}")
    return None if (least, most) == (0, n) else (least, most)


def values(given: Any, count: int) -> list[Any]:
    """One value for each of `count` strings. The core checks each."""
    shape = tuple(getattr(given, "shape", (count,)))
    if shape not in ((count,), (count, 1)):
        advice = "; for tuples, give a list of them" if shape[:1] == (count,) else ""
        raise ValueError(f"{count} strings need {count} values, not the shape {shape}{advice}")
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping | Set):
        raise TypeError(f"{count} strings need a sequence of {count} values, not {brief(given)}")
    if hasattr(given, "shape"):
        rows = (given if hasattr(given, "tolist") else np.asarray(given)).tolist()
        return [row if len(shape) == 1 else row[0] for row in rows]
    listed = list(itertools.islice(given, 2 * count + 1))
    if len(listed) != count:
        found = len(given) if isinstance(given, Sized) else len(listed)
        raise ValueError(f"{count} strings need {count} values, not {found}")
    return listed


def seed(value: Seed) -> int:
    """The int that reproduces a run."""
    if value is None:
        return int.from_bytes(os.urandom(16), "big") % 10**15  # A spreadsheet keeps 15 digits.
    if isinstance(value, int):  # NumPy imports its `random` only once that is named.
        return integer("seed", value, 0)
    if isinstance(value, np.random.Generator):
        return int(value.integers(SEED_RANGE))
    if isinstance(value, np.random.SeedSequence):
        return int(value.generate_state(1, np.uint64)[0]) % SEED_RANGE
    return integer("seed", value, 0)


def seed_word(number: int) -> int:
    """The 64 bits that the core takes."""
    if number < 2**64:
        return number
    return int(np.random.SeedSequence(number).generate_state(1, np.uint64)[0])


def vector(name: str, values: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.ndim != 1 or array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must be a flat sequence of numbers, not {brief(values)}")
    return array


def packed_bits(name: str, values: ArrayLike, n: int) -> bytes:
    bits = vector(name, values)
    if len(bits) != n:
        raise ValueError(f"{name} must have n = {n} bits, not {len(bits)}")
    ones = bits == 1
    wrong = np.flatnonzero(~(ones | (bits == 0)))
    if len(wrong):
        raise ValueError(
            f"{name} must hold only 0 and 1, but {name}[{wrong[0]}] is {bits[wrong[0]]}"
        )
    return np.packbits(ones).tobytes()


def unpacked_bits(packed: bytes, n: int) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=n)


def unpacked_rows(strings: Sequence[bytes], n: int, kind: np.dtype[Any]) -> NDArray[Any]:
    """Read-only, with a row for each packed string."""
    packed = np.frombuffer(b"".join(strings), np.uint8).reshape(len(strings), (n + 7) // 8)
    rows = np.unpackbits(packed, axis=1, count=n).astype(kind, copy=False)
    rows.flags.writeable = False
    return rows


def dtype(value: DTypeLike) -> np.dtype[Any]:
    try:
        kind = np.dtype(value)
    except (TypeError, ValueError, SyntaxError):
        kind = np.dtype(object)
    if kind.kind not in "biuf" or kind.itemsize > 8:
        raise TypeError(f"dtype must be a bool, integer or float of up to 64 bits, not {value!r}")
    return kind


def optional_module(name: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(
            f"this needs {name}, which the extra flexea[{extra}] installs ({error})"
        ) from error
