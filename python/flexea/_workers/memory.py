"""Memory that processes on one machine share."""

import contextlib
import itertools
import mmap
import os
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_ALIGNMENT = 64


class Address(NamedTuple):
    path: str
    # The start and the length of each part.
    spans: list[tuple[int, int]]

    def map(self, *, private: bool) -> list[memoryview]:
        """If `private`, a page is copied when it is written to, and nobody else sees that."""
        access = mmap.ACCESS_COPY if private else mmap.ACCESS_WRITE
        with Path(self.path).open("r+b") as file:
            whole = memoryview(mmap.mmap(file.fileno(), 0, access=access))
        return [whole[start : start + length] for start, length in self.spans]


class SharedFile:
    """Lasts as long as this object. On Linux it has no name, so even a kill leaves nothing."""

    def __init__(self, parts: Sequence[bytes | memoryview]) -> None:
        descriptor, path, is_named = _create()
        weakref.finalize(self, _remove, descriptor, path if is_named else None, os.getpid())
        sizes = (-(-len(part) // _ALIGNMENT) * _ALIGNMENT for part in parts)
        starts = list(itertools.accumulate(sizes, initial=0))[:-1]
        with open(descriptor, "wb", closefd=False) as file:
            for start, part in zip(starts, parts, strict=True):
                file.seek(start)
                file.write(part)
        self.address = Address(path, list(zip(starts, map(len, parts), strict=True)))


def _create() -> tuple[int, str, bool]:
    with contextlib.suppress(AttributeError, OSError):
        folder = Path("/proc/self/fd").resolve(strict=True)
        descriptor = os.memfd_create("flexea")
        return descriptor, f"{folder}/{descriptor}", False
    return *tempfile.mkstemp(prefix="flexea-"), True


def _remove(descriptor: int, path: str | None, owner: int) -> None:
    os.close(descriptor)
    if path is not None and owner == os.getpid():
        with contextlib.suppress(OSError):
            Path(path).unlink()
