"""The built-in problems, evaluated incrementally in Rust.

Each has `.n`, `.direction`, `.optimum` and `.name`, and is callable on a string.
"""

from ._max_cut import MaxCut
from ._max_sat import MaxSAT
from ._mst import MST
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
    "Hurdle",
    "Jump",
    "LeadingOnes",
    "MaxCut",
    "MaxSAT",
    "OffsetJump",
    "OneMax",
    "TrimmedOneMax",
    "TwoRates",
    "Unitation",
]
