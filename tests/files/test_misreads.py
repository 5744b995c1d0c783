"""A file is read rightly or refused, and the advice in a refusal leads to the right reading."""

import bz2
import io
import re
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import flexea
from flexea._cli import main
from flexea.problems import MST, MaxCut, MaxSAT, OneMax

ROWS = [(0, 1, 6), (0, 2, 8), (1, 2, 3), (2, 3, 11)]
UNWEIGHTED = [(u, v, 1) for u, v, _ in ROWS]
TOWNS = [("Ulm", "Hof", 6), ("Hof", "Aue", 3), ("Ulm", "Aue", 8)]


def edges(path, **options):
    problem = MST.from_file(path, **options)
    return problem.decode([1] * problem.n).edges


def lines(rows, form, header=""):
    return header + "".join(form.format(*row, i=i) + "\n" for i, row in enumerate(rows, 1))


def graph(**attributes):
    return nx.Graph((u, v, {k: make(w) for k, make in attributes.items()}) for u, v, w in ROWS)


@pytest.mark.parametrize(
    "first",
    ["p,q,", "p,q", "Ulm,Hof,", "p,q,NA", "p,q,?", "p,q,$4", "Ulm,,", "p,,4", "p,q,4,5", "u,Ulm,"],
)
@pytest.mark.parametrize("options", [{}, {"header": False}, {"weight": 3}])
def test_an_incomplete_first_row_is_no_title(first, options, save):
    with pytest.raises(ValueError, match="line 1: "):
        edges(save(f"{first}\n" * 2 + lines(TOWNS, "{},{},{}")), **options)


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Bad Ems Bad Orb 4\n" + lines(TOWNS, "{} {} {}"), 1),
        ("Bad Ems Ulm 4\nBad Orb Ulm 5\nUlm Hof 6\n", 3),
        ("9\n" + lines(ROWS, "{} {} {}"), 1),
        ("Ulm,Hof,\nfrom,to,km\n" + lines(TOWNS, "{},{},{}"), 1),
        ("from,to\n1,2\nfrom,to\n2,3\n", 3),
        ("(0, 1)\n(0, 2)\n", 1),
        ("0 1 {}\n1 2 {'weight': 2}\n", 1),
        ("Bad Ems Ulm {'weight': 2}\n", 1),
        ("0 1 {'weight': 2, 'a'}\n", 1),
        ("2 2\n0 1 4\n1 2 4\n", 3),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 5\n", 2),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2 5\n", 3),
    ],
)
def test_a_broken_line_is_named_and_no_option_is_advised(content, line, save):
    with pytest.raises(ValueError, match=f"line {line}: ") as refusal:
        edges(save(content))
    assert not re.search("(nodes|weight|header)=", str(refusal.value))


def test_a_header_is_one_line(save):
    with pytest.raises(ValueError, match="line 2: "):
        edges(save("p,q,\nq,r,\n" + lines(TOWNS, "{},{},{}")), header=True)


@pytest.mark.parametrize(
    ("rows", "form", "header", "answers"),
    [
        (TOWNS, "B{i},{},{},{}", "way,p,q,km\n", {"nodes": ("p", "q")}),
        (TOWNS, "{i},{},{},{}", "Pos,Ort 1,Ort 2,km\n", {"nodes": (2, 3), "weight": "km"}),
        (TOWNS, "{0},{2},{1}", "p,x,q\n", {"nodes": (1, 3)}),
        (TOWNS, "{2},{0},{1}", "", {"nodes": (2, 3)}),
        (TOWNS, "{i},{},{},{}", "", {"nodes": (2, 3), "weight": 4}),
        (ROWS, "{i} {} {} {}", "", {"nodes": (2, 3), "weight": 4}),
        (ROWS, "7,{},{},{}", "line,p,q,km\n", {"nodes": (2, 3), "weight": "km"}),
        (ROWS, "{2},{0},{1}", "x,stop_a,stop_b\n", {"nodes": (2, 3)}),
        (UNWEIGHTED, "{i},{},{}", "No.,p,q\n", {"nodes": (2, 3)}),
        (UNWEIGHTED, "{i},{},{}", "Pos,from,to\n", {"weight": "none"}),
        (UNWEIGHTED, "{} {} red", "", {"weight": "none"}),
        (UNWEIGHTED, "{},{},199{i}", "from,to,year\n", {"weight": "none"}),
        *(
            (TOWNS, "{},{},{}", f"p,q,{name}\n", {"weight": name})
            for name in ("edge", "key", "index")
        ),
        (ROWS, "{},{},{}", "0,1,2\n", {"header": True}),
        (ROWS, "{} {} {}", "0 1 2\n", {"header": True}),
        ([(5, 6, 7)], "{} {} {}", "0 1 2\n", {"header": True}),
        (ROWS[1:], "{}\t{}\t{}", "0\t1\t2\n", {"header": True}),
        (TOWNS, "{},{},{}", "0,1,2\n", {"header": True}),
        (TOWNS, "{},{},{}", "level_0,level_1,0\n", {"header": True}),
        (UNWEIGHTED, "{},{}", "0,1\n", {"header": True}),
        (UNWEIGHTED, "{} {}", "Roads\n4 4\n", {"header": True}),
        (ROWS, "{} {} {}", "4 4 4\n", {"header": True}),
        (ROWS, "{} {} {{'km': {}, 'kind': 'a b'}}", "", {"weight": "km"}),
    ],
)
def test_each_question_names_an_option_until_the_reading_is_right(
    rows, form, header, answers, save
):
    path, options = save(lines(rows, form, header)), {}
    for option, answer in answers.items():
        with pytest.raises(ValueError, match=f"{option}=.*--{option}"):
            edges(path, **options)
        options[option] = answer
    assert edges(path, **options) == rows


