"""A digest of a function's code and of the data that it refers to.

It never refuses anything. It only tells when a stored run is worth one evaluation, to see
whether the function still gives the stored fitness.
"""

import contextlib
import dis
import functools
import hashlib
import secrets
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._compiled import NumbaFunction, is_compiled

_MAX_DEPTH = 6
# Of a larger array, an evenly spaced sample counts.
_MAX_ITEMS = 1_000_000


def fingerprint(function: object) -> str:
    digest = hashlib.sha256()
    try:
        for part in _parts(function, _MAX_DEPTH, set()):
            digest.update(part)
    except Exception:
        # A foreign object that resists inspection must not stop a run from being saved.
        return secrets.token_hex()
    return digest.hexdigest()


def _parts(value: Any, depth: int, seen: set[int]) -> Iterator[bytes]:
    if isinstance(value, int):
        yield hex(value).encode()
    elif isinstance(value, float | str | bytes | np.generic):
        yield ascii(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield value.flat[:: 1 + value.size // _MAX_ITEMS].tobytes()
    elif isinstance(value, types.BuiltinFunctionType | np.ufunc):
        yield value.__name__.encode()
    elif depth and id(value) not in seen:
        seen.add(id(value))
        for inner in _contents(value):
            yield from _parts(inner, depth - 1, seen)


def _contents(value: Any) -> list[Any]:
    """Lists, dicts and an object's ints are left out: they tend to log or count the calls."""
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, types.CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if isinstance(value, types.FunctionType):
        return [value.__code__, *(value.__defaults__ or ()), *_variables(value)]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, types.ModuleType | type):
        return []
    if not isinstance(value, NumbaFunction) and is_compiled(value):
        # Machine code cannot be compared, but is cheap to call.
        return [secrets.token_bytes()]
    attributes = getattr(value, "__dict__", {})
    if "py_func" in attributes:
        return [attributes["py_func"]]
    call = [type(value).__call__] if callable(value) else []
    return [*call, *(item for item in attributes.values() if not isinstance(item, int))]


def _variables(function: types.FunctionType) -> Iterator[Any]:
    """The globals and the enclosing variables that it reads but does not assign."""
    code = function.__code__
    assigned = {step.argval for step in dis.get_instructions(code) if "STORE" in step.opname}
    for name in code.co_names:
        if name not in assigned:
            yield function.__globals__.get(name)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if name not in assigned:
            # A variable that is not bound yet has an empty cell.
            with contextlib.suppress(ValueError):
                yield cell.cell_contents
