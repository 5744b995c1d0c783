"""What a table of calls holds is told again exactly."""

import enum
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flexea
from flexea import Candidates, Measurement, Optimizer, Ordered, Real, Space, Subset, When
from flexea._base.measurement import read_extras
from flexea.problems._labels import label

# Of values that are equal, such as 1 and True.
pytestmark = pytest.mark.filterwarnings("ignore:the part")

Colour = enum.Enum("Colour", "RED BLUE")
AWKWARD = ["", " a", "a", "A", "-O2", "'-O2", "=1", "a;-b", "None", "nan", "True", "1", "007"]
AWKWARD += ["1,5", "1.234", "[1]", "(1, 2)", "a\nb", 'say "hi"', "# a", "\N{MINUS SIGN}1", "9" * 70]
OBJECTS = [abs, Colour.RED, Colour.BLUE, (1, 2), [1], {"k": 1}, b"a", np.float32(0.1), np.int8(3)]
OBJECTS += [Decimal("-1.10"), Fraction(1, 3), lambda: 1, lambda: 2, frozenset("ab")]

texts = st.sampled_from(AWKWARD) | st.text(max_size=4)
integers = st.integers(-3, 3) | st.integers(-(10**80), 10**80)
floats = st.sampled_from([1.234, 0.1 + 0.2, 0.3, 1.0]) | st.floats()
scalars = st.none() | st.booleans() | integers | floats | texts
cells = scalars | st.sampled_from(OBJECTS)
# Of two items with one value, such as 3 and np.int8(3), either may come back.
lists = st.lists(cells, min_size=1, max_size=5, unique_by=lambda v: v if callable(v) else label(v))
names = st.sampled_from(["x", "fitness", "error", "a", "A", "extras.a", "-b", "c d", "ü", "1"])
finite = st.floats(allow_nan=False, allow_infinity=False)
numbers = integers | finite | st.fractions() | st.decimals(allow_nan=False, allow_infinity=False)
extras = st.dictionaries(names, scalars | st.lists(integers | texts, max_size=2), max_size=2)


def choices(values, kind):
    return kind(values), st.sampled_from(values)


def subsets(items):
    picks = st.sets(st.sampled_from(range(len(items))))
    return Subset(items), picks.map(lambda chosen: [items[i] for i in sorted(chosen)])


rows = st.lists(st.dictionaries(names, cells, min_size=1, max_size=3), min_size=1, max_size=4)
# Each with a strategy for its values.
parts = st.one_of(
    st.builds(choices, lists, st.sampled_from([list, Ordered])),
    st.builds(choices, rows, st.just(Candidates)),
    st.builds(subsets, lists),
    st.just((range(-(2**61), 2**61, 3), st.integers(0, 2**60).map(lambda i: 3 * i - 2**61))),
    st.just((Real(-1e300, 1e300), st.just(1.234) | st.floats(-1e300, 1e300))),
)


@st.composite
def studies(draw):
    named = draw(st.dictionaries(names | st.just(2), parts, min_size=1, max_size=3))
    kind = draw(st.sampled_from(["dict", "conditional", "list", "bits"]))
    given = {name: part for name, (part, _) in named.items()}
    values = {name: strategy for name, (_, strategy) in named.items()}
    if kind == "bits":
        space, strings = 5, st.lists(st.integers(0, 1), min_size=5, max_size=5)
    elif kind == "list":
        space, strings = Space([*given.values()]), st.tuples(*values.values()).map(list)
    else:
        if kind == "conditional":
            given = {name: When({"on": True}, part) for name, part in given.items()}
        space = Space(given | {"on": [False, True]})
        strings = st.fixed_dictionaries(values | {"on": st.booleans()})
    fitness = draw(st.sampled_from([numbers, st.tuples(numbers), st.tuples(numbers, numbers)]))
    calls = st.tuples(strings, fitness | st.just(-math.inf), extras)
    optimizer, seen = Optimizer(space, record=True), set()
    for x, value, more in draw(st.lists(calls, min_size=1, max_size=5)):
        if (bits := tuple(x if kind == "bits" else space.encode(x))) not in seen:
            seen.add(bits)
            optimizer.tell([Measurement(value, **more)], x=[x])
    return space, optimizer


def told(space, table, **options):
    optimizer = Optimizer(space, record=True, **options)
    optimizer.tell_table(table)
    return optimizer.result.calls


def contents(calls):
    """An extra that is None is the same as none."""
    extras = [read_extras(text) for text in calls._columns.extras]
    kept = [{name: repr(v) for name, v in row.items() if v is not None} for row in extras]
    return calls.x.tolist(), calls._columns.values, calls.error.tolist(), kept


@settings(max_examples=200)
@given(studies())
def test_any_calls_read_back_exactly(tmp_path_factory, study):
    space, optimizer = study
    calls, folder = optimizer.result.calls, tmp_path_factory.mktemp("study")
    calls.to_csv(folder / "calls.csv")
    optimizer.save(folder / "run.json")
    for table in (calls, folder / "calls.csv", Optimizer.load(folder / "run.json").result.calls):
        assert contents(told(space, table)) == contents(calls)
    assert contents(told(space, calls.to_pandas()))[:3] == contents(calls)[:3]


@pytest.mark.filterwarnings("ignore")
def test_failures_keep_their_causes_and_calls_their_seconds(tmp_path):
    def loss(params):
        if params["a"] % 3 == 0:
            raise RuntimeError("-1 licences;\n=none")
        return params["a"] / 7

    space, path = Space({"a": range(10)}), tmp_path / "calls.csv"
    calls = flexea.minimize(loss, space, budget=10, seed=1, on_error="worst").calls
    calls.to_csv(path)
    for table in (calls, path, calls.to_pandas()):
        again = told(space, table, direction="min")
        assert contents(again) == contents(calls) and np.isinf(again.fitness).sum() == 4
        assert np.array_equal(again.seconds, calls.seconds)
    assert told(space, path, direction="max").fitness.max() == 8 / 7


def test_a_decimal_is_a_number_for_other_programs(tmp_path):
    optimizer = Optimizer(Space({"a": [Decimal("-0.10"), Decimal(2)]}))
    optimizer.tell(Decimal("-0.1"), x={"a": Decimal("-0.10")})
    optimizer.result.calls.to_csv(tmp_path / "calls.csv")
    assert pd.read_csv(tmp_path / "calls.csv")[["a", "fitness"]].values.tolist() == [[-0.1, -0.1]]


@pytest.mark.parametrize(
    "kind", [list, Subset, lambda values: Candidates({"k": v} for v in values)]
)
def test_each_awkward_value_reads_back(kind, tmp_path):
    values = [*AWKWARD, *OBJECTS, None, 2.5, 10**70]
    space, path = Space({"p": kind(values)}), tmp_path / "calls.csv"
    optimizer = Optimizer(space, record=True)
    for params in optimizer.ask(len(values)):
        optimizer.tell(1, x=params)
    calls = optimizer.result.calls
    calls.to_csv(path)
    optimizer.save(tmp_path / "run.json")
    for table in (path, Optimizer.load(tmp_path / "run.json").result.calls):
        assert len(calls) > 30 and contents(told(space, table)) == contents(calls)
