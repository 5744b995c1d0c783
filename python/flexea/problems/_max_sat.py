"""Weighted partial MaxSAT."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.names import public
from .._files.formulas import read_formula
from .._files.text import naming_the_file, read
from .._files.weights import MAX_TOTAL, Numbers, Weights, from_bytes, holds_integers, to_bytes
from ._builtin import BuiltinProblem


@public("flexea.problems")
class Assignment(NamedTuple):
    """Variable v appears in `literals` as v if true and as -v if false."""

    literals: list[int]
    # The weight of the falsified soft clauses.
    cost: int | float
    meets_hard_clauses: bool


@public("flexea.problems")
class MaxSAT(BuiltinProblem):
    """Minimises the weight of the falsified clauses. Bit i is variable i + 1.

    A run stops by itself at 0, which is `.optimum` whether or not it can be reached.
    A repeated literal counts once, and an empty clause is always falsified.

    Args:
        clauses: Each a sequence of signed variables, counted from 1.
        weights: One per clause, 1 by default. `math.inf` makes a clause hard; it then
            weighs 1 more than all soft clauses together.
        n: The number of variables, by default the largest one mentioned.
    """

    direction = "min"
    _literals: NDArray[np.int32]
    _weights: Weights
    _hard_weight: int
    _origin: str | None = None

    def __init__(
        self,
        clauses: Iterable[Iterable[int]],
        weights: Iterable[Any] | None = None,
        *,
        n: int | None = None,
    ) -> None:
        literals, count = _flatten(clauses)
        if weights is None:
            self._define(literals, Numbers.ones(count), np.zeros(count, bool), n)
        else:
            self._define(literals, *_soft_and_hard(weights, count), n)

    def _define(
        self,
        literals: NDArray[np.int32],
        numbers: Numbers,
        is_hard: NDArray[np.bool_],
        n: int | None,
    ) -> None:
        """In `numbers`, a hard clause has 0."""
        largest = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
        if n is None and largest == 0:
            raise ValueError("the clauses mention no variable, so there is nothing to choose")
        n = checks.integer("n", largest if n is None else n, max(largest, 1), checks.MAX_BITS)
        soft = Weights.of(numbers)
        if soft.lightest < 0:
            raise ValueError("weights must not be negative")
        hard_weight = soft.total + soft.scale
        if hard_weight * (int(is_hard.sum()) + 1) >= MAX_TOTAL:
            raise ValueError("the weights are too large to be summed exactly; scale them down")
        weights = soft.replacing(is_hard, hard_weight)
        vars(self).update(n=n, _literals=literals, _weights=weights, _hard_weight=hard_weight)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, encoding: str | None = None) -> "MaxSAT":
        """Reads a DIMACS CNF file or a WCNF file of either format, plain or compressed.

        One with neither a header nor a hard clause must be named `.wcnf`, unless its weights cannot
        be literals. A line `%` ends the file.
        """
        path, problem = Path(path), cls.__new__(cls)
        with naming_the_file(path):
            formula = read(path, encoding, lambda text: read_formula(text, path.name))
            problem._define(formula.literals, formula.weights, formula.is_hard, formula.variables)
        vars(problem).update(_origin=path.name, reading=formula.reading)
        return problem

    @property
    def name(self) -> str:
        if self._origin is None:
            vars(self)["_origin"] = self._digest()[:8]
        return f"MaxSAT({self._origin}, n={self.n})"

    def decode(self, x: ArrayLike) -> Assignment:
        """The assignment that `x` makes, its cost, and whether it meets the hard clauses."""
        falsified_hard, cost = divmod(-self._score(x), self._hard_weight)
        literals = np.arange(1, self.n + 1) * np.where(x, 1, -1)
        return Assignment(literals.tolist(), self._weights.report(cost), falsified_hard == 0)

    def _build(self) -> _core.Instance:
        return _core.Instance.max_sat(self.n, self._literals, self._weights.words)

    def _digest(self) -> str:
        return self._weights.digest("MaxSAT", self.n, self._literals)

    def _decode(self, value: int) -> int | float:
        return self._weights.report(-value)

    def __getstate__(self) -> dict[str, Any]:
        plain = {"_literals": to_bytes(self._literals), "_weights": self._weights.to_plain()}
        return super().__getstate__() | plain

    def __setstate__(self, state: dict[str, Any]) -> None:
        literals, weights = state["_literals"], state["_weights"]
        if isinstance(weights, tuple):
            literals, weights = from_bytes(literals, np.int32), Weights.from_plain(*weights)
        vars(self).update(state, _literals=np.asarray(literals, np.int32), _weights=weights)


def _soft_and_hard(weights: Iterable[Any], count: int) -> tuple[Numbers, NDArray[np.bool_]]:
    is_numeric = type(weights) is np.ndarray and weights.ndim == 1 and weights.dtype.kind in "iuf"
    given = np.array(weights) if is_numeric else np.fromiter(weights, object)
    if len(given) != count:
        raise ValueError(f"weights must have one entry per clause, {count}, not {len(given)}")
    is_hard = given == math.inf
    given[is_hard] = 0
    soft = Numbers.of(given)
    return soft._replace(is_float=soft.is_float & ~is_hard), is_hard


def _flatten(clauses: Iterable[Iterable[int]]) -> tuple[NDArray[np.int32], int]:
    """All literals with a 0 after each clause, and the number of clauses."""
    if isinstance(clauses, str | bytes | os.PathLike):
        raise TypeError("clauses must be the clauses themselves; read a file with .from_file(path)")
    limit = checks.MAX_BITS
    if type(clauses) is np.ndarray and clauses.ndim == 2 and holds_integers(clauses):
        least, most = int(clauses.min(initial=0)), int(clauses.max(initial=0))
        if clauses.all() and max(-least, most) <= limit:
            closed = np.zeros((len(clauses), clauses.shape[1] + 1), np.int32)
            closed[:, :-1] = clauses
            return closed.ravel(), len(clauses)
    literals: list[Any] = []
    count = 0
    try:
        for clause in clauses:
            literals.extend(clause)
            literals.append(0)
            count += 1
    except TypeError:
        raise TypeError("clauses must be sequences of literals, such as [[1, -2], [2]]") from None
    if set(map(type, literals)) - {int} or max(map(abs, literals), default=0) > limit:
        literals = [checks.integer("each literal in clauses", v, -limit, limit) for v in literals]
    if literals.count(0) != count:
        raise ValueError("clauses must not hold 0; variables count from 1, with a sign")
    return np.array(literals, np.int32), count
