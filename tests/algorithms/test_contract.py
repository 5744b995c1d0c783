"""What every algorithm promises, through the public interface alone.

A public algorithm without settings joins by itself. Any other goes into `ALGORITHMS` in support.py.
"""

import copy
import itertools
import math
import pickle

import numpy as np
import pytest

import flexea
from examples import BEST, SPACE, VALUES, cost, excess, knapsack, worth
from flexea import Optimizer, Problem, problems
from support import (
    Recorder,
    affordable,
    count_ones,
    course,
    each_algorithm,
    expect_failure_with_a_model,
    rows_of,
    rugged,
)

pytestmark = each_algorithm
# On a plain Jump, trying the complement would end a run after a few calls.
JUMP = problems.OffsetJump(30, 5)
TUNING = Problem(cost, SPACE, direction="min")


def tell(optimizer, function, count):
    for _ in range(count):
        optimizer.tell(function(optimizer.ask()))


# Settings, results and limits


def test_its_settings_are_a_value_that_its_repr_rebuilds(algorithm):
    rebuilt = eval(repr(algorithm), vars(flexea).copy())
    assert len({algorithm, rebuilt, pickle.loads(pickle.dumps(algorithm))}) == 1
    assert flexea.solve(JUMP, algorithm, budget=1).algorithm == repr(algorithm)


def test_the_seed_decides_the_run(algorithm):
    first, again, other = (
        flexea.maximize(rugged, 40, algorithm=algorithm, budget=40, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again and course(first) != course(other)


@pytest.mark.parametrize("batch", [None, 2, 9])
def test_the_result_tells_of_the_calls_that_were_made(algorithm, batch):
    function = Recorder(rugged)
    result = flexea.maximize(function, 40, algorithm=algorithm, budget=101, batch=batch, seed=2)
    assert result.evaluations == len(function.strings) == 101
    values = [rugged(x) for x in function.strings]
    records = [i for i, v in enumerate(values) if v > max(values[:i], default=-math.inf)]
    assert [row[:2] for row in result.history] == [(i + 1, values[i]) for i in records]
    assert result.fitness == rugged(result.x) == max(values)


def test_minimising_mirrors_maximising(algorithm):
    up, down = Recorder(rugged), Recorder(lambda x: -rugged(x))
    flexea.maximize(up, 30, algorithm=algorithm, budget=50, seed=1)
    flexea.minimize(down, 30, algorithm=algorithm, budget=50, seed=1)
    assert up.strings == down.strings


def test_it_climbs_to_a_target_and_shows_each_improvement(algorithm):
    """Random search would need a billion calls."""
    seen, options = [], {"algorithm": algorithm, "budget": affordable(algorithm, 2000), "seed": 1}
    result = flexea.maximize(count_ones, 30, target=30, on_improvement=seen.append, **options)
    assert (result.stop_reason, result.evaluations) == ("target", result.found_at)
    assert [(r.evaluations, r.fitness) for r in seen] == [row[:2] for row in result.history[1:]]


@pytest.mark.parametrize("options", [{}, {"cache": True}, {"batch": 7}], ids=str)
def test_patience_counts_evaluations_since_the_best_string(algorithm, options):
    function = Recorder(rugged)
    result = flexea.maximize(function, 60, algorithm=algorithm, patience=20, seed=1, **options)
    assert result.stop_reason == "patience"
    assert len(function.strings) == result.evaluations == result.found_at + 20
    assert max(np.diff([row.evaluation for row in result.history])) <= 20


# Functions


@pytest.mark.parametrize("problem", [JUMP, problems.MST.tg(12)], ids=repr)
def test_a_callback_makes_the_run_of_the_built_in(problem, algorithm, request):
    if isinstance(problem, problems.MST):
        expect_failure_with_a_model(request, algorithm, "it sees MST's scores, not its values")
    callback = Problem(problem, problem.n, direction=problem.direction, optimum=problem.optimum)
    options = {"budget": affordable(algorithm, 500), "seed": 7, "cache": False}
    assert course(flexea.solve(callback, algorithm, **options)) == course(
        flexea.solve(problem, algorithm, **options)
    )


@pytest.mark.parametrize("direction", ["max", "min"])
def test_an_integer_delta_makes_the_same_run_without_the_function(algorithm, direction, request):
    def delta(x, flips):
        return len(flips) - 2 * x[flips].sum()

    full = Recorder(lambda x: 2**80 + count_ones(x))
    options = {"budget": affordable(algorithm, 400), "seed": 1}
    plain = flexea.solve(Problem(full.function, 30, direction=direction), algorithm, **options)
    result = flexea.solve(Problem(full, 30, direction=direction, delta=delta), algorithm, **options)
    assert course(result) == course(plain)
    expect_failure_with_a_model(request, algorithm, "it calls the function for every string")
    assert len(full.strings) == 2


def test_it_carries_on_after_errors_as_if_nothing_had_happened(algorithm):
    calls = itertools.count()

    def flaky(x):
        call = next(calls)
        if call % 7 == 0:
            raise KeyboardInterrupt
        return {3: None, 5: (1, 2)}.get(call % 11 if call > 3 else 0, JUMP(x))

    optimizer = Optimizer(Problem(flaky, 30), algorithm, seed=2, cache=False)
    while optimizer.result.evaluations < 300:
        try:
            optimizer.run(budget=300)
        except (KeyboardInterrupt, TypeError) as error:
            assert error.flexea_result == optimizer.result
    assert course(optimizer.result) == course(flexea.solve(JUMP, algorithm, budget=300, seed=2))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: 1 / 0, "ZeroDivisionError: division"),
        (lambda: math.nan, "nan"),
        (lambda: None, "None"),
    ],
)
def test_a_failure_counts_ranks_last_and_is_not_made_again(algorithm, fault, cause):
    function = Recorder(lambda x: fault() if x[:2].all() else count_ones(x))
    options = {"algorithm": algorithm, "budget": 60, "seed": 1, "x0": [0] * 12}
    with pytest.warns(UserWarning, match=cause) as warned:
        result = flexea.maximize(function, 12, on_error="worst", **options)
    calls, bad = result.calls, result.calls.x[:, :2].all(axis=1)
    assert len(set(function.strings)) == len(function.strings) == len(calls) == 60
    assert [error is not None and cause in error for error in calls.error] == bad.tolist()
    assert len(warned) == 1 and str(warned[0].message).startswith(f"{bad.sum()} call")
    assert (calls.fitness[bad] == -math.inf).all() and result.fitness == calls.fitness.max()


