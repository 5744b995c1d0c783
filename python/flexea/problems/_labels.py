"""A text for each value of a space, which is the same in every process. Stored runs hold these."""

import ast
import dataclasses
import math
import re
from typing import Any

import numpy as np

from .._base import encoding

_ADDRESS = re.compile(r"( at)? 0x[0-9a-fA-F]{6,}")
_LONGEST = 200


def label(value: object) -> str:
    """Python's literal of a plain value. That of any other holds a description in < and >."""
    try:
        return _label(value)
    except Exception:
        return f"<{type(value).__qualname__}>"


def literal(text: str) -> Any:
    """The inverse of `label`, for a plain value. Others are a ValueError."""
    try:
        return ast.literal_eval(text)
    except (SyntaxError, TypeError, MemoryError, RecursionError):
        raise ValueError(f"{text} is no plain value") from None


def _label(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    kind = type(value)
    if value is None or kind in (bool, int, str, bytes) or (kind is float and value == value):
        return (
            repr(value).replace("inf", "1e999") if value in (math.inf, -math.inf) else repr(value)
        )
    if kind in (list, tuple):
        items = ", ".join(map(_label, value))
        return f"[{items}]" if kind is list else f"({items}{',' * (len(value) == 1)})"
    if kind is dict:
        return "{" + ", ".join(f"{_label(k)}: {_label(v)}" for k, v in value.items()) + "}"
    text = _description(value)
    return f"<{text}>" if len(text) <= _LONGEST else f"<{text[:40]} {encoding.digest(text)[:16]}>"


def _description(value: Any) -> str:
    """Without what differs between processes: addresses, and the order of sets."""
    if isinstance(value, set | frozenset):
        return "set of " + ", ".join(sorted(map(_label, value)))
    if isinstance(value, np.ndarray):
        return f"array {_label(value.tolist())}"
    if isinstance(name := getattr(value, "__qualname__", None), str):
        return name
    if dataclasses.is_dataclass(value):
        shown = [getattr(value, field.name) for field in dataclasses.fields(value) if field.repr]
        return f"{type(value).__qualname__} {_label(shown)}"
    return _ADDRESS.sub("", repr(value)).removeprefix("<").removesuffix(">")
