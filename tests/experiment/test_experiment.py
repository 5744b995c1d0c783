"""Where runs are made changes nothing, and no failure loses another run."""

import functools
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

import flexea
from flexea import RLS, FlexEA, Problem, experiment, problems
from flexea._experiment import backends
from support import (
    count_ones,
    course,
    in_process_cluster,
    local_cluster,
    needs_unix,
    python,
    wait_until,
)

MIXED = [problems.Jump(12, 2), Problem(lambda x: int(x.sum()), 15, optimum=15), problems.MST.tg(8)]
OPTIONS = {"runs": 12, "budget": 400, "seed": 1}
BOTH = [FlexEA(), RLS()]
EXPECTED = experiment(MIXED, BOTH, workers=1, **OPTIONS)


@pytest.fixture(scope="module")
def client():
    with (
        local_cluster(n_workers=2, threads_per_worker=1) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_each_result_replays_and_they_come_in_order():
    cells = [(problem, algorithm) for problem in MIXED for algorithm in BOTH for _ in range(12)]
    assert len({result.seed for result in EXPECTED}) == len(EXPECTED) == 72
    for result, (problem, algorithm) in zip(EXPECTED, cells, strict=True):
        assert result == flexea.solve(problem, algorithm, budget=400, seed=result.seed)
        assert (result.problem, result.algorithm) == (problem.name, repr(algorithm))


def test_adding_runs_or_algorithms_changes_no_other_run():
    assert list(experiment(MIXED[2], RLS(), runs=5, budget=400, seed=1)) == EXPECTED[60:65]
    assert list(experiment(MIXED[2], RLS(), runs=5, budget=400, seed=2)) != EXPECTED[60:65]


def test_threads_and_processes_give_the_same_results():
    assert experiment(MIXED, BOTH, workers=3, **OPTIONS) == EXPECTED
    with ThreadPoolExecutor(2) as threads:
        assert experiment(MIXED, BOTH, executor=threads, **OPTIONS) == EXPECTED
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert experiment(MIXED, BOTH, executor=processes, **OPTIONS) == EXPECTED
        simulated = {"runs": 5, "seed": 1, "simulate": True}
        assert experiment(MIXED[0], executor=processes, **simulated) == experiment(
            MIXED[0], **simulated
        )


def test_a_compiled_function_runs_on_threads():
    problem = Problem(flexea.compiled(lambda x: x.sum()), 15, optimum=15)
    assert experiment(problem, BOTH, workers=2, **OPTIONS).to_pandas().evaluations.tolist() == [
        r.evaluations for r in EXPECTED[24:48]
    ]


class Pickling(Executor):
    """Like a process pool, without the wait for processes."""

    def __init__(self):
        self.tasks = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


WEIGHTS = np.random.default_rng(1).normal(size=60)
LINEAR = {"fitness": lambda x: math.fsum(x * WEIGHTS), "n": 60}
KINDS = [
    problems.LeadingOnes(60),
    Problem(**LINEAR),
    Problem(**LINEAR, ones=(3, 9), name="few"),
    Problem(**LINEAR, delta=lambda x, at: WEIGHTS[at] @ (1 - 2 * x[at]), name="delta"),
    Problem(lambda rows: rows @ np.arange(60), 60, vectorized=True, name="rows"),
    Problem(lambda rows: rows @ np.arange(60), 60, vectorized=True, ones=5, name="five"),
]


@pytest.mark.parametrize("algorithm", [FlexEA(), flexea.IteratedFlexEA()], ids=repr)
@pytest.mark.parametrize("where", [Pickling, ThreadPoolExecutor])
def test_long_runs_go_in_slices_and_replay(where, algorithm, monkeypatch):
    monkeypatch.setattr(backends, "_SLICE_SECONDS", 1e-4)
    monkeypatch.setattr(backends, "_STATE_BYTES_PER_SECOND", math.inf)
    limits = {"budget": 900, "patience": 250}
    with where() as executor:
        results = experiment(KINDS, algorithm, seed=1, executor=executor, **limits)
    assert where is not Pickling or executor.tasks > 2 * len(KINDS)
    for result, problem in zip(results, KINDS, strict=True):
        assert result == flexea.solve(problem, algorithm, seed=result.seed, **limits)


def test_a_large_state_travels_less_often(monkeypatch):
    monkeypatch.setattr(backends, "_SLICE_SECONDS", 1e-6)
    monkeypatch.setattr(backends, "_STATE_BYTES_PER_SECOND", 1)
    experiment(KINDS[1], flexea.IteratedFlexEA(), budget=5000, executor=(executor := Pickling()))
    assert executor.tasks == 2


@pytest.mark.parametrize("where", [lambda: None, Pickling], ids=["here", "elsewhere"])
@pytest.mark.parametrize("problem", [problems.Jump(99, 9), Problem(count_ones, 99)], ids=repr)
@pytest.mark.parametrize(
    ("limit", "value"),
    [("target", 70.5), ("patience", 30), ("time_limit", 0.01), ("time_limit", 1e-9)],
)
def test_each_limit_ends_each_run(limit, value, problem, where, monkeypatch):
    monkeypatch.setattr(backends, "_SLICE_SECONDS", 0.002)
    for result in experiment(
        problem, runs=2, seed=1, workers=1, executor=where(), **{limit: value}
    ):
        assert result.stop_reason == limit and result.evaluations > 0
        if limit == "time_limit":
            again = flexea.solve(problem, seed=result.seed, budget=result.evaluations)
            assert course(again) == course(result) and result.seconds >= value
        else:
            assert result == flexea.solve(problem, seed=result.seed, **{limit: value})


@pytest.mark.parametrize("executor", [None, Pickling()], ids=["here", "elsewhere"])
def test_a_simulation_takes_a_target_but_neither_time_nor_patience(executor):
    problem, options = problems.Jump(99, 9), {"simulate": True, "executor": executor}
    for result in experiment(problem, runs=2, target=80, **options):
        assert result == flexea.simulate(problem, seed=result.seed, target=80)
        assert result.stop_reason == "target"
    for limit in ("patience", "time_limit"):
        with pytest.raises(ValueError, match="neither time_limit nor patience"):
            experiment(problem, **options, **{limit: 5})


def test_a_failure_stops_the_long_runs_on_other_threads():
    def leave(x):
        sys.exit(3)

    both = [Problem(count_ones, 9), Problem(leave, 9)]
    # Leaving the block waits for the threads.
    with ThreadPoolExecutor(2) as threads, pytest.raises(SystemExit, match="3"):
        experiment(both, budget=1e18, executor=threads)


def test_dask_survives_losing_a_worker(client, tmp_path):
    assert experiment(MIXED, BOTH, executor=client, **OPTIONS) == EXPECTED
    marker = tmp_path / "killed"

    def function(x, calls=[]):  # noqa: B006
        calls.append(1)
        if len(calls) == 3000:
            try:
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            except FileExistsError:
                pass
        return int(x.sum())

    options = {"runs": 80, "budget": 200, "seed": 1}
    survived = experiment(Problem(function, 40, name="ones"), executor=client, **options)
    assert marker.exists()
    assert survived == experiment(Problem(count_ones, 40, name="ones"), workers=1, **options)


@pytest.mark.parametrize("where", ["processes", "executor", "dask"])
def test_a_problem_is_unpacked_once_per_worker(where, client, tmp_path):
    log = tmp_path / "log"

    def unpack():
        with log.open("a") as file:
            print(os.getpid(), file=file)
        return len

    class Function:
        def __call__(self, x):
            raise NotImplementedError

        def __reduce__(self):
            return unpack, ()

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        executor = {"processes": None, "executor": pool, "dask": client}[where]
        results = experiment(
            Problem(Function(), 5), BOTH, runs=300, budget=2, workers=2, executor=executor
        )
    loads = log.read_text().split()
    assert len(results) == 600 and len(loads) == len(set(loads))


@pytest.fixture(scope="module", params=["threads", "dask"])
def four_threads(request):
    if request.param == "threads":
        with ThreadPoolExecutor(4) as threads:
            yield threads
    else:
        cluster = in_process_cluster(n_workers=1, threads_per_worker=4)
        with cluster, Client(cluster, set_as_default=False) as client:
            yield client


SCRATCH = np.zeros(12)
HEAD = SCRATCH[:6]


def through(scratch, x):
    scratch[:] = x
    time.sleep(1e-4)
    return int(scratch.sum())


def through_global(x):
    return through(SCRATCH, x)


def through_view(x):
    through(SCRATCH, x)
    return int(HEAD.sum() + SCRATCH[6:].sum())


def through_module(x):
    return through(sys.modules[__name__].SCRATCH, x)


def through_import(x):
    import test_experiment

    return through(test_experiment.SCRATCH, x)


@functools.cache
def cached_scratch():
    return np.zeros(12)


def through_cache(x):
    return through(cached_scratch(), x)


def through_closure():
    scratch = np.zeros(12)
    return lambda x: through(scratch, x)


class ThroughAttribute:
    def __init__(self):
        self.scratch = np.zeros(12)

    def __call__(self, x):
        return through(self.scratch, x)


class ThroughClass:
    scratch = np.zeros(12)
    __call__ = ThroughAttribute.__call__


class ThroughMethodsGlobal:
    def __call__(self, x):
        return through_global(x)


FEW = {"runs": 6, "budget": 25, "seed": 1}
ALONE = experiment(Problem(count_ones, 12, name="f"), workers=1, **FEW)


@pytest.mark.parametrize(
    "function",
    [
        through_global,
        through_view,
        through_module,
        through_import,
        through_cache,
        through_closure(),
        lambda x, scratch=SCRATCH: through(scratch, x),
        ThroughAttribute(),
        ThroughClass(),
        ThroughMethodsGlobal(),
    ],
)
def test_threads_never_share_a_scratch_buffer(function, four_threads):
    assert experiment(Problem(function, 12, name="f"), executor=four_threads, **FEW) == ALONE


def test_threads_never_share_a_global_model(four_threads):
    namespace = {"__name__": "__main__"}
    code = """if True:
        import numpy as np, time
        from sklearn.linear_model import Ridge
        data, model = np.random.default_rng(1).normal(size=(20, 8)), Ridge()
        def score(x):
            columns = data[:, np.append(x, [1, 0]) == 1]
            model.fit(columns, data[:, -1])
            time.sleep(1e-3)
            return round(model.score(columns, data[:, -1]), 9)
    """
    exec(code, namespace)
    problem, options = Problem(namespace["score"], 6), FEW | {"budget": 6}
    assert experiment(problem, executor=four_threads, **options) == experiment(
        problem, workers=1, **options
    )


def test_a_function_that_cannot_be_copied_takes_turns_on_threads():
    scratch, lock = np.zeros(12), threading.Lock()
    problem = Problem(lambda x: lock and through(scratch, x), 12, name="f")
    with ThreadPoolExecutor(4) as threads:
        assert experiment(problem, executor=threads, **FEW) == ALONE
    with pytest.raises(TypeError, match="cannot be sent.*workers=1"):
        experiment(problem, workers=2, **FEW)


@pytest.mark.parametrize(
    "function",
    [through_global, through_cache, through_closure(), ThroughAttribute(), ThroughClass()],
)
def test_copies_run_side_by_side(function, four_threads, tmp_path):
    def meet(x):
        (tmp_path / str(threading.get_ident())).touch()
        wait_until(lambda: len(list(tmp_path.iterdir())) > 1)
        return function(x)

    assert experiment(Problem(meet, 12, name="f"), executor=four_threads, **FEW) == ALONE


def test_an_adaptive_cluster_grows_from_nothing():
    with (
        in_process_cluster(n_workers=0) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="20ms")
        assert experiment(Problem(count_ones, 12, name="f"), executor=client, **FEW) == ALONE


def test_a_function_that_cannot_be_unpickled_is_reported_at_once(tmp_path):
    def unpack():
        (tmp_path / str(os.getpid())).touch()
        raise ModuleNotFoundError("No module named 'mine'")

    class Function(ThroughAttribute):
        def __reduce__(self):
            return unpack, ()

    with pytest.raises(ModuleNotFoundError, match="mine") as caught:
        experiment(Problem(Function(), 12), workers=2, **FEW)
    assert "could not unpickle" in caught.value.__notes__[0]
    assert len(list(tmp_path.iterdir())) <= 2 and caught.value.flexea_result.missing == 6


def test_a_dead_worker_of_a_process_pool_loses_no_other_run():
    options = FEW | {"budget": 1}
    whole = list(experiment(Problem(count_ones, 40, name="f"), workers=1, **options))
    unlucky = whole.pop(1).x.tolist()

    def function(x):
        assert os.environ["PREPARED"]
        return os._exit(1) if x.tolist() == unlucky else int(x.sum())

    prepare = exec, ("import os; os.environ['PREPARED'] = '1'",)
    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), *prepare) as pool,
        pytest.warns(RuntimeWarning, match="new processes take its place"),
        pytest.raises(RuntimeError, match="terminated") as caught,
    ):
        experiment(Problem(function, 40, name="f"), executor=pool, **options)
    assert list(caught.value.flexea_result) == whole


