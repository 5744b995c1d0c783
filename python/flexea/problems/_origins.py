"""Which space an array of bits came from. In another, the same bits are other settings."""

import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._outline import Outline, difference

# By the id of the array that owns the memory, for as long as it lives.
_ORIGINS: dict[int, Outline] = {}


def remember(bits: NDArray[Any], outline: Outline | None) -> NDArray[Any]:
    if outline is not None:
        owner = _owner(bits)
        _ORIGINS[id(owner)] = outline
        weakref.finalize(owner, _ORIGINS.pop, id(owner), None)
    return bits


def check(name: str, bits: object, outline: Outline) -> None:
    """It knows an array and its views, but no copy."""
    owner = id(_owner(bits))
    if (origin := _ORIGINS.get(owner, outline)) is outline:
        return
    if cause := difference(origin, outline):
        raise ValueError(
            f"{name} holds the bits of a run in another space, which mean other settings here: "
            f"{cause}. Pass params, or carry calls over with optimizer.tell_table(result.calls)"
        )
    # The next row then needs no comparison.
    _ORIGINS[owner] = outline


def _owner(array: Any) -> Any:
    while isinstance(array, np.ndarray) and isinstance(array.base, np.ndarray):
        array = array.base
    return array
