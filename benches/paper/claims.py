"""One function per claim of the paper. Each draws on its figure and returns a table."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import flexea
from benches.common.tables import figure as number
from benches.common.tables import table
from flexea import RLS, SDFEA, SDRLS, Algorithm, FastEA, FlexEA, OnePlusOneEA, plot, problems

FLEX = {"flex-EA": FlexEA(), "flex-EA, once": FlexEA(reset="once")}
RIVALS = {
    "(1+1) EA": OnePlusOneEA(),
    "Fast EA": FastEA(),
    "SD-RLS^r": SDRLS(),
    "SD-RLS^m": SDRLS(memory=True),
    "SD-FEA": SDFEA(),
}
EVERYONE: dict[str, Algorithm] = {**FLEX, **RIVALS}


@dataclass(frozen=True)
class Effort:
    quick: bool

    def sizes(self, *sizes: int) -> Sequence[int]:
        return sizes[:2] if self.quick else sizes

    def runs(
        self, problem: Any, algorithms: Iterable[Algorithm], runs: int, simulate: bool = True
    ) -> flexea.Results:
        runs = 3 if self.quick else runs
        return flexea.experiment(
            problem, algorithms, runs=runs, seed=1, simulate=simulate, progress=False
        )


def means(results: flexea.Results, unit: float = 1) -> list[str]:
    """Each algorithm's mean runtime with the half-width of its 95% interval."""
    cells = []
    for row in results.summary():
        assert row.mean is not None and row.ci_high is not None
        mean, margin = row.mean / unit, (row.ci_high - row.mean) / unit
        cells.append(
            f"{number(mean)} ± {margin / mean:.0%}"
            if margin > mean / 100
            else f"{number(mean)} ± {margin / mean:.1%}"
        )
    return cells


def lower_bound(n: int, rate: int) -> float:
    return float(rate**-1.5 / (2 * (np.arange(1, n + 1) ** -1.5).sum()))


def _draw(ax: Axes, results: list[flexea.Result], bound: dict[int, float], label: str) -> None:
    plot.runtime(results, ax)
    if bound:
        ax.plot(list(bound), list(bound.values()), ":", color="dimgrey", label=label)
    ax.get_legend().remove()  # type: ignore[union-attr]


def _shared_legend(figure: Figure) -> None:
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        fontsize="small",
    )


def unimodal(effort: Effort, figure: Figure) -> str:
    """Mean runtimes on OneMax, trimmed OneMax and LeadingOnes beside the bound of Theorem 5.1"""

    def waits(n: int, k: int) -> float:
        """The sum of 1 / q over the fitness levels of trimmed OneMax."""
        return sum(n / (n - ones) for ones in range(n - k)) + sum(
            n / ones for ones in range(n - k + 1, n + 1)
        )

    families: list[tuple[Callable[[int], Any], Callable[[int], float], Sequence[int]]] = [
        (problems.OneMax, lambda n: waits(n, 0), effort.sizes(100, 1000, 10_000)),
        (
            lambda n: problems.TrimmedOneMax(n, 10),
            lambda n: waits(n, 10),
            effort.sizes(100, 1000, 10_000),
        ),
        (problems.LeadingOnes, lambda n: n * n, effort.sizes(50, 150, 450)),
    ]
    algorithms, rows = {"flex-EA": FlexEA(), "RLS": RLS(), **RIVALS}, []
    for ax, (make, total_wait, sizes) in zip(figure.subplots(1, 3), families, strict=True):
        bounds = {n: 1 + total_wait(n) / lower_bound(n, 1) for n in sizes}
        drawn: list[flexea.Result] = []
        for n in sizes:
            results = effort.runs(make(n), algorithms.values(), 100, simulate=False)
            rows.append([make(n), bounds[n], *means(results)])
            drawn += results
        _draw(ax, drawn, bounds, "bound of Theorem 5.1")
    _shared_legend(figure)
    return table(["problem", "bound", *algorithms], rows)


