"""GuidedFlexEA, with and without noise."""

import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import flexea
from flexea import GuidedFlexEA, IteratedFlexEA, Optimizer, Problem, problems
from support import SAMPLES, STEPWISE, Recorder, course, interrupt_when_ready, python, rugged

GUIDED = GuidedFlexEA()
WEIGHTS = np.random.default_rng(0).normal(size=30)
BEST = WEIGHTS[WEIGHTS > 0].sum()
each_noise = pytest.mark.parametrize("noisy", [False, True])


def linear(x):
    return float(x @ WEIGHTS[: len(x)])


def strings(result):
    return list(map(tuple, result.calls.x.tolist()))


def with_noise(function, deviation, seed=0):
    errors = np.random.default_rng(seed)
    return lambda x: function(x) + errors.normal(0, deviation)


@pytest.mark.parametrize(
    "convert",
    [
        float,
        lambda value: (0, value),
        lambda value: 10**400 + round(1e6 * value),
        lambda value: 10**30 + round(1e6 * value),
        Fraction,
        lambda value: 1e-300 * value,
        lambda value: 1e300 * value,
        lambda value: 10 ** (20 * value),
        lambda value: -(10 ** (-20 * value)),
        lambda value: value if value > -2 else -math.inf,
        lambda value: value if value < BEST - 1e-9 else math.inf,
    ],
)
def test_it_solves_a_sum_in_few_calls_whatever_its_values_look_like(convert):
    result = flexea.maximize(lambda x: convert(linear(x)), 30, algorithm=GUIDED, budget=150, seed=1)
    assert linear(result.x) > 0.98 * BEST
    assert len(set(strings(result))) == 150


def test_it_needs_fewer_calls_than_the_iterated_search():
    options = {"runs": 12, "budget": 100, "seed": 1, "workers": 1}
    results = flexea.experiment(Problem(rugged, 30), [GUIDED, IteratedFlexEA()], **options)
    guided, iterated = np.reshape([result.fitness for result in results], (2, 12))
    error = math.sqrt((guided.var(ddof=1) + iterated.var(ddof=1)) / 12)
    assert guided.mean() - iterated.mean() > 2 * error


@pytest.mark.parametrize("batch", [1, 7])
@pytest.mark.parametrize(
    ("n", "ones", "size"), [(1, None, 2), (8, None, 256), (9, 0, 1), (9, 2, 36), (70, (0, 1), 71)]
)
@pytest.mark.parametrize(
    "function", [rugged, lambda x: 0, lambda x: -math.inf if x.sum() % 5 else 1]
)
def test_a_space_that_runs_out_is_covered_once(function, n, ones, size, batch):
    result = flexea.maximize(
        function, n, ones=ones, algorithm=GUIDED, budget=999, batch=batch, seed=1
    )
    assert (result.stop_reason, result.evaluations, len(set(strings(result)))) == (
        "exhausted",
        size,
        size,
    )


@each_noise
@pytest.mark.parametrize("batch", [None, 5])
def test_resuming_is_exact_and_the_budget_steers_nothing(noisy, batch, tmp_path):
    """It runs past a full window and, without noise, into later rounds."""
    problem, path = Problem(rugged, 14, ones=(2, 12), noisy=noisy), tmp_path / "run"
    for budget in (1, 3, 13, 14, 51, 102, 177, 183, 190, 202, 300):
        resumed = flexea.solve(problem, GUIDED, budget=budget, seed=1, batch=batch, checkpoint=path)
    whole = flexea.solve(problem, GUIDED, budget=300, seed=1, batch=batch)
    assert resumed == whole and strings(resumed) == strings(whole)


