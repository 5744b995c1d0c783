"""Saving a run, and refusing what is not that run."""

import copy
import hashlib
import json
import math
import os
import pickle
import random
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import flexea
from flexea import Optimizer, problems
from support import SAMPLES, count_ones, course, python, wait_until

JUMP = problems.Jump(14, 6)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def test_loading_without_the_problem(path):
    flexea.solve(JUMP, budget=50, seed=1, checkpoint=path)
    assert Optimizer.load(path).run(budget=99) == flexea.solve(JUMP, budget=99, seed=1)
    path.unlink()
    result = flexea.minimize(count_ones, 20, budget=50, seed=1, checkpoint=path)
    optimizer = Optimizer.load(path)
    assert optimizer.result == result
    with pytest.raises(RuntimeError, match=r"Optimizer.load\(path, problem\)"):
        optimizer.run(budget=60)
    optimizer.tell(count_ones(optimizer.ask()))
    assert course(optimizer.result) == course(flexea.minimize(count_ones, 20, budget=51, seed=1))


@pytest.mark.parametrize(
    "value",
    [-math.inf, 0.1, 10**5000, Fraction(1, 3), Decimal("1.10"), (1, 2.5, 2**70)],
    ids=lambda v: type(v).__name__,
)
def test_every_kind_of_value_is_kept(value, path):
    flexea.maximize(lambda x: value, 3, budget=2, checkpoint=path)
    fitness = Optimizer.load(path).result.fitness
    assert fitness == value and type(fitness) is type(value)


def test_the_same_call_resumes_and_repeats_no_evaluation(path):
    calls = []

    def function(x):
        calls.append(1)
        if len(calls) == 30:
            raise OSError("the instrument is offline")
        return count_ones(x)

    with pytest.raises(OSError, match="offline"):
        flexea.maximize(function, 40, budget=100, checkpoint=path)
    result = flexea.maximize(function, 40, budget=100, checkpoint=path)
    assert len(calls) == 102  # With the one that failed, and the one that verifies.
    assert course(result) == course(flexea.maximize(count_ones, 40, budget=100, seed=result.seed))