# Ask and tell


def test_ask_and_tell_make_the_run_of_solve(algorithm):
    optimizer = Optimizer(30, algorithm, seed=4, cache=False)
    budget = affordable(algorithm, 600)
    tell(optimizer, JUMP, budget)
    assert course(optimizer.result) == course(flexea.solve(JUMP, algorithm, budget=budget, seed=4))


@pytest.mark.parametrize(
    "problem",
    [JUMP, problems.MST.tg(12), Problem(count_ones, 30, direction="min")],
    ids=repr,
)
def test_running_and_telling_can_alternate(problem, algorithm):
    optimizer = Optimizer(problem, algorithm, seed=4)
    tell(optimizer, problem, 3)
    optimizer.run(budget=10)
    tell(optimizer, problem, 7)
    optimizer.ask()
    assert optimizer.run(budget=5).evaluations == 17
    budget = affordable(algorithm, 900)
    assert optimizer.run(budget=budget) == flexea.solve(problem, algorithm, budget=budget, seed=4)
    with pytest.raises(RuntimeError, match="ask"):
        optimizer.tell(0)


def test_earlier_measurements_count_and_are_not_made_again(algorithm, tmp_path):
    rows = np.unique(np.random.default_rng(0).integers(2, size=(30, 8)), axis=0)
    function = Recorder(rugged)
    optimizer = Optimizer(Problem(function, 8), algorithm, seed=1, record=True)
    for half in (rows[:9], rows[9:]):
        optimizer.tell([rugged(x) for x in half], x=half)
    assert optimizer.result.fitness == max(map(rugged, rows)) == rugged(optimizer.result.x)
    optimizer.save(tmp_path / "run")
    result = optimizer.run(budget=len(rows) + 6)
    assert len(function.strings) == result.evaluations - len(rows) > 0
    assert not set(function.strings) & set(map(tuple, rows))
    resumed = Optimizer.load(tmp_path / "run", Problem(function, 8)).run(budget=len(rows) + 6)
    assert rows_of(resumed.calls) == rows_of(result.calls)


