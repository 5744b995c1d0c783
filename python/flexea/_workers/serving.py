"""What runs in another process. Requests and replies are bytes, so no pool chokes on them."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple

from .._base.errors import add_note
from .copies import Copies, call_with
from .cores import share_of_cores

# A user's workers outlive our work, so a new shared object displaces old ones.
_MOST_KEPT = 32
_KEPT_SECONDS = 60
_WATCH_SECONDS = 0.5

# By token, with the time of their last use.
_kept: OrderedDict[str, tuple[Copies, float]] = OrderedDict()
_kept_lock = threading.Lock()
_turn = threading.RLock()


class Request(NamedTuple):
    # The pickled function and arguments.
    call: bytes
    # Each shared object's token, with its pickle unless the worker should have it.
    shared: list[tuple[str, bytes | None]]
    workers: int
    # Whether threads must not use the same shared object at once.
    apart: bool


def serve(message: bytes) -> bytes | None:
    """The pickled value and error of a `Request`, or None if a shared object is lacking."""
    import cloudpickle

    try:
        request: Request = pickle.loads(message)
        copies = _unpack(request)
        if copies is None:
            return None
        function, arguments = pickle.loads(request.call)
        with share_of_cores(request.workers):
            value = call_with(function, copies, arguments)
        return bytes(cloudpickle.dumps((value, None)))
    except BaseException as error:
        return bytes(cloudpickle.dumps((None, portable(error))))
    finally:
        # The process may be killed when the work is done.
        with contextlib.suppress(Exception):
            sys.stdout.flush()


def portable(error: BaseException) -> BaseException:
    """The error with its traceback as a note, or a stand-in if it would not survive pickling."""
    import cloudpickle

    text = "".join(traceback.format_exception(error))
    vars(error).pop("flexea_result", None)
    try:
        pickle.loads(cloudpickle.dumps(error))
    except Exception:
        return RuntimeError(f"a call failed in a worker:\n{text}")
    add_note(error, f"In the worker:\n{text}")
    return error


def _unpack(request: Request) -> list[Copies] | None:
    with _kept_lock:
        if any(content is None and token not in _kept for token, content in request.shared):
            return None
        copies, now = [], time.monotonic()
        for token, content in request.shared:
            copies.append(_kept.pop(token)[0] if token in _kept else _load(content, request.apart))
            _kept[token] = copies[-1], now
        if any(content for _, content in request.shared):
            for token, (_, used_at) in list(_kept.items()):
                if len(_kept) > _MOST_KEPT or used_at < now - _KEPT_SECONDS:
                    del _kept[token]
        return copies


def _load(content: bytes | None, apart: bool) -> Copies:
    try:
        item = pickle.loads(content or b"")
    except Exception as error:
        add_note(
            error,
            "A worker could not unpickle the function or its data. Make their modules importable "
            "there, or use workers=1 and no executor.",
        )
        raise
    return Copies(item, _turn if apart and _has_other_threads() else None)


def _has_other_threads() -> bool:
    if threading.current_thread() is threading.main_thread():
        return False
    try:
        return bool(sys.modules["distributed"].get_worker().state.nthreads > 1)
    except (KeyError, ValueError, AttributeError):
        return True


def prepare_process(
    parent: int, initializer: Callable[..., Any] | None, arguments: tuple[Any, ...]
) -> None:
    # Ctrl-C reaches the whole process group, but stopping is the parent's job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    if initializer:
        initializer(*arguments)


def _leave_with(parent: int) -> None:
    process = multiprocessing.parent_process()
    if process is not None and process.sentinel is not None:
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)
