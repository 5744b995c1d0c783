"""DIMACS CNF, and WCNF both with a header and in the format of 2022."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.checks import MAX_BITS, brief
from . import reading
from .table import Row
from .text import LineError, NotPlainError, Text, check_count, claimed_size, whole_number
from .weights import Numbers

_MAX_WEIGHT = 10**30
# Stands for the weight "h", as in the core's scan.
_HARD = -1
_HEADER = re.compile(r"\s*p\s+[a-z]", re.IGNORECASE)
_NOT_A_FORMULA = "if this is a graph, read it as MST or MaxCut"


class Formula(NamedTuple):
    # With a 0 after each clause.
    literals: NDArray[np.int32]
    # A hard clause has 0.
    weights: Numbers
    is_hard: NDArray[np.bool_]
    variables: int | None
    reading: str


class _Header(NamedTuple):
    line: int
    weighted: bool
    variables: int
    clauses: int
    # Clauses of at least this weight are hard.
    top: float


def read_formula(text: Text, file_name: str) -> Formula:
    header, rows, titles, comments = _sort_lines(text.lines)
    if text.content is None:
        literals, weights, scanned = *_parse_clauses(rows, header), 0
    else:
        literals, weights, scanned = _scan_clauses(text, rows, header)
        comments = [line for line in comments if line < rows[0][0]]
    is_hard = weights == _HARD
    if header:
        check_count(header.line, "clauses", header.clauses, len(weights))
        if header.top <= int(weights.max(initial=0)):
            is_hard |= weights >= header.top
    elif not is_hard.any():
        _check_is_weighted(literals, weights, file_name)
    weights[is_hard] = 0
    variables = header.variables if header else int(np.abs(literals).max(initial=0))
    summary = reading.describe(
        "WCNF without a header" if not header else "WCNF" if header.weighted else "DIMACS CNF",
        f"{reading.counted(variables, 'variable')}, {reading.counted(len(weights), 'clause')}"
        + (f", {is_hard.sum():,} of them hard" if is_hard.any() else ""),
        title=titles,
        comment=len(comments) + scanned,
    )
    return Formula(literals, Numbers.of(weights), is_hard, variables or None, summary)


def _sort_lines(lines: list[str]) -> tuple[_Header | None, list[Row], int, list[int]]:
    """The header, the rows of clauses, the number of titles and the lines of comments."""
    start = next((line for line, text in enumerate(lines, 1) if _HEADER.match(text)), 0)
    rows: list[Row] = []
    header, titles, comments = None, 0, []
    for line, text in enumerate(lines, 1):
        if not (tokens := text.lower().split()):
            continue
        if tokens == ["%"] and header:  # SATLIB's end.
            comments += [at for at, rest in enumerate(lines, 1) if at >= line and rest.strip()]
            break
        if tokens[0][0] in "c#":
            comments.append(line)
        elif tokens[0] == "p":
            if header or rows:
                raise LineError(line, "the header must come once, before all clauses")
            header = _parse_header(line, tokens)
        elif line < start and not all(re.fullmatch(r"-?\d+|h", token) for token in tokens):
            titles += 1
        else:
            rows.append((line, tokens))
    return header, rows, titles, comments


def _parse_clauses(
    rows: list[Row], header: _Header | None
) -> tuple[NDArray[np.int32], NDArray[Any]]:
    variables = header.variables if header else MAX_BITS
    literals, weights, started = [], [], 0
    for line, tokens in rows:
        if not header and not _is_one_clause(tokens):
            raise LineError(
                line,
                "with no 'p cnf' header, each line must be a weight, literals and a closing 0, "
                f"not {brief(' '.join(tokens))}; {_NOT_A_FORMULA}",
            )
        for token in tokens:
            if not started:
                started = line
                if header is None or header.weighted:
                    weights.append(_weight(token, line, header))
                    continue
                weights.append(1)
            literals.append(_literal(token, line, variables))
            started = started if literals[-1] else 0
    if started:
        raise LineError(started, "the last clause has no closing 0; the file may be truncated")
    is_narrow = max(weights, default=0) < 2**63
    return np.array(literals, np.int32), np.array(weights, np.int64 if is_narrow else object)


def _is_one_clause(tokens: list[str]) -> bool:
    zeros = [not token.strip("+-0") for token in tokens[1:]]
    return sum(zeros) == 1 and zeros[-1]


def _scan_clauses(
    text: Text, rows: list[Row], header: _Header | None
) -> tuple[NDArray[np.int32], NDArray[Any], int]:
    """Also returns the number of comments among them."""
    if not rows:
        raise NotPlainError
    is_weighted = header is None or header.weighted
    literals, weights, comments = text.scan(_core.scan_clauses, rows[0][0], is_weighted)
    if literals[-1] or np.abs(literals).max() > (header.variables if header else MAX_BITS):
        raise NotPlainError
    if not is_weighted:
        weights = np.ones(len(literals) - np.count_nonzero(literals), np.int64)
    return literals, weights, comments


def _check_is_weighted(literals: NDArray[np.int32], weights: NDArray[Any], file_name: str) -> None:
    """With neither a header nor a hard clause, the weights might be literals or vertices."""
    suffixes = file_name.lower().split(".")[1:]
    if "wcnf" in suffixes or not len(weights):
        return
    if "cnf" not in suffixes and literals.min() < 0:
        leading = np.repeat(weights, np.diff(np.flatnonzero(literals == 0), prepend=-1))
        sizes = np.abs(literals)
        # As literals they would fit among the others, vary, and not recur in their clauses.
        if weights.max() > 2 * sizes.max() or (weights == 1).all() or (leading == sizes).any():
            return
    raise ValueError(
        "with no header and no hard clause, each line's first number may or may not be a weight; "
        "add 'p cnf variables clauses' if it is a literal, or name the file .wcnf if it is a "
        f"weight; {_NOT_A_FORMULA}"
    )


def _parse_header(line: int, tokens: list[str]) -> _Header:
    lengths = {"cnf": (4,), "wcnf": (4, 5)}.get("".join(tokens[1:2]), ())
    if not lengths and tokens[1:2] in (["sp"], ["edge"], ["col"], ["max"], ["min"], ["tw"]):
        raise LineError(line, "this is a DIMACS graph, not a formula; read it as MST or MaxCut")
    if len(tokens) not in lengths:
        raise LineError(
            line,
            "the header must be 'p cnf variables clauses' or 'p wcnf variables clauses [top]', "
            f"not {brief(' '.join(tokens))}",
        )
    return _Header(
        line,
        tokens[1] == "wcnf",
        claimed_size(tokens[2], line, "variables", 1),
        whole_number(tokens[3], line, "the header's number of clauses", 0, 2**31),
        whole_number(tokens[4], line, "the top weight", 1, _MAX_WEIGHT) if tokens[4:] else math.inf,
    )


def _weight(token: str, line: int, header: _Header | None) -> int:
    if token == "h":
        return _HARD
    what = "a clause's weight" if header else "with no 'p cnf' header, a clause's leading weight"
    return whole_number(token, line, what, 0, _MAX_WEIGHT)


def _literal(token: str, line: int, variables: int) -> int:
    if len(token) < 10 and token.removeprefix("-").isdecimal() and abs(int(token)) <= variables:
        return int(token)
    return whole_number(token, line, "a literal", -variables, variables)
