"""AutoFlexEA: when it hands over, and that what worked with the earlier default still does."""

import shutil

import numpy as np
import pytest

import flexea
import pickled
from flexea import AutoFlexEA, GuidedFlexEA, IteratedFlexEA, Optimizer, Problem, Results, Space
from support import SAMPLES, course, rows_of

SPACE = Space([range(50)] * 6)
WIDE = Space([range(20)] * 400)


def wavy(params):
    return sum(value * (i + 3) % 17 + value / 9 for i, value in enumerate(params))


def calls_of(space, algorithm, budget):
    return rows_of(flexea.maximize(wavy, space, algorithm=algorithm, budget=budget, seed=1).calls)


def agreement(a, b):
    return next((i for i, (one, other) in enumerate(zip(a, b, strict=False)) if one != other), None)


@pytest.mark.parametrize(("space", "guided_calls"), [(SPACE, 1000), (WIDE, 109)])
def test_it_is_guided_for_a_number_of_calls_that_the_space_alone_decides(space, guided_calls):
    long = calls_of(space, None, guided_calls + 300)
    assert agreement(long, calls_of(space, GuidedFlexEA(), guided_calls + 5)) == guided_calls
    assert agreement(long, calls_of(space, None, guided_calls + 20)) is None
    assert len({x for x, _ in long}) == len(long)


@pytest.mark.parametrize("stop", [108, 109, 110])
def test_a_checkpoint_near_the_hand_over_changes_nothing(stop, tmp_path):
    options = {"seed": 1, "checkpoint": tmp_path / "run"}
    flexea.maximize(wavy, WIDE, budget=stop, **options)
    resumed = flexea.maximize(wavy, WIDE, budget=200, **options)
    assert rows_of(resumed.calls) == calls_of(WIDE, None, 200)


def test_beyond_the_models_limits_it_starts_iterated():
    problem = Problem(np.count_nonzero, 100_001, violation=lambda _: 0)
    auto, iterated = (flexea.solve(problem, a, budget=50, seed=1) for a in (None, IteratedFlexEA()))
    assert course(auto) == course(iterated)


def test_a_long_run_keeps_only_its_first_calls_unless_all_are_asked_for():
    options = {"budget": 140_000, "seed": 1, "x0": [0] * 6}
    plain, whole = (flexea.maximize(wavy, SPACE, record=r, **options) for r in (None, True))
    assert course(plain) == course(whole) and plain.evaluations == 140_000
    assert (len(plain.calls), len(whole.calls)) == (131_072, 140_000)


@pytest.mark.parametrize("algorithm", [AutoFlexEA(), IteratedFlexEA()], ids=repr)
def test_the_iterated_search_goes_on_from_a_better_call_that_it_is_told(algorithm):
    optimizer = Optimizer(Problem(sum, WIDE), algorithm, seed=1)
    optimizer.run(budget=150)
    optimizer.tell(18 * 400, x=[18] * 400)
    assert optimizer.run(budget=200).fitness > 18 * 400


@pytest.mark.parametrize(
    "options",
    [
        {"cache": False},
        {"record": False},
        {"trace": True},
        {"batch": 500, "budget": 20_000},
        {"patience": 10**6, "time_limit": 600},
        {"on_error": "worst"},
        {"budget": 10**12, "target": 5000},
    ],
    ids=str,
)
def test_the_options_of_the_earlier_default_work(options):
    result = flexea.maximize(sum, WIDE, **{"budget": 2000, "seed": 1, **options})
    assert result.algorithm == "AutoFlexEA()" and result.fitness == sum(result.params) >= 5000
    assert (result.calls is None) == (options == {"record": False})


def test_a_stored_run_keeps_its_algorithm(tmp_path):
    options = {"seed": 1, "checkpoint": tmp_path / "run"}
    flexea.maximize(wavy, SPACE, algorithm=IteratedFlexEA(), budget=20, **options)
    with pytest.raises(ValueError, match="algorithm"):
        flexea.maximize(wavy, SPACE, algorithm=AutoFlexEA(), budget=40, **options)
    result = flexea.maximize(wavy, SPACE, budget=40, **options)
    assert (result.algorithm, result.evaluations) == ("IteratedFlexEA()", 40)


def test_a_released_run_of_the_earlier_default_goes_on(tmp_path):
    path = shutil.copy(SAMPLES / "checkpoints-3" / "default-asked.ckpt", tmp_path)
    result = flexea.solve(pickled.ruled(), budget=60, checkpoint=path)
    assert (result.algorithm, result.evaluations) == ("IteratedFlexEA()", 60)


def test_a_stored_experiment_keeps_its_algorithm(tmp_path):
    options = {"budget": 20, "seed": 1, "workers": 1, "output": tmp_path}
    flexea.experiment(Problem(wavy, SPACE), IteratedFlexEA(), runs=1, **options)
    flexea.experiment(Problem(wavy, SPACE), runs=2, **options)
    assert [result.algorithm for result in Results.load(tmp_path)] == ["IteratedFlexEA()"] * 2
