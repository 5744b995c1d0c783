"""Batches only look ahead: the search takes the same path, and no value is lost."""

import itertools
import math
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flexea
from flexea import IteratedFlexEA, Optimizer, Problem
from support import ROOT, Recorder, course, each_stepwise, python, rugged, wait_until

N = 40
OPTIONS = {"algorithm": IteratedFlexEA(), "budget": 120, "seed": 1}


def in_rows(rows):
    return np.array([rugged(x) for x in rows])


def expected(batch):
    return course(flexea.maximize(rugged, N, batch=batch, **OPTIONS))


@each_stepwise
@pytest.mark.parametrize("cache", [None, False])
@pytest.mark.parametrize("batch", [2, 9])
def test_the_path_is_the_sequential_one(algorithm, batch, cache):
    one_by_one, ahead = Recorder(rugged), Recorder(rugged)
    options = {"algorithm": algorithm, "seed": 2}
    flexea.maximize(one_by_one, N, budget=100, cache=True, **options)
    result = flexea.maximize(ahead, N, budget=1501, batch=batch, cache=cache, **options)
    assert set(one_by_one.strings) <= set(ahead.strings)
    assert result.evaluations == len(ahead.strings)
    assert (len(set(ahead.strings)) == result.evaluations) == (cache is None)
    values = [rugged(x) for x in ahead.strings]
    records = [i for i, v in enumerate(values) if v > max(values[:i], default=-math.inf)]
    assert [row[:2] for row in result.history] == [(i + 1, values[i]) for i in records]
    assert tuple(result.x) == ahead.strings[records[-1]]


def test_a_batch_can_be_finished_in_any_way():
    optimizer = Optimizer(Problem(rugged, N), IteratedFlexEA(), seed=1)
    rows = optimizer.ask(8)
    optimizer.tell(in_rows(optimizer.ask(3)))
    assert np.array_equal(optimizer.ask(), rows[3])
    optimizer.tell(rugged(rows[3]))
    assert np.array_equal(optimizer.ask(8), rows[4:])
    optimizer.run(budget=8)
    assert course(optimizer.run(budget=120, batch=8)) == expected(8)


def test_where_a_batch_is_evaluated_changes_nothing():
    sizes = []

    def vectorized(rows):
        assert rows.dtype == bool and not rows.flags.writeable
        sizes.append(len(rows))
        return in_rows(rows)

    assert course(
        flexea.maximize(vectorized, N, vectorized=True, dtype=bool, **OPTIONS)
    ) == expected(32)
    assert sizes == [32, 32, 32, 24]
    assert course(flexea.maximize(lambda x: rugged(x), N, workers=2, **OPTIONS)) == expected(2)
    with ThreadPoolExecutor(3) as threads:
        options = {"executor": threads, **OPTIONS}
        assert course(flexea.maximize(rugged, N, **options)) == expected(3)
        assert course(flexea.maximize(in_rows, N, vectorized=True, **options)) == expected(32)


def test_the_calls_of_a_batch_run_at_once():
    barrier = threading.Barrier(4, timeout=30)
    with ThreadPoolExecutor(4) as threads:
        result = flexea.maximize(lambda x: barrier.wait() * 0, N, executor=threads, **OPTIONS)
    assert result.evaluations == 120


def test_on_improvement_sees_each_one_of_a_batch():
    seen = []
    result = flexea.maximize(in_rows, N, vectorized=True, on_improvement=seen.append, **OPTIONS)
    assert [(r.evaluations, r.fitness) for r in seen] == [row[:2] for row in result.history[1:]]


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("fault", [KeyError, KeyboardInterrupt, "nan"])
def test_a_failure_loses_no_value_of_its_batch(fault, workers, tmp_path):
    calls, finished = itertools.count(), []

    def flaky(x):
        if next(calls) % 13 == 5:
            if fault == "nan":
                return math.nan
            raise fault
        finished.append(tuple(x))
        return rugged(x)

    with ThreadPoolExecutor(workers) as threads:
        options = {"executor": threads if workers > 1 else None, "verify": False, **OPTIONS}
        for _ in range(99):
            try:
                result = flexea.maximize(flaky, N, batch=8, checkpoint=tmp_path / "run", **options)
                break
            except (KeyError, KeyboardInterrupt, ValueError) as error:
                assert error.flexea_result.evaluations == len(finished)
                assert error.flexea_result.fitness == max(map(rugged, finished))
    assert len(finished) == 120 and course(result) == expected(8)


