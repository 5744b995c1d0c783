"""The options of a run, and its result."""

import itertools
import math
import pickle
import sys
import time
import types

import numpy as np
import pytest

import flexea
from flexea import problems
from flexea._base import progress
from support import PUBLISHED, count_ones, course, interrupt_when_ready, needs_unix, python


@pytest.mark.parametrize("budget", [1, 2, 1e3])
def test_the_budget_is_the_exact_number_of_calls(budget):
    calls = []
    result = flexea.maximize(lambda x: calls.append(1) or 0, 10, budget=budget)
    assert (result.x.shape, len(result.history), repr(result)[:7]) == ((10,), 1, "Result(")
    assert len(calls) == result.evaluations == budget
    assert result.stop_reason == "budget" and result.stop_reason is flexea.StopReason.BUDGET


def test_the_history_has_the_initial_row_and_each_improvement():
    seen = []
    result = flexea.minimize(lambda x: seen.append(x) or count_ones(x), 40, budget=500, seed=2)
    expected, parent = [(1, count_ones(seen[0]), 0)], seen[0]
    for number, x in enumerate(seen[1:], 2):
        if x.sum() < parent.sum():
            expected.append((number, count_ones(x), int((x != parent).sum())))
        if x.sum() <= parent.sum():
            parent = x
    assert list(result.history) == expected
    assert (result.found_at, result.fitness) == expected[-1][:2]
    assert result.x.tolist() == parent.tolist()


def test_the_reasons_to_stop():
    assert flexea.solve(problems.OneMax(9), x0=[1] * 9).evaluations == 1
    assert flexea.solve(problems.OneMax(9), target=9).stop_reason == "optimum"
    assert flexea.minimize(count_ones, 30, target=3, seed=1).stop_reason == "target"
    assert flexea.solve(problems.Jump(500, 9), time_limit=0.05).stop_reason == "time_limit"


def test_a_function_that_turns_slow_overshoots_the_time_limit_by_few_calls():
    calls = itertools.count()
    result = flexea.maximize(
        lambda x: next(calls) < 5000 or time.sleep(0.1) or 0, 9, time_limit=0.1
    )
    assert result.evaluations <= 5008


def test_on_improvement_sees_each_one_and_stops_only_with_true():
    seen = []
    result = flexea.solve(problems.OneMax(60), seed=1, on_improvement=lambda r: seen.append(r) or 7)
    assert [r.history for r in seen] == [
        result.history[:i] for i in range(2, len(result.history) + 1)
    ]
    stopped = flexea.solve(problems.OneMax(60), seed=1, on_improvement=lambda r: r.fitness >= 50)
    assert stopped.stop_reason == "callback"
    assert stopped.history == result.history[: len(stopped.history)]


@pytest.mark.parametrize(
    "seed", [None, 0, 2**64 + 5, np.int32(4), np.random.SeedSequence(3), np.random.default_rng(3)]
)
def test_the_reported_seed_replays_the_run(seed):
    result = flexea.solve(problems.OneMax(50), seed=seed)
    assert result == flexea.solve(problems.OneMax(50), seed=result.seed)
    assert course(result) != course(flexea.solve(problems.OneMax(50), seed=result.seed + 2**64))
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("algorithm", [*PUBLISHED[:2], flexea.RLS(), *PUBLISHED[3:]], ids=repr)
def test_the_smallest_sizes(n, algorithm):
    assert flexea.maximize(count_ones, n, algorithm=algorithm, budget=500, seed=1).fitness == n
    assert flexea.simulate(problems.OneMax(n), algorithm, seed=1).fitness == n


@pytest.mark.parametrize(
    "settings",
    [
        {"lower_bounds": [0] * 10},
        {"lower_bounds": [0.1] * 10},
        {"lower_bounds": np.full(10, 0.1, np.float32)},
        {"count_bounds": [math.inf] * 10},
        {"count_bounds": [0] * 10},
    ],
)
def test_extreme_bounds(settings):
    assert (
        flexea.solve(problems.OneMax(10), flexea.FlexEA(**settings), budget=1e5, seed=1).fitness
        == 10
    )


def test_settings_are_immutable_values():
    lower = np.full(8, 0.1)
    algorithm = flexea.FlexEA(lower_bounds=lower)
    lower[0] = 0
    assert algorithm == flexea.FlexEA(lower_bounds=[0.1] * 8) != flexea.FlexEA()
    assert len({algorithm, pickle.loads(pickle.dumps(algorithm))}) == 1
    with pytest.raises(AttributeError):
        algorithm.beta = 2


def test_the_trace_is_opt_in_exact_and_bounded():
    problem = problems.Jump(12, 5)
    assert flexea.solve(problem, budget=10).archive_trace is None
    optimizer, expected = flexea.Optimizer(problem, seed=1), []
    for budget in range(1, 3001):
        archive = optimizer.run(budget=budget).archive
        if not expected or expected[-1][1] != archive:
            expected.append((optimizer.result.evaluations, archive))
    assert list(flexea.solve(problem, budget=3000, seed=1, trace=True).archive_trace) == expected
    restless = flexea.FlexEA(count_bounds=[2] * 200)
    long = flexea.solve(problems.Jump(200, 9), restless, budget=300_000, seed=1, trace=True)
    assert 2000 < len(long.archive_trace) <= 4096


def test_progress_shows_only_where_it_is_watched(monkeypatch, capsys):
    def output(**options):
        flexea.solve(problems.Jump(500, 9), time_limit=0.3, **options)
        return capsys.readouterr().err

    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    assert output() == ""
    assert "evaluations" in output(progress=True)
    notebook = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    monkeypatch.setitem(sys.modules, "IPython", notebook)
    assert "best" in output()
    assert output(progress=False) == ""
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 100)
    assert output() == ""


@pytest.mark.parametrize(
    "call",
    [
        "solve(problems.Jump(1000, 9))",
        "simulate(problems.Jump(200, 30), FlexEA(count_bounds=[1e3, 3e4] + [1e25] * 198), seed=1)",
        "maximize(len, 100, budget=1e15)",
        "simulate(problems.Jump(1000, 40), FlexEA(count_bounds=[1] * 1000, reset='once'))",
    ],
)
def test_ctrl_c_carries_the_result(call):
    process = python(f"""
        from flexea import *
        print(flush=True)
        try:
            {call}
        except KeyboardInterrupt as error:
            print(error.flexea_result.stop_reason, error.flexea_result.evaluations > 1)
    """)
    assert interrupt_when_ready(process).split() == ["interrupted", "True"]


@needs_unix
def test_ctrl_c_does_not_wait_for_a_large_set_up():
    """No Python code runs between these calls, so only the core can notice the signal."""
    process = python("""
        from flexea import _core
        built = []
        print(flush=True)
        try:
            built.extend(map(_core.Algorithm.fast, [20_000_000] * 9, [1.5] * 9))
        except KeyboardInterrupt:
            print(len(built))
    """)
    assert int(interrupt_when_ready(process, 0.05)) < 9


def test_ctrl_c_during_the_set_up_carries_none(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(flexea.FlexEA, "_build", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        flexea.solve(problems.OneMax(5))
    assert caught.value.flexea_result is None


def test_only_the_required_packages_are_imported():
    process = python(
        "import sys, flexea; flexea.solve(flexea.problems.OneMax(5)); print(*sys.modules)"
    )
    optional = {"matplotlib", "pandas", "dask", "ioh", "networkx", "scipy", "numba"}
    loaded = set(process.communicate()[0].split())
    assert "flexea._core" in loaded and not optional & loaded