@pytest.mark.parametrize("cell", ["USD {}", "{}/2", "tensor({})", "\"{{'km': {}}}\""])
def test_numbers_that_cannot_be_read_are_not_passed_over(cell, save):
    path = save(lines(ROWS, "{},{}," + cell, "from,to,data\n"))
    for options in ({}, {"weight": "data"}):
        with pytest.raises(ValueError, match="the weight (could|must) be"):
            edges(path, **options)
    assert edges(path, weight="none") == UNWEIGHTED


def test_a_mostly_missing_weight_is_not_passed_over(save):
    with pytest.raises(ValueError, match="line 2: the weight must be a number"):
        edges(save("from,to,toll\na,b,NA\nb,c,NA\nc,d,4\n"))


@pytest.mark.parametrize(
    ("rows", "form", "header"),
    [
        (ROWS, "{} {} {}", "My small test graph\n"),
        (ROWS, "{} {} {}", "4\n"),
        (ROWS, "{} {} {}", "4 4\n"),
        (ROWS, "e {} {} {}", "p edge 4 4\n"),
        (ROWS, "{i},{},{},{}", ",0,1,2\n"),
        (ROWS, "{i},{},{},{}", "No.,from,to,x\n"),
        (ROWS, '"{i}" {} {} {}', '"V1" "V2" "V3"\n'),
        (ROWS, "{2} {0} {1}", "# weight source target\n"),
        (ROWS, "{:.18e} {:.18e} {:.18e}", ""),
        (ROWS, "{},{},{}", "id,parent,size\n"),
        (TOWNS, "{},{},{}", "source,target,0\n"),
        (TOWNS, "{},{},{},DE,DE", "from_town,to_town,km,from_land,to_land\n"),
        (UNWEIGHTED, '"{i}" {} {}', '"from" "to"\n'),
        (UNWEIGHTED, "{},{},0", "source,target,key\n"),
        ([("#a", "b", 2), ("b", "#a", 3), ("b", "c", 4)], "{} {} {}", "#a comment\n"),
        ([(1, 2, 3), (2, 3, 4), (3, 4, 5)], "{} {} {}", ""),
        ([(1, 0, 1), (2, 0, 1)], "{} {}", ""),
    ],
)
def test_what_has_one_reading_needs_no_option(rows, form, header, save):
    assert edges(save(lines(rows, form, header))) == rows


@pytest.mark.parametrize("delimiter", [" ", ",", ";", "\t", "|", ":", ", ", "::", " -> "])
def test_networkx_edge_lists(delimiter, save):
    def written(graph, **options):
        return save("\n".join(nx.generate_edgelist(graph, delimiter, **options)))

    odd = graph(
        note=lambda _: 'it\'s {a}, b: "c";\t|',
        shape=lambda w: {"at": [(w, 1.5)], "raw": object(), "gap": float("nan")},
        weight=np.float64,
        toll=Decimal,
    )
    assert edges(written(odd)) == edges(written(odd), weight="toll") == ROWS
    assert edges(written(odd, data=["weight"])) == ROWS
    assert edges(written(graph())) == edges(written(graph(color=lambda _: "red"))) == UNWEIGHTED
    for data in (True, False):
        grid = edges(written(nx.grid_2d_graph(1, 3), data=data))
        assert grid == [("(0, 0)", "(0, 1)", 1), ("(0, 1)", "(0, 2)", 1)]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("kind", ["real", "integer", "pattern", "dense"])
def test_matrix_market(kind, symmetry, save):
    matrix = nx.to_scipy_sparse_array(graph(weight=float if kind == "real" else int))
    given, field = (matrix.toarray(), None) if kind == "dense" else (matrix, kind)
    scipy.io.mmwrite(file := io.BytesIO(), given, field=field, symmetry=symmetry)
    found = sorted((min(u, v) - 1, max(u, v) - 1, w) for u, v, w in edges(save(file.getvalue())))
    assert found == (UNWEIGHTED if kind == "pattern" else ROWS)


def test_bzip2(save):
    packed = bz2.compress(lines(ROWS, "{} {} {}").encode())
    assert edges(save(packed)) == ROWS
    for damaged in (packed[:-9], packed[:20] + bytes(20)):
        with pytest.raises(ValueError, match="truncated or damaged"):
            edges(save(damaged))


