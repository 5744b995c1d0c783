"""`experiment`: checking the request and choosing where each cell runs."""

import contextlib
import dataclasses
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _core
from .._algorithms import Algorithm, algorithm_or_default
from .._algorithms.own import own_algorithms
from .._base import checks
from .._base.errors import add_note
from .._base.names import public
from .._base.progress import Progress
from .._runs.limits import Limits
from .._runs.options import LimitOptions, completed, shows
from .._runs.result import attach
from .._runs.simulate import check_simulable
from .._workers import Workers, open_workers
from ..problems._base import BaseProblem
from ..problems._ioh import as_problem, is_ioh
from .backends import Needs, open_backend
from .plan import Cell, experiment_seed, first_seed
from .records import MANIFEST, Entry, Manifest
from .results import Results
from .scheduler import Scheduler
from .store import Store

MAX_RUNS = 100_000_000

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public("flexea")
@shows(LimitOptions)
def experiment(
    problems: BaseProblem | Iterable[BaseProblem],
    algorithms: Algorithm | Iterable[Algorithm] | None = None,
    *,
    runs: int = 1,
    seed: checks.Seed = None,
    workers: int | Workers | None = None,
    executor: Any = None,
    output: str | os.PathLike[str] | None = None,
    simulate: bool = False,
    progress: bool | None = None,
    verify: bool = True,
    **options: "Unpack[LimitOptions]",
) -> Results:
    """Runs every algorithm on every problem, `runs` times. The limits hold for each run.

    The results do not depend on `workers` or `executor`. If runs fail, all others are made
    first. Then, as after Ctrl-C, the exception carries the `Results` as `error.flexea_result`.

    Args:
        problems: Each a built-in problem or a `Problem`, no two with the same name and n.
        algorithms: By default as in `solve`.
        runs: The number of runs of each algorithm on each problem.
        seed: With a run's problem, algorithm and number, it decides that run's seed.
        workers: By default, all cores. With 1, a Python function runs in this process.
        executor: A Dask `Client` or a `concurrent.futures.Executor` to run on instead.
        output: A folder that keeps each finished run. The same call resumes from it.
        simulate: Make the runs with `flexea.simulate`.
        progress: Whether to show a bar. By default long work does, in a terminal or notebook.
        verify: On resuming, evaluate a stored setting to see that each function is the same.
    """
    options = completed(LimitOptions, options, "experiment")
    simulate, verify = checks.flag("simulate", simulate), checks.flag("verify", verify)
    problems = [_check_problem(problem, simulate) for problem in _listed("problems", problems)]
    limits = [_check_limits(problem, options) for problem in problems]
    seconds = None if limits[0].seconds == math.inf else limits[0].seconds
    target = None if options["target"] is None else _core.normalise(options["target"], "target")
    if simulate and (seconds or limits[0].patience):
        raise ValueError("a simulation takes neither time_limit nor patience; give a budget")
    if algorithms is None and output is not None:
        algorithms = _stored_algorithm(Path(output))
    algorithms = [
        algorithm_or_default(each, *problems) for each in _listed("algorithms", algorithms)
    ]
    if simulate:
        check_simulable(problems[0], *algorithms)
    runs = checks.integer("runs", runs, 1, MAX_RUNS // (len(problems) * len(algorithms)))
    open_workers(workers, executor, in_threads=False)  # Refuses a wrong one before any work.
    identities, names = [problem._identity for problem in problems], list(map(repr, algorithms))
    _refuse_repeats(
        "problems", [f"{p.name} with n = {p.n}" for p in identities], "its own size or name="
    )
    _refuse_repeats("algorithms", names, "different settings")
    for problem in problems:
        for algorithm in algorithms:
            algorithm._prepare(problem.n, problem.noisy)  # Refuses a misfit before any work.
    bar = Progress(progress, runs * len(problems) * len(algorithms), " runs")
    entries = [Entry(p._identity, p.optimum, bool(p.vectorized)) for p in problems]
    manifest = Manifest(
        experiment_seed(seed),
        runs,
        limits[0].budget,
        target,
        seconds,
        limits[0].patience,
        simulate,
        entries,
        names,
    )

    with contextlib.ExitStack() as stack:
        stack.callback(bar.close)
        store = (
            None
            if output is None
            else Store(
                Path(output).absolute(), manifest, problems, any_seed=seed is None, verify=verify
            )
        )
        if store:
            stack.callback(store.close)
            manifest = dataclasses.replace(manifest, seed=store.manifest.seed)
        cells = [
            Cell(
                problem,
                algorithm,
                first_seed(manifest.seed, problem, algorithm),
                its_limits,
                target,
                simulate,
            )
            for problem, its_limits in zip(problems, limits, strict=True)
            for algorithm in algorithms
        ]
        scheduler = Scheduler(store, bar, _plan(cells, runs, store))
        try:
            _run(cells, scheduler, workers, executor)
        except BaseException as error:
            attach(error, Results([cell.finished for cell in cells], manifest.seed, runs))
            raise
    return Results([cell.finished for cell in cells], manifest.seed, runs)


def _stored_algorithm(folder: Path) -> Algorithm | None:
    """An experiment that began with another default goes on with that."""
    names = Manifest.read(folder).algorithms if (folder / MANIFEST).is_file() else []
    return next((own for own in own_algorithms() if names == [repr(own)]), None)


def _plan(cells: list[Cell], runs: int, store: Store | None) -> int:
    """Gives each cell its stored runs and the numbers of the others. Returns how many are done."""
    stored: dict[tuple[str, int, str], dict[int, Any]] = {cell.key: {} for cell in cells}
    for number, result in store.stored if store else ():
        if number < runs:
            stored[result.problem, result.n, result.algorithm][number] = result
    for cell in cells:
        done = stored[cell.key]
        cell.finished.append(
            (list(done), [r._in_space(cell.problem._space) for r in done.values()])
        )
        cell.pending.extend([n for n in range(runs) if n not in done] if done else range(runs))
    return sum(map(len, stored.values()))


def _run(
    cells: list[Cell], scheduler: Scheduler, workers: int | Workers | None, executor: Any
) -> None:
    groups: dict[Needs, list[Cell]] = {}
    for cell in cells:
        if cell.pending:
            groups.setdefault(Needs.of(cell.problem), []).append(cell)
    for needs, group in groups.items():
        scheduler.run(group, open_backend(needs, workers, executor))
    if scheduler.first_failure:
        cell, number, error = scheduler.first_failure
        add_note(
            error,
            f"This was run {number} of {cell.algorithm} on {cell.problem!r}, with seed "
            f"{cell.first_seed + number}. {scheduler.failures} runs failed in all; "
            "error.flexea_result holds the others.",
        )
        raise error


def _listed(name: str, items: Any) -> list[Any]:
    listed = list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]
    if not listed:
        raise ValueError(f"{name} must not be empty")
    return listed


def _check_problem(given: object, simulate: bool) -> BaseProblem:
    if is_ioh(given):
        raise TypeError(
            "an ioh problem counts and logs the evaluations of one run at a time; "
            "use ioh.Experiment with flexea.IOHAlgorithm"
        )
    return check_simulable(given) if simulate else as_problem(given)


def _check_limits(problem: BaseProblem, options: LimitOptions) -> Limits:
    if problem.optimum is None and all(limit is None for limit in options.values()):
        raise ValueError(
            f"runs on {problem!r} have no way to stop; "
            "give a budget, a target, a time_limit or patience"
        )
    return Limits.check(problem, options)


def _refuse_repeats(what: str, names: list[str], remedy: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(f"{what} holds {name} twice; give each {remedy}")
        seen.add(name)
