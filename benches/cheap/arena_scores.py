"""Everyone's gaps on the arena for a number of evaluations, as tables and a figure."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

import flexea
from benches.common.pages import DOCS, publishing
from benches.common.tables import losses, table

from . import arena_runs
from . import metered_peers as peers
from .arena import ALL, GROUPS, Instance
from .arena_runs import EVALUATIONS_PER_BIT, Values

OURS = "IteratedFlexEA()"
RUNS = 10
# The length of each run of a peer, in evaluations per bit.
LENGTHS: dict[peers.Run, list[int]] = {
    peers.gomea: [1000, 1000, 1000],
    peers.pymoo: [1000, 100, 100],
    peers.nevergrad: [100, 10, 10],
    peers.annealing: [1000, 1000, 1000],
}
BUDGETS_PER_BIT = (10, 100, 1000)

# By contestant, then by the instance's name.
Outcomes = dict[str, dict[str, Values]]


def arena() -> str:
    outcomes = _outcomes()
    if publishing():
        draw(outcomes).savefig(DOCS / "figures" / "arena.png", dpi=100)
    return "\n\n".join([_scores(outcomes), _losses(outcomes)])


def _outcomes() -> Outcomes:
    outcomes: Outcomes = {
        repr(algorithm): {each.name: arena_runs.of_ours(algorithm, each, RUNS) for each in ALL}
        for algorithm in (flexea.IteratedFlexEA(), flexea.FlexEA())
    }
    libraries = peers.installed(peers.gomea, peers.pymoo, peers.nevergrad)
    for name, run in {**libraries, "annealing": peers.annealing}.items():
        knows_budget = run is peers.annealing
        outcomes[name] = {
            each.name: arena_runs.of_peer(name, run, each, LENGTHS[run], knows_budget)
            for each in ALL
        }
    return outcomes


def _score(reached: dict[str, Values], instances: Sequence[Instance], per_bit: int) -> float:
    """The mean gap, or NaN if no run was that long."""
    if per_bit not in reached[instances[0].name]:
        return math.nan
    return statistics.fmean(
        each.gap(statistics.fmean(reached[each.name][per_bit])) for each in instances
    )


def _scores(outcomes: Outcomes) -> str:
    rows = []
    for name, reached in outcomes.items():
        runs = (len(reached[ALL[0].name].get(per_bit, [])) for per_bit in BUDGETS_PER_BIT)
        scores = (
            _score(reached, group, per_bit)
            for group in GROUPS.values()
            for per_bit in BUDGETS_PER_BIT
        )
        cells = ("" if math.isnan(score) else f"{score:.1f}" for score in scores)
        rows.append([name, *cells, ", ".join(map(str, runs))])
    columns = (f"{group}, {per_bit} n" for group in GROUPS for per_bit in BUDGETS_PER_BIT)
    return table(["score", *columns, "runs at each budget"], rows)


def _losses(outcomes: Outcomes) -> str:
    rows = []
    for per_bit in BUDGETS_PER_BIT:
        gaps = {
            each.name: {
                name.split()[0]: _score(reached, [each], per_bit)
                for name, reached in outcomes.items()
            }
            for each in ALL
        }
        rows.append([f"{per_bit} n", losses(gaps, OURS)])
    return table(["after", f"where {OURS} loses: its gap (the best other's)"], rows)


def draw(outcomes: Outcomes) -> Figure:
    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = np.ravel(figure.subplots(1, len(GROUPS), sharey=True))
    for axes, (group, instances) in zip(panels, GROUPS.items(), strict=True):
        for (name, reached), marker in zip(outcomes.items(), "osD^vx", strict=False):
            scores = [_score(reached, instances, per_bit) for per_bit in EVALUATIONS_PER_BIT]
            width = 3 if name == OURS else 1.2
            axes.plot(EVALUATIONS_PER_BIT, scores, marker=marker, linewidth=width, label=name)
        axes.set(xscale="log", xlabel="evaluations", title=f"{len(instances)} problems {group}")
        axes.set_xticks(EVALUATIONS_PER_BIT, [f"{per_bit} n" for per_bit in EVALUATIONS_PER_BIT])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="score (lower is better)", ylim=(0, None))
    panels[-1].legend()
    return figure
