"""The built-in problems, evaluated incrementally in Rust.

Each has `.n`, `.direction`, `.optimum` and `.name`, and is callable on a string.
"""

from ._max_cut import Cut, MaxCut
from ._max_sat import Assignment, MaxSAT
from ._mst import MST, Subgraph
from ._synthetic import (
    Hurdle,
    Jump,
    LeadingOnes,
    OffsetJump,
    OneMax,
    TrimmedOneMax,
    TwoRates,
    Unitation,
)

__all__ = [
    "MST",
    "Assignment",
    "Cut",
    "Hurdle",
    "Jump",
    "LeadingOnes",
    "MaxCut",
    "MaxSAT",
    "OffsetJump",
    "OneMax",
    "Subgraph",
    "TrimmedOneMax",
    "TwoRates",
    "Unitation",
]
