"""FlexSampler in whole studies."""

import copy
import math
import pickle
import subprocess
import sys

import numpy as np
import optuna
import pytest
from optuna.distributions import FloatDistribution, IntDistribution
from optuna.storages import journal
from optuna.trial import TrialState, create_trial

import flexea
from flexea.optuna import FlexSampler, _reader, _search

pytestmark = pytest.mark.filterwarnings("error", "ignore::optuna.exceptions.ExperimentalWarning")

GRID = {"a": IntDistribution(0, 4), "b": IntDistribution(0, 3)}


def new_study(seed=1, **options):
    return optuna.create_study(sampler=FlexSampler(seed), **options)


def run(objective, trials, seed=1, **options):
    study = new_study(seed, **options)
    study.optimize(objective, n_trials=trials)
    return study


def settings(trials):
    return [tuple(sorted(trial.params.items())) for trial in trials]


def sphere(trial):
    return sum((trial.suggest_float(name, -5, 5) - 1) ** 2 for name in "xyz")


def grid(trial):
    return abs(trial.suggest_int("a", 0, 4) - 3) + abs(trial.suggest_int("b", 0, 3) - 1)


def levels(trial):
    return sum(abs(trial.suggest_int(name, 0, 19) - 7) for name in "abcd")


def tree(trial):
    if trial.suggest_categorical("model", ["constant", "line", "net"]) == "constant":
        return 9
    if trial.params["model"] == "line":
        return 5 + trial.suggest_int("slope", 0, 2)
    layers = range(trial.suggest_int("layers", 1, 3))
    return sum(trial.suggest_categorical(f"wide{layer}", [False, True]) for layer in layers)


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_optuna_is_imported_only_when_the_sampler_is_used():
    code = """
import sys, flexea
assert "optuna" not in sys.modules and not hasattr(flexea, "other")
sys.modules["optuna"] = None
try:
    flexea.optuna
except ImportError as error:
    print(error)
del sys.modules["optuna"]
print(flexea.optuna.FlexSampler)
"""
    refusal, name = python(code).communicate()[0].splitlines()
    assert "flexea[optuna]" in refusal and name == "<class 'flexea.optuna.FlexSampler'>"


def test_several_objectives_and_bad_seeds_are_refused():
    with pytest.raises(ValueError, match="one objective, and this study has 2.*NSGAIISampler"):
        run(lambda trial: (sphere(trial), 0), 1, directions=["minimize", "maximize"])
    with pytest.raises(ValueError, match="seed"):
        FlexSampler(-1)


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_it_finds_the_optimum_of_all_kinds_of_parameter(direction, sign):
    def objective(trial):
        return sign * (
            abs(math.log10(trial.suggest_float("rate", 1e-8, 1, log=True)) + 6)
            + abs(math.log2(trial.suggest_int("size", 1, 10**6, log=True) / 20)) / 2
            + abs(trial.suggest_float("share", -1, 1, step=0.1) - 0.3) * 4
            + abs(trial.suggest_int("depth", -30, 30, step=3) - 9) / 6
            + (trial.suggest_categorical("kind", [None, math.nan, "a", 2.5]) != "a")
            + trial.suggest_float("constant", 0, 0)
        )

    study = run(objective, 150, direction=direction)
    best = study.best_params
    assert (best["share"], best["depth"], best["kind"]) == (pytest.approx(0.3), 9, "a")
    assert 5e-7 < best["rate"] < 2e-6 and 15 <= best["size"] <= 25


def test_extreme_bounds():
    def objective(trial):
        trial.suggest_float("fine", 0, 1, step=1e-20)
        trial.suggest_int("long", 0, 2**64)
        trial.suggest_float("tiny", 1e-300, 1e300, log=True)
        return trial.suggest_float("wide", -1e308, 1e308)

    for trial in run(objective, 30).trials:
        assert all(own.low <= trial.params[n] <= own.high for n, own in trial.distributions.items())


def test_a_seed_repeats_a_study_also_with_a_used_or_copied_sampler():
    first = run(sphere, 25, study_name="same")
    for sampler in (first.sampler, copy.deepcopy(first.sampler)):
        again = optuna.create_study(sampler=sampler, study_name="same")
        again.optimize(sphere, n_trials=25)
        assert settings(again.trials) == settings(first.trials)
    assert not {*settings(run(sphere, 5, seed=2).trials)} & {*settings(first.trials)}


def test_one_sampler_serves_studies_in_turn():
    sampler, objectives = FlexSampler(1), [sphere, levels]
    studies = [optuna.create_study(sampler=sampler) for _ in objectives]
    for _ in range(25):
        for study, objective in zip(studies, objectives, strict=True):
            study.optimize(objective, n_trials=1)
    for study, objective in zip(studies, objectives, strict=True):
        assert settings(study.trials) == settings(run(objective, 25).trials)


