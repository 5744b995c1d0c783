"""How the constants of FlexEA.for_mst affect the runtime, one at a time."""

import math

import numpy as np

import flexea
from benches.common.tables import table
from flexea.problems import MST

RUNS = 400
# The factor of 1 / sqrt(ln m) in l[1], then l[2], then c.
PRESET = (0.1, 0.1, 4.0)
VARIATIONS = [
    (0.02, 0.1, 4.0),
    (0.5, 0.1, 4.0),
    (0.1, 0.001, 4.0),
    (0.1, 0.5, 4.0),
    (0.1, 0.1, 0.5),
    (0.1, 0.1, 1.0),
    (0.1, 0.1, 16.0),
]


def settings(m: int, first: float, second: float, c: float) -> flexea.FlexEA:
    preset, ln_m = flexea.FlexEA.for_mst(m), math.log(m)
    lower, counts = np.array(preset.lower_bounds), np.array(preset.count_bounds)
    lower[:2] = first / math.sqrt(ln_m), second
    counts[:2] = c * m * ln_m, c * m**2 * ln_m
    return flexea.FlexEA(lower_bounds=lower, count_bounds=counts)


def constants() -> str:
    graphs = [MST.tg(24), MST.tg(48), MST.random(30, 90, seed=1), MST.random(100, 300, seed=1)]
    rows = []
    for values in [PRESET, *VARIATIONS]:
        row: list[object] = [f"{value:g}" for value in values]
        for graph in graphs:
            results = flexea.experiment(graph, settings(graph.n, *values), runs=RUNS, seed=1)
            ratios = np.array([result.evaluations for result in results]) / graph.n**2
            row.append(f"{ratios.mean():.2f} ± {1.96 * ratios.std(ddof=1) / math.sqrt(RUNS):.2f}")
        rows.append(row)
    return table(["a", "l[2]", "c", *(graph.name for graph in graphs)], rows)
