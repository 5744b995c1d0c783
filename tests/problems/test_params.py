"""The params that functions get. Only the parts that have changed are decoded anew."""

import copy
import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import flexea
from flexea import Candidates, Ordered, Real, Space, Subset, When

UNCONDITIONAL = {
    "constant": ["only"],
    "flag": [False, True],
    "choice": list("abcdefghijklmnopqrs"),
    "level": range(-30, 10**12, 3),
    "ordered": Ordered([0.1, 0.2, 0.5]),
    "real": Real(-2, 5),
    "subset": Subset(list("uvwxyz"), size=(1, 4)),
    "one of a subset": Subset([7, 8, 9], size=1),
    "row": Candidates([{"size": size, "odd": size % 2} for size in range(5)]),
    "only row": Candidates([{"size": 1}]),
}
CONDITIONAL = {
    "deep": When({"middle": [1, 2]}, Subset(["a", "b"])),
    "middle": When({"flag": True, "constant": "only"}, range(4)),
    "conditional constant": When({"choice": list("abcdefg")}, [0]),
    **UNCONDITIONAL,
}
each_kind = pytest.mark.parametrize(
    "parts", [UNCONDITIONAL, CONDITIONAL, list(UNCONDITIONAL.values())]
)


def spoil(params):
    for value in params.values() if isinstance(params, dict) else params:
        if isinstance(value, dict | list):
            value.clear()
    params.clear()


def scrambled(space, params):
    return float(np.sin(np.flatnonzero(space.encode(params)) ** 2).sum())


@each_kind
@pytest.mark.parametrize("spoils", [False, True])
def test_each_call_gets_params_of_its_own_that_encode_to_its_string(parts, spoils):
    space, seen = Space(parts), []

    def use(params):
        seen.append(copy.deepcopy(params) if spoils else params)
        value = scrambled(space, params)
        if spoils:
            spoil(params)
        return value

    def rule(params):
        answer = scrambled(space, params) % 1 > 0.8
        spoil(params)
        return answer

    options = {"algorithm": flexea.IteratedFlexEA(), "record": True, "seed": 1}
    result = flexea.maximize(use, space, budget=400, violation=rule, **options)
    assert np.array_equal([space.encode(params) for params in seen], result.calls.x)
    assert max(scrambled(space, params) % 1 for params in seen) <= 0.8
    # A new space has no earlier string to go by.
    assert seen[::10] == [Space(parts).decode(x) for x in result.calls.x[::10]]


def test_params_have_the_parts_that_exist_in_their_order():
    optimizer = flexea.Optimizer(Space(CONDITIONAL), flexea.IteratedFlexEA(), seed=1)
    lengths = set()
    for _ in range(400):
        params = optimizer.ask()
        optimizer.tell(0)
        exists = {
            "deep": params.get("middle") in (1, 2),
            "middle": params["flag"],
            "conditional constant": params["choice"] <= "g",
        }
        assert list(params) == [name for name in CONDITIONAL if exists.get(name, True)]
        lengths.add(len(params) - len(UNCONDITIONAL))
    assert lengths == {0, 1, 2, 3}


def test_refused_bits_leave_nothing_behind():
    space = Space({"level": range(8), "choice": list("abc")})
    good = space.encode({"level": 0, "choice": "a"})
    space.decode(good)
    with pytest.raises(ValueError, match="no value of the part 'choice'"):
        space.decode(np.ones(6, int))
    assert space.decode(good) == {"level": 0, "choice": "a"}


def test_threads_may_share_a_space():
    class Name:
        def __hash__(self):  # In Python, so that another thread can get in.
            return sum(range(200))

    space = Space({Name(): range(64), "other": range(64)})
    wanted = [dict.fromkeys(space._first_values, level % 64) for level in range(3000)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(space.decode, map(space.encode, wanted))) == wanted


@pytest.mark.parametrize("kind", [bool, int, float, np.bool_, np.float32, Fraction])
def test_a_rule_may_answer_with_any_kind_of_number(kind):
    space = Space({"a": range(10)})
    with_rule = {"violation": lambda params: kind(params["a"] > 6), "budget": 50, "seed": 1}
    assert flexea.maximize(lambda params: params["a"], space, **with_rule).fitness == 6


def test_a_value_that_holds_its_space_is_collected():
    class Value: ...

    value = Value()
    value.space = Space({"a": [value, None]})
    value.space.decode([0])
    alive = weakref.ref(value)
    del value
    gc.collect()
    assert alive() is None
