"""A run that the caller holds: continue it, drive it by hand, save it."""

import dataclasses
import functools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._algorithms import Algorithm, algorithm_or_default
from .._base import checks
from .._base.errors import warn
from .._base.names import public
from ..problems._base import Direction, ToldProblem
from . import arguments, resuming, saving
from .batches import check_size
from .checkpoint import Checkpoint, stamp
from .options import RunOptions, StartOptions, StrPath, completed, shows, shows_no_types
from .result import Result, StopReason
from .run import Run
from .running import run_to_limit, warn_of_gaps

if TYPE_CHECKING:
    from typing_extensions import Unpack

    _loader = classmethod
else:

    class _loader(classmethod):
        """Warns when it is called on an instance, which it leaves as it is."""

        def __get__(self, instance, owner=None):
            load = super().__get__(instance, owner)

            @functools.wraps(load)
            def warn_and_load(*arguments, **options):
                warn(
                    "load returns a new Optimizer, and leaves this one as it is; "
                    "write optimizer = flexea.Optimizer.load(path)"
                )
                return load(*arguments, **options)

            return load if instance is None else warn_and_load


@public("flexea")
@shows_no_types
class Optimizer:
    """One run, which survives errors, Ctrl-C and, through `save`, a reboot.

    It can be pickled and copied, and a copy shares the problem. While `run` is active, using it
    from another thread or from your function is a RuntimeError; `on_improvement` may read and save.
    """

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
            noisy: A setting's value may vary; to go with a number of bits or a space.
            violation: A rule as in `Problem`, to go with a number of bits or a space.
        """
        options = completed(StartOptions, options, "Optimizer")
        problem = arguments.problem_for(problem_or_n, direction, ones, noisy, violation)
        x0 = options["x0"]
        start = None if x0 is None else arguments.string_in_space("x0", x0, problem)
        cache, record = (
            arguments.optional_flag(name, options[name]) for name in ("cache", "record")
        )
        if cache and problem.noisy:
            raise ValueError("a cache keeps one value per string; leave it out with noisy=True")
        seed, trace = checks.seed(options["seed"]), checks.flag("trace", options["trace"])
        run = Run.start(problem, algorithm_or_default(algorithm, problem), seed, start, cache)
        run.is_seed_drawn, run.is_algorithm_default = options["seed"] is None, algorithm is None
        run.set_record(record)
        if trace:
            run.engine.keep_trace()
        self._hold(run)

    def _hold(self, run: Run) -> None:
        self._run = run
        # While run() is active, holds a list with its thread. setdefault claims it atomically.
        self._claim: dict[None, list[int]] = vars(self).get("_claim", {})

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
            return run_to_limit(self._run, options, self._hold)
        finally:
            if self._claim.get(None) is claim:
                self._claim.clear()

    def ask(self, count: int | None = None) -> Any:
        """The next bit string to evaluate, or up to `count` distinct ones as rows; read-only.

        With a `Space` they are params, or a list of them. They stay the same until their values
        are told. Once nothing new can be found, `stop_reason` is "exhausted": there are no rows,
        and asking without `count` is an error.
        """
        run = self._idle() if self._claim else self._run
        problem = run.problem
        if not run.is_ready_to_ask:
            if problem._violation is not None or not run.engine.has_begun:
                run.begin(is_told=True)
            run.is_ready_to_ask = problem._violation is None
        if count is not None:
            rows = run.engine.ask_rows(check_size("count", count, problem.n))
            if not rows:
                warn_of_gaps(run, run.result())
            return problem._arguments_of(rows)
        candidate = run.engine.ask()
        if candidate is None:
            if (result := run.result()).stop_reason is StopReason.RECORD_FULL:
                raise RuntimeError("the record of this run is full, so .result is final")
            why = result._advice or "Every allowed setting is known."
            raise RuntimeError(
                f"this run is exhausted, so .result is final. {why} "
                "ask(count) gives no rows instead of this error, and cache=False allows repeats"
            )
        return candidate if problem._space is None else problem._space.decode(candidate)

    def tell(self, value: Any, x: Any = None) -> None:
        """Reports the fitness of the setting from `ask`, or those of its batch in order.

        With `x`, it reports that of any allowed setting, or those of several, asked for or not.
        `x` may be a DataFrame, whose columns are matched as in `tell_table`.
        Without noise, a second value for the same setting replaces the first, with a warning.
        A value may be a `Measurement`. A refused value or setting changes nothing.
        """
        run = self._idle() if self._claim else self._run
        if x is None:
            return run.engine.tell(value, checks.values)
        run.tell(arguments.told(value, x, run.problem))

    def tell_table(self, table: Any, *, fitness: str = "fitness", outside: str = "raise") -> None:
        """Tells earlier measurements, also those of a run in another space.

        Each part needs a column of its name, and plain bits the column "x". Other columns are kept
        as extras. Rows without a value are left out, with a warning. A refused table changes
        nothing.

        `Candidates` are found by any of their table's columns, as in "ligand.name" or "name", or by
        a row's name under "ligand". A number matches a level that differs only by rounding. A file
        may have title lines, commas, semicolons or tabs, and decimal commas.

        Args:
            table: A `Calls`, a pandas or polars DataFrame, or the path of a CSV file.
            fitness: The name of the column with the values.
            outside: "skip" leaves out the rows that the space or the rule excludes, with a warning.
        """
        run = self._idle()
        calls, remark = arguments.told_table(table, fitness, outside, run.problem)
        run.tell(calls)
        if remark:
            warn(remark)

    def forget(self, x: Any = None, *, failed: bool = False) -> None:
        """Removes calls from the record, so that their settings may be asked for again.

        The result, the history, the count and the search then follow from the remaining calls.
        That needs a record of all calls, and a pass over them, so forget many at once.

        Args:
            x: A setting, several, or a DataFrame. One that was skipped no longer is.
            failed: Remove all calls that failed, which are those with the worst infinity.
        """
        run, failed = self._idle(), checks.flag("failed", failed)
        if x is None and not failed:
            raise TypeError("forget needs the strings or params as x, or failed=True")
        run.forget([] if x is None else arguments.strings(x, run.problem), failed)

    def skip(self, x: Any) -> None:
        """Says that a setting, several, or a DataFrame of them will not be measured.

        They are never asked for again, and say nothing about the function. Telling a value for
        one, or `forget`, takes that back.
        """
        run = self._idle()
        run.engine.skip(arguments.strings(x, run.problem))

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
        """Writes a checkpoint atomically. It holds no function of yours.

        If the file has calls that this run lacks, it is kept under another name, with a warning.
        """
        run = self._readable()
        with saving.sole_writer(Path(path)):
            saving.save(run, Path(path))

    @_loader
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
        found, stored = stamp(Path(path)), Checkpoint.read(Path(path))
        run = Run.open(stored, arguments.problem_to_load(stored, problem, violation), path)
        run.stamp = found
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
        self._run.is_unverified = True

    def __copy__(self, _memo: object = None) -> "Optimizer":
        """A run of its own, on the very same problem."""
        duplicate = type(self).__new__(type(self))
        engine = Run.resume(self._readable().checkpoint(), self._run.problem).engine
        duplicate._hold(dataclasses.replace(self._run, engine=engine))
        return duplicate

    __deepcopy__ = __copy__

    def __repr__(self) -> str:
        return f"Optimizer({self._run.problem._identity.name}, {self._run.algorithm})"

    def _idle(self) -> Run:
        if self._claim:
            raise self._busy()
        return self._run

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
