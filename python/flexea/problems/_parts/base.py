"""What all kinds of part share, and the checks of a list of values."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import (
    Callable,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    MappingView,
    Sequence,
    Set,
    Sized,
)
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar, Literal

from ..._base import checks
from ..._base.tables import without_guards
from ..._files.cells import Column, is_blank
from ..._files.sheet import Sheet
from .._labels import label, literal
from .._outline import PartOutline
from .matching import Lookup, meaning, shown

# The number of a value on its scale, or the indices of a part's ones.
Setting = int | list[int]


@dataclass(frozen=True, eq=False)
class Part(ABC):
    # Its name in stored runs, and the types by which a user writes it.
    KIND: ClassVar[str]
    GIVEN_AS: ClassVar[type | tuple[type, ...]]
    # What the function gets: one of the values, a copy of one, a list of some, or a float.
    FORM: ClassVar[Literal["item", "row", "items", "float"]] = "item"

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
    def setting(self, value: Any) -> Setting:
        """The inverse of what the core's `Decoder` does."""

    def position(self, setting: Any) -> int:
        """Of the value among its values."""
        if isinstance(setting, int):
            return setting
        return int(setting[0]) if len(self.values) > 2 else len(setting)

    def index(self, value: Any, taken: Set[int] | tuple[()] = ()) -> int:
        found = False
        for index in self._lookup.matches(value):
            if index not in taken:
                return index
            found = True
        cause = "is given too often" if found else f"is not among {self._listing(value)}"
        raise ValueError(f"{shown(value)} for the part {self.name!r} {cause}")

    def _listing(self, value: Any) -> str:
        if isinstance(self.values, range):
            listing = str(self.values)
        else:
            listing = f"[{', '.join([*map(shown, self.values[:6]), '...'][: len(self.values)])}]"
        nearest = [shown(self.values[i]) for i in sorted(self._lookup.nearest(value))]
        return listing + (f" (nearest: {' and '.join(nearest)})" if nearest else "")

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self.values, self.outline.values or ())

    def columns(self, values: list[Any], *, as_text: bool) -> dict[str, list[Any]]:
        """Its columns in a table of calls, by what follows its name in their headings."""
        return {"": list(map(self.cell, values)) if as_text else values}

    def cell(self, value: Any) -> Any:
        """For a CSV file: a number, or a text that no other value has."""
        if isinstance(self.values, range):
            return value
        text = (self._lookup.texts if self.is_known else self._lookup.names)[self.index(value)]
        return value if isinstance(value, numbers.Real | Decimal) and str(value) == text else text

    def reader(self, sheet: Sheet, heading: str) -> Callable[[int], Setting]:
        """Takes its columns, and gives the setting in a row. One outside it is a ValueError."""
        if column := sheet.take(heading, str(self.name)):
            return column.reader(lambda cell: self.setting(self.read(cell, column)))
        if not self.bits:
            return lambda _: self.setting(self.values[0])
        missing = sheet.missing(heading, "add one with the value that each row had")
        if not self.outline.when:
            raise missing

        # No row may need it.
        def refuse(row: int) -> Setting:
            raise missing

        return refuse

    def read(self, cell: Any, column: Column) -> Any:
        """The inverse of `cell`, which also takes the value itself, and what people type."""
        lookup = self._lookup
        if not column.is_text and (index := next(lookup.matches(cell), None)) is not None:
            return self.values[index]
        if is_blank(cell):
            # This is how pandas writes them.
            for index in (i for blank in (None, "", math.nan) for i in lookup.matches(blank)):
                return self.values[index]
            raise ValueError(f"the cell is empty, but the part {self.name!r} needs a value")
        if isinstance(cell, str | int | float):
            text = without_guards(str(cell).strip())
            if (index := lookup.spelled(text)) is not None:
                return self.values[index]
            cell = meaning(text, column)
            is_loose = column.is_typed and next(lookup.matches(cell), None) is None
            if is_loose and (index := lookup.spelled(text, in_any_case=True)) is not None:
                return self.values[index]
        return self.values[self.index(cell)]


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
