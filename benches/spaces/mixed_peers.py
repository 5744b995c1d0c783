"""Each peer as a search that calls the cost until an exception ends it."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from benches.common.arrays import Array

from .task import Part

Cost = Callable[[Array], float]


class Peer(NamedTuple):
    """`search` takes the cost, the parts, the number of calls and a seed."""

    package: str | None
    method: str
    search: Callable[[Cost, Sequence[Part], int, int], None]

    def label(self) -> str:
        release = f"{self.package} {version(self.package)} " if self.package else ""
        return release + self.method


def _random(cost: Cost, parts: Sequence[Part], calls: int, seed: int) -> None:
    rng, sizes = np.random.default_rng(seed), np.array([part.size for part in parts])
    while True:
        cost(rng.integers(sizes))


def _tpe(multivariate: bool, cost: Cost, parts: Sequence[Part], calls: int, seed: int) -> None:
    import optuna
    from optuna.distributions import CategoricalDistribution, IntDistribution

    # The same function as its own, which loops in Python and takes most of the time on long ranges.
    optuna.samplers._tpe._truncnorm._log_ndtr = log_ndtr
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    space: dict[str, Any] = {
        f"x{i}": IntDistribution(0, size - 1) if ordered else CategoricalDistribution(range(size))
        for i, (size, ordered) in enumerate(parts)
    }
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=multivariate)
    study = optuna.create_study(sampler=sampler)
    while True:
        trial = study.ask(space)
        params = trial.params
        study.tell(trial, cost(np.array([params[name] for name in space])))


def _nevergrad(name: str, cost: Cost, parts: Sequence[Part], calls: int, seed: int) -> None:
    """One array for all parts, which is several times faster than a `TransitionChoice` for each.

    As in that class, the normal distribution function turns a number into a value.
    """
    import nevergrad as ng

    sizes = np.array([part.size for part in parts])
    space = ng.p.Array(shape=(len(parts),))
    space.random_state.seed(seed)
    np.random.seed(seed)  # Some of its optimisers draw from the global generator.
    optimizer = ng.optimizers.registry[name](space, budget=calls)
    while True:
        candidate = optimizer.ask()
        x = np.minimum((ndtr(candidate.value) * sizes).astype(int), sizes - 1)
        optimizer.tell(candidate, cost(x))


def _pymoo(cost: Cost, parts: Sequence[Part], calls: int, seed: int) -> None:
    from pymoo.core import mixed, problem, termination, variable
    from pymoo.optimize import minimize

    class Choice(variable.Choice):  # type: ignore[misc]
        """pymoo mates each plain `Choice` alone, and so redraws half of them in each child.

        Those of a subclass it mates together, as it does integers, and redraws about one.
        """

    space = {
        f"x{i}": variable.Integer(bounds=(0, size - 1)) if ordered else Choice(options=range(size))
        for i, (size, ordered) in enumerate(parts)
    }

    class Problem(problem.Problem):  # type: ignore[misc]
        def _evaluate(self, points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([cost(np.array([x[name] for name in space], int)) for x in points])

    mating = mixed.MixedVariableMating(
        eliminate_duplicates=mixed.MixedVariableDuplicateElimination()
    )
    for operators in (mating.crossover, mating.mutation):
        operators[Choice] = operators[variable.Choice]
    algorithm = mixed.MixedVariableGA(mating=mating)
    minimize(Problem(vars=space), algorithm, termination.NoTermination(), seed=seed)


def tpe(multivariate: bool) -> Peer:
    method = "multivariate TPE" if multivariate else "independent TPE"
    return Peer("optuna", method, partial(_tpe, multivariate))


def nevergrad(name: str) -> Peer:
    return Peer("nevergrad", name, partial(_nevergrad, name))


PYMOO = Peer("pymoo", "MixedVariableGA", _pymoo)
RANDOM = Peer(None, "random search", _random)
# The winners of peer_trial.py.
TPE, NEVERGRAD = tpe(multivariate=True), nevergrad("DiscreteLenglerFourthOnePlusOne")
