"""The line that tells a user how a file was read."""

from .graph import Graph


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def describe(*parts: str, **skipped: int) -> str:
    """The keywords count the lines of each kind that were skipped."""
    kinds = [counted(count, f"{kind} line") for kind, count in skipped.items() if count]
    return "; ".join([*parts, f"skipped {', '.join(kinds) or 'nothing'}"])


def graph_size(graph: Graph, arcs: int) -> str:
    size = f"{counted(len(graph.labels), 'vertex', 'vertices')}, {counted(graph.edges, 'edge')}"
    return size + (f" from {arcs:,} arcs" if arcs > graph.edges else "")
