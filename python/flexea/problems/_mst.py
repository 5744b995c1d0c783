"""The minimum spanning tree problem."""

import itertools
import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.names import public
from ._graph_problem import GraphProblem


@public("flexea.problems")
class Subgraph(NamedTuple):
    """The chosen edges as (u, v, weight), by the graph's own labels."""

    edges: list[tuple[Hashable, Hashable, int | float]]
    weight: int | float
    components: int
    is_spanning_tree: bool


@public("flexea.problems")
class MST(GraphProblem):
    """Minimum spanning tree, with one bit per edge and the paper's fitness, minimised.

    That is M^2 (components - 1) + M (edges - (vertices - 1)) + weight, where M is vertices^2 times
    the largest weight, or more if the order needs it. So a spanning tree's fitness is its weight.
    `.optimum` comes from Kruskal's algorithm and only tells a run when to stop.
    """

    direction = "min"
    _penalty: int

    def __init__(self, graph: Any, *, weight: str = "weight") -> None:
        super().__init__(graph, weight=weight)
        vertices, edges, weights = len(self._graph.labels), self._graph.edges, self._graph.weights
        if edges == 0:
            raise ValueError("the graph has no edges, so there is nothing to choose")
        vars(self)["n"] = edges
        components = _split(self._optimal_goal() or 0)[0]
        if components > 1:
            raise ValueError(
                f"the graph is disconnected ({components:,} components), so it has no spanning "
                "tree; connect it or keep one component"
            )
        # The paper's M. The other two terms keep the order with parallel edges and small weights.
        least = max(vertices**2 * weights.largest, weights.total + 1, (edges + 2) * weights.scale)
        vars(self)["_penalty"] = -(-least // weights.scale)

    @classmethod
    def tg(cls, vertices: int) -> "MST":
        """The hard family TG of Neumann and Wegener: a clique and a chain of triangles."""
        vertices = checks.integer("vertices", vertices, 4, 12_000)
        if vertices % 4:
            raise ValueError(f"vertices must be a multiple of 4, not {vertices}")
        half, unit = vertices // 2, vertices**2
        rows = [(u, v, 1) for u, v in itertools.combinations(range(half), 2)]
        for u in range(half - 1, vertices - 1, 2):
            rows += [(u, u + 1, 2 * unit), (u + 1, u + 2, 2 * unit), (u, u + 2, 3 * unit)]
        return cls(rows)._named("TG")

    @classmethod
    def random(
        cls, vertices: int, edges: int, *, max_weight: int = 1000, seed: checks.Seed = None
    ) -> "MST":
        """A random connected simple graph with weights uniform in 1..max_weight.

        Each vertex joins a uniformly chosen earlier one; the other edges are uniform.
        """
        vertices = checks.integer("vertices", vertices, 2, checks.MAX_BITS)
        possible = math.comb(vertices, 2)
        edges = checks.integer("edges", edges, vertices - 1, min(possible, checks.MAX_BITS))
        max_weight, seed = checks.integer("max_weight", max_weight, 1, 2**62), checks.seed(seed)
        random = np.random.default_rng(seed)
        # The pair u < v has the number binom(v, 2) + u.
        later = np.arange(1, vertices)
        tree = later * (later - 1) // 2 + random.integers(later)
        others = random.choice(possible, edges, replace=False)
        others = others[~np.isin(others, tree)][: edges - len(tree)]
        numbers = random.permutation(np.concatenate([tree, others])).tolist()
        weights = random.integers(1, max_weight, edges, endpoint=True).tolist()
        rows = []
        for number, weight in zip(numbers, weights, strict=True):
            v = (1 + math.isqrt(1 + 8 * number)) // 2
            rows.append((number - math.comb(v, 2), v, weight))
        return cls(rows)._named(f"random, vertices={vertices}, seed={seed}")

    def decode(self, x: ArrayLike) -> Subgraph:
        """The edges that `x` chooses, their weight, and whether they form a spanning tree."""
        components, edges, weight = _split(self._score(x))
        return Subgraph(
            self._graph.rows(np.flatnonzero(x)),
            self._graph.weights.report(weight),
            components,
            components == 1 and edges == len(self._graph.labels) - 1,
        )

    def _build(self) -> _core.Instance:
        graph = self._graph
        return _core.Instance.mst(len(graph.labels), graph.ends, graph.weights.words)

    def _decode(self, value: int) -> int | float:
        components, edges, weight = _split(value)
        penalty, weights = self._penalty, self._graph.weights
        surplus = edges - (len(self._graph.labels) - 1)
        return weights.report(
            (penalty**2 * (components - 1) + penalty * surplus) * weights.scale + weight
        )

    def _goal(self, target: object) -> int | None:
        """Scores are sparse here, so the search goes over the possible triples, best last."""
        if target is None:
            return None
        weights, edges = self._graph.weights, self.n + 1
        lightest, span = weights.lightest, weights.total + 1

        def score_at(index: int) -> int:
            tier, weight = divmod(-index, span)
            return -(((tier // edges + 1) << 32 | tier % edges) << 128) - weight - lightest

        return self._bisect(target, 1 - len(self._graph.labels) * edges * span, 0, score_at)


def _split(score: int) -> tuple[int, int, int]:
    """The components, edges and scaled weight that the core packs into a score."""
    tier, weight = divmod(2**127 - score, 2**128)
    return tier >> 32, tier % 2**32, weight - 2**127
