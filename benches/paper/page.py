"""Puts the theorems of Krejca and Witt to the test, and fills docs/paper.md with the outcome."""

import shutil
import time
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from benches.common.pages import DOCS, fill, machine

from . import claims

CLAIMS: list[Callable[[claims.Effort, Figure], str]] = [
    claims.unimodal,
    claims.jump,
    claims.climb,
    claims.spanning_trees,
    claims.two_rates,
    claims.offset_jump,
    claims.crowded_archive,
]


def write(quick: Path | None) -> None:
    """With `quick`, it makes few small runs, and writes into that folder."""
    folder, start = quick or DOCS, time.monotonic()
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    if quick:
        shutil.copy(DOCS / "paper.md", quick)
    page = (folder / "paper.md").read_text(encoding="utf-8")
    for claim in CLAIMS:
        figure = Figure(figsize=(11, 4), layout="constrained")
        content = claim(claims.Effort(bool(quick)), figure)
        if figure.axes:
            figure.savefig(folder / "figures" / f"{claim.__name__}.png", dpi=100)
            content = f"![{claim.__doc__}](figures/{claim.__name__}.png)\n\n{content}"
        page = fill(page, claim.__name__, content)
        print(f"{claim.__name__} done after {time.monotonic() - start:.0f} s", flush=True)
    minutes = (time.monotonic() - start) / 60
    page = fill(page, "machine", f"It took {minutes:.0f} minutes on {machine()}.")
    (folder / "paper.md").write_text(page, encoding="utf-8")