@each_noise
def test_a_seed_gives_one_run_however_the_calls_are_made(noisy):
    expected = flexea.maximize(rugged, 20, algorithm=GUIDED, noisy=noisy, budget=40, seed=1)
    batched = flexea.maximize(rugged, 20, algorithm=GUIDED, noisy=noisy, budget=40, seed=1, batch=1)
    optimizer = Optimizer(20, GUIDED, noisy=noisy, seed=1)
    for _ in range(40):
        assert np.array_equal(optimizer.ask(), optimizer.ask())
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell(rugged(optimizer.ask()))
    assert course(optimizer.result) == course(batched) == course(expected)


def test_a_built_in_makes_the_run_of_its_function_also_in_an_experiment():
    problem = problems.LeadingOnes(20)
    [result] = flexea.experiment(problem, GUIDED, budget=40, seed=1)
    options = {"algorithm": GUIDED, "budget": 40, "seed": result.seed}
    assert course(flexea.solve(problem, **options)) == course(result)
    assert course(flexea.solve(Problem(problem, 20, optimum=20), **options)) == course(result)


def test_it_starts_at_x0_and_learns_from_told_values():
    x0, rows = np.arange(30) % 2, np.random.default_rng(1).integers(2, size=(5000, 30))
    optimizer = Optimizer(Problem(linear, 30), GUIDED, x0=x0, seed=1)
    optimizer.tell(rows @ WEIGHTS, x=rows)
    result = optimizer.run(budget=5010)
    assert np.array_equal(result.calls.x[5000], x0) and result.fitness > 0.98 * BEST


def test_a_large_batch_is_distinct_and_can_be_interrupted():
    optimizer = Optimizer(Problem(linear, 30), GUIDED, seed=1)
    optimizer.run(budget=20)
    assert len(np.unique(copy.copy(optimizer).ask(200), axis=0)) == 200
    process = python("""
        import flexea
        optimizer = flexea.Optimizer(flexea.Problem(sum, 5000), flexea.GuidedFlexEA())
        optimizer.run(budget=20)
        print(flush=True)
        try:
            optimizer.ask(60_000)
        except KeyboardInterrupt:
            print(len(optimizer.ask(2)))
    """)
    assert interrupt_when_ready(process) == "2\n"


def test_what_it_cannot_do_is_refused():
    with pytest.raises(ValueError, match="20,000 bits.*IteratedFlexEA"):
        flexea.maximize(sum, 20_001, algorithm=GUIDED, budget=1)
    with pytest.raises(TypeError, match="cannot be simulated"):
        flexea.simulate(problems.OneMax(9), GUIDED)
    for algorithm in STEPWISE:
        with pytest.raises(ValueError, match="noisy=True; use GuidedFlexEA"):
            flexea.maximize(sum, 9, noisy=True, algorithm=algorithm, budget=1)
    with pytest.raises(ValueError, match="cache"):
        flexea.maximize(sum, 9, noisy=True, cache=True, budget=1)
    with pytest.raises(ValueError, match="delta"):
        Problem(sum, 9, noisy=True, delta=max)
    with pytest.raises(TypeError, match="single numbers"):
        flexea.maximize(lambda x: (1, 2), 9, noisy=True, budget=1)


@pytest.mark.parametrize("is_binary", [False, True])
def test_under_noise_the_answer_is_good_and_its_value_no_lucky_one(is_binary):
    def mean(x):
        return 1 / (1 + math.exp(2 - linear(x))) if is_binary else linear(x)

    deviation, errors, gains = 0.4 if is_binary else 1, [], []
    for seed in range(12):
        dice = np.random.default_rng(seed)
        seen = (lambda x: dice.random() < mean(x)) if is_binary else with_noise(mean, 1, seed)  # noqa: B023
        result = flexea.maximize(seen, 12, noisy=True, budget=120, seed=seed)
        assert result.algorithm == "GuidedFlexEA()" and result.history[-1].fitness == result.fitness
        errors.append((result.fitness - mean(result.x)) / deviation)
        gains.append(mean(result.x) - np.mean([mean(x) for x in result.calls.x[:12]]))
    assert abs(np.mean(errors)) < 0.5 + 2 * np.std(errors) / math.sqrt(12)
    assert np.mean(gains) > 4 * np.std(gains) / math.sqrt(12)


