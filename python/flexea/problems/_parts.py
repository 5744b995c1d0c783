"""The parts of a space, and the group of bits that each takes."""

import contextlib
import enum
import numbers
from collections.abc import Hashable, Iterable, Iterator, Mapping, MappingView, Sequence, Set, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .._base import checks
from ._labels import label, literal
from ._outline import Kind, PartOutline

MAX_LEVELS = 2**63 - 1
# A level's index, or the indices of a group's ones.
Setting = int | list[int]


@dataclass(frozen=True)
class Ordered:
    """A part of a `Space` whose values are levels: those near each other in the list are alike."""

    values: Iterable[Any]

    def __post_init__(self) -> None:
        vars(self)["values"] = _reusable(self.values)


@dataclass(frozen=True)
class Subset:
    """A part of a `Space` whose value is a list of some of the items, in their order.

    Args:
        items: Any objects.
        size: A number of items, or (least, most). By default, any.
    """

    items: Iterable[Any]
    size: int | tuple[int, int] | None = None

    def __post_init__(self) -> None:
        vars(self)["items"] = _reusable(self.items)


@dataclass(frozen=True, eq=False)
class Part:
    # Its key, or its index in a list of parts.
    name: Hashable
    outline: PartOutline
    values: Sequence[Any]
    # False if it comes from a file that has only descriptions of its values.
    is_known: bool = True

    @classmethod
    def check(cls, name: Hashable, given: object, *, is_named: bool) -> "Part":
        what, size = f"the part {name!r}", None
        kind: Kind = "level" if isinstance(given, range | Ordered) else "choice"
        if isinstance(given, Subset):
            kind, values = "subset", _values(what, given.items, kind)
            size = checks.count_range(f"the size of {what}", given.size, len(values))
            size = size or (0, len(values))
        else:
            _refuse_bounds(what, given)
            values = _values(what, given.values if isinstance(given, Ordered) else given, kind)
        stored_name = label(name) if is_named else None
        if isinstance(values, range):
            span = values[0], values[-1] + values.step, values.step
            return cls(name, PartOutline(stored_name, kind, None, span, size), values)
        if kind != "subset":
            values = _without_repeats(values)
        labels = tuple(map(label, values))
        return cls(name, PartOutline(stored_name, kind, labels, None, size), values)

    @classmethod
    def from_outline(cls, index: int, outline: PartOutline) -> "Part":
        name: Any = index if outline.name is None else outline.name
        with contextlib.suppress(ValueError):
            name = literal(outline.name) if outline.name else name
        values = range(*outline.range) if outline.range else outline.values or ()
        least, most = outline.size or (0, 0)
        if not 0 <= least <= most <= len(values) > 0:
            raise ValueError(f"its part {name!r} is impossible")
        try:
            plain = values if outline.range else tuple(map(literal, outline.values or ()))
        except ValueError:
            return cls(name, outline, values, is_known=False)
        return cls(name, outline, plain)

    @cached_property
    def group(self) -> tuple[bool, int, int, int] | None:
        """Whether it is a level, its bits, and its least and most number. A constant has none."""
        count = len(self.values)
        if self.outline.size is not None:
            return False, count, *self.outline.size
        if count <= 2:
            return None if count == 1 else (False, 1, 0, 1)
        if self.outline.kind == "level":
            return True, (count - 1).bit_length(), 0, count - 1
        return False, count, 1, 1

    def value(self, setting: Setting) -> Any:
        if isinstance(setting, int):
            return self.values[setting]
        if self.outline.size is not None:
            return [self.values[index] for index in setting]
        return self.values[setting[0] if len(self.values) > 2 else len(setting)]

    def setting(self, value: Any) -> Setting:
        """The inverse of `value`."""
        if self.outline.size is None:
            index = self._index(value, ())
            if len(self.values) <= 2:
                return [0] * index
            return index if self.outline.kind == "level" else [index]
        if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping):
            raise TypeError(f"the part {self.name!r} needs a list, not {checks.brief(value)}")
        chosen: set[int] = set()
        for item in value:
            chosen.add(self._index(item, chosen))
        if not self.outline.size[0] <= len(chosen) <= self.outline.size[1]:
            raise ValueError(
                f"the part {self.name!r} has size={self.outline.size}, not {len(chosen)} items"
            )
        return sorted(chosen)

    def _index(self, value: Any, taken: Set[int] | tuple[()]) -> int:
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


def _reusable(values: Any) -> Any:
    """An iterator would be empty for the second part that it serves."""
    return tuple(islice(values, checks.MAX_BITS + 1)) if isinstance(values, Iterator) else values


def _refuse_bounds(what: str, given: object) -> None:
    def is_number(item: object) -> bool:
        return isinstance(item, numbers.Real) and not isinstance(item, bool | enum.Enum)

    if isinstance(given, tuple) and len(given) == 2 and all(map(is_number, given)):
        raise TypeError(
            f"{what} is the pair {given}, which may mean two values or all between them; "
            "write a list for the first, and a range or an Ordered for the second"
        )


def _values(what: str, given: Any, kind: Kind) -> Sequence[Any]:
    if isinstance(given, Set) and not isinstance(given, MappingView):
        raise TypeError(f"{what} is a set, whose order differs between runs; pass a sorted list")
    is_scalar = isinstance(given, str | bytes | bytearray) or getattr(given, "ndim", None) == 0
    if is_scalar or isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise TypeError(
            f"{what} must be a list of values, a range, an Ordered or a Subset, not "
            f"{checks.brief(given)}; for a constant, write a list of one value"
        )
    most = MAX_LEVELS if kind == "level" and isinstance(given, range) else checks.MAX_BITS
    values = _reusable(given if isinstance(given, Sized) else iter(given))
    if values[most:] if isinstance(values, range) else len(values) > most:
        raise ValueError(f"{what} has more than {most:,} values; take fewer")
    if not len(values):
        raise ValueError(f"{what} is empty; give it a value, or leave it out")
    return values if isinstance(values, range) else tuple(values)


def _without_repeats(values: Sequence[Any]) -> tuple[Any, ...]:
    """Of plain values. Others may differ in what their labels do not show."""
    first: dict[Any, Any] = {}
    for value in values:
        text = label(value)
        is_plain = type(value) is str or "<" not in text
        first.setdefault((type(value), text) if is_plain else id(value), value)
    return tuple(first.values())
