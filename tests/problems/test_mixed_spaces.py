"""A space with every kind of part works with every way of running."""

import concurrent.futures
import pickle
import shutil

import numpy as np
import pytest

import flexea
from flexea import Optimizer, Results
from pickled import is_too_deep, mixed, mixed_space, mixed_worth
from support import SAMPLES, course, each_algorithm

pytestmark = pytest.mark.filterwarnings("ignore:the run is exhausted")
PROBLEM = mixed()


@each_algorithm
def test_asking_and_telling_across_saves_makes_the_run_of_one_call(algorithm, tmp_path):
    whole = flexea.solve(PROBLEM, algorithm, budget=30, seed=1)
    optimizer = Optimizer(PROBLEM, algorithm, seed=1)
    for _ in range(whole.evaluations):
        params = optimizer.ask()
        assert not is_too_deep(params)
        optimizer.save(tmp_path / "run")
        optimizer = Optimizer.load(tmp_path / "run", violation=is_too_deep)
        optimizer.tell(mixed_worth(params))
    assert course(optimizer.result) == course(whole)
    assert optimizer.result.params == whole.params


@each_algorithm
def test_workers_make_the_run_of_batches(algorithm):
    options = {"budget": 40, "batch": 4, "seed": 1}
    with concurrent.futures.ThreadPoolExecutor(2) as threads:
        parallel = flexea.solve(PROBLEM, algorithm, executor=threads, **options)
    assert course(parallel) == course(flexea.solve(PROBLEM, algorithm, **options))


def test_processes_get_the_params():
    options = {"budget": 20, "batch": 2, "seed": 1}
    assert flexea.solve(PROBLEM, workers=2, **options) == flexea.solve(PROBLEM, **options)


@each_algorithm
def test_a_pickled_run_goes_on_as_it_would_have(algorithm):
    optimizer = Optimizer(PROBLEM, algorithm, seed=1)
    optimizer.run(budget=20)
    assert pickle.loads(pickle.dumps(optimizer)).run(budget=40) == optimizer.run(budget=40)


def test_an_experiment_is_stored_and_resumed(tmp_path):
    options = {"budget": 25, "seed": 1, "workers": 1}
    flexea.experiment(PROBLEM, runs=1, output=tmp_path, **options)
    results = flexea.experiment(PROBLEM, runs=2, output=tmp_path, **options)
    assert results == Results.load(tmp_path) == flexea.experiment(PROBLEM, runs=2, **options)
    assert all(mixed_worth(result.params) == result.fitness for result in Results.load(tmp_path))


def test_under_noise_the_answer_is_near_the_best():
    errors = np.random.default_rng(0)
    result = flexea.maximize(
        lambda params: mixed_worth(params) + errors.normal(0, 0.1),
        mixed_space(),
        noisy=True,
        budget=150,
        seed=1,
    )
    assert (
        mixed_worth(result.params)
        > flexea.maximize(mixed_worth, mixed_space(), budget=500, seed=1).fitness - 0.3
    )


def test_a_released_experiment_opens_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "experiment-4", tmp_path / "copy")
    old = list(Results.load(folder))
    assert [mixed_worth(run.params) for run in old] == [run.fitness for run in old]
    resumed = flexea.experiment(PROBLEM, runs=3, budget=20, workers=1, output=folder)
    assert len(old) == 2 and list(resumed)[:2] == old and len(resumed) == 3
