"""Finding the questions, and their sections and tools."""

import importlib
import pkgutil
from typing import Any, NamedTuple

import benches


class Question(NamedTuple):
    """`sections` and `tools` give the module of each function."""

    text: str
    sections: dict[str, str]
    tools: dict[str, str]

    def load(self, name: str) -> Any:
        return getattr(importlib.import_module((self.sections | self.tools)[name]), name)


def questions() -> dict[str, Question]:
    folders = (each.name for each in pkgutil.iter_modules(benches.__path__) if each.ispkg)
    return {name: _question(f"benches.{name}") for name in folders if name != "common"}


def _question(package: str) -> Question:
    folder = importlib.import_module(package)

    def modules(listed: str) -> dict[str, str]:
        pairs = (entry.split(".") for entry in getattr(folder, listed, ()))
        return {function: f"{package}.{module}" for module, function in pairs}

    return Question(folder.__doc__ or "", modules("SECTIONS"), modules("TOOLS"))
