"""The built-in problems, evaluated incrementally in Rust.

Each has `.n`, `.direction`, `.optimum` and `.name`, and is callable on a bit string. In the
formulas, a is the number of ones among the n bits.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from .._base.names import load_on_use as _load_on_use

if _TYPE_CHECKING:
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

_load_on_use(
    __name__,
    {
        "._max_cut": ["Cut", "MaxCut"],
        "._max_sat": ["Assignment", "MaxSAT"],
        "._mst": ["MST", "Subgraph"],
        "._synthetic": [
            "Hurdle",
            "Jump",
            "LeadingOnes",
            "OffsetJump",
            "OneMax",
            "TrimmedOneMax",
            "TwoRates",
            "Unitation",
        ],
    },
)
