"""The kinds of part that a space may have. Each is one file with a subclass of `Part`."""

import contextlib
from collections.abc import Hashable
from typing import Any

from .._labels import label, literal
from .._outline import PartOutline
from .base import Part
from .candidates import Candidates, CandidatesPart
from .choice import ChoicePart
from .level import LevelPart, Ordered
from .real import Real, RealPart
from .subset import Subset, SubsetPart
from .when import When

__all__ = [
    "Candidates",
    "Ordered",
    "Part",
    "Real",
    "Subset",
    "When",
    "make_part",
    "part_from_outline",
    "part_from_state",
]

# A choice comes last, since it takes whatever no other kind does.
_KINDS: dict[str, type[Part]] = {
    kind.KIND: kind for kind in (LevelPart, SubsetPart, RealPart, CandidatesPart, ChoicePart)
}


def make_part(name: Hashable, given: object, *, is_named: bool) -> Part:
    kind = next(kind for kind in _KINDS.values() if isinstance(given, kind.GIVEN_AS))
    outline = PartOutline(label(name) if is_named else None, kind.KIND, None, None, None)
    return kind(name, *kind.check(f"the part {name!r}", given, outline))


def part_from_outline(index: int, outline: PartOutline) -> Part:
    name: Any = index if outline.name is None else outline.name
    with contextlib.suppress(ValueError):
        name = literal(outline.name) if outline.name else name
    kind = _KINDS[outline.kind]
    return kind(name, outline, *kind.stored_values(f"its part {name!r}", outline))


def part_from_state(name: Hashable, fields: tuple[Any, ...], *rest: Any) -> Part:
    """From a pickle."""
    outline = PartOutline(*fields)
    return _KINDS[outline.kind](name, outline, *rest)
