"""A stored run is refused if the user's function has changed, as its values show."""

import copy
import pickle

import numpy as np
import pytest

import flexea
from flexea import Optimizer, Problem


class Weighted:
    def __init__(self):
        self.weights, self.calls, self.noise = np.arange(1, 21), 0, 0

    def __call__(self, x):
        self.calls += 1
        return x @ self.weights + self.noise * self.calls


def by_solve(problem, path, **options):
    return flexea.solve(problem, budget=50, seed=1, checkpoint=path, **options)


def by_load(problem, path, **options):
    if not path.exists():
        by_solve(problem, path)
    else:
        Optimizer.load(path, problem, **options).run(budget=50, checkpoint=path)


def by_experiment(problem, path, **options):
    return flexea.experiment(problem, runs=3, budget=50, seed=1, workers=1, output=path, **options)


@pytest.fixture(params=[by_solve, by_load, by_experiment])
def stored(request, tmp_path):
    """A function whose run is stored, and the call that resumes it."""
    function = Weighted()

    def resume(**options):
        function.calls = 0
        request.param(Problem(function, 20), tmp_path / "run", **options)
        return function.calls

    resume()
    return function, resume


def test_the_same_function_costs_one_call(stored):
    function, resume = stored
    function.weights = function.weights * (1 + 1e-15)
    assert resume() == 1


def test_a_changed_function_is_refused_every_time(stored):
    function, resume = stored
    function.weights *= -1
    for _ in range(2):
        with pytest.raises(ValueError, match="has changed: it gives -.*verify=False"):
            resume()


def test_verify_false_makes_no_call(stored):
    function, resume = stored
    function.weights *= -1
    assert resume(verify=False) == 0


def test_noise_gets_one_warning(stored):
    function, resume = stored
    function.noise = 1
    with pytest.warns(UserWarning, match="noisy") as caught:
        resume()
    assert len(caught) == 1


def test_single_precision_may_round_differently_in_another_size_of_batch(tmp_path):
    def function(rows):
        values = (rows.sum(axis=1) + 0.1).astype(np.float32)
        return values if len(rows) > 1 else np.nextafter(values, np.float32(0))

    options = {"vectorized": True, "checkpoint": tmp_path / "run"}
    for budget in (64, 128):
        assert flexea.maximize(function, 99, budget=budget, **options).evaluations == budget


def test_reading_and_copying_evaluate_nothing_but_a_pickle_is_checked_when_it_runs(tmp_path):
    function, path = Weighted(), tmp_path / "run"
    optimizer = Optimizer(Problem(function, 20), seed=1)
    result = optimizer.run(budget=50, checkpoint=path)
    assert Optimizer.load(path).result == result
    copy.deepcopy(optimizer).run(budget=60)
    assert function.calls == 60
    function.weights *= -1
    unpickled = pickle.loads(pickle.dumps(optimizer))
    assert unpickled.result == result
    with pytest.raises(ValueError, match="has changed"):
        unpickled.run(budget=60)
