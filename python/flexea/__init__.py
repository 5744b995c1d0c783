"""Fast, tuning-free optimisation of bit strings with the flex-EA of Krejca and Witt."""

import importlib as _importlib
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _pickles, plot, problems
from ._algorithms.base import Algorithm
from ._algorithms.flex import FlexEA, frequencies
from ._algorithms.own import AutoFlexEA, GuidedFlexEA, IteratedFlexEA
from ._algorithms.rivals import RLS, SDFEA, SDRLS, FastEA, OnePlusOneEA
from ._base.measurement import Measurement
from ._core import VERSION as _VERSION
from ._experiment import Results, Row, Summary, experiment
from ._runs.calls import Calls
from ._runs.ioh_algorithm import IOHAlgorithm
from ._runs.optimizer import Optimizer
from ._runs.result import Improvement, Result, StopReason
from ._runs.simulate import simulate
from ._runs.solve import maximize, minimize, solve
from ._workers import Workers
from .problems._compiled import compiled, compiled_delta
from .problems._function import Problem
from .problems._parts import Candidates, Ordered, Real, Subset, When
from .problems._space import Space

__version__: str = _VERSION

__all__ = [
    "RLS",
    "SDFEA",
    "SDRLS",
    "Algorithm",
    "AutoFlexEA",
    "Calls",
    "Candidates",
    "FastEA",
    "FlexEA",
    "GuidedFlexEA",
    "IOHAlgorithm",
    "Improvement",
    "IteratedFlexEA",
    "Measurement",
    "OnePlusOneEA",
    "Optimizer",
    "Ordered",
    "Problem",
    "Real",
    "Result",
    "Results",
    "Row",
    "Space",
    "StopReason",
    "Subset",
    "Summary",
    "When",
    "Workers",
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

if _TYPE_CHECKING:
    from . import optuna as optuna
else:

    def __getattr__(name: str) -> object:
        """`flexea.optuna` imports Optuna, so it waits until it is used."""
        if name == "optuna":
            return _importlib.import_module("flexea.optuna")
        raise AttributeError(f"module 'flexea' has no attribute {name!r}")


_pickles.keep_old_names()
_pickles.use_public_names(__name__, problems.__name__)
