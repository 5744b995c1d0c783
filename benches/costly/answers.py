"""What a few hundred calls of a costly function achieve, beside other packages."""

import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import flexea
from benches.cheap import arena
from benches.common.pages import DOCS, publishing
from benches.common.tables import table

from . import peer_runs
from .gaps import BUDGETS, SMALLEST, draw, print_gaps, score, summary, where_it_loses
from .noise import HARDER, USUAL, Noise
from .our_runs import GUIDED, ITERATED, OURS, Runs
from .suite import ALL, CALLS, GROUPS, instance

# Our runs per problem.
SCORE_RUNS = 7
NOISE_RUNS = 7
BATCH_RUNS = 6
LONG_RUNS = 3
ARENA_RUNS = 10

FORMULAS, FORMULA_CALLS = ["max_sat_28", "max_sat_43", "max_sat_60"], 270
HARDER_NOISE_CALLS = 300
LONG_RUN_CALLS = 5000


def scores() -> str:
    outcomes = Runs(ALL, CALLS, SCORE_RUNS).outcomes(*OURS) | peer_runs.kept()
    print_gaps(outcomes)
    if publishing():
        draw(outcomes, repr(GUIDED)).savefig(DOCS / "figures" / "scarce.png", dpi=100)
    means = [statistics.fmean(outcomes[repr(GUIDED)][name][FORMULA_CALLS]) for name in FORMULAS]
    formulas = (
        f"{mean:.2f} of {instance(name).best:.2f}"
        for name, mean in zip(FORMULAS, means, strict=True)
    )
    return "\n\n".join(
        [
            summary(outcomes),
            "![The score against the number of calls](figures/scarce.png)",
            summary(outcomes, SMALLEST, (50, 100)),
            where_it_loses(outcomes, repr(GUIDED)),
            f"After {FORMULA_CALLS} calls, the mean values of `{GUIDED}` on the formulas of 28, 43 "
            f"and 60 bits are {', '.join(formulas)}, in {SCORE_RUNS} runs.",
        ]
    )


def _gap_and_bias(algorithm: flexea.Algorithm, kind: Noise) -> str:
    """The bias is the mean error of `result.fitness` over the noise's root mean square."""
    answers = Runs(ALL, [HARDER_NOISE_CALLS], NOISE_RUNS, kind).answers(algorithm)
    gaps, biases = [], []
    for name, runs in answers.items():
        problem, errors, variances = instance(name), [], []
        for [answer] in runs:
            mean, deviation = kind.moments(problem, answer.true_value)
            errors.append(answer.reported - mean)
            variances.append(deviation**2)
        gaps.append(problem.gap(statistics.fmean(answer.true_value for [answer] in runs)))
        if any(variances):  # A trial that always fails has no noise.
            biases.append(statistics.fmean(errors) / statistics.fmean(variances) ** 0.5)
    return f"{statistics.fmean(gaps):.1f}; {statistics.median(biases):+.2f}"


def noise() -> str:
    outcomes = Runs(ALL, BUDGETS, NOISE_RUNS, USUAL).outcomes(*OURS) | peer_runs.kept(noisy=True)
    print_gaps(outcomes)
    kinds = [USUAL, *HARDER]
    rows = [[each, *(_gap_and_bias(each, kind) for kind in kinds)] for each in OURS]
    corner = f"score; bias on all problems, {HARDER_NOISE_CALLS} calls, {NOISE_RUNS} runs"
    return f"{summary(outcomes)}\n\n{table([corner, *(kind.name for kind in kinds)], rows)}"


def batches() -> str:
    rows = []
    for name, calls, batch in [("one at a time", 300, None), ("in batches of 8", 360, 8)]:
        [reached] = Runs(ALL, [calls], BATCH_RUNS, batch=batch).outcomes(GUIDED).values()
        cells = (f"{score(reached, group, calls):.1f}" for group in GROUPS.values())
        rows.append([f"{calls} calls {name}", *cells])
    return table([f"score of {GUIDED}, {BATCH_RUNS} runs", *GROUPS], rows)


def _arena_gap(algorithm: flexea.Algorithm, index: int) -> float:
    """Without the cache, as in the arena's own table."""
    each = arena.ALL[index]
    problem = flexea.Problem(each.of_booleans, each.n, dtype=bool)
    run = partial(flexea.solve, problem, algorithm, budget=10 * each.n, cache=False, progress=False)
    target = each.value_at(0)
    return each.gap(statistics.fmean(run(target=target, seed=s).fitness for s in range(ARENA_RUNS)))


def long_runs() -> str:
    rows = []
    for algorithm in (GUIDED, ITERATED):
        [reached] = Runs(ALL, [LONG_RUN_CALLS], LONG_RUNS).outcomes(algorithm).values()
        with ProcessPoolExecutor() as pool:
            gaps = list(pool.map(partial(_arena_gap, algorithm), range(len(arena.ALL))))
        cells = [score(reached, group, LONG_RUN_CALLS) for group in GROUPS.values()]
        for instances in arena.GROUPS.values():
            cells.append(statistics.fmean(gaps[arena.ALL.index(each)] for each in instances))
        rows.append([algorithm, *(f"{cell:.1f}" for cell in cells), f"{LONG_RUNS}; {ARENA_RUNS}"])
    costly = (f"{group}, {LONG_RUN_CALLS:,} calls" for group in GROUPS)
    return table(["score", *costly, *(f"arena {g}, 10 n" for g in arena.GROUPS), "runs"], rows)
