"""Telling earlier measurements from a table."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import flexea
from flexea import Candidates, Measurement, Optimizer, Ordered, Real, Space, Subset, When
from flexea.problems._parts.matching import Lookup, _are_equal
from support import each_algorithm

pytestmark = pytest.mark.filterwarnings("error")

LAB = Space(
    {
        "solvent": ["THF", "Äther", None],
        "temp": Ordered([60, 80, 100]),
        "conc": Ordered(np.linspace(0, 1, 11)),
        "flag": ["-O2", "-O3"],
    }
)
CLEAN = """\
solvent,temp,conc,flag,yield,notes
THF,60,0.1,-O2,41.5,
Äther,80,0.3,-O3,63,repeat?
None,100,0.7,-O2,12.25,no solvent
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LIGANDS = [
    {"weight": 1.5, "name": "XPhos", "family": "P"},
    {"weight": 0.1 + 0.2, "name": "SPhos", "family": "P"},
    {"weight": 7.0, "name": "IPr", "family": None},
]
S = Space({"a": range(10)})


def told(table, space=LAB, **options):
    optimizer = Optimizer(space, record=True)
    optimizer.tell_table(table, **options)
    return optimizer.result.calls


def params_of(calls, space):
    return [space.decode(x) for x in calls.x]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        "\ufeffTemp and yield, week 3;;;;;\n\n" + EUROPEAN + ";;;;;\n",
        "# by hand\n" + CLEAN.replace("\nNone", "\n\n# later\nNone"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("solvent,temp", "SOLVENT, Temp ").replace("THF", "thf"),
        CLEAN.replace(",80,", ",80.0,").replace("0.3", "3E-01"),
        CLEAN.replace("41.5", '"41,5"').replace("12.25", '"12,25"'),
        CLEAN.replace("None", "").replace("-O2", "'-O2"),
        CLEAN.replace("41.5,", "41.5"),
        CLEAN + CLEAN.splitlines()[0],
    ],
)
def test_a_file_as_people_save_it_gives_the_same_calls(content, save):
    calls = told(save(content), fitness="yield")
    assert [list(params.values()) for params in params_of(calls, LAB)] == [
        ["THF", 60, 0.1, "-O2"],
        ["Äther", 80, 0.30000000000000004, "-O3"],
        [None, 100, 0.7000000000000001, "-O2"],
    ]
    assert calls.fitness.tolist() == [41.5, 63, 12.25]
    assert calls.to_pandas()["notes"].fillna("").tolist() == ["", "repeat?", "no solvent"]


def test_another_encoding_is_named(save):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        calls = told(save(CLEAN.encode("cp1252")), fitness="yield")
    assert LAB.decode(calls.x[1])["solvent"] == "Äther"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",80,", ",85,", r"line 3, column 'temp': 85 .*nearest: 80 and 100.*outside=\"skip\""),
        ("0.7", "0.33", r"line 4, column 'conc': 0.33 .*\(nearest: 0.3 and 0.4\)"),
        (",80,", ",,", "line 3, column 'temp': the cell is empty"),
        ("63", "63 %", "line 3, column 'yield': '63 %' is not a number"),
        ("63", '"(1, 2)"', "line 3, column 'yield': the values must all be numbers"),
        ("12.25", "12,25", "line 4: there are 7 cells for 6 columns"),
        ("repeat?", '"repeat?', "line 3: a quote is never closed"),
        ("temp", "heat", "no column 'temp' among"),
        ("yield", "loss", "no column 'yield' among .* fitness="),
        ("notes", "temp", "could both be 'temp'"),
    ],
)
def test_a_refused_file_names_the_place_and_tells_nothing(old, new, message, save):
    optimizer = Optimizer(LAB)
    with pytest.raises(ValueError, match=message):
        optimizer.tell_table(save(CLEAN.replace(old, new)), fitness="yield")
    assert optimizer.result.evaluations == 0
    assert len(optimizer.ask(2)) == 2


def test_rows_that_are_left_out_share_one_warning(save):
    path = save(CLEAN + "THF,80,0.3,-O3,,broke\nTHF,150,0.1,-O2,5,\nTHF,60,0.5,-O2,n/a,\n")
    with pytest.warns(UserWarning) as caught:
        assert len(told(path, fitness="yield", outside="skip")) == 3
    [message] = [str(warning.message) for warning in caught]
    assert "2 rows without a value (first line 5) and 1 row outside" in message
    assert "line 6, column 'temp': 150" in message


@pytest.mark.parametrize(
    ("part", "cell", "message"),
    [
        (Real(0, 5000), "1.234", "decimal mark or a thousands separator"),
        (Real(0, 1), "half", "needs a number"),
        (["ab", "AB"], "Ab", "could be 'ab' or 'AB'"),
        (Subset(["a", "b"]), "", r"for no items, write \[\]"),
    ],
)
def test_an_unclear_cell_is_never_skipped(part, cell, message, save):
    with pytest.raises(ValueError, match=f"line 2, column 'p': .*{message}"):
        told(save(f"p;fitness\n{cell};1\n"), Space({"p": part}), outside="skip")


