"""A run that is held: resumed, driven by ask and tell, and misused."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import flexea
from flexea import Optimizer, problems
from support import count_ones, course

JUMP = problems.Jump(30, 5)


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
