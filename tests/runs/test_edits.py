"""Correcting, forgetting and skipping."""

import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flexea
from flexea import Measurement, Optimizer
from support import count_ones, each_algorithm, rows_of

pytestmark = pytest.mark.filterwarnings("error")

S = flexea.Space({"a": range(10)})


def peak_at_seven(params):
    return 20 - abs(params["a"] - 7)


def told(optimizer):
    calls = optimizer.result.calls
    return {S.decode(x)["a"]: value for x, value in zip(calls.x, calls.fitness, strict=True)}


@each_algorithm
def test_a_later_value_replaces_the_earlier_and_the_search_follows(algorithm):
    optimizer = Optimizer(flexea.Problem(peak_at_seven, S), algorithm, seed=1)
    optimizer.tell(110, x={"a": 0})
    with pytest.warns(UserWarning, match="110 and is now told 8.*replaces.*noisy=True"):
        optimizer.tell(8, x={"a": 0})
    result = optimizer.result
    assert (result.fitness, result.evaluations, result.history) == (8, 1, ((1, 8, 0),))
    assert optimizer.run(target=19, budget=10).fitness >= 19


@each_algorithm
def test_a_pickle_between_a_correction_and_more_calls_changes_nothing(algorithm):
    rows, asked = np.random.default_rng(0).integers(2, size=(20, 30)), []
    for is_pickled in False, True:
        optimizer = Optimizer(30, algorithm, seed=1)
        optimizer.tell(110, x=rows[0])
        with pytest.warns(UserWarning, match="replaces"):
            optimizer.tell(8, x=rows[0])
        if is_pickled:
            optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell(rows[1:].sum(axis=1), x=rows[1:])
        asked.append(optimizer.ask(4).tolist())
    assert asked[0] == asked[1]


def test_the_same_value_again_is_no_new_call_but_brings_its_extras():
    optimizer = Optimizer(S)
    optimizer.tell(3, x={"a": 0})
    optimizer.tell(Measurement(3.0, log="a.txt"), x={"a": 0})
    assert optimizer.result.calls.to_pandas()["log"].tolist() == ["a.txt"]


@each_algorithm
def test_a_correction_meets_a_checkpoint(algorithm, tmp_path):
    problem, path = flexea.Problem(peak_at_seven, S), tmp_path / "run.ckpt"
    first = Optimizer(problem, algorithm, seed=1)
    first.tell(110, x={"a": 0})
    first.run(budget=3, checkpoint=path)
    second = Optimizer(problem, algorithm, seed=1)
    second.tell(13, x={"a": 0})
    with pytest.warns(UserWarning, match="replaces.*noisy=True"):
        result = second.run(budget=3, checkpoint=path)
    assert told(second) == told(first) | {0: 13} == told(Optimizer.load(path))
    assert result.fitness == max(told(second).values())
    assert list(tmp_path.iterdir()) == [path]


@each_algorithm
def test_edits_of_a_built_in_are_in_the_users_units(algorithm):
    optimizer = Optimizer(flexea.problems.OneMax(12), algorithm, seed=1, record=True)
    before = optimizer.run(budget=8)
    with pytest.warns(UserWarning, match="replaces"):
        optimizer.tell(0, x=before.x)
    rest = [(x, value) for x, value in rows_of(before.calls) if x != tuple(before.x)]
    assert optimizer.result.fitness == max(value for _, value in rest)
    optimizer.forget(before.x)
    assert rows_of(optimizer.result.calls) == rest
    assert pickle.loads(pickle.dumps(optimizer)).run(budget=5000).fitness == 12


@pytest.mark.parametrize("cache", [None, True])
def test_without_a_record_it_says_that_one_is_needed(cache):
    optimizer = Optimizer(flexea.Problem(count_ones, 20), seed=1, cache=cache)
    before = optimizer.run(budget=30)
    for arguments in [{"x": before.x}, {"failed": True}]:
        with pytest.raises(ValueError, match="record=True"):
            optimizer.forget(**arguments)
    assert optimizer.result == before
    with pytest.warns(UserWarning, match="Both count.*record=True"):
        optimizer.tell(0, x=before.x)


