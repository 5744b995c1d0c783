"""Simulated runs have the distribution of real ones."""

import math

import pytest
from scipy import stats

import flexea
from flexea import FlexEA, _core, problems, simulate
from flexea._runs.outcomes import NativeResults
from support import EXACT_RUNTIMES, assert_mean, each_published
from test_published import RIVALS_FROM_17_ONES, RIVALS_FROM_RANDOM

# Four standard errors, two-sided.
SIGNIFICANCE = 2 * stats.norm.sf(4)
PLATEAUS = problems.Unitation([0, 0, 0, 1, 1, 1, 1, 0, 2, 2, 0, 2, 1, 2, 0, 0, 3])


def skipping(problem, algorithm, runs, budget=None):
    """Runs in which no iteration is stepped through."""
    instance, policy = problem._source(), algorithm._prepare(problem.n)
    for seed in range(runs):
        outcomes, _ = _core.simulate(instance, policy, seed, budget or math.inf, None, False, True)
        yield NativeResults(outcomes, [seed], problem, algorithm, budget, True)[0]


def skipping_runtimes(problem, algorithm, runs):
    """Only their evaluations, which spares making a result of each."""
    instance, policy = problem._source(), algorithm._prepare(problem.n)
    reports = (
        _core.simulate(instance, policy, seed, math.inf, None, False, True)[0].get(0)
        for seed in range(runs)
    )
    return [report["found_at"] + report["waited"] for report in reports]


def assert_alike(first, second, *features):
    for feature in features:
        a, b = ([feature(result) for result in results] for results in (first, second))
        assert stats.ks_2samp(a, b, method="asymp").pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("values", "lower", "counts", "repeat", "once"), EXACT_RUNTIMES)
def test_skipping_has_the_exact_mean_runtimes(values, lower, counts, repeat, once):
    for reset, expected in [("repeat", repeat), ("once", once)]:
        algorithm = FlexEA(lower_bounds=lower, count_bounds=counts, reset=reset)
        runs = 4000 if expected > 1000 else 40_000
        assert_mean(skipping_runtimes(problems.Unitation(values), algorithm, runs), expected)


@pytest.mark.parametrize(("problem", "algorithm", "expected"), RIVALS_FROM_RANDOM, ids=repr)
def test_skipping_has_the_static_rivals_means(problem, algorithm, expected):
    assert_mean(skipping_runtimes(problem, algorithm, 3000), expected)


@pytest.mark.parametrize(("algorithm", "expected"), RIVALS_FROM_17_ONES, ids=repr)
def test_skipping_has_the_means_of_stagnation_detection(algorithm, expected):
    # Reaching 17 ones by a single flip leaves each of these in its initial state.
    arrivals = (
        (run.evaluations, run.history[-2])
        for run in skipping(problems.Jump(20, 3), algorithm, 12_000)
    )
    assert_mean([end - row.evaluation + 1 for end, row in arrivals if row[1:] == (20, 1)], expected)


@each_published
@pytest.mark.parametrize(
    "problem",
    [problems.Jump(16, 3), problems.Hurdle(18, 3), problems.TwoRates(20, 2, 10, 18), PLATEAUS],
    ids=repr,
)
def test_two_samples_against_solve(problem, algorithm):
    options = {"runs": 1000, "budget": 4000, "seed": 1}
    real = list(flexea.experiment(problem, algorithm, **options))
    features = [
        lambda r: r.evaluations,
        lambda r: r.found_at,
        lambda r: len(r.history),
        lambda r: r.history[-1].rate,
        lambda r: sum(r.archive),
    ]
    assert_alike(
        real, list(flexea.experiment(problem, algorithm, simulate=True, **options)), *features
    )
    assert_alike(real, list(skipping(problem, algorithm, 1000, 4000)), *features)


def test_skipping_whole_cycles():
    """A cycle takes at most 18 iterations here, and the jump some 30,000 or 10^17."""

    def algorithm(rare):
        return FlexEA(lower_bounds=[0.2, 0.2, rare, 0, 0, 0], count_bounds=[6, 14, 9, 9, 9, 9])

    problem = problems.Jump(6, 3)
    real = list(flexea.experiment(problem, algorithm(6e-4), runs=3000, seed=1))
    assert_alike(
        real,
        list(skipping(problem, algorithm(6e-4), 3000)),
        lambda r: r.evaluations,
        lambda r: sum(r.archive),
    )
    # Only skipped cycles get through this wait. The archive at its end is distributed as before.
    endless = [r for r in skipping(problem, algorithm(2e-16), 3000) if r.history[-1].rate == 3]
    assert_mean([result.evaluations for result in endless], 20 / 2e-16)
    assert_alike([r for r in real if r.history[-1].rate == 3], endless, lambda r: sum(r.archive))


