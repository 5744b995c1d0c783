"""Checkpoints that a release has written open whole, and go on."""

import json

import numpy as np
import pytest

import pickled
from flexea import Optimizer, problems
from support import SAMPLES

STORED = [
    (folder / f"{name}.ckpt", contents)
    for folder in sorted(SAMPLES.glob("checkpoints-*"))
    if (folder / "contents.json").exists()
    for name, contents in json.loads((folder / "contents.json").read_text()).items()
]
each_stored = pytest.mark.parametrize(
    ("path", "contents"), STORED, ids=[f"{path.parent.name}/{path.stem}" for path, _ in STORED]
)


def rows(calls):
    return calls and [calls.x.tolist(), calls.fitness.tolist(), calls.error.tolist()]


@each_stored
def test_it_opens_whole_and_stays_so_when_saved_again(path, contents, tmp_path):
    Optimizer.load(path).save(tmp_path / "again")
    for file in (path, tmp_path / "again"):
        result = Optimizer.load(file).result
        assert pickled.contents(result) == contents["result"]
        assert (result.calls and repr(rows(result.calls))) == contents["calls"]


@each_stored
def test_it_goes_on(path, contents):
    is_built_in = path.stem.startswith("built-in")
    function, rule = pickled.worth, pickled.excess
    if is_built_in:
        function, rule = problems.Jump(30, 4), None
    elif path.stem.startswith("mixed"):
        function, rule = pickled.mixed_worth, pickled.is_too_deep
    optimizer = Optimizer.load(path, violation=rule)
    before = optimizer.result
    for _ in range(10):
        asked = optimizer.ask(2)
        assert is_built_in or all(rule(params) <= 0 for params in asked)
        optimizer.tell([function(each) for each in asked])
    after = optimizer.run(budget=200) if is_built_in else optimizer.result
    assert after.evaluations > before.evaluations + 10
    assert after.history[: len(before.history) - 1] == before.history[:-1]
    if before.calls is not None:
        assert np.array_equal(after.calls.x[: len(before.calls)], before.calls.x)


def test_edits_and_extras_are_kept():
    optimizer = Optimizer.load(SAMPLES / "checkpoints-4" / "edited.ckpt", violation=pickled.excess)
    frame = optimizer.result.calls.to_pandas()
    assert (frame.memory[13], frame.log[13]) == (812, "run7.txt")
    assert len(frame) == 14 and frame.fitness.min() > 0
