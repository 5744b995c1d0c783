"""Public names: importing each when it is first used, and the module that pickles know it by."""

import importlib
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

_Item = TypeVar("_Item", bound=Callable[..., Any])

# Two threads that import a package and one of its modules at once can fail on each other's locks.
_IMPORTING = threading.RLock()


def load_on_use(module: str, homes: dict[str, list[str]]) -> None:
    """Gives `module` the names that `homes` lists for each module, relative to its package.

    A home without names is a submodule, and is itself the attribute.
    """
    variables = vars(sys.modules[module])
    home_of = {name: home for home, names in homes.items() for name in names or [home[1:]]}

    def load(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        with _IMPORTING:
            home = importlib.import_module(home_of[name], variables["__package__"])
        variables[name] = getattr(home, name) if homes[home_of[name]] else home
        return variables[name]

    variables["__getattr__"] = load
    variables["__dir__"] = lambda: sorted({*variables, *variables.get("__all__", ())})


def public(module: str) -> Callable[[_Item], _Item]:
    """For a class or function that users import from there. Its file may then move freely."""

    def rename(item: _Item) -> _Item:
        item.__module__ = module
        return item

    return rename
