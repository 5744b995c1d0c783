"""The problems and algorithms by their names on the command line."""

import argparse
import inspect
import sys
from collections.abc import Callable
from typing import Any

from .. import problems
from .._algorithms.base import Algorithm
from .._algorithms.flex import FlexEA
from .._algorithms.own import own_algorithms
from .._algorithms.rivals import RLS, SDFEA, SDRLS, FastEA, OnePlusOneEA
from ..problems._builtin import BuiltinProblem

# Each maker's parameters are the options that it takes.
_GENERATED: dict[str, Callable[..., BuiltinProblem]] = {
    "onemax": problems.OneMax,
    "trimmedonemax": problems.TrimmedOneMax,
    "leadingones": problems.LeadingOnes,
    "jump": problems.Jump,
    "offsetjump": problems.OffsetJump,
    "hurdle": problems.Hurdle,
    "tworates": problems.TwoRates,
    "unitation": problems.Unitation,
    "tg": problems.MST.tg,
}
_FROM_FILE: dict[str, Callable[..., BuiltinProblem]] = {
    "mst": problems.MST.from_file,
    "maxcut": problems.MaxCut.from_file,
    "maxsat": problems.MaxSAT.from_file,
}
_ALGORITHMS: dict[str, tuple[Callable[..., Algorithm], dict[str, Any]]] = {
    "flex": (FlexEA, {}),
    "flex-once": (FlexEA, {"reset": "once"}),
    **{own._name: (type(own), {}) for own in own_algorithms()},
    "rls": (RLS, {}),
    "ea": (OnePlusOneEA, {}),
    "fast": (FastEA, {}),
    "sd-rls": (SDRLS, {}),
    "sd-rls-m": (SDRLS, {"memory": True}),
    "sd-fea": (SDFEA, {}),
}
_MST_PRESET = "flex-mst"
_SHAPE = ["k", "w", "gap", "start", "end", "values"]
_READING = ["weight", "nodes", "header", "decimal", "encoding"]

ALGORITHM_HELP = (
    f"{', '.join([*_ALGORITHMS, _MST_PRESET])}, with any settings after a colon, as in "
    f"flex:beta=1.2,R=100 or rls:rates=1+2 (default: flex, but {_MST_PRESET} for spanning trees)"
)


def number(text: str) -> int | float:
    """An int where the text is one, so that large ones stay exact."""
    try:
        return int(text)
    except ValueError:
        return float(text)


def add_problem_arguments(parser: argparse.ArgumentParser, *, several: bool) -> None:
    names, count = [*_GENERATED, *_FROM_FILE], "+" if several else 1
    parser.add_argument(
        "problem", type=_bare, choices=names, metavar="PROBLEM", help=", ".join(names)
    )
    parser.add_argument(
        "files", nargs="*" if several else "?", metavar="FILE", help="for mst, maxcut and maxsat"
    )
    shape = parser.add_argument_group("problem")
    shape.add_argument("--n", type=int, nargs=count, help="the number of bits")
    shape.add_argument("--k", type=int, help="the width of the jump, or the trim")
    shape.add_argument("--w", type=int, help="the width of the hurdles")
    shape.add_argument("--gap", type=int, help="the narrower gap of tworates")
    shape.add_argument("--start", type=int, help="the ones at which the gaps start")
    shape.add_argument("--end", type=int, help="the ones at which the gaps of tworates end")
    shape.add_argument("--values", type=number, nargs="+", help="unitation's n + 1 values")
    shape.add_argument("--vertices", type=int, nargs=count, help="the size of the graph tg")
    reading = parser.add_argument_group("files")
    reading.add_argument(
        "--weight", metavar="COLUMN", help="an edge list's column of weights, or none"
    )
    reading.add_argument("--nodes", nargs=2, metavar="COLUMN", help="its columns of the two ends")
    reading.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether it has one"
    )
    reading.add_argument("--decimal", choices=".,", metavar="MARK", help="the decimal mark, . or ,")
    reading.add_argument("--encoding", help="the text encoding, if it is not Unicode")


def make_problems(options: argparse.Namespace) -> list[BuiltinProblem]:
    name = options.problem
    maker = _GENERATED.get(name) or _FROM_FILE[name]
    files = [options.files] if isinstance(options.files, str) else options.files or None
    given = {key: getattr(options, key) for key in ["n", "vertices", *_SHAPE, *_READING]}
    given = {key: value for key, value in (given | {"path": files}).items() if value is not None}
    parameters = inspect.signature(maker).parameters
    for key in given.keys() - parameters.keys():
        raise ValueError(f"{name} does not take {_flag(key)}; leave it out")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in given:
            raise ValueError(f"{name} needs {_flag(key)}")
    varied = next((key for key in ("n", "vertices", "path") if key in given), None)
    if varied is None:
        return [maker(**given)]
    made = []
    for value in given[varied]:
        made.append(problem := maker(**given | {varied: value}))
        if problem.reading is not None:
            print(f"flexea: read {value} as {problem.reading}", file=sys.stderr)
    return made


def make_algorithm(text: str | None, chosen: list[BuiltinProblem], **extra: Any) -> Algorithm:
    """`extra` holds the settings that came as options of their own."""
    sizes = {problem.n for problem in chosen}
    if text is None:
        text = _MST_PRESET if isinstance(chosen[0], problems.MST) and not extra else "flex"
    name, _, listed = text.partition(":")
    if _bare(name) == _bare(_MST_PRESET):
        if len(sizes) > 1 or listed or extra:
            raise ValueError(
                f"{_MST_PRESET} takes no settings and fits one number of edges; "
                "give one graph at a time, or choose other algorithms"
            )
        return FlexEA.for_mst(sizes.pop())
    known = {_bare(key): entry for key, entry in _ALGORITHMS.items()}
    if _bare(name) not in known:
        raise ValueError(f"there is no algorithm {name!r}; choose among {ALGORITHM_HELP}")
    maker, preset = known[_bare(name)]
    settings = preset | extra | dict(_setting(item) for item in listed.split(",") if item)
    parameters = inspect.signature(maker).parameters
    for key in settings.keys() - parameters.keys():
        raise ValueError(f"{name} has no setting {key!r}; it takes {', '.join(parameters)}")
    return maker(**settings)


def _setting(item: str) -> tuple[str, Any]:
    key, _, text = item.partition("=")
    try:
        if key in ("rates", "lower_bounds", "count_bounds"):
            return key, [number(part) for part in text.split("+")]
        return key, number(text)
    except ValueError:
        return key, {"true": True, "false": False}.get(text.lower(), text)


def _bare(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


def _flag(key: str) -> str:
    return "a FILE" if key == "path" else f"--{key}"
