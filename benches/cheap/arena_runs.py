"""The best values that runs reach on an instance within each budget. All stop at the best known."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import flexea
from benches.common.kept import keep, read_kept

from .arena import Instance
from .metered_peers import Meter, Run

EVALUATIONS_PER_BIT = (10, 30, 100, 300, 1000)
KEPT_RUNS = Path(__file__).parents[1] / ".cache" / "peer_runs.jsonl"

# For a number of evaluations per bit, the value of each run.
Values = dict[int, list[float]]


def of_ours(algorithm: flexea.Algorithm, instance: Instance, runs: int) -> Values:
    problem = flexea.Problem(flexea.compiled(instance.function), instance.n)
    budget, target = EVALUATIONS_PER_BIT[-1] * instance.n, instance.value_at(0)

    def gains(seed: int) -> list[tuple[int, float]]:
        result = flexea.solve(
            problem, algorithm, budget=budget, target=target, seed=seed, progress=False
        )
        return [(step.evaluation, step.fitness) for step in result.history]

    first = gains(0)  # Compiles, before the threads would each do so.
    with ThreadPoolExecutor() as pool:
        histories = [first, *pool.map(gains, range(1, runs))]
    return {
        per_bit: [_best_within(history, per_bit * instance.n) for history in histories]
        for per_bit in EVALUATIONS_PER_BIT
    }


def of_peer(
    name: str, run: Run, instance: Instance, lengths: Sequence[int], knows_budget: bool = False
) -> Values:
    """A run for each of the `lengths`, in evaluations per bit. Its start serves smaller budgets.

    A peer that knows its budget gets a run of its own for each.
    """
    values: Values = {}
    for seed, length in enumerate(lengths):
        for per_bit in (budget for budget in EVALUATIONS_PER_BIT if budget <= length):
            gains = _kept_gains(name, run, instance, seed, per_bit if knows_budget else length)
            values.setdefault(per_bit, []).append(_best_within(gains, per_bit * instance.n))
    return values


def _best_within(gains: Iterable[Sequence[float]], budget: int) -> float:
    return max(value for evaluation, value in gains if evaluation <= budget)


def _kept_gains(
    name: str, run: Run, instance: Instance, seed: int, per_bit: int
) -> Sequence[Sequence[float]]:
    """Peers are slow, and these runs count evaluations and not time, so each is made only once."""
    kept = _kept_runs()
    key = f"{name}, {instance.name} up to {instance.best}, seed {seed}, {per_bit} n"
    if key not in kept:
        target, budget = instance.value_at(0), per_bit * instance.n
        meter = Meter(instance.of_booleans, instance.n, target, budget=budget)
        run(meter, seed)
        kept[key] = meter.gains
        keep(KEPT_RUNS, key, meter.gains)
    return kept[key]


@cache
def _kept_runs() -> dict[str, Sequence[Sequence[float]]]:
    if not KEPT_RUNS.exists():
        KEPT_RUNS.parent.mkdir(exist_ok=True)
        KEPT_RUNS.with_name(".gitignore").write_text("*\n")
    return dict(read_kept(KEPT_RUNS))
