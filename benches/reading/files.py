"""From a file or an array to the first evaluation, against `np.loadtxt`. Memory needs Linux."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import flexea
from benches.common.tables import details, figure
from benches.common.timing import seconds
from flexea.problems import MST, MaxCut, MaxSAT

TIMED_ROWS, MEASURED_ROWS, ROUNDS = 200_000, 500_000, 5

_PEAK = """
import sys, flexea
def peak(): return 1024 * int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])
flexea.solve(flexea.problems.OneMax(9))
idle = peak()
flexea.solve(getattr(flexea.problems, sys.argv[1]).from_file(sys.argv[2]), budget=1)
print(peak() - idle)
"""


class Case(NamedTuple):
    name: str
    kind: Any
    path: Path
    # What `np.loadtxt` needs to read the same numbers.
    options: dict[str, Any]
    is_array: bool = False


def cases(rows: int) -> Iterator[Case]:
    """A connected random graph with 4 edges per vertex, and a formula of 4 clauses per variable."""
    random, n = np.random.default_rng(1), rows // 4
    ends = random.integers(1, n + 1, (rows, 2))
    ends[: n - 1] = np.c_[np.arange(2, n + 1), random.integers(1, np.arange(2, n + 1))]
    ends, weights = random.permutation(ends), random.integers(1, 1000, rows)
    literals = random.integers(1, n + 1, (rows, 3)) * random.choice([-1, 1], (rows, 3))
    whole, cents, floats = ([*ends.T, w] for w in (weights, weights / 100, random.random(rows)))
    csv, below_header = {"delimiter": ",", "skiprows": 1}, {"skiprows": 1}
    files: list[tuple[str, Any, str, str, list[Any], dict[str, Any]]] = [
        ("edge list", MaxCut, "", "{} {} {}", whole, {}),
        ("edge list", MST, "", "{} {} {}", whole, {}),
        ("CSV, two decimals", MST, "from,to,km", "{},{},{}", cents, csv),
        ("CSV, 17 digits", MaxCut, "from,to,weight", "{},{},{}", floats, csv),
        ("Gset", MaxCut, f"{n} {rows}", "{} {} {}", whole, below_header),
        (
            "DIMACS",
            MST,
            f"p sp {n} {rows}",
            "a {} {} {}",
            whole,
            {"skiprows": 1, "usecols": (1, 2, 3)},
        ),
        ("CNF", MaxSAT, f"p cnf {n} {rows}", "{} {} {} 0", [*literals.T], below_header),
        (
            "WCNF",
            MaxSAT,
            f"p wcnf {n} {rows} 900",
            "{} {} {} {} 0",
            [weights, *literals.T],
            below_header,
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        for name, kind, header, line, columns, options in files:
            lines = map(line.format, *(column.tolist() for column in columns))
            path.write_text("\n".join([header, *lines, ""]).lstrip())
            yield Case(name, kind, path, options)
            if kind is MST and name != "DIMACS":
                yield Case(f"array of the {name}", kind, path, options, is_array=True)


def _range_of_ratios(rows: list[list[Any]]) -> str:
    least, *_, most = sorted(rows, key=lambda row: row[-1])
    return " to ".join(f"{figure(row[-1])} ({row[0]}; {row[1]})" for row in (least, most))


def time() -> str:
    def start(case: Case, array: Any) -> None:
        flexea.solve(
            case.kind(array) if case.is_array else case.kind.from_file(case.path), budget=1
        )

    rows = []
    for case in cases(TIMED_ROWS):
        load = partial(np.loadtxt, case.path, **case.options)
        # They take turns, so that a busy spell hits both alike.
        turns: list[Callable[[], object]] = [load, partial(start, case, load())]
        rounds = [[seconds(turn) for turn in turns] for _ in range(ROUNDS)]
        theirs, ours = (1e9 * float(median) / TIMED_ROWS for median in np.median(rounds, axis=0))
        rows.append([case.name, case.kind.__name__, theirs, ours, ours / theirs])
    headings = [f"{TIMED_ROWS:,} rows", "problem", "loadtxt, ns per row", "flexea"]
    details([*headings, "ratio"], rows)
    return (
        f"From a file or an array of {TIMED_ROWS:,} rows to the first evaluation takes "
        f"{_range_of_ratios(rows)} times as long as `np.loadtxt`."
    )


def memory() -> str:
    rows = []
    for name, kind, path, _, is_array in cases(MEASURED_ROWS):
        if not is_array:
            peak = int(subprocess.check_output([sys.executable, "-c", _PEAK, kind.__name__, path]))
            size = path.stat().st_size
            rows.append([name, kind.__name__, size / 1e6, peak / 1e6, peak / size])
    details([f"{MEASURED_ROWS:,} rows", "problem", "file, MB", "added peak, MB", "ratio"], rows)
    return f"Reading {MEASURED_ROWS:,} rows adds {_range_of_ratios(rows)} times the file's size."
