"""The algorithms are the published ones."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flexea
from flexea import problems
from support import EXACT_RUNTIMES, assert_mean
from transcription import Algorithm1, algorithm_2


@st.composite
def bounds(draw):
    """Unsorted and often tied or zero. They are multiples of 1/64, which floats hold exactly."""
    n = draw(st.integers(1, 8))
    parts = draw(st.lists(st.sampled_from([0, 1, 1, 2, 5, 8]), min_size=n, max_size=n))
    parts[draw(st.integers(0, n - 1))] += draw(
        st.sampled_from([0, 64 - sum(parts), (64 - sum(parts)) // 2])
    )
    # The factor keeps G off the whole numbers, where the last bit of a float would decide.
    counts = st.sampled_from([0, 0.5003, 1.0007, 2.9991, 7.0013, math.inf])
    return [part / 64 for part in parts], draw(st.lists(counts, min_size=n, max_size=n))


def follow_transcription(algorithm, model, success_chance, seed, steps):
    optimizer, dice, best = flexea.Optimizer(model.n, algorithm, seed=seed), random.Random(seed), 0
    x = optimizer.ask()
    optimizer.tell(best)
    for _ in range(steps):
        y = optimizer.ask()
        rate = int((x != y).sum())
        assert model.p()[rate] > 0
        change = 1 if dice.random() < success_chance else dice.choice([0, -1])
        optimizer.tell(best + change)
        model.step(rate, change > 0)
        if change >= 0:
            x, best = y, best + change
        assert optimizer.result.x.tolist() == x.tolist()
        assert set(optimizer.archive) == model.A
        assert optimizer.counters.tolist() == list(model.c.values())
        assert optimizer.global_counter == model.g
        assert optimizer.frequencies == pytest.approx([p for _, p in sorted(model.p().items())])


@settings(max_examples=120)
@given(
    bounds(),
    st.sampled_from(["repeat", "once"]),
    st.sampled_from([0, 0.1, 0.6]),
    st.integers(0, 999),
)
def test_the_core_follows_the_transcription(vectors, reset, success_chance, seed):
    algorithm = flexea.FlexEA(lower_bounds=vectors[0], count_bounds=vectors[1], reset=reset)
    follow_transcription(algorithm, Algorithm1(*vectors, reset), success_chance, seed, 60)


@pytest.mark.parametrize("reset", ["repeat", "once"])
def test_a_bound_that_is_met_exactly_counts_as_reached(reset):
    vectors = [0.25, 0.25, 0.25], [2, 1, 3]
    algorithm = flexea.FlexEA(lower_bounds=vectors[0], count_bounds=vectors[1], reset=reset)
    follow_transcription(algorithm, Algorithm1(*vectors, reset), 0.02, 1, 500)


@pytest.mark.parametrize("n", [1, 2, 4])
def test_the_defaults_are_the_recommended_ones(n):
    weights = [i**-1.5 for i in range(1, n + 1)]
    lower = [weight / (2 * sum(weights)) for weight in weights]
    counts = [math.comb(n, i) * math.log(max(n, 2) ** 4.1) for i in range(1, n + 1)]
    follow_transcription(flexea.FlexEA(), Algorithm1(lower, counts, "repeat"), 0.005, 1, 800)


@given(bounds(), st.data())
def test_frequencies_is_algorithm_2(vectors, data):
    lower = vectors[0]
    archive = data.draw(st.sets(st.integers(1, len(lower)), min_size=1))
    expected = algorithm_2(archive, dict(enumerate(lower, 1)))
    assert flexea.frequencies(lower, archive) == pytest.approx(
        [p for _, p in sorted(expected.items())]
    )


def runtimes(problem, algorithm, runs):
    return [
        result.evaluations for result in flexea.experiment(problem, algorithm, runs=runs, seed=1)
    ]


@pytest.mark.parametrize(("values", "lower", "counts", "repeat", "once"), EXACT_RUNTIMES)
def test_mean_runtimes_of_both_reset_rules(values, lower, counts, repeat, once):
    for reset, expected in [("repeat", repeat), ("once", once)]:
        algorithm = flexea.FlexEA(lower_bounds=lower, count_bounds=counts, reset=reset)
        assert_mean(
            runtimes(problems.Unitation(values), algorithm, 20_000 if expected > 1000 else 60_000),
            expected,
        )


RIVALS_FROM_RANDOM = [
    (problems.OneMax(100), flexea.RLS(), 450.42),
    (problems.OneMax(100), flexea.RLS((1, 2)), 769.46),
    (problems.OneMax(100), flexea.OnePlusOneEA(), 1070.54),
    (problems.OneMax(100), flexea.FastEA(), 1618.55),
    (problems.Jump(20, 3), flexea.OnePlusOneEA(), 19173.99),
    (problems.Jump(20, 3), flexea.FastEA(), 10448.69),
]
RIVALS_FROM_17_ONES = [
    (flexea.SDRLS(20**4), 3898.4),
    (flexea.SDRLS(20**4, memory=True), 6415.0),
    (flexea.SDFEA(), 3165.3),
]


@pytest.mark.parametrize(("problem", "algorithm", "expected"), RIVALS_FROM_RANDOM, ids=repr)
def test_mean_runtimes_of_the_static_rivals(problem, algorithm, expected):
    assert_mean(runtimes(problem, algorithm, 5000), expected)


@pytest.mark.parametrize(("algorithm", "expected"), RIVALS_FROM_17_ONES, ids=repr)
def test_mean_runtimes_of_stagnation_detection(algorithm, expected):
    problem, x0 = problems.Jump(20, 3), np.arange(20) < 17
    assert_mean(
        [flexea.solve(problem, algorithm, x0=x0, seed=s).evaluations for s in range(6000)], expected
    )


def strengths(algorithm, n, outcomes):
    optimizer, best = flexea.Optimizer(n, algorithm, seed=1), 0
    optimizer.ask()
    optimizer.tell(best)
    for outcome in outcomes:
        yield int((optimizer.ask() != optimizer.result.x).sum())
        optimizer.tell(best + outcome)
        best += max(outcome, 0)


def test_the_order_of_the_strengths():
    # With R this close to 1, each strength gets one try.
    robust, memory = flexea.SDRLS(1.0001), flexea.SDRLS(1.0001, memory=True)
    assert list(strengths(robust, 6, [-1] * 13)) == [1, 2, 1, 3, 2, 1, 6, 5, 4, 3, 2, 1, 6]
    assert list(strengths(memory, 6, [-1] * 13)) == [1, 1, 2, 1, 2, 3, 1, 2, 3, 4, 5, 6, 1]


def test_the_radius_memory_hurries_back_to_the_last_success():
    # ln R = 1: strength 1 gets 7 tries, twice. A success at u = 5 allows B = 5 / ln 6 = 2.8.
    outcomes = [-1] * 18 + [1] + [-1] * 4
    used = list(strengths(flexea.SDRLS(math.e * 1.001, memory=True), 6, outcomes))
    assert used == [1] * 14 + [2] * 5 + [1] * 3 + [2]


def test_stagnation_detection_takes_ties_only_at_radius_one():
    def last_string(budget):
        return flexea.maximize(
            lambda x: 0, 6, algorithm=flexea.SDRLS(1.0001), budget=budget, seed=1
        ).x.tolist()

    assert last_string(1) != last_string(2) == last_string(50)
