"""`flexea compare`: an experiment."""

import argparse
import contextlib
from pathlib import Path

from .._base import checks
from .._experiment.experiment import experiment
from .._experiment.results import Results
from . import catalogue, common

SUMMARY = "Compare algorithms over many runs."
EXAMPLE = "flexea compare jump --n 20 40 80 --k 3 --algorithms flex flex-once fast --runs 1000"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    catalogue.add_problem_arguments(parser, several=True)
    run = common.add_run_arguments(parser, ["runtime", "ecdf", "fitness"])
    run.add_argument(
        "--algorithms", "--algorithm", nargs="+", action="extend", help=catalogue.ALGORITHM_HELP
    )
    run.add_argument(
        "--runs", type=int, default=100, help="per problem and algorithm (default: 100)"
    )
    run.add_argument("--workers", type=int, help="by default all cores")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's cluster")
    run.add_argument("--output", metavar="FOLDER", help="keep each run here, and resume from it")
    run.add_argument("--csv", metavar="FILE", type=Path, help="write one row per run")
    run.add_argument("--ioh", metavar="FOLDER", type=Path, help="write the IOHanalyzer format")


def run(options: argparse.Namespace) -> None:
    problems = catalogue.make_problems(options)
    algorithms = [catalogue.make_algorithm(text, problems) for text in options.algorithms or [None]]
    several_sizes = len({problem.n for problem in problems}) > 1
    kind = "runtime" if several_sizes else "ecdf"
    can_finish = problems[0].optimum is not None or options.target is not None
    save_plot = common.plotter(options, kind if can_finish else "fitness")
    common.check_writable(options.csv)
    common.refuse_with_simulate(options, "time_limit", "patience")
    if options.ioh is not None:
        _check_empty(options.ioh, [options.output, options.csv])
    names = ["runs", "budget", "target", "time_limit", "patience", "seed"]
    names += ["workers", "output", "simulate", "progress"]
    with contextlib.ExitStack() as stack:
        executor = None
        if options.scheduler is not None:
            client = checks.optional_module("distributed", "dask").Client
            executor = stack.enter_context(client(options.scheduler, timeout=10))
        try:
            settings = {name: getattr(options, name) for name in names}
            results = experiment(problems, algorithms, executor=executor, **settings)
        except BaseException as error:
            if partial := getattr(error, "flexea_result", None):
                _report(partial, options.json)
                # No figure: the runs that finished first are the short ones.
                common.salvage(options.csv, partial.to_csv)
            raise
    try:
        _report(results, options.json)
    finally:
        # A closed pipe must not cost the files.
        if options.csv is not None:
            results.to_csv(options.csv)
        if options.ioh is not None:
            results.to_ioh(options.ioh)
        save_plot(results, options.plot)


def _check_empty(folder: Path, written_first: list[str | Path | None]) -> None:
    paths = [Path(path).resolve() for path in written_first if path is not None]
    shared = any(path.is_relative_to(folder.resolve()) for path in paths)
    if shared or (folder.exists() and any(folder.iterdir())):
        raise ValueError(f"--ioh needs a new or empty folder of its own, which {folder} is not")


def _report(results: Results, as_json: bool) -> None:
    summary = results.summary()
    if as_json:
        rows = [row._asdict() for row in summary]
        common.print_json({"seed": results.seed, "missing": results.missing, "summary": rows})
    else:
        print(f"{summary}\nseed {results.seed}")
