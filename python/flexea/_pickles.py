"""The private names that old pickles go by."""

import importlib
import sys
import types
from functools import partial
from typing import Any

# The private modules that released pickles name, and where their contents are now.
_MOVED = {
    "_compiled": ["problems._compiled"],
    "_flex": ["_algorithms.flex"],
    "_ioh": ["problems._ioh"],
    "_ioh_algorithm": ["_runs.ioh_algorithm"],
    "_optimizer": ["_runs.optimizer"],
    "_problem": ["problems._base", "problems._function"],
    "_result": ["_runs.result"],
    "_settings": ["_pickles"],
    "_simulate": ["_runs.simulate"],
    "_solve": ["_runs.solve"],
    "problems._graph": ["_files.graph"],
    "problems._weights": ["_files.weights"],
}


def _rebuild(kind: type[Any], arguments: dict[str, Any]) -> Any:
    """Old pickles of algorithms and synthetic problems call this."""
    return kind(**arguments)


def keep_old_names() -> None:
    for old, homes in _MOVED.items():
        module = sys.modules[f"flexea.{old}"] = types.ModuleType(f"flexea.{old}")
        vars(module)["__getattr__"] = partial(_find, homes)


def _find(homes: list[str], name: str) -> object:
    # Tools that go through all modules ask each for its `__file__` and the like.
    for home in [] if name.startswith("__") else homes:
        if hasattr(module := importlib.import_module(f"flexea.{home}"), name):
            return getattr(module, name)
    raise AttributeError(name)
