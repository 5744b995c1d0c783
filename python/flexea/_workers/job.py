"""On Windows, a job holds a worker and all that it starts. It ends with us, however we end."""

import ctypes
import struct
import subprocess
import sys

assert sys.platform == "win32"

_EXTENDED_LIMITS, _KILL_ON_CLOSE, _MAY_BREAK_AWAY = 9, 0x2000, 0x800
_LIMITS = struct.pack("2qI2NIN2I6Q4N", 0, 0, _KILL_ON_CLOSE | _MAY_BREAK_AWAY, *[0] * 16)
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)


class Job:
    def __init__(self, worker: subprocess.Popen[bytes]) -> None:
        """The worker is suspended until now, so that nothing that it starts escapes."""
        self._job = subprocess.Handle(_kernel.CreateJobObjectW(None, None))
        _kernel.SetInformationJobObject(self._job, _EXTENDED_LIMITS, _LIMITS, len(_LIMITS))
        if not _kernel.AssignProcessToJobObject(self._job, vars(worker)["_handle"]):
            worker.kill()
            raise ctypes.WinError(ctypes.get_last_error())
        ctypes.WinDLL("ntdll").NtResumeProcess(vars(worker)["_handle"])

    def end(self, *, kill: bool) -> None:
        """There is no gentler way. A worker unwinds its call when its channel closes."""
        if kill:
            _kernel.TerminateJobObject(self._job, 1)
