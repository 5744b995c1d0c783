"""What several test files share."""

import contextlib
import inspect
import math
import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
import uuid
from pathlib import Path

import numpy as np
import pytest

import flexea
from flexea._workers import open_workers

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "tests" / "samples"
DATA = Path(os.environ.get("FLEXEA_DATA", ""))
needs_data = pytest.mark.skipif(
    not (DATA / "maxcut").exists(), reason="FLEXEA_DATA does not name the public instances' folder"
)
needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PUBLISHED = [
    flexea.FlexEA(),
    flexea.FlexEA(R=1.5, reset="once"),
    flexea.RLS((1, 2)),
    flexea.OnePlusOneEA(),
    flexea.FastEA(),
    flexea.SDRLS(R=2),
    flexea.SDRLS(R=2, memory=True),
    flexea.SDFEA(),
]
# These go one step at a time, so a batch or a cache does not change their path.
STEPWISE = [*PUBLISHED, flexea.IteratedFlexEA()]
ALGORITHM_CLASSES = [
    kind
    for kind in (getattr(flexea, name) for name in flexea.__all__)
    if inspect.isclass(kind) and issubclass(kind, flexea.Algorithm) and kind is not flexea.Algorithm
]
WITHOUT_SETTINGS = [kind() for kind in ALGORITHM_CLASSES if not inspect.signature(kind).parameters]
ALGORITHMS = [*STEPWISE, *(each for each in WITHOUT_SETTINGS if each not in STEPWISE)]
each_published = pytest.mark.parametrize("algorithm", PUBLISHED, ids=repr)
each_stepwise = pytest.mark.parametrize("algorithm", STEPWISE, ids=repr)
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=repr)

# From solving the whole Markov chain: values, lower bounds, count bounds, runtime by reset rule.
EXACT_RUNTIMES = [
    ([2, 3, 4, 5, 1, 7], [0.11, 0.013, 0.05, 0.02, 0.01], [2, 3, 2, 1, 1], 29.309026, 33.459806),
    (
        [3, 4, 5, 2, 1, 8],
        [0.07, 0.03, 0.004, 0.02, 0.01],
        [1.5, 2, 4, 1, 1],
        2337.373601,
        30.502021,
    ),
    ([0, 1, 1, 1, 1, 2], [0.03, 0.47, 0.02, 0.01, 0.01], [3, 2, 1, 1, 1], 31.425286, 32.27467),
    ([4, 3, 2, 1, 5], [0.06, 0.02, 0.03, 0.007], [1, 1, 2, 2], 117.597012, 10.789213),
]


def affordable(algorithm, calls):
    """Fewer calls for an algorithm with a model, where each costs about a millisecond."""
    return calls if algorithm in STEPWISE else calls // 5


def expect_failure_with_a_model(request, algorithm, reason):
    """For a known gap. The test fails once the gap is closed, so that this call is removed."""
    if algorithm not in STEPWISE:
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))


def count_ones(x):
    return int(x.sum())


def rugged(x):
    """A ring of bits with random tables, which has many local optima and some ties."""
    x = np.asarray(x, int)
    return int(_TABLES[np.arange(len(x)), 4 * x + 2 * np.roll(x, 1) + np.roll(x, 3)].sum())


_TABLES = np.random.default_rng(0).integers(10, size=(100, 8))


class Recorder:
    """A function that keeps the strings that it is given."""

    def __init__(self, function):
        self.function, self.strings = function, []

    def __call__(self, x):
        self.strings.append(tuple(x.tolist()))
        return self.function(x)


def course(result):
    """All that two equal runs share, whatever their problems are called."""
    return result.x.tolist(), result.fitness, result.evaluations, result.history, result.archive


def rows_of(calls):
    return list(zip(map(tuple, calls.x.tolist()), calls.fitness.tolist(), strict=True))


def assert_mean(samples, expected):
    samples = np.asarray(samples, float)
    error = samples.std(ddof=1) / math.sqrt(len(samples))
    assert abs(samples.mean() - expected) < 4 * error, (samples.mean(), expected, error)


# Windows sends Ctrl-C only to a whole console, so there a file tells the process to raise it.
_AWAIT_CTRL_C = """
def await_ctrl_c():
    import os, time
    while not os.path.exists({sign!r}):
        time.sleep(0.01)
    os.rmdir({sign!r})
    signal.raise_signal(signal.SIGINT)
import threading; threading.Thread(target=await_ctrl_c, daemon=True).start()
"""


def python(code, *arguments, **options):
    """Starts a real process. Ctrl-C works in it even if this one ignores it."""
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    sign = Path(tempfile.gettempdir(), f"ctrl-c-{uuid.uuid4().hex}")
    if sys.platform == "win32":
        prelude += _AWAIT_CTRL_C.format(sign=str(sign))
    command = [sys.executable, "-c", prelude + textwrap.dedent(code), *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
    process.ctrl_c_sign = sign
    return process


def interrupt_when_ready(process, delay=0.3):
    """Sends Ctrl-C after the process has printed a line. Returns its further output."""
    try:
        process.stdout.readline()
        time.sleep(delay)
        if sys.platform == "win32":
            process.ctrl_c_sign.mkdir()
        else:
            process.send_signal(signal.SIGINT)
        return process.communicate(timeout=30)[0]
    finally:
        process.kill()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def local_cluster(**options):
    from distributed import LocalCluster

    # Even without a dashboard, a scheduler would take the usual port of one.
    free_port = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        host="127.0.0.1", dashboard_address=None, scheduler_kwargs=free_port, **options
    )


def in_process_cluster(**options):
    return local_cluster(processes=False, protocol="tcp://", **options)


def opened(workers, executor=None, **options):
    return contextlib.closing(open_workers(workers, executor, **{"in_threads": False} | options))


def each(workers, function, shared, arguments):
    for ticket, argument in enumerate(arguments):
        workers.submit(ticket, function, shared, argument)
    ended, deadline = [], time.monotonic() + 60
    while len(ended) < len(arguments):
        assert time.monotonic() < deadline, "a call never ended"
        ended += workers.collect(1)
    return sorted(ended)