def test_counts_beyond_64_bits():
    results = [simulate(problems.Jump(1000, 40), flexea.SDRLS(), seed=seed) for seed in range(60)]
    before = sum(math.comb(1000, s) * (40 - s) for s in range(1, 40)) * 4.1 * math.log(1000)
    assert_mean([result.evaluations for result in results], before + math.comb(1000, 40))
    assert all(type(result.evaluations) is int for result in results)


def test_the_papers_showpiece():
    result = simulate(problems.TwoRates(65536), seed=1, trace=True)
    assert result.simulated and "simulated" in repr(result) and result.x.all()
    assert 1e15 < result.evaluations == result.found_at < 1e21
    times = [row.evaluation for row in result.history]
    assert times == sorted(set(times))
    assert result.archive_trace[-1][1] == result.archive


@each_published
@pytest.mark.parametrize("budget", [1, 1000, 10**30 + 1])
def test_the_budget_is_exact(algorithm, budget):
    problem = problems.Jump(300, 50)
    result = simulate(problem, algorithm, budget=budget, seed=1)
    assert (result.evaluations, result.stop_reason) == (budget, "budget")
    assert problem(result.x) == result.fitness


def test_a_target_and_a_seed():
    result = simulate(problems.OneMax(500), target=400)
    assert result.stop_reason == "target" and result.history[-2].fitness < 400 <= result.fitness
    assert simulate(problems.OneMax(500), target=400, seed=result.seed) == result


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [
        (problems.Jump(30, 3), flexea.RLS()),
        (problems.Unitation([1] * 29 + [0, 2]), flexea.RLS()),
        (problems.Jump(30, 4), FlexEA(lower_bounds=[0.1] + [0] * 29)),
        (problems.Unitation([1] * 27 + [0, 0, 0, 2]), FlexEA(lower_bounds=[0.1] + [0] * 29)),
        (problems.Jump(30, 3), FlexEA(lower_bounds=[0.5, 0.5] + [0] * 28, reset="once")),
        (problems.Jump(30, 3), FlexEA(lower_bounds=[0] * 30, count_bounds=[math.inf] * 30)),
        (problems.Jump(3000, 400), flexea.SDRLS()),
        (problems.Jump(3000, 400), FlexEA()),
    ],
    ids=repr,
)
def test_a_run_that_can_never_finish_says_so(problem, algorithm):
    with pytest.raises(ValueError, match="can never finish") as caught:
        simulate(problem, algorithm, seed=1)
    assert caught.value.flexea_result.fitness < problem.optimum
    assert simulate(problem, algorithm, budget=1e40, seed=1).stop_reason == "budget"
    with pytest.raises(ValueError, match="can never finish"):
        flexea.experiment(problem, algorithm, runs=2, seed=1, simulate=True)


@pytest.mark.parametrize(
    "problem", [problems.LeadingOnes(5), problems.MST.tg(4), flexea.Problem(sum, 5)], ids=repr
)
def test_other_problems_are_refused(problem):
    with pytest.raises(TypeError, match="number of ones"):
        simulate(problem, budget=5)


def test_a_steep_power_law_makes_the_fast_ea_the_plain_one():
    assert_mean(
        [r.evaluations for r in skipping(problems.Jump(20, 3), flexea.FastEA(1000), 2000)], 19173.99
    )


def test_cycles_are_skipped_when_the_lower_bounds_sum_to_one():
    weights = [rate**-1.5 for rate in range(1, 101)]
    lower = [weight / sum(weights) for weight in weights]
    runs = skipping(problems.Jump(100, 10), FlexEA(lower_bounds=lower), 500)
    assert_mean([result.evaluations for result in runs], math.comb(100, 10) / lower[9])


def test_an_expiry_on_the_last_evaluation_counts():
    problem = problems.Jump(30, 10)
    algorithm = FlexEA(lower_bounds=[0] * 30, count_bounds=[1000] * 30, reset="once")
    for run in (flexea.solve, simulate):
        stuck = run(problem, algorithm, budget=1000, seed=1).found_at
        archives = [
            run(problem, algorithm, budget=stuck + wait, seed=1).archive for wait in (1999, 2000)
        ]
        assert archives == [(1,), (2,)]
