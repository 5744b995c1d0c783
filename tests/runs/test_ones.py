"""A limit on the number of ones."""

import numpy as np
import pytest

import flexea
from flexea import IteratedFlexEA, Optimizer, Problem, problems
from support import Recorder, count_ones, rugged


@pytest.mark.parametrize("algorithm", [flexea.FlexEA(), flexea.FastEA(), flexea.SDFEA()], ids=repr)
def test_a_published_algorithm_takes_a_string_outside_for_a_worse_one(algorithm):
    limited = Recorder(rugged)
    penalised = Recorder(lambda x: rugged(x) if 3 <= x.sum() <= 5 else -np.inf)
    options = {"algorithm": algorithm, "seed": 1, "x0": [1] * 4 + [0] * 36}
    flexea.maximize(penalised, 40, budget=3000, **options)
    inside = [x for x in penalised.strings if 3 <= sum(x) <= 5]
    flexea.maximize(limited, 40, ones=(3, 5), budget=len(inside), **options)
    assert limited.strings == inside


def test_choosing_100_of_1000():
    weights = np.random.default_rng(7).random(1000)
    options = {"algorithm": IteratedFlexEA(), "budget": 20_000, "seed": 1}
    result = flexea.maximize(lambda x: x @ weights, 1000, ones=100, **options)
    assert result.fitness >= 0.99 * np.sort(weights)[-100:].sum()


@pytest.mark.parametrize("algorithm", [flexea.FlexEA(), IteratedFlexEA()], ids=repr)
def test_few_of_very_many_is_not_taken_for_exhausted(algorithm):
    options = {"algorithm": algorithm, "budget": 30, "seed": 1, "dtype": bool}
    assert flexea.maximize(np.argmax, 100_000, ones=5, **options).stop_reason == "budget"


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("x0 has 3 ones", lambda: Optimizer(3, ones=(0, 2), x0=[1, 1, 1])),
        ("between 0 and 3", lambda: Problem(count_ones, 3, ones=4)),
        ("in that order", lambda: Problem(count_ones, 3, ones=(2, 1))),
        ("a pair", lambda: Problem(count_ones, 3, ones=(1, 2, 3))),
        ("an integer", lambda: Problem(count_ones, 3, ones=0.5)),
        ("belongs to the problem", lambda: Optimizer(problems.OneMax(3), ones=1)),
    ],
)
def test_a_bad_limit_is_refused(message, call):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize("ones", [0, 4])
def test_a_single_allowed_string_uses_up_the_budget_without_a_cache(ones):
    options = {"algorithm": IteratedFlexEA(), "cache": False, "budget": 5000}
    assert flexea.maximize(count_ones, 4, ones=ones, **options).evaluations == 5000
