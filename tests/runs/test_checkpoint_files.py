"""No other process, save or disk loses what a checkpoint has."""

import errno
import os
import signal
import sys
import time
import warnings
from pathlib import Path

import pytest

import flexea
from flexea import Optimizer
from flexea._base import files
from support import count_ones, each_algorithm, needs_unix, python

pytestmark = pytest.mark.filterwarnings("error")

S = flexea.Space({"a": range(40)})
PROBLEM = flexea.Problem(count_ones, 40)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def stored_calls(path):
    return Optimizer.load(path).result.evaluations


def names(folder):
    return sorted(file.name for file in folder.iterdir())


HOLDER = """
import os, sys, time, flexea
def count_ones(x):
    child = os.fork() if sys.argv[2] == "fork" else -1
    if child:
        print(child, flush=True)
    time.sleep(60)
flexea.maximize(count_ones, 40, budget=60, checkpoint=sys.argv[1])
"""


@pytest.mark.parametrize("way", ["alone", pytest.param("fork", marks=needs_unix)])
def test_a_second_process_is_refused_until_the_first_is_dead(way, path):
    with python(HOLDER, path, way) as process:
        child = int(process.stdout.readline())
        try:
            with pytest.raises(RuntimeError, match=r"another process .*run\.ckpt"):
                flexea.solve(PROBLEM, budget=20, checkpoint=path)
            with pytest.raises(RuntimeError, match=r"another process .*run\.ckpt"):
                Optimizer(PROBLEM).save(path)
            assert stored_calls(path) == 0
            process.kill()
            process.wait()
            assert flexea.solve(PROBLEM, budget=20, checkpoint=path).evaluations == 20
        finally:
            process.kill()
            if child > 0:
                os.kill(child, signal.SIGKILL)
    assert names(path.parent) == ["run.ckpt"]


def test_workers_that_stay_hold_no_lock_and_a_callback_may_save(path):
    optimizer = Optimizer(PROBLEM, seed=1)
    for budget in 10, 20:
        optimizer.run(
            budget=budget, workers=2, checkpoint=path, on_improvement=lambda _: optimizer.save(path)
        )
    assert (stored_calls(path), names(path.parent)) == (20, ["run.ckpt"])


def test_a_save_over_another_study_keeps_that(path):
    flexea.maximize(lambda params: params["a"], S, budget=32, checkpoint=path)
    with pytest.warns(UserWarning, match=r"kept as .*run\.ckpt\.1\.bak"):
        Optimizer(S).save(path)
    assert (stored_calls(path), stored_calls(f"{path}.1.bak")) == (0, 32)


@each_algorithm
@pytest.mark.parametrize("record", [False, True])
def test_only_a_save_that_would_drop_calls_leaves_a_backup(algorithm, record, path):
    def run(budget, seed=1):
        optimizer = Optimizer(PROBLEM, algorithm, seed=seed, record=record)
        optimizer.run(budget=budget)
        return optimizer

    for budget in 10, 10, 20:
        run(budget).save(path)
    assert names(path.parent) == ["run.ckpt"]
    for number, (optimizer, old) in enumerate([(run(15), 20), (run(30, seed=2), 15)], 1):
        with pytest.warns(UserWarning, match="held calls that this run lacks"):
            optimizer.save(path)
        assert stored_calls(f"{path}.{number}.bak") == old


@each_algorithm
@pytest.mark.parametrize("options", [{}, {"batch": 3}], ids=str)
def test_a_slow_call_is_saved_before_the_next_ends(algorithm, options, path, monkeypatch):
    sync, saved = os.fsync, []
    monkeypatch.setattr(os, "fsync", lambda file: time.sleep(0.03) or sync(file))

    def slow_at_last(x):
        saved.append(stored_calls(path) if len(saved) > 40 else None)
        if len(saved) > 40:
            time.sleep(0.1)
        return count_ones(x)

    flexea.maximize(slow_at_last, 99, algorithm=algorithm, budget=43, checkpoint=path, **options)
    assert saved[41:] == [41, 42]


@pytest.mark.parametrize("before, now", [(20000000.0, 20001000.0), (8000.25, 8000.75)])
def test_a_small_change_of_a_double_is_a_change(before, now, path):
    flexea.maximize(lambda x: before, 8, budget=3, checkpoint=path)
    with pytest.raises(ValueError, match="has changed"):
        flexea.maximize(lambda x: now, 8, budget=6, checkpoint=path)


def test_a_full_disk_names_the_file_and_keeps_the_old_one(path, monkeypatch):
    def full(file):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    flexea.solve(PROBLEM, budget=5, record=True, checkpoint=path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*run\.ckpt'"):
        flexea.solve(PROBLEM, budget=9, checkpoint=path)
    assert (stored_calls(path), names(path.parent)) == (5, ["run.ckpt"])


def test_only_its_own_stale_partial_files_are_removed(path):
    for name in ".run.ckpt.0123abcd.partial", ".other.0123abcd.partial":
        path.with_name(name).touch()
    flexea.solve(PROBLEM, budget=5, checkpoint=path)
    assert names(path.parent) == [".other.0123abcd.partial", "run.ckpt"]


@pytest.mark.parametrize("is_freed", [True, False])
def test_a_reader_that_holds_the_file_does_not_end_the_run(is_freed, path, monkeypatch):
    replace, calls = Path.replace, []

    def as_on_windows(partial, target):
        if target == path and not (is_freed and len(calls) > 10):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(partial, target)

    problem = flexea.Problem(lambda x: calls.append(x) or count_ones(x), 40)
    flexea.solve(problem, budget=5, checkpoint=path)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(files, "_PAUSES", ())
    with pytest.warns(UserWarning, match="holds .*run.ckpt open") as caught:
        flexea.solve(problem, budget=20, checkpoint=path)
    assert len(caught) == 1
    if is_freed:
        assert (stored_calls(path), names(path.parent)) == (20, ["run.ckpt"])
    else:
        assert (stored_calls(path), stored_calls(f"{path}.1.new")) == (5, 20)


def test_a_file_that_is_really_held_open_is_saved_once_it_is_free(path):
    """Only Windows cannot replace a file that is open."""
    calls = []

    def close_late(x):
        calls.append(x)
        if len(calls) > 10:
            reader.close()
        return count_ones(x)

    flexea.maximize(close_late, 40, budget=5, checkpoint=path)
    with path.open("rb") as reader, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        flexea.maximize(close_late, 40, budget=20, checkpoint=path)
    expected = [True] if sys.platform == "win32" else []
    assert ["run.ckpt open" in str(each.message) for each in caught] == expected
    assert (stored_calls(path), names(path.parent)) == (20, ["run.ckpt"])
