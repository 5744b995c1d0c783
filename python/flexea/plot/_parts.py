"""Plots of what each part, or bit, does to the fitness."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, display
from .._base.names import public
from .._runs.importance.features import columns
from .._runs.importance.values import Values, as_floats
from .._runs.result import Result
from ..problems._parts.base import Part
from ..problems._parts.candidates import CandidatesPart
from ..problems._parts.level import LevelPart
from ..problems._parts.real import RealPart
from ..problems._parts.subset import SubsetPart
from . import _axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS, _MOST_GROUPS, _MOST_POINTS = 20, 12, 3000
_USUAL_PANELS, _MOST_PANELS, _PANELS_IN_ROW = 12, 48, 4
_LABEL_WIDTH, _LABELS_WIDTH_IN_PANEL = 24, 28
_Rows = NDArray[np.intp]


@public("flexea.plot")
def importance(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The shares of `result.importance()` as bars: the 20 largest, and the rest as one."""
    shares = list(_checked(result).importance().items())
    labels = [_title(result, name) for name, _ in shares[:_MOST_BARS]]
    sizes = [share for _, share in shares[:_MOST_BARS]]
    colours = [_axes.COLOURS[0]] * len(sizes)
    if rest := shares[_MOST_BARS:]:
        labels.append(display.counted(len(rest), "other"))
        sizes.append(sum(share for _, share in rest))
        colours.append(_axes.COLOURS[-1])
    ax = _axes.prepare(ax)
    bars = ax.barh(range(len(sizes)), sizes, tick_label=labels, color=colours, zorder=2)
    ax.bar_label(bars, [f"{size:.1%}" for size in sizes], padding=3, fontsize="small")
    ax.set(xlim=(0, 1.12 * max(sizes)), ylim=(len(sizes) - 0.4, -0.6))
    ax.set_xlabel("share of the variation that the model explains")
    ax.grid(False, axis="y")
    return ax


