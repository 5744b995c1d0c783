"""Compiled functions: recognising them, checking their signatures, and making them with Numba."""

import contextlib
import ctypes
import inspect
import re
import sys
import threading
import weakref
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import checks
from .._base.names import public

# A Numba cfunc, a ctypes function pointer or a scipy.LowLevelCallable.
CompiledFunction: TypeAlias = Any
Role = Literal["fitness", "delta"]

_SIGNATURES = {
    "fitness": "double (int8_t *, int64_t, void *)",
    "delta": "double (int8_t *, int64_t, int32_t *, int64_t, void *)",
}
_LONG = f"int{8 * ctypes.sizeof(ctypes.c_long)}_t"
# The names under which ctypes, cffi and Cython present the same types.
_SYNONYMS = [
    (r"\bconst\b", ""),
    (r"\b(?:(?:un)?signed char|char|u?byte|(?:npy_)?u?int8(?:_t)?)\b", "int8_t"),
    (r"\b(?:long long|longlong|npy_int64)\b", "int64_t"),
    (r"\blong\b", _LONG),
    (r"\b(?:int|npy_int32)\b", "int32_t"),
    (r"\s+", ""),
]
_POINTER = vars(ctypes)["_CFuncPtr"]
_TAKES_GIL = vars(ctypes)["_FUNCFLAG_PYTHONAPI"]

# Parallel Numba code uses every core, and its workqueue layer aborts if two threads enter.
_parallel_turn = threading.RLock()
_parallel: weakref.WeakKeyDictionary[Any, bool] = weakref.WeakKeyDictionary()


class _Native(NamedTuple):
    signature: str
    address: int
    user_data: int
    # The Numba cfunc, ctypes pointer or capsule that the address came from.
    origin: Any