@pytest.mark.parametrize(("workers", "fault"), [(1, "raise"), (2, "raise"), (2, "crash")])
def test_one_failing_run_loses_no_other(workers, fault):
    options = {"runs": 20, "budget": 1, "seed": 1}
    whole = list(experiment(Problem(count_ones, 40, name="f"), workers=1, **options))
    unlucky = whole.pop(7).x.tolist()

    def function(x):
        if x.tolist() != unlucky:
            return int(x.sum())
        if fault == "crash":
            os._exit(1)
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError if fault == "raise" else RuntimeError) as caught:
        experiment(Problem(function, 40, name="f"), workers=workers, **options)
    assert list(caught.value.flexea_result) == whole
    assert "run 7 of FlexEA()" in caught.value.__notes__[-1]


@needs_unix
@pytest.mark.parametrize(
    ("quick", "endless", "workers"),
    [
        ("problems.OneMax(9)", "problems.Jump(999, 9)", 2),
        ("Problem(sum, 9, optimum=9)", "Problem(lambda x: time.sleep(600), 9)", 2),
        ("Problem(sum, 9, optimum=9)", "Problem(len, 9)", 1),
    ],
)
def test_ctrl_c_stops_the_workers_and_keeps_what_is_done(quick, endless, workers, tmp_path):
    code = f"""
        import sys, time
        from flexea import *
        try:
            both = [{quick}, {endless}]
            experiment(both, runs=5, budget=1e18, workers={workers}, output=sys.argv[1])
        except KeyboardInterrupt as error:
            print(len(error.flexea_result))
    """
    runs = tmp_path / "runs.jsonl"
    process = python(code, tmp_path, start_new_session=True)
    try:
        wait_until(lambda: runs.exists() and runs.read_text().count("\n") == 5)
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        # The pipe closes only when all workers have gone.
        assert process.communicate(timeout=30)[0] == "5\n"
    finally:
        process.kill()


def test_progress_shows_the_time_remaining(capsys):
    experiment(problems.OneMax(9), runs=50, progress=True)
    assert "/50 [00:00<" in capsys.readouterr().err
