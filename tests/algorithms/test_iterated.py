"""IteratedFlexEA finds what the published algorithms miss, wherever an algorithm works."""

import itertools
import statistics

import numpy as np
import pytest

import flexea
from flexea import IteratedFlexEA, Optimizer, Problem, problems
from flexea._cli import main
from support import Recorder, course, rugged

ITERATED = IteratedFlexEA()


def median_runtime(problem):
    results = flexea.experiment(problem, ITERATED, runs=31, budget=10**7, seed=1)
    return statistics.median(result.evaluations for result in results)


def test_it_climbs_and_jumps():
    assert median_runtime(problems.OneMax(1000)) <= 2500
    assert median_runtime(problems.Jump(100, 5)) <= 100_000


def solved(function, n, optimum):
    problem = Problem(function, n, optimum=optimum)
    results = flexea.experiment(problem, ITERATED, runs=10, budget=20_000, seed=1, workers=1)
    return sum(result.stop_reason == "optimum" for result in results)


def test_a_small_qubo():
    matrix = np.random.default_rng(5).integers(-9, 10, (16, 16))
    strings = np.array(list(itertools.product([0, 1], repeat=16)))
    assert solved(lambda x: x @ matrix @ x, 16, ((strings @ matrix) * strings).sum(1).max()) >= 9


def test_a_knapsack_that_one_item_nearly_fills():
    sizes, values = np.array([98] + [5] * 21), np.array([1000] + [5] * 21)
    assert solved(lambda x: (-max(0, x @ sizes - 100), x @ values), 22, (0, 1000)) >= 9


@pytest.mark.parametrize(
    "convert", [lambda v: 10**40 + v, lambda v: 2.0**v, lambda v: divmod(v, 7)], ids=lambda _: ""
)
def test_only_the_order_of_the_values_matters(convert):
    plain, converted = Recorder(rugged), Recorder(lambda x: convert(rugged(x)))
    for function in (plain, converted):
        flexea.maximize(function, 30, algorithm=ITERATED, budget=2000, seed=1)
    assert plain.strings == converted.strings


def test_the_result_is_about_the_best_string_whatever_the_budget():
    function, seen = Recorder(rugged), []
    optimizer = Optimizer(Problem(function, 60, direction="min"), ITERATED, seed=1, cache=False)
    for budget in range(100, 3001, 100):
        result = optimizer.run(budget=budget, on_improvement=seen.append)
        assert tuple(result.x) == function.strings[result.found_at - 1]
    values = list(map(rugged, function.strings))
    assert (result.fitness, result.found_at) == (min(values), values.index(min(values)) + 1)
    assert [(r.evaluations, rugged(r.x)) for r in seen] == [row[:2] for row in result.history[1:]]
    options = {"algorithm": ITERATED, "seed": 1, "cache": False}
    assert course(flexea.minimize(rugged, 60, budget=3000, **options)) == course(result)
    assert flexea.minimize(rugged, 60, target=min(values), **options).evaluations == result.found_at


@pytest.mark.parametrize(
    "problem",
    [
        Problem(rugged, 20, ones=(2, 9)),
        problems.MaxCut([(i % 17, i * i % 19, 0.1 ** (i % 3) * np.pi) for i in range(60)]),
    ],
    ids=repr,
)
def test_a_checkpoint_is_exact_in_every_stage(problem, tmp_path):
    for budget in range(1, 2500, 29):
        resumed = flexea.solve(problem, ITERATED, budget=budget, seed=1, checkpoint=tmp_path / "a")
    flexea.solve(problem, ITERATED, budget=budget, seed=1, checkpoint=tmp_path / "b")
    a, b = (Optimizer.load(tmp_path / name) for name in "ab")
    assert resumed == b.result and np.array_equal(a.ask(50), b.ask(50))


def test_float_deltas_never_pass_a_way_round_for_a_gain():
    matrix = np.random.default_rng(1).normal(size=(12, 12))

    def delta(x, flips):
        y = x.copy()
        y[flips] ^= 1
        return y @ matrix @ y - x @ matrix @ x

    options = {"budget": 5000, "seed": 1, "cache": False}
    result = flexea.solve(Problem(lambda x: x @ matrix @ x, 12, delta=delta), ITERATED, **options)
    assert result.fitness == result.x @ matrix @ result.x
    assert np.diff([row.fitness for row in result.history]).min() > 1e-9


def test_a_delta_is_not_asked_for_the_way_out_of_an_infinity():
    def function(x):
        return -np.inf if x[0] and x[1] else float(rugged(x))

    def delta(x, flips):
        return function(x ^ np.isin(np.arange(30), flips)) - function(x)

    plain, summed = (
        flexea.solve(Problem(function, 30, delta=each), ITERATED, x0=[1] * 30, budget=1500, seed=1)
        for each in (None, delta)
    )
    assert course(plain) == course(summed)


def test_it_is_on_the_command_line_but_cannot_be_simulated(capsys):
    command = ["solve", "onemax", "--n", "50", "--algorithm", "iterated"]
    assert main(command) == 0 and "IteratedFlexEA()" in capsys.readouterr().out
    assert main([*command, "--simulate"]) == 2
    for simulate in (flexea.simulate, lambda *both: flexea.experiment(*both, simulate=True)):
        with pytest.raises(TypeError, match=r"IteratedFlexEA\(\) cannot be simulated"):
            simulate(problems.OneMax(5), ITERATED)
