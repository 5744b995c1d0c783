"""The examples in the docs run, and print what the docs say."""

import re
import shlex
import subprocess
import sys

import pytest

import flexea
import flexea.sklearn
from flexea._cli import main
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(
        r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if any(kind == "python" for kind, _ in blocks(p))],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    """A text block shows what the block before it prints."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, content in blocks(page):
        if kind == "text":
            assert capsys.readouterr().out == content
            continue
        capsys.readouterr()
        if kind == "python":
            exec(compile(content, page.name, "exec"), names)
        for line in (
            re.findall(r"(?:^|&& )flexea (.*)", content, re.MULTILINE) if kind == "sh" else ()
        ):
            assert main(shlex.split(line, comments=True)) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module in (flexea, flexea.problems, flexea.plot, flexea.sklearn):
        assert [name for name in module.__all__ if not re.search(rf"[`.]{name}\b", reference)] == []


def test_the_paper_is_reproduced_in_quick_mode(tmp_path):
    command = [sys.executable, "-m", "benches", "paper", "--quick", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    made, published = (
        sorted(path.name for path in (folder / "figures").iterdir())
        for folder in (tmp_path, ROOT / "docs")
    )
    assert sorted([*made, "arena.png", "scarce.png"]) == published
    assert "| 6 | 200 |" in (page := (tmp_path / "paper.md").read_text(encoding="utf-8"))
    assert "| 6 | 5,000 |" not in page
