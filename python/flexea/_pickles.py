"""The names that pickles go by: public ones in new pickles, and private ones in old pickles."""

import importlib
import sys
import types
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
        contents: dict[str, Any] = {}
        for home in homes:
            contents |= vars(importlib.import_module(f"flexea.{home}"))
        module = sys.modules[f"flexea.{old}"] = types.ModuleType(f"flexea.{old}")
        vars(module).update(contents | vars(module))


def use_public_names(*modules: str) -> None:
    for module in map(sys.modules.__getitem__, modules):
        for name in module.__all__:
            if callable(item := getattr(module, name)):
                item.__module__ = module.__name__
