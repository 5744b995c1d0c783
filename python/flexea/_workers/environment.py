"""What one of our processes takes over from its parent at the start of each run."""

import contextlib
import importlib.util
import os
import pickle
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any, NamedTuple

from . import modules
from .cores import environment_for
from .memory import SharedMemory

# In a worker, the environment that it was started with.
_FIRST_ENVIRONMENT = dict(os.environ)


class Setup(NamedTuple):
    directory: str | None
    environment: dict[str, str]
    path: list[str]
    argv: list[str]
    # Where the parent found the user's modules, to which its path may no longer lead.
    files: dict[str, str]
    clocks: SharedMemory
    # A pickled function and its arguments.
    initializer: bytes | None

    @classmethod
    def here(cls, workers: int, clocks: SharedMemory, initializer: bytes | None) -> "Setup":
        directory = None
        with contextlib.suppress(OSError):
            directory = str(Path.cwd())
        environment, files = os.environ | environment_for(workers), modules.own_files()
        return cls(directory, environment, search_path(), sys.argv, files, clocks, initializer)

    def apply(self, earlier: "Setup | None") -> None:
        # Only the parent's changes count, since an import here may have set variables too.
        before = earlier.environment if earlier else _FIRST_ENVIRONMENT
        for name in before.keys() - self.environment.keys():
            os.environ.pop(name, None)
        os.environ.update(self.environment.items() - before.items())
        if self.directory is not None:
            os.chdir(self.directory)
        sys.path[:], sys.argv[:] = self.path, self.argv
        sys.meta_path[:] = [self, *(each for each in sys.meta_path if each is not earlier)]
        importlib.invalidate_caches()
        if self.initializer is not None:
            function, arguments = pickle.loads(self.initializer)
            function(*arguments)

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        """This makes it a finder for `sys.meta_path`."""
        file = self.files.get(name)
        return None if file is None else importlib.util.spec_from_file_location(name, file)


def search_path() -> list[str]:
    """`sys.path`, in a form that means the same in any directory."""
    folders = []
    for folder in sys.path:
        with contextlib.suppress(OSError, TypeError):
            # An entry that names nothing may be the key of an import hook.
            folders.append(str(Path(folder).absolute()) if Path(folder).exists() else folder)
    return [*folders, str(Path(__file__).parents[2])]
