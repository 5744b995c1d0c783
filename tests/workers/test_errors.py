"""An exception comes back from a worker as it was raised, and means the same as without one."""

import errno
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flexea
from flexea import Problem, Workers


@pytest.fixture(scope="module")
def workers():
    with Workers(2) as workers:
        yield workers


class Diverged(Exception):
    def __init__(self, step, why):
        super().__init__(f"step {step}: {why}")
        self.step = step


class Formatted(ValueError):
    def __init__(self, step):
        super().__init__(f"failed at step {step}")


class NoMesh(FileNotFoundError):
    def __init__(self, *, name):
        super().__init__(errno.ENOENT, "no mesh", name)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Diverged(3, "too hot"),
        lambda: Formatted(3),
        lambda: NoMesh(name="wing.stl"),
        lambda: RuntimeError(Diverged(3, "too hot")),
        lambda: getattr(np, "exceptions", np).AxisError(3, 2),
    ],
)
def test_an_exception_keeps_its_type_its_message_and_its_attributes(make, workers):
    def function(x):
        raise make()

    error = make()
    for run in (flexea.solve, flexea.experiment):
        with pytest.raises(type(error)) as caught:
            run(Problem(function, 9), budget=2, workers=workers)
        assert str(caught.value) == str(error) and vars(error).items() <= vars(caught.value).items()


def with_a_lock():
    error = Diverged(3, "too hot")
    error.lock = threading.Lock()
    return error


def of_a_module_that_only_the_worker_has():
    module = sys.modules["elsewhere"] = type(sys)("elsewhere")
    exec("class Diverged(Exception): ...", vars(module))
    return module.Diverged("step 3: too hot")


@pytest.mark.parametrize("make", [with_a_lock, of_a_module_that_only_the_worker_has])
def test_one_that_cannot_travel_keeps_its_name_and_its_message(make, workers):
    def function(x):
        raise make()

    with pytest.warns(UserWarning, match="count as worst"):
        result = flexea.maximize(function, 9, budget=2, workers=workers, on_error="worst")
    assert set(result.calls.error) == {"RuntimeError: Diverged: step 3: too hot"}


@pytest.mark.parametrize("code", ["pickle.loads(STORED)", "pickle.dumps(Model())"])
def test_pickling_a_scripts_class_in_a_call_says_what_to_do(code, workers):
    names = {"__name__": "__main__", "pickle": pickle, "STORED": b"c__main__\nModel\n."}
    exec(f"class Model: ...\ndef function(x): {code}", names)
    with pytest.raises((AttributeError, pickle.PicklingError)) as caught:
        flexea.maximize(names["function"], 9, budget=2, workers=workers)
    assert "a module of its own" in "".join(caught.value.__notes__)


@pytest.mark.parametrize("where", ["here", "processes", "threads"])
def test_sys_exit_is_a_failed_call_everywhere(where, workers):
    def function(x):
        return sys.exit(3) if x.all() else int(x.sum())

    with ThreadPoolExecutor(2) as threads:
        places = {"here": {}, "processes": {"workers": workers}, "threads": {"executor": threads}}
        options = {"budget": 9, "seed": 1, "x0": [1] * 9} | places[where]
        with pytest.warns(UserWarning, match="SystemExit: 3"):
            result = flexea.maximize(function, 9, on_error="worst", **options)
        with pytest.raises(SystemExit, match="3"):
            flexea.maximize(function, 9, **options)
    assert result.evaluations == 9 and result.calls.error[0] == "SystemExit: 3"


@pytest.mark.parametrize("handler", [lambda *_: sys.exit(3), lambda number, frame: sys.exit(3)])
def test_sys_exit_in_a_signal_handler_still_ends_the_run(handler):
    def function(x):
        signal.raise_signal(signal.SIGTERM)

    before = signal.signal(signal.SIGTERM, handler)
    try:
        with pytest.raises(SystemExit) as caught:
            flexea.maximize(function, 9, budget=30, on_error="worst")
    finally:
        signal.signal(signal.SIGTERM, before)
    assert caught.value.flexea_result.evaluations == 0
