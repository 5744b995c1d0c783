"""An `Optimizer` on a study's space, which proposes params and learns from trials."""

import math
from collections.abc import Collection, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from .._runs.optimizer import Optimizer
from ._parameters import decode, nearest, random_code
from ._space import Codes, StudySpace

# For params that are new, a trial gets so many proposals, and then so many random draws.
_MOST_ASKS = 10
_MOST_DRAWS = 30
# The search stops waiting for a trial once so many later ones have begun.
_PATIENCE = 100

Key = frozenset[tuple[str, float]]


class Proposal(NamedTuple):
    codes: Codes
    params: dict[str, Any]


class Search:
    """It minimises losses, which are the values times `sign`."""

    def __init__(self, space: StudySpace, sign: int, generator: np.random.Generator) -> None:
        self.space, self._sign, self._generator = space, sign, generator
        self._optimizer = Optimizer(space.space(), direction="min", seed=generator, record=True)
        # By the numbers of the trials that are under way.
        self.proposals: dict[int, Proposal] = {}
        # By the codes that the optimizer was told, and by those of the params that trials had.
        self._told: dict[Key, float] = {}
        self._measured: dict[Key, float] = {}

    def observe(self, trials: list[FrozenTrial]) -> None:
        """Takes finished trials, whoever has chosen their params."""
        results = []
        for trial in trials:
            loss, proposal = self._loss(trial), self.proposals.pop(trial.number, None)
            codes = self._codes(trial.params)
            if codes is not None and codes.keys() <= trial.params.keys():
                self._measured[_key(codes)] = loss
            if proposal and _follows(trial, proposal.params):
                # It has led to this value, even if some of it was rounded or never asked for.
                results.append((proposal.codes, loss))
                continue
            if proposal:
                self._optimizer.skip(proposal.codes)
            if codes is not None and not codes.keys().isdisjoint(trial.params):
                results.append((codes, loss))
        self._tell(results)

    def propose(
        self, number: int, names: Collection[str], running: list[FrozenTrial]
    ) -> dict[str, Any]:
        """Values for those of these names that exist; random ones if the optimizer has none."""
        for overdue in [other for other in self.proposals if other < number - _PATIENCE]:
            self._optimizer.skip(self.proposals.pop(overdue).codes)
        busy = [proposal.params for proposal in self.proposals.values()]
        busy += [trial.params for trial in running if trial.params]
        taken = {_key(self._codes(params) or {}) for params in busy}
        if asked := self._asked(taken):
            params = {name: value for name, value in self._params(asked).items() if name in names}
            self.proposals[number] = Proposal(asked, params)
            return params.copy()
        for _ in range(_MOST_DRAWS):
            codes = self._codes({}) or {}
            if (key := self._rounded(codes)) not in self._measured and key not in taken:
                break
        return {name: value for name, value in self._params(codes).items() if name in names}

    def _asked(self, taken: set[Key]) -> Codes | None:
        """The optimizer's next setting whose params are neither known nor taken."""
        own = {_key(proposal.codes) for proposal in self.proposals.values()}
        if own:
            # A batch under way grows only after an edit, and this one changes nothing else.
            self._optimizer.skip([dict(key) for key in islice(self._told, 1)])
        for _ in range(_MOST_ASKS):
            rows = self._optimizer.ask(len(own) + 1)
            codes: Codes | None = next((row for row in rows if _key(row) not in own), None)
            if codes is None:
                break
            if (key := self._rounded(codes)) in self._measured:
                self._tell([(codes, self._measured[key])])
            elif key in taken:
                self._optimizer.skip(codes)
            else:
                return codes
        return None

    def _params(self, codes: Codes) -> dict[str, Any]:
        return {name: decode(self.space.distributions[name], codes[name]) for name in codes}

    def _rounded(self, codes: Codes) -> Key:
        return _key(self._codes(self._params(codes)) or {})

    def _codes(self, params: Mapping[str, Any]) -> Codes | None:
        """A missing value is drawn at random: what a trial has not asked for had no effect."""
        distributions = self.space.distributions
        return self.space.codes(
            params, lambda name: random_code(distributions[name], self._generator)
        )

    def _loss(self, trial: FrozenTrial) -> float:
        # Before version 5, trials have no constraints.
        is_feasible = all(value <= 0 for value in getattr(trial, "constraints", {}).values())
        if trial.state != TrialState.COMPLETE or not is_feasible:
            return math.inf
        return float(self._sign * trial.values[0])

    def _tell(self, results: list[tuple[Codes, float]]) -> None:
        """A setting keeps its first value, as a correction makes the search start again."""
        new: dict[Key, Codes] = {}
        for codes, loss in results:
            key = _key(codes)
            if key not in self._told or loss < self._told[key] == math.inf:
                self._told[key], new[key] = loss, codes
        if new:
            self._optimizer.tell([self._told[key] for key in new], x=list(new.values()))


def _key(codes: Codes) -> Key:
    return frozenset(codes.items())


def _follows(trial: FrozenTrial, params: Mapping[str, Any]) -> bool:
    """Whether it has these values as far as its bounds allow. An enqueued trial may have others."""
    names = params.keys() & trial.params.keys()
    wanted = [nearest(trial.distributions[name], params[name]) for name in names]
    return wanted == [trial.params[name] for name in names]
