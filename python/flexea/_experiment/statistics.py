"""Statistics of runtimes that never take a cut-off run for a finished one."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._base.names import public
from .._runs.result import Result, StopReason


@public("flexea")
class Row(NamedTuple):
    """The runs of one algorithm on one problem. Runtimes are in evaluations.

    Attributes:
        success_rate: The share of runs that reached the optimum or the target; 0 without either.
        mean: The mean runtime. None unless every run finished.
        ci_low, ci_high: Its 95% confidence interval, by Student's t.
        median: The median runtime. None unless over half finished before any was cut off.
        ert: The expected running time: all evaluations spent, per finished run.
        median_fitness: The lower median of the final fitness.
    """

    problem: str
    n: int
    algorithm: str
    runs: int
    success_rate: float
    mean: float | None
    ci_low: float | None
    ci_high: float | None
    median: float | None
    ert: float
    median_fitness: Any
    simulated: bool


def is_finished(result: Result) -> bool:
    return result.stop_reason in (StopReason.OPTIMUM, StopReason.TARGET)


def family(problem: str) -> str:
    """A problem's name without its size, which the problems of one curve share."""
    return re.sub(r"(?<=\()n=\d+(?:, )?|, n=\d+(?=\)$)", "", problem).removesuffix("()")


def by_cell(results: Iterable[Result]) -> dict[tuple[str, int, str], list[Result]]:
    cells: dict[tuple[str, int, str], list[Result]] = {}
    for result in results:
        cells.setdefault((result.problem, result.n, result.algorithm), []).append(result)
    return cells


def summarise(runs: Sequence[Result]) -> Row:
    finished = sorted(run.evaluations for run in runs if is_finished(run))
    spent = sum(run.evaluations for run in runs)
    mean = low = high = median = None
    if len(finished) == len(runs):
        mean = spent / len(runs)
        if len(runs) > 1:
            # Relative to the mean, since the square of a simulated runtime can overflow.
            spread = math.fsum((runtime / mean - 1) ** 2 for runtime in finished) / (len(runs) - 1)
            margin = _t_quantile(len(runs) - 1) * mean * math.sqrt(spread / len(runs))
            low, high = max(1.0, mean - margin), mean + margin
    # A run that lost patience or time early might have been among the faster half.
    first_cut = min((run.evaluations for run in runs if not is_finished(run)), default=math.inf)
    if 2 * len(finished) > len(runs) and finished[len(runs) // 2] <= first_cut:
        median = (finished[(len(runs) - 1) // 2] + finished[len(runs) // 2]) / 2
    return Row(
        problem=runs[0].problem,
        n=runs[0].n,
        algorithm=runs[0].algorithm,
        runs=len(runs),
        success_rate=len(finished) / len(runs),
        mean=mean,
        ci_low=low,
        ci_high=high,
        median=median,
        ert=spent / len(finished) if finished else math.inf,
        median_fitness=sorted((run.fitness for run in runs), key=_as_tuple)[(len(runs) - 1) // 2],
        simulated=any(run.simulated for run in runs),
    )


def _as_tuple(fitness: Any) -> Any:
    """A run that only ever failed has an infinity, where the others may have tuples."""
    return fitness if isinstance(fitness, tuple) else (fitness, fitness)


def _t_quantile(degrees: int) -> float:
    """The 97.5% quantile of Student's t, to four digits, by Fisher's expansion."""
    if degrees <= 4:
        return (12.7062, 4.3027, 3.1824, 2.7764)[degrees - 1]
    terms = (1.959964, 2.372272, 2.822499, 2.555850, 1.589534)
    return sum(term / float(degrees) ** power for power, term in enumerate(terms))
