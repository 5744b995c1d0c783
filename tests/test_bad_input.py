"""Bad input is refused, naming the argument."""

import math

import numpy as np
import pytest

import flexea
from flexea import FlexEA, Optimizer, Problem, experiment, maximize, solve
from flexea.problems import (
    MST,
    Hurdle,
    Jump,
    MaxCut,
    MaxSAT,
    OffsetJump,
    OneMax,
    TwoRates,
    Unitation,
)

SMALL = OneMax(3)
CASES = [
    ("n must", lambda: OneMax(0)),
    ("n must", lambda: OneMax(2.5)),
    ("n must", lambda: OneMax(True)),
    ("20,000,000", lambda: OneMax(10**12)),
    ("20,000,000", lambda: maximize(sum, 10**5000, budget=1)),
    ("n must", lambda: Optimizer(-1)),
    ("k must", lambda: Jump(5, 6)),
    ("k must", lambda: Jump(5, 0)),
    ("k .with start = 6", lambda: OffsetJump(8, 3)),
    ("w must", lambda: Hurdle(5, 0)),
    ("start must", lambda: TwoRates(16, start=13)),
    ("values", lambda: Unitation([1])),
    ("values", lambda: Unitation([1, math.nan])),
    ("values", lambda: Unitation([1, "2"])),
    ("lower_bounds must have one entry", lambda: solve(SMALL, FlexEA(lower_bounds=[0.1]))),
    ("count_bounds must have one entry", lambda: solve(SMALL, FlexEA(count_bounds=[1] * 4))),
    (r"lower_bounds\[1\]", lambda: FlexEA(lower_bounds=[0, -0.1])),
    (r"count_bounds\[0\]", lambda: FlexEA(count_bounds=[math.nan])),
    ("lower_bounds must sum", lambda: FlexEA(lower_bounds=[0.5, 0.50001])),
    ("lower_bounds", lambda: FlexEA(lower_bounds=[[0.1]])),
    ("lower_bounds", lambda: FlexEA(lower_bounds=["0.1"])),
    ("R must", lambda: FlexEA(R=1)),
    ("R must", lambda: flexea.SDRLS(R=math.nan)),
    ("beta must", lambda: FlexEA(beta="2")),
    ("reset must", lambda: FlexEA(reset="twice")),
    ("rates must", lambda: flexea.RLS(())),
    ("rates must", lambda: solve(SMALL, flexea.RLS([4]))),
    ("probability must", lambda: flexea.OnePlusOneEA(1.5)),
    ("gamma must", lambda: flexea.SDFEA(gamma=1)),
    ("archive must", lambda: flexea.frequencies([0.1], [])),
    ("archive must", lambda: flexea.frequencies([0.1], [0])),
    ("x0 must have n = 3", lambda: solve(SMALL, x0=[0, 1])),
    (r"x0\[1\] is 2", lambda: solve(SMALL, x0=[0, 2, 1])),
    ("x0 must", lambda: solve(SMALL, x0="010")),
    ("x must", lambda: SMALL([0.5, 0, 0])),
    ("budget must", lambda: solve(SMALL, budget=0)),
    ("budget must", lambda: solve(SMALL, budget=1.5)),
    ("budget must", lambda: solve(SMALL, budget=math.nan)),
    ("time_limit must", lambda: solve(SMALL, time_limit=-1)),
    ("target is nan", lambda: solve(SMALL, target=math.nan)),
    ("target must", lambda: solve(SMALL, target=(1, 2))),
    ("seed must", lambda: solve(SMALL, seed=-1)),
    ("seed must", lambda: solve(SMALL, seed="1")),
    ("on_improvement must", lambda: solve(SMALL, on_improvement=1)),
    ("algorithm must", lambda: solve(SMALL, FlexEA)),
    ("problem must", lambda: solve(sum)),
    ("no way to stop", lambda: maximize(sum, 3)),
    ("no way to stop", lambda: maximize(sum, 3, budget=math.inf)),
    ("fitness must", lambda: Problem(3, 3)),
    ("direction must", lambda: Problem(sum, 3, direction="up")),
    ("direction contradicts", lambda: Optimizer(SMALL, direction="min")),
    ("dtype must", lambda: Problem(sum, 3, dtype=complex)),
    ("check_delta needs", lambda: Problem(sum, 3, check_delta=True)),
    ("disconnected", lambda: MST([(1, 2, 1), (3, 4, 1)])),
    ("no edges", lambda: MST(__import__("networkx").empty_graph(1))),
    ("from_file", lambda: MST("roads.csv")),
    ("weight must be a finite", lambda: MaxCut([(1, 2, math.nan)])),
    ("weight", lambda: MaxCut([(1, 2, "3")])),
    ("round them", lambda: MaxCut([(1, 2, 1e30), (2, 3, 1e-30)])),
    ("each row", lambda: MaxCut(np.ones((4, 4)))),
    ("adjacency matrix", lambda: MaxCut(1 - np.eye(3))),
    ("multiple of 4", lambda: MST.tg(10)),
    ("edges must", lambda: MST.random(5, 11)),
    ("must not hold 0", lambda: MaxSAT([[1, 0]])),
    ("literal", lambda: MaxSAT([[10**12]])),
    ("clauses must", lambda: MaxSAT([1, 2])),
    ("weights must", lambda: MaxSAT([[1]], [-1])),
    ("n must", lambda: MaxSAT([[3]], n=2)),
    ("runs must", lambda: experiment(SMALL, runs=10**12)),
    ("workers must", lambda: experiment(SMALL, workers=0)),
    ("executor must", lambda: experiment(SMALL, executor="local")),
    ("problems must", lambda: experiment([])),
    ("twice", lambda: experiment(SMALL, [FlexEA(), FlexEA(1.5)])),
    ("name=", lambda: experiment([Problem(lambda x: 0, 3), Problem(lambda x: 1, 3)], budget=1)),
    ("no way to stop", lambda: experiment(Problem(sum, 3))),
]


@pytest.mark.parametrize(("message", "call"), CASES, ids=[message for message, _ in CASES])
def test_refusal(message, call):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
