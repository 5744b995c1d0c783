"""Published tables of measurements, in which a call looks one configuration up.

They are not part of the project. The folder `tables` of FLEXEA_DATA has a NAME.csv.xz for each,
with a column for each part and one named `value`. Its index.json gives each table's `field`,
`direction`, `parts` (each "ordered" or "choice"), `credit`, `source` and, where known, `licence`.

A configuration with no row is forbidden, which costs no call. A row with no value is a call that
fails, and counts as the table's worst.
"""

import json
import math
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benches.common.arrays import Array
from benches.common.instances import public_instance
from benches.common.tables import table

BUDGETS = (25, 50, 100, 200)
BASELINE_ROWS = 25
# So that one hopeless table cannot decide a mean.
LARGEST_GAP = 150.0


class Table:
    """`codes` has the indices into `levels` of each row, and `costs` its value, to be minimised."""

    def __init__(self, frame: pd.DataFrame, entry: dict[str, Any]) -> None:
        columns = {part: pd.factorize(frame[part], sort=True) for part in entry["parts"]}
        self.levels = {part: values.tolist() for part, (_, values) in columns.items()}
        self.ordered = [kind == "ordered" for kind in entry["parts"].values()]
        self.sizes = [len(values) for values in self.levels.values()]
        self.codes = np.column_stack([codes for codes, _ in columns.values()])
        self.rows = {tuple(codes): row for row, codes in enumerate(self.codes.tolist())}
        self.is_complete = len(self.rows) == math.prod(self.sizes)

        costs = frame["value"].to_numpy(float) * {"min": 1, "max": -1}[entry["direction"]]
        self.fails = np.isnan(costs)
        self.costs = np.where(self.fails, np.nanmax(costs), costs)
        self._ranked = np.sort(self.costs)
        # The baseline's rows are drawn with replacement.
        none_better = np.linspace(1, 0, len(costs) + 1) ** BASELINE_ROWS
        self.best, self.baseline = self._ranked[0], self._ranked @ -np.diff(none_better)

    def gaps(self, costs: Array) -> Array:
        """The distance from the best row, where that of the best of 25 random rows averages 100."""
        return np.asarray(100 * (costs - self.best) / (self.baseline - self.best))

    def random_cost(self, calls: int) -> float:
        """The exact mean of the least cost among so many different random rows."""
        remaining = np.arange(len(self.costs), 0, -1)
        none_better = np.cumprod([1, *np.maximum(0, 1 - calls / remaining)])
        return float(self._ranked @ -np.diff(none_better))


def index() -> dict[str, dict[str, Any]]:
    return dict(json.loads(public_instance("tables/index.json").read_text(encoding="utf-8")))


@cache
def load(name: str) -> Table:
    path = public_instance(f"tables/{name}.csv.xz")
    # A level may be called "None" or "NA".
    return Table(pd.read_csv(path, keep_default_na=False, na_values={"value": [""]}), index()[name])


def tuning_half() -> set[str]:
    """Every other table of each field, by name, from the first on. The rest are held out."""
    fields: dict[str, list[str]] = {}
    for name, entry in sorted(index().items()):
        fields.setdefault(entry["field"], []).append(name)
    return {name for names in fields.values() for name in names[::2]}


def sources() -> str:
    names: dict[tuple[str, str, str], list[str]] = {}
    for name, entry in sorted(index().items()):
        source = entry["credit"], entry["source"]["repo"], entry.get("licence", "not known")
        names.setdefault(source, []).append(name)
    rows = [[", ".join(tables), *source] for source, tables in names.items()]
    return table(["tables", "measured by", "our copy is from, on GitHub", "licence"], rows)
