"""Named choices, levels and subsets, and the way between them and bits."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, encoding
from .._base.names import public
from . import _origins
from ._outline import Outline
from ._parts import Part, make_part, part_from_outline, part_from_state
from ._parts.base import Setting
from ._parts.when import count_settings, needs_of, unwrap, with_conditions

# For a space of constants, since a string has at least one bit.
_ALWAYS_ZERO = {"subset": {"items": 1, "least": 0, "most": 0}}


@public("flexea")
class Space:
    """What may be chosen. It stands in place of n, and the function then gets the chosen values.

    Args:
        parts: A dict or a list, and the function gets the same. A list part is one of its values,
            a `range` or an `Ordered` one of its levels, a `Real` any float between its bounds, a
            `Subset` a list of its items, and `Candidates` a row of a table. `When` makes any of
            them conditional.
    """

    def __init__(self, parts: Mapping[Any, Any] | Sequence[Any]) -> None:
        if not isinstance(parts, Mapping | list | tuple):
            raise TypeError(f"parts must be a dict or a list of parts, not {checks.brief(parts)}")
        is_named = isinstance(parts, Mapping)
        named = parts.items() if isinstance(parts, Mapping) else enumerate(parts)
        unwrapped = {name: unwrap(given) for name, given in named}
        made = [make_part(name, given, is_named=is_named) for name, (given, _) in unwrapped.items()]
        self._hold([with_conditions(part, unwrapped[part.name][1], made) for part in made])

    def _hold(self, parts: list[Part]) -> None:
        if not parts:
            raise ValueError("a Space needs at least one part")
        self._parts, self._is_named = parts, parts[0].outline.name is not None
        self._outline: Outline = tuple(part.outline for part in parts)
        self._varying = [part for part in parts if part.bits]
        # By the index of each part that varies, its place among those.
        indices = (index for index, part in enumerate(parts) if part.bits)
        self._places = {index: place for place, index in enumerate(indices)}
        self._n = max(1, sum(part.bits for part in parts))
        if self._n > checks.MAX_BITS:
            raise ValueError(
                f"this Space takes {self._n:,} bits, and at most {checks.MAX_BITS:,} can be "
                "searched; a choice or a Subset takes one for each value, an Ordered far fewer"
            )
        # In the order of the parts. Only the constants keep these values.
        self._first_values = {part.name: part.values[0] for part in parts}
        self._needs = needs_of(parts) if any(part.outline.when for part in parts) else {}
        self._unknown = [part.name for part in parts if not part.is_known]

    @classmethod
    def _from_outline(cls, outline: Outline) -> "Space":
        space = cls.__new__(cls)
        space._hold([part_from_outline(*indexed) for indexed in enumerate(outline)])
        return space

    def decode(self, x: ArrayLike) -> Any:
        """The params that a string of bits stands for."""
        _origins.check("x", x, self._outline)
        return self._params(checks.packed_bits("x", x, self._n))

    def encode(self, params: Any) -> NDArray[np.int64]:
        """The string of bits that stands for these params."""
        bits = checks.unpacked_bits(self._encoded("params", params), self._n).astype(np.int64)
        return _origins.remember(bits, self._outline)

    def __repr__(self) -> str:
        parts, bits = len(self._parts), self._n
        return f"<Space of {parts:,} part{'s' * (parts > 1)} in {bits:,} bit{'s' * (bits > 1)}>"

    def __getstate__(self) -> list[tuple[Any, ...]]:
        return [(p.name, tuple(p.outline), p.values, p.is_known) for p in self._parts]

    def __setstate__(self, state: list[tuple[Any, ...]]) -> None:
        self._hold([part_from_state(*fields) for fields in state])

    @cached_property
    def _layout(self) -> _core.Layout:
        kinds = encoding.dumps([part.core_kind for part in self._varying] or [_ALWAYS_ZERO])
        if not (self._needs and self._varying):
            return _core.Layout(kinds)
        needs = [self._core_needs[index] for index in self._places]
        settings = count_settings(self._parts, self._needs)
        return _core.Layout(kinds, encoding.dumps({"needs": needs, "settings": settings}))

    @cached_property
    def _core_needs(self) -> dict[int, list[tuple[int, list[int]]]]:
        """The core knows only the parts that vary. A constant meets any condition on it."""
        places = self._places
        return {
            index: [(places[other], sorted(own)) for other, own in needs.items() if other in places]
            for index, needs in self._needs.items()
        }

    @cached_property
    def _decoder(self) -> _core.Decoder:
        first = self._first_values if self._is_named else list(self._first_values.values())
        conditional = [(index, needs) for index, needs in self._core_needs.items() if needs]
        return _core.Decoder(self._layout, self._parts, list(self._places), conditional, first)

    def _params(self, packed: bytes) -> Any:
        if self._unknown:
            raise ValueError(
                f"a file cannot hold the objects of the part {self._unknown[0]!r}; use your own "
                "space.decode(result.x), or Optimizer.load(path, problem) with the problem or space"
            )
        return self._decoder.decode(packed)

    def _values(self, packed: bytes) -> dict[Hashable, Any]:
        """By the parts' names. Objects that a file has only described are those descriptions."""
        values = self._decoder.decode(packed)
        return dict(values if self._is_named else enumerate(values))

    def _is_present(self, index: int, settings: Mapping[Part, Any]) -> bool:
        needs = ((self._parts[parent], own) for parent, own in self._needs.get(index, {}).items())
        return all(
            not parent.bits or parent.position(settings[parent]) in own for parent, own in needs
        )

    def _encoded(self, name: str, params: Any) -> bytes:
        is_sequence = isinstance(params, list | tuple) or getattr(params, "ndim", None) == 1
        if not (isinstance(params, Mapping) if self._is_named else is_sequence):
            kind = "dict" if self._is_named else "list"
            raise TypeError(
                f"{name} must be a {kind} with a value for each part, not {checks.brief(params)}"
            )
        given = params if self._is_named else dict(enumerate(params))
        for key in (key for key in given if key not in self._first_values):
            raise ValueError(f"{name} has a value for {key!r}, which is no part of the space")

        def setting_of(part: Part) -> Setting:
            if part.name not in given:
                raise ValueError(f"{name} has no value for the part {part.name!r}")
            return part.setting(given[part.name])

        return self._string(setting_of)

    def _string(self, setting_of: Callable[[Part], Setting]) -> bytes:
        """Whatever is given for an absent part is no part of the setting, and is not asked for."""
        settings: dict[Part, Any] = {}
        for index in self._needs or range(len(self._parts)):
            part = self._parts[index]
            settings[part] = setting_of(part) if self._is_present(index, settings) else []
        return self._layout.string([settings[part] for part in self._varying])

    def _packed(self, name: str, given: Any) -> bytes:
        """From params, or from an array of bits such as `result.x`."""
        _origins.check(name, given, self._outline)
        if not isinstance(given, np.ndarray) or not (self._is_named or given.size == self._n):
            return self._encoded(name, given)
        if not self._is_named and self._n == len(self._parts):
            raise TypeError(
                f"the array {name} may hold the parts' values or their bits; "
                f"pass list({name}) for the first, and space.decode({name}) for the second"
            )
        packed = checks.packed_bits(name, given, self._n)
        self._values(packed)
        return self._layout.string(self._layout.settings(packed)) if self._varying else bytes(1)


def outline_of(space: Space | None) -> Outline | None:
    return None if space is None else space._outline
