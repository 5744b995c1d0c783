"""Checks of what an `Optimizer` is given, where they depend on its problem."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._base import checks
from ..problems._base import BaseProblem, Direction, Identity, ToldProblem, size_and_space
from ..problems._ioh import as_problem
from ..problems._rule import check_violation
from ..problems._space import Space, outline_of
from .checkpoint import Checkpoint
from .earlier import Rows, with_extras
from .run import ToldCall
from .sheets import has_named_columns


def problem_for(
    problem_or_n: Any, direction: Direction | None, ones: object, noisy: object, violation: Any
) -> BaseProblem:
    if direction is not None:
        checks.choice("direction", direction, "max", "min")
    noisy = checks.flag("noisy", noisy)
    check_violation(violation)
    if isinstance(problem_or_n, int | float | np.number | Space | dict):
        n, space = size_and_space(problem_or_n, ones)
        identity = Identity(
            ToldProblem.UNNAMED, n, direction or "max", None, checks.ones(ones, n), noisy
        )
        identity = identity._replace(space=outline_of(space), violation=violation is not None)
        return ToldProblem(identity, space=space, violation=violation)
    problem = _with_own_rule(problem_or_n, violation)
    if direction not in (None, problem.direction):
        raise ValueError(f"direction contradicts the problem's {problem.direction!r}; leave it out")
    if ones is not None and checks.ones(ones, problem.n) != problem._identity.ones:
        raise ValueError("ones belongs to the problem; pass it as Problem(function, n, ones=...)")
    if noisy and not problem.noisy:
        raise ValueError(
            "noisy belongs to the problem; pass it as Problem(function, n, noisy=True)"
        )
    return problem


def problem_to_load(stored: Checkpoint, given: Any, violation: Any) -> BaseProblem | None:
    """A run whose values are told needs only its space and its rule, if it has them."""
    check_violation(violation)
    if given is not None and not isinstance(given, Space):
        return _with_own_rule(given, violation)
    if given is None and violation is None:
        return None
    identity = stored.problem._replace(
        space=stored.problem.space if given is None else given._outline,
        violation=stored.problem.violation or violation is not None,
    )
    return ToldProblem(identity, stored.dtype, given, violation)


def _with_own_rule(given: object, violation: object) -> BaseProblem:
    problem = as_problem(given)
    if violation not in (None, problem._violation):
        raise ValueError(
            "violation belongs to the problem; pass it as Problem(function, n, violation=...)"
        )
    return problem


def optional_flag(name: str, value: object) -> bool | None:
    return None if value is None else checks.flag(name, value)


def string_in_space(name: str, x: Any, problem: BaseProblem) -> bytes:
    packed = problem._packed(name, x)
    if cause := _wrong_ones(packed, problem):
        raise ValueError(f"{name} {cause}")
    return packed


def _wrong_ones(packed: bytes, problem: BaseProblem) -> str | None:
    limit, count = problem._identity.ones, int.from_bytes(packed, "big").bit_count()
    if limit and not limit[0] <= count <= limit[1]:
        return f"has {count} ones, but ones={limit} allows only {limit[0]} to {limit[1]}"
    return None


def told(values: Any, x: Any, problem: BaseProblem) -> list[ToldCall]:
    """From one string, from several, or from a table."""
    if has_named_columns(x, has_space=problem._space is not None):
        _check_order(values, x)
        rows = Rows(x, problem).strings(partial(_exclusion, problem=problem))
        listed = checks.values(values if isinstance(values, Iterable) else [values], len(rows))
        pairs = zip(rows, listed, strict=True)
        return [(x, (with_extras(value, extras), None, None)) for (x, extras), value in pairs]
    # A list of params looks like params whose values are lists, so there the values decide.
    is_single = not isinstance(values, Iterable) or getattr(values, "ndim", None) == 0
    if _is_one_string(x, problem, is_single or isinstance(values, tuple)):
        return [(_allowed_string("x", x, problem), (values, None, None))]
    strings = [_allowed_string(name, row, problem) for name, row in _rows(x, problem)]
    replies = [(value, None, None) for value in checks.values(values, len(strings))]
    return list(zip(strings, replies, strict=True))


def told_table(
    table: Any, fitness: object, outside: object, problem: BaseProblem
) -> tuple[list[ToldCall], str]:
    """With what to warn of, once they are booked."""
    skips = checks.choice("outside", outside, "raise", "skip") == "skip"
    if not isinstance(fitness, str | int):
        raise TypeError(f"fitness must be the name of a column, not {checks.brief(fitness)}")
    rows = Rows(table, problem, str(fitness))
    return rows.calls(partial(_exclusion, problem=problem), skips=skips)


def _check_order(values: Any, frame: Any) -> None:
    """pandas would pair these by their labels."""
    if hasattr(values, "loc") and hasattr(frame, "loc"):
        labels, others = list(frame.index), list(values.index)
        if labels != others and set(labels) == set(others):
            raise ValueError(
                "the values and x have their rows in different orders; pair them by label with "
                "values.loc[x.index], or by position with values.tolist()"
            )


def strings(x: Any, problem: BaseProblem) -> list[bytes]:
    """From one string or from several, which come without values."""
    if has_named_columns(x, has_space=problem._space is not None):
        rows = Rows(x, problem).strings(partial(_wrong_ones, problem=problem))
        return [string for string, _ in rows]
    is_single, space = True, problem._space
    if space is not None and not space._is_named and not isinstance(x, np.ndarray):
        try:
            space._encoded("x", x)
        except (TypeError, ValueError):
            is_single = not (
                isinstance(x, list | tuple)
                and all(isinstance(row, list | tuple | np.ndarray) for row in x)
            )
    named = [("x", x)] if _is_one_string(x, problem, is_single) else _rows(x, problem)
    return [string_in_space(name, row, problem) for name, row in named]


def _rows(x: Any, problem: BaseProblem) -> list[tuple[str, Any]]:
    rows = x if problem._space is not None else np.asarray(x)
    return [(f"x[{i}]", row) for i, row in enumerate(rows)]


def _is_one_string(x: Any, problem: BaseProblem, if_in_doubt: bool) -> bool:
    if problem._space is not None and not isinstance(x, np.ndarray):
        if problem._space._is_named:
            return isinstance(x, Mapping) or not isinstance(x, list | tuple)
        return if_in_doubt
    try:
        shape = np.shape(x)
    except ValueError:
        raise ValueError(f"each row of x must have n = {problem.n} bits") from None
    if len(shape) not in (1, 2):
        raise ValueError(f"x must be one string or have one in each row, not the shape {shape}")
    return len(shape) == 1 and shape[0] > 0


def _allowed_string(name: str, x: Any, problem: BaseProblem) -> bytes:
    packed = string_in_space(name, x, problem)
    if cause := _exclusion(packed, problem):
        raise ValueError(f"{name} {cause}; leave it out")
    return packed


def _exclusion(packed: bytes, problem: BaseProblem) -> str | None:
    if cause := _wrong_ones(packed, problem):
        return cause
    if (rule := problem._rule) is not None and (violation := rule(packed)):
        return f"is not allowed, as its violation is {violation:.6g}"
    return None
