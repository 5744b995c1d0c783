"""Compiled functions and deltas."""

import ctypes
import math
import os
import sys
import threading

import numba
import numpy as np
import pytest
from numba import types
from scipy import LowLevelCallable

import flexea
from flexea import Optimizer, Problem
from support import count_ones, course, python

REFERENCE = course(flexea.maximize(count_ones, 30, budget=400, seed=1))
PROTOTYPE = ctypes.CFUNCTYPE(
    ctypes.c_double, ctypes.POINTER(ctypes.c_int8), ctypes.c_int64, ctypes.c_void_p
)
WEIGHTS = np.random.default_rng(1).normal(size=60)


@numba.cfunc(types.float64(types.CPointer(types.int8), types.int64, types.voidptr))
def native_ones(x, n, data):
    return numba.carray(x, n).sum()


def linear(x):
    return float((WEIGHTS * x).sum())


def linear_delta(x, flips):
    return (WEIGHTS[flips] * (1 - 2 * x[flips])).sum()


@pytest.mark.parametrize(
    "function",
    [
        native_ones,
        native_ones.ctypes,
        LowLevelCallable(native_ones.ctypes),
        PROTOTYPE(lambda x, n, data: sum(x[:n])),
        flexea.compiled(numba.njit(lambda x: x.sum())),
    ],
    ids=["cfunc", "ctypes", "scipy", "ctypes callback", "njit"],
)
def test_a_compiled_function_makes_the_same_run(function):
    assert course(flexea.maximize(function, 30, budget=400, seed=1)) == REFERENCE
    assert Problem(function, 3)([1, 0, 1]) == 2


def test_user_data_is_passed():
    number = ctypes.c_double(2.5)
    function = PROTOTYPE(lambda x, n, data: ctypes.c_double.from_address(data).value)
    callable_ = LowLevelCallable(function, ctypes.cast(ctypes.pointer(number), ctypes.c_void_p))
    assert flexea.maximize(callable_, 3, budget=1).fitness == 2.5


def test_the_gil_is_released():
    flags = np.zeros(2, np.int64)
    address = flags.ctypes.data

    @numba.extending.intrinsic
    def atomic_add(context, address, amount):
        def generate(context, builder, signature, arguments):
            pointer = builder.inttoptr(arguments[0], arguments[1].type.as_pointer())
            return builder.atomic_rmw("add", pointer, arguments[1], "seq_cst")

        return types.int64(types.int64, types.int64), generate

    def wait_for_python(x):
        atomic_add(address, 1)
        for _ in range(2 * 10**9):
            if atomic_add(address + 8, 0):
                return 1
        return 0

    def answer():
        while not flags[0]:
            pass
        flags[1] = 1

    problem = Problem(flexea.compiled(wait_for_python), 3)
    threading.Thread(target=answer, daemon=True).start()
    assert flexea.solve(problem, budget=1).fitness == 1


def test_code_that_needs_the_gil_is_called_with_it():
    holds_gil = ctypes.CFUNCTYPE(ctypes.c_int)(("PyGILState_Check", ctypes.pythonapi))

    @numba.cfunc(native_ones._sig)
    def ones_with_gil(x, n, data):
        return numba.carray(x, n).sum() * holds_gil()

    # What a ctypes.PyDLL hands out.
    pointer = ctypes.PYFUNCTYPE(ctypes.c_double, *PROTOTYPE._argtypes_)(ones_with_gil.address)
    for function in (pointer, LowLevelCallable(pointer)):
        assert course(flexea.maximize(function, 30, budget=400, seed=1)) == REFERENCE
        runs = flexea.experiment(Problem(function, 9), runs=3, budget=300, seed=1, workers=2)
        assert [run.fitness for run in runs] == [9] * 3


def test_parallel_numba_code_takes_turns_in_the_workqueue():
    code = """
        from concurrent.futures import ThreadPoolExecutor
        import numba, flexea
        from flexea.problems._compiled import for_core

        @numba.njit(parallel=True)
        def ones(x):
            total = 0
            for i in numba.prange(len(x)):
                total += x[i]
            return total

        compiled = flexea.compiled(ones)
        options = {"runs": 4, "budget": 900, "seed": 1, "workers": 4}
        for function, executor in [
            (compiled, None),
            (compiled._cfunc.ctypes, None),
            (lambda x: ones(x.astype("i1")), ThreadPoolExecutor(4)),
        ]:
            runs = flexea.experiment(flexea.Problem(function, 9), executor=executor, **options)
            print({int(run.fitness) for run in runs})
        print(callable(for_core("fitness", flexea.compiled(lambda x: x[0]))))
    """
    layer = {"NUMBA_THREADING_LAYER": "workqueue", "NUMBA_NUM_THREADS": "2"}
    output = python(code, env=os.environ | layer).communicate()[0]
    assert output.split() == ["{9}", "{9}", "{9}", "False"]


def test_a_wrong_signature_is_refused_before_any_call():
    wrong = ctypes.CFUNCTYPE(
        ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int64, ctypes.c_void_p
    )(pytest.fail)
    for function in [wrong, LowLevelCallable(wrong), numba.cfunc("float64(float64)")(lambda x: x)]:
        with pytest.raises(TypeError, match=r"signature 'double \(int8_t \*, int64_t, void \*\)'"):
            Problem(function, 3)
    with pytest.raises(TypeError, match="compiled delta must have the signature"):
        Problem(count_ones, 3, delta=native_ones)
    with pytest.raises(ValueError, match="null"):
        Problem(PROTOTYPE(), 3)