def test_a_record_that_has_stopped_short_is_not_edited():
    optimizer = Optimizer(flexea.Problem(lambda x: 1, 60), flexea.AutoFlexEA(), seed=1)
    rows = np.random.default_rng(0).integers(2, size=(5000, 60))
    optimizer.tell([1] * len(rows), x=rows)
    kept = len(rows) + 131_072
    assert len(optimizer.run(budget=kept + 10).calls) == kept
    with pytest.raises(ValueError, match="record=True"):
        optimizer.forget(rows[5])
    with pytest.warns(UserWarning, match="Both count"):
        optimizer.tell(0, x=rows[5])
    assert optimizer.result.calls.fitness[5] == 1


def test_every_call_of_a_repeated_string_is_corrected():
    optimizer = Optimizer(flexea.Problem(count_ones, 4), seed=1, record=True)
    before = rows_of(optimizer.run(budget=60).calls)
    assert before.count(((1, 1, 1, 0), 3)) > 1
    with pytest.warns(UserWarning, match="replaces"):
        optimizer.tell(9, x=[1, 1, 1, 0])
    assert rows_of(optimizer.result.calls) == [
        (x, 9 if x == (1, 1, 1, 0) else v) for x, v in before
    ]


@each_algorithm
def test_forgotten_failures_are_called_again(algorithm):
    optimizer = Optimizer(flexea.Problem(peak_at_seven, S), algorithm, seed=1)
    optimizer.tell([-math.inf, -math.inf, 19], x=[{"a": 7}, {"a": 1}, {"a": 6}])
    optimizer.forget(failed=True)
    assert told(optimizer) == {6: 19}
    assert optimizer.run(target=20, budget=10).params == {"a": 7}


def test_forget_needs_to_be_told_what():
    with pytest.raises(TypeError, match="failed=True"):
        Optimizer(S).forget()


@each_algorithm
@pytest.mark.parametrize("count", [None, 3])
@pytest.mark.parametrize("cache", [None, False])
def test_even_the_first_suggestion_can_be_skipped_for_good(algorithm, count, cache, tmp_path):
    optimizer = Optimizer(6, algorithm, seed=1, cache=cache)
    first = optimizer.ask() if count is None else optimizer.ask(count)[0]
    optimizer.skip(first)
    optimizer.save(tmp_path / "run.ckpt")
    optimizer = Optimizer.load(tmp_path / "run.ckpt")
    assert optimizer.result.evaluations == 0
    for _ in range(4):
        rows = [optimizer.ask()] if count is None else optimizer.ask(count)
        assert first.tolist() not in np.asarray(rows).tolist()
        # The skipped string would be the best.
        optimizer.tell([int((x == first).sum()) for x in rows], x=rows)


@each_algorithm
@pytest.mark.parametrize("options", [{}, {"batch": 3}, {"on_error": "worst"}], ids=str)
def test_a_run_leaves_out_what_is_skipped_even_its_start(algorithm, options):
    seen = []
    problem = flexea.Problem(lambda params: seen.append(params["a"]) or peak_at_seven(params), S)
    optimizer = Optimizer(problem, algorithm, seed=1, x0={"a": 3})
    optimizer.skip([{"a": 3}, {"a": 7}])
    assert optimizer.run(budget=5, **options).evaluations == 5
    assert not {3, 7} & {*seen}


@each_algorithm
def test_with_all_else_skipped_or_known_a_run_is_exhausted(algorithm):
    optimizer = Optimizer(S, algorithm, seed=1)
    optimizer.skip([{"a": a} for a in range(10)])
    assert optimizer.ask(2) == []
    optimizer.tell(1, x={"a": 2})
    optimizer.forget({"a": 3})
    assert optimizer.ask(2) == [{"a": 3}]


def test_a_skip_meets_a_checkpoint(tmp_path):
    problem, path = flexea.Problem(peak_at_seven, S), tmp_path / "run.ckpt"
    first = Optimizer(problem, seed=1)
    first.skip({"a": 7})
    first.save(path)
    second = Optimizer(problem, seed=1)
    second.skip({"a": 6})
    result = second.run(budget=20, checkpoint=path)
    assert {*told(second)} == {*range(10)} - {6, 7}
    assert "every allowed setting is known" in repr(result)


def test_forgetting_outlasts_the_checkpoint_that_has_the_call(tmp_path):
    problem, path = flexea.Problem(peak_at_seven, S), tmp_path / "run.ckpt"
    optimizer = Optimizer(problem, seed=1)
    best = optimizer.run(budget=6, checkpoint=path).params
    stale = copy.copy(optimizer)
    optimizer.forget(best)
    optimizer.run(budget=5, checkpoint=path)
    assert told(Optimizer.load(path)) == told(optimizer)
    assert best["a"] not in told(optimizer)
    with pytest.warns(UserWarning, match=r"kept in .*run\.ckpt\.1\.bak"):
        stale.run(budget=5, checkpoint=path)
    assert told(stale) == told(optimizer)
    assert best["a"] in told(Optimizer.load(tmp_path / "run.ckpt.1.bak"))


