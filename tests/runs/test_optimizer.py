"""A run that is held: resumed, driven by ask and tell, and misused."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import flexea
from flexea import Optimizer, problems
from support import count_ones, course, each_algorithm

JUMP = problems.Jump(30, 5)


def tell(optimizer, function, count):
    for _ in range(count):
        optimizer.tell(function(optimizer.ask()))


@each_algorithm
def test_ask_and_tell_make_the_run_of_solve(algorithm):
    optimizer = Optimizer(30, algorithm, seed=4, cache=False)
    tell(optimizer, JUMP, 600)
    assert course(optimizer.result) == course(flexea.solve(JUMP, algorithm, budget=600, seed=4))


@each_algorithm
@pytest.mark.parametrize(
    "problem",
    [JUMP, problems.MST.tg(12), flexea.Problem(count_ones, 30, direction="min")],
    ids=repr,
)
def test_running_and_telling_can_alternate(problem, algorithm):
    optimizer = Optimizer(problem, algorithm, seed=4)
    tell(optimizer, problem, 3)
    optimizer.run(budget=10)
    tell(optimizer, problem, 7)
    optimizer.ask()
    assert optimizer.run(budget=5).evaluations == 17
    assert optimizer.run(budget=900) == flexea.solve(problem, algorithm, budget=900, seed=4)
    with pytest.raises(RuntimeError, match="ask"):
        optimizer.tell(0)


def test_asking_twice_and_telling_without_asking():
    optimizer = Optimizer(50, direction="min", seed=1)
    assert (optimizer.result.fitness, optimizer.result.history, optimizer.archive) == (
        None,
        (),
        (1,),
    )
    for value in range(20):
        with pytest.raises(RuntimeError, match=r"call ask\(\) first"):
            optimizer.tell(0)
        first = optimizer.ask()
        with pytest.raises(ValueError, match=f"evaluation {value + 1}"):
            optimizer.tell(math.nan)
        assert optimizer.ask().tolist() == first.tolist()
        optimizer.tell(-value)
    assert (optimizer.result.fitness, optimizer.result.evaluations) == (-19, 20)
    with pytest.raises(RuntimeError, match="no problem to evaluate"):
        optimizer.run(budget=30)


@each_algorithm
def test_it_carries_on_after_errors_as_if_nothing_had_happened(algorithm):
    calls = itertools.count()

    def flaky(x):
        call = next(calls)
        if call % 7 == 0:
            raise KeyboardInterrupt
        return {3: None, 5: (1, 2)}.get(call % 11 if call > 3 else 0, JUMP(x))

    optimizer = Optimizer(flexea.Problem(flaky, 30), algorithm, seed=2, cache=False)
    while optimizer.result.evaluations < 300:
        try:
            optimizer.run(budget=300)
        except (KeyboardInterrupt, TypeError) as error:
            assert error.flexea_result == optimizer.result
    assert course(optimizer.result) == course(flexea.solve(JUMP, algorithm, budget=300, seed=2))


USES = [
    lambda o: o.run(budget=9),
    lambda o: o.ask(),
    lambda o: o.tell(1),
    lambda o: o.result,
    lambda o: o.archive,
]


@pytest.mark.parametrize("use", USES)
def test_use_from_its_own_function_or_another_thread_is_refused(use):
    def function(x):
        with pytest.raises(RuntimeError, match="inside its own"):
            use(optimizer)
        with pytest.raises(RuntimeError, match="second thread"):
            threads.submit(use, optimizer).result()
        return count_ones(x)

    optimizer = Optimizer(flexea.Problem(function, 20), seed=1)
    with ThreadPoolExecutor(1) as threads:
        result = optimizer.run(budget=20)
    assert course(result) == course(flexea.maximize(count_ones, 20, budget=20, seed=1))


def test_on_improvement_may_read_but_not_advance():
    archives = []

    def notice(result):
        archives.append(optimizer.archive == result.archive and optimizer.global_counter == 0)
        with pytest.raises(RuntimeError, match="inside its own"):
            optimizer.ask()

    optimizer = Optimizer(problems.OneMax(20), seed=1)
    optimizer.run(on_improvement=notice)
    assert archives and all(archives)


def test_the_rivals_have_no_archive():
    optimizer = Optimizer(5, flexea.RLS())
    assert (optimizer.archive, optimizer.frequencies, optimizer.counters) == ((), None, None)
