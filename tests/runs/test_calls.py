"""The record has every call, however it was made, and told values count like any other."""

import csv
import math
import pickle
import random
import time
from fractions import Fraction

import numpy as np
import pytest

import flexea
from flexea import GuidedFlexEA, IteratedFlexEA, Optimizer, Problem, problems
from flexea._cli import main
from flexea._runs import calls as calls_module
from flexea._runs import saving
from support import (
    SAMPLES,
    each_stepwise,
    python,
    rows_of,
    rugged,
    wait_until,
)

N = 20


def random_rows(count, n=N):
    return np.random.default_rng(0).integers(2, size=(count, n))


@each_stepwise
@pytest.mark.parametrize("options", [{}, {"cache": True}, {"batch": 5}, {"ones": (3, 9)}], ids=str)
def test_a_stepwise_algorithm_keeps_none_by_default(algorithm, options):
    assert flexea.maximize(rugged, N, algorithm=algorithm, budget=9, **options).calls is None


def test_it_is_the_same_with_workers_and_with_ask_and_tell():
    problem, options = Problem(rugged, N), {"seed": 1, "record": True}
    expected = rows_of(flexea.solve(problem, budget=30, batch=2, **options).calls)
    assert rows_of(flexea.solve(problem, budget=30, workers=2, **options).calls) == expected
    optimizer = Optimizer(N, **options)
    for _ in range(15):
        optimizer.tell([rugged(x) for x in optimizer.ask(2)])
    assert rows_of(optimizer.result.calls) == expected
    assert np.isnan(optimizer.result.calls.seconds).all()


@pytest.mark.parametrize(("direction", "order"), [("max", [3, 2, 0]), ("min", [0, 2, 3])])
def test_the_best_are_distinct_and_in_order(direction, order):
    optimizer, rows = Optimizer(4, direction=direction, record=True), np.eye(4, dtype=int)
    worst = -math.inf if direction == "max" else math.inf
    optimizer.tell([(1, 0), worst, (1, 2), (1, 2), (2**70, 0)], x=rows[[0, 1, 2, 2, 3]])
    calls = optimizer.result.calls
    assert np.array_equal(calls.best(3).x, rows[order]) and len(calls.best(0)) == 0
    assert calls.best(9).fitness.tolist()[3:] == [worst]
    assert sorted(calls.best(9).to_pandas().index) == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("values", "kind"),
    [([1, 2], int), ([1, 0.5], float), ([2**60 + 1, 0.5], object), ([Fraction(1, 3), 1], object)],
)
def test_values_stay_exact(values, kind):
    optimizer = Optimizer(2, record=True)
    optimizer.tell(values, x=np.eye(2))
    for result in (optimizer.result, pickle.loads(pickle.dumps(optimizer.result))):
        assert result.calls.fitness.tolist() == values and result.calls.fitness.dtype == kind
        assert list(result.calls.to_pandas()) == ["x", "fitness", "seconds", "error"]


def test_a_result_keeps_the_calls_of_its_moment():
    optimizer = Optimizer(Problem(rugged, N, dtype=bool), record=True)
    early, late = optimizer.run(budget=300), optimizer.run(budget=600)
    assert rows_of(early.calls) == rows_of(late.calls)[:300] and late.calls.x.dtype == bool


def test_the_command_line_writes_them(tmp_path):
    path = tmp_path / "calls.csv"
    assert (
        main(["solve", "onemax", "--n", "11", "--algorithm", "guided", "--calls", str(path)]) == 0
    )
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert rows[-1]["x"] == "0b" + "1" * 11 and rows[-1]["evaluation"] == str(len(rows))
    assert all(len(row["x"]) == 13 and row["x"].count("1") == int(row["fitness"]) for row in rows)


def test_a_record_that_would_not_fit_is_refused_or_ends_the_run(monkeypatch):
    with pytest.raises(ValueError, match="record holds at most .* record=False"):
        flexea.maximize(pytest.fail, 10_000, budget=1e6, record=True)
    monkeypatch.setattr(calls_module, "MAX_BYTES", 50 * 103)
    for options in ({}, {"batch": 7}):
        optimizer = Optimizer(Problem(rugged, N), record=True)
        result = optimizer.run(time_limit=60, **options)
        assert (result.stop_reason, result.evaluations, len(result.calls)) == (
            "record_full",
            50,
            50,
        )
        with pytest.raises(ValueError, match="record holds"):
            optimizer.tell(1, x=result.x)
    optimizer = Optimizer(N, record=True)
    with pytest.raises(RuntimeError, match="record of this run is full"):
        for _ in range(51):
            optimizer.tell(rugged(optimizer.ask()))


def test_a_record_cannot_be_added_to_a_stored_run(tmp_path):
    flexea.maximize(rugged, N, budget=9, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="without record=True"):
        flexea.maximize(rugged, N, budget=19, checkpoint=tmp_path / "run", record=True)


