"""Our own processes: they serve run after run, obey a timeout, and end properly."""

import contextlib
import functools
import gc
import os
import pickle
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import flexea
from flexea import Problem, Workers
from flexea._workers import channel, cores, modules, processes
from support import ROOT, count_ones, course, each, needs_unix, on_linux, opened, python, wait_until


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def pids(workers):
    with opened(workers) as pool:
        return {end.value for end in each(pool, lambda _: os.getpid(), (), range(pool.size))}


@on_linux
def test_the_same_processes_serve_runs_and_experiments_and_get_a_changed_function(tmp_path):
    weights, options = np.ones(9, int), {"budget": 20, "seed": 1}

    def function(x):
        (tmp_path / str(os.getpid())).touch()
        return int(x @ weights)

    problem = Problem(function, 9)
    with Workers(2) as workers:
        first = flexea.solve(problem, workers=workers, **options)
        weights *= -1
        second = flexea.solve(problem, workers=workers, **options)
        results = flexea.experiment(problem, runs=4, workers=workers, **options)
        used = {int(path.name) for path in tmp_path.iterdir()}
        assert len(used) == 2 and all(map(is_running, used))
    assert not any(map(is_running, used))
    assert first.fitness > 0 and course(second) == course(flexea.solve(problem, batch=2, **options))
    assert results == flexea.experiment(problem, runs=4, workers=1, **options)


@on_linux
def test_a_process_that_died_while_idle_is_replaced_and_a_dropped_handle_ends_the_next():
    workers = Workers(1)
    (first,) = pids(workers)
    os.kill(first, signal.SIGKILL)
    (second,) = pids(workers)
    assert second != first and is_running(second)
    del workers
    gc.collect()
    assert not is_running(second)


