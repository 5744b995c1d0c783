from collections.abc import Callable, Sequence
from typing import Any, Final, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Algorithm",
    "Calls",
    "Decoder",
    "Engine",
    "Fitness",
    "Instance",
    "Layout",
    "Outcomes",
    "Pool",
    "Rows",
    "call_watched",
    "claim_error",
    "frequencies",
    "join_integers",
    "normalise",
    "number_vertices",
    "scan_clauses",
    "scan_floats",
    "scan_rows",
    "simulate",
    "totals",
    "unpaired_arcs",
]

_Vector: TypeAlias = NDArray[np.float64]
_Function: TypeAlias = Callable[..., Any] | tuple[int, int]
# The budget, the patience, the optimum and the target.
_Ends: TypeAlias = tuple[int, int, Any, Any]
# A value, the seconds that it took, and the cause if it is a failure.
_Reply: TypeAlias = tuple[Any, float | None, str | None]
_Texts: TypeAlias = list[str | None]
_Words: TypeAlias = NDArray[np.int64]
_Numbers: TypeAlias = tuple[_Words, int, NDArray[np.bool_]]

VERSION: Final[str]

@final
class Algorithm:
    @staticmethod
    def named(name: str) -> Algorithm: ...
    @staticmethod
    def flex(
        n: int,
        beta: float,
        ln_r: float,
        lower_bounds: _Vector | None,
        count_bounds: _Vector | None,
        reset_once: bool,
    ) -> Algorithm: ...
    @staticmethod
    def rls(rates: Sequence[int]) -> Algorithm: ...
    @staticmethod
    def one_plus_one(n: int, probability: float) -> Algorithm: ...
    @staticmethod
    def fast(n: int, beta: float) -> Algorithm: ...
    @staticmethod
    def sd_rls(n: int, ln_r: float, memory: bool) -> Algorithm: ...
    @staticmethod
    def sd_fea(n: int, beta: float, gamma: float, ln_r: float) -> Algorithm: ...

@final
class Instance:
    @staticmethod
    def unitation(n: int, shape: str, numbers: Sequence[Any]) -> Instance: ...
    @staticmethod
    def leading_ones(n: int) -> Instance: ...
    @staticmethod
    def mst(vertices: int, ends: NDArray[np.uint32], weights: _Words) -> Instance: ...
    @staticmethod
    def max_cut(vertices: int, ends: NDArray[np.uint32], weights: _Words) -> Instance: ...
    @staticmethod
    def max_sat(variables: int, clauses: NDArray[np.int32], weights: _Words) -> Instance: ...
    def evaluate(self, x: bytes) -> int: ...
    def optimum(self) -> int | None: ...

