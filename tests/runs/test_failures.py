"""Runs outlive calls that raise, crash or hang, and keep their workers busy."""

import math
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flexea
from flexea import FlexEA, GuidedFlexEA, IteratedFlexEA, Optimizer, Problem, Workers
from support import Recorder, interrupt_when_ready, python, rugged

N = 12
each_kind = pytest.mark.parametrize(
    "algorithm", [FlexEA(), IteratedFlexEA(), GuidedFlexEA()], ids=repr
)
OPTIONS = {"budget": 60, "seed": 1, "x0": [0] * N}


def failing(fault):
    def function(x):
        return fault() if x[:2].all() else int(x.sum())

    return function


def is_bad(rows):
    return rows[:, :2].all(axis=1)


@pytest.mark.parametrize("options", [{}, {"batch": 3}, {"workers": 2}], ids=str)
@pytest.mark.parametrize(
    ("fault", "kind"), [(lambda: 1 / 0, ZeroDivisionError), (lambda: math.nan, ValueError)]
)
def test_an_error_has_its_string_and_names_the_option(fault, kind, options):
    with pytest.raises(kind) as caught:
        flexea.maximize(failing(fault), N, dtype=bool, **OPTIONS | {"budget": 999}, **options)
    error = caught.value
    assert error.flexea_x.dtype == bool and error.flexea_x[:2].all()
    assert sum('on_error="worst"' in note for note in error.__notes__) == 1


def test_failures_rank_last_downwards_and_beside_tuples(tmp_path):
    def function(x):
        if x[0]:
            raise ValueError("a;=1+1\ud800")
        return -x.sum(), 0

    with pytest.warns(UserWarning):
        result = flexea.minimize(function, 3, on_error="worst", budget=99, x0=[1, 1, 1], seed=1)
    assert result.fitness == (-2, 0) and result.calls.best(8).fitness.tolist()[4:] == [math.inf] * 4
    result.calls.to_csv(tmp_path / "calls.csv")
    assert "a;'=1+1" in (tmp_path / "calls.csv").read_text()


def test_a_vectorized_call_blames_only_the_rows_that_fail_alone():
    def function(rows):
        assert not is_bad(rows).any()
        return rows.sum(axis=1)

    with pytest.warns(UserWarning, match="AssertionError"):
        calls = flexea.maximize(function, N, vectorized=True, on_error="worst", **OPTIONS).calls
    assert len(calls) == 60 and np.array_equal(np.not_equal(calls.error, None), is_bad(calls.x))


def test_a_function_that_never_works_is_a_bug(tmp_path):
    options = {"on_error": "worst", "checkpoint": tmp_path / "run", **OPTIONS}
    function = Recorder(lambda x: {}[len(function.strings)])
    with pytest.raises(KeyError, match="1") as caught:
        flexea.maximize(function, N, **options)
    assert len(function.strings) == 20 and tuple(caught.value.flexea_x) == function.strings[0]
    assert set(flexea.maximize(Recorder(sum), N, **options).calls.error) == {None}


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_is_never_swallowed(workers):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        flexea.maximize(failing(interrupt), N, on_error="worst", workers=workers, **OPTIONS)


@pytest.mark.parametrize(
    ("fault", "timeout", "cause"),
    [(lambda: os._exit(9), None, "code 9"), (lambda: time.sleep(99), 0.3, "Timeout")],
)
def test_a_run_that_died_at_a_string_resumes_past_it(fault, timeout, cause, tmp_path):
    def function(x):
        return fault() if x.all() else int(x.sum())

    options = {"checkpoint": tmp_path / "run", "budget": 99, "seed": 1, "x0": [0] * 4}
    with Workers(1 if timeout else 2, timeout=timeout) as workers:
        with pytest.raises(Exception, match="on_error") as caught:
            flexea.maximize(function, 4, workers=workers, **options)
        assert caught.value.flexea_x.all()
        with pytest.warns(UserWarning, match=f"1 call failed.*{cause}"):
            result = flexea.maximize(function, 4, workers=workers, on_error="worst", **options)
    assert (result.fitness, result.evaluations, result.stop_reason) == (3, 16, "exhausted")
    table = result.calls.to_pandas()
    assert table.index[-1] == 16 and table.dropna(subset="error").x.item().all()


def test_a_time_limit_leaves_a_hanging_call_and_keeps_the_others(tmp_path):
    def function(x):
        if not x.any() and not (tmp_path / "mended").exists():
            time.sleep(600)
        return int(x.sum())

    optimizer = Optimizer(Problem(function, N), x0=[0] * N, seed=1, record=True)
    with Workers(2) as workers:
        flexea.maximize(sum, N, budget=9, workers=workers)
        result = optimizer.run(time_limit=0.5, workers=workers, batch=4)
        assert (result.stop_reason, result.evaluations, len(result.calls)) == ("time_limit", 3, 3)
        (tmp_path / "mended").touch()
        expected = flexea.solve(Problem(function, N), x0=[0] * N, seed=1, batch=4, budget=12)
        assert optimizer.run(budget=12, workers=workers, batch=4) == expected


