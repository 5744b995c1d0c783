"""The space that a study's complete trials show: its parameters, bounds and conditions."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial

from ..problems._parts import When
from ..problems._space import Space
from ._parameters import Distribution, count, encode, part

# The code of each parameter that exists.
Codes = dict[str, float]
# For each parameter that another depends on, the codes that let the other exist.
Condition = dict[str, set[float]]

# New bounds replace the earlier ones once so many trials have had them.
_SETTLED = 3
# A parameter that so many of the latest trials lack, for no visible reason, is no longer searched.
_RECENT = 10
# A parameter with more values would explain any absence by chance.
_MOST_PARENT_VALUES = 64


@dataclass(frozen=True)
class StudySpace:
    # Each parameter comes after those that it depends on.
    distributions: dict[str, Distribution]
    conditions: dict[str, Condition]

    def space(self) -> Space:
        parts: dict[str, Any] = {name: part(own) for name, own in self.distributions.items()}
        for name, condition in self.conditions.items():
            if condition:
                parts[name] = When({key: sorted(condition[key]) for key in condition}, parts[name])
        return Space(parts)

    def codes(self, params: Mapping[str, Any], missing: Callable[[str], float]) -> Codes | None:
        """None if a value lies outside. `missing` gives the code of a parameter without a value."""
        codes: Codes = {}
        for name, distribution in self.distributions.items():
            if _holds(self.conditions[name], codes):
                code = encode(distribution, params[name]) if name in params else missing(name)
                if code is None:
                    return None
                codes[name] = code
        return codes

    def predicts(self, trial: FrozenTrial) -> bool:
        """Whether the trial has just the parameters and bounds that it should."""
        codes = self.codes(trial.params, lambda _: 0) or {}
        return bool(trial.distributions == {name: self.distributions[name] for name in codes})


def infer(trials: list[FrozenTrial]) -> StudySpace:
    histories = defaultdict(list)
    for trial in trials:
        for name, distribution in trial.distributions.items():
            histories[name].append(distribution)
    distributions = {name: _current(history) for name, history in histories.items()}
    encoded = (
        {name: encode(distributions[name], value) for name, value in trial.params.items()}
        for trial in trials
    )
    rows: list[Any] = [row for row in encoded if None not in row.values()]
    uses = {name: sum(name in row for row in rows) for name in distributions}
    conditions: dict[str, Condition] = {}
    for name in sorted(filter(uses.get, uses), key=lambda name: (-uses[name], name)):
        parents = [
            other
            for other in conditions
            if uses[other] > uses[name]
            and 0 < (count(distributions[other]) or 0) <= _MOST_PARENT_VALUES
        ]
        condition = _condition(name, parents, rows)
        if condition is not None or any(name in row for row in rows[-_RECENT:]):
            conditions[name] = condition or {}
    return StudySpace({name: distributions[name] for name in conditions}, conditions)


def _current(history: list[Distribution]) -> Distribution:
    """Bounds that have been replaced are dropped, and those that take turns are joined."""
    last = history[-1]
    if isinstance(last, CategoricalDistribution):
        return last
    if history.count(last) >= _SETTLED:
        history = history[history.index(last) :]
    alike: set[Any] = {own for own in history if type(own) is type(last)}
    alike = {own for own in alike if own.log == last.log}
    if len(alike) == 1:
        return last
    low, high = min(own.low for own in alike), max(own.high for own in alike)
    kind = IntDistribution if isinstance(last, IntDistribution) else FloatDistribution
    return kind(low, high, log=last.log)


def _condition(name: str, parents: list[str], rows: list[Codes]) -> Condition | None:
    """A short one that holds in just the rows with this parameter, or None if there is none."""
    present = [row for row in rows if name in row]
    unexplained = [row for row in rows if name not in row]
    candidates = {
        parent: {row[parent] for row in present}
        for parent in parents
        if all(parent in row for row in present)
    }
    condition: Condition = {}
    while unexplained:
        if not candidates:
            return None
        left = {
            parent: [row for row in unexplained if row.get(parent) in codes]
            for parent, codes in candidates.items()
        }
        best = min(left, key=lambda parent: (len(left[parent]), len(candidates[parent])))
        condition[best], unexplained = candidates.pop(best), left[best]
    return condition


def _holds(condition: Condition, codes: Codes) -> bool:
    return all(codes.get(parent) in allowed for parent, allowed in condition.items())
