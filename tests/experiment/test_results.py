"""Stored experiments, tables and plots."""

import csv
import dataclasses
import json
import math
import pickle
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import flexea
from flexea import RLS, FlexEA, Problem, Results, experiment, plot, problems
from flexea._experiment.statistics import summarise
from support import SAMPLES, count_ones, needs_unix, python, wait_until

JUMP = problems.Jump(12, 2)
HOSTILE = "=cmd|'<b>$\\x$/../y"


def stored(folder, problems=JUMP, algorithms=None, **options):
    return experiment(problems, algorithms, **{"runs": 10, "seed": 1, "output": folder} | options)


def test_the_folder_loads_and_pandas_opens_it(tmp_path):
    huge = Problem(lambda x: (2**70, -math.inf), 5)
    results = stored(tmp_path, [JUMP, problems.MST.tg(40), huge], budget=3, workers=1)
    assert Results.load(tmp_path) == results == pickle.loads(pickle.dumps(results))
    frame = pd.read_json(tmp_path / "runs.jsonl", lines=True)
    assert sorted(frame.seed) == sorted(result.seed for result in results)
    assert frame.x[0].startswith("0x")


def test_the_same_call_does_only_the_missing_runs(tmp_path):
    calls = []
    problem = Problem(lambda x: calls.append(1) or count_ones(x), 20)
    first = stored(tmp_path, problem, budget=5, workers=1, seed=None)
    runs = tmp_path / "runs.jsonl"
    runs.write_bytes(runs.read_bytes()[:-20])
    partial = Results.load(tmp_path)
    assert (len(partial), partial.missing, first.missing) == (9, 1, 0)
    assert "Incomplete" in str(pickle.loads(pickle.dumps(partial.summary())))
    assert stored(tmp_path, problem, budget=5, workers=1, seed=None) == first
    assert len(calls) == 11 * 5 + 1  # One verifies the function.
    grown = stored(
        tmp_path, problem, [RLS(), FlexEA()], runs=12, budget=5, workers=1, seed=None, verify=False
    )
    assert (
        len(calls) == 25 * 5 + 1 and grown[12:22] == list(first) and Results.load(tmp_path) == grown
    )


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"budget": 9},
        {"target": 9},
        {"time_limit": 9},
        {"patience": 9},
        {"simulate": True},
        {"problems": problems.Jump(12, 3)},
        {"algorithms": flexea.FastEA()},
    ],
)
def test_a_different_experiment_is_refused(change, tmp_path):
    results = stored(tmp_path)
    with pytest.raises(ValueError, match="different experiment"):
        stored(tmp_path, **change)
    assert Results.load(tmp_path) == results


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("experiment.json", '"version": 4', '"version": 5', "newer"),
        ("experiment.json", '"seed"', '"sown"', "damaged"),
        ("runs.jsonl", '"run":1,', '"run":0,', r"line \d+ is damaged"),
        ("runs.jsonl", '"x":"0x', '"x":"0x00', "line 1 is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_and_left_alone(name, old, new, message, tmp_path):
    stored(tmp_path)
    (tmp_path / name).write_text(damaged := (tmp_path / name).read_text().replace(old, new))
    for use in (Results.load, stored):
        with pytest.raises(ValueError, match=message):
            use(tmp_path)
    assert (tmp_path / name).read_text() == damaged


def test_a_changed_function_or_optimum_is_a_different_experiment(tmp_path):
    options = {"budget": 9, "workers": 1}
    stored(tmp_path, Problem(lambda x: x.sum(), 20), **options)
    for changed, message in [
        (Problem(lambda x: -x.sum(), 20), "has changed"),
        (Problem(lambda x: x.sum(), 20, optimum=9), "optimum=None"),
        (Problem(lambda x: x.sum(), 20, ones=3), "ones=None"),
        (Problem(lambda x: x.sum(-1), 20, vectorized=True), "vectorized=False"),
    ]:
        with pytest.raises(ValueError, match=message):
            stored(tmp_path, changed, **options)


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(ValueError, match="other files"):
        stored(tmp_path)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_second_writer_is_refused_until_the_first_is_killed(tmp_path):
    code = """
        import sys, time, flexea
        calls = []
        def f(x):
            calls.append(1)
            time.sleep(600 * (len(calls) > 20))
            return int(x.sum())
        problem = flexea.Problem(f, 9)
        flexea.experiment(problem, runs=10, budget=5, seed=1, workers=1, output=sys.argv[1])
    """
    problem, options = Problem(count_ones, 9, name="f"), {"budget": 5, "workers": 1}
    with python(code, tmp_path) as process:
        try:
            wait_until(
                lambda: (tmp_path / "runs.jsonl").exists() and len(Results.load(tmp_path)) == 4
            )
            with pytest.raises(RuntimeError, match="another process"):
                stored(tmp_path, problem, **options)
        finally:
            process.kill()
    assert stored(tmp_path, problem, **options) == stored(None, problem, **options)


@needs_unix
def test_resuming_after_a_full_disk(tmp_path):
    code = """
        import resource, sys, flexea
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
        try:
            flexea.experiment(flexea.problems.Jump(12, 2), runs=99, seed=1, output=sys.argv[1])
        except OSError as error:
            print(error, len(error.flexea_result) > 5)
    """
    assert (
        "missing runs" in (output := python(code, tmp_path).communicate()[0]) and "True" in output
    )
    assert 5 < len(Results.load(tmp_path)) < 99
    assert stored(tmp_path, runs=99) == stored(None, runs=99) == Results.load(tmp_path)


def test_version_1_opens_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "experiment-1", tmp_path / "copy")
    results = Results.load(folder)
    assert [(r.problem, r.algorithm, r.fitness, r.evaluations) for r in results[::2]] == [
        ("Jump(n=12, k=2)", "FlexEA(reset='once')", 14, 86),
        ("MST(TG, n=12)", "FlexEA(reset='once')", 515, 43),
        ("pair", "FlexEA(reset='once')", (2**70, 3.0), 200),
    ]
    called = Problem(lambda x: (2**70, count_ones(x) / 2), 6, name="pair")
    resumed = stored(
        folder,
        [JUMP, problems.MST.tg(8), called],
        [FlexEA(reset="once")],
        runs=3,
        budget=200,
        workers=1,
    )
    assert [result for i, result in enumerate(resumed) if i % 3 < 2] == list(results)
    assert resumed[2].seed == results[1].seed + 1
    manifest = json.loads((folder / "experiment.json").read_text())
    assert manifest["version"] == 4 and "fingerprint" not in manifest["problems"][2]
    assert Results.load(folder) == resumed


