"""A seed gives the same run on every platform."""

import json
import re

import pytest

import seeded_runs
from support import ROOT

STORED = json.loads(seeded_runs.STORED.read_text(encoding="utf-8"))
ADVICE = "if the run is meant to change, store it with: python tests/seeded_runs.py"
INEXACT = "exp|exp2|expm1|exp_m1|ln|ln_1p|log|log2|log10|log1p|pow|powf|power|sin|cos|tan|tanh"
INEXACT += "|atan|atan2|cbrt|hypot|erf|erfc|lgamma|geomspace|logspace"


@pytest.mark.parametrize("name", seeded_runs.CASES)
def test_a_seeded_run_is_as_stored(name):
    assert seeded_runs.outline(seeded_runs.CASES[name]()) == STORED.get(name), ADVICE


def lines_with(pattern, paths):
    assert paths
    return [
        f"{path.name}: {line.strip()}"
        for path in paths
        for line in path.read_text(encoding="utf-8").partition("mod tests {")[0].splitlines()
        if re.search(pattern, line)
    ]


def test_the_core_leaves_the_platforms_maths_alone():
    paths = [path for path in ROOT.glob("rust/*/src/**/*.rs") if path.name != "tests.rs"]
    assert lines_with(rf"(\.|f64::|f32::)({INEXACT})[()]", paths) == [], "use libm"


def test_so_does_the_python_that_steers_a_run():
    folders = ["_algorithms", "_runs", "optuna", "problems"]
    paths = [path for name in folders for path in ROOT.glob(f"python/flexea/{name}/**/*.py")]
    # Importances only describe a run that has been made.
    paths = [path for path in paths if path.parent.name != "importance"]
    # Rounding to a whole number hides the last bit.
    pattern = rf"(?<!round\()\b(math|np)\.({INEXACT})\b"
    assert lines_with(pattern, paths) == [], "use flexea._base.maths"
