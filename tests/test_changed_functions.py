"""A stored run is refused if the user's function has changed, and costs nothing if it has not."""

import dataclasses
import types
from functools import partial

import numpy as np
import pandas as pd
import pytest

import flexea
from support import python


def scaled(weights, x):
    return x @ weights


def from_source(source, **names):
    exec(source, names)
    return names["f"]


def with_a_helper(w):
    source = f"""
class Objective:
    def __call__(self, x): return self.helper(x)
    def helper(self, x): return x @ {w.tolist()}
f = Objective()"""
    return from_source(source)


@dataclasses.dataclass(slots=True)
class Slotted:
    sign: int

    @property
    def weights(self):
        return self.sign * np.arange(20)

    def score(self, x):
        return x @ self.weights


def through_an_attribute(holder, w):
    holder.sign = int(w[1])
    return lambda x: holder.sign * (x @ np.arange(20))


WAYS_TO_HOLD_WEIGHTS = {
    "closure": lambda w: lambda x: x @ w,
    "partial": lambda w: partial(scaled, w),
    "compiled": lambda w: flexea.compiled(lambda x: (x * w).sum()),
    "keyword default": lambda w: lambda x, *, w=w: x @ w,
    "generator": lambda w: from_source("f = lambda x: sum(w[i] * x[i] for i in range(20))", w=w),
    "list": lambda w: partial(scaled, w.tolist()),
    "dict": lambda w: from_source("f = lambda x: x @ data['w']", data={"w": w}),
    "series": lambda w: partial(scaled, pd.Series(w)),
    "frame": lambda w: from_source("f = lambda x: x @ t.w", t=pd.DataFrame({"w": w, "id": "a"})),
    "helper method": with_a_helper,
    "slot behind a property": lambda w: Slotted(int(w[1])).score,
    "int of an object": lambda w: through_an_attribute(types.SimpleNamespace(), w),
    "int of a module": lambda w: through_an_attribute(types.ModuleType("settings"), w),
}


@pytest.mark.parametrize("way", WAYS_TO_HOLD_WEIGHTS)
def test_a_changed_function_is_refused_unless_it_gives_the_stored_fitness(way, tmp_path):
    make, weights, path = WAYS_TO_HOLD_WEIGHTS[way], np.arange(20), tmp_path / "run"
    result = flexea.maximize(make(weights), 20, budget=300, seed=1, checkpoint=path)
    with pytest.raises(ValueError, match=f"has changed: it gives {-result.fitness}"):
        flexea.maximize(make(-weights), 20, budget=600, checkpoint=path)
    assert flexea.maximize(make(1.0 * weights), 20, budget=600, checkpoint=path).evaluations == 600


def test_data_changed_under_the_same_problem_is_noticed(tmp_path):
    weights = np.arange(20)
    problem = flexea.Problem(partial(scaled, weights), 20)
    calls = [
        partial(flexea.solve, problem, budget=99, checkpoint=tmp_path / "run"),
        partial(flexea.experiment, problem, budget=99, workers=1, output=tmp_path / "runs"),
    ]
    for call in calls:
        call()
    weights *= -1
    for call in calls:
        with pytest.raises(ValueError, match="has changed"):
            call()


def test_a_new_process_repeats_no_evaluation(tmp_path):
    code = """
        import logging, os, subprocess, sys, time
        import flexea, numpy as np, pandas as pd
        table, log = pd.DataFrame({"w": np.arange(9), "id": "a"}), logging.getLogger("lab")
        calls = 0

        def measure(x):
            global calls
            calls += 1
            log.debug("%s %s %s", time.time(), os.path.join("a", "b"), subprocess.list2cmdline([]))
            return np.dot(x, table.w)

        flexea.maximize(measure, 9, budget=int(sys.argv[1]), checkpoint=sys.argv[2])
        print(calls)
    """
    calls = [python(code, budget, tmp_path / "run").communicate()[0] for budget in (20, 50)]
    assert list(map(int, calls)) == [20, 30]
