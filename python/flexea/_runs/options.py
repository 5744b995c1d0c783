"""The options of a run, each declared once: its type, its default and what it means.

An entry point takes a group of them as `**options: "Unpack[Group]"`, for type checkers. `shows`
puts them into its signature and its help, and `completed` checks their names and adds the defaults.
Help shows signatures without their types, which would hide the names.
"""

import functools
import inspect
import os
import textwrap
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypedDict, TypeVar, cast, get_args

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks
from .._workers import Workers
from .result import Result

StrPath = str | os.PathLike[str]
_Group = TypeVar("_Group", bound=Mapping[str, object])
_Class = TypeVar("_Class", bound=type)
_Function = TypeVar("_Function", bound=Callable[..., Any])


class GoalOptions(TypedDict, total=False):
    budget: Annotated[float | None, None, "The most evaluations in all, across resumed runs."]
    target: Annotated[Any, None, "Stop at a fitness at least this good."]


class LimitOptions(GoalOptions, total=False):
    time_limit: Annotated[float | None, None, "Stop after this many seconds."]
    patience: Annotated[float | None, None, "Stop after so many evaluations without a gain."]


class RunOptions(LimitOptions, total=False):
    on_improvement: Annotated[
        Callable[[Result], object] | None,
        None,
        "Gets the `Result` after each strict improvement; returning True stops.",
    ]
    progress: Annotated[
        bool | None, None, "Show a bar. By default long runs do, in a terminal or notebook."
    ]
    checkpoint: Annotated[StrPath | None, None, "A file to save to, and to resume from."]
    verify: Annotated[bool, True, "On resuming, see by one call that the function is the same."]
    on_error: Annotated[
        Literal["raise", "worst"],
        "raise",
        'With "worst", a call that raises, returns NaN, crashes or times out ranks last.',
    ]
    workers: Annotated[
        int | Workers | None, 1, "Evaluate on these processes, or on so many; None for all cores."
    ]
    executor: Annotated[Any, None, "A Dask `Client` or an `Executor` to evaluate on instead."]
    batch: Annotated[
        int | None, None, "The calls to make at a time: one per worker, or 32 if vectorized."
    ]


class SeedOptions(TypedDict, total=False):
    seed: Annotated[
        checks.Seed, None, "An int, a `SeedSequence` or a `Generator`; by default one is drawn."
    ]
    trace: Annotated[bool, False, "Keep up to 4,096 archives over time, as `archive_trace`."]


class StartOptions(SeedOptions, total=False):
    x0: Annotated[Any, None, "The initial bit string or params, random by default."]
    cache: Annotated[
        bool | None,
        None,
        "Never evaluate a setting twice. By default on for flexea's own algorithms, in a space "
        "with conditions, and from the first batch on.",
    ]
    record: Annotated[
        bool | None,
        None,
        'Keep every call in `Result.calls`; by default for `GuidedFlexEA` or on_error="worst". '
        "`AutoFlexEA` keeps the first 131,072.",
    ]


class ProblemOptions(TypedDict, total=False):
    dtype: Annotated[DTypeLike, np.int64, "The type of the array's items."]
    ones: Annotated[int | tuple[int, int] | None, None, "A number of ones, or (least, most)."]
    vectorized: Annotated[bool, False, "The function takes many settings, as rows or a list."]
    noisy: Annotated[bool, False, "The same setting may give another value."]
    violation: Annotated[
        Callable[[Any], Any] | None,
        None,
        "A cheap function of the same argument: above zero, or True, means not allowed.",
    ]


class SimulateOptions(GoalOptions, SeedOptions): ...


class SolveOptions(StartOptions, RunOptions): ...


class FunctionOptions(ProblemOptions, SolveOptions): ...


@functools.cache
def _defaults(group: type) -> dict[str, Any]:
    return {name: get_args(hint)[1] for name, hint in group.__annotations__.items()}


def completed(group: type[_Group], options: Mapping[str, object], caller: str) -> _Group:
    defaults = _defaults(group)
    for name in options.keys() - defaults.keys():
        raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}")
    return cast(_Group, {**defaults, **options})


def part(group: type[_Group], options: Mapping[str, object]) -> _Group:
    return cast(_Group, {name: options[name] for name in _defaults(group)})


def shows(group: type, *, keep_options: bool = False) -> Callable[[_Function], _Function]:
    """The function's docstring must end with its "Args:"."""

    def decorate(function: _Function) -> _Function:
        signature, doc = inspect.signature(function), inspect.cleandoc(function.__doc__ or "")
        *parameters, rest = signature.parameters.values()
        for name, hint in group.__annotations__.items():
            _, default, meaning = get_args(hint)
            parameters.append(type(rest)(name, rest.KEYWORD_ONLY, default=default))
            doc += "\n    " + textwrap.fill(f"{name}: {meaning}", 92, subsequent_indent=" " * 8)
        shown = signature.replace(parameters=parameters + [rest] * keep_options)
        function.__doc__, vars(function)["__signature__"] = doc, _untyped(shown)
        return function

    return decorate


def shows_no_types(kind: _Class) -> _Class:
    """For all methods of a class. Their annotations stay."""
    for member in vars(kind).values():
        if inspect.isfunction(method := getattr(member, "__func__", member)):
            vars(method)["__signature__"] = _untyped(inspect.signature(method))
    return kind


def _untyped(signature: inspect.Signature) -> inspect.Signature:
    parameters = signature.parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
