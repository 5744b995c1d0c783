"""What a Python function gets, and what it may return."""

import contextlib
import ctypes
import gc
import itertools
import math
import warnings
import weakref
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import flexea
from support import count_ones, course

REFERENCE = course(flexea.maximize(count_ones, 30, budget=400, seed=1))


def run(function, **options):
    return flexea.maximize(function, 30, budget=400, seed=1, **options)


@pytest.mark.parametrize("dtype", [np.int64, bool, np.uint8, np.float16, np.float32, float, ">i4"])
def test_the_argument_is_read_only_and_of_the_dtype(dtype):
    def function(x):
        assert x.dtype == dtype and x.shape == (30,) and set(x.tolist()) <= {0, 1}
        with pytest.raises(ValueError):
            x[0] = 1
        with pytest.raises(ValueError):
            x.flags.writeable = True
        return count_ones(x)

    result = run(function, dtype=dtype)
    assert course(result) == REFERENCE and result.x.dtype == dtype


@pytest.mark.parametrize("hold", [lambda x: x, lambda x: x[3:][::2], memoryview, np.ndarray.view])
@pytest.mark.parametrize("memory", [1, 2, 3, 400])
def test_what_the_function_keeps_never_changes(hold, memory):
    kept = []

    def function(x):
        assert all(held.tolist() == copy for held, copy in kept[-3:] + kept[:1])
        kept[:] = [*kept, (hold(x), hold(x).tolist())][-memory:]
        return count_ones(x)

    assert course(run(function)) == REFERENCE
    assert all(held.tolist() == copy for held, copy in kept)


def test_a_weak_reference_sees_no_change_either():
    kept = []

    def function(x):
        assert all(ref() is None or ref().tolist() == copy for ref, copy in kept[-3:])
        kept.append((weakref.ref(x), x.tolist()))
        return count_ones(x)

    assert course(run(function)) == REFERENCE


@pytest.mark.parametrize("held", [0, 1])
def test_arrays_are_reused_rather_than_copied(held):
    addresses, kept = set(), []

    def function(x):
        addresses.add(x.__array_interface__["data"][0])
        kept[:] = [x] * held
        litter.append(np.empty(30))  # Takes any memory that was freed.
        return count_ones(x)

    litter = []
    run(function)
    assert len(addresses) == 1 + held


@pytest.mark.parametrize(
    "meddle",
    [
        lambda x: setattr(x, "shape", (5, 6)),
        lambda x: setattr(x, "dtype", np.float64),
        lambda x: setattr(x, "strides", (0,)),
        lambda x: x.resize(2, 15),
        lambda x: x.__setstate__(np.ones(30, int).__reduce__()[2]),
        lambda x: x.sort(),
    ],
)
def test_meddling_with_the_array_changes_nothing(meddle):
    def function(x):
        assert x.shape == (30,)
        value = count_ones(x)
        with warnings.catch_warnings(), contextlib.suppress(AttributeError, ValueError):
            warnings.simplefilter("ignore")
            meddle(x)
        return value

    assert course(run(function)) == REFERENCE


def test_writing_through_a_pointer_is_noticed():
    def function(x):
        ctypes.memset(x.__array_interface__["data"][0], 7, 1)
        return 0

    with pytest.raises(RuntimeError, match="wrote to its read-only argument"):
        run(function)


@pytest.mark.parametrize(
    ("convert", "kind"),
    [
        (float, float),
        (np.int64, int),
        (np.uint8, int),
        (np.float32, float),
        (np.longdouble, float),
        (lambda a: np.array([[a]]), int),
        (lambda a: np.uint64(2**63 + a), int),
        (lambda a: 2**80 + a, int),
        (lambda a: -(10**5000) + a, int),
        (lambda a: 2**53 + a if a % 2 else float(2**53 + a), (int, float)),
        (lambda a: Fraction(2**80 + a, 3), Fraction),
        (Decimal, Decimal),
        (lambda a: (a // 10, np.float64(a % 10)), tuple),
        (lambda a: (-math.inf, 2**80 + a), tuple),
    ],
)
def test_values_of_any_type_compare_exactly(convert, kind):
    result = run(lambda x: convert(count_ones(x)))
    assert result.x.tolist() == REFERENCE[0]
    assert [row.evaluation for row in result.history] == [row.evaluation for row in REFERENCE[3]]
    assert isinstance(result.fitness, kind) and result.fitness == convert(REFERENCE[1])


def test_infinities_and_the_edges_of_the_integers():
    ladder = [
        -math.inf,
        -(2**63) - 1,
        -(2**63),
        False,
        np.True_,
        2**63 - 1,
        2.0**63,
        2**63 + 1,
        10**400,
        math.inf,
    ]
    for direction, values in [(flexea.maximize, ladder), (flexea.minimize, ladder[::-1])]:
        source = iter(values)
        result = direction(lambda x, source=source: next(source), 5, budget=len(values))
        assert [row.fitness for row in result.history] == values


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (math.nan, "nan"),
        (np.float32("nan"), "nan"),
        (Decimal("NaN"), "nan"),
        (None, "None"),
        ("12", "'12'"),
        (np.str_("12"), ".*'12'"),
        ([1, 2], r"\[1, 2\]"),
        (np.ones(2), "array"),
        (1j, "1j"),
        ((), r"\(\)"),
        ((1, math.nan), "nan"),
        ((1, 2), r"\(1, 2\)"),
        (np.ma.masked, "masked"),
    ],
)
def test_a_bad_value_is_named_with_its_evaluation(value, shown):
    values = itertools.chain([1, 2], itertools.repeat(value))
    with pytest.raises((TypeError, ValueError), match=f"evaluation 3 is {shown}") as caught:
        run(lambda x: next(values))
    assert (caught.value.flexea_result.evaluations, caught.value.flexea_result.fitness) == (2, 2)


@pytest.mark.parametrize(
    "error", [KeyError("mine"), KeyboardInterrupt(), SystemExit(3), StopIteration()]
)
@pytest.mark.parametrize("after", [0, 25])
def test_an_exception_propagates_as_itself(error, after):
    calls = itertools.count()

    def function(x):
        if next(calls) == after:
            raise error
        return count_ones(x)

    with pytest.raises(type(error)) as caught:
        run(function)
    result = caught.value.flexea_result
    assert caught.value is error
    assert (result.evaluations, result.stop_reason) == (after, "interrupted")
    assert result.fitness == (count_ones(result.x) if after else None)


def test_an_optimizer_in_a_cycle_is_collected():
    class Owner:
        def fitness(self, x):
            return 0

    owner = Owner()
    owner.optimizer = flexea.Optimizer(flexea.Problem(owner.fitness, 5))
    owner.optimizer.run(budget=3)
    alive = weakref.ref(owner)
    del owner
    gc.collect()
    assert alive() is None