def scan_rows(
    content: bytes, start: int, width: int, delimiter: int | None, mark: int, is_dimacs: bool
) -> tuple[list[_Numbers], int] | None: ...
def scan_clauses(
    content: bytes, start: int, is_weighted: bool
) -> tuple[NDArray[np.int32], NDArray[np.int64], int] | None: ...
def scan_floats(floats: _Vector) -> _Numbers | None: ...
def number_vertices(
    us: NDArray[np.int64], vs: NDArray[np.int64]
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
def unpaired_arcs(
    vertices: int, ends: NDArray[np.uint32], weights: _Words
) -> NDArray[np.bool_]: ...
def totals(words: _Words) -> tuple[int, int, int]: ...
def join_integers(words: _Words) -> bytes: ...

@final
class Fitness:
    def __new__(
        cls,
        n: int,
        minimise: bool,
        noisy: bool,
        full: _Function | None,
        delta: tuple[_Function, bool] | None,
        rule: Callable[[Any], Any] | None,
        argument: tuple[np.dtype[Any], int, Decoder | None],
    ) -> Fitness: ...
    def evaluate(self, x: bytes) -> Any: ...

@final
class Layout:
    def __new__(cls, kinds: str, conditions: str | None = None) -> Layout: ...
    def settings(self, x: bytes) -> list[int | list[int] | None]: ...
    def string(self, settings: Sequence[int | list[int] | None]) -> bytes: ...

@final
class Decoder:
    def __new__(
        cls,
        layout: Layout,
        parts: Sequence[object],
        varying: Sequence[int],
        conditional: Sequence[tuple[int, Sequence[tuple[int, Sequence[int]]]]],
        first_values: dict[Any, Any] | list[Any],
    ) -> Decoder: ...
    def decode(self, x: bytes) -> Any: ...

@final
class Rows:
    def read(self, decode: Callable[[Any], Any]) -> list[tuple[float, Any, int]]: ...

@final
class Calls:
    @property
    def count(self) -> int: ...
    @property
    def earlier(self) -> int: ...
    def read(
        self, rows: Sequence[int] | None = None
    ) -> tuple[list[bytes], list[Any], list[float | None], _Texts, _Texts]: ...

@type_check_only
class _Report(TypedDict):
    x: bytes
    fitness: Any
    rows: Rows
    found_at: float
    waited: float
    archive: list[int]
    trace: list[tuple[float, list[int]]] | None
    calls: Calls | None
    stop: str | None
    knows_all: bool | None
    has_scores: bool
    seconds: float

@final
class Engine:
    def __new__(
        cls,
        problem: object,
        algorithm: Algorithm,
        layout: Layout,
        seed: int,
        x0: bytes | None,
        state: str | None,
    ) -> Engine: ...
    def save(self, problem: object, skipped: int) -> str: ...
    def keep_trace(self) -> None: ...
    def keep_calls(self, most: int | None) -> None: ...
    def begin(self, is_told: bool, seconds: float) -> tuple[bytes, float, int] | None: ...
    def pending(self) -> list[bytes]: ...
    def take_failed(self) -> bytes | None: ...
    def set_cache(self, wanted: bool | None, is_slow: bool) -> None: ...
    def mark(self, stop: str | None, seconds: float) -> None: ...
    def advance(
        self,
        ends: _Ends,
        seconds: float,
        pause_on_improvement: bool,
        evaluate: bool,
        times_each_call: bool,
    ) -> str: ...
    def confirm(self) -> None: ...
    def requests(self, ends: _Ends, batch: int, seconds: float) -> list[tuple[int, bytes]]: ...
    def answer(self, replies: Sequence[tuple[int, _Reply]]) -> None: ...
    def tell_calls(
        self, replies: Sequence[tuple[bytes, _Reply]], is_told: bool
    ) -> list[tuple[bytes, Any, Any, bool]]: ...
    def forget(self, whole: Sequence[bytes], failed: Sequence[bytes]) -> None: ...
    def skip(self, strings: Sequence[bytes]) -> None: ...
    def skipped(self) -> list[bytes]: ...
    def held_calls(self) -> Calls | None: ...
    def latest_failures(self, most: int) -> list[bytes]: ...
    def ask(self) -> NDArray[Any] | None: ...
    def ask_rows(self, count: int) -> list[bytes]: ...
    def tell(self, told: object, rows: Callable[[Any, int], list[Any]]) -> None: ...
    def report(self, whole: bool) -> _Report: ...
    def flex_state(self) -> tuple[_Vector, NDArray[np.int64], int] | None: ...
    @property
    def found_at(self) -> int: ...
    @property
    def calls(self) -> tuple[int, bool] | None: ...
    @property
    def progress(self) -> tuple[int, int, bool]: ...
    @property
    def has_begun(self) -> bool: ...
    @property
    def has_dropped_extras(self) -> bool: ...

@final
class Outcomes:
    def __len__(self) -> int: ...
    def get(self, index: int) -> _Report: ...

@final
class Pool:
    def __new__(cls, workers: int, batch_seconds: float) -> Pool: ...
    def submit(
        self,
        ticket: int,
        instance: Instance,
        algorithm: Algorithm,
        seeds: Sequence[int],
        limits: tuple[float, int | None, float, int],
        simulate: bool,
    ) -> None: ...
    def collect(self, seconds: float) -> list[tuple[int, Outcomes | None]]: ...
    def cancel(self) -> None: ...

def call_watched(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any: ...
def claim_error(error: BaseException) -> None: ...
def frequencies(lower_bounds: _Vector, archive: Sequence[int]) -> _Vector: ...
def normalise(value: object, name: str) -> Any: ...
def simulate(
    instance: Instance,
    algorithm: Algorithm,
    seed: int,
    budget: float,
    target: int | None,
    trace: bool,
    always_skip: bool,
) -> tuple[Outcomes, BaseException | None]: ...
