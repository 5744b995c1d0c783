"""The options and the output that both commands have."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import plot
from .._base import checks, encoding
from .._base.files import is_special
from .catalogue import number


def add_run_arguments(parser: argparse.ArgumentParser, plots: list[str]) -> Any:
    """Returns the group of the options for the run, for a command to add its own."""
    run = parser.add_argument_group("run")
    run.add_argument("--budget", type=number, help="the most evaluations per run, such as 1e6")
    run.add_argument("--target", type=number, help="stop a run at a fitness this good")
    run.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="stop a run after this long"
    )
    run.add_argument(
        "--patience", type=number, help="stop a run after this many evaluations without a gain"
    )
    run.add_argument("--seed", type=int, help="by default one is drawn and reported")
    run.add_argument("--simulate", action="store_true", help="count failures without making them")
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--plot", metavar="FILE", type=Path, help="save a figure (png, pdf, svg)")
    output.add_argument("--plot-kind", choices=plots, help="which figure")
    output.add_argument(
        "--progress", action=argparse.BooleanOptionalAction, help="by default only on a terminal"
    )
    return run


def refuse_with_simulate(options: argparse.Namespace, *names: str) -> None:
    for name in names if options.simulate else ():
        if getattr(options, name) is not None:
            raise ValueError(f"--simulate takes no --{name.replace('_', '-')}; use --budget")


def check_writable(path: Path | None) -> None:
    """A mistake in a path should show before the work, not after it."""
    if path is None:
        return
    # On Windows, a device such as nul is in no folder.
    if path.is_dir() or not (path.exists() or path.resolve().parent.is_dir()):
        raise ValueError(f"cannot write {path}: give a file in a folder that exists")


def plotter(options: argparse.Namespace, default_kind: str) -> Callable[[Any, Path], None]:
    """Checks now that the figure can be saved, and returns the function that saves it."""
    if options.plot is None:
        if options.plot_kind:
            raise ValueError("--plot-kind needs --plot FILE")
        return lambda _results, _path: None
    check_writable(options.plot)
    module = checks.optional_module("matplotlib.figure", "plot")
    figure = module.Figure(figsize=(8.5, 4.8), layout="constrained")
    formats = figure.canvas.get_supported_filetypes()
    if options.plot.suffix[1:].lower() not in formats:
        raise ValueError(f"--plot needs a file that ends in one of: {', '.join(formats)}")

    def save(results: Any, path: Path) -> None:
        getattr(plot, options.plot_kind or default_kind)(results, figure.subplots())
        figure.savefig(path, dpi=200)

    return save


def salvage(path: Path | None, write: Callable[[Path], None]) -> None:
    """Writes unfinished work beside `path`, where it neither replaces nor passes for the whole."""
    if path is None or is_special(path):
        return
    beside = path.with_suffix(f".partial{path.suffix}")
    try:
        write(beside)
        print(f"flexea: the work so far is in {beside}", file=sys.stderr)
    except (OSError, ValueError) as error:
        # The error that ended the work is the one to exit with.
        print(f"flexea: cannot write {beside}: {error}", file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(_strict(document), allow_nan=False))


def _strict(value: Any) -> Any:
    """JSON has no infinity, but its integers have no limit."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value if isinstance(value, int) else encoding.encode(value)
