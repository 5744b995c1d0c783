"""A cheap function to minimise for each kind of space."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import flexea


class Task(NamedTuple):
    cost: Callable[[Any], Any]
    space: flexea.Space
    violation: Callable[[Any], Any] | None = None


def choices(rng: np.random.Generator) -> Task:
    """24 choices of 6, with a random table of costs for each of 48 pairs."""
    first = np.tile(np.arange(24), 2)
    second = (first + rng.integers(1, 24, 48)) % 24
    tables, pairs = rng.random((48, 6, 6)), np.arange(48)

    def cost(params: Any) -> Any:
        x = np.asarray(params)
        return tables[pairs, x[first], x[second]].sum()

    return Task(cost, flexea.Space([list(range(6))] * 24))


def levels(rng: np.random.Generator) -> Task:
    """15 ranges of 40, in a bowl whose axes are not the parts."""
    centre, mixing = rng.uniform(5, 35, 15), np.eye(15) + rng.normal(0, 0.25, (15, 15))

    def cost(params: Any) -> Any:
        residuals = mixing @ (params - centre)
        return residuals @ residuals

    return Task(cost, flexea.Space([range(40)] * 15))


def reals(rng: np.random.Generator) -> Task:
    """The heights and rates of three decays, fitted to a noisy curve."""
    times = np.linspace(0, 5, 30)

    def curve(x: Any) -> Any:
        return x[:3] @ np.exp(-x[3:, None] * times)

    observed = curve(np.array([2, -1.5, 1, 0.2, 1.5, 8])) + rng.normal(0, 0.01, 30)

    def cost(params: Any) -> Any:
        residuals = curve(np.asarray(params)) - observed
        return residuals @ residuals

    parts = [flexea.Real(-3, 3)] * 3 + [flexea.Real(0.01, 100, log=True)] * 3
    return Task(cost, flexea.Space(parts))


def subset(rng: np.random.Generator) -> Task:
    """10 of 150 sites, as near as possible to 100 customers."""
    distances = np.linalg.norm(rng.random((150, 1, 2)) - rng.random((100, 2)), axis=2)
    space = flexea.Space({"sites": flexea.Subset(range(150), size=10)})
    return Task(lambda params: distances[params["sites"]].min(axis=0).sum(), space)


def rule(rng: np.random.Generator) -> Task:
    """Up to 4 each of 16 goods with diminishing returns, within a limit of weight."""
    weights = rng.uniform(1, 10, 16)
    worths, limit = weights * rng.uniform(0.5, 1.5, 16), 1.2 * weights.sum()
    return Task(
        lambda params: -worths @ np.sqrt(params),
        flexea.Space([range(5)] * 16),
        violation=lambda params: max(0.0, weights @ params - limit),
    )


def conditions(rng: np.random.Generator) -> Task:
    """Four models with 1 to 10 parts of their own. Those with more can do better."""
    sizes = {"a": 1, "b": 3, "c": 6, "d": 10}
    owners = {f"{model}{i}": model for model, size in sizes.items() for i in range(size)}
    centres = dict(zip(owners, rng.uniform(2, 18, len(owners)).tolist(), strict=True))

    def cost(params: Any) -> float:
        misses = [(value - centres[part]) ** 2 for part, value in params.items() if part in centres]
        return float(sum(misses) / len(misses) - 2 * len(misses))

    parts = {part: flexea.When({"model": model}, range(21)) for part, model in owners.items()}
    return Task(cost, flexea.Space({"model": list(sizes), **parts}))


KINDS = {kind.__name__: kind for kind in (choices, levels, reals, subset, rule, conditions)}
