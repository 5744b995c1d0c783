from collections.abc import Callable, Sequence
from typing import Any, Final, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Algorithm",
    "Engine",
    "Fitness",
    "Instance",
    "Outcomes",
    "Pool",
    "Rows",
    "frequencies",
    "normalise",
    "simulate",
]

_Vector: TypeAlias = NDArray[np.float64]
_Function: TypeAlias = Callable[..., Any] | tuple[int, int]
_Trace: TypeAlias = list[tuple[float, list[int]]] | None

VERSION: Final[str]

@final
class Algorithm:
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
    def trimmed_one_max(n: int, k: int) -> Instance: ...
    @staticmethod
    def jump(n: int, k: int) -> Instance: ...
    @staticmethod
    def offset_jump(n: int, k: int, start: int) -> Instance: ...
    @staticmethod
    def hurdle(n: int, width: int) -> Instance: ...
    @staticmethod
    def two_rates(n: int, gap: int, start: int, end: int) -> Instance: ...
    @staticmethod
    def table(ranks: Sequence[int]) -> Instance: ...
    @staticmethod
    def leading_ones(n: int) -> Instance: ...
    @staticmethod
    def mst(vertices: int, ends: Sequence[int], weights: Sequence[int]) -> Instance: ...
    @staticmethod
    def max_cut(vertices: int, ends: Sequence[int], weights: Sequence[int]) -> Instance: ...
    @staticmethod
    def max_sat(variables: int, clauses: Sequence[int], weights: Sequence[int]) -> Instance: ...
    def score(self, x: bytes) -> int: ...
    def optimum(self) -> int | None: ...

@final
class Fitness:
    def __new__(
        cls,
        n: int,
        minimise: bool,
        full: _Function | None,
        delta: _Function | None,
        check_delta: bool,
        dtype_and_one: tuple[np.dtype[Any], int],
    ) -> Fitness: ...
    def evaluate(self, x: bytes) -> Any: ...

@final
class Rows:
    def read(self) -> list[tuple[float, Any, int]]: ...

@final
class Engine:
    def __new__(
        cls,
        source: Instance | Fitness,
        algorithm: Algorithm,
        seed: int,
        x: bytes | None,
        trace: bool,
    ) -> Engine: ...
    def restore(self, state: str, fitness: Any, estimate: Any, drift: float) -> None: ...
    def save(self, asked: bool) -> tuple[str, float]: ...
    def advance(
        self, budget: int, optimum: Any, target: Any, seconds: float, pause_on_improvement: bool
    ) -> str: ...
    def settle(self) -> None: ...
    def ask(self) -> NDArray[Any]: ...
    def tell(self, value: object) -> None: ...
    def flex_state(self) -> tuple[_Vector, NDArray[np.int64], int] | None: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def found_at(self) -> int: ...
    @property
    def fitness(self) -> Any: ...
    @property
    def x(self) -> bytes: ...
    @property
    def rows(self) -> Rows: ...
    @property
    def archive(self) -> list[int]: ...
    @property
    def trace(self) -> _Trace: ...

@final
class Outcomes:
    def __len__(self) -> int: ...
    def get(
        self, index: int
    ) -> tuple[bytes, Rows, int, int | None, float, list[int], _Trace, str, float]: ...

@final
class Pool:
    def __new__(cls, workers: int, batch_seconds: float) -> Pool: ...
    def submit(
        self,
        ticket: int,
        instance: Instance,
        algorithm: Algorithm,
        seeds: Sequence[int],
        budget: float,
        simulate: bool,
    ) -> None: ...
    def collect(self, seconds: float) -> list[tuple[int, Outcomes | None]]: ...
    def cancel(self) -> None: ...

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
