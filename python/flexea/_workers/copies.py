"""Keeping threads apart: each gets a cloudpickled copy of an object, or else they take turns."""

import contextlib
import io
import pickle
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from ..problems._compiled import is_thread_safe
from .pickling import Pickler

# Packages whose own globals are safe on threads. All other code is copied.
_LIBRARIES = sys.stdlib_module_names | {
    *("flexea", "numpy", "scipy", "sklearn", "pandas", "polars", "numba", "networkx", "joblib"),
    *("torch", "jax", "xgboost", "lightgbm", "statsmodels", "cloudpickle"),
}
# These lead past a copy, to state of the whole process.
_GLOBAL_NAMES = {"globals", "modules", "import_module", "seed", "manual_seed"}


class Copies:
    """Without a `turn` to take, all threads get the object itself."""

    def __init__(self, item: Any, turn: AbstractContextManager[Any] | None) -> None:
        self._item, self._turn = item, turn
        self._copier: _Copier | None = None
        self._spare: list[Any] = []
        if turn is not None:
            # Whatever stands in the way of a copy, taking turns is still right.
            with contextlib.suppress(Exception):
                copier = _Copier(item)
                self._spare.append(copier.copy())
                self._copier = copier

    @contextlib.contextmanager
    def use(self) -> Iterator[Any]:
        if self._copier is None:
            with self._turn or contextlib.nullcontext():
                yield self._item
            return
        try:
            copy = self._spare.pop()
        except IndexError:
            copy = self._copier.copy()
        try:
            yield copy
        finally:
            self._spare.append(copy)


def call_with(
    function: Callable[..., Any], shared: Sequence[Copies], arguments: Sequence[Any]
) -> Any:
    if all(copies._turn is None for copies in shared):
        return function(*[copies._item for copies in shared], *arguments)
    with contextlib.ExitStack() as stack:
        return function(*[stack.enter_context(copies.use()) for copies in shared], *arguments)


class _Copier(Pickler):
    def __init__(self, item: Any) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file)
        self._kept: list[Any] = []
        self._views: dict[int, list[Any]] = {}
        self.dump(item)

    def copy(self) -> Any:
        kept = self._kept

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, index: int) -> Any:
                return kept[index]

        return Unpickler(io.BytesIO(self._file.getvalue())).load()

    def persistent_id(self, item: Any) -> int | None:
        """Machine code needs no copy, and the caller must be able to catch its own exceptions."""
        if is_thread_safe(item) or (isinstance(item, type) and issubclass(item, BaseException)):
            self._kept.append(item)
            return len(self._kept) - 1
        return None

    def reducer_override(self, item: Any) -> Any:
        if self._defeats_copying(item):
            raise pickle.PicklingError("copies would share state, or differ from the original")
        is_code = isinstance(item, type | types.FunctionType) or hasattr(type(item), "cache_info")
        name = item.__module__ if is_code else None
        by_value = cloudpickle.list_registry_pickle_by_value()
        if name not in sys.modules or _is_library(name) or name in by_value:
            return super().reducer_override(item)
        cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            return super().reducer_override(item)
        finally:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])

    def _defeats_copying(self, item: Any) -> bool:
        if isinstance(item, types.ModuleType):
            return not _is_library(item.__name__)
        if isinstance(item, types.CodeType):
            folders = [*sys.path, str(Path(item.co_filename).parent)]
            return any(name in _GLOBAL_NAMES or _is_module(name, folders) for name in item.co_names)
        if isinstance(item, np.ndarray):
            views = self._views.setdefault(id(item if item.base is None else item.base), [])
            views.append(item)
            return any(np.may_share_memory(item, view) for view in views[:-1])
        # Numba's threads may serve only one caller at a time.
        is_numbas = str(type(item).__module__).startswith("numba.")
        return is_numbas and bool(getattr(item, "targetoptions", {}).get("parallel"))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _is_module(name: str, folders: list[str]) -> bool:
    """Whether importing it inside a function would give a module other than a library."""
    if _is_library(name):
        return False
    spec = PathFinder.find_spec(name.partition(".")[0], folders)
    return name in sys.modules or bool(spec and spec.origin)