def test_a_pickled_study_goes_on_from_its_trials():
    study = pickle.loads(pickle.dumps(run(grid, 12)))
    study.optimize(grid, n_trials=8)
    assert len({*settings(study.trials)}) == 20


@pytest.mark.parametrize(
    ("objective", "size"),
    [
        (grid, 20),
        (lambda trial: trial.suggest_int("n", 1, 12, log=True), 12),
        (lambda trial: trial.suggest_int("n", 3, 3), 1),
        (lambda trial: 0, 1),
    ],
)
def test_a_small_space_is_tried_once_and_then_repeated(objective, size):
    trials = run(objective, size + 15).trials
    assert len({*settings(trials[:size])}) == size
    assert all(trial.state == TrialState.COMPLETE for trial in trials)


def test_rounding_to_integers_repeats_no_params():
    def objective(trial):
        return sum(abs(math.log(trial.suggest_int(n, 1, 100, log=True) / 5)) for n in "ab")

    study = run(objective, 80)
    assert len({*settings(study.trials)}) == 80 and study.best_value == 0


@pytest.mark.parametrize("seed", range(5))
def test_conditions_are_inferred(seed):
    study = run(tree, 18, seed)
    assert len({*settings(study.trials)}) == 1 + 3 + 2 + 4 + 8
    assert _reader.infer(study.trials).conditions == {
        "model": {},
        "slope": {"model": {1}},
        "layers": {"model": {2}},
        "wide0": {"model": {2}},
        "wide1": {"layers": {1, 2}},
        "wide2": {"layers": {2}},
    }


def test_a_parameter_that_depends_on_a_float_is_searched():
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        return 2 if x < 0.5 else abs(x - 0.8) + abs(trial.suggest_float("y", 0, 1) - 0.3)

    assert run(objective, 80).best_value < 0.01


def test_bounds_that_depend_on_another_parameter():
    def objective(trial):
        x = trial.suggest_float("x", 0, 10)
        return abs(x - 6) + abs(trial.suggest_float("y", 0, x) - 2)

    study = run(objective, 80)
    assert study.best_value < 0.1
    assert all(trial.params["y"] <= trial.params["x"] for trial in study.trials)


@pytest.mark.parametrize(("low", "high", "best"), [(2, 3, 2.5), (-50, 50, 30), (20, 30, 22)])
def test_the_search_follows_new_bounds(low, high, best):
    study = run(lambda trial: abs(trial.suggest_float("x", -5, 5) - best), 30)
    study.optimize(lambda trial: abs(trial.suggest_float("x", low, high) - best), n_trials=40)
    assert _reader.infer(study.trials).distributions == {"x": FloatDistribution(low, high)}
    assert min(trial.value for trial in study.trials[30:]) < (high - low) / 1000


def test_parameters_may_come_and_go():
    study = run(sphere, 20)
    study.optimize(grid, n_trials=50)
    assert _reader.infer(study.trials).distributions == GRID
    assert len({*settings(study.trials[20:])}) == 20


@pytest.mark.parametrize("ending", ["error", "nan", "pruned", "infinite", "constraint"])
def test_the_search_leaves_where_trials_end_badly(ending):
    def objective(trial):
        x = trial.suggest_float("x", -15, 5)
        if x < 0 and ending == "error":
            raise KeyError
        if x < 0 and ending == "pruned":
            trial.report(-100, 0)
            raise optuna.TrialPruned
        value = abs(x - 2) + abs(trial.suggest_float("y", -5, 5))
        if ending == "constraint":
            trial.set_constraint("x", -x)
        return value if x >= 0 else {"nan": math.nan, "infinite": math.inf}.get(ending, -100)

    study = new_study()
    study.optimize(objective, n_trials=80, catch=KeyError)
    # At random, three quarters would end badly.
    assert np.mean([trial.params["x"] < 0 for trial in study.trials[40:]]) < 0.4
    assert 0 <= study.best_value < 0.2


def test_an_infinitely_good_value():
    assert run(lambda trial: grid(trial) or -math.inf, 25).best_value == -math.inf


def test_added_trials_guide_the_first_proposals():
    earlier = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    earlier.optimize(sphere, n_trials=60)
    study = new_study()
    study.add_trials(earlier.trials)
    study.optimize(sphere, n_trials=10)
    values = [trial.value for trial in study.trials]
    assert np.median(values[60:]) < np.quantile(values[:60], 0.1)


