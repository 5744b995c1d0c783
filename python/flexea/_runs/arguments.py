"""Checks of what an `Optimizer` is given, where they depend on its problem."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from ..problems._base import BaseProblem, Direction, Identity, ToldProblem
from ..problems._ioh import as_problem
from .calls import most_calls


def problem_for(
    problem_or_n: Any, direction: Direction | None, ones: object, noisy: object
) -> BaseProblem:
    if direction is not None:
        checks.choice("direction", direction, "max", "min")
    noisy = checks.flag("noisy", noisy)
    if isinstance(problem_or_n, int | float | np.number):
        n = checks.size(problem_or_n)
        name, limit = ToldProblem.UNNAMED, checks.ones(ones, n)
        return ToldProblem(Identity(name, n, direction or "max", None, limit, noisy))
    problem = as_problem(problem_or_n)
    if direction not in (None, problem.direction):
        raise ValueError(f"direction contradicts the problem's {problem.direction!r}; leave it out")
    if ones is not None and checks.ones(ones, problem.n) != problem._identity.ones:
        raise ValueError("ones belongs to the problem; pass it as Problem(function, n, ones=...)")
    if noisy and not problem.noisy:
        raise ValueError(
            "noisy belongs to the problem; pass it as Problem(function, n, noisy=True)"
        )
    return problem


def optional_flag(name: str, value: object) -> bool | None:
    return None if value is None else checks.flag(name, value)


def allowed_string(name: str, x: ArrayLike, problem: BaseProblem) -> bytes:
    packed, limit = checks.packed_bits(name, x, problem.n), problem._identity.ones
    count = int.from_bytes(packed, "big").bit_count()
    if limit and not limit[0] <= count <= limit[1]:
        raise ValueError(
            f"{name} has {count} ones, outside ones={limit}; correct it or leave it out"
        )
    return packed


def told(values: Any, x: ArrayLike, problem: BaseProblem) -> list[tuple[bytes, Any]]:
    """Packed strings with their values, from one string or from rows."""
    try:
        rows = np.asarray(x)
    except ValueError:
        raise ValueError(f"each row of x must have n = {problem.n} bits") from None
    if rows.ndim == 1 and len(rows):
        return [(allowed_string("x", rows, problem), values)]
    if rows.ndim not in (1, 2):
        raise ValueError(
            f"x must be one string or have one in each row, not the shape {rows.shape}"
        )
    strings = [allowed_string(f"x[{i}]", row, problem) for i, row in enumerate(rows)]
    return list(zip(strings, checks.values(values, len(strings)), strict=True))


def check_room(problem: BaseProblem, calls: int) -> None:
    if calls > (most := most_calls(problem.n)):
        raise ValueError(
            f"the record holds at most {most:,} calls of {problem.n:,} bits, not {calls:,}; "
            "make fewer, or start with record=False"
        )