class NumbaFunction:
    """A function of arrays that Numba compiles to the native signature when first needed."""

    def __init__(self, function: Callable[..., Any], role: Role) -> None:
        if not callable(function):
            raise TypeError(f"the function to compile must be callable, not {function!r}")
        self._function, self._role = function, role
        self.__name__ = getattr(function, "__name__", role)

    def __call__(self, *arrays: Any) -> Any:
        return self._function(*arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        return compiled if self._role == "fitness" else compiled_delta, (self._function,)

    @cached_property
    def _cfunc(self) -> Any:
        numba = checks.optional_module("numba", "numba")
        types, carray, nan = numba.types, numba.carray, float("nan")
        jitted = self._function
        if not numba.extending.is_jitted(jitted):
            jitted = numba.njit(jitted)
        items = [types.int8] if self._role == "fitness" else [types.int8, types.int32]
        # Read-only arrays turn a write into a compilation error.
        guard = numba.njit(types.float64(*(types.Array(t, 1, "C", readonly=True) for t in items)))
        guarded = guard(
            (lambda x: jitted(x)) if self._role == "fitness" else lambda x, f: jitted(x, f)
        )

        # An exception cannot cross into Rust, and Numba would return 0 in its place.
        def fitness(x: Any, n: int, _data: Any) -> Any:
            try:
                return guarded(carray(x, n))
            except Exception:
                return nan

        def delta(x: Any, n: int, flips: Any, count: int, _data: Any) -> Any:
            try:
                return guarded(carray(x, n), carray(flips, count))
            except Exception:
                return nan

        arguments = [part for item in items for part in (types.CPointer(item), types.int64)]
        signature = types.float64(*arguments, types.voidptr)
        return numba.cfunc(signature)(fitness if self._role == "fitness" else delta)


@public("flexea")
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Lets Rust call an `@njit` function of an int8 array directly, without the GIL.

    The value passes as a double, and an exception inside the function as NaN.
    """
    return NumbaFunction(function, "fitness")


@public("flexea")
def compiled_delta(function: Callable[..., Any]) -> Callable[..., Any]:
    """Like `compiled`, for a delta: a function of the int8 string and the int32 positions."""
    return NumbaFunction(function, "delta")


def is_compiled(function: object) -> bool:
    return _native(function) is not None


def is_thread_safe(function: object) -> bool:
    """Whether it is machine code, which threads can share, rather than a way into Python."""
    native = _native(function) if callable(function) or isinstance(function, tuple) else None
    return native is not None and not _needs_gil(native.origin) and not _is_callback(native.origin)


def for_core(role: Role, function: object) -> Callable[..., Any] | tuple[int, int]:
    """A Python function as it is, or a compiled one's address and user data."""
    native = _native(function)
    if native is None:
        if not callable(function):
            raise TypeError(f"{role} must be a function, not {checks.brief(function)}")
        return function
    signature, address, user_data, origin = native
    if _canonical(signature) != _canonical(_SIGNATURES[role]):
        raise TypeError(
            f"a compiled {role} must have the signature '{_SIGNATURES[role]}', not '{signature}'"
        )
    if not address:
        raise ValueError(f"{role} is a null function pointer")
    if not isinstance(function, NumbaFunction) and not isinstance(sys.unraisablehook, _Hook):
        sys.unraisablehook = _Hook(sys.unraisablehook)
    if _needs_gil(origin):
        return _through_ctypes(role, native, contextlib.nullcontext())
    if _may_be_parallel(origin):
        return _through_ctypes(role, native, _parallel_turn)
    return address, user_data


class _Hook:
    """Gives the core an exception that a compiled function reports but cannot raise."""

    def __init__(self, previous: Callable[[Any], Any]) -> None:
        self._previous = previous

    def __call__(self, report: Any) -> None:
        # A finaliser may fail at any moment, through no fault of the function.
        code = report.exc_traceback and report.exc_traceback.tb_frame.f_code
        is_final = code and (code.co_name == "__del__" or code.co_flags & inspect.CO_GENERATOR)
        caller = sys._getframe().f_back
        is_ours = caller and str(caller.f_globals.get("__name__")).startswith("flexea.")
        if is_ours and not is_final and report.exc_value is not None:
            _core.claim_error(report.exc_value)
        else:
            self._previous(report)


def _through_ctypes(
    role: Role, native: _Native, turn: contextlib.AbstractContextManager[Any]
) -> Callable[..., Any]:
    """A Python function for code that the core must not call freely."""
    arrays = [ctypes.c_void_p, ctypes.c_int64] * (1 if role == "fitness" else 2)
    # This holds the GIL, and raises an exception that the code has left pending.
    pointer = ctypes.PYFUNCTYPE(ctypes.c_double, *arrays, ctypes.c_void_p)(native.address)

    def call(x: Any, *flips: Any) -> Any:
        copies = [x.astype(np.int8), *(positions.astype(np.int32) for positions in flips)]
        arguments = [part for array in copies for part in (array.ctypes.data, len(array))]
        with turn:
            return _core.call_watched(pointer, (*arguments, native.user_data))

    return call


def _needs_gil(origin: Any) -> bool:
    return bool(getattr(origin, "_flags_", 0) & _TAKES_GIL)


def _is_callback(origin: Any) -> bool:
    """Whether ctypes or cffi made it from a Python function."""
    held = getattr(origin, "_objects", None) or {}
    is_thunk = any(type(item).__name__ == "CThunkObject" for item in held.values())
    return is_thunk or (type(origin).__module__ == "_cffi_backend" and " calling " in repr(origin))


def _may_be_parallel(origin: Any) -> bool:
    try:
        layer = sys.modules["numba"].threading_layer()
    except (KeyError, ValueError):
        return False  # Nothing parallel has been compiled.
    if _is_cfunc(origin):
        return _is_parallel(origin)
    # A bare pointer may be a cfunc's, unlike a function that a library exports by name.
    is_bare = isinstance(origin, _POINTER) and not hasattr(origin, "__name__")
    return layer == "workqueue" and is_bare and not _is_callback(origin)


def _is_parallel(cfunc: Any) -> bool:
    if cfunc not in _parallel:
        # Code from Numba's cache cannot be inspected.
        _parallel[cfunc] = bool(cfunc.cache_hits) or "numba_parallel_for" in cfunc.inspect_llvm()
    return _parallel[cfunc]


def _is_cfunc(function: Any) -> bool:
    return str(type(function).__module__).startswith("numba") and hasattr(function, "address")


def _native(function: Any) -> _Native | None:
    origin = function._cfunc if isinstance(function, NumbaFunction) else function
    pointer = origin.ctypes if _is_cfunc(origin) else origin
    if isinstance(pointer, _POINTER):
        arguments = ", ".join(map(_c_name, pointer.argtypes or ()))
        address = ctypes.cast(pointer, ctypes.c_void_p).value or 0
        return _Native(f"{_c_name(pointer.restype)} ({arguments})", address, 0, origin)
    if "scipy" in sys.modules and isinstance(function, sys.modules["scipy"].LowLevelCallable):
        capsule = tuple.__getitem__(function, 0)
        address = _capsule_call("PyCapsule_GetPointer", capsule, function.signature.encode())
        user_data = _capsule_call("PyCapsule_GetContext", capsule)
        return _Native(function.signature, address, user_data, function.function)
    return None


def _capsule_call(name: str, capsule: object, *strings: bytes) -> int:
    prototype = ctypes.PYFUNCTYPE(
        ctypes.c_void_p, ctypes.py_object, *[ctypes.c_char_p] * len(strings)
    )
    return prototype((name, ctypes.pythonapi))(capsule, *strings) or 0


def _c_name(ctype: Any) -> str:
    name = "void" if ctype is None else getattr(ctype, "__name__", repr(ctype))
    if name.startswith("LP_"):
        return f"{_c_name(ctype._type_)} *"
    return re.sub(r"_p$", " *", name.removeprefix("c_"))


def _canonical(signature: str) -> str:
    for pattern, replacement in _SYNONYMS:
        signature = re.sub(pattern, replacement, signature)
    return signature
