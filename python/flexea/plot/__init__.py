"""Plots of results. Each draws on the Matplotlib axes given, or on new ones, and returns them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._experiment.ioh_export import as_float
from .._experiment.statistics import Row, by_cell, family, is_finished, summarise
from .._runs.result import Result
from . import _axes
from ._parts import effects, importance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["archive", "ecdf", "effects", "fitness", "importance", "runtime", "score_by_size"]

_GRID_POINTS = 400
_WIDEST_LINEAR_RANGE = 10_000


def runtime(results: Iterable[Result], ax: "Axes | None" = None) -> "Axes":
    """The mean runtime against n, with 95% confidence intervals.

    Where runs were cut off, a hollow marker shows the expected running time instead.
    """
    curves: dict[tuple[str, str], list[Row]] = {}
    cells = _cells(results)
    for runs in cells:
        curves.setdefault((family(runs[0].problem), runs[0].algorithm), []).append(summarise(runs))
    ax = _axes.prepare(ax)
    legend = _axes.Legend(curves)
    for key, rows in curves.items():
        shown = sorted((row for row in rows if row.success_rate), key=lambda row: row.n)
        style = legend.style(key, "" if shown else " (no run finished)")
        ax.plot([row.n for row in shown], [row.ert for row in shown], **style)
        for row in shown:
            if row.ci_low is not None and row.ci_high is not None:
                ax.vlines(row.n, row.ci_low, row.ci_high, color=style["color"])
            elif row.success_rate < 1:
                ax.plot(row.n, row.ert, marker=style["marker"], color=style["color"], mfc="white")
                legend.note = "hollow: ERT, some runs cut off"
    sizes = sorted({runs[0].n for runs in cells})
    ax.set(xscale="log", xlabel="problem size n", ylabel=f"mean runtime ({_unit(cells)})")
    if any(row.success_rate for rows in curves.values() for row in rows):
        ax.set_yscale("log")
    if len(sizes) <= 8:
        ax.set_xticks(sizes, list(map(str, sizes)))
        ax.set_xticks([], minor=True)
    return legend.draw(ax)


def ecdf(results: Iterable[Result], ax: "Axes | None" = None) -> "Axes":
    """The share of runs that have finished, against evaluations. Cut-off runs never count."""
    cells = _cells(results)
    ax = _axes.prepare(ax)
    legend = _axes.Legend(map(_key, cells))
    end = float(max(run.evaluations for runs in cells for run in runs))
    for runs in cells:
        times = sorted(float(run.evaluations) for run in runs if is_finished(run))
        known_until = end if len(times) == len(runs) else float(max(r.evaluations for r in runs))
        shares = np.arange(len(times) + 1) / len(runs)
        steps = [times[0] if times else 1.0, *times, known_until]
        ax.step(
            steps, [*shares, shares[-1]], where="post", markevery=0.15, **legend.style(_key(runs))
        )
    ax.set(xscale="log", xlabel=_unit(cells), ylabel="share of runs finished", ylim=(-0.02, 1.02))
    return legend.draw(ax)


def fitness(results: Result | Iterable[Result], ax: "Axes | None" = None) -> "Axes":
    """The best fitness against evaluations: the median of the runs, with the middle half shaded."""
    cells = _cells(results)
    if any(isinstance(run.fitness, tuple) for runs in cells for run in runs):
        raise TypeError("a tuple fitness has no single axis; plot one part of result.history")
    ax = _axes.prepare(ax)
    legend = _axes.Legend(map(_key, cells))
    for runs in cells:
        end = float(max(run.evaluations for run in runs))
        exact = [float(row.evaluation) for row in runs[0].history] if len(runs) == 1 else []
        grid = np.unique([*np.geomspace(1, end, _GRID_POINTS).round(), *exact])
        values = [_best_so_far(run, grid) for run in runs]
        low, middle, high = np.quantile(values, [0.25, 0.5, 0.75], axis=0, method="nearest")
        style = legend.style(_key(runs))
        ax.step(grid, middle, where="post", markevery=0.15, **style)
        ax.fill_between(grid, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0)
    sizes = np.abs(
        [as_float(run.history[end].fitness) for runs in cells for run in runs for end in (0, -1)]
    )
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if len(sizes) and sizes.max() > _WIDEST_LINEAR_RANGE * sizes.min():
        # Penalties, as for spanning trees, would flatten everything after them.
        ax.set_yscale("symlog", linthresh=sizes.min() / 10)
    spread = " (median and quartiles)" if any(len(runs) > 1 for runs in cells) else ""
    ax.set(xscale="log", xlabel=_unit(cells), ylabel=f"best fitness{spread}")
    return legend.draw(ax)


def archive(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Which rates were in the archive when, for a run made with `trace=True`."""
    trace = result.archive_trace
    if not trace or not trace[0][1]:
        raise ValueError("this result has no archive to plot; run a FlexEA with trace=True")
    ax = _axes.prepare(ax)
    ends = [float(start) for start, _ in trace[1:]] + [float(result.evaluations)]
    spans = [
        (r, float(start), end)
        for (start, rates), end in zip(trace, ends, strict=True)
        for r in rates
    ]
    rates, starts, stops = zip(*spans, strict=True)
    ax.hlines(
        rates, starts, stops, color=_axes.COLOURS[0], linewidth=4, label="rate in the archive"
    )
    found = [(float(row.evaluation), row.rate) for row in result.history[1:]]
    if found:
        times, used = zip(*found, strict=True)
        ax.plot(times, used, "|", color=_axes.COLOURS[1], label="improvement", rasterized=True)
    ax.set(xscale="log", xlabel=_unit([[result]]), ylabel="rate (bits flipped)")
    ax.set_yscale("log", base=2)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_title(_axes.plain(f"{result.algorithm} on {result.problem}"))
    # Room for the legend above the highest rate.
    ax.set_ylim(0.8, 1.5 * ax.get_ylim()[1] ** 1.12)
    ax.legend(fontsize="small", loc="upper center", ncols=2)
    return ax