def follow(path, message):
    """The graph that the expression in the refusal gives, which no column option avoids."""
    for options in ({"weight": 3}, {"header": False}, {"header": True}, {}):
        with pytest.raises(ValueError, match=message) as refusal:
            MaxCut.from_file(path, **options)
    advice = re.search("read it with (.*) and pass the graph", str(refusal.value))[1]
    return eval(advice, {"path": path, "networkx": nx, "numpy": np, "scipy": scipy})


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("labels", [[0, 1, 2, 3], ["a", "b", "New c", "d"]])
@pytest.mark.parametrize("sep", ", ")
def test_an_adjacency_matrix_is_refused_with_a_way_in(size, labels, sep, save):
    full = nx.to_numpy_array(graph(weight=float))[:size, :size]
    for matrix in (full, np.triu(full)):
        frame = pd.DataFrame(matrix, labels[:size], labels[:size])
        for index, header in np.ndindex(2, 2):
            path = save(frame.to_csv(sep=sep, index=bool(index), header=bool(header)))
            assert np.array_equal(follow(path, "adjacency matrix").toarray(), matrix)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("GML", nx.write_gml),
        ("GraphML", nx.write_graphml),
        ("GEXF", nx.write_gexf),
        ("Pajek", nx.write_pajek),
    ],
)
def test_other_formats_are_refused_with_a_way_in(name, write, tmp_path):
    write(graph(weight=float), path := tmp_path / "input")
    assert MST(follow(path, f"this is {name};")).optimum == 20


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        (MaxCut, "4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        (MaxCut, "% note\n4 2 001\n2 7\n1 7 4 5\n\n2 5\n", "METIS"),
        (MaxCut, "3 2 010\n9 2\n8 1 3\n7 2\n", "METIS"),
        (MaxCut, "#make.py\n# GMT Mon Jan  1\n# \n0 1\n1 0\n", "adjacency list"),
        (MaxCut, "graph G {\na -- b\n}\n", "DOT"),
        (MaxCut, "[[0, 1, 5], [1, 2, 7]]", "JSON"),
        (MaxCut, "1 -2 0\n2 3 0\n", "a formula"),
        (MaxCut, "c note\nh 1 2 0\n4 -1 0\n", "a formula"),
        (MaxSAT, "p edge 2 1\ne 1 2\n", "a DIMACS graph"),
        (MaxSAT, "3 2\n1 2 4\n2 3 0\n", "line 1: .*if this is a graph"),
        (MaxSAT, "3 20\n4 5\n1 0 0\n", "line 1: .*closing 0"),
        (MaxSAT, "7 1 0\n8 2 0\n", "may or may not be a weight"),
        (MaxSAT, "1 2\np cnf 2 1\n-1 0\n", "line 2: .*before all clauses"),
        (MaxSAT, "h 1 0\n%\n4 -1 0\n", "line 2: "),
    ],
)
def test_what_is_not_read_is_named(kind, content, message, save):
    with pytest.raises(ValueError, match=message):
        kind.from_file(save(content))


def test_a_formula_without_a_header_must_show_that_it_has_weights(save):
    content = "2 -1 0\n1 3 0\n"
    for name in ("input.cnf", "input.txt"):
        with pytest.raises(ValueError, match="add 'p cnf .*name the file .wcnf"):
            MaxSAT.from_file(save(content, name))
    assert MaxSAT.from_file(save("p cnf 3 2\n" + content))([1, 0, 0]) == 1
    assert MaxSAT.from_file(save(content, "input.wcnf"))([1, 0, 0]) == 3
    assert MaxSAT.from_file(save("20 -1 0\n1 3 0\n"))([1, 0, 0]) == 21


@pytest.mark.parametrize(
    ("kind", "content", "reading"),
    [
        (
            MST,
            "Roads\n# note\nfrom;to;km;name\na;b;2;x\nb;a;2;y\n",
            "an edge list separated by semicolons, with a header on line 3; ends in the columns "
            "'from' and 'to', weight in 'km', ignored 'name'; 2 vertices, 1 edge from 2 arcs; "
            "skipped 1 title line, 1 comment line",
        ),
        (
            MaxCut,
            "c a\np edge 3 1\nn 1 4\nc b\ne 0 1\n",
            "a DIMACS graph; 3 vertices, 1 edge, vertices numbered from 0, all weights 1; "
            "skipped 2 comment lines, 1 vertex line",
        ),
        (
            MaxSAT,
            "p wcnf 3 2 9\n9 1 0\n2 -1 0\n",
            "WCNF; 3 variables, 2 clauses, 1 of them hard; skipped nothing",
        ),
    ],
)
def test_the_user_is_told_how_a_file_was_read(kind, content, reading, save, capsys):
    path = save(content)
    assert kind.from_file(path).reading == reading
    assert main(["solve", kind.__name__, str(path), "--budget", "5", "--json"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("{") and err == f"flexea: read {path} as {reading}\n"


def test_other_problems_have_no_reading():
    assert {p.reading for p in (MST(ROWS), MaxSAT([[1]]), OneMax(3), flexea.Problem(sum, 3))} == {
        None
    }
