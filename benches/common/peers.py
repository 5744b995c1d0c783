"""Peers for spaces of choices, integers and reals, behind one interface. All minimise."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import Array
from .labels import Labelled


class Variable(NamedTuple):
    """Both bounds are included. A choice is an integer whose order means nothing."""

    kind: Literal["choice", "integer", "real"]
    low: float
    high: float


class Peer(Labelled, ABC):
    @abstractmethod
    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None: ...

    @abstractmethod
    def ask(self) -> Array: ...

    @abstractmethod
    def tell(self, x: Array, cost: float) -> None: ...


class Optuna(Peer):
    """It can be told of another point than it asked for."""

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        self.optuna = optuna
        self.space = {f"x{i}": self._distribution(each) for i, each in enumerate(variables)}
        self.study = optuna.create_study(sampler=self.sampler(seed))

    def _distribution(self, variable: Variable) -> Any:
        distributions, (kind, low, high) = self.optuna.distributions, variable
        if kind == "real":
            return distributions.FloatDistribution(low, high)
        if kind == "integer":
            return distributions.IntDistribution(int(low), int(high))
        return distributions.CategoricalDistribution(range(int(low), int(high) + 1))

    @abstractmethod
    def sampler(self, seed: int) -> Any: ...

    def ask(self) -> Array:
        self.asked = self.study.ask(self.space)
        params = self.asked.params
        return np.array([params[name] for name in self.space])

    def tell(self, x: Array, cost: float) -> None:
        params = dict(zip(self.space, x.tolist(), strict=True))
        if params == self.asked.params:
            self.study.tell(self.asked, cost)
            return
        # The samplers ignore a failed trial.
        self.study.tell(self.asked, state=self.optuna.trial.TrialState.FAIL)
        self.study.add_trial(
            self.optuna.trial.create_trial(params=params, distributions=self.space, value=cost)
        )


class OptunaTPE(Optuna):
    title, packages = "Optuna {} TPE", ("optuna",)

    def sampler(self, seed: int) -> Any:
        return self.optuna.samplers.TPESampler(seed=seed, multivariate=True)


class OptunaGP(Optuna):
    """With its defaults, so it fits a noise term. Without greenlet it is much slower."""

    title, packages = "Optuna {} GP", ("optuna", "torch", "greenlet")

    def sampler(self, seed: int) -> Any:
        return self.optuna.samplers.GPSampler(seed=seed)