def test_a_dead_worker_loses_no_other_value(tmp_path):
    log, doomed = tmp_path / "log", Optimizer(N, IteratedFlexEA(), seed=1).ask(2)[0].tolist()

    def function(x):
        if x.tolist() == doomed and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        with log.open("a") as file:
            file.write("call\n")
        return rugged(x)

    optimizer = Optimizer(Problem(function, N), IteratedFlexEA(), seed=1)
    with pytest.raises(RuntimeError) as caught:
        optimizer.run(budget=120, workers=2)
    assert caught.value.flexea_result.evaluations == 1
    assert course(optimizer.run(budget=120, workers=2)) == expected(2)
    assert log.read_text().count("call") == 120


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 2], "need 3 values, not 2"),
        (itertools.count(), "need 3 values"),
        (np.zeros(4), r"shape \(4,\)"),
        (np.zeros((3, 2)), "list of them"),
        (np.float64(1), r"shape \(\)"),
        (1, "a sequence of 3"),
        ({1, 2, 3}, "a sequence of 3"),
    ],
)
def test_wrong_values_are_refused_and_change_nothing(values, message):
    optimizer = Optimizer(Problem(lambda rows: values, N, vectorized=True), seed=1)
    rows = optimizer.ask(3)
    for use in (lambda: optimizer.tell(values), lambda: optimizer.run(budget=3)):
        with pytest.raises((TypeError, ValueError), match=message):
            use()
        assert optimizer.result.evaluations == 0
    optimizer.tell(np.array([[1], [3], [2]]))
    assert np.array_equal(optimizer.result.x, rows[1])


@pytest.mark.parametrize(("bad", "message"), [(math.nan, "is nan"), ((1, 2), "cannot be compared")])
def test_one_bad_value_refuses_a_whole_tell_but_costs_a_function_no_other(bad, message):
    optimizer = Optimizer(Problem(lambda rows: [1, bad, 3], N, vectorized=True), seed=1)
    optimizer.ask(3)
    for use, kept in [
        (lambda: optimizer.tell([1, bad, 3]), 0),
        (lambda: optimizer.run(budget=3), 2),
    ]:
        with pytest.raises((TypeError, ValueError), match=f"evaluation 2 .*{message}"):
            use()
        assert optimizer.result.evaluations == kept
    assert optimizer.result.fitness == 3


def test_values_that_come_in_after_the_time_limit_are_shown_and_meet_the_target():
    def slow(x):
        time.sleep(0.2 * x.any())
        return int(x.sum())

    seen, options = [], {"x0": [0] * N, "seed": 1, "time_limit": 0.1, "target": 1}
    with ThreadPoolExecutor(6) as threads:
        result = flexea.maximize(slow, N, executor=threads, on_improvement=seen.append, **options)
    assert result.stop_reason == "target"
    assert [r.fitness for r in seen] == [row.fitness for row in result.history[1:]]


def test_killing_a_run_with_a_cache_and_batches_at_random_moments(tmp_path):
    code = """
        import sys, time, flexea._runs.saving
        from concurrent.futures import ThreadPoolExecutor
        sys.path.insert(0, sys.argv[2])
        from support import rugged as function
        flexea._runs.saving._SECONDS, flexea._runs.saving._SHARE = 0, 1e9
        def rugged(x):
            time.sleep(0.002 * x[:3].sum())
            return function(x)
        flexea.maximize(rugged, 40, algorithm=flexea.IteratedFlexEA(), budget=1e9, seed=1,
                        executor=ThreadPoolExecutor(3), batch=7, checkpoint=sys.argv[1])
    """
    path, dice, reached = tmp_path / "run", random.Random(1), 0

    def has_got_further():
        return path.exists() and Optimizer.load(path).result.evaluations > reached

    for _ in range(int(os.environ.get("FLEXEA_KILLS", 4))):
        with python(code, path, ROOT / "tests") as process:
            try:
                wait_until(has_got_further)
                time.sleep(dice.uniform(0, 0.1))
            finally:
                process.kill()
        reached = Optimizer.load(path).result.evaluations
    options = OPTIONS | {"budget": reached + 50, "batch": 7}
    resumed = flexea.maximize(rugged, N, checkpoint=path, **options)
    assert resumed == flexea.maximize(rugged, N, **options)


def rounds_to(target, function, n, batch):
    sizes = []

    def vectorized(rows):
        sizes.append(len(rows))
        return [function(x) for x in rows]

    options = OPTIONS | {"budget": 10**5, "batch": batch, "target": target}
    assert flexea.maximize(vectorized, n, vectorized=True, **options).stop_reason == "target"
    assert max(sizes) == batch
    return len(sizes)


@pytest.mark.parametrize("batch", [8, 32])
def test_a_batch_looks_past_the_flips_that_are_known_to_gain(batch):
    # Half of the flips gain, and guessing failure would spend a whole round on each of those.
    # Only the gains of the opening come as surprises. Each of the survey's 200 would cost a round.
    calls = rounds_to(400, np.sum, 400, batch=1)
    # A slower search must not earn the batches more rounds.
    assert calls <= 700
    assert rounds_to(400, np.sum, 400, batch) <= calls / batch + 25
