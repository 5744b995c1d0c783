"""Telling a function that is out of order from one that fails on some settings."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flexea
from support import count_ones, each_algorithm


class Licensed:
    """It fails from its call `start` on, until `is_over`."""

    def __init__(self, start):
        self.start, self.calls, self.is_over = start, 0, False

    def __call__(self, x):
        self.calls += 1
        if self.calls > self.start and not self.is_over:
            raise ConnectionError("no licence")
        return x.sum(axis=-1)


def outage(function, n=30, vectorized=False, **options):
    problem = flexea.Problem(function, n, vectorized=vectorized)
    with pytest.raises(ConnectionError, match="no licence") as caught:
        flexea.solve(problem, **{"on_error": "worst", "seed": 1, "budget": 200} | options)
    assert "outage" in " ".join(caught.value.__notes__)
    return problem, caught.value.flexea_result


@each_algorithm
@pytest.mark.parametrize("options", [{}, {"batch": 4}, {"record": False}], ids=str)
def test_an_outage_is_forgotten_saved_and_raised(algorithm, options, tmp_path):
    function, path = Licensed(14), tmp_path / "run.ckpt"
    options = options | {"algorithm": algorithm, "checkpoint": path}
    problem, result = outage(function, **options)
    assert (result.evaluations, function.calls) == (14, 14 + 10 + 1)
    assert flexea.Optimizer.load(path).result == result
    assert outage(function, **options)[1].evaluations == 14
    function.is_over = True
    resumed = flexea.solve(problem, on_error="worst", budget=40, **options)
    assert resumed.evaluations == 40
    assert "record" in options or np.isfinite(resumed.calls.fitness).all()


@pytest.mark.parametrize("asynchronous", [False, True])
def test_an_outage_on_workers(asynchronous):
    workers = flexea.Workers(3, asynchronous=asynchronous)
    _, result = outage(Licensed(8), workers=workers)
    # Each worker counts its own calls, so a failure may come before another's value.
    assert np.isfinite(result.calls.fitness[-1])
    assert np.isfinite(result.calls.fitness).sum() <= 24


def test_an_outage_on_an_executor_and_of_a_vectorized_function():
    with ThreadPoolExecutor(1) as executor:
        assert outage(Licensed(14), executor=executor, batch=4)[1].evaluations == 14
    assert np.isfinite(outage(Licensed(3), vectorized=True, batch=8)[1].calls.fitness).all()


def test_an_outage_under_noise():
    function = Licensed(25)
    with pytest.raises(ConnectionError) as caught:
        flexea.maximize(function, 4, noisy=True, on_error="worst", seed=1, budget=99)
    assert np.isfinite(caught.value.flexea_result.calls.fitness).sum() == 25
    assert caught.value.flexea_result.evaluations == 25


def test_an_outage_does_not_exhaust_a_small_space():
    assert outage(Licensed(4), n=3, algorithm=flexea.AutoFlexEA())[1].evaluations == 4


@pytest.mark.parametrize("limit", [{"budget": 24}, {"patience": 10}], ids=str)
def test_a_streak_that_reaches_a_limit_is_checked(limit):
    assert outage(Licensed(1 if "patience" in limit else 14), **limit)[1].fitness > 0


@pytest.mark.parametrize("is_in_memory", [False, True])
def test_a_run_that_is_resumed_too_early_stops_at_its_first_failure(is_in_memory, tmp_path):
    function = Licensed(14)
    problem = flexea.Problem(function, 30)
    optimizer = flexea.Optimizer(problem, seed=1)
    for calls in 14 + 10 + 1, 2 if is_in_memory else 3:
        before = function.calls
        optimizer = optimizer if is_in_memory else flexea.Optimizer(problem, seed=1)
        with pytest.raises(ConnectionError):
            optimizer.run(budget=99, on_error="worst", checkpoint=tmp_path / "run.ckpt")
        assert (function.calls - before, optimizer.result.evaluations) == (calls, 14)


def test_a_streak_is_counted_across_resumed_runs(tmp_path):
    function, path = Licensed(14), tmp_path / "run.ckpt"
    with pytest.warns(UserWarning, match="6 calls failed"):
        flexea.maximize(function, 30, on_error="worst", seed=1, budget=20, checkpoint=path)
    assert outage(function, checkpoint=path)[1].evaluations == 14


@each_algorithm
def test_a_function_that_fails_on_most_of_its_space_goes_on(algorithm):
    calls = []

    def narrow(x):
        calls.append(x)
        return 1 / (count_ones(x) == 0)

    with pytest.warns(UserWarning, match="calls failed"):
        result = flexea.maximize(
            narrow, 80, algorithm=algorithm, x0=[0] * 80, on_error="worst", seed=1, budget=60
        )
    assert (result.evaluations, result.fitness) == (60, 1)
    assert result.calls.fitness.tolist().count(-math.inf) == 59
    assert len(calls) == 60 + 5


def test_a_failed_program_keeps_the_end_of_its_errors():
    def program(x):
        code = "import sys; sys.exit('noise ' * 999 + 'no licence')"
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)

    with pytest.warns(UserWarning, match="no licence"):
        result = flexea.maximize(program, 4, on_error="worst", budget=1)
    assert result.calls.error[0].endswith("noise no licence")
    assert len(result.calls.error[0]) < 1000
