"""Parts that are written as in other libraries still run, with one warning."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import flexea
from flexea import Ordered, Space


@pytest.mark.parametrize(
    ("part", "advice"),
    [
        (np.geomspace(1e-4, 1, 50), r"flexea.Ordered\(values\)"),
        (np.arange(30, 0, -1), "flexea.Ordered"),
        ((1e-4, 1.0, "log-uniform"), r"flexea.Real\(0.0001, 1.0, log=True\)"),
        ((0, 1, "uniform"), r"flexea.Real\(0, 1\)"),
        ([{"depth": range(9)}, {"depth": None}], "flexea.When"),
        ([{"width": Ordered([1, 2])}, None], "flexea.When"),
        ([{"rate": stats.loguniform(0.1, 1)}, None], "flexea.When"),
        ([Space({"depth": range(9)}), None], "flexea.When"),
        (pd.DataFrame({"a": [1], "b": [2]}), r"flexea.Candidates\(table\)"),
        ([True, 1, 1.0], "equal values True and 1"),
    ],
)
def test_the_warning_shows_what_to_write(part, advice):
    with pytest.warns(UserWarning, match=f"the part 'p'.*{advice}") as caught:
        result = flexea.maximize(len, Space({"p": part, "q": range(9)}), budget=5, seed=1)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert result.evaluations == 5


@pytest.mark.parametrize(
    "part",
    [[0.1, 0.5, 0.9], list(range(30)), Ordered(np.arange(50.0)), (1, 2, "auto"), [{"depth": 3}]],
)
def test_ordinary_parts_get_none(part):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Space({"p": part})
