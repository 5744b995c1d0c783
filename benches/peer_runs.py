"""Each peer, set up for bit strings as well as we know how. All get the same NumPy function."""

import array
import math
import random
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import flexea
from loops import Array


class Meter:
    """The function under test, which counts its calls and says when a run should end."""

    def __init__(
        self, function: Callable[[Array], Any], n: int, optimum: float, seconds: float
    ) -> None:
        self.function, self.n, self.optimum, self.seconds = function, n, optimum, seconds
        self.calls = 0
        self.created = time.perf_counter()
        self.first_call = self.solved = math.inf

    def evaluate(self, x: Array) -> Any:
        value = int(self.function(x))
        self.calls += 1
        if self.calls == 1:
            self.first_call = time.perf_counter()
        if value >= self.optimum:
            self.solved = min(self.solved, time.perf_counter())
        return value

    @property
    def running(self) -> bool:
        return self.solved == math.inf and time.perf_counter() < self.first_call + self.seconds


def callback_alone(meter: Meter, seed: int) -> None:
    x = np.random.default_rng(seed).random(meter.n) < 0.5
    while meter.running:
        for _ in range(1000):
            meter.evaluate(x)


def flexea_callback(meter: Meter, seed: int) -> None:
    problem = flexea.Problem(meter.evaluate, meter.n, optimum=meter.optimum, dtype=bool)
    flexea.solve(problem, time_limit=meter.seconds, seed=seed, progress=False)


def numpy_loop(meter: Meter, seed: int) -> None:
    """The (1+1) EA."""
    generator, n = np.random.default_rng(seed), meter.n
    x = generator.random(n) < 0.5
    best = meter.evaluate(x)
    while meter.running:
        y = x ^ (generator.random(n) < 1 / n)
        if (value := meter.evaluate(y)) >= best:
            x, best = y, value


def deap(meter: Meter, seed: int) -> None:
    """The (1+1) EA from DEAP's mutation, on arrays that copy and convert cheaply."""
    from deap import tools

    random.seed(seed)
    x = array.array("b", (random.getrandbits(1) for _ in range(meter.n)))
    best = meter.evaluate(np.frombuffer(x, bool))
    while meter.running:
        [y] = tools.mutFlipBit(x[:], 1 / meter.n)
        if (value := meter.evaluate(np.frombuffer(y, bool))) >= best:
            x, best = y, value


def nevergrad(meter: Meter, seed: int) -> None:
    """Its discrete (1+1) algorithm on an integer array, which is much lighter than a Choice."""
    import nevergrad as ng

    space = ng.p.Array(shape=(meter.n,), lower=0, upper=1).set_integer_casting()
    space.random_state.seed(seed)
    optimizer = ng.optimizers.DiscreteOnePlusOne(space, budget=10**9)
    while meter.running:
        candidate = optimizer.ask()
        optimizer.tell(candidate, -float(meter.evaluate(candidate.value.astype(bool))))


def pymoo(meter: Meter, seed: int) -> None:
    """Its genetic algorithm with uniform crossover, without the costly search for duplicates."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    class Batched(Problem):  # type: ignore[misc]
        def _evaluate(self, strings: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([-float(meter.evaluate(x)) for x in strings])

    algorithm = GA(
        pop_size=50,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(),
        mutation=BitflipMutation(prob=1.0, prob_var=1 / meter.n),
        eliminate_duplicates=False,
    )
    algorithm.setup(
        Batched(n_var=meter.n, n_obj=1, xl=0, xu=1, vtype=bool),
        termination=NoTermination(),
        seed=seed,
    )
    while meter.running:
        algorithm.next()


def radiate(meter: Meter, seed: int) -> None:
    """Its genetic algorithm with NumPy strings, uniform crossover and an elite that never ages."""
    import radiate as rd

    rd.random.seed(seed)
    engine = (
        rd.Engine.bit(meter.n, use_numpy=True)
        .fitness(lambda x: float(meter.evaluate(x)))
        .size(50)
        .age(max_phenotype_age=10**9)
        .select(offspring=rd.Select.tournament(3), survivor=rd.Select.elite())
        .alter(rd.Cross.uniform(0.5), rd.Mutate.bit_flip(1 / meter.n))
        .limit(rd.Limit.generations(10**9))
    )
    for _ in engine:
        if not meter.running:
            return
