"""Run a laboratory campaign through a spreadsheet, campaign.csv, over several days.

Each morning, `plan_day` reads the sheet and adds rows to measure. You type their yields into it.
The sheet is the whole state, so you may also correct a cell or add an experiment of your own.
Here `measure` stands in for you.
"""

import csv
from pathlib import Path

import flexea

SHEET = Path("campaign.csv")
PARTS = {
    "catalyst": ["Pd", "Ni", "Cu"],
    "solvent": ["water", "ethanol", "toluene", "DMF"],
    "celsius": range(20, 121, 5),
    "hours": flexea.Ordered([0.5, 1, 2, 4, 8]),
}
COLUMNS = [*PARTS, "yield", "notes"]


def read_sheet() -> flexea.Optimizer:
    optimizer = flexea.Optimizer(flexea.Space(PARTS), direction="max", seed=1)
    if SHEET.exists():
        optimizer.tell_table(SHEET, fitness="yield")
    return optimizer


def plan_day(experiments: int) -> None:
    batch, is_new = read_sheet().ask(experiments), not SHEET.exists()
    with SHEET.open("a", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        if is_new:
            writer.writeheader()
        writer.writerows(batch)


def measure(day: int) -> None:
    """Fills in the empty yields, from a made-up reaction."""
    rows = list(csv.DictReader(SHEET.read_text(encoding="utf-8").splitlines()))
    for row in rows:
        if not row["yield"]:
            best = {"Pd": 95, "Ni": 80, "Cu": 55}[row["catalyst"]]
            best -= {"water": 30, "ethanol": 0, "toluene": 15, "DMF": 8}[row["solvent"]]
            heat = 1 + ((int(row["celsius"]) - 75) / 40) ** 2
            row["yield"] = f"{best / heat * (1 - 0.4 ** float(row['hours'])):.1f}"
            row["notes"] = f"day {day}"
    with SHEET.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(rows)


for day in range(1, 7):
    plan_day(experiments=5)
    measure(day)
    result = read_sheet().result
    print(f"Day {day}: the best of {result.evaluations} yields {result.fitness}%, {result.params}")
