"""A value with extras steers as the bare value does, and the extras stay with their call."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import flexea
from flexea import Measurement, Optimizer
from support import count_ones, course, each_algorithm

pytestmark = pytest.mark.filterwarnings("error")


def measured(x):
    if x.ndim == 2:
        return list(map(measured, x))
    return Measurement(count_ones(x), first=x[0], bits=x)


def extras_of(calls):
    table = calls.to_pandas()
    return table.drop(columns=["x", "fitness", "seconds", "error"]).to_dict("records")


def assert_extras_fit(calls, count):
    assert len(calls) == count
    assert extras_of(calls) == [{"first": x[0], "bits": x} for x in calls.x.tolist()]


@each_algorithm
@pytest.mark.parametrize("options", [{}, {"batch": 4}, {"vectorized": True, "batch": 4}], ids=str)
def test_extras_change_no_run_and_outlast_a_checkpoint(algorithm, options, tmp_path):
    options = options | {"algorithm": algorithm, "seed": 1}
    for budget in 13, 30:
        result = flexea.maximize(measured, 20, budget=budget, checkpoint=tmp_path / "a", **options)
    bare = flexea.maximize(lambda x: x.sum(axis=-1), 20, budget=30, **options)
    assert course(result) == course(bare)
    assert_extras_fit(pickle.loads(pickle.dumps(result)).calls, 30)


@pytest.mark.parametrize(
    "options",
    [{"workers": 2}, {"workers": flexea.Workers(2, asynchronous=True)}, {"noisy": True}],
    ids=str,
)
def test_extras_come_from_workers_and_under_noise(options):
    assert_extras_fit(flexea.maximize(measured, 20, budget=12, **options).calls, 12)


@each_algorithm
def test_every_way_to_tell_takes_them(algorithm):
    optimizer = Optimizer(20, algorithm, seed=1)
    optimizer.tell(measured(optimizer.ask()))
    optimizer.tell(measured(rows := optimizer.ask(3)))
    optimizer.tell(measured(x := np.ones(20, int)), x=x)
    assert_extras_fit(optimizer.result.calls, 2 + len(rows))


def test_a_failure_keeps_its_extras():
    with pytest.warns(UserWarning, match="1 call failed"):
        result = flexea.maximize(
            lambda x: Measurement(np.nan, log=Path("a.txt")), 4, budget=1, on_error="worst"
        )
    assert extras_of(result.calls) == [{"log": "a.txt"}]


def test_a_correction_keeps_the_extras_unless_it_has_its_own():
    optimizer = Optimizer(2)
    optimizer.tell([Measurement(1, by="a"), Measurement(1, by="b")], x=[[0, 0], [0, 1]])
    with pytest.warns(UserWarning, match="replaces"):
        optimizer.tell([2, Measurement(2, by="c")], x=[[0, 0], [0, 1]])
    assert extras_of(optimizer.result.calls) == [{"by": "a"}, {"by": "c"}]


def test_an_experiment_takes_their_values(tmp_path):
    def best(function, folder):
        problem = flexea.Problem(function, 20, name="ones")
        results = flexea.experiment(
            [problem], [flexea.FlexEA()], runs=2, budget=20, seed=1, output=tmp_path / folder
        )
        return list(map(course, results))

    assert best(measured, "a") == best(count_ones, "b")
