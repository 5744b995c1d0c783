"""A weighted graph from rows, NetworkX or SciPy, with its edges in the input's order."""

import itertools
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .weights import Numbers, Weights, from_bytes, holds_whole_numbers, to_bytes

Row = tuple[Any, Any, Any]
Labels = Sequence[Hashable] | NDArray[Any]

# Every edge may be listed in both directions.
_MAX_ARCS = 2 * checks.MAX_BITS


@dataclass(frozen=True, eq=False)
class Graph:
    labels: Labels
    # The two vertices of each edge in turn, as indices of `labels`.
    ends: NDArray[np.uint32]
    weights: Weights

    @classmethod
    def of(cls, graph: Any, weight: str = "weight") -> "Graph":
        if isinstance(graph, Graph):
            return graph
        if hasattr(graph, "is_directed") and hasattr(graph, "edges"):
            return _from_networkx(graph, weight)
        if hasattr(graph, "tocoo"):
            return _from_sparse(graph)
        if isinstance(graph, str | bytes | os.PathLike):
            raise TypeError("graph must be the graph itself; read a file with .from_file(path)")
        if isinstance(graph, np.ndarray) and _looks_like_a_matrix(graph):
            raise ValueError(
                "graph looks like an adjacency matrix; wrap it in scipy.sparse.coo_array, "
                "or use .tolist() if it does hold rows of (u, v, weight)"
            )
        if columns := _numeric_columns(graph):
            return _from_columns(*columns)
        if hasattr(graph, "itertuples"):
            graph = graph.itertuples(index=False)
        if not isinstance(graph, Iterable):
            raise TypeError(
                "graph must be rows of (u, v, weight), a NetworkX graph or a SciPy sparse matrix, "
                f"not {checks.brief(graph)}"
            )
        return cls.from_rows(map(_row, graph))

    @classmethod
    def from_rows(cls, rows: Iterable[Row], labels: Iterable[Hashable] = ()) -> "Graph":
        """After any `labels`, the vertices are in the order of their first mention."""
        index = {label: position for position, label in enumerate(labels)}
        ends: list[int] = []
        weights = []
        for u, v, weight in itertools.islice(rows, _MAX_ARCS + 1):
            ends += (index.setdefault(u, len(index)), index.setdefault(v, len(index)))
            weights.append(weight)
        return cls.from_arcs(list(index), np.array(ends, np.uint32), Numbers.of(weights))

    @classmethod
    def from_indices(
        cls, labels: range, us: NDArray[Any], vs: NDArray[Any], weights: Numbers
    ) -> "Graph":
        """`us` and `vs` hold members of `labels`."""
        ends = np.empty(2 * len(us), np.uint32)
        ends[::2], ends[1::2] = us, vs
        ends -= np.uint32(labels.start)
        return cls.from_arcs(labels, ends, weights)

    @classmethod
    def from_arcs(cls, labels: Labels, ends: NDArray[np.uint32], weights: Numbers) -> "Graph":
        """An arc and a later reverse of the same weight are one edge. All other arcs stay."""
        checks.integer("the number of the graph's vertices", len(labels), 1, checks.MAX_BITS)
        _check_edges(len(weights.words), _MAX_ARCS)
        kept = _core.unpaired_arcs(len(labels), ends, weights.words)
        if not kept.all():
            ends, weights = ends.view(np.uint64)[kept].view(np.uint32), weights.only(kept)
        _check_edges(len(weights.words), checks.MAX_BITS)
        return cls(labels, ends, Weights.of(weights))

    @property
    def edges(self) -> int:
        return len(self.ends) // 2

    def labels_of(self, vertices: NDArray[Any]) -> list[Hashable]:
        if isinstance(self.labels, np.ndarray):
            return list(self.labels[vertices].tolist())
        return [self.labels[vertex] for vertex in vertices.tolist()]

    def rows(self, edges: NDArray[np.intp]) -> list[tuple[Hashable, Hashable, int | float]]:
        us, vs = (self.labels_of(self.ends[2 * edges + side]) for side in (0, 1))
        return list(zip(us, vs, map(self.weights.report, self.weights.scaled(edges)), strict=True))

    def to_plain(self) -> tuple[Any, ...]:
        labels = self.labels.tolist() if isinstance(self.labels, np.ndarray) else self.labels
        return labels, to_bytes(self.ends), self.weights.to_plain()

    @classmethod
    def from_plain(cls, labels: Labels, ends: bytes, weights: tuple[Any, ...]) -> "Graph":
        return cls(labels, from_bytes(ends, np.uint32), Weights.from_plain(*weights))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only the pickles of the first release hold this class, with a list."""
        vars(self).update(state, ends=np.array(state["ends"], np.uint32))


def _check_edges(count: int, most: int) -> None:
    if count > most:
        raise ValueError(f"graph has more than the limit of {checks.MAX_BITS:,} edges")


def _numeric_columns(table: Any) -> list[NDArray[Any]]:
    """The columns of an array or a data frame, if its ends are whole numbers of one type."""
    if type(table) is np.ndarray and table.ndim == 2:
        columns = list(table.T[:4])
    elif hasattr(table, "itertuples") and all(map(_is_numeric, table.dtypes)):
        columns = [column.to_numpy() for _, column in table.items()]
    else:
        return []
    if len(columns) not in (2, 3) or columns[0].dtype != columns[1].dtype:
        return []
    _check_edges(len(columns[0]), _MAX_ARCS)
    return columns if all(map(holds_whole_numbers, columns[:2])) else []


def _is_numeric(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "iuf"


def _from_columns(us: NDArray[Any], vs: NDArray[Any], weights: NDArray[Any] | None = None) -> Graph:
    ends, labels = _core.number_vertices(us.astype(np.int64), vs.astype(np.int64))
    numbers = Numbers.ones(len(us)) if weights is None else Numbers.of(weights)
    return Graph.from_arcs(labels.astype(us.dtype), ends, numbers)


def _looks_like_a_matrix(array: NDArray[Any]) -> bool:
    return array.ndim == 2 and np.array_equal(array, array.T) and not array.diagonal().any()


def _row(row: Any) -> Row:
    items = row.tolist() if hasattr(row, "tolist") else row
    if not isinstance(items, tuple | list) or len(items) not in (2, 3):
        raise ValueError(f"each row of graph must be (u, v, weight), not {checks.brief(row)}")
    return items[0], items[1], items[2] if len(items) == 3 else 1


def _from_networkx(graph: Any, weight: str) -> Graph:
    edges = list(graph.edges(data=True))
    missing = [(u, v) for u, v, data in edges if weight not in data]
    if missing and len(missing) < len(edges):
        raise ValueError(f"the edge {missing[0]} has no {weight!r}; give every edge one")
    if missing:
        numeric = {k for *_, data in edges for k, v in data.items() if isinstance(v, int | float)}
        if numeric or weight != "weight":
            raise ValueError(
                f"the edges have no attribute {weight!r}; choose among {sorted(map(str, numeric))} "
                "with weight="
            )
    return Graph.from_rows(((u, v, data.get(weight, 1)) for u, v, data in edges), list(graph.nodes))


def _from_sparse(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"graph must be a square matrix, not one of shape {matrix.shape}")
    checks.integer("the size of the matrix", matrix.shape[0], 1, checks.MAX_BITS)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    weights = Numbers.of(entries.data)
    return Graph.from_indices(range(matrix.shape[0]), entries.row, entries.col, weights)
