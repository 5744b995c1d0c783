"""One of a list of values that have no order."""

import enum
import numbers
from collections.abc import Sequence
from typing import Any, ClassVar

from .._outline import PartOutline
from .base import Part, Setting, described, listed_values, without_repeats


class ChoicePart(Part):
    """Each value has a bit, of which one is set. Two values need only one bit between them."""

    KIND = "choice"
    GIVEN_AS: ClassVar[type | tuple[type, ...]] = object

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        _refuse_bounds(what, given)
        return described(outline, without_repeats(listed_values(what, given)))

    @property
    def bits(self) -> int:
        return len(self.values) if len(self.values) > 2 else len(self.values) - 1

    @property
    def core_kind(self) -> dict[str, Any]:
        if self.bits == 1:
            return {"subset": {"items": 1, "least": 0, "most": 1}}
        return {"choice": {"items": self.bits}}

    def value(self, setting: Any) -> Any:
        return self.values[setting[0] if len(self.values) > 2 else len(setting)]

    def setting(self, value: Any) -> Setting:
        index = self.index(value)
        return [index] if len(self.values) > 2 else [0] * index


def _refuse_bounds(what: str, given: object) -> None:
    def is_number(item: object) -> bool:
        return isinstance(item, numbers.Real) and not isinstance(item, bool | enum.Enum)

    if isinstance(given, tuple) and len(given) == 2 and all(map(is_number, given)):
        raise TypeError(
            f"{what} is the pair {given}, which may mean two values or all between them; "
            "write a list for the first, and a range or an Ordered for the second"
        )