@pytest.mark.parametrize("function", [lambda x: 1.0, lambda x: -math.inf, with_noise(sum, 1)])
@pytest.mark.parametrize(("n", "ones"), [(1, None), (3, None), (9, 0)])
def test_under_noise_a_small_space_never_runs_out(function, n, ones):
    result = flexea.maximize(function, n, ones=ones, noisy=True, budget=60, batch=4, seed=1)
    assert (result.stop_reason, len(result.calls)) == ("budget", 60)


@pytest.mark.parametrize("seed", range(2, 5))
def test_under_noise_a_long_run_does_not_spend_its_calls_on_a_few_strings(seed):
    """That is what a model does that is too crowded to take in its own proposals."""
    weights = np.random.default_rng(0).uniform(1, 2, 16)
    function = with_noise(lambda x: x @ weights, 0.5, seed)
    result = flexea.maximize(function, 16, noisy=True, budget=600, seed=seed)
    assert np.unique(result.calls.x[400:], axis=0, return_counts=True)[1].max() < 15


def test_under_noise_a_failure_is_neither_repeated_nor_the_answer():
    noisy = with_noise(sum, 0.5)
    function = Recorder(lambda x: -math.inf if x[:2].all() else noisy(x))
    result = flexea.maximize(function, 5, noisy=True, budget=150, seed=1)
    failed = [x for x in function.strings if all(x[:2])]
    assert len(failed) == len(set(failed)) > 0 and result.x.sum() == 4 and not result.x[:2].all()


def test_under_noise_resuming_makes_no_call_and_needs_the_same_setting(tmp_path):
    function, options = Recorder(with_noise(linear, 1)), {"checkpoint": tmp_path / "run"}
    for budget in (20, 30):
        flexea.maximize(function, 9, noisy=True, budget=budget, **options)
    assert len(function.strings) == 30
    with pytest.raises(ValueError, match="noisy=True"):
        flexea.maximize(function, 9, algorithm=GUIDED, budget=40, **options)


def test_under_noise_a_target_is_for_the_estimate():
    result = flexea.maximize(with_noise(sum, 1), 12, noisy=True, target=11, budget=500, seed=1)
    assert result.stop_reason == "target" and result.fitness >= 11 and result.x.sum() >= 10


def test_a_lucky_first_value_does_not_meet_a_target():
    values = iter([9.0, *[0.0] * 99])
    result = flexea.maximize(lambda x: next(values), 12, noisy=True, target=8, budget=30, seed=1)
    assert result.stop_reason == "budget"


def test_version_3_of_an_experiment_opens():
    results = flexea.Results.load(SAMPLES / "experiment-3")
    assert [(each.algorithm, each.evaluations) for each in results] == [("GuidedFlexEA()", 30)] * 2


def test_under_noise_failures_by_chance_do_not_lower_the_estimate():
    errors = []
    for seed in range(10):
        dice, noisy = np.random.default_rng(seed), with_noise(sum, 1, 99 + seed)
        flaky = lambda x: -math.inf if dice.random() < 0.2 else noisy(x)  # noqa: B023, E731
        result = flexea.maximize(flaky, 8, noisy=True, budget=120, seed=seed)
        errors.append(result.fitness - result.x.sum())
    assert abs(np.mean(errors)) < 0.5 + 2 * np.std(errors) / math.sqrt(10)


def test_under_noise_a_batch_is_distinct_even_in_a_small_space():
    assert len(Optimizer(2, noisy=True).ask(10)) == 4
    function = Recorder(lambda x: -math.inf if x[0] else 0)
    flexea.maximize(function, 4, noisy=True, budget=100, batch=16, seed=1)
    assert sum(x[0] for x in function.strings) == 8
