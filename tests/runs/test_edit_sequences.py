"""Any sequence of edits leaves a run that agrees with a plain list of its calls."""

import copy
import itertools
import math
import pickle
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import flexea
from support import each_algorithm

BITS = [np.array(x) for x in itertools.product([0, 1], repeat=4)]
SPACE = flexea.Space({"kind": ["a", "b", "c"], "size": flexea.When({"kind": ["a", "b"]}, range(6))})
PARAMS = [{"kind": "c"}, *({"kind": kind, "size": size} for kind in "ab" for size in range(6))]


def both_ends(x):
    return int(x[0] and x[-1])


# What is searched, all its allowed settings, and its rule.
DOMAINS = {
    "bits": (4, BITS, None),
    "rule": (4, [x for x in BITS if not both_ends(x)], both_ends),
    "space": (SPACE, PARAMS, None),
}
values = st.sampled_from([-math.inf, 0, 1, 2, 3, 4, 5])
picks = st.integers(0, 15)


def key(x):
    return tuple(sorted(x.items())) if isinstance(x, dict) else tuple(x.tolist())


class Edits(RuleBasedStateMachine):
    def __init__(self, algorithm, domain, noisy, folder):
        super().__init__()
        self.algorithm, self.noisy = algorithm, noisy
        self.searched, self.settings, self.violation = DOMAINS[domain]
        self.path = Path(tempfile.mkdtemp(dir=folder), "run.ckpt")
        self.calls, self.skipped = [], set()
        # What was last asked for, while its values may be told without it.
        self.owed = None

    @initialize(seed=st.integers(0, 99))
    def start(self, seed):
        options = {"seed": seed, "noisy": self.noisy, "violation": self.violation}
        if not self.noisy:
            options["cache"] = True
        # The twin is never read, saved or loaded.
        self.ours, self.twin = (
            flexea.Optimizer(self.searched, self.algorithm, record=True, **options) for _ in "ab"
        )

    def both(self, act):
        """Returns the two outcomes, and the warnings of ours."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            theirs = act(self.twin)
            caught.clear()
            return act(self.ours), theirs, " ".join(str(each.message) for each in caught)

    def pick(self, index):
        return self.settings[index % len(self.settings)]

    @property
    def unknown(self):
        called = () if self.noisy else (x for x, _ in self.calls)
        return {*map(key, self.settings)} - {*called} - self.skipped

    def book(self, x, value):
        """Returns whether that is a correction of a measurement."""
        self.skipped.discard(key(x))
        old = None if self.noisy else dict(self.calls).get(key(x))
        if old is None:
            self.calls.append((key(x), value))
            self.owed = None
        else:
            self.calls = [(y, value if y == key(x) else own) for y, own in self.calls]
        return old not in (None, value, -math.inf)

    @rule(count=st.integers(1, 4))
    def ask_rows(self, count):
        rows, theirs, _ = self.both(lambda optimizer: optimizer.ask(count))
        keys = list(map(key, rows))
        assert keys == list(map(key, theirs))
        assert {*keys} <= self.unknown
        assert self.noisy or len({*keys}) == len(keys)
        # Another may be stuck among known strings.
        if isinstance(self.algorithm, flexea.FlexEA | flexea.GuidedFlexEA | flexea.AutoFlexEA):
            assert bool(keys) == bool(self.unknown)
        self.owed = list(rows), False

    @rule()
    def ask_one(self):
        def ask(optimizer):
            try:
                return [optimizer.ask()]
            except RuntimeError as error:
                assert "exhausted" in str(error)
                return []

        rows, theirs, _ = self.both(ask)
        assert list(map(key, rows)) == list(map(key, theirs))
        assert {*map(key, rows)} <= self.unknown
        self.owed = rows, True

    @precondition(lambda self: self.owed and self.owed[0])
    @rule(told=st.lists(values, min_size=4, max_size=4))
    def tell_what_was_asked(self, told):
        rows, is_single = self.owed
        self.both(lambda optimizer: optimizer.tell(told[0] if is_single else told[: len(rows)]))
        for x, value in zip(rows, told, strict=False):
            self.book(x, value)

    @rule(told=st.lists(st.tuples(picks, values), min_size=1, max_size=3, unique_by=lambda t: t[0]))
    def tell_any(self, told):
        told = {key(self.pick(i)): (self.pick(i), value) for i, value in told}.values()
        strings, told_values = map(list, zip(*told, strict=True))
        *_, warned = self.both(lambda optimizer: optimizer.tell(told_values, x=strings))
        corrected = [self.book(x, value) for x, value in told]
        assert ("noisy=True" in warned) == any(corrected)

    @precondition(lambda self: self.calls)
    @rule(index=picks, value=values)
    def correct(self, index, value):
        called = self.calls[index % len(self.calls)][0]
        self.tell_any([(list(map(key, self.settings)).index(called), value)])

    @rule(index=picks, failed=st.booleans())
    def forget(self, index, failed):
        x = self.pick(index)
        *_, warned = self.both(lambda optimizer: optimizer.forget(x, failed=failed))
        assert ("no call of" in warned) == (key(x) not in self.skipped | {*dict(self.calls)})
        self.skipped.discard(key(x))
        self.calls = [
            (y, value)
            for y, value in self.calls
            if y != key(x) and not (failed and value == -math.inf)
        ]

    @rule(index=picks, is_owed=st.booleans())
    def skip(self, index, is_owed):
        rows, is_single = self.owed or ([], False)
        x = rows[index % len(rows)] if rows and is_owed else self.pick(index)
        self.both(lambda optimizer: optimizer.skip(x))
        self.skipped |= {key(x)} & self.unknown
        self.owed = [row for row in rows if key(row) != key(x)], is_single

    @rule(way=st.sampled_from(["file", "pickle", "copy"]))
    def save_and_load(self, way):
        if way == "file":
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                self.ours.save(self.path)
            self.ours = flexea.Optimizer.load(self.path, violation=self.violation)
        elif way == "pickle":
            self.ours = pickle.loads(pickle.dumps(self.ours))
            self.path.unlink(missing_ok=True)
        else:
            self.ours = copy.copy(self.ours)

    @invariant()
    def agrees_with_the_list(self):
        result = self.ours.result
        assert result.evaluations == len(self.calls)
        strings = map(SPACE.decode, result.calls.x) if self.searched is SPACE else result.calls.x
        assert list(zip(map(key, strings), result.calls.fitness, strict=True)) == self.calls
        if not self.calls:
            assert (result.fitness, result.history) == (None, ())
            return
        best = key(result.params or result.x)
        if self.noisy:
            assert best in dict(self.calls)
            return
        gains = []
        for number, (_, value) in enumerate(self.calls, 1):
            if not gains or value > gains[-1][1]:
                gains.append((number, value))
        assert [row[:2] for row in result.history] == gains
        assert (result.found_at, result.fitness) == gains[-1]
        assert (best, result.fitness) in self.calls


def check(*arguments):
    chosen = settings(max_examples=15, stateful_step_count=40)
    run_state_machine_as_test(lambda: Edits(*arguments), settings=chosen)


@each_algorithm
@pytest.mark.parametrize("domain", DOMAINS)
def test_any_sequence_of_edits_agrees_with_a_list(algorithm, domain, tmp_path):
    check(algorithm, domain, False, tmp_path)


@pytest.mark.parametrize("domain", DOMAINS)
def test_under_noise_every_value_is_a_new_call(domain, tmp_path):
    check(None, domain, True, tmp_path)