def version_2(folder, runs):
    rows = Problem(lambda x: x @ np.arange(9), 9, ones=(2, 4), vectorized=True, name="rows")
    limits = {"budget": 200, "target": 25.5, "time_limit": 600, "patience": 40}
    return stored(folder, [JUMP, rows], runs=runs, workers=1, **limits)


def test_version_2_opens_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "experiment-2", tmp_path / "copy")
    results = Results.load(folder)
    assert [(r.fitness, r.evaluations, r.stop_reason) for r in results] == [
        (12, 65, "patience"),
        (12, 70, "patience"),
        (26, 64, "target"),
        (26, 96, "target"),
    ]
    resumed = version_2(folder, runs=3)
    assert [result for i, result in enumerate(resumed) if i % 3 < 2] == list(results)
    assert Results.load(folder) == resumed and len(resumed) == 6


@pytest.mark.parametrize("runs", [2, 5, 6, 40])
def test_the_summary_of_finished_runs(runs):
    results = experiment(JUMP, runs=runs, seed=1)
    times = [result.evaluations for result in results]
    [row] = results.summary()
    assert (row.success_rate, row.median, row.median_fitness) == (1, np.median(times), 14)
    assert row.mean == row.ert == pytest.approx(np.mean(times))
    assert row.ci_high - row.mean == pytest.approx(
        stats.t.ppf(0.975, runs - 1) * stats.sem(times), rel=2e-4
    )


def test_runs_that_were_cut_off_are_never_averaged():
    times = sorted(result.evaluations for result in experiment(JUMP, runs=10, seed=1))
    for finished, median in [(6, np.median(times)), (5, None)]:
        budget = times[finished - 1]
        summary = experiment(JUMP, runs=10, seed=1, budget=budget).summary()
        [row] = summary
        assert (row.success_rate, row.mean, row.ci_low, row.median) == (
            finished / 10,
            None,
            None,
            median,
        )
        assert row.ert == sum(min(time, budget) for time in times) / finished
        assert "cut off" in str(summary)
    assert experiment(JUMP, RLS(), runs=3, seed=1, budget=2).summary()[0].ert == math.inf


def test_a_run_that_gave_up_early_leaves_the_median_unknown():
    runs = experiment(JUMP, runs=1, seed=1)[0]
    finished = [dataclasses.replace(runs, evaluations=count) for count in (10, 20)]
    for count, median in [(5, None), (20, 20)]:
        cut = dataclasses.replace(runs, evaluations=count, stop_reason=flexea.StopReason.PATIENCE)
        assert summarise([*finished, cut]).median == median


