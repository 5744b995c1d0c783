"""Keeping threads apart: each gets its own copy of an object, or else they take turns.

A copy of a function has its own closure, defaults and globals, which is where a scratch buffer or
a model lives. Classes and modules are not copied, so one that may hold state means taking turns.
"""

import contextlib
import dis
import enum
import io
import pickle
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..problems._compiled import is_thread_safe

# Packages whose own globals are safe on threads.
_LIBRARIES = sys.stdlib_module_names | {
    *("flexea", "numpy", "scipy", "sklearn", "pandas", "polars", "numba", "networkx", "joblib"),
    *("torch", "jax", "xgboost", "lightgbm", "statsmodels"),
}
_CONSTANTS = (type(None), int, float, complex, str, bytes, range, np.generic, np.dtype, enum.Enum)
_DESCRIPTORS = (types.MemberDescriptorType, types.GetSetDescriptorType)


class Lender:
    """Lends an object to threads. Without a `turn` to take, they all get the object itself."""

    def __init__(self, item: Any, turn: AbstractContextManager[Any] | None) -> None:
        self._item, self._turn = item, turn
        self._mould: _Mould | None = None
        self._spare: list[Any] = []
        if turn is not None:
            # Whatever stands in the way of a copy, taking turns is still right.
            with contextlib.suppress(Exception):
                mould = _Mould(item)
                self._spare.append(mould.cast())
                self._mould = mould

    @contextlib.contextmanager
    def lend(self) -> Iterator[Any]:
        if self._mould is None:
            with self._turn or contextlib.nullcontext():
                yield self._item
            return
        try:
            copy = self._spare.pop()
        except IndexError:
            copy = self._mould.cast()
        try:
            yield copy
        finally:
            self._spare.append(copy)


def call_with(
    function: Callable[..., Any], lenders: Sequence[Lender], arguments: Sequence[Any]
) -> Any:
    with contextlib.ExitStack() as stack:
        return function(*[stack.enter_context(lender.lend()) for lender in lenders], *arguments)


class _Mould(pickle.Pickler):
    """A pickle for this process only, which refers to code and classes as they are."""

    def __init__(self, item: Any) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file, pickle.HIGHEST_PROTOCOL)
        self._kept: list[Any] = []
        self._stateless: set[int] = set()
        self._namespaces: dict[int, dict[str, Any]] = {}
        self._views: dict[int, list[Any]] = {}
        self.dump(item)

    def cast(self) -> Any:
        kept = self._kept

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, index: int) -> Any:
                return kept[index]

        return Unpickler(io.BytesIO(self._file.getvalue())).load()

    def persistent_id(self, item: Any) -> int | None:
        if isinstance(item, types.FunctionType):
            if not _is_library(item) or "<locals>" in item.__qualname__:
                return None
        elif isinstance(item, type | types.ModuleType) or hasattr(type(item), "cache_info"):
            if _may_hold_state(item, self._stateless):
                raise pickle.PicklingError("its copies would share state")
        elif _is_numba_parallel(item):
            raise pickle.PicklingError("Numba's threads may serve only one caller at a time")
        elif not isinstance(item, types.CodeType | _Original) and not is_thread_safe(item):
            return None
        self._kept.append(item)
        return len(self._kept) - 1

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, types.FunctionType):
            if _reaches_further(item.__code__):
                raise pickle.PicklingError("its copies would share state")
            namespace = self._namespaces.setdefault(id(item.__globals__), {})
            used = {} if _is_library(item) else _globals_used(item)
            state = used, item.__defaults__, item.__kwdefaults__, vars(item)
            parts = _Original(item), namespace, item.__closure__
            return _new_function, parts, state, None, None, _fill_function
        if isinstance(item, types.CellType):
            return types.CellType, (), [item.cell_contents], None, None, _fill_cell
        if isinstance(item, np.ndarray):
            views = self._views.setdefault(id(item if item.base is None else item.base), [])
            if any(np.may_share_memory(item, view) for view in views):
                raise pickle.PicklingError("a copy would part an array from its view")
            views.append(item)
        return NotImplemented


class _Original:
    def __init__(self, function: types.FunctionType) -> None:
        self.function = function


def _new_function(original: _Original, namespace: dict[str, Any], closure: Any) -> Any:
    function = original.function
    if not namespace:
        namespace.update(function.__globals__)
    return types.FunctionType(function.__code__, namespace, function.__name__, None, closure)


def _fill_function(function: types.FunctionType, state: tuple[Any, ...]) -> None:
    used, function.__defaults__, function.__kwdefaults__, attributes = state
    function.__globals__.update(used)
    vars(function).update(attributes)


def _fill_cell(cell: types.CellType, state: list[Any]) -> None:
    (cell.cell_contents,) = state


def _is_library(item: Any) -> bool:
    if isinstance(item, types.FunctionType):
        # A decorator may have given it the `__module__` of another function.
        name = item.__globals__.get("__name__")
    else:
        name = item.__name__ if isinstance(item, types.ModuleType) else item.__module__
    return str(name).partition(".")[0] in _LIBRARIES


def _is_numba_parallel(item: Any) -> bool:
    is_numbas = str(type(item).__module__).startswith("numba.")
    return is_numbas and bool(getattr(item, "targetoptions", {}).get("parallel"))


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _globals_used(function: types.FunctionType) -> dict[str, Any]:
    steps = _instructions(function.__code__)
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return {name: function.__globals__[name] for name in names & function.__globals__.keys()}


def _reaches_further(code: types.CodeType) -> bool:
    """Whether it imports a user's module, looks up globals by name or seeds a global generator."""
    return any(
        step.argval.partition(".")[0] not in _LIBRARIES
        if step.opname == "IMPORT_NAME"
        else step.opname in ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD")
        and step.argval in ("globals", "modules", "import_module", "seed", "manual_seed")
        for step in _instructions(code)
    )


def _may_hold_state(item: Any, seen: set[int]) -> bool:
    if isinstance(item, _CONSTANTS + _DESCRIPTORS) or id(item) in seen:
        return False
    parts: Sequence[Any]
    if isinstance(item, tuple | frozenset):
        return any(_may_hold_state(part, seen) for part in item)
    seen.add(id(item))
    if isinstance(item, types.ModuleType):
        return not _is_library(item)
    if isinstance(item, type):
        if _is_library(item):
            return False
        own = [v for k, v in vars(item).items() if callable(v) or not k.startswith(("__", "_abc"))]
        parts = [*own, *item.__bases__]
    elif isinstance(item, types.FunctionType):
        if _is_library(item) and not hasattr(item, "__wrapped__"):
            return False
        steps = _instructions(item.__code__)
        if _reaches_further(item.__code__) or any(s.opname == "STORE_GLOBAL" for s in steps):
            return True
        parts = [
            *_globals_used(item).values(),
            *(cell.cell_contents for cell in item.__closure__ or ()),
            *(item.__defaults__ or ()),
            *(item.__kwdefaults__ or {}).values(),
            *vars(item).values(),
        ]
    elif isinstance(item, property):
        parts = [item.fget, item.fset]
    elif hasattr(item, "__wrapped__") and not _is_numba_parallel(item):
        parts = [item.__wrapped__]
    else:
        return not isinstance(item, types.BuiltinFunctionType | np.ufunc)
    return any(_may_hold_state(part, seen) for part in parts)
