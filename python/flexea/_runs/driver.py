"""Advancing a run in short slices, between which Ctrl-C, callbacks and saving get their turn."""

import contextlib
import math
import time
from pathlib import Path

import numpy as np

from .._base import checks
from .._base.progress import Progress
from .batches import Batches
from .failures import LAST_STREAK, STREAK, attach_string
from .limits import Limits
from .result import Result, StopReason, attach
from .run import Run
from .saving import Saver

_SLICE_SECONDS = 0.025
# Past the time limit, calls that can be stopped have this long to end by themselves.
_GRACE_SECONDS = 0.4


def drive(
    run: Run,
    limits: Limits,
    progress: bool | None = False,
    checkpoint: Path | None = None,
    batches: Batches | None = None,
) -> Result:
    """Runs to a limit. Any exception leaves `run` fit to go on, and carries the result."""
    bar = Progress(progress, limits.budget, " evaluations")
    batches = batches or Batches(run.problem)
    driver = _Driver(run, limits, batches, Saver(run, checkpoint))
    try:
        return driver.finish(driver.advance(bar))
    except BaseException as error:
        try:
            if (x := run.engine.take_failed()) and isinstance(error, Exception):
                attach_string(error, [x], run.problem)
            driver.salvage()
        finally:
            attach(error, run.result())
        raise
    finally:
        bar.close()
        batches.close()


class _Driver:
    def __init__(self, run: Run, limits: Limits, batches: Batches, saver: Saver) -> None:
        self._run, self._limits, self._batches, self._saver = run, limits, batches, saver
        self._timed_until = time.perf_counter()
        self._deadline = self._timed_until + limits.seconds

    def advance(self, bar: Progress) -> StopReason:
        run, batches, notify = self._run, self._batches, self._limits.on_improvement
        engine, ends = run.engine, self._limits.for_core(run.problem)
        state, notified = "paused", max(engine.found_at, 1)
        while True:
            self._save_if_due()
            if state == "waiting":
                allowed = max(self._seconds_left, 0) + _GRACE_SECONDS
                batches.start_calls(run, ends, allowed if engine.found_at else math.inf)
                batches.collect(run, _SLICE_SECONDS)
                if batches.error is not None:
                    self._await_calls()
            seconds = min(max(self._seconds_left, 0.0), _SLICE_SECONDS)
            start, evaluates = time.perf_counter(), not batches.wanted
            state = engine.advance(
                ends, seconds, notify is not None, evaluates, self._saver.guards_calls
            )
            if evaluates:
                batches.slowest = time.perf_counter() - start
            answer, improved = None, engine.found_at > notified
            if notify is not None and improved:
                notified = engine.found_at
                self._update(None)
                answer = notify(run.result(whole=False))
            if state not in ("paused", "waiting"):
                return StopReason(state)
            # Only True stops, since a logging callback may well return some count.
            if answer is True or answer is np.True_:
                return StopReason.CALLBACK
            if self._seconds_left <= 0 and (engine.found_at or self._must_leave_calls):
                # Values that are still to come or to be booked may hold a gain, or meet the target.
                if not (batches.is_busy or (batches.wanted and notify is not None and improved)):
                    return StopReason.TIME_LIMIT
                self._await_calls()
                state = "paused"
            if bar.is_due:
                so_far = run.result()
                bar.show(so_far.evaluations, f"best {checks.brief(so_far.fitness)}")

    def finish(self, reason: StopReason) -> Result:
        if reason is StopReason.EXHAUSTED:
            self._batches.check_for_outage(LAST_STREAK)
        elif reason in (StopReason.BUDGET, StopReason.PATIENCE):
            self._batches.check_for_outage(STREAK)
        self._await_calls()
        self._update(reason)
        self._saver.save(whole=True)
        return self._run.result()

    def salvage(self) -> None:
        """The function or the disk may well fail again; the first error is the one to see."""
        self._batches.salvage(self._run)
        self._batches.forget_void_failures(self._run)
        with contextlib.suppress(Exception):
            self._update(StopReason.INTERRUPTED)
        with contextlib.suppress(Exception):
            self._saver.save(whole=True)

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    @property
    def _must_leave_calls(self) -> bool:
        return self._seconds_left < -_GRACE_SECONDS and self._batches.can_be_left

    def _await_calls(self) -> None:
        """Starts no more calls, keeps the values of those under way, and raises any failure."""
        batches = self._batches
        while batches.is_busy:
            self._save_if_due()
            if not batches.collect(self._run, _SLICE_SECONDS) and self._must_leave_calls:
                batches.close()
        if batches.error is not None:
            raise batches.error

    def _save_if_due(self) -> None:
        slowest, self._batches.slowest = self._batches.slowest, 0.0
        if self._saver.is_due(slowest):
            self._update(None)
            self._saver.save(whole=False)

    def _update(self, reason: StopReason | None) -> None:
        """Before the run is shown or saved."""
        before, self._timed_until = self._timed_until, time.perf_counter()
        self._run.engine.mark(reason, self._timed_until - before)
        self._run.engine.confirm()