def test_enqueued_and_repeated_params():
    study = run(grid, 3)
    for value in (None, 5, 7):
        state = TrialState.FAIL if value is None else TrialState.COMPLETE
        params = {"a": 0, "b": 0}
        study.add_trial(create_trial(params=params, distributions=GRID, value=value, state=state))
        study.optimize(grid, n_trials=1)
    for params in ({"a": 4, "b": 3}, {"a": 4, "b": 3}, {"a": 2}, {"b": 9}):
        study.enqueue_trial(params)
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(grid, n_trials=4)
    known = {*settings(study.trials)}
    study.optimize(grid, n_trials=8)
    assert len({*settings(study.trials)} - known) == 8


def test_a_partly_enqueued_trial_counts_for_the_params_that_it_had(monkeypatch):
    study, told, tell = run(levels, 3), [], flexea.Optimizer.tell
    study.enqueue_trial({"a": 7, "b": 7, "c": 7})
    monkeypatch.setattr(
        flexea.Optimizer, "tell", lambda self, value, x: tell(self, value, told.extend(x) or x)
    )
    study.optimize(levels, n_trials=2)
    assert told[-1] == study.trials[3].params


def test_running_trials_get_different_params():
    study = run(grid, 1)
    trials = [study.ask(GRID) for _ in range(19)]
    assert len({*settings(study.trials)}) == 20
    for trial in reversed(trials):
        study.tell(trial, grid(trial))
    study.optimize(grid, n_trials=2)
    assert study.best_value == 0


def test_running_trials_are_a_batch_of_the_optimizer():
    """Skipping them instead would hide their gains from IteratedFlexEA."""
    study = run(levels, 20)
    for _ in range(4):
        levels(study.ask())
    (search,) = (reader.search for reader in study.sampler._readers.values() if reader.search)
    assert search._optimizer.ask(4) == [proposal.codes for proposal in search.proposals.values()]


def test_an_abandoned_trial_is_not_awaited_for_ever():
    study = run(levels, 1)
    levels(study.ask())
    study.optimize(levels, n_trials=_search._PATIENCE + 5)
    (reader,) = (reader for reader in study.sampler._readers.values() if reader.search)
    assert list(reader.search.proposals) == [study.trials[-1].number]


def test_threads():
    study = run(levels, 1)
    study.optimize(levels, n_trials=150, n_jobs=4)
    assert len({*settings(study.trials)}) == 151 and study.best_value <= 2


def test_samplers_with_one_seed_share_a_study():
    storage = optuna.storages.InMemoryStorage()
    studies = [new_study(storage=storage, study_name="s", load_if_exists=True) for _ in range(4)]
    for _ in range(30):
        trials = [study.ask() for study in studies]
        for study, trial, value in zip(studies, trials, [*map(levels, trials)], strict=True):
            study.tell(trial, value)
    assert len({*settings(studies[0].trials)}) == 120 and studies[0].best_value <= 2


def test_processes_with_one_seed_share_a_file(tmp_path):
    code = """
import sys, flexea, optuna
from optuna.storages import journal as j
storage = j.JournalStorage(j.JournalFileBackend(sys.argv[1], j.JournalFileOpenLock(sys.argv[1])))
sampler = flexea.optuna.FlexSampler(1)
study = optuna.create_study(study_name="s", storage=storage, sampler=sampler, load_if_exists=True)
study.optimize(lambda t: sum(t.suggest_float(name, -1, 1) ** 2 for name in "xyz"), n_trials=5)
"""
    path = str(tmp_path / "study.log")
    for process in [python(code, path) for _ in range(2)]:
        output = process.communicate()[0]
        assert process.returncode == 0, output
    storage = journal.JournalStorage(journal.JournalFileBackend(path))
    assert len({*settings(optuna.load_study(study_name="s", storage=storage).trials)}) == 10


def test_each_bracket_of_hyperband_keeps_its_search(monkeypatch):
    def objective(trial):
        value = sphere(trial)
        for step in range(9):
            trial.report(value, step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    sizes = inferences(monkeypatch)
    run(objective, 60, study_name="s", pruner=optuna.pruners.HyperbandPruner(1, 9))
    assert sizes == [1, 1, 1]


def inferences(monkeypatch):
    """Collects the number of trials that each inference of the space reads."""
    sizes, infer = [], _reader.infer
    monkeypatch.setattr(_reader, "infer", lambda trials: sizes.append(len(trials)) or infer(trials))
    return sizes


def test_a_steady_space_is_inferred_once(monkeypatch):
    sizes = inferences(monkeypatch)
    run(levels, 50)
    assert sizes == [1]


def test_a_space_that_never_settles_is_inferred_ever_more_rarely(monkeypatch):
    sizes = inferences(monkeypatch)
    run(lambda trial: trial.suggest_int("n", 0, trial.number + 1), 400)
    # Pauses of a tenth of the study add up to 11 readings of each trial, and not to 200.
    assert sum(sizes) < 15 * 400 and sizes[-1] > 350
