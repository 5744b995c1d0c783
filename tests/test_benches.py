"""The benchmarks' entry point, and the commands that the docs quote for it."""

import os
import re
import runpy
import subprocess
import sys

import pytest

from support import ROOT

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
