"""A run that the caller holds: continue it, drive it by hand, save it."""

import threading
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._algorithms import Algorithm, GuidedFlexEA, algorithm_or_default
from .._base import checks
from .._workers import Workers
from ..problems._base import BaseProblem, Direction, ToldProblem
from ..problems._builtin import BuiltinProblem
from ..problems._ioh import as_problem
from . import arguments
from .batches import Batches, check_size
from .checkpoint import Checkpoint
from .driver import drive
from .failures import Failures, advise
from .limits import Limits
from .options import RunOptions, StartOptions, StrPath, completed, shows
from .result import Result, StopReason, attach
from .run import Run
from .verify import change_since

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
        **options: "Unpack[StartOptions]",
    ) -> None:
        """Sets the run up, and evaluates nothing.

        Args:
            problem_or_n: A problem, or only the number of bits if all values will be told.
            algorithm: By default `FlexEA()`, or `GuidedFlexEA()` under noise.
            direction: "max" (the default) or "min", to go with a number of bits.
            ones: A number of ones, or (least, most), to go with a number of bits.
            noisy: The same string may give another value; to go with a number of bits.
        """
        options = completed(StartOptions, options, "Optimizer")
        problem, x0 = arguments.problem_for(problem_or_n, direction, ones, noisy), options["x0"]
        start = None if x0 is None else arguments.allowed_string("x0", x0, problem)
        algorithm = algorithm_or_default(algorithm, problem.noisy)
        cache, record = (
            arguments.optional_flag(name, options[name]) for name in ("cache", "record")
        )
        if cache and problem.noisy:
            raise ValueError("a cache keeps one value per string; leave it out with noisy=True")
        seed, trace = checks.seed(options["seed"]), checks.flag("trace", options["trace"])
        self._hold(Run.start(problem, algorithm, seed, start, trace, cache))
        self._seed_is_drawn, self._cache, self._record = options["seed"] is None, cache, record
        if record or (record is None and isinstance(algorithm, GuidedFlexEA)):
            self._run.keep_calls()

    def _hold(self, run: Run) -> None:
        self._run = run
        self._seed_is_drawn, self._cache, self._record = False, None, None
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
        if isinstance(workers, Workers) and workers.asynchronous and self._cache is False:
            raise ValueError("asynchronous workers need the cache; leave out cache=False")
        failures = Failures() if goes_on and not isinstance(problem, BuiltinProblem) else None
        # The function may change the directory.
        path = None if options["checkpoint"] is None else Path(options["checkpoint"]).absolute()
        verify = checks.flag("verify", options["verify"])
        batches = Batches(problem, workers, options["executor"], options["batch"], failures)
        check = partial(_verify, call=batches.call_once, may_fail=goes_on) if verify else None
        try:
            self._get_ready(path, check)
            if goes_on and self._record is None:
                arguments.check_room(problem, limits.budget or 0)
                self._run.keep_calls()
            if self._run.engine.calls is not None:
                arguments.check_room(problem, limits.budget or 0)
            result = drive(self._run, limits, options["progress"], path, batches)
        except Exception as error:
            if not goes_on:
                advise(error)
            raise
        finally:
            batches.close()
        if failures:
            failures.warn()
        if not result.evaluations:
            warnings.warn("time_limit ended the run before any call did; raise it", stacklevel=3)
        return result

    def _get_ready(self, path: Path | None, check: _Check | None) -> None:
        if path is not None and path.is_file():
            self._catch_up(path, check)
        if self._is_unverified and check:
            check(self._run, "in this pickle")
        self._is_unverified = False
        if self._run.evaluator is not self._run.problem:
            self._run = Run.resume(self._run.checkpoint(), self._run.problem)

    def ask(self, count: int | None = None) -> NDArray[Any]:
        """The next string to evaluate, or up to `count` distinct ones as rows; read-only.

        They stay the same until their values are told. Once no new string can be found,
        `stop_reason` is "exhausted": there are no rows, and asking for one string is an error.
        """
        run = self._run
        if self._claim or type(run.evaluator) is not ToldProblem:
            run = self._ready_to_be_told()
        if count is not None:
            strings = run.engine.ask_rows(check_size("count", count, run.problem.n))
            return checks.unpacked_rows(strings, run.problem.n, run.problem._dtype)
        candidate = run.engine.ask()
        if candidate is None:
            if run.result().stop_reason is StopReason.RECORD_FULL:
                raise RuntimeError("the record of this run is full, so .result is final")
            raise RuntimeError(
                "this run is exhausted: it finds no new string to ask for, so .result is final; "
                "ask(count) gives no rows instead of this error, and cache=False allows repeats"
            )
        return candidate

    def tell(self, value: Any, x: ArrayLike | None = None) -> None:
        """Reports the fitness of the string from `ask`, or those of its rows in order.

        With `x`, it reports that of any allowed string, or those of any rows, asked for or not.
        A refused value or string changes nothing.
        """
        run = self._run
        if self._claim or type(run.evaluator) is not ToldProblem:
            run = self._ready_to_be_told()
        if x is None:
            return run.engine.tell(value, checks.values)
        calls = [(x, (told, None, None)) for x, told in arguments.told(value, x, run.problem)]
        if (kept := run.engine.calls) is not None:
            arguments.check_room(run.problem, kept + len(calls))
        if calls:
            run.engine.tell_calls(calls, run.origin is None)

    def _ready_to_be_told(self) -> Run:
        if self._claim:
            raise self._busy()
        if isinstance(self._run.evaluator, BuiltinProblem):
            self._run = Run.resume(self._run.checkpoint(), self._run.problem, told=True)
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
    def load(cls, path: StrPath, problem: Any = None, *, verify: bool = True) -> "Optimizer":
        """Reads a checkpoint.

        To `run` it, pass the same problem again; synthetic built-ins rebuild themselves.
        Without one, it can still be read and driven by `ask` and `tell`.
        A function of yours is evaluated once, to `verify` that it is still the same.
        """
        given = None if problem is None else as_problem(problem)
        run = Run.open(Checkpoint.read(Path(path)), given, path)
        if checks.flag("verify", verify):
            _verify(run, path)
        optimizer = cls.__new__(cls)
        optimizer._hold(run)
        return optimizer

    def __getstate__(self) -> tuple[bytes, BaseProblem | None]:
        run = self._readable()
        problem = None if isinstance(run.problem, ToldProblem) else run.problem
        return run.checkpoint().to_bytes(), problem

    def __setstate__(self, state: tuple[bytes, BaseProblem | None]) -> None:
        self._hold(Run.open(Checkpoint.from_bytes(state[0], "pickle"), state[1], "pickle"))
        self._is_unverified = True

    def __copy__(self, _memo: object = None) -> "Optimizer":
        """A run of its own, on the very same problem."""
        duplicate = type(self).__new__(type(self))
        duplicate._hold(Run.resume(self._readable().checkpoint(), self._run.problem))
        duplicate._is_unverified = self._is_unverified
        return duplicate

    __deepcopy__ = __copy__

    def __repr__(self) -> str:
        return f"Optimizer({self._run.problem._identity.name}, {self._run.algorithm})"

    def _catch_up(self, path: Path, check: _Check | None) -> None:
        """Takes over the run in the file, unless this one is the same run further on."""
        ours, stored = self._run, Run.open(Checkpoint.read(path), self._run.problem, path)
        here, there = ours.result(), stored.result()
        any_seed = self._seed_is_drawn and here.evaluations == 0
        for what, differs, theirs in [
            ("algorithm", stored.algorithm != ours.algorithm, f" ({stored.algorithm})"),
            ("seed", stored.seed != ours.seed and not any_seed, f" ({stored.seed})"),
            ("x0", ours.origin not in (None, stored.origin), ""),
        ]:
            if differs:
                raise ValueError(
                    f"the checkpoint {path} holds a run with a different {what}{theirs}; "
                    "pass the same one to resume it, or use another path"
                )
        if here.archive_trace is not None and there.archive_trace is None:
            raise ValueError(
                f"the checkpoint {path} holds a run made without trace=True (--plot-kind "
                "archive); leave that out to resume it, or use another path"
            )
        if self._record and there.calls is None:
            raise ValueError(
                f"the checkpoint {path} holds a run made without record=True (--calls); "
                "leave that out to resume it, or use another path"
            )
        if (there.evaluations, stored.engine.asked) < (here.evaluations, ours.engine.asked):
            return
        if check and (there.evaluations, there.fitness) != (here.evaluations, here.fitness):
            check(stored, path)
            self._is_unverified = False
        if self._cache is not None:
            stored.engine.set_cache(self._cache)
        self._run = stored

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


def _verify(
    run: Run, source: object, call: Callable[[Any], Any] | None = None, may_fail: bool = False
) -> None:
    stored = run.result()
    try:
        change = change_since(stored, run.problem, call)
    except BaseException as error:
        if may_fail and isinstance(error, Exception):
            return
        attach(error, stored)
        raise
    if change:
        raise ValueError(
            f"the checkpoint {source} belongs to a different problem, as {change}; "
            "restore the function or use another path"
        )
