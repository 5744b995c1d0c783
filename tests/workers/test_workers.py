"""Workers make each call once, get shared objects once, and leave nothing behind."""

import contextlib
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
import threadpoolctl

from flexea._workers import cores
from support import each, opened, python

SPAWN = multiprocessing.get_context("spawn")


@pytest.mark.parametrize(("size", "in_threads"), [(1, False), (2, True), (2, False)])
def test_values_and_errors_come_back_with_their_tickets(size, in_threads):
    with opened(size, in_threads=in_threads) as workers:
        ended = each(workers, lambda f, x: f(x), (lambda x: 12 // x,), [1, 2, 0, 3, 4])
        assert workers.collect(0) == []
    assert [end.value for end in ended] == [12, 6, None, 4, 3]
    assert isinstance(ended[2].error, ZeroDivisionError) and not ended[2].crashed


def test_a_thread_pool_gets_the_object_itself_on_all_threads():
    barrier, calls = threading.Barrier(8), []
    with ThreadPoolExecutor(8) as threads, opened(None, threads) as workers:
        each(workers, lambda seen, x: seen.append((x, barrier.wait(30))), (calls,), range(8))
    assert sorted(x for x, _ in calls) == list(range(8))


def test_a_crash_ends_one_task_and_the_next_process_gets_the_shared_object():
    with opened(2) as workers:
        ended = each(workers, lambda k, x: k * x or os._exit(1), (3,), [1, 0, 2, 3, 4, 5])
    assert [end.value for end in ended] == [3, None, 6, 9, 12, 15]
    assert [end.ticket for end in ended if end.crashed] == [1]


def test_a_worker_that_has_lost_a_shared_object_is_sent_it_again():
    def forget(k, x):
        from flexea._workers import serving

        serving._kept.clear()
        return k * x

    with ProcessPoolExecutor(1, SPAWN) as pool, opened(None, pool) as workers:
        assert [end.value for end in each(workers, forget, (3,), [1, 2, 3])] == [3, 6, 9]


@pytest.mark.parametrize("kind", [None, ThreadPoolExecutor, ProcessPoolExecutor])
def test_workers_share_the_cores(kind, monkeypatch):
    def threads(_=None):
        return max(library["num_threads"] for library in threadpoolctl.threadpool_info())

    for name in cores._VARIABLES:
        monkeypatch.delenv(name, raising=False)
    size = max(2, cores.count_cores())
    options = {"mp_context": SPAWN} if kind is ProcessPoolExecutor else {}
    with threadpoolctl.threadpool_limits(2):
        with (
            kind(size, **options) if kind else contextlib.nullcontext() as executor,
            opened(size, executor) as workers,
        ):
            assert each(workers, threads, (), [0])[0].value == 1
        assert threads() == 2


def test_workers_leave_with_a_killed_parent():
    code = """
        import time
        from flexea._workers import open_workers
        workers = open_workers(2, None, in_threads=False)
        workers.submit(0, lambda: print("ready", flush=True) or time.sleep(600), ())
        time.sleep(600)
    """
    process = python(code)
    assert process.stdout.readline() == "ready\n"
    process.kill()
    # The pipe closes only when the worker has gone.
    assert process.communicate(timeout=30)[0] == ""
