"""A handle on a run. The core owns all that changes; this holds what the run was started with."""

import hashlib
from dataclasses import dataclass

from .. import _core
from .._algorithms import Algorithm, IteratedFlexEA
from .._base import checks, encoding
from .._base.settings import Settings
from ..problems import _outline
from ..problems._base import BaseProblem, Identity, ToldProblem
from ..problems._builtin import BuiltinProblem
from . import scores
from .calls import most_calls
from .checkpoint import Checkpoint, damaged
from .result import Result, result_from_core


@dataclass(frozen=True, slots=True)
class Run:
    problem: BaseProblem
    algorithm: Algorithm
    seed: int
    origin: str | None
    engine: _core.Engine
    # The problem as the engine sees it. To be told values, a built-in needs a stand-in.
    evaluator: BaseProblem

    @classmethod
    def start(
        cls,
        problem: BaseProblem,
        algorithm: Algorithm,
        seed: int,
        x0: bytes | None = None,
        trace: bool = False,
        cache: bool | None = None,
    ) -> "Run":
        layout, word = problem._layout, checks.seed_word(seed)
        prepared = algorithm._prepare(problem.n, problem.noisy)
        engine = _core.Engine(prepared, problem._source(), layout, word, x0, trace)
        if cache is None and isinstance(algorithm, IteratedFlexEA) and problem._calls_python:
            cache = True
        if cache is not None:
            engine.set_cache(cache)
        origin = None if x0 is None else hashlib.sha256(x0).hexdigest()
        return cls(problem, algorithm, seed, origin, engine, problem)

    @classmethod
    def resume(cls, stored: Checkpoint, problem: BaseProblem, *, told: bool = False) -> "Run":
        evaluator = ToldProblem(problem._identity, problem._dtype) if told else problem
        state = stored.state
        if isinstance(evaluator, BuiltinProblem):
            state = scores.with_scores(state, evaluator)
        prepared = stored.algorithm._prepare(problem.n, problem.noisy)
        engine = _core.Engine.restore(prepared, evaluator._source(), problem._layout, state)
        run = cls(problem, stored.algorithm, stored.seed, stored.origin, engine, evaluator)
        if engine.calls is not None:
            run.keep_calls()
        return run

    @classmethod
    def open(cls, stored: Checkpoint, problem: BaseProblem | None, source: object) -> "Run":
        """Like `resume`, for a checkpoint that may be damaged or belong to another problem."""
        if problem is not None and not _fits(stored.problem, problem):
            raise _misfit(stored.problem, problem._identity, source)
        try:
            if problem is None and stored.recipe is not None:
                problem = Settings._from_recipe(stored.recipe)
                if not isinstance(problem, BaseProblem) or not _fits(stored.problem, problem):
                    raise ValueError("its problem contradicts itself")
            run = cls.resume(stored, problem or ToldProblem(stored.problem, stored.dtype))
            run.result().history  # noqa: B018, as reading it checks the last of the values.
            return run
        except encoding.DAMAGE as error:
            raise damaged(source, error) from None

    @property
    def has_a_value(self) -> bool:
        """Other than that of a failure."""
        return self.result().fitness not in (None, self.problem._worst)

    def keep_calls(self) -> None:
        self.engine.keep_calls(most_calls(self.problem.n))

    def checkpoint(self, skipped_calls: int = 0) -> Checkpoint:
        state = self.engine.save(skipped_calls)
        if isinstance(self.evaluator, BuiltinProblem):
            state = scores.with_values(state, self.evaluator)
        return Checkpoint(
            problem=self.problem._identity,
            recipe=self.problem._recipe if isinstance(self.problem, Settings) else None,
            dtype=self.problem._dtype,
            algorithm=self.algorithm,
            seed=self.seed,
            origin=self.origin,
            state=state,
        )

    def result(self, *, whole: bool = True) -> Result:
        """`whole` includes the values that have come in ahead of earlier ones of their batch."""
        return result_from_core(
            self.engine.report(whole), self.evaluator, self.algorithm, self.seed
        )


def _fits(stored: Identity, problem: BaseProblem) -> bool:
    """A run that was only ever told its values fits a problem of any name."""
    start = 1 if stored.name == ToldProblem.UNNAMED else 0
    return stored.key[start:] == problem._identity.key[start:]


def _misfit(stored: Identity, given: Identity, source: object) -> ValueError:
    if difference := _outline.difference(stored.space, given.space):
        return ValueError(
            f"the checkpoint {source} belongs to a different space: {difference}; "
            "pass the same one to resume it, or use another path"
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
