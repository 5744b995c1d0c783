"""A value together with whatever else was measured."""

import json
import os
from typing import Any

from .names import public


@public("flexea")
class Measurement:
    """What a function may return, or `Optimizer.tell` take, in place of a bare value.

    Only `value` steers the search. Each of the `extras` becomes a column of `Result.calls`, and is
    kept in checkpoints. They may be numbers, texts, True, False, None, and lists or dicts of those.
    An array is kept as a list, and any other object as its text.
    """

    __slots__ = "_json", "value"
    value: Any
    _json: str | None

    def __init__(self, value: Any, /, **extras: Any) -> None:
        if isinstance(value, Measurement):
            value, extras = value.value, value.extras | extras
        self.value = value
        self._json = json.dumps(_plain(extras), separators=(",", ":")) if extras else None

    @property
    def extras(self) -> dict[str, Any]:
        """By name, as the record will hold them."""
        return read_extras(self._json)

    def __getstate__(self) -> tuple[Any, str | None]:
        return self.value, self._json

    def __setstate__(self, state: tuple[Any, str | None]) -> None:
        self.value, self._json = state

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measurement) and self.__getstate__() == other.__getstate__()

    def __repr__(self) -> str:
        extras = "".join(f", {name}={item!r}" for name, item in self.extras.items())
        return f"Measurement({self.value!r}{extras})"


def read_extras(text: str | None) -> dict[str, Any]:
    return {} if text is None else dict(json.loads(text))


def _plain(item: Any) -> Any:
    if isinstance(item, dict):
        return {str(key): _plain(each) for key, each in item.items()}
    if isinstance(item, list | tuple):
        return list(map(_plain, item))
    if item is None or isinstance(item, int | float | str):
        return item
    if hasattr(item, "tolist") and type(listed := item.tolist()) is not type(item):
        return _plain(listed)
    return os.fsdecode(item) if isinstance(item, os.PathLike) else str(item)
