"""How close a fixed budget gets to the best known values of public instances."""

import statistics

import flexea
from flexea.problems import MaxCut, MaxSAT
from harness import DATA, main, table

BUDGET = 3_000_000
RUNS = 5


def instances() -> str:
    if not DATA.exists():
        return f"Skipped: the public instances are not in {DATA}."
    cases: list[tuple[MaxCut | MaxSAT, int]] = [
        (MaxCut.from_file(DATA / "maxcut/G1.txt"), 11624),
        (MaxCut.from_file(DATA / "maxcut/G11.txt"), 564),
        (MaxCut.from_file(DATA / "maxcut/G14.txt"), 3064),
        (MaxSAT.from_file(DATA / "cnf/uf250-01.cnf"), 0),
    ]
    algorithms = [flexea.FlexEA(), flexea.RLS(), flexea.OnePlusOneEA(), flexea.FastEA()]
    rows = []
    for problem, best_known in cases:
        row: list[object] = [problem, best_known]
        for algorithm in algorithms:
            results = flexea.experiment(problem, algorithm, runs=RUNS, budget=BUDGET, seed=1)
            values = [result.fitness for result in results]
            row.append(f"{statistics.median(values):,} ({min(values):,} to {max(values):,})")
        rows.append(row)
    return table(["problem", "best known", *map(repr, algorithms)], rows)


if __name__ == "__main__":
    main(__doc__, {"instances": instances})