def test_asked_strings_may_be_told_in_any_order_and_some_never(algorithm):
    optimizer, told = Optimizer(20, algorithm, seed=1, record=True), []
    for _ in range(8):
        rows = optimizer.ask(5)[:0:-1]
        optimizer.tell([rugged(x) for x in rows], x=rows)
        told += map(tuple, rows)
    assert rows_of(optimizer.result.calls) == [(x, rugged(x)) for x in told]
    assert len(set(told)) == len(told) == optimizer.result.evaluations > 8


# Batches and the cache


@pytest.mark.parametrize("options", [{"cache": True}, {"batch": 2}, {"batch": 9}], ids=str)
def test_with_a_cache_or_in_batches_no_string_is_evaluated_twice(algorithm, options):
    function = Recorder(rugged)
    result = flexea.maximize(function, 16, algorithm=algorithm, budget=100, seed=1, **options)
    assert len(set(function.strings)) == len(function.strings) == result.evaluations == 100


def test_a_batch_of_one_is_the_run_with_a_cache(algorithm):
    options = {"algorithm": algorithm, "budget": 200, "seed": 1}
    assert flexea.maximize(rugged, 40, batch=1, **options) == flexea.maximize(
        rugged, 40, cache=True, **options
    )


@pytest.mark.parametrize("problem", [Problem(rugged, 40), problems.Hurdle(40, 3)], ids=repr)
def test_asking_for_rows_and_resuming_make_the_same_run(problem, algorithm, tmp_path):
    optimizer, path = Optimizer(problem, algorithm, seed=1), tmp_path / "run"
    for _ in range(4):
        rows = optimizer.ask(6)
        optimizer.save(path)
        optimizer = Optimizer.load(path, problem)
        assert np.array_equal(optimizer.ask(6), rows) and len(np.unique(rows, axis=0)) == 6
        optimizer.tell([problem(x) for x in rows])
    for budget in (27, 28, 47):
        optimizer.run(budget=budget, batch=6, checkpoint=path)
        optimizer = Optimizer.load(path, problem)
    assert optimizer.result == flexea.solve(problem, algorithm, budget=47, seed=1, batch=6)


@pytest.mark.parametrize("problem", [Problem(rugged, 24), problems.MST.tg(12)], ids=repr)
def test_a_resumed_run_keeps_its_cache(problem, algorithm, tmp_path):
    options = {"seed": 1, "cache": True}
    for budget in (1, 30, 200):
        resumed = flexea.solve(
            problem, algorithm, budget=budget, checkpoint=tmp_path / "r", **options
        )
    assert resumed == flexea.solve(problem, algorithm, budget=200, **options)


# The record


@pytest.mark.parametrize("options", [{}, {"cache": True}, {"batch": 5}, {"ones": (3, 9)}], ids=str)
def test_the_record_has_every_call_and_changes_no_run(algorithm, options):
    function = Recorder(rugged)
    options = {"algorithm": algorithm, "budget": affordable(algorithm, 300), "seed": 1, **options}
    plain = flexea.maximize(Recorder(rugged), 20, record=False, **options)
    result = flexea.maximize(function, 20, record=True, **options)
    assert result == plain and plain.calls is None
    assert rows_of(result.calls) == [(x, rugged(x)) for x in function.strings]
    assert (result.calls.seconds >= 0).all() and set(result.calls.error) == {None}


