"""Ways of writing a part that mean something else in other libraries than a plain choice."""

import enum
import itertools
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from ..._base import checks
from ..._base.errors import warn

_LONG = 10
_PRIORS = "uniform", "loguniform", "log", "linear", "lin"
# By name, since they import this file.
_PARTS = "Space", "Ordered", "Real", "When", "Candidates", "Subset"


def refuse_bounds(what: str, given: object) -> None:
    if isinstance(given, tuple) and len(given) == 2 and all(map(_is_number, given)):
        between = (
            "a range" if all(isinstance(end, numbers.Integral) for end in given) else "an Ordered"
        )
        raise TypeError(
            f"{what} is the pair {given}, which may mean two values or all between them; "
            f"write a list for the first, and flexea.Real{given} or {between} for the second"
        )


def warn_of_spelling(what: str, given: Any, values: Sequence[Any]) -> None:
    if (advice := _advice(given, values)) is not None:
        warn(f"{what} {advice}")


def _advice(given: Any, values: Sequence[Any]) -> str | None:
    if hasattr(given, "columns"):
        return "is a table, and chooses a column; to choose a row, write flexea.Candidates(table)"
    if len(values) == 3 and all(map(_is_number, values[:2])) and isinstance(values[2], str):
        prior = values[2].lower().replace("-", "").replace("_", "")
        if prior in _PRIORS:
            real = f"flexea.Real({values[0]}, {values[1]}{', log=True' * ('log' in prior)})"
            return f"chooses one of these three values; for all numbers between, write {real}"
    if len(values) >= _LONG and all(map(_is_number, values)):
        # A plain list of whole numbers may well name things.
        is_grid = hasattr(given, "shape") or any(value % 1 for value in values)
        if is_grid and len({a < b for a, b in itertools.pairwise(values)}) == 1:
            return (
                "is a choice that ignores the order of its sorted numbers; write "
                "flexea.Ordered(values), or flexea.Real(low, high) for all between them"
            )
    if nested := [value for value in values if _holds_a_part(value)]:
        return (
            f"has the value {checks.brief(nested[0])}, which arrives as it is and is not searched; "
            'make it a part of its own, as in "depth": flexea.When({"model": "tree"}, range(1, 9))'
        )
    first: dict[Any, Any] = {}
    for value in filter(lambda value: isinstance(value, numbers.Number), values):
        if (other := first.setdefault(value, value)) is not value:
            return f"has the equal values {other!r} and {value!r}, which are tried apart; keep one"
    return None


def _holds_a_part(value: Any, is_inside: bool = False) -> bool:
    if isinstance(value, Mapping):
        return any(_holds_a_part(item, True) for item in value.values())
    is_ours = type(value).__module__ == "flexea" and type(value).__name__ in _PARTS
    return is_ours or (is_inside and (isinstance(value, range) or hasattr(value, "rvs")))


def _is_number(item: object) -> bool:
    return isinstance(item, numbers.Real) and not isinstance(item, bool | enum.Enum)
