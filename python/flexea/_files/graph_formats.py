"""Telling a graph file's format."""

import re

from . import counted, foreign
from .attributes import attribute_table
from .edge_list import read_edge_list
from .graph import Graph
from .hints import Hints
from .table import split_table
from .text import LineError, Text

_DIMACS = re.compile(r"\s*p\s+([a-z]+)\s+[-+]?\d+\s+[-+]?\d+", re.IGNORECASE)
_STEINLIB = re.compile(r"\s*(33d32945\b|section\s+(graph|comments?)\s*$)", re.IGNORECASE)
_MATRIX_MARKET = re.compile(r"\s*%+matrixmarket\b", re.IGNORECASE)


def read_graph(text: Text, hints: Hints) -> tuple[Graph, str]:
    """The graph, and how it was read."""
    for index, line in enumerate(text.lines):
        if _STEINLIB.match(line):
            return counted.read_steinlib(text, hints)
        if _MATRIX_MARKET.match(line):
            return counted.read_matrix_market(text, index, hints)
        if header := _DIMACS.match(line):
            if header[1].lower() in ("cnf", "wcnf"):
                raise LineError(index + 1, "this is a formula, not a graph; read it as MaxSAT")
            return counted.read_dimacs(text, index, hints)
    foreign.refuse_by_signature(text.lines)
    if table := attribute_table(text):
        return read_edge_list(table, hints)
    table = split_table(text)
    if all(cells[0].lower() == "c" for _, cells in table.rows) and table.delimiter is None:
        raise ValueError("the file holds only DIMACS comments; it may be truncated")
    if hints.nodes is None:
        foreign.refuse_matrix(table)
        foreign.refuse_metis(table)
        if hints.weight is None:
            foreign.refuse_formula(table)
    return counted.read_gset(table, hints) or read_edge_list(table, hints)
