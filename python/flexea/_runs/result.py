"""What a run returns."""

import dataclasses
import enum
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._algorithms import Algorithm
from .._algorithms.own import own_algorithms
from .._base import checks, display, encoding
from .._base.names import public
from ..problems._base import BaseProblem, Direction
from ..problems._origins import remember
from ..problems._space import Space, outline_of
from .calls import Calls, calls_from_core

# In evaluations: when a printed result says that its run looks flat or stuck.
_ENOUGH_TO_LOOK_FLAT = 20
_LONG_RUN, _LONG_RUN_PER_BIT = 1000, 10
_EARLY_SHARE = 0.2
# A printed result has at most so many parts, and characters in a value.
_SHOWN_PARTS, _SHOWN_WIDTH = 20, 72

NONE_FOUND = (
    "The search found no new allowed setting, but some may be left. If a violation allows only "
    "few, have it return by how much it is broken, or list the allowed ones as Candidates."
)


@public("flexea")
class StopReason(str, enum.Enum):
    """Why a run ended. Each member equals its name in lower case.

    They are optimum, target, budget, patience, exhausted, record_full, time_limit, callback and
    interrupted.
    """

    OPTIMUM = "optimum"
    TARGET = "target"
    BUDGET = "budget"
    PATIENCE = "patience"
    EXHAUSTED = "exhausted"
    RECORD_FULL = "record_full"
    TIME_LIMIT = "time_limit"
    CALLBACK = "callback"
    INTERRUPTED = "interrupted"

    def __str__(self) -> str:
        return self.value


@public("flexea")
class Improvement(NamedTuple):
    """A row of the history. `rate` is the number of bits flipped to make it; 0 in the first row."""

    evaluation: int
    fitness: Any
    rate: int


