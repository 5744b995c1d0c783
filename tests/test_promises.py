"""What was released stays: its names, parameters and flags, and what users pickled with it."""

import json
import pickle
import re

import pytest

import flexea
from interface import interface
from pickled import LATER_MAKERS, MAKERS, THIRD_MAKERS, contents, mixed_worth, worth
from support import SAMPLES


def released(name, folder="pickles-1"):
    return pickle.loads((SAMPLES / folder / f"{name}.pickle").read_bytes())


def repickled(name, folder="pickles-1"):
    return pickle.loads(pickle.dumps(released(name, folder)))


def stored_contents(name, folder="pickles-1"):
    return json.loads((SAMPLES / folder / "contents.json").read_text())[name]


each_age = pytest.mark.parametrize("load", [released, repickled])


@pytest.mark.parametrize("sample", [f"interface-{release}.txt" for release in (1, 2, 3, 4)])
def test_no_released_name_parameter_or_flag_is_gone(sample):
    assert set((SAMPLES / sample).read_text().splitlines()) - set(interface()) == set()


@each_age
def test_pickled_values_are_equal_to_new_ones(load):
    assert load("algorithms") == MAKERS["algorithms"]()
    assert load("others")[2:] == MAKERS["others"]()[2:]
    for name in ("algorithms", "parts"):
        assert load(name, "pickles-2") == LATER_MAKERS[name]()
    for name in ("values", "measurement", "candidates"):
        old, new = load(name, "pickles-3"), THIRD_MAKERS[name]()
        assert old.table == new.table if name == "candidates" else repr(old) == repr(new)


@each_age
def test_pickled_results_are_whole(load):
    for name in ("result", "results"):
        assert contents(load(name)) == stored_contents(name)
    results = load("results")
    assert load("others")[:2] == [results.summary(), results[0].history]
    result = load("result", "pickles-2")
    assert contents(result) == stored_contents("result", "pickles-2")
    assert worth(result.params) == result.fitness == result.calls.to_pandas().fitness.max()
    result = load("result", "pickles-3")
    assert contents(result) == stored_contents("result", "pickles-3")
    assert mixed_worth(result.params) == result.fitness == result.calls.fitness.max()


@each_age
@pytest.mark.parametrize("name", ["built-ins", "functions"])
def test_pickled_problems_make_the_same_runs(name, load):
    for old, new in zip(load(name), MAKERS[name](), strict=True):
        assert (old.name, old.optimum, old([1] * old.n)) == (
            new.name,
            new.optimum,
            new([1] * new.n),
        )
        options = {"budget": 30, "seed": 1, "workers": 1}
        assert flexea.experiment(old, **options) == flexea.experiment(new, **options)


@each_age
def test_pickled_optimizers_go_on(load):
    for folder in ("pickles-1", "pickles-2", "pickles-3"):
        optimizers = load("optimizers", folder)
        assert contents(optimizers) == stored_contents("optimizers", folder)
        for optimizer in optimizers:
            before = optimizer.result
            after = optimizer.run(budget=before.evaluations + 40)
            assert after.evaluations == before.evaluations + 40 or after.stop_reason == "optimum"
            assert after.history[: len(before.history)] == before.history
    optimizer = load("asked")
    optimizer.tell((-9, 0))
    assert contents(optimizer) == stored_contents("asked, and then told")
    assert repr(load("ioh-algorithm")) == "RLS()"


@each_age
def test_a_pickled_problem_keeps_its_space_and_rule(load):
    old, new = load("problem", "pickles-2"), LATER_MAKERS["problem"]()
    assert flexea.solve(old, budget=30, seed=1) == flexea.solve(new, budget=30, seed=1)


@pytest.mark.parametrize("make", [*MAKERS.values(), *LATER_MAKERS.values(), *THIRD_MAKERS.values()])
def test_new_pickles_name_only_public_paths(make):
    content = pickle.dumps(make(), 0)
    public = {b"flexea", b"flexea.problems", b"flexea.plot"}
    assert set(re.findall(rb"c(flexea[\w.]*)\n", content)) <= public
