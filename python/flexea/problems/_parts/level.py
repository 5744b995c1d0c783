"""One of a list of values that have an order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from ..._base.names import public
from .._outline import PartOutline
from .base import Setting, described, listed_values, reusable, without_repeats
from .choice import ChoicePart

MAX_LEVELS = 2**63 - 1


@public("flexea")
@dataclass(frozen=True)
class Ordered:
    """A part of a `Space` whose values are levels: those near each other in the list are alike."""

    values: Iterable[Any]

    def __post_init__(self) -> None:
        vars(self)["values"] = reusable(self.values)


class LevelPart(ChoicePart):
    """Its bits are the level's index in the Gray code. With two values it is just a choice."""

    KIND = "level"
    GIVEN_AS: ClassVar[type | tuple[type, ...]] = range, Ordered

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        values = listed_values(
            what, given.values if isinstance(given, Ordered) else given, MAX_LEVELS
        )
        return described(outline, without_repeats(values))

    @property
    def bits(self) -> int:
        return (len(self.values) - 1).bit_length()

    @property
    def core_kind(self) -> dict[str, Any]:
        return {"level": {"highest": len(self.values) - 1}} if self.bits > 1 else super().core_kind

    def setting(self, value: Any) -> Setting:
        return self.index(value) if self.bits > 1 else super().setting(value)
