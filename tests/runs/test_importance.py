"""Result.importance() against functions whose shares are known, and the plots of parts."""

import math

import numpy as np
import pytest

import flexea
from flexea import Candidates, Optimizer, Ordered, Real, Space, Subset, When, plot

THREE = Space({"idle": Real(0, 1), "weak": Real(0, 1), "strong": Real(0, 1)})
MIXED = Space(
    {
        "kind": ["a", "b", "$\\c$"],
        "rate": When({"kind": "a"}, Real(1e-4, 1, log=True)),
        "size": Ordered([2**k for k in range(20)]),
        "items": Subset([*"pqrs"], size=(1, 3)),
        "row": Candidates([{"name": f"r{i}", "mass": i * 7 % 50} for i in range(50)]),
        "huge": range(2**62),
        "constant": [1],
    }
)


def at_random(function, count=100, direction="max"):
    optimizer = Optimizer(THREE, direction=direction, seed=1)
    rows = np.random.default_rng(1).random((count, 3)).tolist()
    params = [dict(zip(("idle", "weak", "strong"), row, strict=True)) for row in rows]
    optimizer.tell([function(each) for each in params], x=params)
    return optimizer.result


def slope(params):
    return params["weak"] + 2 * params["strong"]


def test_shares_are_total_effects():
    """With 4,096 draws, the standard error of a share is under 0.01."""
    result = at_random(slope)
    shares = result.importance()
    assert list(shares) == ["strong", "weak", "idle"] and shares == result.importance()
    assert list(shares.values()) == pytest.approx([0.8, 0.2, 0], abs=0.03)
    product = at_random(lambda p: (p["weak"] - 0.5) * (p["strong"] - 0.5)).importance()
    assert product == pytest.approx({"idle": 0, "weak": 0.5, "strong": 0.5}, abs=0.04)


@pytest.mark.parametrize("direction", ["max", "min"])
@pytest.mark.parametrize(
    "scale",
    [
        lambda v: (round(v, 1), v),
        lambda v: int(1e6 * v) * 10**400,
        lambda v: int(1e6 * v) + 2**90,
        lambda v: (v - 1.5) * 1e308,
        lambda v: v * 1e-300,
        lambda v: math.inf if v > 2.6 else -math.inf if v < 0.4 else (v,),
    ],
)
def test_any_values_are_ranked(scale, direction):
    shares = at_random(lambda p: scale(slope(p)), 60, direction).importance()
    assert list(shares) == ["strong", "weak", "idle"]


def test_a_part_that_makes_calls_fail_matters():
    result = at_random(lambda p: -math.inf if p["idle"] > 0.5 else 1 + p["weak"] ** 0.25)
    assert next(iter(result.importance())) == "idle"


@pytest.mark.parametrize(
    ("function", "matter"),
    [
        (lambda p: p["kind"] == "b", {"kind"}),
        (lambda p: math.log(p.get("rate", 0.01)), {"kind", "rate"}),
        (lambda p: abs(math.log2(p["size"]) - 9), {"size"}),
        (lambda p: ("q" in p["items"]) - ("s" in p["items"]), {"items"}),
        (lambda p: p["row"]["mass"], {"row"}),
        (lambda p: p["huge"] / 2**62, {"huge"}),
    ],
)
def test_each_kind_of_part_is_found_also_in_a_loaded_run(function, matter, tmp_path):
    params = [Optimizer(MIXED, flexea.RLS(), seed=seed).ask() for seed in range(80)]
    optimizer = Optimizer(MIXED, seed=1)
    optimizer.tell([float(function(each)) for each in params], x=params)
    shares = optimizer.result.importance()
    assert set(list(shares)[: len(matter)]) == matter and sum(map(shares.get, matter)) > 0.9
    assert shares["constant"] == 0 and sum(shares.values()) == pytest.approx(1)
    optimizer.save(tmp_path / "run")
    assert Optimizer.load(tmp_path / "run").result.importance() == shares


@pytest.mark.parametrize(("n", "budget"), [(20, 3000), (500, 400), (400, 2000)])
def test_bits_are_found_under_noise(n, budget):
    random = np.random.default_rng(2)
    optimizer = Optimizer(n, record=True, noisy=True, seed=1)
    x = random.integers(2, size=(budget, n))
    optimizer.tell(2 * x[:, 17] - x[:, 3] + random.normal(0, 0.2, budget), x=x)
    shares = optimizer.result.importance()
    assert list(shares)[:2] == [17, 3] and len(shares) == n and shares[17] + shares[3] > 0.9


