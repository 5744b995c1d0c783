"""MST, MaxCut and MaxSAT against plain definitions."""

import itertools
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import flexea
from flexea.problems import MST, MaxCut, MaxSAT
from support import affordable, course, each_algorithm, expect_failure_with_a_model

ROADS = [("a", "b", 4), ("b", "c", 1), ("a", "c", 2), ("c", "d", 7), ("c", "d", 5), ("d", "d", 1)]


def strings(n):
    return itertools.product([0, 1], repeat=n)


def subgraph(rows, x):
    graph = nx.MultiGraph()
    graph.add_nodes_from(end for row in rows for end in row[:2])
    graph.add_weighted_edges_from(itertools.compress(rows, x))
    return (
        nx.number_connected_components(graph),
        sum(x),
        sum(w for *_, w in itertools.compress(rows, x)),
    )


def solve_mst(problem):
    return flexea.solve(problem, flexea.FlexEA.for_mst(problem.n), seed=1, budget=10**9)


def test_mst_has_the_papers_fitness():
    problem, M = MST(ROADS), 4**2 * 7
    for x in strings(6):
        components, edges, weight = subgraph(ROADS, x)
        assert problem(x) == M**2 * (components - 1) + M * (edges - 3) + weight
        assert problem.decode(x).is_spanning_tree == ((components, edges) == (1, 3))
    assert problem.decode(solve_mst(problem).x) == ([ROADS[1], ROADS[2], ROADS[4]], 8, 1, True)


@given(
    st.lists(st.sampled_from([0, -3, 2, 0.25, -0.5, Fraction(1, 8)]), min_size=6, max_size=6),
    st.integers(0, 63),
)
def test_mst_orders_by_components_edges_and_weight_for_any_weights(weights, pick):
    rows = [(u, v, weight) for (u, v, _), weight in zip(ROADS, weights, strict=True)]
    problem = MST(rows)
    ranked = sorted((subgraph(rows, x), problem(x)) for x in strings(6))
    assert all((a[0] < b[0]) == (a[1] < b[1]) for a, b in itertools.pairwise(ranked))
    assert problem.optimum == ranked[0][1] == ranked[0][0][2]
    target = ranked[pick][1]
    result = flexea.solve(problem, target=target, seed=pick)
    assert result.fitness <= target and all(row.fitness > target for row in result.history[:-1])


def test_tg():
    problem = MST.tg(24)
    assert (problem.n, problem.optimum, solve_mst(problem).fitness) == (84, 13835, 13835)


@pytest.mark.parametrize("offset", [0, 10**15, 10**30])
def test_mst_reaches_kruskals_weight(offset):
    generated = MST.random(30, 90, seed=1)
    rows = [(u, v, offset + w) for u, v, w in generated.decode([1] * 90).edges]
    graph = nx.Graph((u, v, {"weight": w}) for u, v, w in rows)
    assert (len(graph), graph.number_of_edges()) == (30, 90)
    tree = nx.minimum_spanning_edges(nx.Graph((u, v, {"weight": w - offset}) for u, v, w in rows))
    assert solve_mst(MST(rows)).fitness == 29 * offset + sum(data["weight"] for *_, data in tree)


def test_the_optimum_tells_apart_weights_that_differ_only_in_their_last_digit():
    rows = [(0, 1, 3), (0, 1, 2), (1, 2, 10**30 + 1), (1, 2, 10**30), (0, 1, 4)]
    assert MST(rows).optimum == 10**30 + 2


def test_decimal_weights_add_up_exactly():
    problem = MST([(1, 2, 0.1), (2, 3, 0.2), (1, 3, 5)])
    assert problem.optimum == 0.3
    assert MaxCut([(1, 2, np.float32(0.5)), (2, 3, np.int8(2))])([0, 1, 0]) == 2.5


def test_the_kinds_of_graph_agree():
    rows = [(0, 1, 4), (0, 2, 2), (1, 2, 1), (2, 3, 7)]
    graph = nx.Graph((u, v, {"weight": w, "km": w}) for u, v, w in rows)
    matrix = nx.to_scipy_sparse_array(graph)
    for kind in (MST, MaxCut):
        expected = [kind(rows)(x) for x in strings(4)]
        for given_graph in [
            graph,
            graph.to_directed(),
            matrix,
            scipy.sparse.triu(matrix),
            np.array(rows),
            iter(rows),
        ]:
            assert list(map(kind(given_graph), strings(4))) == expected
        assert (
            list(map(pickle.loads(pickle.dumps(kind(graph, weight="km"))), strings(4))) == expected
        )
    with pytest.raises(ValueError, match="'km'.*weight="):
        MST(nx.Graph([(0, 1, {"km": 2})]))


def test_only_opposite_arcs_of_one_weight_merge():
    rows = [(1, 2, 5), (2, 1, 5), (1, 2, 5), (2, 1, 6), (1, 1, 3), (1, 1, 3)]
    assert MST(rows).decode([1] * 5).edges == [rows[0], *rows[2:]]


def test_max_cut():
    rows = [*ROADS, ("b", "d", -3)]
    problem = MaxCut(rows)
    for x in strings(4):
        side = dict(zip("abcd", x, strict=True))
        assert problem(x) == sum(w for u, v, w in rows if side[u] != side[v])
    assert problem.optimum is None
    assert problem.decode([1, 0, 1, 0]) == ((["b", "d"], ["a", "c"]), 17)


def test_max_sat():
    clauses, weights = (
        [[1, -2], [2, 2, 3], [1, -1], [], [-3], [-1]],
        [math.inf, 2, 5, 1, 0.5, math.inf],
    )
    problem = MaxSAT(clauses, weights, n=4)
    for x in strings(4):
        answer = problem.decode(x)
        lost = [
            w
            for clause, w in zip(clauses, weights, strict=True)
            if not set(clause) & set(answer.literals)
        ]
        assert [literal > 0 for literal in answer.literals] == list(x)
        assert problem(x) == sum(9.5 if weight == math.inf else weight for weight in lost)
        assert answer.cost == sum(weight for weight in lost if weight != math.inf)
        assert answer.meets_hard_clauses == (math.inf not in lost)
    assert flexea.solve(MaxSAT([[1, 2], [-1], [3]]), seed=1).stop_reason == "optimum"


@each_algorithm
@pytest.mark.parametrize(
    "problem",
    [
        MST.random(12, 30, max_weight=3, seed=1),
        MaxCut(nx.petersen_graph()),
        MaxSAT(np.random.default_rng(1).choice([*range(-9, 0), *range(1, 10)], (70, 3))),
    ],
    ids=repr,
)
def test_the_incremental_run_is_the_plain_one(problem, algorithm, request):
    if isinstance(problem, MST):
        expect_failure_with_a_model(request, algorithm, "it sees MST's scores, not its values")
    plain = flexea.Problem(problem, problem.n, direction=problem.direction, optimum=problem.optimum)
    options = {"budget": affordable(algorithm, 1000), "seed": 1}
    assert course(flexea.solve(problem, algorithm, **options)) == course(
        flexea.solve(plain, algorithm, cache=False, **options)
    )