def test_simulated_runs_are_marked_everywhere(tmp_path):
    results = stored(tmp_path, problems.Jump(2000, 90), flexea.SDRLS(), runs=3, simulate=True)
    assert Results.load(tmp_path) == results and results.summary()[0].ci_high > 1e150
    assert "simulated" in str(results.summary()) and results.to_pandas().simulated.all()
    assert "simulated" in plot.ecdf(results, Figure().subplots()).get_xlabel()


def test_names_stay_plain_text(tmp_path):
    results = experiment(Problem(count_ones, 5, optimum=5, name=HOSTILE), runs=2, workers=1)
    for table in (results, results.summary()):
        table.to_csv(tmp_path / "table.csv")
        with (tmp_path / "table.csv").open() as file:
            assert next(csv.DictReader(file))["problem"] == "'" + HOSTILE
    assert "<b>" not in results._repr_html_() and "&lt;b&gt;" in results._repr_html_()
    results.to_ioh(tmp_path / "ioh")
    assert [path.name for path in tmp_path.rglob("*.json")] == ["IOHprofiler_f1_cmd_b_x_y.json"]
    plot.ecdf(results, Figure().subplots()).figure.savefig(tmp_path / "figure.png")


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("a;=1+1", "a;'=1+1"),
        ('a\t "@b;-1', "a\t' \"@b;'-1"),
        ("a\n+1", "a\n'+1"),
        ("f(k=1, -2); b", "f(k=1, -2); b"),
    ],
)
def test_no_separator_lets_a_formula_into_the_csv(name, written, tmp_path):
    experiment(Problem(sum, 5, name=name), budget=1, workers=1).to_csv(tmp_path / "csv")
    assert pd.read_csv(tmp_path / "csv").problem[0] == written


def test_seeds_survive_a_spreadsheet(tmp_path):
    drawn = experiment([problems.OneMax(n) for n in range(1, 40)], budget=1)
    seeds = [drawn.seed, *(r.seed for r in drawn), *(flexea.solve(JUMP).seed for _ in range(40))]
    assert max(seeds) < 10**15
    assert experiment(problems.OneMax(1), budget=1, seed=drawn.seed)[0] == drawn[0]
    given = experiment(JUMP, seed=1)
    given.to_csv(tmp_path / "csv")
    frame = pd.read_csv(tmp_path / "csv")
    assert frame.seed[0] == int(frame.seed_text[0]) == given[0].seed > 10**15
    assert isinstance(frame.seed_text[0], str)


@pytest.mark.parametrize(
    ("fitness", "sign"), [(-math.inf, -1), (math.inf, 1), (10**400, 1)], ids=["-inf", "inf", "huge"]
)
def test_the_ioh_format_is_strict_json(fitness, sign, tmp_path):
    experiment(Problem(lambda x: fitness, 5), budget=2, workers=1).to_ioh(tmp_path)
    document = json.loads(next(tmp_path.rglob("*.json")).read_text(), parse_constant=pytest.fail)
    assert document["scenarios"][0]["runs"][0]["best"]["y"] == sign * sys.float_info.max


def test_the_plots_show_the_numbers():
    results = experiment([problems.OneMax(n) for n in (20, 10)], [FlexEA(), RLS()], runs=9, seed=1)
    ax = Figure().subplots()
    assert plot.runtime(results, ax) is ax
    means = {(row.algorithm, row.n): row.mean for row in results.summary()}
    for line in ax.lines:
        assert line.get_xydata().tolist() == [[n, means[line.get_label(), n]] for n in (10, 20)]

    cut = [dataclasses.replace(results[0], stop_reason=flexea.StopReason.BUDGET), *results[1:9]]
    assert plot.ecdf(cut, Figure().subplots()).lines[0].get_ydata().max() == 8 / 9

    run = flexea.solve(JUMP, seed=1, trace=True)
    points = dict(plot.fitness(run, Figure().subplots()).lines[0].get_xydata())
    assert all(points[row.evaluation] == row.fitness for row in run.history)
    segments = plot.archive(run).collections[0].get_segments()
    assert {segment[0, 1] for segment in segments} == {
        r for _, rates in run.archive_trace for r in rates
    }
    with pytest.raises(ValueError, match="trace=True"):
        plot.archive(results[0])


def test_a_missing_package_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"flexea\[pandas\]"):
        experiment(JUMP).to_pandas()