def score_by_size(selector: Any, ax: "Axes | None" = None) -> "Axes":
    """The best score that a fitted `FeatureSelector` has seen at each number of features."""
    if not hasattr(selector, "best_by_size_"):
        raise ValueError(
            "there is nothing to plot: pass a fitted FeatureSelector, or that step of a pipeline"
        )
    ax, tried = _axes.prepare(ax), selector.cv_results_
    best = {size: subset["score"] for size, subset in selector.best_by_size_.items()}
    ax.plot(list(best), list(best.values()), "o-", color=_axes.COLOURS[0], label="best seen")
    chosen = max(best, key=best.__getitem__)
    ax.plot(chosen, best[chosen], "*", color=_axes.COLOURS[1], markersize=16, label="chosen")
    # The poor subsets would flatten the curve.
    ax.set_ylim(ax.get_ylim())
    sizes, scores = tried["n_features"], tried["mean_test_score"]
    ax.plot(sizes, scores, ".", color=_axes.COLOURS[-1], alpha=0.4, zorder=1, label="tried")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="number of features", ylabel="cross-validated score")
    ax.legend(fontsize="small")
    return ax


def _cells(results: Result | Iterable[Result]) -> list[list[Result]]:
    cells = list(by_cell([results] if isinstance(results, Result) else results).values())
    if not cells or not all(run.evaluations for runs in cells for run in runs):
        raise ValueError("there is nothing to plot: results must hold runs with evaluations")
    return cells


def _key(runs: list[Result]) -> tuple[str, str]:
    run = runs[0]
    return (
        run.problem if f"n={run.n}" in run.problem else f"{run.problem}, n={run.n}",
        run.algorithm,
    )


def _unit(cells: list[list[Result]]) -> str:
    return "simulated evaluations" if any(runs[0].simulated for runs in cells) else "evaluations"


def _best_so_far(run: Result, grid: NDArray[np.float64]) -> NDArray[np.float64]:
    times = [float(row.evaluation) for row in run.history]
    values = np.array([as_float(row.fitness) for row in run.history])
    return values[np.searchsorted(times, grid, side="right") - 1]