def test_subsets_may_be_typed_as_lists_of_words(save):
    space = Space({"salts": Subset(["NaCl", "KBr", 3])})
    calls = told(save("salts;fitness\nkbr, NaCl;1\nKBr;2\n[];3\n[3, 'KBr'];4\n"), space)
    expected = [["NaCl", "KBr"], ["KBr"], [], ["KBr", 3]]
    assert [params["salts"] for params in params_of(calls, space)] == expected


def test_rounding_is_forgiven_but_fine_levels_stay_apart():
    space = Space({"p": Ordered([0.1 + 0.2, 1.0, 1 + 1e-12, 10**17, 10**17 + 1])})
    for given, index in [(0.3, 0), (np.float32(0.3), 0), (1, 1), (1 + 1e-12, 2), (10**17 + 1, 4)]:
        assert space.decode(space.encode({"p": given}))["p"] is space._parts[0].values[index]
    for given in (0.3001, 1 + 5e-13, 10**17 + 2):
        with pytest.raises(ValueError, match="nearest"):
            space.encode({"p": given})


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    "columns",
    [
        {"ligand": ["SPhos", "ipr"]},
        {"ligand": LIGANDS[1:]},
        {"ligand.name": ["SPhos", "IPr"]},
        {"Ligand weight": [0.3, 7.0]},
        {"name": ["SPhos", "IPr"], "family": ["P", None]},
    ],
)
def test_candidates_are_found_by_any_columns_that_tell_them_apart(frame, columns):
    space = Space({"ligand": Candidates(LIGANDS)})
    calls = told(frame(columns | {"fitness": [1, 2]}), space)
    assert [params["ligand"] for params in params_of(calls, space)] == LIGANDS[1:]


def test_candidates_are_never_guessed():
    space = Space({"ligand": Candidates(LIGANDS)})
    with pytest.raises(ValueError, match="row 0, 2 rows of the part 'ligand' have"):
        told(pd.DataFrame({"family": ["P"], "fitness": [1]}), space, outside="skip")
    with pytest.raises(ValueError, match="row 0, no row of the part 'ligand' has"):
        told(pd.DataFrame({"name": ["IPr"], "weight": [1.5], "fitness": [1]}), space)


def test_a_conditional_part_needs_a_column_only_where_it_exists(save):
    space = Space({"model": ["tree", "net"], "rate": When({"model": "net"}, Real(0, 1))})
    for text in ("model,fitness\ntree,1\n", "model,rate,fitness\ntree,n/a,1\n"):
        assert params_of(told(save(text), space), space) == [{"model": "tree"}]
    with pytest.raises(ValueError, match="line 3, there is no column 'rate'"):
        told(save("model,fitness\ntree,1\nnet,2\n"), space, outside="skip")


def test_a_run_is_carried_into_a_wider_space(tmp_path):
    old = Space({"a": range(1, 11), "b": ["-u", "None", abs]})
    new = Space({"b": [None, abs, "None", "-u"], "a": range(16), "c": ["fixed"]})
    path = tmp_path / "run.json"
    result = flexea.maximize(lambda p: p["a"], old, budget=25, seed=1, checkpoint=path)
    with pytest.raises(ValueError, match="different space.*tell_table"):
        Optimizer.load(path, new)
    with pytest.raises(Exception, match="tell_table"):
        flexea.maximize(lambda p: p["a"], new, budget=30, seed=1, checkpoint=path)
    result.calls.to_csv(tmp_path / "calls.csv")
    expected = [params | {"c": "fixed"} for params in params_of(result.calls, old)]
    for table in (result.calls, Optimizer.load(path).result.calls, tmp_path / "calls.csv"):
        assert params_of(told(table, new), new) == expected


def test_bits_from_another_space_are_refused():
    result = flexea.maximize(lambda p: p["a"], Space({"a": range(1, 11)}), budget=8, seed=1)
    calls, optimizer = result.calls, Optimizer(Space({"a": range(16)}))
    for values, x in [(calls.fitness, calls.x), (1, calls.x[2]), (1, result.x), ([1], [result.x])]:
        with pytest.raises(ValueError, match="another space.*tell_table"):
            optimizer.tell(values, x=x)
    same = Optimizer(Space({"a": range(1, 11)}))
    same.tell(calls.fitness, x=calls.x)
    assert same.result.params == result.params


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_tell_forget_and_skip_take_frames(frame):
    optimizer = Optimizer(S)
    optimizer.tell([5, Measurement(6, by="me"), 7], x=frame({"a": [1, 2, 3], "day": [8, 8, 9]}))
    optimizer.forget(frame({"a": [1]}))
    optimizer.skip(frame({"a": [0, 4, 5, 6, 7, 8]}))
    table = optimizer.result.calls.to_pandas()
    assert list(table) == ["a", "fitness", "seconds", "error", "by", "day", "x"]
    assert table[["a", "fitness", "day"]].to_numpy().tolist() == [[2, 6, 8], [3, 7, 9]]
    assert sorted(params["a"] for params in optimizer.ask(10)) == [1, 9]


