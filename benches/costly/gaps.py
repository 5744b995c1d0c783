"""Everyone's gaps for a number of calls, as tables and a figure."""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from benches.common.tables import details, losses, table

from .suite import ALL, CALLS, GROUPS, SMALL, Outcomes, Values, instance

BUDGETS = (100, 300, 1000)
SMALLEST = {"smallest": SMALL}
MARKERS = "osD^vx+*<>"


def score(reached: Mapping[str, Values], problems: Sequence[str], calls: int) -> float:
    """The mean gap, or NaN unless each problem has a run that long."""
    if any(calls not in reached.get(name, {}) for name in problems):
        return math.nan
    return statistics.fmean(
        instance(name).gap(statistics.fmean(reached[name][calls])) for name in problems
    )


def summary(
    outcomes: Outcomes,
    groups: Mapping[str, Sequence[str]] = GROUPS,
    budgets: Sequence[int] = BUDGETS,
) -> str:
    """A row for each contestant with a score in any column, and its runs on each problem."""
    columns = {
        f"{group}, {calls:,} calls": (problems, calls)
        for group, problems in groups.items()
        for calls in budgets
    }
    rows = []
    for contestant, reached in outcomes.items():
        scores = [score(reached, *column) for column in columns.values()]
        cells = ["" if math.isnan(each) else f"{each:.1f}" for each in scores]
        if any(cells):
            [runs] = {len(values[budgets[0]]) for values in reached.values()}
            rows.append([contestant, *cells, runs])
    return table(["score", *columns, "runs"], rows)


def where_it_loses(outcomes: Outcomes, ours: str) -> str:
    rows = []
    for calls in BUDGETS:
        gaps = {
            name: {each: score(reached, [name], calls) for each, reached in outcomes.items()}
            for name in ALL
        }
        rows.append([f"{calls:,} calls", losses(gaps, ours)])
    return table(["after", f"where {ours} loses: its gap (the best other's)"], rows)


def print_gaps(outcomes: Outcomes) -> None:
    def cell(reached: Mapping[str, Values], name: str) -> str:
        gaps = (score(reached, [name], calls) for calls in BUDGETS)
        return ", ".join(f"{gap:.0f}" for gap in gaps if not math.isnan(gap))

    rows = ([name, *(cell(each, name) for each in outcomes.values())] for name in ALL)
    details([f"gaps after {', '.join(map(str, BUDGETS))} calls", *outcomes], rows)


def draw(outcomes: Outcomes, ours: str) -> Figure:
    figure, groups = Figure(figsize=(11, 4.2), layout="constrained"), GROUPS | SMALLEST
    panels, lines = np.ravel(figure.subplots(1, len(groups), sharey=True)), {}
    for axes, (group, problems) in zip(panels, groups.items(), strict=True):
        for i, (name, reached) in enumerate(outcomes.items()):
            scores = [score(reached, problems, calls) for calls in CALLS]
            if not np.isnan(scores).all():
                width, style = 3 if name == ours else 1.2, f"C{i}{MARKERS[i]}-"
                [lines[name]] = axes.plot(CALLS, scores, style, linewidth=width, markersize=5)
        axes.set(xscale="log", xlabel="calls", title=f"{group} ({len(problems)} problems)")
        ticks = (CALLS[0], *BUDGETS)
        axes.set_xticks(ticks, [f"{calls:,}" for calls in ticks])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="score (lower is better)", ylim=(0, None))
    figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=4)
    return figure
