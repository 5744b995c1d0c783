"""The tables of our values beside the peers'."""

from collections import Counter
from itertools import product

import numpy as np
from scipy.stats import sem

from benches.common.tables import details, table

from . import our_values, peer_values
from .held_out import NAMES, task
from .task import CALLS

# By contestant, then by problem and number of calls: the value of each run.
Outcomes = dict[str, dict[tuple[str, int], list[float]]]


def _outcomes(runs: dict[tuple[str, str, int], list[float]]) -> Outcomes:
    outcomes: Outcomes = {}
    for (contestant, name, _), values in runs.items():
        for calls, value in zip(CALLS, values, strict=False):
            outcomes.setdefault(contestant, {}).setdefault((name, calls), []).append(value)
    return outcomes


def _mean_and_error(values: list[float]) -> str:
    """The mean has four significant digits, or all before the point."""
    mean = np.mean(values)
    decimals = max(0, 4 - len(str(int(abs(mean)))))
    return f"{mean:,.{decimals}f} ± {sem(values):,.{decimals}f}"


def _means(outcomes: Outcomes, calls: int) -> str:
    present = {who: of for who, of in outcomes.items() if (NAMES[0], calls) in of}
    rows = [
        [name, *(_mean_and_error(of[name, calls]) for of in present.values())]
        for name in NAMES
        if calls <= task(name).most_calls
    ]
    runs = [len(of[NAMES[0], calls]) for of in present.values()]
    return table([f"cost after {calls:,} calls", *present], [*rows, ["runs", *runs]])


def _verdict(ours: list[float], theirs: list[float]) -> str:
    lead = np.mean(theirs) - np.mean(ours)
    if abs(lead) <= np.hypot(sem(ours), sem(theirs)) or np.isclose(lead, 0):
        return "tie"
    return "win" if lead > 0 else "loss"


def _tallies(ours: Outcomes, theirs: Outcomes) -> str:
    rows = []
    for (algorithm, own), calls in product(ours.items(), CALLS):
        cases = [case for case in own if case[1] == calls]
        counts = [
            Counter(_verdict(own[case], peer[case]) for case in cases if case in peer)
            for peer in theirs.values()
        ]
        if cases:
            cells = (f"{n['win']}; {n['tie']}; {n['loss']}" if n else "" for n in counts)
            rows.append([f"{algorithm}, {calls:,} calls", *cells])
    return table(["wins; ties; losses against", *theirs], rows)


def held_out() -> str:
    details(["problem", "parts"], ([name, task(name).shape()] for name in NAMES))
    kept = peer_values.kept()
    theirs = _outcomes({key: run.values for key, run in kept.items()})
    jobs = product(our_values.MOST_CALLS, NAMES, range(our_values.RUNS))
    ours = _outcomes({(repr(a), name, s): our_values.run(a, task(name), s) for a, name, s in jobs})
    print(*(_means(ours | theirs, calls) for calls in CALLS), sep="\n\n", end="\n\n")
    paragraphs = [_tallies(ours, theirs)]
    stalled: dict[str, list[int]] = {}
    for (peer, _, _), run in kept.items():
        if run.calls < CALLS[len(run.values) - 1]:
            stalled.setdefault(peer, []).append(run.calls)
    paragraphs += [
        f"{len(made)} runs of {peer} ended on repeats, after {min(made):,} to {max(made):,} calls."
        for peer, made in stalled.items()
    ]
    return "\n\n".join(paragraphs)
