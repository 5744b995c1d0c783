"""What was released stays: its names, parameters and flags, and what users pickled with it."""

import pickle
import re

import pytest

import flexea
from interface import interface
from pickled import MAKERS
from support import SAMPLES


def released(name):
    return pickle.loads((SAMPLES / "pickles-1" / f"{name}.pickle").read_bytes())


def repickled(name):
    return pickle.loads(pickle.dumps(released(name)))


each_age = pytest.mark.parametrize("load", [released, repickled])


def test_no_released_name_parameter_or_flag_is_gone():
    promised = (SAMPLES / "interface-1.txt").read_text().splitlines()
    assert set(promised) - set(interface()) == set()


@each_age
@pytest.mark.parametrize("name", ["algorithms", "result", "results", "others"])
def test_pickled_values_are_equal_to_new_ones(name, load):
    assert load(name) == MAKERS[name]()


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
    for old, new in zip(load("optimizers"), MAKERS["optimizers"](), strict=True):
        assert old.result == new.result
        assert old.run(budget=900) == new.run(budget=900)
    old, new = load("asked"), MAKERS["asked"]()
    for optimizer in (old, new):
        optimizer.tell((-9, 0))
    assert old.result == new.result and old.result.found_at == 6
    assert repr(load("ioh-algorithm")) == "RLS()"


@pytest.mark.parametrize("name", sorted(MAKERS))
def test_new_pickles_name_only_public_paths(name):
    content = pickle.dumps(MAKERS[name](), 0)
    public = {b"flexea", b"flexea.problems", b"flexea.plot"}
    assert set(re.findall(rb"c(flexea[\w.]*)\n", content)) <= public
