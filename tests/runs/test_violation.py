"""A user's own rule: the function never sees what it forbids, and the search never spins."""

import functools
import math
import os
from fractions import Fraction

import numpy as np
import pytest

import flexea
from examples import SIZES, VALUES, excess, knapsack
from flexea import GuidedFlexEA, IteratedFlexEA, Space

own = pytest.mark.parametrize("algorithm", [IteratedFlexEA(), GuidedFlexEA()], ids=repr)


@functools.cache
def best_worth():
    best = np.zeros(151, int)
    for size, value in zip(SIZES, VALUES, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + value)
    return best[-1]


@pytest.mark.parametrize(("algorithm", "budget"), [(IteratedFlexEA(), 1000), (GuidedFlexEA(), 200)])
def test_repairs_find_the_optimum(algorithm, budget):
    result = flexea.solve(knapsack(), algorithm, budget=budget, target=best_worth(), seed=1)
    assert result.stop_reason == "target"


@own
def test_the_rule_stays_in_this_process_and_gets_one_argument_at_a_time(algorithm):
    asked_in, unpicklable = set(), (item for item in ())

    def too_large(params):
        asked_in.add((os.getpid(), unpicklable))
        return params["a"] + params["b"] - 20

    def products(listed):
        assert all(params["a"] + params["b"] <= 20 for params in listed)
        return [params["a"] * params["b"] for params in listed]

    space = Space({"a": range(50), "b": range(50)})
    options = {"violation": too_large, "vectorized": True, "workers": 2, "batch": 8, "seed": 1}
    result = flexea.maximize(
        products, space, algorithm=algorithm, budget=999, target=100, **options
    )
    assert result.params == {"a": 10, "b": 10} and asked_in == {(os.getpid(), unpicklable)}


@own
@pytest.mark.parametrize("n", [9, 40])
def test_few_allowed_strings_are_exhausted(algorithm, n):
    result = flexea.maximize(
        lambda x: x @ np.arange(n),
        n,
        algorithm=algorithm,
        violation=lambda x: x.sum() - 1,
        budget=999,
        seed=1,
    )
    assert (result.stop_reason, result.evaluations, result.fitness) == ("exhausted", n + 1, n - 1)


def test_a_flat_rule_that_allows_nothing_ends_too():
    with pytest.raises(ValueError, match="least violation was 1,"):
        flexea.maximize(pytest.fail, 300, violation=lambda _: True, budget=9)
    with pytest.raises(ValueError, match="before the time_limit"):
        flexea.maximize(pytest.fail, 300, violation=lambda _: True, time_limit=1e-6)


def test_a_start_is_found_far_from_any_random_one():
    pattern = np.random.default_rng(2).integers(0, 2, 200)
    result = flexea.maximize(
        sum, 200, violation=lambda x: (x != pattern).sum() - 3, budget=1, seed=1
    )
    assert (result.x != pattern).sum() <= 3


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "one number"),
        ((1, 2), "add up"),
        (np.ones(2), "add up"),
        ("1", "one"),
        (math.nan, "NaN"),
    ],
)
def test_a_bad_answer_is_refused(answer, cause):
    with pytest.raises((TypeError, ValueError), match=f"violation.*{cause}"):
        flexea.maximize(sum, 5, violation=lambda _: answer, budget=9)


@pytest.mark.parametrize("amount", [np.True_, Fraction(1, 10**400), 10**400, math.inf])
def test_any_amount_above_zero_forbids(amount):
    result = flexea.maximize(sum, 6, violation=lambda x: amount if x[0] else -1, budget=99, seed=1)
    assert (result.fitness, result.evaluations) == (5, 32)


def test_resuming_without_the_rule_or_with_a_stricter_one_is_refused(tmp_path):
    stricter = knapsack(functools.partial(excess, capacity=50))
    for run, stored in [(flexea.solve, "checkpoint"), (flexea.experiment, "output")]:
        options = {"budget": 50, "seed": 1, "workers": 1, stored: tmp_path / stored}
        run(knapsack(), IteratedFlexEA(), **options)
        with pytest.raises(ValueError, match="a violation"):
            run(knapsack(None), IteratedFlexEA(), **options)
        with pytest.raises(ValueError, match="violation has changed"):
            run(stricter, IteratedFlexEA(), **options)


def test_an_experiment_on_workers_makes_the_runs_of_solve():
    for result in flexea.experiment(knapsack(), runs=2, budget=80, workers=2):
        assert result == flexea.solve(knapsack(), budget=80, seed=result.seed)