def test_a_save_appends_only_what_is_new_and_a_torn_one_is_dropped(tmp_path):
    optimizer, path = (
        Optimizer(Problem(rugged, 99), IteratedFlexEA(), record=True),
        tmp_path / "run",
    )
    saver, contents = saving.Saver(optimizer._run, path), []
    for budget in (3000, 3010, 3020):
        optimizer.run(budget=budget)
        saver.save(whole=False)
        contents.append(path.read_bytes())
    first, second, third = contents
    assert third.startswith(second) and len(second) - len(first) < len(first) / 10
    assert rows_of(Optimizer.load(path).result.calls) == rows_of(optimizer.result.calls)
    path.write_bytes(third[:-9])
    assert len(Optimizer.load(path).result.calls) == 3010
    for damaged in (first + third[len(second) :], second[:-9] + third[len(second) :]):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="damaged.*update"):
            Optimizer.load(path)


@pytest.mark.parametrize("name", ["IteratedFlexEA", "GuidedFlexEA"])
def test_they_survive_kills(name, tmp_path):
    path, dice = tmp_path / "run", random.Random(1)
    code = """
        import sys, time, flexea._runs.saving
        flexea._runs.saving._SECONDS, flexea._runs.saving._SHARE = 0, 1
        def f(x):
            time.sleep(0.002)
            return int(x @ range(len(x)) % 97)
        options = {"algorithm": getattr(flexea, sys.argv[2])(), "checkpoint": sys.argv[1]}
        flexea.maximize(f, 30, budget=9999, seed=1, record=True, **options)
    """

    def saved():
        return Optimizer.load(path).result.evaluations if path.exists() else 0

    for _ in range(2):
        with python(code, path, name) as process:
            wait_until(lambda enough=saved() + 40: saved() > enough)  # noqa: B008
            time.sleep(dice.random() / 20)
            process.kill()
    stored = Optimizer.load(path).result
    options = {"algorithm": getattr(flexea, name)(), "budget": stored.evaluations, "seed": 1}
    expected = flexea.maximize(lambda x: int(x @ range(30) % 97), 30, record=True, **options)
    assert rows_of(stored.calls) == rows_of(expected.calls)


@pytest.mark.parametrize("problem", [N, problems.OneMax(N)], ids=repr)
def test_a_new_run_starts_from_the_best_told_string_unless_it_has_x0(problem):
    rows = random_rows(9)
    for x0 in (None, np.zeros(N, int)):
        optimizer = Optimizer(problem, flexea.RLS(), x0=x0)
        optimizer.tell(rows.sum(axis=1), x=rows)
        start, distance = (optimizer.result.x, 1) if x0 is None else (x0, 0)
        assert np.count_nonzero(optimizer.ask() != start) == distance
        if problem != N:
            assert optimizer.run().fitness == N


@pytest.mark.parametrize(
    ("values", "x", "message"),
    [
        ([1, 2], [[1, 0, 0], [1, 1, 1]], r"x\[1\] has 3 ones"),
        ([1, 2], [[1, 0, 0], [1, 0]], "each row"),
        ([1], [[1, 0]], "n = 3 bits"),
        (1, [1, 0, 2], "only 0 and 1"),
        ([1], [[1, 0, 0], [0, 1, 0]], "2 values"),
        ([1], [[[1, 0, 0]]], "shape"),
        ([1, math.nan], [[1, 0, 0], [0, 1, 0]], "nan"),
        ([1, (1, 2)], [[1, 0, 0], [0, 1, 0]], "cannot be compared"),
    ],
)
def test_a_wrong_tell_changes_nothing(values, x, message):
    optimizer = Optimizer(3, ones=(1, 2), seed=1)
    optimizer.ask(2)
    before = pickle.dumps(optimizer)
    with pytest.raises((TypeError, ValueError), match=message):
        optimizer.tell(values, x=x)
    assert pickle.dumps(optimizer) == before


@pytest.mark.parametrize("name", ["appended", "guided", "noisy", "opening", "surveying"])
def test_version_3_opens(name):
    optimizer = Optimizer.load(SAMPLES / "checkpoints-3" / f"{name}.ckpt")
    stored = optimizer.result
    assert len(stored.calls) == stored.evaluations == {"opening": 9, "surveying": 110}.get(name, 60)
    worked = np.equal(stored.calls.error, None)
    assert stored.calls.fitness[worked].tolist() == [rugged(x) for x in stored.calls.x[worked]]
    assert worked.all() == (name != "guided")
    for _ in range(20):
        optimizer.tell([rugged(x) for x in optimizer.ask(3)])
    assert rows_of(optimizer.result.calls)[: len(stored.calls)] == rows_of(stored.calls)
    assert optimizer.result.fitness > stored.calls.fitness[worked].mean()


@pytest.mark.parametrize(
    "problem", [Problem(rugged, N), Problem(rugged, N, noisy=True), problems.Jump(N, 9)], ids=repr
)
def test_a_stored_run_is_told_what_it_lacks_and_loses_nothing(problem, tmp_path):
    rows, tables = random_rows(60), []
    for count, budget in [(5, 20), (5, 25), (60, 85)]:
        optimizer = Optimizer(problem, GuidedFlexEA())
        optimizer.tell([problem(x) for x in rows[:count]], x=rows[:count])
        tables.append(rows_of(optimizer.run(budget=budget, checkpoint=tmp_path / "run").calls))
    first, second, third = tables
    assert (second[:20], third[:25], len(third)) == (first, second, 85)
    assert [x for x, _ in third[:5] + third[25:80]] == list(map(tuple, rows))