History = tuple[Improvement, ...]
Trace = tuple[tuple[int, tuple[int, ...]], ...]


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The outcome of a run. Results are equal if they differ in nothing but `seconds` and `calls`.

    Attributes:
        fitness: The best value, in the problem's own sign and type; None before any evaluation.
            Under noise, an estimate of the mean of `x`.
        evaluations: How many there were, the first included.
        found_at: The evaluation that first gave `fitness`.
        stop_reason: A `StopReason`, or None if it has not been stopped, as between ask and tell.
        seed: Replays the run.
        seconds: The time spent running, summed over resumed calls.
        archive: The flex-EA's active rates at the end; empty for other algorithms.
        archive_trace: With `trace=True`, pairs of an evaluation and the archive from then on.
        problem: The problem's name.
        algorithm: The algorithm's name.
        n: The number of bits.
        direction: "max" or "min".
        simulated: Whether the evaluations were simulated rather than performed.
        calls: With `record`, every call in order.
    """

    fitness: Any
    evaluations: int
    found_at: int
    stop_reason: StopReason | None
    seed: int
    seconds: float
    archive: tuple[int, ...]
    archive_trace: Trace | None
    problem: str
    algorithm: str
    n: int
    direction: Direction
    simulated: bool
    calls: Calls | None = None
    _packed: bytes
    _dtype: np.dtype[Any]
    _history: History | Callable[[], History]
    _space: Space | None = None
    # If it is exhausted: whether no allowed string is left. Stored experiments do not say.
    _knows_all: bool | None = None

    @cached_property
    def x(self) -> NDArray[Any]:
        """The best bit string, as an array of 0 and 1."""
        bits = checks.unpacked_bits(self._packed, self.n).astype(self._dtype, copy=False)
        return remember(bits, outline_of(self._space))

    @property
    def params(self) -> Any:
        """With a `Space`, the best params, as the function got them; otherwise None."""
        return None if self._space is None else self._space._params(self._packed)

    @cached_property
    def history(self) -> History:
        """An `Improvement` for the first call, and for each that beat all before it."""
        rows = self._history() if callable(self._history) else self._history
        # The last row may hold a sum of deltas or an early estimate, which `fitness` corrects.
        if rows and rows[-1].fitness != self.fitness:
            return (*rows[:-1], rows[-1]._replace(fitness=self.fitness))
        return rows

    def importance(self) -> dict[Any, float]:
        """How much each part of the space, or each bit by its index, matters; largest first.

        A regression model is fitted to `calls`. A part's share is how much the model's value varies
        when that part alone is drawn anew, over the whole space, and the shares add up to 1. An
        interaction counts for each part in it. The same calls give the same shares.

        A failed call counts as the worst value seen, and repeated calls as their mean. Tuples, and
        numbers that floats cannot tell apart, count by their rank. A `violation` and `ones` are
        ignored. Of a long record, a sample is used. A search stays near its best settings, so the
        shares are rough; calls at random settings make them better. What never varied gets 0.

        Raises:
            ValueError: There is no record, it has fewer than 20 different settings, or the model
                predicts calls that it has not seen too poorly for a ranking to mean anything.
                It also takes no more than 10,000 bits, items and values of choices.
        """
        from .importance import importance

        return importance(self._record)

    @property
    def _record(self) -> Calls:
        if self.calls is None:
            raise ValueError(
                "this result has no record of its calls; make the run with record=True"
            )
        return self.calls

    def __getstate__(self) -> dict[str, Any]:
        names = [field.name for field in dataclasses.fields(self) if field.name != "_history"]
        rows = tuple(map(tuple, self.history))
        return {name: getattr(self, name) for name in names} | {"_history": rows}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _history=tuple(map(Improvement._make, state["_history"])))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return self._compared() == other._compared()

    def _compared(self) -> dict[str, Any]:
        outline = outline_of(self._space)
        return self.__getstate__() | {
            "seconds": 0,
            "calls": None,
            "_knows_all": None,
            "_space": outline,
        }

    def _in_space(self, space: Space | None) -> "Result":
        """Its params are then the very objects of that space."""
        return self if space is self._space else dataclasses.replace(self, _space=space)

    def __repr__(self) -> str:
        head = (
            f"Result(fitness={display.value(self.fitness, _SHOWN_WIDTH)}, "
            f"evaluations={self.evaluations}, found_at={self.found_at}, "
            f"stop_reason={self.stop_reason and self.stop_reason.value!r}{self._remark}, "
            f"seed={self.seed}{', simulated=True' if self.simulated else ''})"
        )
        best = display.text_table([("", *row) for row in self._best()])
        return "\n".join([head, *best, self._advice]).rstrip()

    def _repr_html_(self) -> str:
        facts = [
            ("fitness", display.value(self.fitness, _SHOWN_WIDTH)),
            ("evaluations", f"{self.evaluations:,}{' (simulated)' * self.simulated}"),
            ("found at", f"{self.found_at:,}"),
            ("stop reason", f"{self.stop_reason or 'not stopped'}{self._remark}"),
            ("seconds", f"{self.seconds:.3g}"),
            ("seed", str(self.seed)),
        ]
        tables = [display.html_table((), rows) for rows in (facts, self._best()) if rows]
        algorithm, problem = (display.text(t, _SHOWN_WIDTH) for t in (self.algorithm, self.problem))
        title = f"Result of {algorithm}, {self.direction}imising {problem}"
        return display.html_block(title, tables, self._advice)

    @property
    def _remark(self) -> str:
        is_complete = self.stop_reason is StopReason.EXHAUSTED and self._knows_all
        return " (every allowed setting is known)" if is_complete else ""

    def _best(self) -> list[tuple[str, str]]:
        """The params, or else the string, as rows to print."""
        if self.fitness is None:
            return []
        if self._space is None:
            ones = int.from_bytes(self._packed, "big").bit_count()
            counts = f"{display.counted(ones, 'one')} in {display.counted(self.n, 'bit')}"
            return [("x", f"{display.bits(self._packed, self.n, _SHOWN_WIDTH)} ({counts})")]
        params = list(self._space._values(self._packed).items())
        rows = [
            (display.name(name, _SHOWN_WIDTH // 2), display.value(value, _SHOWN_WIDTH))
            for name, value in params[:_SHOWN_PARTS]
        ]
        more = len(params) - len(rows)
        return [*rows, (display.GAP, f"and {more:,} more")] if more else rows

    @property
    def _advice(self) -> str:
        """A line for a run that looks stuck, and otherwise nothing."""
        if self.simulated or self.stop_reason in (StopReason.OPTIMUM, StopReason.TARGET):
            return ""
        if self.stop_reason is StopReason.EXHAUSTED:
            return NONE_FOUND if self._knows_all is False else ""
        if self.found_at == 1 and self.evaluations >= _ENOUGH_TO_LOOK_FLAT:
            return (
                "No evaluation beat the first, so the function may be flat there; "
                'see "Constraints" in the manual (docs/functions.md).'
            )
        is_long = self.evaluations >= max(_LONG_RUN, _LONG_RUN_PER_BIT * self.n)
        is_stuck = is_long and self.found_at <= _EARLY_SHARE * self.evaluations
        if is_stuck and self.algorithm not in map(repr, own_algorithms()):
            return (
                "The last gain came early, so the run may be stuck in a local optimum; "
                "IteratedFlexEA() can leave one."
            )
        return ""


def result_from_core(
    report: "_core._Report",
    problem: BaseProblem,
    algorithm: Algorithm,
    seed: int,
    *,
    simulated: bool = False,
    budget: int | None = None,
) -> Result:
    """A simulation counts in floats, which can round the huge `budget` that it stopped at."""
    decode = decoder(report, problem)
    history, identity = partial(_history, report["rows"], decode), problem._identity
    fitness, stop, trace = report["fitness"], report["stop"], report["trace"]
    found_at = int(report["found_at"]) if report["found_at"] < 2**53 else history()[-1].evaluation
    evaluations = found_at + int(report["waited"])
    return Result(
        fitness=None if fitness is None else decode(fitness),
        evaluations=budget if budget and stop == "budget" else evaluations,
        found_at=found_at,
        stop_reason=StopReason("interrupted" if stop == "never" else stop) if stop else None,
        seed=seed,
        seconds=report["seconds"],
        archive=tuple(report["archive"]),
        archive_trace=None if trace is None else tuple((int(at), (*rates,)) for at, rates in trace),
        problem=identity.name,
        algorithm=repr(algorithm),
        n=identity.n,
        direction=identity.direction,
        simulated=simulated,
        calls=report["calls"] and calls_from_core(report["calls"], problem, decode),
        _packed=report["x"],
        _dtype=problem._dtype,
        _history=history,
        _space=problem._space,
        _knows_all=report["knows_all"],
    )


def decoder(report: "_core._Report", problem: BaseProblem) -> Callable[[Any], Any]:
    """Turns a value of the core into the user's units. One that was told is in them already."""
    return problem._decode if report["has_scores"] else lambda value: value


def _history(rows: _core.Rows, decode: Callable[[Any], Any]) -> History:
    """The core counts from row to row. Adding up as ints keeps huge totals exact."""
    history, evaluation = [], 0
    for wait, fitness, rate in rows.read(decode):
        evaluation += int(wait)
        history.append(Improvement(evaluation, fitness, rate))
    return tuple(history)


def history_from_json(rows: Iterable[Sequence[Any]]) -> History:
    return tuple(
        Improvement(encoding.count(evaluation), encoding.decode(fitness), encoding.count(rate))
        for evaluation, fitness, rate in rows
    )


def attach(error: BaseException, result: object) -> None:
    """Lets an exception carry the work done so far, even if its class is frozen."""
    vars(error)["flexea_result"] = result
