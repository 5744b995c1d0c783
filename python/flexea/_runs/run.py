"""A handle on a run. The core owns all that changes; this holds what the run was started with."""

import hashlib
import math
import time
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import _core
from .._algorithms import Algorithm
from .._base import checks, encoding
from .._base.errors import warn
from .._base.settings import Settings
from ..problems import _outline
from ..problems._base import BaseProblem, Identity, ToldProblem
from .calls import check_room, most_calls
from .checkpoint import Checkpoint, damaged
from .result import Result, attach, result_from_core

# A packed string, with its value, the seconds that it took and the cause if it is a failure.
ToldCall = tuple[bytes, tuple[Any, float | None, str | None]]


class Progress(NamedTuple):
    """It only grows in a run."""

    edits: int
    evaluations: int
    awaits_a_value: bool


@dataclass(eq=False, slots=True)
class Run:
    problem: BaseProblem
    algorithm: Algorithm
    seed: int
    origin: str | None
    engine: _core.Engine
    # What the user has asked for in this process; None leaves it to the defaults or to the file.
    cache: bool | None = None
    record: bool | None = None
    is_seed_drawn: bool = False
    is_algorithm_default: bool = False
    # Unpickling only reads, so the function is checked when the run goes on.
    is_unverified: bool = False
    # Whether a setting that had worked has just failed.
    may_be_down: bool = False
    # It has begun and has no rule, which `ask` would take long to find out each time.
    is_ready_to_ask: bool = False
    # The `stamp` of the file that it was last read from or saved to.
    stamp: object = None

    @classmethod
    def start(
        cls,
        problem: BaseProblem,
        algorithm: Algorithm,
        seed: int,
        x0: bytes | None = None,
        cache: bool | None = None,
    ) -> "Run":
        engine = _engine(problem, algorithm, seed, x0, None)
        engine.set_cache(cache, problem._calls_python)
        origin = None if x0 is None else hashlib.sha256(x0).hexdigest()
        return cls(problem, algorithm, seed, origin, engine, cache)

    @classmethod
    def resume(cls, stored: Checkpoint, problem: BaseProblem) -> "Run":
        engine = _engine(problem, stored.algorithm, stored.seed, None, stored.state)
        run = cls(problem, stored.algorithm, stored.seed, stored.origin, engine)
        if run.keeps_all_calls:
            run.keep_calls()
        return run

    @classmethod
    def open(cls, stored: Checkpoint, problem: BaseProblem | None, source: object) -> "Run":
        """Like `resume`, for a checkpoint that may be damaged or belong to another problem."""
        if problem is not None and not _fits(stored.problem, problem):
            raise _misfit(stored.problem, problem._identity, source)
        try:
            if problem is None and stored.recipe is not None:
                from ..problems import _synthetic  # noqa: F401, as that registers them.

                problem = Settings._from_recipe(stored.recipe)
                if not isinstance(problem, BaseProblem) or not _fits(stored.problem, problem):
                    raise ValueError("its problem contradicts itself")
            run = cls.resume(stored, problem or ToldProblem(stored.problem, stored.dtype))
            run.result().history  # noqa: B018, as reading it checks the last of the values.
            return run
        except encoding.DAMAGE as error:
            raise damaged(source, error) from None

    @property
    def progress(self) -> Progress:
        return Progress(*self.engine.progress)

    @property
    def keeps_all_calls(self) -> bool:
        return (calls := self.engine.calls) is not None and calls[1]

    def keep_calls(self) -> None:
        self.engine.keep_calls(most_calls(self.problem.n))

    def set_record(self, record: bool | None) -> None:
        self.record, default = record, self.algorithm._keeps_calls
        if record or (record is None and default == "all"):
            self.keep_calls()
        elif record is False or default == "first":
            self.engine.keep_calls(0 if record is False else None)

    def begin(self, seconds: float = math.inf, *, is_told: bool = False) -> None:
        """Before it evaluates or hands out a string. Finding an allowed one may take `seconds`."""
        start = time.perf_counter()
        try:
            if (nearest := self.engine.begin(is_told, max(seconds, 0))) is not None:
                x, violation, calls = nearest
                within = " before the time_limit" if time.perf_counter() - start > seconds else ""
                raise ValueError(
                    f"found nothing allowed in {calls:,} calls of violation{within}: the least "
                    f"violation was {violation:.6g}, for {self.problem._shown(x)}. Loosen the "
                    "rule, have it return by how much it is broken, or pass an allowed x0"
                )
        except BaseException as error:
            attach(error, self.result())
            raise

    def tell(self, calls: list[ToldCall]) -> None:
        """Of allowed strings, in the user's units."""
        if self.keeps_all_calls and (kept := self.engine.calls):
            check_room(self.problem, kept[0] + len(calls))
        corrections = self.engine.tell_calls(calls, True) if calls else []
        # A failure was no measurement, so a value in its place is no surprise.
        if changed := [c for c in corrections if c[1] != self.problem._worst or not c[3]]:
            x, old, new, is_applied = changed[0]
            others = f", as were {len(changed) - 1:,} others" if len(changed) > 1 else ""
            outcome = (
                "The later value replaces the earlier"
                if is_applied
                else "Both count, since replacing a value takes record=True from the start"
            )
            warn(
                f"{self.problem._shown(x)} had the value {checks.brief(old)} and is now told "
                f"{checks.brief(new)}{others}. {outcome}; if the values vary, use noisy=True"
            )

    def forget(self, strings: list[bytes], failed: bool) -> None:
        calls, skipped = self.counted_calls(), set(self.engine.skipped())
        if calls is None and (failed or not skipped.issuperset(strings)):
            raise ValueError(
                "forget needs all calls, which this run has not kept; start it with record=True"
            )
        known = skipped.union(x for x, _ in calls or ())
        if unknown := [x for x in strings if x not in known]:
            warn(f"there is no call of {self.problem._shown(unknown[0])} to forget")
        failures = [x for x, value in calls or () if failed and value == self.problem._worst]
        if failures or len(unknown) < len(strings):
            self.engine.forget(strings, failures)

    def counted_calls(self) -> Counter[tuple[bytes, Any]] | None:
        """How often each string has had each value, unless the record lacks calls."""
        if (result := self.result()).calls is None or len(result.calls) < result.evaluations:
            return None if result.evaluations else Counter()
        columns = result.calls._columns
        return Counter(zip(columns.strings, columns.values, strict=True))

    def checkpoint(self, skipped_calls: int = 0) -> Checkpoint:
        return Checkpoint(
            problem=self.problem._identity,
            recipe=self.problem._recipe if isinstance(self.problem, Settings) else None,
            dtype=self.problem._dtype,
            algorithm=self.algorithm,
            seed=self.seed,
            origin=self.origin,
            state=self.engine.save(self.problem, skipped_calls),
        )

    def result(self, *, whole: bool = True) -> Result:
        """`whole` includes the values that have come in ahead of earlier ones of their batch."""
        return result_from_core(self.engine.report(whole), self.problem, self.algorithm, self.seed)


