"""The scripts in examples/ run, and find what they set out to."""

import csv
import lzma
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT


@pytest.fixture
def run(tmp_path):
    def run_script(name, *arguments):
        command = [sys.executable, "-W", "error::UserWarning", ROOT / "examples" / name, *arguments]
        ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr
        return ended.stdout

    return run_script


def test_jump_experiment(run, tmp_path):
    printed, once, *_ = map(float, re.findall(r"^ *([\d.]+) ", run("jump_experiment.py"), re.M))
    # A mean of 100 such runs has a standard error of a tenth of itself.
    assert once == pytest.approx(2, rel=0.3) and printed > 10 * once
    assert (tmp_path / "jump.png").read_bytes().startswith(b"\x89PNG")


def test_lab_campaign(run, tmp_path):
    last_day = run("lab_campaign.py").splitlines()[-1]
    rows = list(csv.reader((tmp_path / "campaign.csv").read_text().splitlines()))[1:]
    best = max(float(row[4]) for row in rows)
    assert len({tuple(row[:4]) for row in rows}) == 30
    assert f"the best of 30 yields {best}%" in last_day and best > 90


@pytest.mark.skipif(not shutil.which("xz"), reason="needs the program xz")
def test_tune_xz(run):
    size = int(re.search(r"become (\d+)", run("tune_xz.py", csv.__file__))[1])
    assert size < len(lzma.compress(Path(csv.__file__).read_bytes()))


def test_optuna_sampler(run):
    before, after = map(float, re.findall(r"^Error .*?: ([\d.]+)", run("optuna_sampler.py"), re.M))
    assert after < before / 4
