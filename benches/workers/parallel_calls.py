"""What passing a call to a worker costs, and how busy workers stay when calls are unequal."""

import statistics
import tempfile
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import flexea
from benches.cheap import arena
from benches.common.arrays import Array
from benches.common.iterated import maximize
from benches.common.tables import details, table
from benches.common.timing import seconds, side_by_side

from .slow_functions import sequential

WORKERS, BITS = 8, 1000
MEDIAN_SECONDS, SIGMA = 0.05, 1.0


def _calls(function: Callable[[Array], float], **options: Any) -> Callable[[int], object]:
    return lambda count: maximize(function, BITS, budget=count, **options)


def overhead() -> str:
    def instant(x: Array) -> float:
        return zlib.crc32(x.data)

    def sleeping(x: Array) -> float:
        time.sleep(0.004)
        return instant(x)

    with flexea.Workers(WORKERS) as processes, ThreadPoolExecutor(WORKERS) as threads:
        places: list[dict[str, Any]] = [{}, {"workers": processes}, {"executor": threads}]
        here, *elsewhere = side_by_side(*(_calls(instant, **each) for each in places), duration=1)
        alone, *together = side_by_side(*(_calls(sleeping, **each) for each in places), duration=1)
    on_processes, on_threads = ((each - here) / 1e6 for each in elsewhere)
    rows = [
        ["processes", on_processes, alone / together[0]],
        ["threads", on_threads, alone / together[1]],
    ]
    return table(
        [f"{WORKERS} workers", "added ms per call", "times sooner with calls of 4 ms"], rows
    )


def _timed_run(
    function: Callable[[Array], float], n: int, target: float, **options: Any
) -> tuple[float, float]:
    """The seconds to the target, and those spent in calls. Each string has its own length."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "seconds")

        def slow(x: Array) -> float:
            start, dice = time.perf_counter(), np.random.default_rng(zlib.crc32(x.data))
            value, length = function(x), MEDIAN_SECONDS * dice.lognormal(0, SIGMA)
            time.sleep(max(0, start + length - time.perf_counter()))
            with log.open("a") as file:
                print(time.perf_counter() - start, file=file)
            return value

        taken = seconds(partial(maximize, slow, n, target=target, **options))
        return taken, sum(map(float, log.read_text().split()))


def asynchronous() -> str:
    instances = arena.GROUPS["held out"]
    targets = [sequential(instance, 10)[0] for instance in instances]

    def on_workers(instance: arena.Instance, target: float, is_free: bool) -> tuple[float, float]:
        with flexea.Workers(WORKERS, asynchronous=is_free) as workers:
            # Starts them all, and has them import the function's module.
            maximize(instance.uncompiled, instance.n, workers=workers, budget=10 * WORKERS)
            taken, busy = _timed_run(instance.uncompiled, instance.n, target, workers=workers)
        return taken, 100 * busy / (WORKERS * taken)

    cases = list(zip(instances, targets, strict=True))
    with ThreadPoolExecutor(len(cases)) as threads:
        # The sequential runs only sleep, so they can all run meanwhile.
        alone = [threads.submit(_timed_run, i.function, i.n, t, dtype=np.int8) for i, t in cases]
        together = [(*on_workers(*case, False), *on_workers(*case, True)) for case in cases]
    figures = [
        (busy, one.result()[0] / taken, free_busy, one.result()[0] / free_taken)
        for one, (taken, busy, free_taken, free_busy) in zip(alone, together, strict=True)
    ]
    headings = ["", "in batches: % busy", "times sooner", "asynchronous: % busy", "times sooner"]
    details(headings, [[each.name, *row] for each, row in zip(instances, figures, strict=True)])
    medians = map(statistics.median, zip(*figures, strict=True))
    return table(headings, [["the median problem", *medians]])
