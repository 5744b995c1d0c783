"""How a stored run describes its space: see docs/formats.md."""

import itertools
from typing import Any, NamedTuple

from .._base import encoding
from .._base.encoding import expect, optional


class PartOutline(NamedTuple):
    # The label of its key, or None in a list of parts.
    name: str | None
    kind: str
    # The labels of its values, or else the start, the stop and the step of their range.
    values: tuple[str, ...] | None
    range: tuple[int, int, int] | None
    # The least and the most items of a subset.
    size: tuple[int, int] | None
    # The least and the most of a real number, and whether its logarithm is searched.
    bounds: tuple[float, float, bool] | None = None
    # For each part that it depends on, its index and those of the values that let this one exist.
    when: tuple[tuple[int, tuple[int, ...]], ...] | None = None


Outline = tuple[PartOutline, ...]


def digest(outline: Outline) -> str:
    """Experiments go by it, so the fields that came later count only where they are used."""
    return encoding.digest([part if any(part[5:]) else part[:5] for part in outline])


def to_json(outline: Outline | None) -> list[dict[str, Any]] | None:
    return None if outline is None else [part._asdict() for part in outline]


def from_json(data: Any) -> Outline | None:
    return None if data is None else tuple(map(_part, expect(list, data)))


def _part(data: dict[str, Any]) -> PartOutline:
    def items(name: str, kind: type) -> Any:
        listed = optional(list, data[name])
        return None if listed is None else tuple(expect(kind, item) for item in listed)

    name, kind = optional(str, data["name"]), expect(str, data["kind"])
    outline = PartOutline(name, kind, items("values", str), items("range", int), items("size", int))
    if bounds := data.get("bounds"):
        low, high, log = bounds
        outline = outline._replace(
            bounds=(expect(float, low), expect(float, high), expect(bool, log))
        )
    if when := data.get("when"):
        needs = ((expect(int, parent), tuple(expect(int, i) for i in own)) for parent, own in when)
        outline = outline._replace(when=tuple(needs))
    return outline


def difference(stored: Outline | None, given: Outline | None) -> str | None:
    """The first, as a clause about the stored run."""
    if stored is None or given is None:
        return None if stored is given else f"it has {'no' if stored is None else 'a'} Space"
    for index, (old, new) in enumerate(itertools.zip_longest(stored, given)):
        if old == new:
            continue
        if new is not None and (old is None or new.name not in [part.name for part in stored]):
            return f"its space has no part {new.name or index}"
        name = old.name or index
        if new is None or old.name not in [part.name for part in given]:
            return f"its space also has the part {name}"
        if old.name != new.name:
            return f"its part {name} comes before {new.name}"
        return f"its part {name} {_change(old, new)}"
    return None


def _change(old: PartOutline, new: PartOutline) -> str:
    if old.kind != new.kind:
        return f"is a {old.kind}, not a {new.kind}"
    if old.range and old.range != new.range:
        return f"has the values {range(*old.range)}"
    if old.values != new.values:
        pairs = itertools.zip_longest(old.values or (), new.values or (), fillvalue="nothing")
        there, here = next(pair for pair in pairs if pair[0] != pair[1])
        return f"has {there[:80]} where this one has {'a range' if new.range else here[:80]}"
    if old.bounds and old.bounds != new.bounds:
        return "is Real({}, {}, log={})".format(*old.bounds)
    if old.when != new.when:
        return "has another condition" if old.when else "has no condition"
    return f"has size={old.size}"
