"""Writing a file so that a crash leaves either the old one or the new one."""

import contextlib
import errno
import glob
import os
import stat
import sys
import time
from pathlib import Path

# On Windows, a reader or a virus scanner holds up a rename for a moment.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)


class FileInUse(PermissionError):
    """Another program holds the file open, so that it cannot be replaced now."""


def replace_file(path: Path, content: bytes) -> None:
    """Keeps the file's mode and, if allowed, its owner. A pipe or a device is written in place."""
    try:
        if (stream := _standard_stream(path)) is not None:
            sys.stdout.flush()
            with open(stream, "wb", closefd=False) as file:
                file.write(content)
        elif is_special(path):
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None


def remove_partials(path: Path) -> None:
    """Those that a kill has left while `path` was written. Only for whoever holds its lock."""
    path = path.resolve()
    for partial in path.parent.glob(f".{glob.escape(path.name[:100])}.{'[0-9a-f]' * 8}.partial"):
        with contextlib.suppress(OSError):
            partial.unlink()


def is_special(path: Path) -> bool:
    """Whether it exists, and is more than a name for some bytes."""
    return path.exists() and (not path.is_file() or _standard_stream(path) is not None)


def _standard_stream(path: Path) -> int | None:
    """Redirected, /dev/stdout is a regular file, and replacing it would lose what is printed."""
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            found = path.stat()
            if found.st_ino and os.path.samestat(found, os.fstat(descriptor)):
                return descriptor
    return None


def _replace(path: Path, content: bytes) -> None:
    old = path.stat() if path.exists() else None
    partial = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")
    mode = 0o600 if old else 0o666
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if old:
                _inherit(partial, old)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(partial, path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    sync_folder(path.parent)


def _inherit(path: Path, old: os.stat_result) -> None:
    """Some file systems have neither owners nor modes, and only root can give a file away."""
    if hasattr(os, "chown"):
        for user, group in [(-1, old.st_gid), (old.st_uid, -1)]:
            with contextlib.suppress(OSError):
                os.chown(path, user, group)
    with contextlib.suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def _rename(partial: Path, path: Path) -> None:
    for pause in (*_PAUSES, None):
        try:
            partial.replace(path)
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            if pause is None:
                raise FileInUse(error.errno, error.strerror) from None
            time.sleep(pause)


def sync_folder(folder: Path) -> None:
    """Makes new names in it durable, where the system can."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
