"""One call of `Optimizer.run`: checking its options, resuming, and driving the run to a limit."""

import dataclasses
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .._base import checks
from .._base.errors import warn
from .._workers import Workers
from ..problems._base import ToldProblem
from ..problems._builtin import BuiltinProblem
from . import resuming
from .batches import Batches, OutOfTime
from .calls import check_room
from .driver import drive
from .failures import STREAK, Failures, advise
from .limits import Limits
from .options import RunOptions
from .result import NONE_FOUND, Result, StopReason
from .run import Run
from .saving import sole_writer


def run_to_limit(run: Run, options: RunOptions, hold: Callable[[Run], None]) -> Result:
    """`hold` is given the run of the checkpoint, if that takes the place of this one."""
    problem, workers = run.problem, options["workers"]
    if isinstance(problem, ToldProblem):
        raise RuntimeError(
            "this Optimizer has no problem to evaluate; use ask() and tell(), "
            "or pass the problem to Optimizer() or Optimizer.load(path, problem)"
        )
    limits = Limits.check(problem, options, options["on_improvement"])
    goes_on = checks.choice("on_error", options["on_error"], "raise", "worst") == "worst"
    is_asynchronous = isinstance(workers, Workers) and workers.asynchronous
    if is_asynchronous and run.cache is False:
        raise ValueError("asynchronous workers need the cache; leave out cache=False")
    failures = Failures() if goes_on and not isinstance(problem, BuiltinProblem) else None
    # The function may change the directory.
    path = None if options["checkpoint"] is None else Path(options["checkpoint"]).absolute()
    verify = checks.flag("verify", options["verify"])
    batches = Batches(problem, workers, options["executor"], options["batch"], failures)
    deadline = time.perf_counter() + limits.seconds
    # On our own processes, the check can crash or overrun without ending this one.
    call = partial(batches.call_once, deadline=deadline) if batches.can_stop else None
    check = partial(resuming.refuse_other_function, call=call, may_fail=goes_on) if verify else None
    try:
        with sole_writer(path):
            if path is not None and path.is_file():
                hold(run := resuming.latest(run, path, check))
            if run.is_unverified and check:
                check(run, "in this pickle")
            run.is_unverified = False
            if run.keeps_all_calls or run.record or (goes_on and run.record is None):
                check_room(problem, limits.budget or 0)
                run.keep_calls()
            if is_asynchronous:
                run.engine.set_cache(True, problem._calls_python)
            run.begin(deadline - time.perf_counter())
            if failures:
                failures.streak = [(x, -math.inf) for x in run.engine.latest_failures(STREAK - 1)]
            limits = dataclasses.replace(limits, seconds=deadline - time.perf_counter())
            result = drive(run, limits, options["progress"], path, batches)
    except OutOfTime as error:
        stored: Result = vars(error)["flexea_result"]
        return dataclasses.replace(stored, stop_reason=StopReason.TIME_LIMIT)
    except Exception as error:
        if not goes_on:
            advise(error)
        raise
    finally:
        batches.close()
    if failures:
        failures.warn()
    warn_of_gaps(run, result)
    return result


def warn_of_gaps(run: Run, result: Result) -> None:
    if result.stop_reason is StopReason.EXHAUSTED and result._knows_all is False:
        warn(f"the run is exhausted after {result.evaluations:,} calls. {NONE_FOUND}")
    if result.stop_reason is StopReason.TIME_LIMIT and not result.evaluations:
        warn("time_limit ended the run before any call did; raise it")
    if run.record is None and result.calls is None and run.engine.has_dropped_extras:
        warn("the extras of some measurements were not kept; pass record=True")
