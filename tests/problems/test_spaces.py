"""Spaces: what their parts mean, and that every way of running takes them."""

import dataclasses
import enum
import itertools
import math
import pickle

import numpy as np
import pytest

import flexea
import pickled
from examples import BEST, PARTS, SPACE, cost
from flexea import GuidedFlexEA, IteratedFlexEA, Optimizer, Ordered, Problem, Space, Subset
from support import SAMPLES

own = pytest.mark.parametrize("algorithm", [IteratedFlexEA(), GuidedFlexEA()], ids=repr)


def problem(space=SPACE, **options):
    return Problem(cost, space, direction="min", **options)


@dataclasses.dataclass
class Settings:
    tags: set


class Colour(enum.Enum):
    RED, GREEN, BLUE = range(3)


@own
def test_the_function_gets_params_and_the_result_has_the_best(algorithm):
    result = flexea.minimize(cost, SPACE, algorithm=algorithm, budget=400, target=0, seed=1)
    assert result.params == BEST == SPACE.decode(result.x)
    assert np.array_equal(SPACE.encode(BEST), result.x)
    assert problem()(BEST) == problem()(result.x) == 0


def test_a_changed_copy_of_a_problem_keeps_its_space():
    assert dataclasses.replace(problem(), name="copy")(BEST) == problem()(BEST)
    assert dataclasses.replace(problem(), fitness=sum, n=3)([1, 0, 1]) == 2


def test_only_the_new_arguments_change_the_default_algorithm():
    def default(n, **options):
        return flexea.maximize(lambda _: 0, n, budget=2, **options).algorithm

    assert default(5) == default(5, ones=2) == "FlexEA()"
    assert default(SPACE) == default(5, violation=lambda _: 0) == "AutoFlexEA()"
    assert default(SPACE, noisy=True) == "GuidedFlexEA()"
    assert flexea.maximize(sum, 5, budget=2).params is None


@own
def test_values_arrive_as_they_were_given(algorithm):
    values = [None, (1, 2), np.float32(0.1), [], {"a": [1]}, np.arange(3), 1, 1.0, True, math.nan]
    values += [Settings({"a"}), len, lambda: 1, lambda: 2]
    space, seen = Space([values, Ordered(values), Subset(values, size=1)]), set()

    def note(params):
        assert type(params) is list and len(params[2]) == 1
        seen.update(enumerate(map(id, [*params[:2], *params[2]])))
        again = space.decode(space.encode(params))
        assert all(
            a is b for a, b in zip(again[:2] + again[2], params[:2] + params[2], strict=True)
        )
        return len(seen)

    flexea.minimize(note, space, algorithm=algorithm, budget=250, seed=1)
    assert seen == set(itertools.product(range(3), map(id, values)))


def test_any_ordered_collection_is_a_choice():
    shared = Ordered(2**power for power in range(3))
    space = Space([Colour, np.array([5, 6, 7]), {"a": 1}.keys(), (True, False), shared, shared])
    params = [Colour.BLUE, 6, "a", False, 4, 1]
    assert space.decode(space.encode(params)) == params


@own
@pytest.mark.parametrize(
    "parts",
    [
        {"a": ["x", "y", "z", "x"], "b": range(10, 0, -2), "c": Subset(range(4), size=(1, 2))},
        {"a": [None], "b": range(3, 4)},
        {"a": Subset([1, 2], size=2), "b": Subset([1, 2], size=0), "c": Ordered([3, 1])},
        {"a": range(37)},
    ],
)
def test_a_small_space_is_exhausted_with_each_string_once(algorithm, parts):
    def count(part):
        if not isinstance(part, Subset):
            return len(set(getattr(part, "values", part)))
        least, most = np.broadcast_to(part.size, 2)
        return sum(math.comb(len(part.items), size) for size in range(least, most + 1))

    values, generator = {}, np.random.default_rng(1)

    def unrelated(params):
        assert repr(params) not in values
        return values.setdefault(repr(params), generator.random())

    result = flexea.maximize(unrelated, Space(parts), algorithm=algorithm, budget=10**4, seed=2)
    assert (result.stop_reason, len(values)) == ("exhausted", math.prod(map(count, parts.values())))
    assert result.fitness == values[repr(result.params)] == max(values.values())


