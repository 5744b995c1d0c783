"""Parts that exist only while others have certain values."""

import dataclasses
import graphlib
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..._base import checks
from ..._base.names import public
from .base import Part, listed_values
from .choice import ChoicePart

# For each part that one depends on, however indirectly: the indices of the values that it needs.
Needs = dict[int, frozenset[int]]

# Beyond so many cases, the settings are not counted.
_MOST_CASES = 4096


@public("flexea")
@dataclass(frozen=True)
class When:
    """A part of a `Space` that exists only under a condition. Otherwise the params lack it.

    Args:
        condition: A dict from the names of other parts to a value, or to a list of values. Each of
            those parts must exist and have that value, or one in that list.
        part: What it is while it exists.
    """

    condition: Mapping[Any, Any]
    part: Any

    def __post_init__(self) -> None:
        if not isinstance(self.condition, Mapping) or not self.condition:
            raise TypeError(
                "the condition of When must be a dict from names of parts to their values, "
                f"not {checks.brief(self.condition)}"
            )


def unwrap(given: Any) -> tuple[Any, list[tuple[Hashable, Any]]]:
    """The part itself, and its conditions."""
    conditions: list[tuple[Hashable, Any]] = []
    while isinstance(given, When):
        conditions += given.condition.items()
        given = given.part
    return given, conditions


def with_conditions(part: Part, conditions: list[tuple[Hashable, Any]], parts: list[Part]) -> Part:
    if not conditions:
        return part
    if part.outline.name is None:
        raise TypeError("a list has no place for an absent part, so When needs a Space of a dict")
    what, names = f"the condition of the part {part.name!r}", [other.name for other in parts]
    when = []
    for name, wanted in conditions:
        if name not in names:
            raise ValueError(f"{what} names {name!r}, which is no part of the space")
        parent = parts[index := names.index(name)]
        if not isinstance(parent, ChoicePart):
            raise TypeError(f"{what} names {name!r}, which is no list of values, Ordered or range")
        when.append((index, tuple(sorted(_indices(what, parent, wanted)))))
    return dataclasses.replace(part, outline=part.outline._replace(when=tuple(when)))


def _indices(what: str, parent: Part, wanted: Any) -> set[int]:
    """A list may be one of the parent's values itself."""
    readings: list[Iterable[Any]] = [[wanted]]
    if isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes | Mapping):
        readings.append(listed_values(what, wanted if isinstance(wanted, range) else list(wanted)))
    found, refusal = [], None
    for values in readings:
        try:
            found.append(set(map(parent.index, values)))
        except ValueError as error:
            refusal = error
    if not found:
        raise ValueError(f"in {what}, {refusal}")
    if len(found) > 1:
        raise ValueError(
            f"in {what}, {checks.brief(wanted)} is one value of {parent.name!r} and also a list of "
            "them; for the first, put it in a list of its own"
        )
    return found[0]


def needs_of(parts: list[Part]) -> dict[int, Needs]:
    """By the index of each part, with the parts that it depends on first."""
    parents = {
        index: [parent for parent, _ in part.outline.when or ()] for index, part in enumerate(parts)
    }
    try:
        order = list(graphlib.TopologicalSorter(parents).static_order())
    except graphlib.CycleError as error:
        circle = " depends on ".join(repr(parts[index].name) for index in reversed(error.args[1]))
        raise ValueError(f"the conditions form a circle: {circle}; remove one of them") from None
    needs: dict[int, Needs] = {}
    for index in order:
        own = needs[index] = {}
        for parent, values in parts[index].outline.when or ():
            for other, allowed in [*needs[parent].items(), (parent, frozenset(values))]:
                own[other] = own.get(other, allowed) & allowed
                if not (own[other] and other >= 0 and isinstance(parts[other], ChoicePart)):
                    raise ValueError(
                        f"the part {parts[index].name!r} can never exist, as its conditions "
                        f"leave no value for {parts[other].name!r}"
                    )
    return needs


def count_settings(parts: list[Part], needs: dict[int, Needs]) -> float | None:
    """Goes from part to part, counting the settings so far by the later parts they rule out."""
    # Each part right after the last of those that it depends on keeps the cases few.
    paths: dict[int, list[int]] = {}
    for index, own in needs.items():
        paths[index] = [*max((paths[parent] for parent in own), default=[]), index]
    order = sorted(paths, key=paths.__getitem__)
    cases: Counter[frozenset[int]] = Counter({frozenset(): 1})
    for index in order:
        children = {child: own[index] for child, own in needs.items() if index in own}
        named = frozenset().union(*children.values())
        outcomes = Counter(
            frozenset(c for c, own in children.items() if v not in own) for v in named
        )
        if (count := parts[index].count) == math.inf:
            return None
        outcomes[frozenset(children)] += int(count) - len(named)
        before, cases = cases, Counter()
        for absent, settings in before.items():
            for more, ways in ({frozenset(): 1} if index in absent else +outcomes).items():
                cases[(absent | more) - {index}] += settings * ways
        if len(cases) > _MOST_CASES:
            return None
    return min(cases.total(), 10**300)
