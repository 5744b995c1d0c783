"""Compiled evaluations from scratch of the graph and formula problems, as baselines.

Each orders strings as the built-in does, so a seed gives the same run with either.
"""

from typing import Any

import numpy as np

import flexea
from benches.common.arrays import Array
from flexea.problems import MST, MaxCut, MaxSAT


def _edge_arrays(problem: MST | MaxCut) -> tuple[Array, Array, Array]:
    ends = problem._graph.ends
    return ends[::2].copy(), ends[1::2].copy(), np.array(problem._graph.weights.scaled(), np.int32)


def mst(problem: MST) -> flexea.Problem:
    us, vs, weights = _edge_arrays(problem)
    vertices, edges, heavier = len(problem._graph.labels), problem.n, int(weights.sum()) + 1

    def cost(x: Array) -> Any:
        parent = np.arange(vertices, dtype=np.uint32)
        components, chosen, weight = vertices, 0, 0
        for edge in range(edges):
            if x[edge]:
                chosen += 1
                weight += weights[edge]
                u, v = us[edge], vs[edge]
                while parent[u] != u:
                    parent[u] = parent[parent[u]]
                    u = parent[u]
                while parent[v] != v:
                    parent[v] = parent[parent[v]]
                    v = parent[v]
                parent[max(u, v)] = min(u, v)
                components -= u != v
        return (components * (edges + 1) + chosen) * heavier + weight

    return flexea.Problem(flexea.compiled(cost), edges, direction="min")


def max_cut(problem: MaxCut) -> flexea.Problem:
    us, vs, weights = _edge_arrays(problem)

    def cut(x: Array) -> Any:
        total = 0
        for edge in range(len(us)):
            total += weights[edge] * (x[us[edge]] ^ x[vs[edge]])
        return total

    return flexea.Problem(flexea.compiled(cut), problem.n)


def max_sat(problem: MaxSAT) -> flexea.Problem:
    signed = problem._literals
    variables = (np.abs(signed[signed != 0]) - 1).astype(np.uint32)
    negated = (signed[signed != 0] < 0).astype(np.int8)
    ends = np.flatnonzero(signed == 0)
    starts = np.concatenate([[0], ends - np.arange(len(ends))]).astype(np.uint32)
    weights = np.array(problem._weights.scaled())

    def falsified(x: Array) -> Any:
        total = 0
        for clause in range(len(weights)):
            satisfied = 0
            for i in range(starts[clause], starts[clause + 1]):
                satisfied |= x[variables[i]] ^ negated[i]
            total += weights[clause] * (1 - satisfied)
        return total

    return flexea.Problem(flexea.compiled(falsified), problem.n, direction="min")
