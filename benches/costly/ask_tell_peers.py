"""Each peer behind one interface, set up for bit strings as well as we know how."""

import importlib.metadata
import tempfile
import warnings
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import numpy as np

from benches.common.arrays import Array
from benches.common.labels import Labelled


class Peer(Labelled, ABC):
    """A maximiser. It can be told of another string than it asked for, or without asking."""

    @abstractmethod
    def __init__(self, n: int, seed: int, calls: int, noisy: bool) -> None: ...

    @abstractmethod
    def ask(self) -> Array: ...

    @abstractmethod
    def tell(self, x: Array, value: float) -> None: ...

    def recommendation(self) -> Array | None:
        """Its answer under noise, if that is not simply the string with the best value."""
        return None


class RandomSearch(Peer):
    title, packages = "random search", ()

    def __init__(self, n: int, seed: int, calls: int, noisy: bool) -> None:
        self.n, self.rng = n, np.random.default_rng(seed)

    def ask(self) -> Array:
        return self.rng.integers(0, 2, self.n)

    def tell(self, x: Array, value: float) -> None:
        """It learns nothing."""


class Nevergrad(Peer):
    """The best discrete optimiser in nevergrad_trial.py, if only narrowly. It starts from zeros."""

    title, packages = "nevergrad {}", ("nevergrad",)
    optimizer_name = "DiscreteLenglerFourthOnePlusOne"

    def __init__(self, n: int, seed: int, calls: int, noisy: bool) -> None:
        import nevergrad as ng

        space = ng.p.Array(shape=(n,), lower=0, upper=1).set_integer_casting()
        space.random_state.seed(seed)
        self.optimizer = ng.optimizers.registry[self.optimizer_name](space, budget=calls)
        self.asked: Any = None

    def ask(self) -> Array:
        self.asked = self.optimizer.ask()
        return np.array(self.asked.value, int)

    def tell(self, x: Array, value: float) -> None:
        candidate, self.asked = self.asked, None
        if candidate is None or not np.array_equal(candidate.value, x):
            candidate = self.optimizer.parametrization.spawn_child(new_value=x)
        self.optimizer.tell(candidate, -value)

    def recommendation(self) -> Array:
        return np.array(self.optimizer.recommend().value, int)


class NoisyNevergrad(Nevergrad):
    """The best in nevergrad_trial.py of those that evaluate strings again."""

    title = "nevergrad {}, noisy"
    optimizer_name = "RecombiningPortfolioOptimisticNoisyDiscreteOnePlusOne"


class Optuna(Peer):
    def __init__(self, n: int, seed: int, calls: int, noisy: bool) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        self.optuna = optuna
        self.space: dict[str, Any] = {
            f"x{i}": optuna.distributions.CategoricalDistribution([0, 1]) for i in range(n)
        }
        self.study = optuna.create_study(direction="maximize", sampler=self.sampler(seed, noisy))
        self.asked: Any = None

    @abstractmethod
    def sampler(self, seed: int, noisy: bool) -> Any: ...

    def ask(self) -> Array:
        self.asked = self.study.ask(self.space)
        params = self.asked.params
        return np.array([params[name] for name in self.space])

    def tell(self, x: Array, value: float) -> None:
        trial, self.asked = self.asked, None
        params = dict(zip(self.space, x.tolist(), strict=True))
        if trial is not None and trial.params == params:
            self.study.tell(trial, value)
            return
        if trial is not None:  # The samplers ignore a failed trial.
            self.study.tell(trial, state=self.optuna.trial.TrialState.FAIL)
        self.study.add_trial(
            self.optuna.trial.create_trial(params=params, distributions=self.space, value=value)
        )


class OptunaTPE(Optuna):
    title, packages = "Optuna {} TPE", ("optuna",)

    def sampler(self, seed: int, noisy: bool) -> Any:
        return self.optuna.samplers.TPESampler(seed=seed, multivariate=True)


class OptunaGP(Optuna):
    title, packages = "Optuna {} GP", ("optuna", "torch")

    def sampler(self, seed: int, noisy: bool) -> Any:
        importlib.import_module("torch")  # Keeps the import out of the timed calls.
        return self.optuna.samplers.GPSampler(seed=seed, deterministic_objective=not noisy)


class Smac(Peer):
    """Its random forest, refitted every 8 calls by default. It starts from 10 random strings."""

    title, packages = "SMAC {}", ("smac",)

    def __init__(self, n: int, seed: int, calls: int, noisy: bool) -> None:
        import smac
        from ConfigSpace import ConfigurationSpace
        from smac.initial_design import RandomInitialDesign

        self.names = [f"x{i}" for i in range(n)]
        self.space = ConfigurationSpace({name: [0, 1] for name in self.names}, seed=seed)
        self.folder = tempfile.TemporaryDirectory()
        scenario = smac.Scenario(
            self.space,
            deterministic=not noisy,
            n_trials=calls,
            seed=seed,
            output_directory=Path(self.folder.name),
        )
        facade = smac.HyperparameterOptimizationFacade
        self.optimizer = facade(
            scenario,
            initial_design=RandomInitialDesign(scenario, n_configs=10),
            logging_level=False,
        )
        self.trial_seed = 0

    def ask(self) -> Array:
        trial = self.optimizer.ask()
        self.trial_seed = trial.seed
        return np.array([trial.config[name] for name in self.names], int)

    def tell(self, x: Array, value: float) -> None:
        from ConfigSpace import Configuration
        from smac.runhistory import TrialInfo, TrialValue

        configuration = Configuration(self.space, dict(zip(self.names, x.tolist(), strict=True)))
        trial = TrialInfo(configuration, seed=self.trial_seed)
        self.optimizer.tell(trial, TrialValue(-value), save=False)