def jump(effort: Effort, figure: Figure) -> str:
    """Mean runtime over binom(n, k) on Jump, under both reset rules"""
    sizes, rows = effort.sizes(50, 200, 1000, 5000), []
    for k, ax in enumerate(figure.subplots(1, 5, sharey=True), 2):
        summaries = []
        for n in sizes:
            results = effort.runs(problems.Jump(n, k), EVERYONE.values(), 400)
            rows.append([k, n, 1 / lower_bound(n, k), *means(results, math.comb(n, k))])
            summaries.append(
                np.array([(row.mean, row.ci_high) for row in results.summary()])
                / float(math.comb(n, k))
            )
        for index, (name, style) in enumerate(
            zip(FLEX, [("#0072B2", "o"), ("#D55E00", "s")], strict=True)
        ):
            mean, high = np.array(summaries)[:, index].T
            ax.errorbar(sizes, mean, high - mean, color=style[0], marker=style[1], label=name)
        ax.plot(
            sizes, [1 / lower_bound(n, k) for n in sizes], "--", color="dimgrey", label="1 / l[k]"
        )
        ax.axhline(2, linestyle=":", color="black", label="2, the limit in Corollary 6.2")
        ax.set(xscale="log", yscale="log", xlabel="n", title=f"k = {k}")
        ax.set_yticks([2, 5, 10, 20, 50, 100], ["2", "5", "10", "20", "50", "100"])
        ax.grid(alpha=0.25)
    figure.axes[0].set_ylabel("simulated evaluations / binom(n, k)")
    _shared_legend(figure)
    return table(["k", "n", "1 / l[k]", *EVERYONE], rows)


