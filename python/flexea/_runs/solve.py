"""One run in one call."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._algorithms import Algorithm
from .._base.names import public
from ..problems._base import Direction
from ..problems._compiled import CompiledFunction
from ..problems._function import Problem
from ..problems._ioh import as_problem
from ..problems._space import Space
from .optimizer import Optimizer
from .options import (
    FunctionOptions,
    ProblemOptions,
    RunOptions,
    SolveOptions,
    StartOptions,
    completed,
    part,
    shows,
)
from .result import Result, attach

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Fitness = Callable[[Any], Any] | CompiledFunction


@public("flexea")
@shows(SolveOptions)
def solve(
    problem: Any, algorithm: Algorithm | None = None, **options: "Unpack[SolveOptions]"
) -> Result:
    """Makes one run. It stops by itself at a known optimum, and otherwise needs a limit.

    Ctrl-C and your own exceptions propagate with the result so far as `error.flexea_result`.

    Args:
        problem: A built-in from `flexea.problems`, a `flexea.Problem` or an ioh problem.
        algorithm: By default `FlexEA()`, but `GuidedFlexEA()` under noise, and otherwise
            `AutoFlexEA()` with a `Space` or a `violation`.
    """
    options = completed(SolveOptions, options, "solve")
    try:
        optimizer = Optimizer(as_problem(problem), algorithm, **part(StartOptions, options))
    except KeyboardInterrupt as error:
        attach(error, None)
        raise
    return optimizer.run(**part(RunOptions, options))


@public("flexea")
@shows(FunctionOptions, keep_options=True)
def maximize(
    fitness: _Fitness,
    n: int | Space,
    *,
    algorithm: Algorithm | None = None,
    **options: "Unpack[FunctionOptions]",
) -> Result:
    """Maximises a function of a read-only array of n zeros and ones, or of a `Space`'s params.

    Pass `dtype=bool` to use the array as a mask. By default it holds integers, with which
    `X[:, x]` takes the columns 0 and 1 over and over.

    Args:
        fitness: Your function. It returns a number, a tuple of numbers or a `Measurement`.
        n: The number of bits, or a `Space`.
        algorithm: By default as in `solve`.
    """
    return _solve(fitness, n, "max", algorithm, completed(FunctionOptions, options, "maximize"))


@public("flexea")
@shows(FunctionOptions, keep_options=True)
def minimize(
    fitness: _Fitness,
    n: int | Space,
    *,
    algorithm: Algorithm | None = None,
    **options: "Unpack[FunctionOptions]",
) -> Result:
    """Minimises a function of a read-only array of n zeros and ones, or of a `Space`'s params.

    Pass `dtype=bool` to use the array as a mask. By default it holds integers, with which
    `X[:, x]` takes the columns 0 and 1 over and over.

    Args:
        fitness: Your function. It returns a number, a tuple of numbers or a `Measurement`.
        n: The number of bits, or a `Space`.
        algorithm: By default as in `solve`.
    """
    return _solve(fitness, n, "min", algorithm, completed(FunctionOptions, options, "minimize"))


def _solve(
    fitness: _Fitness,
    n: int | Space,
    direction: Direction,
    algorithm: Any,
    options: FunctionOptions,
) -> Result:
    problem = Problem(fitness, n, direction=direction, **part(ProblemOptions, options))
    return solve(problem, algorithm, **part(SolveOptions, options))