def test_values_told_here_join_a_checkpoint_that_is_further_on(tmp_path):
    problem, path = flexea.Problem(peak_at_seven, S), tmp_path / "run.ckpt"
    optimizer = Optimizer(problem, seed=1)
    optimizer.run(budget=2, checkpoint=path)
    flexea.solve(problem, budget=6, checkpoint=path)
    stored = told(Optimizer.load(path))
    new = min({*range(10)} - {*stored})
    optimizer.tell(1, x={"a": new})
    optimizer.run(budget=7, checkpoint=path)
    assert told(optimizer) == stored | {new: 1}


def test_a_script_that_tells_noisy_values_may_be_run_again(tmp_path):
    problem = flexea.Problem(peak_at_seven, S, noisy=True)
    for budget, values in [(5, [1, 1]), (5, [1, 1]), (6, [1, 1, 1])]:
        optimizer = Optimizer(problem, seed=1)
        optimizer.tell(values, x=[{"a": 0}] * len(values))
        result = optimizer.run(budget=budget, checkpoint=tmp_path / "run.ckpt")
        assert result.evaluations == budget
        assert result.calls.fitness.tolist().count(1) == len(values)


def test_load_on_an_instance_warns(tmp_path):
    optimizer = Optimizer(S)
    optimizer.save(tmp_path / "run.ckpt")
    with pytest.warns(UserWarning, match="returns a new Optimizer"):
        assert optimizer.load(tmp_path / "run.ckpt") is not optimizer


def test_an_exhausted_run_says_whether_all_is_known_and_not_that_it_is_flat():
    whole = flexea.maximize(lambda x: 0, 5, cache=True, budget=99, seed=1)
    assert (whole.stop_reason, whole.evaluations) == ("exhausted", 32)
    assert "every allowed setting is known" in repr(whole)
    with pytest.warns(UserWarning, match="some may be left"):
        part = flexea.maximize(
            lambda x: -count_ones(x), 25, algorithm=flexea.RLS(), x0=[0] * 25, cache=True, budget=99
        )
    assert (part.stop_reason, part.evaluations) == ("exhausted", 26)
    assert "is known" not in repr(part)
    assert "flat" not in repr(whole) + repr(part)


def test_real_and_tabled_parts_are_edited_by_their_params():
    ligands = [{"name": name, "mass": mass} for mass, name in enumerate("abc")]
    space = flexea.Space(
        {"rate": flexea.Real(1e-3, 1, log=True), "ligand": flexea.Candidates(ligands)}
    )
    optimizer = Optimizer(space, direction="min", seed=1)
    first, second, third = optimizer.ask(3)
    own = {"rate": 0.3, "ligand": ligands[1]}
    optimizer.tell([0, 1, 2], x=[own, first, second])
    optimizer.skip(third)
    optimizer = pickle.loads(pickle.dumps(optimizer))
    assert optimizer.result.params == own
    with pytest.warns(UserWarning, match="replaces"):
        optimizer.tell(3, x=own)
    assert optimizer.result.params == first
    optimizer.forget(first)
    assert (optimizer.result.params, optimizer.result.evaluations) == (second, 2)
    assert third not in optimizer.ask(3)


def test_a_value_that_waits_in_its_batch_can_be_edited():
    def second_comes_first(x):
        if x.tolist() == first.tolist():
            raise RuntimeError
        return count_ones(x)

    optimizer = Optimizer(flexea.Problem(second_comes_first, 20), seed=1, record=True)
    optimizer.tell(3, x=np.zeros(20, int))
    first, second, third = optimizer.ask(3)
    with ThreadPoolExecutor(3) as executor, pytest.raises(RuntimeError):
        optimizer.run(budget=9, executor=executor, batch=3)
    assert optimizer.result.evaluations == 3
    with pytest.warns(UserWarning, match="replaces"):
        optimizer.tell(99, x=second)
    optimizer.forget(third)
    assert optimizer.result.calls.fitness.tolist() == [3, 99]
    assert optimizer.ask().tolist() == first.tolist()
