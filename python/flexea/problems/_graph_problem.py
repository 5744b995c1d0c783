"""What the problems on graphs share: the ways to make one."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar

from .._files.graph import Graph
from .._files.graph_formats import read_graph
from .._files.hints import Hints
from .._files.text import naming_the_file, read
from ._builtin import BuiltinProblem

_Self = TypeVar("_Self", bound="GraphProblem")


class GraphProblem(BuiltinProblem):
    _graph: Graph
    _origin: str | None = None

    def __init__(self, graph: Any, *, weight: str = "weight") -> None:
        """`graph` is rows of (u, v, weight), a NetworkX graph or a SciPy sparse matrix.

        `weight` names the attribute of a NetworkX graph's edges. Missing weights are 1, and a
        stored zero of a matrix is an edge. An edge that comes again reversed, with the same weight,
        is one edge; any other repeat is a parallel one. A loop is never in a tree or a cut.
        """
        vars(self)["_graph"] = Graph.of(graph, weight)

    @classmethod
    def from_file(
        cls: type[_Self],
        path: str | os.PathLike[str],
        *,
        weight: str | int | None = None,
        nodes: Sequence[str | int] | None = None,
        header: bool | None = None,
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
    ) -> _Self:
        """Reads an edge list or a DIMACS, SteinLib, Gset or Matrix Market graph.

        An edge list has rows `u v w` or NetworkX's `u v {'weight': 5}`, with any separator, titles
        and `#` comments. Labels are ints if all are whole numbers. The ends are the columns with
        names such as "from" and "to", or else the first two not named like an id or a weight. The
        weight is the column "weight", or else the only other numeric one that is no index. The
        options settle what stays ambiguous; an error says when one is needed.

        Where a header counts the vertices, they are numbered from 1, or from 0 if an edge mentions
        0. SteinLib's terminals are ignored, and in a Matrix Market array 0 is no edge.

        Args:
            weight: The weight's column, by name or by number from 1, or "none".
            nodes: The two columns of an edge's ends, likewise.
            header: Whether the table's first row is a header.
            decimal: The decimal mark.
            encoding: The text encoding, if it is not Unicode.
        """
        path, hints = Path(path), Hints(weight, nodes, header, decimal)
        with naming_the_file(path):
            graph, reading = read(path, encoding, lambda text: read_graph(text, hints))
            problem = cls(graph)._named(path.name)
        vars(problem)["reading"] = reading
        return problem

    def _named(self: _Self, origin: str) -> _Self:
        vars(self)["_origin"] = origin
        return self

    @property
    def name(self) -> str:
        if self._origin is None:
            self._named(self._digest()[:8])
        return f"{type(self).__name__}({self._origin}, n={self.n})"

    def _digest(self) -> str:
        graph = self._graph
        return graph.weights.digest(type(self).__name__, len(graph.labels), graph.ends)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_graph": self._graph.to_plain()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        graph = state["_graph"]
        is_plain = isinstance(graph, tuple)
        vars(self).update(state, _graph=Graph.from_plain(*graph) if is_plain else graph)
