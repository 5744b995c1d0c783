"""The examples in the docs run, and print what the docs say."""

import inspect
import re
import shlex
import subprocess
import sys

import pytest

import flexea
import flexea.optuna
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
    [
        p
        for p in PAGES
        if any(kind == "python" or text.startswith("flexea ") for kind, text in blocks(p))
    ],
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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """As on GitHub, and also in the README, which is no part of the site."""
    text = page.read_text(encoding="utf-8")
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", PAGES[0].read_text(encoding="utf-8"))
    assert {page.name for page in PAGES[1:]} - {*listed} == {"index.md"}


@pytest.mark.parametrize(
    "module", [flexea, flexea.problems, flexea.plot, flexea.sklearn, flexea.optuna]
)
def test_the_reference_has_every_public_name(module):
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\.\. auto\w+:: (\S+)", reference, re.MULTILINE)
    for name in module.__all__:
        assert module.__name__ in listed or f"{module.__name__}.{name}" in listed
        # A dataclass or a named tuple without a docstring gets its signature as one.
        doc = inspect.cleandoc(getattr(module, name).__doc__ or "")
        assert doc and not doc.startswith(f"{name}("), name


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
