"""Fast, tuning-free optimisation of bit strings with the flex-EA of Krejca and Witt."""

from . import plot, problems
from ._algorithms import RLS, SDFEA, SDRLS, Algorithm, FastEA, OnePlusOneEA
from ._compiled import compiled, compiled_delta
from ._core import VERSION as _VERSION
from ._experiment import Results, experiment
from ._flex import FlexEA, frequencies
from ._ioh_algorithm import IOHAlgorithm
from ._optimizer import Optimizer
from ._problem import Problem
from ._result import Result, StopReason
from ._simulate import simulate
from ._solve import maximize, minimize, solve

__version__: str = _VERSION

__all__ = [
    "RLS",
    "SDFEA",
    "SDRLS",
    "Algorithm",
    "FastEA",
    "FlexEA",
    "IOHAlgorithm",
    "OnePlusOneEA",
    "Optimizer",
    "Problem",
    "Result",
    "Results",
    "StopReason",
    "compiled",
    "compiled_delta",
    "experiment",
    "frequencies",
    "maximize",
    "minimize",
    "plot",
    "problems",
    "simulate",
    "solve",
]