@pytest.mark.parametrize(("algorithm", "calls"), [(IteratedFlexEA(), 1500), (GuidedFlexEA(), 400)])
def test_a_long_range_takes_few_bits_and_few_calls(algorithm, calls):
    space = Space({"k": range(1_000_000)})
    result = flexea.minimize(
        lambda p: abs(p["k"] - 654_321), space, algorithm=algorithm, budget=calls, target=0, seed=1
    )
    assert (result.n, result.params) == (20, {"k": 654_321})
    widest = Space([range(-(2**62), 2**62 - 1)])
    # Random search would fall short by about 2**53.
    result = flexea.maximize(max, widest, algorithm=algorithm, budget=calls, seed=1)
    assert 2**62 - 2**16 < result.fitness <= 2**62 - 2


def test_to_a_published_algorithm_a_string_outside_the_space_is_worse():
    result = flexea.solve(problem(), flexea.FlexEA(), budget=5000, target=0, seed=1)
    assert result.params == BEST


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ([], "is empty"),
        (range(0), "is empty"),
        (Ordered([]), "is empty"),
        (Subset([]), "is empty"),
        ("abc", "must be a list of values"),
        (Subset("abc"), "must be a list of values"),
        (3, "for a constant"),
        ({"a": 1}, "must be a list of values"),
        ({1, 2}, "is a set"),
        (Ordered(frozenset([1])), "is a set"),
        ((0, 10), "may mean two values or all between"),
        (Subset([1, 2], size=3), "between 0 and 2"),
        (Subset([1, 2], size=(2, 1)), "in that order"),
        (Subset([1, 2], size=0.5), "must be an integer"),
        (range(2**70), "has more than"),
        (Subset(range(10**12)), "has more than"),
    ],
)
def test_a_bad_part_is_named(part, cause):
    with pytest.raises((TypeError, ValueError), match=f"the part 'bad'.*{cause}"):
        Space({"good": [1, 2], "bad": part})


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: Space({}), "at least one part"),
        (lambda: Space("ab"), "a dict or a list"),
        (lambda: Space([Subset(range(15 * 10**6))] * 2), "takes 30,000,000 bits"),
        (lambda: Problem(cost, PARTS), "pass flexea.Space"),
        (lambda: problem(ones=3), "use Subset"),
        (lambda: problem(delta=cost), "takes bits"),
        (lambda: SPACE.encode(BEST | {"levels": 8}), "8 for the part 'levels' is not among"),
        (lambda: SPACE.encode(BEST | {"passes": []}), "'passes' has size=.1, 3., not 0"),
        (lambda: SPACE.encode(BEST | {"passes": ["a", "a"]}), "too often"),
        (lambda: SPACE.encode(BEST | {"typo": 1}), "'typo', which is no part"),
        (lambda: SPACE.encode({"solver": "cg"}), "no value for the part 'levels'"),
        (lambda: SPACE.decode(0 * SPACE.encode(BEST)), "no value of the part 'solver'"),
        (lambda: Optimizer(Space([[1, 0]] * 2), x0=np.ones(2)), "values or their bits"),
    ],
)
def test_other_mistakes_name_their_cause(action, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        action()


def test_params_can_be_told_unasked():
    optimizer, other = Optimizer(SPACE, direction="min", seed=1, record=True), BEST | {"levels": 1}
    optimizer.tell(4, x=other)
    optimizer.tell([0, 1], x=[BEST, BEST | {"levels": 6}])
    assert optimizer.result.params == BEST and cost(optimizer.ask()) > 0
    optimizer.tell(optimizer.result.calls.fitness, x=optimizer.result.calls.x)
    listed = Optimizer(Space([[[1], [2], [3]], [[4], [5]]]))
    listed.tell(1, x=[[1], [4]])
    listed.tell([2, 3], x=[[[2], [4]], [[3], [5]]])
    assert (listed.result.evaluations, listed.result.params) == (3, [[3], [5]])


def test_noise():
    generator = np.random.default_rng(1)
    result = flexea.minimize(
        lambda params: cost(params) + generator.normal(0, 0.3),
        SPACE,
        noisy=True,
        budget=200,
        seed=1,
    )
    assert result.params == BEST


def test_the_table_of_calls_has_a_column_for_each_part(tmp_path):
    parts = {"x": range(4), "fitness": [None, 1], "=cmd": ["=1+1"], "items": Subset([1, 2], size=1)}
    seen = []
    result = flexea.maximize(
        lambda params: seen.append(params) or params["x"], Space(parts), budget=16, record=True
    )
    table = pickle.loads(pickle.dumps(result)).calls.to_pandas()
    names = ["x", "params.fitness", "=cmd", "items"]
    assert list(table) == [*names, "fitness", "seconds", "error"] and table["x"].dtype == int
    assert table[names].to_numpy().tolist() == [list(params.values()) for params in seen]
    assert result.calls.best(1).to_pandas()["x"].tolist() == [3]
    result.calls.to_csv(tmp_path / "calls.csv")
    headings, first, *_ = (tmp_path / "calls.csv").read_text().splitlines()
    assert headings == "evaluation,x,params.fitness,'=cmd,items,fitness,seconds,error"
    assert first.startswith(f"1,{seen[0]['x']},{seen[0]['fitness']},'=1+1,{seen[0]['items']},")


@pytest.mark.parametrize(
    ("parts", "difference"),
    [
        (PARTS | {"solver": ["cg", "direct", "gmres"]}, "'solver' has 'gmres' where .* 'direct'"),
        (PARTS | {"solver": ["cg", "gmres"]}, "'solver' has 'direct' where .* nothing"),
        (PARTS | {"levels": range(2, 9)}, "'levels' has the values range.1, 8."),
        (PARTS | {"block": [16, 64, 256]}, "'block' is a level, not a choice"),
        (PARTS | {"passes": Subset(list("abcdef"))}, "'passes' has size=.1, 3."),
        (PARTS | {"name": ["other"]}, "'name' has 'fixed'"),
        (PARTS | {"more": [1]}, "has no part 'more'"),
        (dict(list(PARTS.items())[1:]), "also has the part 'solver'"),
        (dict(reversed(PARTS.items())), "'solver' comes before 'name'"),
    ],
)
def test_another_space_is_refused_by_its_part(parts, difference, tmp_path):
    flexea.solve(problem(), budget=5, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match=difference):
        flexea.solve(problem(Space(parts)), budget=9, checkpoint=tmp_path / "run")
    options = {"budget": 5, "workers": 1, "output": tmp_path / "folder"}
    flexea.experiment(problem(), **options)
    with pytest.raises(ValueError, match=difference):
        flexea.experiment(problem(Space(parts)), **options)


def test_objects_are_recognised_again_but_not_stored(tmp_path):
    def space(tags="abc"):
        return Space({"how": [Settings(set(tags)), object(), lambda: 1], "k": range(9)})

    first = Optimizer(space(), seed=1)
    first.tell(1, x=first.ask())
    first.save(path := tmp_path / "run")
    with pytest.raises(ValueError, match="cannot hold the objects of the part 'how'"):
        Optimizer.load(path).result.params  # noqa: B018
    again = space("cba")
    assert Optimizer.load(path, again).result.params == again.decode(first.result.x)
    with pytest.raises(ValueError, match="its part 'how'"):
        Optimizer.load(path, space("abd"))


def test_an_experiment_returns_the_very_objects_and_stores_plain_ones(tmp_path):
    values = [[1], [2], [math.inf]]
    largest = Problem(lambda params: params["v"][0], Space({"v": values}), name="largest")
    options = {"budget": 9, "seed": 1, "output": tmp_path}
    flexea.experiment(largest, runs=1, workers=1, **options)
    results = flexea.experiment(largest, runs=3, workers=2, **options)
    assert all(result.params["v"] is values[2] for result in results)
    loaded = flexea.Results.load(tmp_path)
    assert loaded == results and loaded[2].params == {"v": [math.inf]}


@pytest.mark.parametrize("name", ["guided-space", "iterated-space"])
def test_version_3_with_a_space_and_a_rule_opens(name):
    path = SAMPLES / "checkpoints-3" / f"{name}.ckpt"
    stored = Optimizer.load(path).result
    assert (stored.evaluations, pickled.worth(stored.params)) == (30, stored.fitness)
    calls = Optimizer.load(path, pickled.ruled()).run(budget=50).calls
    assert len(calls) == 50 and (calls.x[:30] == stored.calls.x).all()
    assert all(pickled.excess(pickled.space().decode(x)) <= 0 for x in calls.x)


def test_version_3_of_an_experiment_with_a_space_opens():
    results = flexea.Results.load(SAMPLES / "experiment-3-space")
    assert [pickled.worth(each.params) - each.fitness for each in results] == [0, 0]
