"""One writer per folder. The system drops the lock when its process dies."""

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

from .._base.errors import warn

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    import filelock

    # A soft lock, which is just a file, could outlast a kill.
    lock = filelock.FileLock(folder / ".lock", timeout=0, fallback_to_soft=False)
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(lock)
        except filelock.Timeout:
            raise RuntimeError(
                f"another process or thread is writing to {folder}; "
                "wait for it, or use another output"
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            warn(
                f"{folder} cannot be locked ({error.strerror}); "
                "see to it that only one experiment writes there at a time",
                RuntimeWarning,
            )
        yield
