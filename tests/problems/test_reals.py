"""Real numbers as parts of a space."""

import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flexea
from flexea import AutoFlexEA, GuidedFlexEA, IteratedFlexEA, Optimizer, Real, Space

own = pytest.mark.parametrize(
    "algorithm", [AutoFlexEA(), GuidedFlexEA(), IteratedFlexEA()], ids=repr
)
BOWL = Space({"x": Real(-5, 5), "y": Real(-5, 5), "kind": ["a", "b", "c"]})
LARGEST = sys.float_info.max


def bowl(params):
    offset = {"a": 1, "b": 0, "c": 0.5}[params["kind"]]
    return (params["x"] - 0.3) ** 2 + (params["y"] + 1.2) ** 2 + offset


@pytest.mark.parametrize(("budget", "precision", "runs"), [(60, 1e-3, 10), (5000, 1e-9, 3)])
def test_the_default_finds_the_bottom_of_a_bowl(budget, precision, runs):
    for seed in range(runs):
        result = flexea.minimize(bowl, BOWL, budget=budget, target=precision, seed=seed)
        assert result.fitness <= precision


def test_steps_follow_a_narrow_valley_that_lies_across_the_axes():
    def valley(p):
        return 1e4 * (p[0] - p[1]) ** 2 + (p[0] + p[1] - 1) ** 2

    space = Space([Real(-5, 5)] * 2)
    result = flexea.minimize(valley, space, algorithm=IteratedFlexEA(), budget=3000, seed=1)
    assert result.fitness < 1e-12


@own
@pytest.mark.parametrize("log", [False, True])
def test_both_bounds_are_reached_exactly(algorithm, log):
    space = Space([Real(0.1, 0.7, log=log)] * 2)
    result = flexea.minimize(lambda p: p[0] - p[1], space, algorithm=algorithm, budget=200, seed=1)
    assert result.params == [0.1, 0.7]


def test_log_searches_the_logarithm():
    space = Space([Real(1e-9, 1e3, log=True)])
    starts = [Optimizer(space, direction="min", seed=seed).ask()[0] for seed in range(400)]
    assert abs(np.mean(np.array(starts) < 1e-3) - 0.5) < 4 * 0.5 / math.sqrt(400)
    result = flexea.minimize(lambda p: math.log(p[0] / 3e-8) ** 2, space, budget=40, seed=1)
    assert result.params[0] == pytest.approx(3e-8, rel=0.05)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.floats(-LARGEST, LARGEST))
def test_a_told_value_is_kept_exactly(value):
    optimizer = Optimizer(Space({"x": Real(-LARGEST, LARGEST)}), direction="min")
    optimizer.tell(1, x={"x": value})
    assert optimizer.result.params == {"x": value}


@own
@pytest.mark.parametrize(
    "real",
    [
        Real(1, math.nextafter(1, 2)),
        Real(1, math.nextafter(1, 2), log=True),
        Real(0, 5e-324),
        Real(-LARGEST, LARGEST),
        Real(5e-324, LARGEST, log=True),
    ],
    ids=repr,
)
def test_extreme_bounds_hold(real, algorithm):
    seen = []

    def note(params):
        seen.append(params[0])
        return params[1]

    flexea.minimize(note, Space([real, Real(0, 1)]), algorithm=algorithm, budget=100, seed=0)
    assert len(seen) == 100 and all(real.low <= value <= real.high for value in seen)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Real(1, 1), ValueError, "high"),
        (lambda: Real(0, math.inf), ValueError, "high"),
        (lambda: Real(math.nan, 1), ValueError, "low"),
        (lambda: Real(0, 1, log=True), ValueError, "low must be above 0"),
        (lambda: Real("0", 1), TypeError, "low"),
        (lambda: Space({"x": (0.0, 1.0)}), TypeError, r"flexea.Real\(0.0, 1.0\)"),
        (lambda: Space([Real(0, 1)]).encode([1.5]), ValueError, "not between 0.0 and 1.0"),
        (lambda: Space([Real(0, 1)]).encode([math.nan]), ValueError, "not between"),
        (lambda: Space([Real(0, 1)]).encode([10**400]), ValueError, "not between"),
        (lambda: Space([Real(0, 1)]).encode(["0.5"]), TypeError, "needs a number"),
    ],
)
def test_bad_input_is_refused(make, error, message):
    with pytest.raises(error, match=message):
        make()