def test_a_time_limit_also_leaves_the_check_on_resuming(tmp_path):
    stored = flexea.maximize(lambda x: 1, N, budget=5, checkpoint=tmp_path / "run")
    options = {"time_limit": 0.2, "workers": Workers(1), "checkpoint": tmp_path / "run"}
    result = flexea.maximize(lambda x: time.sleep(600), N, **options)
    assert (result.stop_reason, result.history) == ("time_limit", stored.history)


def test_ctrl_c_does_not_wait_for_a_hanging_call():
    process = python("""
        import time, flexea
        def hang(x):
            print(flush=True)
            time.sleep(600)
        try:
            flexea.maximize(hang, 9, budget=9, workers=flexea.Workers(1), on_error="worst")
        except KeyboardInterrupt as error:
            print(error.flexea_result.stop_reason)
    """)
    assert interrupt_when_ready(process) == "interrupted\n"


def test_values_are_saved_while_a_long_call_holds_up_their_batch(tmp_path):
    path = tmp_path / "run"

    def function(x):
        deadline = time.monotonic() + 60
        while not x.any() and Optimizer.load(path).result.evaluations < 3:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return 0

    with ThreadPoolExecutor(4) as threads:
        result = flexea.maximize(
            function, N, x0=[0] * N, budget=4, executor=threads, checkpoint=path
        )
    assert result.evaluations == 4


def test_a_function_that_changes_directory_moves_no_file(tmp_path, monkeypatch):
    (elsewhere := tmp_path / "elsewhere").mkdir()

    def function(x):
        os.chdir(elsewhere)
        return 0

    monkeypatch.chdir(tmp_path)
    flexea.maximize(function, N, budget=9, checkpoint="run")
    monkeypatch.chdir(tmp_path)
    flexea.experiment(Problem(function, N), budget=9, workers=1, output="folder")
    assert Optimizer.load(tmp_path / "run").result.evaluations == 9
    assert len(flexea.Results.load(tmp_path / "folder")) == 1 and not list(elsewhere.iterdir())


def test_rounding_in_single_precision_is_no_change_of_the_function(tmp_path):
    for budget, value in [(5, 0.7), (9, 0.7000002)]:
        function = Recorder(lambda x: np.float32(value))  # noqa: B023
        result = flexea.maximize(function, N, budget=budget, checkpoint=tmp_path / "run")
    assert result.evaluations == 9


@each_kind
def test_asynchronous_workers_go_on_past_a_slow_call(algorithm):
    released = threading.Event()

    def slow_at_first(x):
        if len(function.strings) == 100:
            released.set()
        assert x.any() or released.wait(60)
        return rugged(x)

    function, workers = Recorder(slow_at_first), Workers(asynchronous=True)
    with ThreadPoolExecutor(4) as threads:
        options = OPTIONS | {"budget": 150, "executor": threads, "workers": workers, "record": True}
        result = flexea.maximize(function, N, algorithm=algorithm, **options)
    assert len(set(function.strings)) == len(function.strings) == result.evaluations == 150
    assert sorted(map(tuple, result.calls.x.tolist())) == sorted(function.strings)
    assert result.fitness == max(map(rugged, function.strings))


@each_kind
@pytest.mark.parametrize("vectorized", [False, True])
def test_an_asynchronous_run_resumes_and_exhausts_its_space(algorithm, vectorized, tmp_path):
    seen = []

    def function(x):
        seen.extend(map(tuple, np.atleast_2d(x)))
        return x.sum(axis=-1)

    with ThreadPoolExecutor(3) as threads:
        options = {"algorithm": algorithm, "checkpoint": tmp_path / "run", "verify": False}
        options |= {"executor": threads, "workers": Workers(asynchronous=True)}
        for budget in (7, 20, 99):
            result = flexea.maximize(function, 5, budget=budget, vectorized=vectorized, **options)
            assert len(set(seen)) == len(seen) == result.evaluations == min(budget, 32)
    assert result.stop_reason == "exhausted"


def test_an_asynchronous_run_may_repeat_under_noise():
    with Workers(2, asynchronous=True) as workers:
        result = flexea.maximize(
            lambda x: x.sum() + np.random.normal(), 2, noisy=True, budget=40, workers=workers
        )
    assert len(set(result.calls.fitness)) == 40


def test_a_warning_names_the_line_of_the_user():
    with pytest.warns(UserWarning, match="as worst") as caught:
        flexea.maximize(lambda x: 1 // int(x[0]), 3, budget=30, seed=1, on_error="worst")
    assert [warning.filename for warning in caught] == [__file__]
