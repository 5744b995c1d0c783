"""The public interface as lines of text. tests/samples/interface-*.txt hold the released ones."""

import argparse
import contextlib
import dataclasses
import inspect
from unittest import mock

import flexea
import flexea.optuna
import flexea.sklearn
from flexea._cli import main


def parameters(path, function):
    """A position counts only where an argument may be passed by it."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = position if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        if not parameter.name.startswith("_"):
            yield f"{path}({where}: {parameter.name}{default})"


def members(path, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {*dir(str), *dir(tuple)}
    for name in sorted({*dir(kind), *fields} - inherited):
        if not name.startswith("_") and name not in ("name", "value"):
            yield f"{path}.{name}"
            if callable(member := getattr(kind, name, None)):
                yield from parameters(f"{path}.{name}", member)


def names():
    for module in (flexea, flexea.problems, flexea.plot, flexea.sklearn, flexea.optuna):
        for name in module.__all__:
            yield (path := f"{module.__name__}.{name}")
            item = getattr(module, name)
            if callable(item) and item is not flexea.StopReason:
                yield from parameters(path, item)
            if inspect.isclass(item):
                yield from members(path, item)


def flags():
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse,
        contextlib.suppress(SystemExit),
    ):
        parse.side_effect = SystemExit
        main([])
    for command, parser in parse.call_args.args[0]._actions[-1].choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"flexea {command} {flag} nargs={action.nargs}"
                yield from (f"flexea {command} {flag} {name}" for name in action.choices or ())


def interface():
    return [*names(), *flags()]
