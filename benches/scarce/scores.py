"""Everyone's gaps for a number of calls, as tables and a figure."""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from harness import table

from . import CALLS, GROUPS, Outcomes, Values, instance

BUDGETS = (100, 300, 1000)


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
    """A row for each contestant with a score in any column."""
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
            runs = min(len(values[budgets[0]]) for values in reached.values())
            rows.append([contestant, *cells, runs])
    return table(["score", *columns, "runs"], rows)


def losses(outcomes: Outcomes, ours: str, problems: Sequence[str]) -> str:
    """Where another's gap is smaller by more than one point."""
    rows = []
    for calls in BUDGETS:
        cases = []
        for name in problems:
            gaps = {each: score(reached, [name], calls) for each, reached in outcomes.items()}
            if ahead := [(gap, each) for each, gap in gaps.items() if gap < gaps[ours] - 1]:
                gap, first = min(ahead)
                cases.append(f"{name} {gaps[ours]:.0f} ({first}: {gap:.0f})")
        rows.append([calls, ", ".join(cases) or "nowhere"])
    return table(["calls", f"where {ours} loses: its gap (the best other's)"], rows)


def by_problem(outcomes: Outcomes, problems: Sequence[str]) -> str:
    def cell(reached: Mapping[str, Values], name: str) -> str:
        gaps = (score(reached, [name], calls) for calls in BUDGETS)
        return ", ".join(f"{gap:.0f}" for gap in gaps if not math.isnan(gap))

    rows = ([name, *(cell(each, name) for each in outcomes.values())] for name in problems)
    return table([f"gaps after {', '.join(map(str, BUDGETS))} calls", *outcomes], rows)


def draw(outcomes: Outcomes, ours: str) -> Figure:
    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = np.ravel(figure.subplots(1, len(GROUPS), sharey=True))
    for axes, (group, problems) in zip(panels, GROUPS.items(), strict=True):
        for (name, reached), marker in zip(outcomes.items(), "osD^vx+*", strict=False):
            scores = [score(reached, problems, calls) for calls in CALLS]
            if not np.isnan(scores).all():
                width = 3 if name == ours else 1.2
                axes.plot(CALLS, scores, marker=marker, linewidth=width, label=name)
        axes.set(xscale="log", xlabel="calls", title=f"{len(problems)} problems {group}")
        ticks = (CALLS[0], *BUDGETS)
        axes.set_xticks(ticks, [f"{calls:,}" for calls in ticks])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="score (lower is better)", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    return figure
