"""The cache spares evaluations and changes no path; patience and exhaustion end a run."""

import math
import time

import pytest

import flexea
from flexea import RLS, FlexEA, IteratedFlexEA, Optimizer, Problem, problems
from support import Recorder, count_ones, each_stepwise, interrupt_when_ready, python, rugged


@each_stepwise
def test_the_cache_leaves_out_exactly_the_repeats(algorithm):
    plain, cached = Recorder(rugged), Recorder(rugged)
    whole = flexea.maximize(plain, 24, algorithm=algorithm, budget=900, seed=1, cache=False)
    distinct = list(dict.fromkeys(plain.strings))
    assert len(distinct) < 900
    options = {"algorithm": algorithm, "budget": len(distinct), "seed": 1, "cache": True}
    result = flexea.maximize(cached, 24, **options)
    assert cached.strings == distinct and result.evaluations == len(distinct)
    assert [row[1:] for row in result.history] == [row[1:] for row in whole.history]
    assert tuple(result.x) == distinct[result.found_at - 1]


def test_by_default_only_the_iterated_algorithm_in_python_has_one():
    def stop_reason(problem, algorithm):
        return flexea.solve(problem, algorithm, budget=100, seed=1).stop_reason

    assert stop_reason(Problem(count_ones, 4), IteratedFlexEA()) == "exhausted"
    assert stop_reason(Problem(count_ones, 4), FlexEA()) == "budget"
    assert stop_reason(problems.MaxCut([(1, 2), (2, 3)]), IteratedFlexEA()) == "budget"


@pytest.mark.parametrize("algorithm", [FlexEA(), IteratedFlexEA()], ids=repr)
@pytest.mark.parametrize("n", [1, 2, 3, 7])
@pytest.mark.parametrize("batch", [None, 5])
def test_a_tiny_problem_is_exhausted_with_each_string_seen_once(n, algorithm, batch):
    function = Recorder(rugged)
    result = flexea.maximize(function, n, algorithm=algorithm, budget=1e9, cache=True, batch=batch)
    assert (result.stop_reason, result.evaluations) == ("exhausted", 2**n)
    assert len(set(function.strings)) == len(function.strings) == 2**n
    assert str(result).splitlines()[-1].startswith("  x  "), "no advice follows the string"


def test_a_search_that_cannot_move_is_exhausted():
    options = {"algorithm": RLS(), "budget": 1e9}
    stuck = flexea.maximize(count_ones, 50, x0=[1] * 50, cache=True, **options)
    assert (stuck.stop_reason, stuck.evaluations) == ("exhausted", 51)
    caged = flexea.maximize(count_ones, 50, ones=9, **options)
    assert (caged.stop_reason, caged.evaluations) == ("exhausted", 1)


def test_asking_an_exhausted_run():
    optimizer = Optimizer(2, IteratedFlexEA(), seed=1)
    for _ in range(4):
        optimizer.tell(rugged(optimizer.ask()))
    with pytest.raises(RuntimeError, match="exhausted"):
        optimizer.ask()
    assert optimizer.ask(3).shape == (0, 2)
    optimizer.tell([])
    assert optimizer.result.stop_reason == "exhausted"


@pytest.mark.parametrize("call", ["run(budget=9)", "run(budget=9, batch=4)", "ask(4)"])
def test_ctrl_c_ends_a_long_look_for_a_new_string(call):
    process = python(f"""
        from flexea import *
        optimizer = Optimizer(Problem(len, 3 * 10**6, ones=5), RLS())
        print(flush=True)
        try:
            optimizer.{call}
        except KeyboardInterrupt:
            print("stopped")
    """)
    assert interrupt_when_ready(process) == "stopped\n"


def test_quick_steps_to_known_strings_do_not_put_off_the_time_limit():
    optimizer = Optimizer(Problem(lambda x: time.sleep(0.05) or 0, 30, ones=15), seed=1, cache=True)
    assert optimizer.run(time_limit=0.2).evaluations <= 5


def test_patience_on_a_built_in_problem():
    result = flexea.solve(problems.Jump(99, 9), patience=1e5, seed=1)
    assert (result.stop_reason, result.evaluations - result.found_at) == ("patience", 10**5)
    with pytest.raises(ValueError, match="patience must be at least 1"):
        flexea.solve(problems.Jump(99, 9), patience=0)


@pytest.mark.parametrize("algorithm", [FlexEA(), IteratedFlexEA()], ids=repr)
@pytest.mark.parametrize("batch", [None, 4])
@pytest.mark.parametrize(("direction", "sign"), [("max", 1), ("min", -1)])
def test_the_worst_infinity_ranks_below_every_tuple(direction, sign, batch, algorithm, tmp_path):
    def function(x):
        return -sign * math.inf if x[0] else (-sign * math.inf, sign * count_ones(x))

    problem = Problem(function, 12, direction=direction)
    options = {"x0": [1] * 12, "batch": batch, "checkpoint": tmp_path / "run", "seed": 1}
    flexea.solve(problem, algorithm, budget=1, **options)
    result = flexea.solve(problem, algorithm, target=(-sign * math.inf, sign * 11), **options)
    assert result.history[0].fitness == -sign * math.inf and result.fitness[1] == sign * 11
    values = iter([(1, 2), sign * math.inf])
    with pytest.raises(TypeError, match="cannot be compared"):
        flexea.solve(Problem(lambda x: next(values), 12, direction=direction), budget=2)


def test_runs_that_only_failed_are_summarised_beside_tuples():
    problem = Problem(lambda x: (1, 2) if x[:3].any() else -math.inf, 9)
    results = flexea.experiment(problem, runs=30, budget=1, seed=1, workers=1)
    assert {result.fitness for result in results} == {(1, 2), -math.inf}
    assert results.summary()[0].median_fitness == (1, 2)


def test_a_printed_result_says_when_it_looks_stuck_or_flat():
    def advice(problem, algorithm=None, budget=50_000):
        lines = str(flexea.solve(problem, algorithm, budget=budget, seed=1)).splitlines()
        return "".join(lines[2:])

    assert "IteratedFlexEA" in advice(problems.Jump(60, 9))
    assert "flat" in advice(Problem(lambda x: 0, 60), budget=100)
    assert advice(problems.Jump(60, 9), budget=300) == advice(problems.OneMax(60)) == ""
    assert advice(problems.MaxCut([(i, i + 1) for i in range(9)]), IteratedFlexEA()) == ""
