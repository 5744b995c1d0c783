"""The time of a run on a `Space` of levels, where the function takes a few microseconds."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import flexea
from benches.common.instances import Skipped
from benches.common.tables import table
from benches.common.timing import side_by_side

SIZES, LEVELS = (10, 30), 20
Function = Callable[[dict[str, int]], float]


def _task(parts: int) -> tuple[Function, flexea.Space]:
    """The squared distance to a point between the levels."""
    generator = random.Random(parts)
    centre = {f"part {index}": generator.uniform(0, LEVELS - 1) for index in range(parts)}

    def distance(params: dict[str, int]) -> float:
        return sum((params[name] - middle) ** 2 for name, middle in centre.items())

    return distance, flexea.Space(dict.fromkeys(centre, range(LEVELS)))


def _runs(parts: int, budget: int, count: int, **options: Any) -> None:
    """Whole runs of up to `budget` calls, set-up included, until `count` calls are made."""
    function, space = _task(parts)
    for seed, made in enumerate(range(0, count, budget)):
        calls = min(budget, count - made)
        result = flexea.minimize(
            function, space, budget=calls, seed=seed, progress=False, **options
        )
        if result.evaluations != calls:
            raise AssertionError(f"the run ended early: {result}")


def _bare_loop(parts: int, count: int) -> None:
    function, _ = _task(parts)
    params = {f"part {index}": index % LEVELS for index in range(parts)}
    for _call in range(count):
        function(params)


def levels() -> str:
    choices: dict[str, dict[str, Any]] = {
        "`IteratedFlexEA()`": {},
        "without the cache": {"cache": False},
        "with the record, as in `AutoFlexEA()`": {"record": True},
    }
    iterated = partial(_runs, algorithm=flexea.IteratedFlexEA())
    rows = []
    for parts in SIZES:
        ours = (partial(iterated, parts, 20_000, **options) for options in choices.values())
        bare, *times = side_by_side(partial(_bare_loop, parts), *ours)
        rows.append([parts, bare, *(taken / bare for taken in times)])
    return table([f"parts of {LEVELS} levels", "a bare loop, ns", *choices], rows)


def guided() -> str:
    try:
        import rustuna
    except ImportError:
        raise Skipped("rustuna is not installed") from None
    calls = 100

    def ours(parts: int, runs: int) -> None:
        _runs(parts, calls, calls * runs, algorithm=flexea.GuidedFlexEA())

    def theirs(parts: int, runs: int) -> None:
        function, _ = _task(parts)
        names = [f"part {index}" for index in range(parts)]

        def objective(trial: Any) -> float:
            return function({name: trial.suggest_int(name, 0, LEVELS - 1) for name in names})

        for seed in range(runs):
            study = rustuna.create_study(sampler=rustuna.samplers.TPESampler(seed=seed))
            study.optimize(objective, n_trials=calls)

    rows = []
    for parts in SIZES:
        own, peer = side_by_side(partial(ours, parts), partial(theirs, parts), least=1)
        rows.append([parts, own / 1e6, peer / 1e6, own / peer])
    headings = [f"`GuidedFlexEA()`, ms for {calls} calls", "Rustuna's TPE", "ratio"]
    return table([f"parts of {LEVELS} levels", *headings], rows)
