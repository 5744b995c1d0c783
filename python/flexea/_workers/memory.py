"""Memory that processes on one machine share. It has no path, so even a kill leaves nothing."""

import contextlib
import itertools
import mmap
import os
import sys
import tempfile
import uuid
import weakref
from collections.abc import Sequence
from typing import IO

_ALIGNMENT = 64


class SharedMemory:
    """Windows finds it by its tag. On Unix, its descriptor has to travel with a pickled copy."""

    def __init__(self, parts: Sequence[bytes | memoryview]) -> None:
        sizes = (-(-len(part) // _ALIGNMENT) * _ALIGNMENT for part in parts)
        *starts, self._size = itertools.accumulate(sizes, initial=0)
        self._spans = [slice(at, at + len(part)) for at, part in zip(starts, parts, strict=True)]
        self._tag = f"flexea-{uuid.uuid4().hex}"
        self.descriptors: list[int] = []
        if sys.platform == "win32":
            file = mmap.mmap(-1, self._size, self._tag)
        else:
            self.descriptors.append((file := _nameless_file()).fileno())
        weakref.finalize(self, file.close)
        for start, part in zip(starts, parts, strict=True):
            file.seek(start)
            file.write(part)
        file.flush()

    def map(self, descriptors: list[int], *, private: bool) -> list[memoryview]:
        """Uses up a descriptor. If `private`, a page that is written to is copied first."""
        access = mmap.ACCESS_COPY if private else mmap.ACCESS_WRITE
        if sys.platform == "win32":
            whole = mmap.mmap(-1, self._size, self._tag, access)
        else:
            with os.fdopen(descriptors.pop(0), "rb") as file:
                whole = mmap.mmap(file.fileno(), 0, access=access)
        return [memoryview(whole)[span] for span in self._spans]


def _nameless_file() -> IO[bytes]:
    with contextlib.suppress(AttributeError, OSError):
        return os.fdopen(os.memfd_create("flexea"), "r+b")
    return tempfile.TemporaryFile()
