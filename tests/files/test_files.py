"""Reading graphs and formulas."""

import gzip
import lzma

import numpy as np
import pytest

import flexea
from flexea._files import unpack
from flexea.problems import MST, MaxCut, MaxSAT
from support import DATA, needs_data

CSV = "from,to,weight\nZürich,Bern,1.5\nBern,New Town,2\nNew Town,Zürich,10.25\n"
EDGES = [("Zürich", "Bern", 1.5), ("Bern", "New Town", 2), ("New Town", "Zürich", 10.25)]
TRIANGLE = [(1, 2, 5), (2, 3, -1), (1, 3, 7)]


def edges(path, **options):
    problem = MST.from_file(path, **options)
    return problem.decode([1] * problem.n).edges


FORMS = {
    "clean": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "no final newline": CSV.rstrip(),
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "tabs": CSV.replace(",", "\t"),
    "tabs and decimal commas": CSV.replace(",", "\t").replace(".", ","),
    "spaces": CSV.replace("New Town", '"New Town"').replace(",", "  "),
    "blank rows": "\n" + CSV.replace("\n", "\n\n,,\n"),
    "title": "Roads of 2024\n\n" + CSV,
    "padded title": "Roads,,\n" + CSV,
    "letter case": CSV.replace("from,to,weight", "FROM,To,WEIGHT"),
    "other names": CSV.replace("from,to,weight", "Von,Nach,Länge (km)"),
    "no header": CSV.partition("\n")[2],
    "comments": '# a "comment, of sorts\n' + CSV + "# the end\n",
    "quotes and padding": CSV.replace(",", ", ").replace("Bern", '"Bern"'),
    "declared separator": "sep=;\n" + CSV.replace(",", ";"),
    "empty margins": "".join(f",{line},\n" for line in CSV.splitlines()),
    "index column": "".join(
        f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(CSV.splitlines())
    ),
    "reordered": "".join("{2},{0},{1}\n".format(*line.split(",")) for line in CSV.splitlines()),
    "empty column": CSV.partition("\n")[2].replace(",", ",,"),
    "decomposed accents": CSV.replace("ü", "u\u0308", 1),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "xz": lzma.compress(CSV.encode("utf-16")),
    "all at once": (
        "Roads;;\n;;\n" + CSV.replace(",", ";").replace(".", ",").replace("weight", "Weight")
    )
    .replace("\n", "\r\n")
    .encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_edge_list_reads_alike_in_every_form(form, save):
    assert edges(save(FORMS[form])) == EDGES


@pytest.mark.parametrize(
    "content",
    [
        "c p sp 9 9\np sp 3 5\na 1 2 5\na 2 1 5\na 2 3 -1\nc \xe9\na 1 3 7\na 3 1 7\n".encode(
            "latin-1"
        ),
        "P EDGE 3 3\nE 1 2 5\nE 2 3 -1\nE 1 3 7\n",
        "33D32945 STP\nSECTION Graph\nNodes 3\nEdges 3\nE 1 2 5\nE 2 3 -1\nE 1 3 7\nEND\nEOF\n",
        "3 3 \n1 2 5\n2 3 -1\n1 3 7\n",
        "My graph\n3,3,\n1,2,5\n2,3,-1\n1,3,7\n",
        "1 2 5\n2 3 -1\n1 3 7\n",
        "1 2 {'weight': 5}\n2 3 {'weight': -1}\n1 3 {'weight': 7}\n",
        "price,start_node,end_node\n5,1,2\n-1,2,3\n7,1,3\n",
        "id,km,a,b\n1,5,1,2\n2,-1,2,3\n3,7,1,3\n",
        '"from" "to" "weight"\n"1" 1 2 5\n"2" 2 3 -1\n"3" 1 3 7\n',
        "# u v w\n1\t2\t5\n2\t3\t-1\n1\t3\t7\n",
    ],
)
def test_the_graph_formats(content, save):
    assert edges(save(content)) == TRIANGLE


def test_an_id_is_no_weight(save):
    assert edges(save("Source,Target,Type,Id\na,b,Undirected,7\n")) == [("a", "b", 1)]


def test_a_header_keeps_isolated_vertices(save):
    assert MaxCut.from_file(save("4 1\n3 1 2\n")).decode([0, 0, 1, 1]) == (([1, 2], [3, 4]), 2)


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        (
            "u,v,cost,time\nx,y,1,2\n",
            "'cost', 'time'.*weight=\"cost\".*--weight",
            {"weight": "TIME"},
            [("x", "y", 2)],
        ),
        ("x y 1 2\n", "'3', '4'", {"weight": 4}, [("x", "y", 2)]),
        (
            "no,p,q,len\n7,x,y,2\n",
            "nodes=",
            {"nodes": ("p", "q"), "weight": "len"},
            [("x", "y", 2)],
        ),
        ("0,1,2\n1,2,5\n", "header=", {"header": True}, [(1, 2, 5)]),
        ("from,to,cost,lanes\nA,B,$15,1\n", "'cost', 'lanes'", {"weight": 4}, [("A", "B", 1)]),
        ("a;b;1.234\n", "decimal=", {"decimal": ","}, [("a", "b", 1234)]),
        ("a\tb\t1,234\n", "decimal=", {"decimal": ","}, [("a", "b", 1.234)]),
        ("é,b,1\n".encode("cp1252"), "line 1.*encoding=", {"encoding": "cp1252"}, [("é", "b", 1)]),
        ("left,right\na,b\n", "header=", {"header": True}, [("a", "b", 1)]),
        ("3 2\n1 2\n1 3\n", "header=", {"header": True}, [(1, 2, 1), (1, 3, 1)]),
        ("3 2\n1 2\n1 3\n", "header=", {"header": False}, [(3, 2, 1), (1, 2, 1), (1, 3, 1)]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(content, message, options, expected, save):
    with pytest.raises(ValueError, match=message):
        edges(save(content))
    assert edges(save(content), **options) == expected


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        (MST, "", "empty"),
        (MST, "p sp 3 3\na 1 2 5\n", "line 1: .*promises 3 edges.*truncated"),
        (MST, "p sp 3 2\na 1 2 5\na 2 3", "line 3: .*truncated"),
        (MST, "p sp 3 1\na 1 4 5\n", "line 2: a vertex must be between 1 and 3"),
        (MST, "p sp 4 2\na 1 2 5\na 3 4 5\n", "disconnected"),
        (MST, "p sp 4000000000 1\na 1 2 5\n", "line 1: .*20,000,000"),
        (MST, "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\n", "truncated"),
        (MST, "p cnf 1 1\n1 0\n", "formula"),
        (MST, "c only a comment\n", "truncated"),
        (MaxCut, "9000000000 1\n1 2 1\n", "line 1: .*20,000,000"),
        (MaxCut, "3 1\n1 2 1\n2 3 1\n", "promises 1 edges"),
        (MaxCut, ",A,B,C\nA,0,2,3\nB,2,0,4\nC,3,4,0\n", "adjacency matrix"),
        (MaxCut, "%%MatrixMarket matrix coordinate\n2 2 1\n1 2 5\n", "mmread"),
        (MaxCut, "800 19176\n", "header="),
        (MaxCut, "from,to,weight\n", "no edges"),
        (MaxCut, "a,b,1\nb,c,nan\nc,d,2\n", "line 2: the weight must be a number"),
        (MaxCut, "a,b,1O\nb,c,1\nc,a,2\n", "line 1: the weight must be a number"),
        (MaxCut, "a,b\nb,c,1\nc,a,2\n", "line 1: expected two vertices and a weight"),
        (MaxCut, "from,to,length\na,b,5 km\n", "line 2: the weight must be a number"),
        (MaxCut, "a,b,length\n,,km\n1,2,5\n", "line 2: expected two vertices"),
        (MaxCut, "from,to,weight\na,b,n/a\nb,c,1\n", "line 2: the weight must be a number"),
        (MaxCut, CSV + "Bern,Basel\n", "line 5: expected two vertices and a weight"),
        (MaxCut, CSV + "Bern,Basel,1,5\n", "line 5"),
        (MaxCut, CSV + 'Bern,"Basel', "line 5: a quote"),
        (MaxCut, "a;b;1,5\nb;c;2.5\n", "line 2: .*decimal mark"),
        (MaxCut, gzip.compress(CSV.encode(), mtime=0)[:-9], "truncated"),
        (MaxCut, lzma.compress(CSV.encode())[:-9], "truncated"),
        (MaxCut, CSV.encode("utf-16")[:-1], "truncated"),
        (MaxCut, b"PK\3\4\0\0" + bytes(range(256)), "not text"),
        (MaxSAT, "p cnf 2 2\n1 2 0\n", "line 1: .*promises 2 clauses"),
        (MaxSAT, "p cnf 2 2\n1 2 0\n-1", "line 3: .*no closing 0"),
        (MaxSAT, "p cnf 2 1\n1 3 0\n", "line 2: a literal must be between -2 and 2"),
        (MaxSAT, "p cnf 5000000000 1\n1 0\n", "line 1: .*20,000,000"),
        (MaxSAT, "h 5000000000 0\n", "line 1: a literal"),
        (MaxSAT, "-1 2 0\n", "no 'p cnf' header"),
        (MaxSAT, "p sp 2 1\na 1 2 3\n", "line 1: this is a DIMACS graph"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(kind, content, message, save):
    with pytest.raises(ValueError, match=f"input.txt[,:] .*{message}"):
        kind.from_file(save(content))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_too_much_text_is_refused(pack, save, monkeypatch):
    monkeypatch.setattr(unpack, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        MaxCut.from_file(save(pack(b"1 2 3\n" * 10**6)))


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("c p cnf 9 9\np cnf 3 3\n1\t-2\n0 2 3 0\n-3 0\n%\n0\n", [1, 1, 1]),
        ("A title\nP CNF 3 3\n1 -2 0\n2 3 0\n-3 0", [1, 1, 1]),
        ("p wcnf 3 3\n9 1 -2 0\n2 2 3 0\n4 -3 0\n", [9, 2, 4]),
        ("p wcnf 3 3 9\n9 1 -2 0\n2 2 3 0\n4 -3 0\n", [np.inf, 2, 4]),
        ("c{\nh 1 -2 0\n2 2 3 0\n4 -3 0\n", [np.inf, 2, 4]),
    ],
)
def test_the_formula_formats(content, weights, save):
    read, built = MaxSAT.from_file(save(content)), MaxSAT([[1, -2], [2, 3], [-3]], weights)
    assert all(read.decode(x) == built.decode(x) for x in np.ndindex(2, 2, 2))


@needs_data
@pytest.mark.parametrize(
    ("name", "options", "weight"),
    [
        ("b01.stp", {}, 238),
        ("rome99.gr", {}, 1186386),
        ("edgelist_sleeping_giant.csv", {"weight": "distance"}, 12.02),
    ],
)
def test_the_public_spanning_trees_are_found(name, options, weight):
    problem = MST.from_file(DATA / "mst" / name, **options)
    result = flexea.solve(problem, flexea.FlexEA.for_mst(problem.n), seed=1, budget=10**9)
    assert result.fitness == problem.optimum == weight
    assert problem.decode(result.x).is_spanning_tree


@needs_data
@pytest.mark.parametrize("name", ["G1.txt", "G11.txt", "G14.txt", "g05_60.0"])
def test_the_public_cuts_read_correctly(name):
    problem = MaxCut.from_file(DATA / "maxcut" / name)
    u, v, weight = np.loadtxt(DATA / "maxcut" / name, int, skiprows=1).T
    x = np.random.default_rng(1).integers(2, size=problem.n)
    assert problem(x) == weight[x[u - 1] != x[v - 1]].sum()


@needs_data
@pytest.mark.parametrize(
    ("name", "n", "best"),
    [
        ("cnf/uf20-01.cnf", 20, 0),
        ("cnf/uf50-01.cnf", 50, 0),
        ("cnf/uf250-01.cnf", 250, None),
        ("cnf/par8-1-c.cnf", 64, None),
        ("cnf/bf0432-007.cnf", 1040, None),
        ("wcnf/8.wcsp.log.wcnf", 12, 2),
        ("wcnf/t3g3-5555.spn.wcnf", 27, 1100610),
    ],
)
def test_the_public_formulas_read_correctly(name, n, best):
    problem = MaxSAT.from_file(DATA / name)
    assert problem.n == n
    if best is not None:
        assert (
            min(r.fitness for r in flexea.experiment(problem, runs=40, budget=30_000, seed=1))
            == best
        )


@needs_data
def test_one_formula_in_both_wcnf_formats():
    old, new = (
        MaxSAT.from_file(DATA / "wcnf" / f"{prefix}54.wcsp.log.wcnf")
        for prefix in ("", "spot5_wt-")
    )
    assert all(old(x) == new(x) for x in np.random.default_rng(1).integers(2, size=(200, 96)))
