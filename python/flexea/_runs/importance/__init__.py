"""How much each part or bit matters, by a model of a run's calls."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..calls import Calls
from .features import Features, Floats
from .models import GaussianProcess, Linear, Model
from .values import as_floats

LEAST_SETTINGS = 20
_FOLDS, _ENOUGH_HELD_OUT = 5, 300
# Both bound the time: the numbers in a table of features, and the settings that a model is asked.
_MOST_CELLS, _MOST_DRAWS = 1 << 24, 4096
_MOST_ROWS = 16_384


def importance(calls: Calls) -> dict[Any, float]:
    random = np.random.default_rng(0)
    n, _, _, space = calls._layout
    strings, values = _means(calls)
    if len(strings) < LEAST_SETTINGS:
        raise ValueError(
            f"importance needs calls at {LEAST_SETTINGS} different settings or more, and this run "
            f"has {len(strings)}; make more, or look at them with plot.effects"
        )
    # The first calls of a search differ the most, so they are always among those used.
    first = np.arange(len(strings)) < _MOST_CELLS // max(n, 1024) // 8
    rows = np.argsort(random.random(len(strings)) - first)[:_MOST_ROWS]
    features = Features(space, n, [strings[row] for row in rows])
    rows = rows[: _MOST_CELLS // max(1, len(features.axes))]
    if not (len(features.axes) and np.ptp(values[rows])):
        raise ValueError("all or nearly all calls have the same value, so no part stands out")
    mixed = random.permutation(len(rows))
    x, y = features.of_calls(mixed), values[rows[mixed]]
    y = (y - y.mean()) / y.std()

    kinds = [kind for kind in (GaussianProcess, Linear) if x.shape[1] <= kind.MOST_FEATURES]
    explained = {kind: _explained(kind, x, y, features) for kind in kinds}
    best = max(kinds, key=explained.__getitem__)
    # By luck, few calls of pure noise can seem to be explained.
    if explained[best] < (needed := 0.1 + 8 / len(y)):
        raise ValueError(
            f"a model of these calls explains {max(0, explained[best]):.1%} of the variation in "
            f"calls that it has not seen, and a ranking needs {needed:.1%}. The values may be "
            "mostly noise, or a few extreme ones; make more calls, or look at plot.effects"
        )
    effects = _total_effects(best(x, y, features.axes), features, random)
    total = sum(effects.values())
    return {name: effects[name] / total for name in sorted(effects, key=lambda k: -effects[k])}


def _means(calls: Calls) -> tuple[list[bytes], Floats]:
    """Of each string. A model would pass the test of unseen calls by recalling repeated ones."""
    numbers: dict[bytes, int] = {}
    own = np.array([numbers.setdefault(x, len(numbers)) for x in calls._columns.strings], int)
    values = as_floats(calls).values
    values = values / (np.abs(values).max(initial=0) or 1)
    # Summing equal values must leave them equal.
    values -= values[:1]
    return list(numbers), np.bincount(own, values) / np.bincount(own)


def _explained(kind: type[Model], x: Floats, y: Floats, features: Features) -> float:
    """The cross-validated R squared."""
    error = variation = held_out = 0.0
    for fold in range(_FOLDS):
        unseen = np.arange(len(y)) % _FOLDS == fold
        model = kind(x[~unseen], y[~unseen], features.axes)
        error += np.square(model.predict(model.summarise(x[unseen])) - y[unseen]).sum()
        variation += np.square(y[unseen]).sum()
        if (held_out := held_out + unseen.sum()) >= _ENOUGH_HELD_OUT:
            break
    return 1 - error / variation if variation else 0.0


def _total_effects(
    model: Model, features: Features, random: np.random.Generator
) -> dict[Hashable, float]:
    """Sobol's total effects, by Jansen's estimator."""
    count = min(_MOST_DRAWS, _MOST_CELLS // len(features.axes))
    x, changes = features.draw(count, random)
    summary = model.summarise(x)
    before, effects = model.predict(summary), {}
    for name, columns, new in changes:
        change = model.summarise(new, columns) - model.summarise(x[:, columns], columns)
        effects[name] = float(np.square(model.predict(summary + change) - before).mean())
    return effects
