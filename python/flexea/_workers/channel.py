"""One end of the socket between a worker and its parent. Its closing tells either to stop."""

import contextlib
import os
import socket
import struct
import sys
import weakref
from collections.abc import Sequence

# Each message starts with its length.
HEADER = struct.Struct("<Q")
_CHUNK_BYTES = 1 << 16
_MOST_DESCRIPTORS = 32
_channels: weakref.WeakSet["Channel"] = weakref.WeakSet()


class Channel:
    def __init__(self, end: socket.socket, *, blocks: bool) -> None:
        end.setblocking(blocks)
        self.socket = end
        # False in a fork.
        self.is_ours = True
        # The open files that have come with messages, for the receiver to take.
        self.descriptors: list[int] = []
        self._unsent, self._received = memoryview(b""), bytearray()
        _channels.add(self)

    def send(self, message: bytes, descriptors: Sequence[int] = ()) -> bool:
        """Like `flush`."""
        self._unsent, self._attached = memoryview(HEADER.pack(len(message)) + message), descriptors
        return self.flush()

    def flush(self) -> bool:
        """Sends what fits, and returns whether that was all. A failure shows in `receive`."""
        try:
            while self._unsent:
                if sys.platform != "win32" and self._attached:
                    count = socket.send_fds(self.socket, [self._unsent], self._attached)
                else:
                    count = self.socket.send(self._unsent)
                self._unsent, self._attached = self._unsent[count:], ()
        except BlockingIOError:
            return False
        except OSError:
            self.hang_up()
        return True

    def receive(self) -> bytearray | None:
        """The next message if it is complete. EOFError means that it never will be."""
        while missing := min(self._length() - len(self._received), _CHUNK_BYTES):
            try:
                if sys.platform == "win32":
                    chunk = self.socket.recv(missing)
                else:
                    chunk, descriptors, _, _ = socket.recv_fds(
                        self.socket, missing, _MOST_DESCRIPTORS
                    )
                    self.descriptors += descriptors
            except BlockingIOError:
                return None
            except OSError:
                chunk = b""
            if not chunk:
                raise EOFError
            self._received += chunk
        message, self._received = self._received[HEADER.size :], bytearray()
        return message

    def hang_up(self) -> None:
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def _length(self) -> int:
        has_header = len(self._received) >= HEADER.size
        return HEADER.size + (HEADER.unpack_from(self._received)[0] if has_header else 0)


def _disown() -> None:
    """A fork that held a socket open would hide a death from the other end."""
    for channel in _channels:
        channel.is_ours = False
        channel.socket.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)