@public("flexea.plot")
def effects(result: Result, parts: Iterable[Hashable] | None = None) -> "list[Axes]":
    """The fitness of the calls against each part's values, on a new figure with axes for each.

    A line marks each value's median, and a star the best call. Failed calls are crosses at the
    worst fitness. A `Subset` has the calls with each item. Of more than 12 unordered values, those
    with the best medians are shown, and of more than 3,000 calls a sample. The other parts differ
    between the calls too, so a pattern may be due to them.

    Args:
        result: A run with a record.
        parts: Up to 48 names of parts, or indices of bits. By default all, or if there are more
            than 12, the first 12 of `result.importance()`.
    """
    calls, space = _checked(result)._record, result._space
    if not len(calls):
        raise ValueError("there is nothing to plot: this run has no calls")
    names = _chosen(result, parts)
    pyplot = checks.optional_module("matplotlib.pyplot", "plot")
    values, strings = as_floats(calls), calls._columns.strings
    sign = 1 if result.direction == "max" else -1
    # Under noise, the best string need not have the best call.
    own = [row for row, x in enumerate(strings) if x == result._packed and not values.failed[row]]
    best = [max(own, key=lambda row: sign * values.values[row])] if own else []
    drawn = np.random.default_rng(0).permutation(len(calls))[:_MOST_POINTS]
    rows = [*best, *(row for row in drawn if row not in best)]
    strings = [strings[row] for row in rows]
    values = Values(values.values[rows], values.failed[rows], values.are_ranks)

    across = math.ceil(len(names) / (down := math.ceil(len(names) / _PANELS_IN_ROW)))
    figure = pyplot.figure(figsize=(1 + 3 * across, 0.4 + 3 * down), layout="constrained")
    grid = figure.subplots(down, across, sharey=True, squeeze=False)
    for ax in grid[:, 0]:
        ax.set_ylabel("rank of the fitness" if values.are_ranks else "fitness")
    for ax in grid.flat[len(names) :]:
        ax.remove()
    axes: list[Axes] = list(grid.flat[: len(names)])
    known = {} if space is None else {p.name: (p, c) for p, c in columns(space, strings).items()}
    params = [] if space is None else list(map(space._values, strings))
    for name, ax in zip(names, axes, strict=True):
        panel = _Panel(_axes.prepare(ax), values, sign, has_best=bool(best))
        ax.set_xlabel(_title(result, name))
        if space is None:
            bits = np.array([x[name // 8] >> (7 - name % 8) & 1 for x in strings])
            panel.groups([(str(bit), np.flatnonzero(bits == bit)) for bit in (0, 1)])
        else:
            present = np.flatnonzero([name in each for each in params])
            panel.part(*known[name], present, [params[row][name] for row in present])
    entries = {
        text: mark
        for ax in axes
        for mark, text in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    # The layout leaves room for a title, which the legend takes.
    figure.suptitle(" ")
    figure.legend(entries.values(), entries, loc="upper center", ncols=4, frameon=False)
    return axes


class _Panel:
    """If there is a best call, it is row 0."""

    def __init__(self, ax: "Axes", values: Values, sign: int, *, has_best: bool) -> None:
        self._ax, self._values, self._sign, self._has_best = ax, values, sign, has_best

    def part(self, part: Part, column: NDArray[Any], rows: _Rows, own: list[Any]) -> None:
        """`own` has its values in `rows`, the calls in which it is present."""
        column, is_level = column[rows], type(part) is LevelPart
        if not len(rows):
            self._ax.set_xticks([])
            self._ax.set_title("in no call", fontsize="small")
        elif isinstance(part, SubsetPart):
            used = np.flatnonzero(column.any(0)).tolist()
            self.groups([(_label(part, item), rows[column[:, item] == 1]) for item in used])
        elif isinstance(part, RealPart):
            self._points(np.array(own), rows)
            self._ax.set_xscale("log" if part.core_kind["real"]["log"] else "linear")
        elif is_level and len(set(column)) > _MOST_GROUPS:
            is_range = isinstance(part.values, range) and max(map(abs, own)) < 2**53
            self._points(np.array(own if is_range else column, float), rows)
            if not is_range:
                ticks = np.unique(column)[np.linspace(0, len(set(column)) - 1, 5, dtype=int)]
                self._ticks(ticks, [_label(part, tick) for tick in ticks])
        else:
            self.groups([(_label(part, at), rows[column == at]) for at in np.unique(column)])

    def groups(self, groups: list[tuple[str, _Rows]]) -> None:
        shown = [
            (text, rows, np.median(self._values.values[rows])) for text, rows in groups if len(rows)
        ]
        if len(shown) > _MOST_GROUPS:
            self._ax.set_title(f"the best {_MOST_GROUPS} of {len(shown):,}", fontsize="small")
            shown = sorted(shown, key=lambda group: -self._sign * group[2])[:_MOST_GROUPS]
        random = np.random.default_rng(0)
        for place, (_, rows, median) in enumerate(shown):
            self._points(place + random.uniform(-0.25, 0.25, len(rows)), rows)
            self._ax.plot([place - 0.35, place + 0.35], [median] * 2, "k", label="median")
        self._ticks(range(len(shown)), [text for text, _, _ in shown])

    def _points(self, places: NDArray[np.float64], rows: _Rows) -> None:
        heights, failed = self._values.values[rows], self._values.failed[rows]
        blue, red, green = _axes.COLOURS[:3]
        marks: list[tuple[NDArray[np.bool_], str, dict[str, Any]]] = [
            (~failed, ".", {"label": "call", "color": blue, "alpha": 0.45, "mew": 0}),
            (failed, "x", {"label": "failed", "color": red, "markersize": 5}),
            (rows < self._has_best, "*", {"label": "best", "color": green, "ms": 13, "zorder": 3}),
        ]
        for chosen, marker, style in marks:
            if chosen.any():
                self._ax.plot(places[chosen], heights[chosen], marker, **style)

    def _ticks(self, places: Any, labels: Sequence[str]) -> None:
        is_crowded = len(labels) * (max(map(len, labels), default=0) + 1) > _LABELS_WIDTH_IN_PANEL
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        self._ax.set_xticks(places, labels, fontsize="small", **(slant if is_crowded else {}))


def _checked(result: Result) -> Result:
    if not isinstance(result, Result):
        raise TypeError(f"result must be the Result of one run, not {checks.brief(result)}")
    return result


def _chosen(result: Result, parts: Iterable[Hashable] | None) -> list[Any]:
    space = result._space
    every: Sequence[Any] = range(result.n) if space is None else [p.name for p in space._parts]
    if parts is None and len(every) <= _USUAL_PANELS:
        return list(every)
    if parts is None:
        try:
            return list(result.importance())[:_USUAL_PANELS]
        except ValueError as error:
            raise ValueError(f"name those to plot as parts=[...], since {error}") from None
    names = list(parts) if isinstance(parts, Iterable) and not isinstance(parts, str) else [parts]
    for name in (name for name in names if name not in every):
        raise ValueError(f"parts has {checks.brief(name)}, which is not in {checks.brief(every)}")
    checks.integer("the number of parts", len(names), 1, _MOST_PANELS)
    return [every[every.index(name)] for name in names]


def _title(result: Result, name: Hashable) -> str:
    kind = "bit " if result._space is None else "" if result._space._is_named else "part "
    return _axes.plain(kind + display.name(name, _LABEL_WIDTH))


def _label(part: Part, position: int) -> str:
    value = part.values[position]
    if isinstance(part, CandidatesPart):
        value = f"row {position}" if part._naming is None else part._table[part._naming][position]
    return _axes.plain(display.name(value, _LABEL_WIDTH))
