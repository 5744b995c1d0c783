"""From a table of earlier measurements to the first suggestion, for few rows and for many."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import flexea
from benches.common.tables import table
from benches.common.timing import seconds

SIZES, ROUNDS = (10_000, 100_000), 3
SOLVENTS, LEVELS = ["water", "THF", "DMF", "toluene"], np.linspace(0, 1, 11)
SPACE = flexea.Space(
    {
        "solvent": SOLVENTS,
        "share": flexea.Ordered(LEVELS),
        "minutes": range(1, 600),
        "rate": flexea.Real(0, 1),
    }
)
BITS = 64
OTHERS = [flexea.GuidedFlexEA(), flexea.IteratedFlexEA(), flexea.FlexEA(), flexea.RLS()]
OTHERS += [flexea.OnePlusOneEA(), flexea.FastEA(), flexea.SDRLS(), flexea.SDFEA()]


def _sources(rows: int, folder: Path) -> dict[str, Any]:
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {
            "solvent": random.choice(SOLVENTS, rows),
            "share": random.choice(LEVELS.round(1), rows),
            "minutes": random.integers(1, 600, rows),
            "rate": random.random(rows),
            "batch": np.arange(rows) // 96,
        }
    )
    frame["fitness"] = frame["share"] * np.log(frame["minutes"]) - (frame["rate"] - 0.3) ** 2
    frame.to_csv(path := folder / f"{rows}.csv", index=False)
    earlier = flexea.Optimizer(SPACE, record=True)
    earlier.tell_table(frame)
    strings = ["".join(row) for row in random.choice(["0", "1"], (rows, BITS)).tolist()]
    bits = pd.DataFrame({"x": strings, "fitness": [x.count("1") for x in strings]})
    return {"CSV file": path, "DataFrame": frame, "Calls": earlier.result.calls, "bits": bits}


def _start(source: Any, space: Any, algorithm: flexea.Algorithm | None) -> None:
    optimizer = flexea.Optimizer(space, algorithm, seed=1)
    optimizer.tell_table(source)
    optimizer.ask()


def tables() -> str:
    cases: list[tuple[str, flexea.Algorithm | None]] = [
        *((name, None) for name in ("CSV file", "DataFrame", "Calls", "bits")),
        *(("DataFrame", algorithm) for algorithm in OTHERS),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        sources = [_sources(size, Path(folder)) for size in SIZES]
        for name, algorithm in cases:
            space = BITS if name == "bits" else SPACE
            turns = [partial(_start, each[name], space, algorithm) for each in sources]
            # They take turns, so that a busy spell hits both alike.
            rounds = [[seconds(turn) for turn in turns] for _ in range(ROUNDS)]
            few, many = map(float, np.median(rounds, axis=0))
            rows.append([name, algorithm or "default", few, many, many / few])
    headings = ["`tell_table` and the first `ask`", "algorithm"]
    return table([*headings, *(f"s for {size:,} rows" for size in SIZES), "ratio"], rows)
