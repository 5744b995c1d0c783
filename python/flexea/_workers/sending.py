"""Making requests for other processes, and reading their replies.

A shared object goes with the first tasks. After that only its token does, and a worker that lacks
the object says so and is sent the task again.
"""

import pickle
import uuid
from collections import Counter, OrderedDict
from typing import Any, NamedTuple

from .._base.errors import warn
from . import modules
from .base import Call, Ended
from .memory import SharedMemory
from .pickling import LARGE_BYTES, dumps, is_sent_whole
from .serving import MOST_KEPT, Reply, Request, process_identity


class Parcel(NamedTuple):
    # Held so that its id is not given to another object.
    item: Any
    token: str
    content: bytes | SharedMemory


class Sender:
    def __init__(self, *, apart: bool, shares_memory: bool) -> None:
        self._apart, self._shares_memory = apart, shares_memory
        self._parcels: OrderedDict[int, Parcel] = OrderedDict()
        self._compared: set[str] = set()

    def pack(self, call: Call) -> None:
        """Does all that can fail."""
        parcels = [self._parcel(item) for item in call.shared]
        call.packed = _pickled((call.function, call.arguments), "a task"), parcels

    def request(self, call: Call, sent: Counter[str], processes: int, workers: int) -> Request:
        """For one of `processes`, to which each token has been `sent` so often."""
        packed, parcels = call.packed
        shared = [
            (token, content if call.was_missed or sent[token] < processes else None)
            for _, token, content in parcels
        ]
        sent.update(token for token, _ in shared)
        return Request(packed, shared, workers, self._apart, process_identity())

    def read(self, call: Call, message: bytes | bytearray) -> Ended | None:
        """None if the call has to be sent again."""
        try:
            reply = Reply(*pickle.loads(message))
        except Exception as error:
            return Ended(call.ticket, error=error)
        if reply.is_lacking:
            call.was_missed = True
            return None
        try:
            self._warn(reply)
        except Warning as error:
            return call.fatal(error)
        return Ended(call.ticket, reply.value, reply.error, is_fatal=reply.is_fatal)

    def clear(self) -> None:
        self._parcels.clear()

    def _parcel(self, item: Any) -> Parcel:
        parcel = self._parcels.pop(id(item), None)
        if parcel is None:
            large: list[memoryview] = []
            content: Any = _pickled(item, item, large if self._shares_memory else None)
            if self._shares_memory and (large or len(content) >= LARGE_BYTES):
                content = SharedMemory([content, *large])
            parcel = Parcel(item, uuid.uuid4().hex, content)
        self._parcels[id(item)] = parcel
        if len(self._parcels) > MOST_KEPT:
            self._parcels.popitem(last=False)
        return parcel

    def _warn(self, reply: Reply) -> None:
        if reply.warning and reply.warning not in self._compared:
            self._compared.add(reply.warning)
            warn(reply.warning, RuntimeWarning)
        theirs = reply.imports or {}
        if new := theirs.keys() - self._compared:
            self._compared |= new
            ours = [name for name in modules.own_files() if name in new and not is_sent_whole(name)]
            if names := [each for name in ours for each in modules.differences(name, theirs[name])]:
                warn(_about(names), RuntimeWarning)


def _about(names: list[str]) -> str:
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
    return (
        f"workers import your modules anew, and do not see this process's value of {listed}. If "
        "your function needs that value, pass it as an argument, or send the whole module with "
        f"cloudpickle.register_pickle_by_value({names[0].rpartition('.')[0]})"
    )


def _pickled(item: Any, name: Any, large: list[memoryview] | None = None) -> bytes:
    try:
        return dumps(item, large)
    except Exception as error:
        raise TypeError(
            f"{name} cannot be sent to another process ({error}); "
            "make it picklable, or use workers=1 and no executor"
        ) from error
