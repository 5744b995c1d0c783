"""What runs in another process. Requests and replies are bytes, so no pool chokes on them."""

import contextlib
import os
import pickle
import sys
import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._base.errors import add_note
from ..problems._function import Problem
from . import generators, modules
from .copies import Copies, call_with
from .cores import share_of_cores
from .pickling import PortableError, dumps_reply

# A user's workers outlive our work, so a new shared object displaces old ones.
MOST_KEPT = 32
_KEPT_SECONDS = 60
_INTERPRETER = uuid.uuid4().hex
_DREW_ONCE = (
    "the function used a random generator only in its first call on a worker. Each worker has a "
    "stream of its own, so if that call made data, the workers now hold different data; make it "
    "before the run, or from a seed"
)


class Request(NamedTuple):
    # The pickled function and arguments.
    call: bytes
    # Each shared object's token, with its pickle or its memory unless the worker should have it.
    shared: list[tuple[str, Any]]
    workers: int
    # Whether threads must not use the same shared object at once.
    apart: bool
    sender: tuple[str, int]


class Reply(NamedTuple):
    value: Any = None
    error: Any = None
    is_fatal: bool = False
    # Whether a shared object has to be sent first.
    is_lacking: bool = False
    # The user's modules, if the sender may not have heard of them all.
    imports: dict[str, modules.Summary] | None = None
    warning: str | None = None


@dataclass
class _Kept:
    copies: Copies
    used_at: float = 0.0
    # For each of its first three tasks, whether a copy of a generator was used.
    draws: tuple[bool, ...] = ()


_kept: OrderedDict[str, _Kept] = OrderedDict()
_kept_lock = threading.Lock()
_turn = threading.RLock()


def process_identity() -> tuple[str, int]:
    return _INTERPRETER, os.getpid()


def serve(message: bytes) -> bytes:
    """An executor's task."""
    request: Request = pickle.loads(message)

    def call(*arguments: Any) -> Any:
        with share_of_cores(request.workers):
            return call_with(*arguments)

    return answer(request, call)


def answer(request: Request, call: Callable[..., Any]) -> bytes:
    """The pickled `Reply`. Once all is loaded, `call` stands in for `call_with`."""
    is_loaded, imports, module_count = False, None, len(sys.modules)
    is_elsewhere = request.sender != process_identity()
    try:
        kept = _unpack(request)
        if kept is None:
            return pickle.dumps(tuple(Reply(is_lacking=True)))
        function, arguments = _load(request.call)
        if is_elsewhere and any(content for _, content in request.shared):
            imports, module_count = modules.note_imports(), len(sys.modules)
        is_loaded, uses = True, generators.uses
        value = call(function, [each.copies for each in kept], arguments)
        if is_elsewhere and len(sys.modules) != module_count:
            imports = modules.note_imports()
        drew_once = bool(kept) and _drew_once(kept[0], generators.uses != uses)
        reply = Reply(value, imports=imports, warning=_DREW_ONCE if drew_once else None)
        return dumps_reply(tuple(reply))
    except BaseException as error:
        return dumps_reply(tuple(Reply(None, PortableError(error), not is_loaded, imports=imports)))
    finally:
        with contextlib.suppress(Exception):
            sys.stdout.flush()


def forget() -> None:
    _kept.clear()


def _drew_once(kept: _Kept, drew: bool) -> bool:
    if len(kept.draws) == 3:
        return False
    kept.draws += (drew,)
    return kept.draws == (True, False, False)


def _unpack(request: Request) -> list[_Kept] | None:
    with _kept_lock:
        if any(content is None and token not in _kept for token, content in request.shared):
            return None
        now = time.monotonic()
        for token, content in request.shared:
            if content is not None and token not in _kept:
                turn = _turn if request.apart and _has_other_threads() else None
                _kept[token] = _Kept(Copies(_load(content), turn))
            _kept.move_to_end(token)
            _kept[token].used_at = now
        if any(content for _, content in request.shared):
            for token, each in list(_kept.items()):
                if len(_kept) > MOST_KEPT or each.used_at < now - _KEPT_SECONDS:
                    del _kept[token]
        return [_kept[token] for token, _ in request.shared]


def _load(content: bytes | list[memoryview]) -> Any:
    pickled, *large = [content] if isinstance(content, bytes) else content
    try:
        item = pickle.loads(pickled, buffers=large)
    except Exception as error:
        add_note(
            error,
            "A worker could not unpickle the function or its data. Make their modules importable "
            "there, or use workers=1 and no executor.",
        )
        raise
    if isinstance(item, Problem):
        item._source()  # Numba compiles now, rather than within a call's timeout.
    return item


def _has_other_threads() -> bool:
    if threading.current_thread() is threading.main_thread():
        return False
    try:
        return bool(sys.modules["distributed"].get_worker().state.nthreads > 1)
    except (KeyError, ValueError, AttributeError):
        return True
