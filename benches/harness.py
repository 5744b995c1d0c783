"""Timing rivals side by side, and printing and publishing Markdown tables."""

import argparse
import os
import platform
import re
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import flexea

DOCS = Path(__file__).resolve().parents[1] / "docs"


class Skipped(Exception):
    """A section cannot run here."""


def public_instance(name: str) -> Path:
    folder = os.environ.get("FLEXEA_DATA")
    if not folder or not Path(folder, name).exists():
        raise Skipped(f"FLEXEA_DATA does not name a folder with {name}; see docs/benchmarks.md")
    return Path(folder, name)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def side_by_side(*contestants: Callable[[int], object], duration: float = 0.25) -> list[float]:
    """Nanoseconds per unit of work, for functions that do as many units as they are told.

    Each gets a count that takes about `duration`. They then take turns for seven rounds, so
    that a busy spell hits all alike, and each is given its median.
    """
    counts = [_count_for(contestant, duration) for contestant in contestants]
    turns = list(zip(contestants, counts, strict=True))
    rounds = [[seconds(partial(work, count)) / count for work, count in turns] for _ in range(7)]
    return [1e9 * float(median) for median in np.median(rounds, axis=0)]


def _count_for(work: Callable[[int], object], duration: float) -> int:
    count = 64
    work(count)  # Compiles, and warms the caches.
    while (taken := seconds(partial(work, count))) < duration / 2:
        count = int(count * min(10, duration / taken))
    return count


def evaluations_of(
    problem: Any, algorithm: flexea.Algorithm | None = None, **options: Any
) -> Callable[[int], None]:
    """Whole runs from a random string, set-up included, until `count` evaluations are made."""
    algorithm = algorithm or flexea.FlexEA()

    def work(count: int) -> None:
        seed = 0
        while count > 0:
            seed += 1
            result = flexea.solve(
                problem, algorithm, budget=count, seed=seed, progress=False, **options
            )
            count -= result.evaluations

    return work


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *([figure(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure(value: object) -> str:
    """Three significant digits."""
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= abs(rounded) < 1e7 else f"{value:#.3g}".replace("e+", "e")


def listing(title: str, figures: Iterable[Sequence[object]]) -> str:
    """A sentence of named figures, which takes less room than a table."""
    return f"{title}: {'; '.join(f'{figure(value)} for {name}' for name, value in figures)}."


def losses(gaps: Mapping[str, Mapping[str, float]], ours: str) -> str:
    """The problems on which another contestant's gap is smaller by more than one point."""
    cases = []
    for problem, of in gaps.items():
        if ahead := [(gap, name) for name, gap in of.items() if gap < of[ours] - 1]:
            gap, name = min(ahead)
            cases.append(f"{problem} {of[ours]:.0f} ({name}: {gap:.0f})")
    return ", ".join(cases) or "nowhere"


def details(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table that is not published."""
    print(table(headings, rows), end="\n\n")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    cpu = f"{len(models)} cores of {models[0]}" if models else platform.processor()
    return f"{cpu}, Python {platform.python_version()}, NumPy {np.__version__}"


def fill(page: str, name: str, content: str) -> str:
    """Replaces what stands between the markers <!-- name --> and <!-- end -->."""
    pattern = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
    page, count = re.subn(pattern, lambda _: content + "\n", page, count=1, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"the page has no place marked {name}")
    return page


def publishing() -> bool:
    return "--publish" in sys.argv


def signed(report: str, source: str) -> str:
    """The report with its source at the end, and its sentences wrapped."""
    separator = "\n\n" if report.endswith("|") else " "
    # The spaces in the source are protected, so that a command stays on one line.
    paragraphs = (report + separator + source.replace(" ", "\0")).split("\n\n")
    wrap = partial(textwrap.fill, width=100, break_long_words=False, break_on_hyphens=False)
    return "\n\n".join(p if p.startswith("|") else wrap(p) for p in paragraphs).replace("\0", " ")


def main(description: str | None, sections: Mapping[str, Callable[[], str]]) -> None:
    """Runs the sections named on the command line, or all."""
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(sections)}")
    parser.add_argument("--publish", action="store_true", help="also fill docs/benchmarks.md")
    chosen = parser.parse_args().sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"no such section: {', '.join(unknown)}")
    script, page = Path(sys.argv[0]).stem, DOCS / "benchmarks.md"
    introduction = page.read_text(encoding="utf-8").partition("\n## ")[0]
    hardware = "" if machine() in introduction else f" on {machine()}"
    for name in chosen:
        start = time.monotonic()
        try:
            report = sections[name]()
        except Skipped as reason:
            print(f"Skipped {name}: {reason}.\n")
            continue
        command, taken = f"python benches/{script}.py {name}", time.monotonic() - start
        content = signed(report, f"(`{command}`, {taken:.0f} s{hardware})")
        print(f"{content}\n", flush=True)
        if publishing():
            filled = fill(page.read_text(encoding="utf-8"), f"{script} {name}", content)
            page.write_text(filled, encoding="utf-8")