@pytest.mark.parametrize("problem", [problems.Jump(20, 5), problems.MST.tg(8)], ids=repr)
def test_a_built_in_records_even_the_offspring_that_it_would_skip(problem, algorithm):
    result = flexea.solve(problem, algorithm, budget=200, seed=1, record=True)
    assert result == flexea.solve(problem, algorithm, budget=200, seed=1)
    assert len(result.calls) == result.evaluations
    assert result.calls.fitness.tolist() == [problem(x) for x in result.calls.x]


# Checkpoints and pickles


@pytest.mark.parametrize("asked", [False, True])
@pytest.mark.parametrize(
    "problem", [problems.Jump(14, 6), problems.MST.tg(16), Problem(count_ones, 60)], ids=repr
)
def test_a_resumed_run_equals_the_uninterrupted_one(problem, algorithm, asked, tmp_path):
    def through_a_file(optimizer):
        optimizer.save(tmp_path / "run")
        return Optimizer.load(tmp_path / "run", problem)

    optimizer = Optimizer(problem, algorithm, seed=5, trace=True)
    copies = [through_a_file, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))]
    for budget, duplicate in zip([1, 20, 90, 250, 400, 700], copies * 2, strict=True):
        finished = optimizer.result.stop_reason == "optimum"
        candidate = optimizer.ask() if asked and not finished else None
        optimizer = duplicate(optimizer)
        if candidate is not None:
            optimizer.tell(problem(candidate))
        optimizer.run(budget=max(affordable(algorithm, budget), 1))
    whole = Optimizer(problem, algorithm, seed=5, trace=True)
    budget = affordable(algorithm, 1200)
    assert optimizer.run(budget=budget) == whole.run(budget=budget)
    assert repr(optimizer.counters) == repr(whole.counters)


# A limit on the ones


@pytest.mark.parametrize("ones", [(1, 4), (20, 24), (11, 13), 6, 0, 24], ids=str)
@pytest.mark.parametrize("batch", [None, 6])
def test_nothing_outside_the_limit_is_evaluated(ones, algorithm, batch):
    function, (least, most) = Recorder(rugged), np.broadcast_to(ones, 2)
    options = {
        "algorithm": algorithm,
        "budget": affordable(algorithm, 300),
        "seed": 1,
        "batch": batch,
    }
    result = flexea.maximize(function, 24, ones=ones, **options)
    assert all(least <= sum(x) <= most for x in function.strings)
    assert result.evaluations == len(function.strings)
    assert result.fitness == rugged(result.x) == max(map(rugged, function.strings))


def test_a_run_with_a_limit_is_told_and_saved_like_any_other(algorithm, tmp_path):
    optimizer = Optimizer(24, algorithm, ones=(3, 8), seed=1)
    for _ in range(40):
        x = optimizer.ask()
        optimizer.save(tmp_path / "run")
        optimizer = Optimizer.load(tmp_path / "run")
        optimizer.tell(rugged(x))
    whole = flexea.maximize(rugged, 24, algorithm=algorithm, ones=(3, 8), budget=40, seed=1)
    assert course(optimizer.result) == course(whole)
    with pytest.raises(ValueError, match=r"different problem: .*ones=\(3, 8\)"):
        Optimizer.load(tmp_path / "run", Problem(rugged, 24))


# Rules


@pytest.mark.parametrize("violation", [excess, lambda x: excess(x) > 0], ids=["amount", "flag"])
@pytest.mark.parametrize("batch", [None, 5])
def test_only_allowed_strings_are_evaluated_and_counted(algorithm, violation, batch):
    options = {"budget": 120, "seed": 1, "record": True, "batch": batch}
    result = flexea.solve(knapsack(violation), algorithm, x0=np.ones(24), **options)
    assert len(result.calls) == result.evaluations == 120
    assert excess(result.calls.x.T).max() <= 0