def _engine(
    problem: BaseProblem, algorithm: Algorithm, seed: int, x0: bytes | None, state: str | None
) -> _core.Engine:
    prepared = algorithm._prepare(problem.n, problem.noisy)
    return _core.Engine(problem, prepared, problem._layout, checks.seed_word(seed), x0, state)


def _fits(stored: Identity, problem: BaseProblem) -> bool:
    """A run that was only ever told its values fits a problem of any name."""
    start = 1 if stored.name == ToldProblem.UNNAMED else 0
    return stored.key[start:] == problem._identity.key[start:]


def _misfit(stored: Identity, given: Identity, source: object) -> ValueError:
    if difference := _outline.difference(stored.space, given.space):
        return ValueError(
            f"the checkpoint {source} belongs to a different space: {difference}; "
            "pass the same one to resume it, or carry its calls over to a new run with "
            "optimizer.tell_table(Optimizer.load(path).result.calls)"
        )
    hint = ""
    if str(stored) == str(given):
        hint = ", whose content differs"
    elif stored.digest is None and stored.name != given.name:
        hint = f" (if it was only renamed, pass name={stored.name!r})"
    return ValueError(
        f"the checkpoint {source} belongs to a different problem: {stored}, not this "
        f"{given}{hint}; pass that problem or use another path"
    )
