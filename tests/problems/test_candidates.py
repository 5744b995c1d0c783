"""The rows of a table as a part of a space."""

import itertools

import numpy as np
import pandas as pd
import polars as pl
import pytest

import flexea
from flexea import AutoFlexEA, Candidates, GuidedFlexEA, IteratedFlexEA, Space

LIGANDS = [{"name": f"L{i}", "angle": 140.0 + 7 * i % 30, "kind": "ab"[i % 2]} for i in range(12)]


def rank_found(frame, values, budget, seed):
    """How many rows are better than the one that a run finds."""
    space = Space({"row": Candidates(frame.assign(id=[f"row {i}" for i in range(len(frame))]))})
    result = flexea.minimize(
        lambda params: values[int(params["row"]["id"][4:])], space, budget=budget, seed=seed
    )
    return (values < result.fitness).sum()


def test_sixty_calls_find_one_of_the_best_three_of_5000_rows():
    ranks = []
    for seed in range(7):
        rng = np.random.default_rng(seed)
        cells = rng.random((5000, 6))
        values = ((cells[:, :3] - rng.random(3)) ** 2).sum(1)
        frame = pd.DataFrame(cells * [1e-9, 1, 1e12, 1, 50, 1]).assign(lot=3, serial=range(5000))
        ranks.append(rank_found(frame, values, 60, seed))
    # Random rows do so in one run of 28.
    assert sum(rank < 3 for rank in ranks) >= 6


def test_texts_and_missing_cells_serve():
    ranks = []
    for seed in range(7):
        rng = np.random.default_rng(seed)
        codes, sizes = rng.integers(5, size=(2000, 3)), rng.random(2000)
        is_missing = rng.random(2000) < 0.3
        values = rng.random((3, 5))[np.arange(3), codes].sum(1) + np.where(is_missing, -0.2, sizes)
        values += rng.random(2000) / 1000
        frame = pd.DataFrame(np.array(list("vwxyz"))[codes])
        frame["size"] = np.where(is_missing, np.nan, sizes)
        ranks.append(rank_found(frame, values, 80, seed))
    # Random rows do so in one run of 3.
    assert sum(rank < 10 for rank in ranks) >= 6


@pytest.mark.parametrize("algorithm", [AutoFlexEA(), GuidedFlexEA(), IteratedFlexEA()], ids=repr)
@pytest.mark.parametrize("kind", [list, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("rows", [1, 2, 12])
def test_each_row_arrives_once_as_a_dict_beside_other_parts(algorithm, kind, rows):
    seen = []

    def note(params):
        seen.append((LIGANDS.index(params["ligand"]), params["heat"]))
        return params["ligand"].pop("angle")

    space = Space({"ligand": Candidates(kind(LIGANDS[:rows] * 2)), "heat": range(3)})
    result = flexea.maximize(note, space, algorithm=algorithm, budget=99, seed=1)
    assert sorted(seen) == list(itertools.product(range(rows), range(3)))
    assert result.stop_reason == "exhausted" and result.params["ligand"] in LIGANDS


def test_100_000_rows_are_searched():
    cells = np.random.default_rng(0).random((100_000, 2))
    assert rank_found(pd.DataFrame(cells), ((cells - 0.4) ** 2).sum(1), 40, seed=1) < 10


@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        ([], ValueError, "empty"),
        ([{}], ValueError, "empty"),
        ([1, 2], TypeError, "a DataFrame or a list of dicts"),
        ({"a": [1, 2]}, TypeError, "a DataFrame or a list of dicts"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), ValueError, "two columns of one name"),
        (itertools.repeat({"a": 1}), ValueError, "at most 200,000 rows"),
    ],
)
def test_bad_tables_are_refused(table, error, message):
    with pytest.raises(error, match=message):
        Candidates(table)
