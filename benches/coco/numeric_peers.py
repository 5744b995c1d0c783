"""The peers that only COCO's problems have. Each is told only of the point that it asked for."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from benches.common.arrays import Array
from benches.common.peers import Peer, Variable


class Numeric(Peer):
    """Holds the variables as arrays. Each integer stands for the reals that round to it."""

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        self.is_integer = np.array([each.kind == "integer" for each in variables])
        self.low = np.array([each.low for each in variables])
        self.high = np.array([each.high for each in variables])
        self.margins = 0.499999 * self.is_integer
        self.rng = np.random.default_rng(seed)


class RandomSearch(Numeric):
    title, packages = "random search", ()

    def ask(self) -> Array:
        x = self.rng.uniform(self.low - self.margins, self.high + self.margins)
        return np.asarray(np.where(self.is_integer, np.round(x), x))

    def tell(self, x: Array, cost: float) -> None:
        """It learns nothing."""


class Nevergrad(Numeric):
    """The best in nevergrad_trial.py."""

    title, packages = "nevergrad {}", ("nevergrad",)
    optimizer_name = "NgIohTuned"

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        import nevergrad as ng

        if np.lib.NumpyVersion(np.__version__) >= "2.4.0":
            raise RuntimeError('the models of nevergrad 1.0.12 need pip install "numpy<2.4"')
        super().__init__(variables, seed, calls)
        warnings.filterwarnings("ignore", module="nevergrad|scipy|cma")
        low, high, integers = self.low - self.margins, self.high + self.margins, self.is_integer

        def array(chosen: Array) -> Any:
            return ng.p.Array(shape=low[chosen].shape, lower=low[chosen], upper=high[chosen])

        # COCO's integers come first.
        first = [array(integers).set_integer_casting()] if integers.any() else []
        space = ng.p.Tuple(*first, array(~integers))
        space.random_state.seed(seed)
        np.random.seed(seed)  # Some of its optimisers draw from the global generator.
        self.optimizer = ng.optimizers.registry[self.optimizer_name](space, budget=calls)

    def ask(self) -> Array:
        self.asked = self.optimizer.ask()
        return np.asarray(np.concatenate(self.asked.value))

    def tell(self, x: Array, cost: float) -> None:
        self.optimizer.tell(self.asked, cost)


class MarginCMA(Numeric):
    """CMA-ES with margin, from the centre, with steps of a fifth of each variable's range.

    When it has converged, it restarts from a random point with twice the population.
    """

    title, packages = "cmaes {} with margin", ("cmaes",)

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        super().__init__(variables, seed, calls)
        self.generation: list[tuple[Array, float]] = []
        self.optimizer = self._start((self.low + self.high) / 2, population=None)

    def _start(self, mean: Array, population: int | None) -> Any:
        import cmaes

        return cmaes.CMAwM(
            mean=mean,
            sigma=1.0,
            cov=np.diag(((self.high - self.low + 2 * self.margins) / 5) ** 2),
            bounds=np.column_stack([self.low, self.high]),
            steps=self.is_integer.astype(float),
            population_size=population,
            seed=int(self.rng.integers(2**31)),
        )

    def ask(self) -> Array:
        x, self.unrounded = self.optimizer.ask()
        return np.asarray(x)

    def tell(self, x: Array, cost: float) -> None:
        self.generation.append((self.unrounded, cost))
        if len(self.generation) == (population := self.optimizer.population_size):
            self.optimizer.tell(self.generation)
            self.generation = []
            if self.optimizer.should_stop():
                self.optimizer = self._start(self.rng.uniform(self.low, self.high), 2 * population)


class RustunaTPE(Peer):
    title, packages = "Rustuna {} TPE", ("rustuna",)

    def __init__(self, variables: Sequence[Variable], seed: int, calls: int) -> None:
        import rustuna

        self.variables = variables
        sampler = rustuna.samplers.TPESampler(seed=seed, multivariate=True)
        self.study = rustuna.create_study(sampler=sampler)

    def ask(self) -> Array:
        self.asked = self.study.ask()
        return np.array([self._suggest(f"x{i}", each) for i, each in enumerate(self.variables)])

    def _suggest(self, name: str, variable: Variable) -> float:
        if variable.kind == "real":
            return float(self.asked.suggest_float(name, variable.low, variable.high))
        return float(self.asked.suggest_int(name, int(variable.low), int(variable.high)))

    def tell(self, x: Array, cost: float) -> None:
        self.study.tell(self.asked.number, cost)
