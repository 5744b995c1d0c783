"""A Dask cluster may be empty, grow, lose workers or be closed."""

import os
import time

import pytest
from distributed import Client

import flexea
from flexea import Workers
from flexea._experiment.backends import Slices
from support import each, in_process_cluster, local_cluster, opened, wait_until


@pytest.fixture
def empty():
    with (
        in_process_cluster(n_workers=0, threads_per_worker=1) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_an_empty_cluster_blocks_nothing_and_late_workers_are_used(empty):
    with opened(Workers(asynchronous=True), empty) as pool:
        pool.submit("early", abs, (-3,))
        assert pool.asynchronous and not pool.has_workers and pool.collect(0.05) == []
        empty.cluster.scale(2)
        wait_until(lambda: pool.size == 2)
        assert pool.has_workers and pool.collect(30)[0][:2] == ("early", 3)
        ended = each(pool, lambda k, x: k * x, (2,), range(6))
    assert [end.value for end in ended] == [0, 2, 4, 6, 8, 10]


def test_a_cluster_that_stays_empty_gets_one_warning(empty, monkeypatch):
    monkeypatch.setattr("flexea._workers.dask._EMPTY_SECONDS", 0.2)
    with pytest.warns(Warning) as caught:
        flexea.maximize(len, 9, time_limit=1, executor=empty)
    assert sum("no worker for 0.2 s" in str(each.message) for each in caught) == 1


def test_a_closed_client_is_a_clear_error(empty):
    with opened(2, empty) as pool:
        pool.submit(0, time.sleep, (), 0)
        empty.close()
        pool.submit(1, time.sleep, (), 0)
        ended = pool.collect(30) + pool.collect(0)
    assert len(ended) == 2 and all(e.is_fatal and "is closed" in str(e.error) for e in ended)


def test_a_client_that_is_closed_during_a_run_loses_no_value(empty, tmp_path):
    empty.cluster.scale(1)
    options = {"executor": empty, "checkpoint": tmp_path / "run", "x0": [0] * 30, "seed": 1}
    with pytest.raises(RuntimeError, match="is closed") as caught:
        flexea.maximize(sum, 30, on_improvement=lambda _: empty.close(), **options)
    assert flexea.Optimizer.load(tmp_path / "run").result == caught.value.flexea_result
    assert caught.value.flexea_result.fitness > 0


def test_a_timeout_is_refused_since_it_could_not_be_kept(empty):
    with pytest.raises(ValueError, match="cannot stop a call on an executor"):
        flexea.maximize(len, 9, budget=9, workers=Workers(timeout=1), executor=empty)


def test_dask_begins_a_crashing_task_only_as_often_as_we_allow(tmp_path):
    def crash(_):
        (tmp_path / str(os.getpid())).touch()
        os._exit(1)

    with (
        local_cluster(n_workers=2, threads_per_worker=1) as cluster,
        Client(cluster, set_as_default=False) as client,
        opened(None, client) as pool,
    ):
        Slices(pool)  # An experiment counts the crashes itself, and so allows one.
        (ended,) = each(pool, crash, (), [0])
    assert ended.crashed and "Dask worker died" in str(ended.error)
    assert len(list(tmp_path.iterdir())) == 1
