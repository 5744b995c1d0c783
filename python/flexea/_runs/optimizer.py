"""A run that the caller holds: continue it, drive it by hand, save it."""

import dataclasses
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._algorithms import Algorithm, GuidedFlexEA, algorithm_or_default
from .._base import checks
from .._base.errors import warn
from .._workers import Workers
from ..problems._base import Direction, ToldProblem
from ..problems._builtin import BuiltinProblem
from . import arguments, resuming
from .allowed_start import move_to_allowed_start
from .batches import Batches, OutOfTime, check_size
from .checkpoint import Checkpoint
from .driver import drive
from .failures import Failures, advise
from .limits import Limits
from .options import RunOptions, StartOptions, StrPath, completed, shows
from .result import Result, StopReason
from .run import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Raises if the function is not that of the run from this source.
_Check = Callable[[Run, object], None]


class Optimizer:
    """One run, which survives errors, Ctrl-C and, through `save`, a reboot."""

    @shows(StartOptions)
    def __init__(
        self,
        problem_or_n: Any,
        algorithm: Algorithm | None = None,
        *,
        direction: Direction | None = None,
        ones: int | tuple[int, int] | None = None,
        noisy: bool = False,
        violation: Callable[[Any], Any] | None = None,
        **options: "Unpack[StartOptions]",
    ) -> None:
        """Sets the run up, and evaluates nothing.

        Args:
            problem_or_n: A problem, or only a number of bits or a `Space` if values will be told.
            algorithm: By default as in `solve`.
            direction: "max" (the default) or "min", to go with a number of bits or a space.
            ones: A number of ones, or (least, most), to go with a number of bits.
            noisy: The same string may give another value; to go with a number of bits or a space.
            violation: A rule as in `Problem`, to go with a number of bits or a space.
        """
        options = completed(StartOptions, options, "Optimizer")
        problem = arguments.problem_for(problem_or_n, direction, ones, noisy, violation)
        x0 = options["x0"]
        start = None if x0 is None else arguments.string_in_space("x0", x0, problem)
        algorithm = algorithm_or_default(algorithm, problem)
        cache, record = (
            arguments.optional_flag(name, options[name]) for name in ("cache", "record")
        )
        if cache and problem.noisy:
            raise ValueError("a cache keeps one value per string; leave it out with noisy=True")
        seed, trace = checks.seed(options["seed"]), checks.flag("trace", options["trace"])
        self._hold(Run.start(problem, algorithm, seed, start, trace, cache))
        self._seed_is_drawn, self._cache, self._record = options["seed"] is None, cache, record
        self._told: list[tuple[bytes, Any]] | None = []
        if record or (record is None and isinstance(algorithm, GuidedFlexEA)):
            self._run.keep_calls()

    def _hold(self, run: Run) -> None:
        self._run = run
        self._seed_is_drawn, self._cache, self._record = False, None, None
        # The calls that were told with their strings, until the run begins.
        self._told = None
        # Unpickling only reads, so the function is checked when the run goes on.
        self._is_unverified = False
        # While run() is active, holds a list with its thread. setdefault claims it atomically.
        self._claim: dict[None, list[int]] = {}

    @shows(RunOptions)
    def run(self, **options: "Unpack[RunOptions]") -> Result:
        """Goes on until a limit is met.

        `budget` counts all evaluations so far, while `time_limit` is for this call alone.

        Args:
        """
        options = completed(RunOptions, options, "run")
        claim = [threading.get_ident()]
        try:
            if self._claim.setdefault(None, claim) is not claim:
                raise self._busy()
            return self._run_claimed(options)
        finally:
            if self._claim.get(None) is claim:
                self._claim.clear()

    def _run_claimed(self, options: RunOptions) -> Result:
        problem, workers = self._run.problem, options["workers"]
        if isinstance(problem, ToldProblem):
            raise RuntimeError(
                "this Optimizer has no problem to evaluate; use ask() and tell(), "
                "or pass the problem to Optimizer() or Optimizer.load(path, problem)"
            )
        limits = Limits.check(problem, options, options["on_improvement"])
        goes_on = checks.choice("on_error", options["on_error"], "raise", "worst") == "worst"
        is_asynchronous = isinstance(workers, Workers) and workers.asynchronous
        if is_asynchronous and self._cache is False:
            raise ValueError("asynchronous workers need the cache; leave out cache=False")
        failures = Failures() if goes_on and not isinstance(problem, BuiltinProblem) else None
        # The function may change the directory.
        path = None if options["checkpoint"] is None else Path(options["checkpoint"]).absolute()
        verify = checks.flag("verify", options["verify"])
        batches = Batches(problem, workers, options["executor"], options["batch"], failures)
        deadline = time.perf_counter() + limits.seconds
        # On our own processes, the check can crash or overrun without ending this one.
        call = partial(batches.call_once, deadline=deadline) if batches.can_stop else None
        check = partial(resuming.refuse_other_function, call=call, may_fail=goes_on)
        before = None
        try:
            self._get_ready(path, check if verify else None)
            run = self._run
            if run.engine.calls is not None or (goes_on and self._record is None):
                arguments.check_room(problem, limits.budget or 0)
                run.keep_calls()
            if is_asynchronous:
                run.engine.set_cache(True)
            move_to_allowed_start(run, deadline - time.perf_counter())
            if failures and not run.has_a_value:
                before = run.checkpoint()
            limits = dataclasses.replace(limits, seconds=deadline - time.perf_counter())
            result = drive(run, limits, options["progress"], path, batches)
        except OutOfTime as error:
            stored: Result = vars(error)["flexea_result"]
            return dataclasses.replace(stored, stop_reason=StopReason.TIME_LIMIT)
        except Exception as error:
            if not goes_on:
                advise(error)
            elif before and failures and failures.point_to_a_bug and not self._run.has_a_value:
                # Once the bug is mended, those strings must not stay failures.
                self._run = Run.resume(before, problem)
                if path is not None:
                    before.write(path)
            raise
        finally:
            batches.close()
        if failures:
            failures.warn()
        if not result.evaluations:
            warn("time_limit ended the run before any call did; raise it")
        return result

    def _get_ready(self, path: Path | None, check: _Check | None) -> None:
        if path is not None and path.is_file():
            self._catch_up(path, check)
        if self._is_unverified and check:
            check(self._run, "in this pickle")
        self._is_unverified, self._told = False, None
        if self._run.evaluator is not self._run.problem:
            self._run = Run.resume(self._run.checkpoint(), self._run.problem)

    def ask(self, count: int | None = None) -> Any:
        """The next string to evaluate, or up to `count` distinct ones as rows; read-only.

        With a `Space` they are params, or a list of them. They stay the same until their values
        are told. Once no new string can be found, `stop_reason` is "exhausted": there are no rows,
        and asking for one string is an error.
        """
        run = self._run
        if self._claim or type(run.evaluator) is not ToldProblem:
            run = self._ready_to_be_told()
        problem, self._told = run.problem, None
        if problem._violation is not None:
            move_to_allowed_start(run)
        if count is not None:
            return problem._arguments_of(run.engine.ask_rows(check_size("count", count, problem.n)))
        candidate = run.engine.ask()
        if candidate is None:
            if run.result().stop_reason is StopReason.RECORD_FULL:
                raise RuntimeError("the record of this run is full, so .result is final")
            raise RuntimeError(
                "this run is exhausted: it finds no new string to ask for, so .result is final; "
                "ask(count) gives no rows instead of this error, and cache=False allows repeats"
            )
        return candidate if problem._space is None else problem._space.decode(candidate)

    def tell(self, value: Any, x: Any = None) -> None:
        """Reports the fitness of the string from `ask`, or those of its rows in order.

        With `x`, it reports that of any allowed string, or those of any rows, asked for or not.
        A refused value or string changes nothing.
        """
        run = self._run
        if self._claim or type(run.evaluator) is not ToldProblem:
            run = self._ready_to_be_told()
        if x is None:
            return run.engine.tell(value, checks.values)
        calls = arguments.told(value, x, run.problem)
        _tell(run, calls)
        if self._told is not None:
            self._told += [(x, _core.normalise(told, "a value")) for x, told in calls]

    def _ready_to_be_told(self) -> Run:
        if self._claim:
            raise self._busy()
        self._run = _told_form(self._run)
        return self._run

    @property
    def result(self) -> Result:
        """The run so far."""
        return self._readable().result()

    @property
    def archive(self) -> tuple[int, ...]:
        """The flex-EA's active rates (the paper's A); empty for other algorithms."""
        return self.result.archive

    @property
    def frequencies(self) -> NDArray[np.float64] | None:
        """Each rate's probability (p), index 0 being rate 1; None for other algorithms."""
        state = self._readable().engine.flex_state()
        return None if state is None else state[0]

    @property
    def counters(self) -> NDArray[np.int64] | None:
        """Each rate's failures (c), index 0 being rate 1; None for other algorithms."""
        state = self._readable().engine.flex_state()
        return None if state is None else state[1]

    @property
    def global_counter(self) -> int | None:
        """The failures since the last improvement or reset (g); None for other algorithms."""
        state = self._readable().engine.flex_state()
        return None if state is None else state[2]

    def save(self, path: StrPath) -> None:
        """Writes a checkpoint atomically. It holds no function of yours."""
        self._readable().checkpoint().write(Path(path))

    @classmethod
    def load(
        cls,
        path: StrPath,
        problem: Any = None,
        *,
        verify: bool = True,
        violation: Callable[[Any], Any] | None = None,
    ) -> "Optimizer":
        """Reads a checkpoint.

        To `run` it, pass the same problem again; synthetic built-ins rebuild themselves.
        Without one, it can still be read and driven by `ask` and `tell`; for that, pass its
        `violation` again, and in place of the problem a `Space` whose values are not plain.
        A function of yours is evaluated once, to `verify` that it is still the same.
        """
        stored = Checkpoint.read(Path(path))
        run = Run.open(stored, arguments.problem_to_load(stored, problem, violation), path)
        if checks.flag("verify", verify):
            resuming.refuse_other_function(run, path)
        optimizer = cls.__new__(cls)
        optimizer._hold(run)
        return optimizer

    def __getstate__(self) -> tuple[Any, ...]:
        run = self._readable()
        content, problem = run.checkpoint().to_bytes(), run.problem
        if isinstance(problem, ToldProblem):
            return content, problem._space, problem.violation
        return content, problem

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        given, violation = (*state, None)[1:3]
        stored = Checkpoint.from_bytes(state[0], "pickle")
        self._hold(Run.open(stored, arguments.problem_to_load(stored, given, violation), "pickle"))
        self._is_unverified = True

    def __copy__(self, _memo: object = None) -> "Optimizer":
        """A run of its own, on the very same problem."""
        duplicate = type(self).__new__(type(self))
        duplicate._hold(Run.resume(self._readable().checkpoint(), self._run.problem))
        duplicate._is_unverified, duplicate._record = self._is_unverified, self._record
        return duplicate

    __deepcopy__ = __copy__

    def __repr__(self) -> str:
        return f"Optimizer({self._run.problem._identity.name}, {self._run.algorithm})"

    def _catch_up(self, path: Path, check: _Check | None) -> None:
        """Takes over the run in the file, unless this one is the same run further on.

        What was told to a run that has not begun is told to that one.
        """
        ours, stored = self._run, Run.open(Checkpoint.read(path), self._run.problem, path)
        here, there, told = ours.result(), stored.result(), self._told or []
        is_new = here.evaluations == len(told)
        any_seed = self._seed_is_drawn and is_new
        resuming.refuse_other_run(ours, stored, path, any_seed=any_seed, record=bool(self._record))
        is_ahead = (here.evaluations, ours.engine.asked) > (there.evaluations, stored.engine.asked)
        if is_ahead and not told:
            return
        if check and (there.evaluations, there.fitness) != (here.evaluations, here.fitness):
            check(stored, path)
            self._is_unverified = False
        if self._cache is not None:
            stored.engine.set_cache(self._cache)
        news, self._run = resuming.news(stored, told, path), stored
        if news:
            self._run = _told_form(stored)
            _tell(self._run, news)

    def _readable(self) -> Run:
        if self._claim.get(None, [threading.get_ident()]) != [threading.get_ident()]:
            raise self._busy()
        return self._run

    def _busy(self) -> RuntimeError:
        own = self._claim.get(None) == [threading.get_ident()]
        where = "inside its own callback" if own else "a second thread"
        return RuntimeError(
            f"this Optimizer is running and cannot be used from {where}; wait for run() to return"
        )


def _told_form(run: Run) -> Run:
    is_built_in = isinstance(run.evaluator, BuiltinProblem)
    return Run.resume(run.checkpoint(), run.problem, told=True) if is_built_in else run


def _tell(run: Run, calls: list[tuple[bytes, Any]]) -> None:
    if (kept := run.engine.calls) is not None:
        arguments.check_room(run.problem, kept + len(calls))
    if calls:
        run.engine.tell_calls([(x, (value, None, None)) for x, value in calls], run.origin is None)