def climb(effort: Effort, _figure: Figure) -> str:
    """How often a stuck archive gets from {2} to {3}, in runs that are made directly."""
    rows = []
    for n in effort.sizes(20, 40, 80):
        row: list[object] = [n]
        for algorithm in FLEX.values():
            after_two = []
            for seed in range(5 if effort.quick else 100):
                stuck = problems.Jump(n, n // 2)
                start = np.arange(n) < n // 2
                result = flexea.solve(
                    stuck, algorithm, x0=start, budget=300 * n * n, seed=seed, trace=True
                )
                archives = [rates for _, rates in result.archive_trace or ()]
                after_two += [
                    archives[i + 1] for i, rates in enumerate(archives[:-1]) if rates == (2,)
                ]
            row.append(f"{after_two.count((3,)):,} of {len(after_two):,}")
        rows.append(row)
    return table(["n", *FLEX], rows)


def spanning_trees(effort: Effort, figure: Figure) -> str:
    """Mean runtimes for minimum spanning trees beside the bound of Theorem 7.1"""
    families = [
        [problems.MST.tg(vertices) for vertices in effort.sizes(12, 24, 48, 72)],
        [problems.MST.random(v, 3 * v, seed=1) for v in effort.sizes(10, 25, 70, 200)],
    ]
    others: dict[str, Algorithm] = {
        "flex-EA, defaults": FlexEA(),
        "RLS, rates 1 and 2": RLS((1, 2)),
        **RIVALS,
    }
    rows = []
    for ax, graphs, title in zip(
        figure.subplots(1, 2), families, ["TG", "random graphs"], strict=True
    ):
        bounds, drawn = {}, []
        for graph in graphs:
            m, preset = graph.n, FlexEA.for_mst(graph.n)
            first = np.asarray(preset.lower_bounds)[0]
            bounds[m] = m * m / 2 * (1 + math.log(m * (m + 1) / 2)) / (1 - first)
            results = effort.runs(graph, [preset, *others.values()], 30, simulate=False)
            rows.append([title, m, bounds[m] / m**2, *means(results, m**2)])
            drawn += [
                replace(r, problem=title, algorithm=r.algorithm.replace(f"({m})", "(m)"))
                for r in results
            ]
        _draw(ax, drawn, bounds, "bound of Theorem 7.1")
        ax.set_xlabel("edges m")
    _shared_legend(figure)
    return table(["graph", "m", "bound", "flex-EA, preset", *others], rows)


def two_rates(effort: Effort, figure: Figure) -> str:
    """The archive during one run on TwoRates, under each reset rule"""
    sizes, rows = effort.sizes(16, 256, 4096, 65_536), []
    for n in sizes:
        results = effort.runs(problems.TwoRates(n), EVERYONE.values(), 40 if n > 5000 else 200)
        rows.append([n, n**4.5, *means(results)])
    figure.set_figheight(7)
    problem, reuse = problems.TwoRates(sizes[-1]), []
    for (top, bottom), (name, algorithm) in zip(figure.subplots(2, 2).T, FLEX.items(), strict=True):
        seeds = range(3 if effort.quick else 20)
        runs = [flexea.simulate(problem, algorithm, seed=seed, trace=True) for seed in seeds]
        plot.archive(runs[1], top)
        plot.archive(runs[1], bottom).set(xscale="linear", title="the same run on a linear axis")
        active = [was_active for run in runs for was_active in _hurdles(problem, run)]
        reuse.append([name, f"{sum(active)} of {len(active)}"])
    return "\n\n".join(
        [
            table(["n", "n^4.5", *EVERYONE], rows),
            table([f"n = {problem.n:,}", "hurdles crossed with an active rate"], reuse),
        ]
    )


def _hurdles(problem: Any, run: flexea.Result) -> Iterator[bool]:
    """For each hurdle, whether the rate that crossed it was in the archive halfway through."""
    times, archives = zip(*run.archive_trace or (), strict=True)
    for before, after in itertools.pairwise(run.history):
        if problem.start <= before.fitness < problem.end:
            halfway = (before.evaluation + after.evaluation) // 2
            yield after.rate in archives[bisect.bisect(times, halfway) - 1]


def offset_jump(effort: Effort, figure: Figure) -> str:
    """Mean runtimes on OffsetJump"""
    rows = []
    families: dict[str, Callable[[int], Any]] = {
        "k = 4, start = 3n/4": lambda n: problems.OffsetJump(n, 4),
        "k = 8, start = 3n/4": lambda n: problems.OffsetJump(n, 8),
        "k = 8, start = n - 12": lambda n: problems.OffsetJump(n, 8, n - 12),
    }
    for ax, (title, make) in zip(figure.subplots(1, 3), families.items(), strict=True):
        drawn: list[flexea.Result] = []
        for n in effort.sizes(100, 400, 1600):
            results = effort.runs(make(n), EVERYONE.values(), 400)
            rows.append([title, n, *means(results)])
            drawn += [replace(result, problem=title) for result in results]
        _draw(ax, drawn, {}, "")
    _shared_legend(figure)
    return table(["gap", "n", *EVERYONE], rows)


def crowded_archive(effort: Effort, figure: Figure) -> str:
    """A crowded archive in one run on OneMax, and what it costs"""
    sizes, rows = effort.sizes(100, 1000, 10_000, 100_000), []
    for n in sizes:
        problem = problems.OneMax(n)
        results = effort.runs(problem, [FlexEA(), RLS()], 100)
        flex, rls = (float(row.mean or 0) for row in results.summary())
        crowds = [len(result.archive) for result in results[: len(results) // 2]]
        alone = 1 / (0.5 + lower_bound(n, 1))
        rows.append(
            [n, float(np.mean(crowds)), *means(results), flex / rls, alone, 1 / lower_bound(n, 1)]
        )
    left, right = figure.subplots(1, 2)
    run = flexea.simulate(problems.OneMax(sizes[-1]), seed=1, trace=True)
    plot.archive(run, left)
    times, archives = zip(*run.archive_trace or (), strict=True)
    bounds = np.arange(1, run.n + 1) ** -1.5 * lower_bound(run.n, 1)
    shares = [flexea.frequencies(bounds, archive)[0] for archive in archives]
    right.step([*times, run.evaluations], [*shares, shares[-1]], where="post", color="#0072B2")
    right.set(
        xscale="log", xlabel="simulated evaluations", ylabel="frequency of rate 1", ylim=(0, 1)
    )
    right.grid(alpha=0.25)
    headings = [
        "n",
        "final archive size",
        "flex-EA",
        "RLS",
        "ratio",
        "ratio if the archive stayed {1}",
        "1 / l[1]",
    ]
    return table(headings, rows)
