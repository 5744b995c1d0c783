"""`flexea solve`: one run."""

import argparse
from pathlib import Path
from typing import Any

from .._runs.result import Result
from .._runs.simulate import check_simulable, simulate
from .._runs.solve import solve
from ..problems._builtin import BuiltinProblem
from . import catalogue, common

SUMMARY = "Make one run."
EXAMPLE = "flexea solve jump --n 100 --k 3 --seed 1"

_LONGEST_LINE = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    catalogue.add_problem_arguments(parser, several=False)
    run = common.add_run_arguments(parser, ["fitness", "archive"])
    run.add_argument("--algorithm", help=catalogue.ALGORITHM_HELP)
    run.add_argument("--reset", choices=["repeat", "once"], help="the flex-EA's reset rule")
    run.add_argument("--checkpoint", metavar="FILE", help="save here, and resume if it exists")
    run.add_argument("--calls", metavar="FILE", type=Path, help="write every call as CSV")


def run(options: argparse.Namespace) -> None:
    [problem] = catalogue.make_problems(options)
    extra = {"reset": options.reset} if options.reset else {}
    algorithm = catalogue.make_algorithm(options.algorithm, [problem], **extra)
    save_plot = common.plotter(options, "fitness")
    shared = {key: getattr(options, key) for key in ("budget", "target", "seed")}
    shared["trace"] = options.plot_kind == "archive"
    direct = {key: getattr(options, key) for key in ("time_limit", "patience", "checkpoint")}
    common.refuse_with_simulate(options, *direct, "calls")
    common.check_writable(options.calls)
    direct["record"] = True if options.calls else None
    try:
        if not options.simulate:
            result = solve(problem, algorithm, progress=options.progress, **shared, **direct)
        else:
            result = simulate(check_simulable(problem), algorithm, **shared)
    except (KeyboardInterrupt, OSError) as error:
        partial = getattr(error, "flexea_result", None)
        if partial is not None and partial.evaluations:
            _report(problem, partial, options.json)
            common.salvage(options.plot, lambda path: save_plot(partial, path))
            common.salvage(options.calls, lambda path: partial.calls.to_csv(path))
        raise
    try:
        _report(problem, result, options.json)
    finally:
        # A closed pipe must not cost the files.
        if options.calls and result.calls is not None:
            result.calls.to_csv(options.calls)
        save_plot(result, options.plot)


def _report(problem: BuiltinProblem, result: Result, as_json: bool) -> None:
    names = ["problem", "algorithm", "fitness", "evaluations", "found_at", "stop_reason", "seed"]
    fields: dict[str, Any] = {name: getattr(result, name) for name in names}
    answer = problem.decode(result.x)._asdict() if hasattr(problem, "decode") else {}
    if as_json:
        more = {
            name: getattr(result, name) for name in ("simulated", "seconds", "archive", "history")
        }
        common.print_json(fields | more | {"x": result.x.tolist(), "answer": answer or None})
        return
    if result.simulated:
        fields["evaluations"] = f"{result.evaluations} (simulated)"
    fields["seconds"] = f"{result.seconds:.3f}"
    fields |= answer or {
        "x": (result.x[: _LONGEST_LINE + 1].astype("u1") + ord("0")).tobytes().decode()
    }
    width = max(map(len, fields))
    for name, value in fields.items():
        text = str(value)
        if len(text) > _LONGEST_LINE and not isinstance(value, int):
            text = f"{text[:60]}... (--json prints all)"
        print(f"{name.replace('_', ' '):{width}}  {text}")
    if result._advice:
        print(result._advice.replace("IteratedFlexEA()", "IteratedFlexEA (--algorithm iterated)"))
