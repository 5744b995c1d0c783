"""Some of a list of items."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base import checks
from .._outline import PartOutline
from .base import Part, Setting, described, listed_values, reusable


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

    def value(self, setting: Any) -> Any:
        return [self.values[index] for index in setting]

    def setting(self, value: Any) -> Setting:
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