def test_a_compiled_function_can_neither_write_nor_fail_silently():
    def writes(x):
        x[0] = 1
        return 0

    with pytest.raises(numba.TypingError, match="readonly"):
        Problem(flexea.compiled(writes), 3)
    with pytest.raises(ValueError, match="evaluation 1 is nan"):
        flexea.maximize(flexea.compiled(lambda x: 1 // x[0]), 3, x0=[0, 0, 0], budget=5)


@numba.cfunc(native_ones._sig)
def native_fragile(x, n, data):
    if not x[0]:
        raise KeyError("mine")
    return numba.carray(x, n).sum()


def fragile(x, n, data):
    return sum(x[:n]) if x[0] else {}["mine"]


@pytest.mark.parametrize(
    "function",
    [
        native_fragile,
        native_fragile.ctypes,
        LowLevelCallable(native_fragile.ctypes),
        PROTOTYPE(fragile),
        ctypes.PYFUNCTYPE(ctypes.c_double, *PROTOTYPE._argtypes_)(fragile),
    ],
    ids=["cfunc", "ctypes", "scipy", "ctypes callback", "with the GIL"],
)
def test_an_exception_in_raw_compiled_code_is_raised(function):
    with pytest.raises(KeyError, match="mine") as caught:
        flexea.minimize(function, 9, x0=[1] * 9, budget=500, seed=1)
    assert caught.value.flexea_result.fitness >= 1
    problem = Problem(function, 9, direction="min")
    assert problem([1] * 9) == 9
    with pytest.raises(KeyError, match="mine") as caught:
        flexea.experiment(problem, runs=8, budget=1, seed=1, workers=2)
    assert {run.x[0] for run in caught.value.flexea_result} == {1}


def test_an_exception_in_a_raw_delta_is_raised():
    arguments = [
        *PROTOTYPE._argtypes_[:2],
        ctypes.POINTER(ctypes.c_int32),
        *PROTOTYPE._argtypes_[1:],
    ]
    delta = ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        flexea.solve(Problem(count_ones, 9, delta=delta), budget=5)


def test_other_unraisable_exceptions_go_where_they_did(monkeypatch):
    class Litter:
        def __del__(self):
            raise OSError

    reports = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: reports.append(report.exc_type))
    assert Problem(PROTOTYPE(lambda *_: bool(Litter())), 1)([0]) == 1
    PROTOTYPE(lambda *_: 1 / 0)(None, 0, None)
    assert reports == [OSError, ZeroDivisionError]


@pytest.mark.parametrize(
    "delta", [linear_delta, flexea.compiled_delta(linear_delta)], ids=["python", "compiled"]
)
def test_a_float_delta_reports_the_true_fitness(delta, tmp_path):
    best = linear(WEIGHTS > 0)
    problem = Problem(linear, 60, delta=delta, optimum=best)
    for seed in range(20):
        result = flexea.solve(problem, budget=10**5, seed=seed)
        assert (result.fitness, result.history[-1].fitness, result.stop_reason) == (
            best,
            best,
            "optimum",
        )
    for budget in range(10, 200, 10):
        partial = flexea.solve(problem, budget=budget, seed=1, checkpoint=tmp_path / "run")
        assert partial.fitness == linear(partial.x)
    assert partial == flexea.solve(problem, budget=190, seed=1)


def test_cancellation_does_not_corrupt_the_running_sum():
    weights = np.concatenate([[-1e20, -math.inf], np.abs(WEIGHTS[2:])])
    full = lambda x: math.fsum(weights[x == 1])  # noqa: E731

    def delta(x, flips):
        return math.fsum(weights[flips] * (1 - 2 * x[flips]))

    truths = []
    problem = Problem(full, 60, delta=delta)
    result = flexea.solve(
        problem,
        x0=[1, 1] + [0] * 58,
        budget=3000,
        seed=1,
        on_improvement=lambda r: truths.append(full(r.x)),
    )
    assert [row.fitness for row in result.history[1:]] == pytest.approx(truths, rel=1e-11)
    assert result.fitness > 0


def test_the_checking_mode():
    right = Problem(linear, 60, delta=linear_delta, check_delta=True)
    assert course(flexea.solve(right, budget=500, seed=1)) == course(
        flexea.maximize(linear, 60, budget=500, seed=1)
    )
    wrong = Problem(linear, 60, delta=lambda x, flips: linear_delta(x, flips[:1]), check_delta=True)
    with pytest.raises(ValueError, match=r"positions \[\d+, .*delta returned"):
        flexea.solve(wrong, budget=500, seed=1)


def test_a_delta_needs_single_numbers():
    optimizer = Optimizer(Problem(lambda x: (1, 2), 5, delta=linear_delta))
    with pytest.raises(TypeError, match="single numbers"):
        optimizer.run(budget=5)


def test_a_compiled_delta_cannot_reach_the_searchs_positions():
    pointer, size = ctypes.POINTER, ctypes.c_int64

    @ctypes.CFUNCTYPE(
        ctypes.c_double,
        pointer(ctypes.c_int8),
        size,
        pointer(ctypes.c_int32),
        size,
        ctypes.c_void_p,
    )
    def delta(x, n, flips, count, data):
        change = sum(1 - 2 * x[position] for position in flips[:count])
        flips[0] = 10**9
        return change

    assert (
        course(flexea.solve(Problem(count_ones, 30, delta=delta), budget=400, seed=1)) == REFERENCE
    )
