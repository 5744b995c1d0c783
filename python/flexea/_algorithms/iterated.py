"""The project's own algorithm for cheap functions."""

from dataclasses import dataclass

from .. import _core
from .base import Algorithm


@dataclass(frozen=True, eq=False, repr=False)
class IteratedFlexEA(Algorithm):
    """Finds good strings in few evaluations, and leaves local optima. It has no settings.

    It is flexea's own, with measurements and no proofs. With a Python function or told values,
    it evaluates no string twice unless `cache=False`.
    """

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.iterated()
