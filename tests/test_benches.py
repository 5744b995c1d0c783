"""The benchmarks' entry point, the commands that the docs quote, and the scores of answers."""

import importlib
import itertools
import json
import os
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT, needs_data

FOLDERS = {path.parent.name: runpy.run_path(path) for path in ROOT.glob("benches/*/__init__.py")}
ENTRIES = [
    (folder, *entry.split("."))
    for folder, names in sorted(FOLDERS.items())
    for entry in [*names.get("SECTIONS", ()), *names.get("TOOLS", ())]
]


def benches(*arguments, **options):
    command = [sys.executable, "-m", "benches", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, **options)


def test_the_listing_has_every_function_and_each_exists():
    """By their text, since the modules import peers that the tests do without."""
    listed = dict(each.split(":", 1) for each in benches(check=True).stdout.split("\n\n"))
    assert set(listed) == {"usage", *FOLDERS} - {"common"}
    for folder, module, function in ENTRIES:
        source = (ROOT / "benches" / folder / f"{module}.py").read_text(encoding="utf-8")
        assert f"\ndef {function}() -> " in source and function in listed[folder]


@pytest.mark.parametrize("pattern", [r"python -m benches (\w+) (\w+)", r"<!-- (\w+) (\w+) -->"])
def test_the_docs_name_only_sections_that_exist(pattern):
    named = set(re.findall(pattern, (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")))
    assert named and named <= {(folder, function) for folder, _, function in ENTRIES}


def test_a_section_ends_with_its_command():
    assert "(`python -m benches spaces separable`, " in benches("spaces", "separable").stdout


def test_a_section_without_its_instances_is_skipped():
    ended = benches("speed", "instances", env=os.environ | {"FLEXEA_DATA": ""}, check=True)
    assert ended.stdout.startswith("Skipped instances: FLEXEA_DATA")


def test_an_unknown_section_is_refused_before_any_runs():
    ended = benches("spaces", "separable", "typo")
    assert (ended.returncode, ended.stdout) == (2, "") and "no such section: typo" in ended.stderr


@pytest.fixture
def bench(monkeypatch):
    """Imports a module of the benchmarks, or skips without one of these packages."""
    monkeypatch.syspath_prepend(ROOT)

    def load(module, *packages):
        for package in packages:
            pytest.importorskip(package)
        return importlib.import_module(f"benches.{module}")

    return load


def rows_of(report, label):
    rows = (line.strip("| ").split(" | ") for line in report.splitlines())
    return [row for row in rows if label in row]


def test_a_score_has_the_usual_error_and_caps_means_not_runs(bench):
    score = bench("common.scores").score
    spread, hopeless = np.arange(20.0)[:, None], np.full((20, 1), 1000.0)
    error = spread.std(ddof=1) / np.sqrt(20)
    assert np.ravel(score([spread])) == pytest.approx([9.5, error, 18.5])
    assert np.ravel(score([spread, hopeless], cap=15)) == pytest.approx([12.25, error / 2, 15])


def test_kept_runs_resume_and_only_whole_seeds_count(bench, tmp_path):
    kept, path, made = bench("common.kept_runs"), tmp_path / "runs.jsonl", []

    def run(name, seed):
        made.append((name, seed))
        if len(made) == 4:
            raise InterruptedError
        return [seed]

    planned = [kept.Series("peer", run, runs=2)]
    with pytest.raises(InterruptedError):
        kept.complete(path, planned, "ab")
    assert kept.kept_costs(path, "ab") == {"peer": {"a": [[0]], "b": [[0]]}}
    kept.complete(path, planned, "ab")
    assert made[4:] == [("b", 1)]
    assert kept.kept_costs(path, "ab") == {"peer": {"a": [[0], [1]], "b": [[0], [1]]}}


@pytest.fixture
def small_table(bench):
    """To be maximised. Two configurations have no row, and the first row fails."""
    pandas = pytest.importorskip("pandas")
    rows = [(a, b, b + 10.0 * (a == "y")) for a in "xy" for b in range(7)][1:-1]
    frame = pandas.DataFrame(rows, columns=["a", "b", "value"])
    frame.loc[0, "value"] = np.nan
    entry = {"parts": {"a": "choice", "b": "ordered"}, "direction": "max"}
    return bench("tables.suite").Table(frame, entry)


def test_a_table_knows_what_random_rows_reach(small_table):
    costs = small_table.costs
    assert (small_table.best, costs[0]) == (-15, -2)
    least = [min(rows) for rows in itertools.combinations(costs, 3)]
    assert small_table.random_cost(3) == pytest.approx(np.mean(least))
    gaps = small_table.gaps(np.random.default_rng(0).choice(costs, (20_000, 25)).min(axis=1))
    assert gaps.mean() == pytest.approx(100, abs=4 * gaps.std() / np.sqrt(len(gaps)))


def test_a_forbidden_or_repeated_configuration_moves_to_the_nearest_new_row(bench, small_table):
    nearest, rng = bench("tables.peer_runs").nearest_new_row, np.random.default_rng(0)
    row = small_table.rows
    assert nearest(small_table, np.array([1, 3]), [], rng) == row[1, 3]
    assert nearest(small_table, np.array([1, 6]), [], rng) == row[1, 5]
    assert nearest(small_table, np.array([1, 3]), [row[1, 3], row[1, 4]], rng) == row[1, 2]


@pytest.mark.parametrize("name", ["OptunaTPE", "OptunaGP", "Nevergrad"])
def test_a_peer_calls_each_row_of_a_table_once(bench, small_table, name):
    peer_runs = bench("tables.peer_runs")
    peer = getattr(peer_runs, name)
    bench("tables.peer_runs", *peer.packages)
    assert sorted(peer_runs.called_rows(peer, small_table, 0, 12)) == list(range(12))


def test_the_halves_alternate_within_each_field(bench, monkeypatch, tmp_path):
    fields = {"d": "one", "c": "two", "b": "one", "a": "one", "e": "two"}
    (tmp_path / "tables").mkdir()
    index = {name: {"field": field} for name, field in fields.items()}
    (tmp_path / "tables" / "index.json").write_text(json.dumps(index))
    monkeypatch.setenv("FLEXEA_DATA", str(tmp_path))
    assert bench("tables.suite", "pandas").tuning_half() == {"a", "d", "c"}


@needs_data
def test_the_report_on_tables_has_both_halves(bench):
    names = ["chem_direct_arylation", "gpu_convolution_a100"]
    report = bench("tables.answers", "pandas").report(names, runs=1)
    both, tuning, held_out = (
        float(row[1].split()[0]) for row in rows_of(report, "AutoFlexEA()")[:3]
    )
    assert both == pytest.approx((tuning + held_out) / 2, abs=0.11)
    assert [rows_of(report, name)[0][1] for name in names] == ["held out", "tuning"]


@needs_data
def test_a_table_is_named_only_where_a_search_is_behind_random_search(bench):
    behind = bench("tables.answers", "pandas").behind_random_search
    [case] = behind({"chem_suzuki": np.array([[500.0, 500, 500, 0]] * 2)})
    assert case.startswith("chem_suzuki after 100 (500.0 ± 0.0 against ")


def test_the_report_on_coco_has_both_suites(bench):
    names = ["bbob-mixint_f001_i01_d10", "bbob_f001_i01_d05"]
    report = bench("coco.answers", "cocoex").report(names, runs=1)
    after_3000 = [float(row[3].split()[0]) for row in rows_of(report, "AutoFlexEA()")]
    assert len(after_3000) == 2 and max(after_3000) < -1


@pytest.mark.parametrize("name", ["bbob-mixint_f001_i01_d10", "bbob_f001_i01_d05"])
def test_cma_solves_the_sphere_and_random_points_do_not(bench, name):
    runs, gaps = bench("coco.peer_runs", "cocoex", "cmaes"), bench("coco.suite").gaps
    cma, random = (runs.run(peer, 3000, name, 0) for peer in (runs.MarginCMA, runs.RandomSearch))
    assert gaps(name, np.array(cma))[-1] == pytest.approx(-6)
    assert gaps(name, np.array(random))[-1] > -2


def test_every_kind_of_space_is_compared_at_every_budget(bench):
    quality = bench("budgets.quality")
    report = quality.report([5, 25], runs=1)
    for kind in quality.KINDS:
        gaps = [[float(cell.split()[0]) for cell in row[2:]] for row in rows_of(report, kind)]
        assert np.shape(gaps) == (3, 2) and np.min(gaps) == 0


def test_only_a_clear_loss_to_the_better_search_is_named(bench):
    quality = bench("budgets.quality")
    auto, guided, iterated = (
        quality.Score(np.array(means), np.ones(len(means)), None)
        for means in ([20.0, 12.0, 9.0], [10.0, 10.0], [30.0, 11.0, 5.0])
    )
    cases = quality.clear_losses(auto, [guided, iterated], [1, 2, 3])
    assert cases == ["after 1 (20.0 against 10.0)", "after 3 (9.00 against 5.00)"]


def test_the_extra_time_has_a_row_for_each_size(bench):
    overhead = bench("budgets.overhead")
    spaces = {name: (task_of, [11, 12]) for name, (task_of, _) in overhead.SPACES.items()}
    report = overhead.report(spaces, calls=20, rounds=1)
    assert all(rows_of(report, f"{size} {name}") for name in spaces for size in (11, 12))


def test_the_annealer_restarts_until_it_reaches_the_target(bench):
    peers = bench("cheap.metered_peers")
    meter = peers.Meter(lambda x: meter.calls >= 500, n=10, target=1, budget=1000)
    peers.restarted_annealing(10, meter, seed=0)
    assert meter.gains[-1] == (501, 1)
