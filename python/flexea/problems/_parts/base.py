"""What all kinds of part share, and the checks of a list of values."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, MappingView, Sequence, Set, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from ..._base import checks
from .._labels import label, literal
from .._outline import PartOutline

# The number of a value on its scale, or the indices of a part's ones.
Setting = int | list[int]


@dataclass(frozen=True, eq=False)
class Part(ABC):
    # Its name in stored runs, and the types by which a user writes it.
    KIND: ClassVar[str]
    GIVEN_AS: ClassVar[type | tuple[type, ...]]

    # Its key, or its index in a list of parts.
    name: Hashable
    outline: PartOutline
    values: Sequence[Any]
    # False if it comes from a file that has only descriptions of its values.
    is_known: bool = True

    @classmethod
    @abstractmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        """Fills the outline in, and returns it with the values."""

    @classmethod
    def stored_values(cls, what: str, outline: PartOutline) -> tuple[Sequence[Any], bool]:
        """The values as far as a file can hold them, and whether it does."""
        values = range(*outline.range) if outline.range else outline.values or ()
        least, most = outline.size or (0, 0)
        if not 0 <= least <= most <= len(values) > 0:
            raise ValueError(f"{what} is impossible")
        try:
            return values if outline.range else tuple(map(literal, outline.values or ())), True
        except ValueError:
            return values, False

    @property
    @abstractmethod
    def bits(self) -> int:
        """A constant has none."""

    @property
    @abstractmethod
    def core_kind(self) -> dict[str, Any]:
        """The JSON of its `Kind` in the core."""

    @property
    def count(self) -> float:
        """How many values it has, exactly while they are few."""
        return len(self.values)

    @abstractmethod
    def value(self, setting: Any) -> Any: ...

    @abstractmethod
    def setting(self, value: Any) -> Setting:
        """The inverse of `value`."""

    def position(self, setting: Any) -> int:
        """Of the value among its values."""
        if isinstance(setting, int):
            return setting
        return int(setting[0]) if len(self.values) > 2 else len(setting)

    def index(self, value: Any, taken: Set[int] | tuple[()] = ()) -> int:
        found = False
        for index in self._matches(value):
            if index not in taken:
                return index
            found = True
        cause = "is given too often" if found else f"is not among {checks.brief(self.values)}"
        raise ValueError(f"{checks.brief(value)} for the part {self.name!r} {cause}")

    def _matches(self, value: Any) -> Iterator[int]:
        """The closest first, since 1, 1.0 and True are equal, and NaN is not equal to itself."""
        if isinstance(self.values, range):
            with contextlib.suppress(TypeError, ValueError, OverflowError):
                if int(value) == value:
                    yield self.values.index(int(value))
            return
        yield from (i for i, own in enumerate(self.values) if own is value)
        text = label(value)
        yield from (i for i, own in enumerate(self.outline.values or ()) if own == text)
        yield from (i for i, own in enumerate(self.values) if _are_equal(own, value))


def _are_equal(a: Any, b: Any) -> bool:
    try:
        answer = a == b
    except Exception:
        return False
    return answer is True or answer is np.True_


def described(outline: PartOutline, values: Sequence[Any]) -> tuple[PartOutline, Sequence[Any]]:
    if isinstance(values, range):
        return outline._replace(range=(values[0], values[-1] + values.step, values.step)), values
    return outline._replace(values=tuple(map(label, values))), values


def reusable(values: Any) -> Any:
    """An iterator would be empty for the second part that it serves."""
    return tuple(islice(values, checks.MAX_BITS + 1)) if isinstance(values, Iterator) else values


def listed_values(what: str, given: Any, longest_range: int = checks.MAX_BITS) -> Sequence[Any]:
    if isinstance(given, Set) and not isinstance(given, MappingView):
        raise TypeError(f"{what} is a set, whose order differs between runs; pass a sorted list")
    is_scalar = isinstance(given, str | bytes | bytearray) or getattr(given, "ndim", None) == 0
    if is_scalar or isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise TypeError(
            f"{what} must be a list of values, a range, an Ordered, a Subset, a Real or "
            f"Candidates, not {checks.brief(given)}; for a constant, write a list of one value"
        )
    most = longest_range if isinstance(given, range) else checks.MAX_BITS
    values = reusable(given if isinstance(given, Sized) else iter(given))
    if values[most:] if isinstance(values, range) else len(values) > most:
        raise ValueError(f"{what} has more than {most:,} values; take fewer")
    if not len(values):
        raise ValueError(f"{what} is empty; give it a value, or leave it out")
    return values if isinstance(values, range) else tuple(values)


def without_repeats(values: Sequence[Any]) -> Sequence[Any]:
    """Of plain values. Others may differ in what their labels do not show."""
    if isinstance(values, range):
        return values
    first: dict[Any, Any] = {}
    for value in values:
        text = label(value)
        is_plain = type(value) is str or "<" not in text
        first.setdefault((type(value), text) if is_plain else id(value), value)
    return tuple(first.values())
