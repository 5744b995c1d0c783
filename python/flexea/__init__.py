"""Fast, tuning-free optimisation of bit strings with the flex-EA of Krejca and Witt."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _pickles
from ._base.names import load_on_use as _load_on_use
from ._core import VERSION as _VERSION

if _TYPE_CHECKING:
    from . import optuna as optuna
    from . import plot, problems
    from ._algorithms.base import Algorithm
    from ._algorithms.flex import FlexEA, frequencies
    from ._algorithms.own import AutoFlexEA, GuidedFlexEA, IteratedFlexEA
    from ._algorithms.rivals import RLS, SDFEA, SDRLS, FastEA, OnePlusOneEA
    from ._base.measurement import Measurement
    from ._experiment.experiment import experiment
    from ._experiment.results import Results
    from ._experiment.statistics import Row
    from ._experiment.summary import Summary
    from ._runs.calls import Calls
    from ._runs.ioh_algorithm import IOHAlgorithm
    from ._runs.optimizer import Optimizer
    from ._runs.result import Improvement, Result, StopReason
    from ._runs.simulate import simulate
    from ._runs.solve import maximize, minimize, solve
    from ._workers.workers import Workers
    from .problems._compiled import compiled, compiled_delta
    from .problems._function import Problem
    from .problems._parts.candidates import Candidates
    from .problems._parts.level import Ordered
    from .problems._parts.real import Real
    from .problems._parts.subset import Subset
    from .problems._parts.when import When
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

_load_on_use(
    __name__,
    {
        "._algorithms.base": ["Algorithm"],
        "._algorithms.flex": ["FlexEA", "frequencies"],
        "._algorithms.own": ["AutoFlexEA", "GuidedFlexEA", "IteratedFlexEA"],
        "._algorithms.rivals": ["RLS", "SDFEA", "SDRLS", "FastEA", "OnePlusOneEA"],
        "._base.measurement": ["Measurement"],
        "._experiment.experiment": ["experiment"],
        "._experiment.results": ["Results"],
        "._experiment.statistics": ["Row"],
        "._experiment.summary": ["Summary"],
        "._runs.calls": ["Calls"],
        "._runs.ioh_algorithm": ["IOHAlgorithm"],
        "._runs.optimizer": ["Optimizer"],
        "._runs.result": ["Improvement", "Result", "StopReason"],
        "._runs.simulate": ["simulate"],
        "._runs.solve": ["maximize", "minimize", "solve"],
        "._workers.workers": ["Workers"],
        ".problems._compiled": ["compiled", "compiled_delta"],
        ".problems._function": ["Problem"],
        ".problems._parts.candidates": ["Candidates"],
        ".problems._parts.level": ["Ordered"],
        ".problems._parts.real": ["Real"],
        ".problems._parts.subset": ["Subset"],
        ".problems._parts.when": ["When"],
        ".problems._space": ["Space"],
        ".optuna": [],
        ".plot": [],
        ".problems": [],
    },
)
_pickles.keep_old_names()
