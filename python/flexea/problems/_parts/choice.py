"""One of a list of values that have no order."""

from collections.abc import Sequence
from typing import Any, ClassVar

from .._outline import PartOutline
from .base import Part, Setting, described, listed_values, without_repeats
from .spellings import refuse_bounds, warn_of_spelling


class ChoicePart(Part):
    """Each value has a bit, of which one is set. Two values need only one bit between them."""

    KIND = "choice"
    GIVEN_AS: ClassVar[type | tuple[type, ...]] = object

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        refuse_bounds(what, given)
        values = without_repeats(listed_values(what, given))
        warn_of_spelling(what, given, values)
        return described(outline, values)

    @property
    def bits(self) -> int:
        return len(self.values) if len(self.values) > 2 else len(self.values) - 1

    @property
    def core_kind(self) -> dict[str, Any]:
        if self.bits == 1:
            return {"subset": {"items": 1, "least": 0, "most": 1}}
        return {"choice": {"items": self.bits}}

    def setting(self, value: Any) -> Setting:
        index = self.index(value)
        return [index] if len(self.values) > 2 else [0] * index
