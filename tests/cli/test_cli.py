"""The command line."""

import json
import os
import subprocess
import sys

import pytest

import flexea
from flexea import problems
from flexea._cli import main
from support import in_process_cluster, interrupt_when_ready, python


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("from,to,km,h\na,b,1.5,9\nb,c,2,9\na,c,4,1\n")
    (tmp_path / "f.cnf").write_text("p cnf 2 2\n1 0\n-2 0\n")

    def command(line, status=0):
        assert main(line.split()) == status
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out) if "--json" in line else output.out

    return command


def test_as_a_module_it_is_silent_in_a_pipe():
    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "flexea", *arguments], capture_output=True, text=True, check=True
        )

    assert run("--version").stdout == f"flexea {flexea.__version__}\n"
    assert "--checkpoint" in run("solve", "--help").stdout
    long = run("solve", "jump", "--n", "500", "--k", "9", "--time-limit", "1.8")
    assert long.stderr == "" and "time_limit" in long.stdout


@pytest.mark.parametrize(
    ("flags", "algorithm"),
    [
        ("", flexea.FlexEA()),
        ("--reset once", flexea.FlexEA(reset="once")),
        ("--algorithm flex-once:beta=1.2,R=100", flexea.FlexEA(1.2, 100, reset="once")),
        ("--algorithm rls:rates=1+2", flexea.RLS((1, 2))),
        ("--algorithm ea", flexea.OnePlusOneEA()),
        ("--algorithm fast", flexea.FastEA()),
        ("--algorithm sd-rls", flexea.SDRLS()),
        ("--algorithm SD-RLS-m", flexea.SDRLS(memory=True)),
        ("--algorithm sd-fea", flexea.SDFEA()),
    ],
)
def test_solve_is_the_librarys_run(flags, algorithm, command):
    printed = command(f"solve jump --n 20 --k 2 --seed 1 --budget 1e6 --json {flags}")
    result = flexea.solve(problems.Jump(20, 2), algorithm, seed=1)
    assert (printed["algorithm"], printed["evaluations"], printed["x"]) == (
        repr(algorithm),
        result.evaluations,
        [1] * 20,
    )


def test_files_are_answered_in_the_users_terms(command):
    tree = command("solve mst roads.csv --weight km --json")
    assert (tree["algorithm"], tree["fitness"]) == ("FlexEA.for_mst(3)", 3.5)
    assert tree["answer"]["edges"] == [["a", "b", 1.5], ["b", "c", 2]]
    assert "[1, -2]" in command("solve maxsat f.cnf")
    assert (
        command("solve maxcut roads.csv --weight h --budget 200 --seed 1 --json")["fitness"] == 18
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve jump --n 5", "needs --k"),
        ("solve onemax --n 5 --k 2", "does not take --k"),
        ("solve jump --n 5 --k 9", "k must be"),
        ("solve mst", "needs a FILE"),
        ("solve mst nowhere.gr", "nowhere.gr"),
        ("solve mst roads.csv", "--weight"),
        ("solve maxcut roads.csv --weight km", "no way to stop"),
        ("solve onemax --n 5 --algorithm best", "no algorithm 'best'"),
        ("solve onemax --n 5 --algorithm rls --reset once", "no setting 'reset'"),
        ("solve onemax --n 5 --simulate --patience 3", "takes no --patience"),
        ("compare onemax --n 5 --simulate --time-limit 3", "takes no --time-limit"),
        ("solve leadingones --n 5 --simulate", "cannot be simulated"),
        ("solve onemax --n 5 --plot figure.doc", "png"),
        ("compare onemax --n 5 --csv missing/runs.csv", "folder that exists"),
        ("compare onemax --n 5 --output same --ioh same", "folder of its own"),
    ],
)
def test_an_error_is_one_line(line, message, command):
    *readings, error = command(line, status=2).splitlines()
    assert message in error and all(text.startswith("flexea: read ") for text in readings)


def test_checkpoints_simulation_and_plots(command, tmp_path):
    first = command("solve jump --n 99 --k 5 --budget 100 --checkpoint run --json")
    second = command("solve jump --n 99 --k 5 --budget 200 --checkpoint run --json")
    assert second["seed"] == first["seed"] and second["evaluations"] == 200
    assert "(simulated)" in command(
        "solve jump --n 99 --k 5 --simulate --plot a.png --plot-kind archive"
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_compare(command, tmp_path):
    line = "compare jump --n 10 12 --k 2 --algorithms flex fast --runs 9 --seed 1"
    assert "95% interval" in command(f"{line} --output out --csv runs.csv --ioh ioh --plot p.svg")
    expected = flexea.experiment(
        [problems.Jump(n, 2) for n in (10, 12)], [flexea.FlexEA(), flexea.FastEA()], runs=9, seed=1
    )
    assert flexea.Results.load("out") == expected
    assert all((tmp_path / name).exists() for name in ("runs.csv", "ioh", "p.svg"))
    with in_process_cluster(n_workers=1) as cluster:
        printed = command(f"{line} --json --scheduler {cluster.scheduler_address}")
    assert [row["mean"] for row in printed["summary"]] == [row.mean for row in expected.summary()]


def test_both_commands_take_the_same_limits(command, tmp_path):
    for flag, value in [("target", 60), ("patience", "1e1"), ("time-limit", 0.001)]:
        line, reason = f"jump --n 99 --k 9 --seed 1 --{flag} {value} --json", flag.replace("-", "_")
        assert command(f"solve {line}")["stop_reason"] == reason
        command(f"compare {line} --runs 2 --output {flag}")
        assert [r.stop_reason for r in flexea.Results.load(tmp_path / flag)] == [reason] * 2


def interrupted(line, folder):
    code = """
        import sys, matplotlib.figure
        from flexea._cli import main
        print(flush=True)
        sys.exit(main(sys.argv[1:]))
    """
    process = python(code, *line.split(), "--json", cwd=folder)
    printed = json.loads(interrupt_when_ready(process, 1))
    assert process.returncode == 130
    return printed


def test_ctrl_c_prints_and_plots_the_result_and_exits_130(tmp_path):
    printed = interrupted("solve jump --n 999 --k 9 --plot p.png", tmp_path)
    assert printed["stop_reason"] == "interrupted"
    assert (tmp_path / "p.partial.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_keeps_the_finished_runs_of_a_comparison(tmp_path):
    (tmp_path / "r.csv").write_text("earlier")
    printed = interrupted("compare jump --n 10 999 --k 9 --runs 3 --seed 1 --csv r.csv", tmp_path)
    assert printed["missing"] == 3
    assert len((tmp_path / "r.partial.csv").read_text().splitlines()) == 1 + 3
    assert (tmp_path / "r.csv").read_text() == "earlier"


def test_tables_can_go_to_the_null_device(command):
    assert "optimum" in command(f"solve onemax --n 9 --calls {os.devnull}")
    assert "seed" in command(f"compare onemax --n 9 --runs 2 --csv {os.devnull}")


def test_a_closed_pipe_costs_no_file(tmp_path):
    line = "-m flexea solve onemax --n 20000 --json --plot p.png"
    process = subprocess.Popen(
        [sys.executable, *line.split()], stdout=subprocess.PIPE, cwd=tmp_path
    )
    process.stdout.close()
    assert process.wait() == 141 and (tmp_path / "p.png").exists()
