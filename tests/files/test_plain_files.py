"""The core's scan of plain numbers gives what reading line by line gives."""

import pickle
import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzz
from flexea._base import encoding
from flexea._files import text
from flexea.problems import MST, MaxCut, MaxSAT

ROWS = 260
WEIGHTS = {
    "ints": lambda dice: dice.randint(-2, 3),
    "halves": lambda dice: dice.randint(0, 4) / 2,
    "whole floats": lambda dice: float(dice.randint(0, 3)),
    "ints and floats": lambda dice: dice.choice([1, 1.0, 0.25, "2.50", "1e+02", "-0.0"]),
    "17 digits": lambda dice: dice.random() * 10 ** dice.randint(-6, 3),
    "savetxt": lambda dice: f"{dice.random():.18e}",
    "large": lambda dice: dice.randint(-(10**17), 10**17),
}
GRAPHS = {
    "bare": ("", "{u} {v} {w}\n"),
    "padded": ("\ufeff# Zürich\nMy graph\n\n", "  {u}\t {v}  {w} \r\n\r\n"),
    "tabs": ("p\tq\tr\n", "{u}\t{v}\t{w}\n"),
    "CSV": ("from,to,km\n", "{u},{v},{w}\n"),
    "pandas": (",weight,target,source\n", "{i},{w},{v}.0,{u}.0\n"),
    "R": ('"","V1","V2","V3"\n', '"{i}",{u},{v},{w}\n'),
    "far labels": ("id; a; b; cost\n", "{i}; -{u}; {v}000000000; {w}\n"),
    "unweighted": ("", "{u} {v}\n"),
    "Gset": (f"9 {ROWS}\n", "{u} {v} {w}\n"),
    "DIMACS": (f"c top\np sp 12 {ROWS}\n", "a {u} {v} {w}\nc between\n"),
    "Matrix Market": (
        f"%%MatrixMarket matrix coordinate real general\n9 9 {ROWS}\n",
        "{u} {v} {w}\n",
    ),
}
FORMULAS = {
    "CNF": (f"c top\np cnf 9 {ROWS}\n", "{u} -{v} 0\n"),
    "CNF across lines": (f"p cnf 9 {ROWS}\n", " {u}\r\nc between\r\n-{v}\t0 "),
    "WCNF": (f"p wcnf 9 {ROWS} 200\n", "{i} {u} -{v} 0\n"),
    "WCNF of 2022": ("c{\nh 1 -0\n", "9000000000000000{u}0{v} {u} -{v} 0\n"),
}


def written(form, weight=WEIGHTS["ints"]):
    dice, (top, row) = random.Random(1), (GRAPHS | FORMULAS)[form]
    return top + "".join(
        row.format(i=i, u=dice.randint(1, 9), v=dice.randint(1, 9), w=weight(dice))
        for i in range(ROWS)
    )


def summary(problem):
    x = np.arange(problem.n) % 2
    return problem._identity, repr(problem(x)), repr(problem.decode(x))


def outcome(kind, path, **options):
    try:
        problem = kind.from_file(path, **options)
    except ValueError as error:
        return str(error)
    return summary(problem), problem.reading


@pytest.fixture
def assert_scanned_alike(tmp_path, monkeypatch):
    def check(kind, content):
        (path := tmp_path / "input").write_bytes(content.encode())
        # With an encoding, no file is scanned.
        careful = outcome(kind, path, encoding="utf-8")
        lengths, split = [], text._lines
        with monkeypatch.context() as patch:
            patch.setattr(text, "_lines", lambda *a: lengths.append(len(a[0])) or split(*a))
            assert outcome(kind, path) == careful
        assert not isinstance(careful, str) and max(lengths) < len(content) / 4

    return check


@pytest.mark.parametrize("form", GRAPHS)
def test_a_plain_graph_is_scanned(form, assert_scanned_alike):
    for weight in WEIGHTS.values():
        assert_scanned_alike(MaxCut, written(form, weight))