@pytest.mark.parametrize(
    ("message", "problem", "options"),
    [
        (r"different problem: Jump\(n=14, k=6\)", problems.Jump(14, 5), {}),
        ("different problem", flexea.Problem(JUMP, 14), {}),
        ("different algorithm", JUMP, {"algorithm": flexea.RLS()}),
        ("different seed", JUMP, {"seed": 2}),
        ("different x0", JUMP, {"x0": [0] * 14}),
        ("without trace=True", JUMP, {"trace": True}),
    ],
)
def test_a_different_run_is_refused_and_left_alone(message, problem, options, path):
    flexea.solve(JUMP, budget=50, seed=1, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        flexea.solve(problem, budget=99, checkpoint=path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("checkpoint", [False, True])
@pytest.mark.parametrize("problem", [JUMP, flexea.Problem(JUMP, 14)], ids=repr)
def test_a_run_without_an_evaluation_keeps_the_asked_string(problem, checkpoint, path):
    options = {"budget": 5, "checkpoint": path if checkpoint else None}
    optimizer = Optimizer(problem, seed=1)
    optimizer.run(**options)
    asked = optimizer.ask()
    optimizer.run(**options)
    assert np.array_equal(optimizer.ask(), asked)
    optimizer.run(**options)
    optimizer.tell(JUMP(asked))
    assert optimizer.run(budget=99) == flexea.solve(problem, budget=99, seed=1)


def elitist(document):
    return document["state"]["search"]["elitist"]


def resealed(content, change):
    """Altered with a fitting checksum, as only a deliberate edit would be."""
    document = json.loads(content.partition(b"\n")[2])
    change(document)
    body = json.dumps(document).encode()
    return f"flexea-checkpoint 2 {hashlib.sha256(body).hexdigest()}\n".encode() + body


@pytest.mark.parametrize("told", [True, False])
@pytest.mark.parametrize("problem", [problems.OneMax(30), flexea.Problem(count_ones, 30)], ids=repr)
def test_an_asked_string_outlasts_a_change_in_how_flips_are_drawn(problem, told, path):
    optimizer = Optimizer(problem, flexea.RLS([5]), seed=1, x0=[0] * 30)
    optimizer.run(budget=1)
    asked = optimizer.ask().tolist()
    optimizer.save(path)
    path.write_bytes(resealed(path.read_bytes(), lambda d: elitist(d)["cursor"].update(pending=7)))
    optimizer = copy.deepcopy(Optimizer.load(path, problem))
    assert optimizer.ask().tolist() == asked
    optimizer.tell(5) if told else optimizer.run(budget=2)
    assert (optimizer.result.x.tolist(), optimizer.result.fitness) == (asked, 5)
    assert optimizer.ask().any()


def with_flips(flips):
    return lambda content: resealed(content, lambda d: elitist(d).update(flips=flips))


@pytest.mark.parametrize(
    ("message", "damage"),
    [
        ("truncated", lambda content: content[:-1]),
        ("truncated", lambda content: b""),
        ("altered", lambda content: content.replace(b'"seed":1', b'"seed":2')),
        ("newer", lambda content: content.replace(b"checkpoint 4", b"checkpoint 5")),
        ("not a flexea checkpoint", lambda content: pickle.dumps(1)),
        (
            "impossible archive",
            lambda c: resealed(c, lambda d: elitist(d)["policy"].update(archive=[15])),
        ),
        *(("impossible flips", with_flips(flips)) for flips in ([], [14], [3, 3])),
        (
            "damaged",
            lambda c: resealed(c, lambda d: d["state"].update(current={"@value": []})),
        ),
        ("does not fit", lambda c: resealed(c, lambda d: d["problem"].update(n=10**7))),
        ("damaged", lambda c: resealed(c, lambda d: d["algorithm"].update({"class": "eval"}))),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(message, damage, path):
    flexea.solve(JUMP, budget=50, seed=1, checkpoint=path)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(ValueError, match=f"run.ckpt.*{message}"):
        flexea.solve(JUMP, budget=99, checkpoint=path)
    assert path.read_bytes() == damaged


def test_a_bad_path_fails_before_any_work(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        flexea.maximize(pytest.fail, 3, budget=9, checkpoint=tmp_path / "missing" / "run.ckpt")


def test_a_failed_write_keeps_the_old_file(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    saved = flexea.solve(JUMP, budget=50, seed=1, checkpoint=path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        flexea.solve(JUMP, budget=99, checkpoint=path)
    assert Optimizer.load(path).result == saved
    assert list(path.parent.iterdir()) == [path]


def test_killing_a_real_process_at_random_moments(path):
    code = """
        import sys, flexea._runs.driver, flexea._runs.saving
        flexea._runs.saving._SECONDS, flexea._runs.saving._SHARE = 0, 1e9
        flexea._runs.driver._SLICE_SECONDS = 1e-4
        flexea.solve(flexea.problems.Jump(300, 8), seed=1, checkpoint=sys.argv[1])
    """
    dice, reached = random.Random(1), 0

    def has_got_further():
        return path.exists() and Optimizer.load(path).result.evaluations > reached

    for _ in range(6):
        with python(code, path) as process:
            try:
                wait_until(has_got_further)
                time.sleep(dice.uniform(0, 0.05))
            finally:
                process.kill()
        reached = Optimizer.load(path).result.evaluations
    resumed = Optimizer.load(path).run(budget=reached + 1000)
    assert resumed == flexea.solve(problems.Jump(300, 8), seed=1, budget=reached + 1000)


@pytest.mark.parametrize("name", ["flex", "rls", "sd-rls", "sd-fea"])
def test_version_1_of_a_built_in_opens(name):
    optimizer = Optimizer.load(SAMPLES / "checkpoints-1" / f"{name}.ckpt")
    stored = optimizer.result
    assert (stored.problem, stored.evaluations, stored.seed, stored.fitness) == (
        "Jump(n=40, k=6)",
        5000,
        1,
        40,
    )
    assert (stored.x.sum(), stored.history[-1].fitness) == (34, 40)
    assert optimizer.run(budget=6000).history == stored.history


def test_version_1_between_ask_and_tell_opens():
    optimizer = Optimizer.load(SAMPLES / "checkpoints-1" / "asked.ckpt")
    assert [row.fitness for row in optimizer.result.history] == [
        (math.inf, 2**70),
        (0.5, Fraction(1, 3)),
    ]
    assert optimizer.result.archive_trace[0] == (1, (1,))
    optimizer.tell((0, 0))
    assert optimizer.result.x.tolist() == [1, 0, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize("name", ["flex", "sd-rls", "hunches", *(f"iterated-{i}" for i in "1234")])
def test_version_2_of_a_built_in_opens(name):
    optimizer = Optimizer.load(SAMPLES / "checkpoints-2" / f"{name}.ckpt")
    stored = optimizer.result
    assert (stored.problem, stored.seed) == ("Jump(n=40, k=9)", 1)
    assert stored.fitness == stored.history[-1].fitness == problems.Jump(40, 9)(stored.x)
    assert optimizer.run(budget=stored.evaluations + 500).history[: len(stored.history)] == (
        stored.history
    )


def test_version_2_with_a_cache_and_half_a_batch_opens():
    optimizer = Optimizer.load(SAMPLES / "checkpoints-2" / "batch.ckpt")
    assert (optimizer.result.evaluations, optimizer.result.fitness) == (
        22,
        (2**70, Fraction(21, 3)),
    )
    rows = optimizer.ask(9)
    optimizer.tell([-math.inf, (2**71, 0.5)])
    assert np.array_equal(optimizer.result.x, rows[1]) and rows.sum(axis=1).max() <= 4
    # All strings with 1 to 4 ones of 8, so none of the stored ones is asked for again.
    while count := len(optimizer.ask(9)):
        optimizer.tell([-math.inf] * count)
    assert optimizer.result.evaluations == 162