def test_values_in_another_order_than_their_frame_are_refused():
    frame = pd.DataFrame({"a": [1, 2], "y": [5, 6]})
    with pytest.raises(ValueError, match="different orders"):
        Optimizer(S).tell(frame["y"][::-1], x=frame)


def test_plain_bits_are_one_column_or_a_frame_of_their_own(save):
    calls = told(save("x,fitness\n0b011,1\n001,2\n[1 0 0],3\n"), 3)
    assert calls.x.tolist() == [[0, 1, 1], [0, 0, 1], [1, 0, 0]]
    with pytest.raises(ValueError, match="line 2, column 'x': '11' is not 3 bits"):
        told(save("x,fitness\n11,1\n"), 3, outside="skip")
    for frame in (calls.to_pandas()[["x"]], pd.DataFrame(calls.x, columns=list("xyz"))):
        optimizer = Optimizer(3)
        optimizer.tell([1, 3, 2], x=frame)
        assert optimizer.result.x.tolist() == [0, 0, 1]


def test_the_rule_excludes_rows_but_its_errors_are_not_skipped():
    table = pd.DataFrame({"a": [1, 8], "fitness": [1, 2]})
    optimizer = Optimizer(S, violation=lambda p: max(0, p["a"] - 5))
    with pytest.raises(ValueError, match="row 1, the row is not allowed, as its violation is 3"):
        optimizer.tell_table(table)
    with pytest.warns(UserWarning, match="1 row outside the space or the rule"):
        optimizer.tell_table(table, outside="skip")
    assert optimizer.result.params == {"a": 1}
    with pytest.raises(ValueError, match="invalid literal"):
        Optimizer(S, violation=lambda p: int("?")).tell_table(table, outside="skip")


def test_repeated_rows_are_corrections_unless_there_is_noise():
    table = pd.DataFrame({"a": [1, 1, 2], "fitness": [9, 1, 3]})
    with pytest.warns(UserWarning, match="noisy=True"):
        assert sorted(told(table, S).fitness) == [1, 3]
    optimizer = Optimizer(S, noisy=True)
    optimizer.tell_table(table)
    assert optimizer.result.calls.fitness.tolist() == [9, 1, 3]


def test_a_table_that_the_run_refuses_tells_nothing():
    optimizer = Optimizer(S)
    optimizer.tell((1, 2), x={"a": 0})
    with pytest.raises((TypeError, ValueError), match="tuple"):
        optimizer.tell_table(pd.DataFrame({"a": [1, 2], "fitness": [-np.inf, 3]}))
    assert optimizer.result.evaluations == 1


@pytest.mark.parametrize("table", [None, [{"a": 1, "fitness": 2}], np.zeros((2, 2))])
def test_other_objects_are_no_table(table):
    with pytest.raises(TypeError, match="table must be a Calls"):
        told(table, S)


@each_algorithm
@pytest.mark.parametrize("record", [None, True])
def test_every_algorithm_goes_on_from_a_table_and_through_a_checkpoint(algorithm, record, tmp_path):
    bits = [f"{i:08b}" for i in range(0, 250, 7)]
    table = pd.DataFrame({"x": bits, "fitness": [x.count("1") for x in bits]})
    optimizer = Optimizer(8, algorithm, seed=1, record=record)
    optimizer.tell_table(table)
    assert (optimizer.result.evaluations, optimizer.result.fitness) == (36, table.fitness.max())
    optimizer.save(tmp_path / "run.json")
    loaded = Optimizer.load(tmp_path / "run.json")
    for _ in range(5):
        x = optimizer.ask()
        assert x.tolist() == loaded.ask().tolist()
        optimizer.tell(x.sum())
        loaded.tell(x.sum())


def test_the_hashed_search_for_an_equal_value_agrees_with_a_scan():
    values = [1, 1.0, True, "1", np.str_("a"), np.int64(2), 2 + 0j, np.float32(0.5), None, (1,), -1]
    lookup = Lookup(values, [])
    for given in [*values, "a", 2.0, 0.5, -2, False, np.float64(1)]:
        equal = [i for i, own in enumerate(values) if _are_equal(own, given)]
        assert [i for i in lookup._maybe_equal(given) if i in equal] == equal
