"""The maximum cut problem."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.names import public
from ._graph_problem import GraphProblem


@public("flexea.problems")
class Cut(NamedTuple):
    """The vertices whose bit is 0 and those whose bit is 1, by the graph's own labels."""

    sides: tuple[list[Hashable], list[Hashable]]
    weight: int | float


@public("flexea.problems")
class MaxCut(GraphProblem):
    """One bit per vertex; maximises the weight of the edges between the two sides."""

    def __init__(self, graph: Any, *, weight: str = "weight") -> None:
        super().__init__(graph, weight=weight)
        vars(self)["n"] = len(self._graph.labels)

    def decode(self, x: ArrayLike) -> Cut:
        """The two sides that `x` makes, and the weight between them."""
        weight, bits = self(x), np.asarray(x)
        zeros, ones = (self._graph.labels_of(np.flatnonzero(bits == bit)) for bit in (0, 1))
        return Cut((zeros, ones), weight)

    def _build(self) -> _core.Instance:
        return _core.Instance.max_cut(self.n, self._graph.ends, self._graph.weights.words)

    def _decode(self, value: int) -> int | float:
        return self._graph.weights.report(value)
