"""cloudpickle, mended so that a loaded copy is whole and changes nothing that was there before."""

import contextlib
import copy
import functools
import io
import pickle
import traceback
import types
import uuid
import weakref
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np

from .._base.errors import add_note
from . import generators

# From this size on, an array is kept apart from the pickle, so that workers can share it.
LARGE_BYTES = 1 << 20

_NO_SCRIPT = (
    "A worker's __main__ is not your script. Move what pickle needs to a module of its own."
)
_INTERPRETER = uuid.uuid4().hex
# The classes that were pickled by value here, and the key of each loaded copy's original.
_originals: weakref.WeakValueDictionary[str, type] = weakref.WeakValueDictionary()
_copied: weakref.WeakKeyDictionary[type, str] = weakref.WeakKeyDictionary()


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, functools._lru_cache_wrapper) and _goes_by_value(item):
            return _cached, (item.__wrapped__, item.cache_parameters())
        if type(item) is functools.cached_property:
            return type(item), (item.func,), {"attrname": item.attrname}
        if type(item) in generators.KINDS:
            return generators.reduce(item)
        if type(item) is types.MethodType and type(item.__self__) in generators.KINDS:
            return getattr, (item.__self__, item.__name__)
        if type(item) in (np.ndarray, np.memmap) and item.nbytes >= LARGE_BYTES:
            # NumPy offers the buffer only of a plain, contiguous array.
            plain = np.asarray(item) if item.flags.forc else np.array(item, order="C")
            return plain.__reduce_ex__(5)
        reduced = super().reducer_override(item)
        if isinstance(item, type) and reduced is not NotImplemented and len(reduced) > 2:
            # Given its id, cloudpickle would overwrite a class that it has seen before.
            make, (*arguments, _id, extra), *state = reduced
            _originals[key := f"{_INTERPRETER} {id(item)}"] = item
            return _copy_class, (key, make, (*arguments, None, extra)), *state
        return reduced


class _ReplyPickler(Pickler):
    """The copy of a class goes back as its original, so that `except` knows an exception."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, type) and item in _copied:
            _originals.setdefault(_copied[item], item)
            return _original, (_copied[item],)
        if isinstance(item, BaseException) and not _is_made_from_args(item):
            base: Any = next(kind for kind in type(item).__mro__ if kind.__module__ == "builtins")
            _, arguments, *state = base.__reduce__(item)
            return _exception, (type(item), base, arguments), *state
        return super().reducer_override(item)


class PortableError:
    """Its copy is the error, or a stand-in if that cannot travel, with the traceback as a note."""

    def __init__(self, error: BaseException) -> None:
        vars(error).pop("flexea_result", None)
        report, content = traceback.TracebackException.from_exception(error), b""
        with contextlib.suppress(Exception):
            content = dumps_reply(error)
        note = "".join(["In the worker:\n", *report.format()])
        if isinstance(error, AttributeError | pickle.PicklingError) and "__main__" in str(report):
            note += _NO_SCRIPT
        self._parts = content, f"{type(error).__name__}: {report}", note

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_error, self._parts


def dumps(item: Any, large: list[memoryview] | None = None) -> bytes:
    """With `large`, the memory of large arrays goes there rather than into the pickle."""

    def is_in_band(buffer: pickle.PickleBuffer) -> bool:
        if large is None or buffer.raw().nbytes < LARGE_BYTES:
            return True
        large.append(buffer.raw())
        return False

    Pickler(file := io.BytesIO(), 5, buffer_callback=is_in_band).dump(item)
    return file.getvalue()


def dumps_reply(item: Any) -> bytes:
    _ReplyPickler(file := io.BytesIO()).dump(item)
    return file.getvalue()


def is_sent_whole(module: str) -> bool:
    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    return any(f"{module}.".startswith(f"{name}.") for name in by_value)


def _goes_by_value(function: Any) -> bool:
    return is_sent_whole(function.__module__) or "<" in getattr(function, "__qualname__", "<")


def _is_made_from_args(error: BaseException) -> bool:
    """As pickle assumes. Many an `__init__` takes other arguments, or formats them."""
    with contextlib.suppress(Exception):
        return str(copy.copy(error)) == str(error)
    return False


def _exception(kind: type, base: Any, arguments: tuple[Any, ...]) -> Any:
    base.__init__(error := base.__new__(kind, *arguments), *arguments)
    return error


def _load_error(content: bytes, summary: str, note: str) -> BaseException:
    error: BaseException = RuntimeError(summary)
    with contextlib.suppress(Exception):
        error = pickle.loads(content)
    add_note(error, note)
    return error


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _copy_class(key: str, make: Callable[..., type], arguments: tuple[Any, ...]) -> type:
    _copied[made := make(*arguments)] = key
    return made


def _original(key: str) -> type:
    return _originals[key]
