"""Some of a list of items."""

import contextlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base import checks
from ..._base.names import public
from ..._base.tables import without_guards
from ..._files.cells import Column, UnclearError, is_blank
from .._labels import literal
from .._outline import PartOutline
from .base import Part, described, listed_values, reusable


@public("flexea")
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
        vars(self)["items"] = reusable(self.items)


class SubsetPart(Part):
    """Each item has a bit."""

    KIND = "subset"
    GIVEN_AS = Subset
    FORM = "items"

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        items = listed_values(what, given.items)
        size = checks.count_range(f"the size of {what}", given.size, len(items))
        return described(outline._replace(size=size or (0, len(items))), items)

    @property
    def bits(self) -> int:
        return len(self.values)

    @property
    def size(self) -> tuple[int, int]:
        return self.outline.size or (0, len(self.values))

    @property
    def core_kind(self) -> dict[str, Any]:
        return {"subset": {"items": self.bits, "least": self.size[0], "most": self.size[1]}}

    @property
    def count(self) -> float:
        sizes = range(self.size[0], self.size[1] + 1)
        return sum(math.comb(self.bits, size) for size in sizes) if self.bits < 1000 else math.inf

    def setting(self, value: Any) -> list[int]:
        if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping):
            raise TypeError(f"the part {self.name!r} needs a list, not {checks.brief(value)}")
        chosen: set[int] = set()
        for item in value:
            chosen.add(self.index(item, chosen))
        if not self.size[0] <= len(chosen) <= self.size[1]:
            raise ValueError(
                f"the part {self.name!r} has size={self.size}, not {len(chosen)} items"
            )
        return sorted(chosen)

    def cell(self, value: Any) -> str:
        """Python's literal of the list, with a text for each item that has none."""
        return f"[{', '.join(self._literal(item) for item in value)}]"

    def _literal(self, item: Any) -> str:
        text = self.outline.values[self.index(item)] if self.outline.values else str(item)
        try:
            literal(text)
        except ValueError:
            text = repr(str(super().cell(item)))
        return text.replace("\N{MINUS SIGN}", r"\u2212")

    def read(self, cell: Any, column: Column) -> Any:
        if is_blank(cell):
            raise UnclearError("the cell is empty; for no items, write []")
        if isinstance(cell, str):
            cell, column = self._items(without_guards(cell.strip()), column)
        items = cell if isinstance(cell, Iterable) else [cell]
        chosen = self.setting([Part.read(self, item, column) for item in items])
        return [self.values[index] for index in chosen]

    def _items(self, text: str, column: Column) -> tuple[list[Any], Column]:
        """With the column as which they are read: of objects, or of text."""
        with contextlib.suppress(ValueError):
            if text.startswith("[") and isinstance(items := literal(text), list):
                return items, Column(column.name, [], False, column.is_typed)
        with contextlib.suppress(ValueError):
            Part.read(self, text, column)
            return [text], column
        return [item for item in re.split(r"\s*[,;|]\s*", text.strip("[](){} ")) if item], column