@pytest.mark.parametrize("space", [THREE, 30])
@pytest.mark.parametrize("budget", [25, 60])
def test_noise_is_not_ranked(space, budget):
    random = np.random.default_rng(budget)
    for seed in range(3):
        result = flexea.maximize(
            lambda _: random.normal(), space, budget=budget, seed=seed, record=True
        )
        with pytest.raises(ValueError, match=r"a ranking needs|different settings"):
            result.importance()


def test_repeated_calls_do_not_make_noise_look_explained():
    values = np.random.default_rng(0).normal(size=64)
    result = flexea.maximize(
        lambda x: values[x @ 2 ** np.arange(6)], 6, budget=3000, record=True, seed=1
    )
    with pytest.raises(ValueError, match="a ranking needs"):
        result.importance()


def test_refusals_say_why():
    wide = flexea.solve(flexea.problems.OneMax(10_001), budget=50, record=True, seed=1)
    for result, why in [
        (flexea.maximize(sum, 9, budget=50), "record=True"),
        (Optimizer(THREE).result, "this run has 0"),
        (at_random(slope, 19), "this run has 19"),
        (at_random(lambda _: 0.1), "same value"),
        (at_random(lambda _: -math.inf), "same value"),
        (wide, "at most 10,000"),
    ]:
        with pytest.raises(ValueError, match=why):
            result.importance()


@pytest.fixture
def pyplot():
    pytest.importorskip("matplotlib").use("Agg")
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")


def marks(ax, label):
    return [tuple(xy) for line in ax.lines if line.get_label() == label for xy in line.get_xydata()]


def test_the_bars_are_the_shares(pyplot):
    result = flexea.maximize(lambda x: x @ np.arange(30), 30, budget=300, record=True, seed=1)
    shares, ax = result.importance(), pyplot.subplots()[1]
    assert plot.importance(result, ax) is ax
    sizes, labels = list(shares.values()), [label.get_text() for label in ax.get_yticklabels()]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([*sizes[:20], sum(sizes[20:])])
    assert labels == [*(f"bit {bit}" for bit in list(shares)[:20]), "10 others"]
    assert [each.get_xlabel() for each in plot.effects(result)] == labels[:12]
    points = [(round(x), y) for x, y in marks(plot.effects(result, [11])[0], "call")]
    assert sorted(points) == sorted(zip(result.calls.x[:, 11], result.calls.fitness, strict=True))


@pytest.mark.filterwarnings("ignore:.*failed")
def test_effects_show_each_call_where_its_part_is_present(pyplot):
    def function(params):
        return math.nan if params["size"] > 2**16 else params.get("rate", 2) + params["row"]["mass"]

    result = flexea.minimize(function, MIXED, budget=60, seed=1, on_error="worst")
    axes = {ax.get_xlabel(): ax for ax in plot.effects(result)}
    axes["kind"].figure.canvas.draw()
    params = list(map(MIXED.decode, result.calls.x))
    assert list(axes) == ["kind", "rate", "size", "items", "row", "huge", "constant"]
    assert sorted(marks(axes["rate"], "call")) == sorted(
        (p["rate"], function(p)) for p in params if "rate" in p and p["size"] <= 2**16
    )
    assert len(marks(axes["kind"], "failed")) == np.isinf(result.calls.fitness).sum() > 0
    assert marks(axes["huge"], "best") == [(float(result.params["huge"]), result.fitness)]
    assert axes["rate"].get_xscale() == "log"


def test_effects_take_few_calls_and_tuples_and_check_the_names(pyplot):
    result = at_random(lambda p: (slope(p), 0), 3)
    assert [ax.get_ylabel() for ax in plot.effects(result, "weak")] == ["rank of the fitness"]
    with pytest.raises(ValueError, match="'week', which is not in"):
        plot.effects(result, ["week"])
    with pytest.raises(ValueError, match="name those to plot"):
        plot.effects(flexea.maximize(sum, 30, budget=5, record=True))
    with pytest.raises(TypeError, match="one run"):
        plot.effects([result])