def test_decimal_commas_are_scanned(assert_scanned_alike):
    content = written("CSV", WEIGHTS["halves"]).replace(",", ";").replace(".", ",")
    assert_scanned_alike(MST, content.rstrip())


@pytest.mark.parametrize("form", FORMULAS)
def test_a_plain_formula_is_scanned(form, assert_scanned_alike):
    assert_scanned_alike(MaxSAT, written(form))


@pytest.mark.parametrize("form", [*GRAPHS, *FORMULAS])
def test_damage_has_the_same_outcome_either_way(form, tmp_path):
    kind, path = MaxSAT if form in FORMULAS else MaxCut, tmp_path / "input"
    content = written(form, WEIGHTS["halves"]).encode()
    for seed in range(15):
        path.write_bytes(fuzz.damage_bytes(content, random.Random(seed)))
        assert outcome(kind, path) == outcome(kind, path, encoding="utf-8"), seed


@pytest.mark.parametrize("dtype", [int, np.uint8, np.uint64, float, np.float32, ">f8"])
def test_an_array_is_its_rows(dtype):
    rows = np.random.default_rng(1).integers(0, 5, (60, 3)) * [1, 1, 0.3]
    array = np.asfortranarray(rows.astype(dtype))
    for given_rows in (array, array[::2, :2], array.round()):
        assert summary(MST(given_rows)) == summary(MST(given_rows.tolist()))
    frame = pd.DataFrame(rows).astype({0: int, 1: int})
    assert summary(MST(frame)) == summary(MST(frame.itertuples(index=False)))


@pytest.mark.parametrize("weights", [[3, 1, 2], [0.1, np.inf, 2.0], [np.inf] * 3, [2**62] * 3])
def test_arrays_of_clauses_and_weights_are_their_lists(weights):
    clauses = [[1, -2], [2, 3], [-3, -3]]
    assert summary(MaxSAT(np.array(clauses), np.array(weights))) == summary(
        MaxSAT(clauses, weights)
    )


@given(st.floats(-1e30, 1e30))
def test_a_float_in_an_array_is_its_shortest_decimal(weight):
    # The last has two shortest decimals that are equally near.
    for value in (weight, 2.0**60, 2.0**-25):
        problem = MaxCut(np.array([[0, 1, value]]))
        assert problem._identity == MaxCut([(0, 1, Decimal(repr(value)))])._identity


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 2, st.sampled_from([1, -(2**70)])), min_size=1))
def test_each_arc_pairs_off_with_at_most_one_earlier_reverse(arcs):
    edges, unpaired = [], []
    for u, v, weight in arcs:
        if u != v and (v, u, weight) in unpaired:
            unpaired.remove((v, u, weight))
        else:
            edges.append((u, v, weight))
            unpaired.append((u, v, weight))
    graph = MaxCut(arcs)._graph
    assert graph.rows(np.arange(graph.edges)) == edges


@pytest.mark.parametrize("factor", [1, -(2**40), 2**90])
def test_the_digest_is_that_of_the_stored_format(factor):
    n = 40_000
    rows = [(v, v + 1, v * factor) for v in range(n)]
    document = ["MST", n + 1, [end for row in rows for end in row[:2]], [row[2] for row in rows], 1]
    assert MST(rows)._identity.digest == encoding.digest(document)
    formula = MaxSAT([[1, -2], []], [np.inf, 0.5])
    assert formula._identity.digest == encoding.digest(["MaxSAT", 2, [1, -2, 0, 0], [3, 1], 2])


def test_a_pickle_keeps_the_labels_and_the_reading(tmp_path):
    (path := tmp_path / "input").write_text(written("CSV", WEIGHTS["17 digits"]))
    copy = pickle.loads(pickle.dumps(problem := MST.from_file(path)))
    assert (summary(copy), copy.reading) == (summary(problem), problem.reading)
