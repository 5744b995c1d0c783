"""Parts that exist only while others have certain values."""

import itertools
from collections import Counter

import numpy as np
import pytest

import flexea
from flexea import AutoFlexEA, GuidedFlexEA, IteratedFlexEA, Ordered, Real, Space, Subset, When
from support import each_algorithm

OWN = [AutoFlexEA(), GuidedFlexEA(), IteratedFlexEA()]
# The last part comes before the one that it depends on.
MODELS = Space(
    {
        "second": When({"layers": [2, 3]}, Ordered([16, 64, 256])),
        "model": ["linear", "forest", "net"],
        "terms": When({"model": "linear"}, Subset(["x", "y"])),
        "depth": When({"model": "forest"}, range(5)),
        "layers": When({"model": "net"}, range(1, 4)),
    }
)
SETTINGS = [
    *({"model": "linear", "terms": terms} for terms in ([], ["x"], ["y"], ["x", "y"])),
    *({"model": "forest", "depth": depth} for depth in range(5)),
    {"model": "net", "layers": 1},
    *({"second": s, "model": "net", "layers": k} for k in (2, 3) for s in (16, 64, 256)),
]
SIZES = {"a": 0, "b": 2, "c": 5, "d": 10}
BRANCHES = Space(
    {
        "model": list(SIZES),
        **{(m, i): When({"model": m}, range(21)) for m, n in SIZES.items() for i in range(n)},
    }
)


def called(space, function, **options):
    seen = []
    result = flexea.minimize(lambda p: seen.append(p) or function(p), space, **options)
    return seen, result


@pytest.mark.filterwarnings("ignore:the run is exhausted")
@each_algorithm
def test_the_params_lack_absent_parts_and_never_come_twice(algorithm):
    seen, _ = called(MODELS, SETTINGS.index, algorithm=algorithm, budget=100, seed=1)
    assert len({SETTINGS.index(params) for params in seen}) == len(seen)


@pytest.mark.parametrize("algorithm", OWN, ids=repr)
@pytest.mark.parametrize("batch", [None, 3])
def test_each_setting_counts_once_towards_exhaustion(algorithm, batch):
    seen, result = called(MODELS, SETTINGS.index, algorithm=algorithm, batch=batch, budget=99)
    assert sorted(map(SETTINGS.index, seen)) == list(range(16))
    assert result.stop_reason == "exhausted" and "every allowed" in repr(result)


def test_params_that_differ_in_absent_parts_are_one_setting():
    plain = {"model": "net", "layers": 1}
    assert np.array_equal(MODELS.encode(plain), MODELS.encode({**plain, "depth": 3, "second": 64}))
    assert all(MODELS.decode(MODELS.encode(params)) == params for params in SETTINGS)


def test_all_named_parts_must_have_their_values():
    space = Space({"a": [0, 1], "b": range(3), "c": When({"a": 1, "b": [0, 2]}, ["on"])})
    seen, _ = called(space, len, budget=99, seed=1)
    found = sorted((params["a"], params["b"], "c" in params) for params in seen)
    assert found == [(a, b, a == 1 and b != 1) for a, b in itertools.product((0, 1), range(3))]


def test_first_calls_fall_evenly_on_branches_of_any_size():
    starts = (flexea.Optimizer(BRANCHES, direction="min", seed=seed).ask() for seed in range(600))
    counts = Counter(params["model"] for params in starts)
    assert all(abs(counts[model] - 150) < 4 * (600 * 3 / 16) ** 0.5 for model in SIZES)


def test_the_largest_branch_is_found_though_it_looks_worst_at_first():
    def loss(params):
        misses = [abs(value - 7) for name, value in params.items() if name != "model"]
        return sum(misses) / 10 - len(misses) / 4

    # Only the largest can come below -1.25, and a random setting of it hardly ever does.
    results = [flexea.minimize(loss, BRANCHES, budget=150, seed=seed) for seed in range(10)]
    assert sum(result.fitness < -1.25 for result in results) >= 8


@pytest.mark.parametrize(
    ("parts", "error", "message"),
    [
        ({"a": When({"b": 0}, [0, 1]), "b": When({"a": 0}, [0, 1])}, ValueError, "circle: 'a'"),
        ({"a": When({"a": 0}, [0, 1])}, ValueError, "circle: 'a' depends on 'a'"),
        ({"a": When({"kind": 0}, [0, 1])}, ValueError, "'kind', which is no part"),
        ({"a": [0, 1], "b": When({"a": 7}, [0, 1])}, ValueError, "7 for the part 'a' is not"),
        ({"a": Real(0, 1), "b": When({"a": 0.5}, [0, 1])}, TypeError, "'a', which is no list"),
        ({"a": [0, 1], "b": When({"a": 0}, When({"a": 1}, [0]))}, ValueError, "can never exist"),
        ({"a": [1, [1]], "b": When({"a": [1]}, [0, 1])}, ValueError, "a list of its own"),
        ([[0, 1], When({0: 1}, [0, 1])], TypeError, "Space of a dict"),
    ],
)
def test_bad_conditions_are_named(parts, error, message):
    with pytest.raises(error, match=message):
        Space(parts)
