"""The user's own modules, which a worker imports anew, and how they then differ from ours.

Their variables are compared rather than sent. A worker's own value may well be the right one, as
with a scratch folder, a handle or whatever an executor's initializer has set up.
"""

import argparse
import contextlib
import enum
import functools
import itertools
import os
import sys
import sysconfig
import types
import zlib
from collections import deque
from importlib.machinery import SourceFileLoader
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from . import generators

# A checksum for each variable of a module.
Summary = dict[str, int]

_STANDARD_LIBRARY = os.path.normcase(sysconfig.get_path("stdlib"))
_PLAIN = (type(None), int, float, complex, str, bytes, range, PurePath, enum.Enum, np.generic)
# About how many parts of a variable are looked at.
_MOST_PARTS = 100_000


class _Import(NamedTuple):
    spec: Any
    modified: int | None
    summary: Summary


# In a worker: each module as it was when first seen, before calls could change it.
_imports: dict[str, _Import] = {}


def own_files() -> dict[str, str]:
    """The source of each loaded module that is not installed, nor changed by an import hook."""
    files = {}
    for name, module in sys.modules.copy().items():
        spec = vars(module).get("__spec__") if type(module) is types.ModuleType else None
        if spec is None or type(spec.loader) is not SourceFileLoader or spec.name != name:
            continue
        if _is_own(name):
            files[name] = spec.origin
    return files


def note_imports() -> dict[str, Summary]:
    """In a worker: summarises new modules, and gives their generators streams of their own."""
    copies: dict[int, tuple[Any, Any]] = {}
    for name, file in own_files().items():
        variables = vars(sys.modules[name])
        if name in _imports and _imports[name].spec is variables["__spec__"]:
            continue
        _imports[name] = _Import(variables["__spec__"], _modified(file), _summarise(variables))
        for key, value in list(variables.items()):
            if type(value) in generators.KINDS and type(value).__module__ != generators.__name__:
                pair = value, generators.with_own_stream(value)
                variables[key] = copies.setdefault(id(value), pair)[1]
    return {name: each.summary for name, each in _imports.items()}


def is_outdated(files: dict[str, str]) -> bool:
    """In a worker: whether a module would now be imported from another or a changed file."""
    return any(
        files.get(name, spec.origin) != spec.origin or _modified(spec.origin) != modified
        for name, (spec, modified, _) in _imports.items()
    )


def differences(name: str, theirs: Summary) -> list[str]:
    ours = _summarise(vars(sys.modules[name]))
    return [f"{name}.{key}" for key in theirs if ours.get(key, theirs[key]) != theirs[key]]


def _modified(file: str) -> int | None:
    with contextlib.suppress(OSError):
        return Path(file).stat().st_mtime_ns
    return None


def _summarise(variables: dict[str, Any]) -> Summary:
    summary = {}
    for key, value in list(variables.items()):
        if not key.startswith("__"):
            with contextlib.suppress(Exception):
                summary[key] = _checksum(value, _MOST_PARTS)
    return summary


def _checksum(value: Any, most: int) -> int:
    """The same in every process, unlike a pickle. Of an unknown object it knows only the type."""
    kind = type(value)
    if issubclass(kind, _PLAIN):
        return zlib.crc32(ascii(value).encode())
    if issubclass(kind, np.ndarray) and not value.dtype.hasobject:
        sample = np.asarray(value).flat[:: 1 + value.size // max(1, most)]
        return zlib.crc32(sample.tobytes(), _checksum(value.shape, 99))
    parts = _parts(value)
    is_unordered = issubclass(kind, set | frozenset | dict)
    share = most // (len(parts) + 1)
    taken = itertools.islice(parts, 0 if is_unordered and not share else most)
    sums = [_checksum(part, share) for part in taken]
    text = f"{kind.__name__} {len(parts)} {sorted(sums) if is_unordered else sums}"
    return zlib.crc32(text.encode())


def _parts(value: Any) -> Any:
    kind = type(value)
    if issubclass(kind, list | tuple | set | frozenset | deque):
        return value
    if issubclass(kind, dict):
        return value.items()
    if kind is types.FunctionType:
        return value.__code__, value.__defaults__, value.__kwdefaults__
    if kind is types.CodeType:
        return value.co_code, value.co_names, value.co_consts
    if kind is functools.partial:
        return value.func, value.args, value.keywords
    if issubclass(kind, type):
        members = vars(value).items() if _is_own(value.__module__) else ()
        return [value.__name__, *(v for k, v in members if k[:2] != "__" or callable(v))]
    if kind in (types.SimpleNamespace, argparse.Namespace) or _is_own(kind.__module__):
        return [getattr(value, "__dict__", None)]
    return ()


def _is_own(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None) or _STANDARD_LIBRARY
    is_installed = "-packages" in file or os.path.normcase(file).startswith(_STANDARD_LIBRARY)
    return not is_installed and module.partition(".")[0] not in ("flexea", "__main__")
