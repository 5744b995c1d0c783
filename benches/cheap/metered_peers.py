"""Each peer, set up for bit strings as well as we know how. All get the same NumPy function."""

import array
import contextlib
import importlib.metadata
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import flexea
from benches.common.arrays import Array


@dataclass
class Meter:
    """The function under test, of a bool array. It records the gains and says when to end."""

    function: Callable[[Array], Any]
    n: int
    target: float = math.inf
    seconds: float = math.inf
    budget: int = 10**9

    def __post_init__(self) -> None:
        self.calls = 0
        self.best = -math.inf
        self.gains: list[tuple[int, float]] = []
        self.created = time.perf_counter()
        self.first_call = self.solved = math.inf

    def evaluate(self, x: Array) -> float:
        value = float(self.function(x))
        self.calls += 1
        if value > self.best:
            self._record(value)
        return value

    def _record(self, value: float) -> None:
        self.best = value
        self.gains.append((self.calls, value))
        if self.calls == 1:
            self.first_call = time.perf_counter()
        if value >= self.target:
            self.solved = min(self.solved, time.perf_counter())

    @property
    def running(self) -> bool:
        return (
            self.solved == math.inf
            and self.calls < self.budget
            and time.perf_counter() < self.first_call + self.seconds
        )


Run = Callable[[Meter, int], None]


def installed(*libraries: Run) -> dict[str, Run]:
    """The runs by their library's name and version."""
    found = {}
    for run in libraries:
        try:
            found[f"{run.__name__} {importlib.metadata.version(run.__name__)}"] = run
        except importlib.metadata.PackageNotFoundError:
            print(f"Left out: {run.__name__} is not installed.")
    return found


def callback_alone(meter: Meter, seed: int) -> None:
    x = np.random.default_rng(seed).random(meter.n) < 0.5
    while meter.running:
        for _ in range(1000):
            meter.evaluate(x)


def flexea_callback(algorithm: flexea.Algorithm, meter: Meter, seed: int) -> None:
    problem = flexea.Problem(meter.evaluate, meter.n, dtype=bool)
    target = meter.target if math.isfinite(meter.target) else None
    flexea.solve(
        problem, algorithm, target=target, time_limit=meter.seconds, seed=seed, progress=False
    )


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
    """A (1+1) EA with a falling rate, on an integer array, which is much lighter than a choice.

    It was the best of ten set-ups in a short trial.
    """
    import nevergrad as ng

    space = ng.p.Array(shape=(meter.n,), lower=0, upper=1).set_integer_casting()
    space.random_state.seed(seed)
    optimizer = ng.optimizers.DiscreteLenglerFourthOnePlusOne(space, budget=meter.budget)
    while meter.running:
        candidate = optimizer.ask()
        optimizer.tell(candidate, -meter.evaluate(candidate.value.astype(bool)))


def pymoo(meter: Meter, seed: int) -> None:
    """Its genetic algorithm with uniform crossover."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    class Batched(Problem):  # type: ignore[misc]
        def _evaluate(self, strings: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([-meter.evaluate(x) for x in strings])

    algorithm = GA(
        pop_size=50,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(),
        mutation=BitflipMutation(prob=1.0, prob_var=1 / meter.n),
        # The search for duplicates saves evaluations, but costs more time than it saves.
        eliminate_duplicates=math.isinf(meter.seconds),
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
        .fitness(meter.evaluate)
        .size(50)
        .age(max_phenotype_age=10**9)
        .select(offspring=rd.Select.tournament(3), survivor=rd.Select.elite())
        .alter(rd.Cross.uniform(0.5), rd.Mutate.bit_flip(1 / meter.n))
        .limit(rd.Limit.generations(10**9))
    )
    for _ in engine:
        if not meter.running:
            return


def gomea(meter: Meter, seed: int) -> None:
    """Gene-pool optimal mixing with a linkage tree, and populations of growing size."""
    import gomea as library

    class Finished(Exception):
        pass

    class Fitness(library.fitness.BBOFitnessFunctionDiscrete):  # type: ignore[misc]
        def objective_function(self, objective: int, x: Array) -> float:
            if not meter.running:
                raise Finished
            return meter.evaluate(x.view(bool))

    # The library holds no reference to these, and crashes if they are freed.
    fitness, linkage = Fitness(meter.n), library.linkage.LinkageTree()
    with contextlib.suppress(Finished):
        library.DiscreteGOMEA(fitness=fitness, linkage_model=linkage, random_seed=seed + 1).run()


def annealing(meter: Meter, seed: int) -> None:
    """One cooling over the meter's budget."""
    _anneal(meter, np.random.default_rng(seed), meter.budget // meter.n)


def restarted_annealing(sweeps: int, meter: Meter, seed: int) -> None:
    """For a race, which has no budget to cool over."""
    generator = np.random.default_rng(seed)
    while meter.running:
        _anneal(meter, generator, sweeps)


def _anneal(meter: Meter, generator: np.random.Generator, sweeps: int) -> None:
    """Simulated annealing by sweeps of single flips.

    The first two and the last two sweeps only climb. The second one's losses set the temperature.
    This was the best of six schedules in a short trial.
    """
    n = meter.n
    x = generator.random(n) < 0.5
    current, order = meter.evaluate(x), generator.permutation(n).tolist()

    def sweep(temperature: float) -> list[float]:
        nonlocal current
        losses = []
        for i, allowed in zip(order, generator.exponential(temperature, n).tolist(), strict=True):
            x[i] = not x[i]
            value = meter.evaluate(x)
            if current - value <= allowed:
                current = value
            else:
                x[i] = not x[i]
                losses.append(current - value)
        return losses

    sweep(0)
    hottest = float(np.quantile(sweep(0) or [1], 0.25))
    for temperature in [*np.geomspace(hottest, hottest / 10, sweeps - 4), 0, 0]:
        if meter.running:
            sweep(temperature)
