"""Names are imported when first used, so each of these needs a new interpreter."""

import subprocess
import sys

import pytest

import flexea
from support import SAMPLES


def printed(program, *arguments):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.check_output(command, text=True, timeout=120).split()


def test_a_plain_run_imports_neither_workers_nor_experiments():
    run = "import sys, flexea; flexea.maximize(sum, 9, budget=9, seed=1); print(*sys.modules)"
    unused = {"cloudpickle", "flexea._experiment", "flexea._files.formulas", "flexea.plot"}
    loaded = set(printed(run))
    assert "flexea._runs.solve" in loaded
    assert loaded & unused == set()


@pytest.mark.parametrize("module", [flexea, flexea.problems])
def test_all_names_are_listed_and_belong_to_the_public_module(module):
    assert set(module.__all__) <= set(printed(f"import {module.__name__} as m; print(*dir(m))"))
    items = [getattr(module, name) for name in module.__all__]
    assert {item.__module__ for item in items if callable(item)} == {module.__name__}
    with pytest.raises(AttributeError, match="has no attribute 'minimise'"):
        module.minimise  # noqa: B018


def test_a_class_that_was_never_named_is_pickled_by_its_public_name():
    run = "import flexea, pickle; r = flexea.maximize(sum, 9, budget=9); print(pickle.dumps(r, 0))"
    content = "".join(printed(run))
    assert r"cflexea\nResult" in content
    assert "cflexea._" not in content


def test_threads_may_use_their_first_names_at_once():
    program = """
import flexea, sys
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(len(flexea.__all__)) as threads:
    print(len(list(threads.map(lambda name: getattr(flexea, name), flexea.__all__))))"""
    assert printed(program) == [str(len(flexea.__all__))]


def test_a_checkpoint_rebuilds_a_problem_that_was_never_named(tmp_path):
    flexea.solve(flexea.problems.Jump(30, 4), budget=9, seed=1, checkpoint=tmp_path / "run")
    load = "import flexea, sys; print(flexea.Optimizer.load(sys.argv[1]).run(budget=20).problem)"
    assert "".join(printed(load, tmp_path / "run")).startswith("Jump(")


@pytest.mark.parametrize("name", ["algorithms", "built-ins", "results"])
def test_a_released_pickle_imports_what_it_needs(name):
    load = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    assert int(printed(load, SAMPLES / "pickles-1" / f"{name}.pickle")[0]) > 0
