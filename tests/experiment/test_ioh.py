"""IOHprofiler's problems, experiments and file format, with the real packages."""

import json
import pickle

import ioh
import iohinspector
import pytest

import flexea
from flexea import problems


def pbo(function, instance=1, n=16):
    return ioh.get_problem(function, instance, n, ioh.ProblemClass.PBO)


@pytest.mark.parametrize("instance", [1, 7, 55])
@pytest.mark.parametrize("function", range(1, 26))
def test_every_pbo_function(function, instance):
    problem = pbo(function, instance, 25)
    result = flexea.solve(problem, budget=1500, seed=1)
    assert problem.state.evaluations == result.evaluations
    assert problem.state.current_best.y == result.fitness
    assert (result.stop_reason == "optimum") == problem.state.optimum_found
    assert problem(result.x.tolist()) == result.fitness


def test_an_unknown_or_misstated_optimum_does_not_stop_a_run():
    with pytest.raises(ValueError, match="no way to stop"):
        flexea.solve(pbo(18))
    for problem in (pbo(24, n=16), pbo(22, instance=7)):
        assert flexea.solve(problem, budget=300, seed=1).stop_reason == "budget"


def test_minimisation_and_refusals():
    def wrapped(name, upper):
        return ioh.wrap_problem(
            sum,
            name,
            ioh.ProblemClass.INTEGER,
            12,
            lb=0,
            ub=upper,
            optimization_type=ioh.OptimizationType.MIN,
        )

    assert flexea.solve(wrapped("bits", 1), budget=2000, seed=1).fitness == 0
    with pytest.raises(ValueError, match="bounds 0 and 1"):
        flexea.solve(wrapped("digits", 9), budget=5)
    with pytest.raises(TypeError, match="real-valued"):
        flexea.solve(ioh.get_problem(1, 1, 5), budget=5)
    with pytest.raises(TypeError, match="ioh.Experiment"):
        flexea.experiment(pbo(1))


@pytest.mark.parametrize("jobs", [1, 2])
def test_ioh_experiment_has_a_fresh_seed_for_each_repetition(jobs, tmp_path):
    algorithm = pickle.loads(pickle.dumps(flexea.IOHAlgorithm(budget=5000, seed=1)))
    ioh.Experiment(
        algorithm,
        [1],
        [1, 2],
        [20],
        reps=3,
        problem_class=ioh.ProblemClass.PBO,
        njobs=jobs,
        output_directory=str(tmp_path),
        zip_output=False,
        run_attributes=["last_seed"],
    )()
    [info] = tmp_path.rglob("*.json")
    runs = [
        run for scenario in json.loads(info.read_text())["scenarios"] for run in scenario["runs"]
    ]
    assert len({run["last_seed"] for run in runs}) == len(runs) == 6
    assert all(run["best"]["y"] == 20 for run in runs)


def test_the_export_matches_the_logger(tmp_path):
    results = flexea.experiment(problems.OneMax(20), runs=3, seed=1)
    results.to_ioh(tmp_path / "ours")
    problem, logger = pbo(1, n=20), ioh.logger.Analyzer(root=str(tmp_path), folder_name="theirs")
    problem.attach_logger(logger)
    for result in results:
        flexea.solve(problem, seed=result.seed)
        problem.reset()
    logger.close()

    def read(folder, pattern):
        [path] = (tmp_path / folder).rglob(pattern)
        return path.name, path.read_text()

    assert read("ours", "*.dat") == read("theirs", "*.dat")
    ours, theirs = (json.loads(read(folder, "*.json")[1]) for folder in ("ours", "theirs"))
    assert ours.keys() == theirs.keys() and ours["scenarios"] == theirs["scenarios"]


def test_iohinspector_loads_the_export(tmp_path):
    sizes = [problems.Jump(10, 3), problems.Jump(20, 3), problems.OneMax(1)]
    results = flexea.experiment(sizes, [flexea.FlexEA(), flexea.RLS()], runs=4, budget=500, seed=1)
    results.to_ioh(tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    runs = manager.load(monotonic=False, include_meta_data=True).partition_by("data_id")
    loaded = [
        (
            run["algorithm_name"][0],
            run["dimension"][0],
            run["evaluations"].max(),
            run["raw_y"].max(),
        )
        for run in runs
    ]
    assert sorted(loaded) == sorted((r.algorithm, r.n, r.evaluations, r.fitness) for r in results)
    with pytest.raises(FileExistsError):
        results.to_ioh(tmp_path)
