"""Any float between two bounds."""

import math
import numbers
import struct
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

from ..._base import checks
from ..._base.names import public
from ..._base.tables import without_guards
from ..._files.cells import Column, is_blank
from .._outline import PartOutline
from .base import Part, Setting
from .matching import meaning

_SIGN, _ALL = 1 << 63, (1 << 64) - 1


@public("flexea")
@dataclass(frozen=True)
class Real:
    """A part of a `Space` whose value is any float from `low` to `high`, both included.

    Args:
        low: The least value.
        high: The greatest value.
        log: Search the logarithm, for a value whose order of magnitude is unknown.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        log = checks.flag("log", self.log)
        low = checks.real("low", self.low, above=-math.inf) + 0.0
        high = checks.real("high", self.high, above=low) + 0.0
        if log and low <= 0:
            raise ValueError(f"with log=True, low must be above 0, not {self.low}")
        vars(self).update(low=low, high=high, log=log)


class RealPart(Part):
    """Its bits are the float's rank among all floats, in the Gray code; its values, the bounds."""

    KIND = "real"
    GIVEN_AS = Real
    FORM = "float"
    bits = 64

    @classmethod
    def check(
        cls, what: str, given: Any, outline: PartOutline
    ) -> tuple[PartOutline, Sequence[Any]]:
        return outline._replace(bounds=(given.low, given.high, given.log)), (given.low, given.high)

    @classmethod
    def stored_values(cls, what: str, outline: PartOutline) -> tuple[Sequence[Any], bool]:
        low, high, log = outline.bounds or (0, 0, False)
        return cls.check(what, Real(low, high, log=log), outline)[1], True

    @property
    def core_kind(self) -> dict[str, Any]:
        return {"real": dict(zip(("low", "high", "log"), self.outline.bounds or (), strict=True))}

    @property
    def count(self) -> float:
        return math.inf

    def setting(self, value: Any) -> Setting:
        low, high = self.values
        if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
            raise TypeError(f"the part {self.name!r} needs a number, not {checks.brief(value)}")
        try:
            number = float(value) + 0.0
        except (OverflowError, ValueError):
            number = math.nan
        if not low <= number <= high:
            raise ValueError(f"{value} for the part {self.name!r} is not between {low} and {high}")
        word: int = struct.unpack("Q", struct.pack("d", number))[0]
        return word ^ (_SIGN if word < _SIGN else _ALL)

    def cell(self, value: Any) -> Any:
        return value

    def read(self, cell: Any, column: Column) -> Any:
        if is_blank(cell):
            raise ValueError(f"the cell is empty, but the part {self.name!r} needs a value")
        return meaning(without_guards(cell.strip()), column) if isinstance(cell, str) else cell