def test_nothing_allowed_ends_with_the_least_violation(algorithm):
    with pytest.raises(ValueError, match="nothing allowed.*least violation was 2.5,") as raised:
        flexea.maximize(
            pytest.fail, 12, algorithm=algorithm, violation=lambda x: x.sum() + 2.5, budget=9
        )
    assert raised.value.flexea_result.evaluations == 0


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
def test_an_error_in_the_rule_loses_nothing_and_changes_nothing(algorithm, error):
    calls = itertools.count()

    def failing(x):
        if next(calls) in (3, 150, 151, 290):
            raise error
        return excess(x)

    options = {"budget": 150, "on_error": "worst"}
    optimizer = Optimizer(knapsack(failing), algorithm, seed=1)
    for _ in range(4):
        with pytest.raises(error) as raised:
            optimizer.run(**options)
        assert raised.value.flexea_result.evaluations == optimizer.result.evaluations
    assert optimizer.run(**options) == flexea.solve(knapsack(), algorithm, seed=1, **options)


def test_ask_and_tell_keeps_to_the_rule_across_files_and_pickles(algorithm, tmp_path):
    optimizer, path = Optimizer(24, algorithm, violation=excess, seed=1), tmp_path / "run"
    with pytest.raises(ValueError, match="x is not allowed"):
        optimizer.tell(1, x=np.ones(24))
    for step in range(60):
        optimizer.tell(worth(optimizer.ask()))
        optimizer.save(path)
        again = pickle.loads(pickle.dumps(optimizer))
        optimizer = Optimizer.load(path, violation=excess) if step % 2 else again
    assert (
        optimizer.result.history == flexea.solve(knapsack(), algorithm, budget=60, seed=1).history
    )
    assert Optimizer.load(path).result == optimizer.result
    with pytest.raises(RuntimeError, match="pass it again"):
        Optimizer.load(path).ask()


def test_a_rule_combines_with_ones_and_a_delta(algorithm):
    def delta(x, flips):
        return VALUES[flips] @ (1 - 2 * x[flips])

    problem = knapsack(ones=6, delta=delta, check_delta=True)
    result = flexea.solve(problem, algorithm, budget=60, seed=1, record=True)
    assert set(result.calls.x.sum(axis=1)) == {6} and result.fitness == worth(result.x)


# Spaces


def test_x0_is_params_and_an_error_names_them(algorithm):
    assert flexea.solve(TUNING, algorithm, x0=BEST, budget=1).params == BEST
    with pytest.raises(ZeroDivisionError) as raised:
        flexea.maximize(lambda _: 1 / 0, SPACE, algorithm=algorithm, x0=BEST, budget=1)
    assert str(BEST) in raised.value.__notes__[0]
    assert SPACE.decode(raised.value.flexea_x) == BEST


def test_workers_a_vectorized_function_and_ask_and_tell_make_one_run(algorithm):
    options = {"budget": 40, "seed": 3, "batch": 4}
    plain = flexea.solve(TUNING, algorithm, **options)
    assert flexea.solve(TUNING, algorithm, workers=2, **options) == plain
    rows = Problem(lambda listed: list(map(cost, listed)), SPACE, direction="min", vectorized=True)
    assert flexea.solve(rows, algorithm, **options).history == plain.history
    told = Optimizer(SPACE, algorithm, direction="min", seed=3)
    while (left := 40 - told.result.evaluations) > 0:
        told.tell(list(map(cost, told.ask(min(4, left)))))
    assert (told.result.history, told.result.params) == (plain.history, plain.params)


def test_a_checkpoint_resumes_the_same_run_and_has_its_params(algorithm, tmp_path):
    path = tmp_path / "run"
    for budget in (1, 17, 30, 90):
        result = flexea.solve(TUNING, algorithm, budget=budget, seed=4, checkpoint=path)
    assert result == flexea.solve(TUNING, algorithm, budget=90, seed=4)
    loaded = Optimizer.load(path)
    assert loaded.result.params == result.params
    assert pickle.loads(pickle.dumps(loaded)).ask() == Optimizer.load(path, TUNING).ask()
