"""One writer for each checkpoint or folder. The system drops the lock when its process dies."""

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

from .errors import warn

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


@contextlib.contextmanager
def locked(path: Path, *, is_folder: bool = True) -> Iterator[None]:
    import filelock

    file = path / ".lock" if is_folder else path.with_name(f".{path.name[:100]}.lock")
    # A soft lock, which is just a file, could outlast a kill.
    lock = filelock.FileLock(file, timeout=0, fallback_to_soft=False)
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(lock)
            stack.callback(_remove, file)
        except filelock.Timeout:
            raise RuntimeError(
                f"another process or thread is writing to {path}; "
                f"wait for it, or use another {'output' if is_folder else 'path'}"
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise OSError(error.errno, error.strerror, str(path)) from None
            warn(
                f"{path} cannot be locked ({error.strerror}); "
                "see to it that only one process writes there at a time",
                RuntimeWarning,
            )
        yield


def _remove(file: Path) -> None:
    """While it is held. Windows refuses that, and there filelock removes it afterwards."""
    with contextlib.suppress(OSError):
        file.unlink()
