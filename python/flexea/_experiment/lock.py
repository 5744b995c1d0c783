"""One writer per folder. The system drops the lock when its process dies."""

import errno
import sys
from pathlib import Path

# Record locks are not inherited by forked workers, which could outlive a killed parent.
# But they do not exclude their own process, so that needs this register.
_held: dict[Path, object] = {}


class FolderLock:
    def __init__(self, folder: Path) -> None:
        self._path = (folder / ".lock").resolve()
        busy = RuntimeError(
            f"another process or thread is writing to {folder}; wait for it, or use another output"
        )
        if _held.setdefault(self._path, self) is not self:
            raise busy
        try:
            self._file = self._path.open("ab")
        except BaseException:
            del _held[self._path]
            raise
        try:
            _lock(self._file.fileno())
        except OSError as error:
            self.release()
            raise (busy if error.errno in (errno.EACCES, errno.EAGAIN) else error) from None

    def release(self) -> None:
        self._file.close()
        del _held[self._path]


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