@pytest.mark.parametrize(
    "wrong", [{"count": 0}, {"count": 4097}, {"timeout": 0}, {"timeout": "1"}, {"asynchronous": 2}]
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises((TypeError, ValueError), match=next(iter(wrong))):
        Workers(**wrong)


def test_settings_survive_pickling():
    copy = pickle.loads(pickle.dumps(Workers(3, timeout=2, asynchronous=True)))
    assert (copy.count, copy.timeout, copy.asynchronous) == (3, 2, True)


@on_linux
def test_a_timeout_ends_a_stubborn_call_with_all_that_it_started(tmp_path):
    def call(hangs):
        if hangs:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            apart = [{}, {"start_new_session": True}, {"preexec_fn": os.setpgrp}]
            started = [subprocess.Popen(["sleep", "60"], **options).pid for options in apart]
            (tmp_path / "pids").write_text(" ".join(map(str, [os.getpid(), *started])))
            time.sleep(60)
        return "fine"

    with opened(Workers(1, timeout=1)) as pool:
        hung, after = each(pool, call, (), [True, False])
    assert hung.crashed and isinstance(hung.error, TimeoutError) and after.value == "fine"
    wait_until(lambda: not any(map(is_running, (tmp_path / "pids").read_text().split())), 5)


def test_a_timeout_in_an_experiment_is_for_each_call_and_not_for_loading(tmp_path):
    options = {"runs": 2, "budget": 4, "seed": 1}
    unlucky = flexea.experiment(Problem(count_ones, 40, name="f"), **options | {"budget": 1})[1]

    class Slow:
        def __setstate__(self, state):
            time.sleep(0.6)

        def __call__(self, x):
            time.sleep(60 if x.tolist() == unlucky.x.tolist() else 0.15)
            return int(x.sum())

    (function := Slow()).has_state = True
    with pytest.raises(TimeoutError, match="0.5 s") as caught:
        flexea.experiment(
            Problem(function, 40, name="f"), workers=Workers(1, timeout=0.5), **options
        )
    expected = flexea.experiment(Problem(count_ones, 40, name="f"), workers=1, **options)
    assert list(caught.value.flexea_result) == [expected[0]]


def test_a_timeout_changes_no_run_of_a_compiled_function():
    problem = Problem(flexea.compiled(lambda x: x.sum()), 12)
    run = functools.partial(flexea.experiment, problem, flexea.IteratedFlexEA(), budget=99, seed=1)
    assert run(workers=Workers(1, timeout=60)) == run(workers=1)


def test_no_logged_line_is_lost_at_the_end_of_a_run_or_of_an_abandoned_call(tmp_path):
    logs = []

    def logging(seconds):
        if not logs:
            logs.extend([(tmp_path / f"{os.getpid()}.log").open("w"), logs])
        logs[0].write("call\n")
        (tmp_path / str(seconds)).touch()
        time.sleep(seconds)

    with opened(2) as pool:
        each(pool, lambda f, x: f(x), (logging,), [0] * 49)
        pool.submit(0, lambda f: f(60), (logging,))
        wait_until((tmp_path / "60").exists)
    assert sum(path.read_text().count("call") for path in tmp_path.glob("*.log")) == 50


@on_linux
def test_a_process_that_does_not_exit_is_killed(monkeypatch):
    def linger(_):
        import threading

        threading.Thread(target=time.sleep, args=(60,)).start()
        return os.getpid()

    with opened(2) as pool:
        (ended,) = each(pool, linger, (), [0])
        monkeypatch.setattr("flexea._workers.processes.EXIT_SECONDS", 0.1)
    wait_until(lambda: not is_running(ended.value), 5)


@needs_unix
def test_a_death_in_the_middle_of_a_reply_is_a_crash_of_that_call():
    def call(dies):
        if dies:
            os.write(int(sys.orig_argv[sys.orig_argv.index("-c") + 2]), header + b"half")
            os.kill(os.getpid(), signal.SIGKILL)
        return bytes(3_000_000)

    header = channel.HEADER.pack(1000)
    with opened(Workers(1)) as pool:
        died, after = each(pool, call, (), [True, False])
    assert died.crashed and "SIGKILL" in str(died.error) and len(after.value) == 3_000_000


@on_linux
def test_a_large_array_is_shared_until_a_worker_writes_to_it():
    data = np.arange(4_000_000.0)

    def call(array, writes):
        array[0] += writes
        total, start = array.sum(), array.ctypes.data
        for mapping in re.split(r"\n(?=\w+-\w+ )", Path("/proc/self/smaps").read_text()):
            low, high = (int(end, 16) for end in mapping.split()[0].split("-"))
            if low <= start < high:
                return total, int(re.search(r"Anonymous: +(\d+)", mapping)[1])

    with opened(2) as pool:
        ended = each(pool, call, (data,), [1, 0])
    totals, own_kilobytes = zip(*(end.value for end in ended), strict=True)
    assert totals == (data.sum() + 1, data.sum()) and data[0] == 0
    assert max(own_kilobytes) < data.nbytes / 1024 / 10


@on_linux
def test_workers_get_shared_data_from_a_parent_that_has_dropped_its_rights():
    # As after os.setuid, but the interpreter stays readable: no child may look into this process.
    code = """
        import ctypes, flexea, numpy as np
        SET_DUMPABLE, DROP_CAPABILITY, SYS_PTRACE = 4, 24, 19
        ctypes.CDLL(None).prctl(SET_DUMPABLE, 0, 0, 0, 0)
        ctypes.CDLL(None).prctl(DROP_CAPABILITY, SYS_PTRACE, 0, 0, 0)
        data = np.ones(1 << 18)
        print(flexea.maximize(lambda x: int(data.sum()), 9, budget=4, workers=2).fitness)
    """
    assert python(code).communicate(timeout=60)[0] == f"{1 << 18}\n"


def test_each_of_several_large_objects_reaches_a_worker_as_itself():
    arrays = [np.full(1 << 18, value) for value in range(3)]
    with Workers(1) as workers:
        for shared in (arrays, arrays[::-1]):
            with opened(workers) as pool:
                ended = each(pool, lambda *args: [a[-1] for a in args[:3]], tuple(shared), [0, 1])
            assert [end.value for end in ended] == [[array[-1] for array in shared]] * 2


def test_calls_beyond_what_select_takes_wait_for_their_turn(monkeypatch):
    monkeypatch.setattr(processes, "_MOST_BUSY", 2)
    assert len(pids(Workers(5))) == 2


def test_no_standard_module_counts_as_the_users():
    assert not modules.own_files().keys() & sys.stdlib_module_names


@on_linux
def test_a_worker_takes_one_descriptor_and_too_few_are_a_clear_error():
    code = """
        import os, resource, flexea
        spare = len(os.listdir("/proc/self/fd"))
        resource.setrlimit(resource.RLIMIT_NOFILE, (spare + 7, spare + 10))
        print(flexea.maximize(len, 30, budget=3, workers=3).evaluations)
        try:
            flexea.maximize(len, 30, budget=16, workers=16)
        except RuntimeError as error:
            print(error)
    """
    count, error = python(code).communicate(timeout=60)[0].splitlines()
    assert count == "3" and "ulimit -n" in error


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "max 100000"}, None),
        ({"a/cpu.max": "100000 100000", "a/b/cpu.max": "max 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
    ],
)
def test_all_cores_means_those_within_a_containers_quota(files, quota, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": "0::/a/b\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    with opened(None) as pool:
        assert pool.size == (quota or 64)


def test_a_program_with_workers_exits_with_an_empty_path():
    command = [sys.executable, ROOT / "tests" / "bare_install.py"]
    # The pipe closes only when all workers have gone.
    subprocess.run(
        command, env=os.environ | {"PATH": ""}, stdout=subprocess.PIPE, timeout=60, check=True
    )
