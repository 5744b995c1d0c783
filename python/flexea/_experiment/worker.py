"""What runs in a worker. It returns within a moment, so that stopping needs no way to kill it."""

import dataclasses
import threading
import time
from dataclasses import dataclass
from typing import Any

from .._algorithms import Algorithm
from .._runs.checkpoint import Checkpoint
from .._runs.driver import drive
from .._runs.limits import Limits
from .._runs.options import GoalOptions
from .._runs.result import Result, StopReason
from .._runs.run import Run
from .._runs.simulate import check_simulable, simulate
from ..problems._base import BaseProblem
from .plan import Report


@dataclass(frozen=True)
class Job:
    seeds: list[int]
    limits: Limits
    # As the user gave it, which is what `simulate` takes.
    target: Any
    simulate: bool
    # The first seed's run so far, if it was begun in an earlier job.
    unfinished: Checkpoint | None
    seconds: float
    # A thread can be told to stop, so it keeps a long run instead of handing it back.
    cancelled: threading.Event | None


def work(problem: BaseProblem, algorithm: Algorithm, job: Job) -> Report:
    results: list[Result] = []
    deadline = time.perf_counter() + job.seconds
    for seed in job.seeds:
        left = deadline - time.perf_counter()
        if (results and left < job.seconds / 4) or (job.cancelled and job.cancelled.is_set()):
            break
        try:
            if job.simulate:
                goal: GoalOptions = {"budget": job.limits.budget, "target": job.target}
                results.append(simulate(check_simulable(problem), algorithm, seed=seed, **goal))
                continue
            if job.unfinished is not None and not results:
                run = Run.resume(job.unfinished, problem)
            else:
                run = Run.start(problem, algorithm, seed)
                run.begin(job.limits.seconds)
            while (result := _advance(run, job.limits, left)) is None:
                if job.cancelled is None:
                    return Report(results, unfinished=run.checkpoint())
                if job.cancelled.is_set():
                    return Report(results)
                left = job.seconds
        except Exception as error:
            return Report(results, error=error)
        # The space may be large, and the caller has it.
        results.append(result._in_space(None))
    return Report(results)


def _advance(run: Run, limits: Limits, seconds: float) -> Result | None:
    """The result, if the run ends within `seconds`."""
    allowed = limits.seconds - run.engine.report(False)["seconds"]
    result = drive(run, dataclasses.replace(limits, seconds=min(seconds, allowed)))
    is_over = allowed <= seconds or result.stop_reason is not StopReason.TIME_LIMIT
    return result if is_over else None
