"""The synthetic problems are their formulas, built in or as callbacks."""

import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import flexea
from flexea import problems
from support import affordable, course, each_algorithm

N = 24
VALUES = [0.5, 2**80, 2**80 + 1, -math.inf, Fraction(1, 3)] * 5
FORMULAS = [
    (problems.OneMax(N), lambda a: a),
    (problems.TrimmedOneMax(N, 5), lambda a: 5 + a if a <= N - 5 else N - a),
    (problems.Jump(N, 3), lambda a: 3 + a if a <= N - 3 or a == N else N - a),
    (problems.OffsetJump(N, 3), lambda a: 3 + a if a <= 18 or a >= 21 else 21 - a),
    (problems.Hurdle(N, 3), lambda a: -math.ceil((N - a) / 3) - (N - a) % 3 / 3),
    (
        problems.TwoRates(N, 2, 8, 20),
        lambda a: a if a < 8 or a >= 20 or a in (8, 12, 14, 18) else -1,
    ),
    (problems.Unitation(VALUES), VALUES.__getitem__),
]
FUNCTIONS = [(problem, lambda x, f=f: f(int(x.sum()))) for problem, f in FORMULAS]
FUNCTIONS.append((problems.LeadingOnes(N), lambda x: int(np.cumprod(x).sum())))
each_problem = pytest.mark.parametrize(
    ("problem", "function"), FUNCTIONS, ids=[p.name for p, _ in FUNCTIONS]
)


@each_problem
def test_values_and_optimum(problem, function):
    strings = [(np.arange(N) < ones).astype(int) for ones in range(N + 1)]
    strings += [x[::-1] for x in strings]
    assert [problem(x) for x in strings] == [function(x) for x in strings]
    assert problem.optimum == max(map(function, strings))
    assert (problem.n, problem.direction) == (N, "max")


@each_algorithm
@each_problem
def test_a_callback_makes_the_same_run(problem, function, algorithm):
    callback = flexea.Problem(function, N, optimum=problem.optimum)
    built_in, called = (
        flexea.solve(p, algorithm, budget=affordable(algorithm, 2500), seed=7, cache=False)
        for p in (problem, callback)
    )
    assert course(built_in) == course(called)
    assert built_in.stop_reason == called.stop_reason


@each_problem
def test_problems_are_immutable_values(problem, function):
    flexea.solve(problem, budget=5)
    assert pickle.loads(pickle.dumps(problem)) == problem == copy.deepcopy(problem)
    with pytest.raises(AttributeError):
        problem.n = 3


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (16, (4, 8, 12)),
        (256, (8, 176, 192)),
        (65536, (16, 48896, 49152)),
        (100, (7, 65, 75)),
        (1, (1, 0, 0)),
    ],
)
def test_two_rates_defaults(n, expected):
    problem = problems.TwoRates(n)
    assert (problem.gap, problem.start, problem.end) == expected
    assert problem.name == f"TwoRates(n={n})"


@pytest.mark.parametrize(
    ("problem", "target"),
    [
        (problems.Hurdle(30, 2), -7.2),
        (problems.OneMax(50), 40.5),
        (problems.Unitation([0.1 * a for a in range(31)]), 2.35),
    ],
    ids=repr,
)
def test_a_target_stops_at_the_first_value_that_meets_it(problem, target):
    result = flexea.solve(problem, target=target, seed=3)
    assert result.stop_reason == "target"
    assert result.history[-2].fitness < target <= result.fitness


@pytest.mark.parametrize("problem", [problems.OneMax(20), problems.Unitation(range(21))], ids=repr)
def test_targets_beyond_the_range(problem):
    assert flexea.solve(problem, target=-math.inf, seed=1).evaluations == 1
    assert flexea.solve(problem, target=math.inf, seed=1).stop_reason == "optimum"
