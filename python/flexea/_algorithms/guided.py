"""The project's own algorithm for costly functions."""

from dataclasses import dataclass

from .. import _core
from .base import Algorithm

MAX_BITS = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class GuidedFlexEA(Algorithm):
    """For costly or noisy functions: a model of the values so far chooses each string.

    It is flexea's own, has no settings, and spends about a millisecond on each call.
    """

    def _build(self, n: int) -> _core.Algorithm:
        return self._prepare(n)

    def _prepare(self, n: int, noisy: bool = False) -> _core.Algorithm:
        if n > MAX_BITS:
            raise ValueError(
                f"GuidedFlexEA() takes at most {MAX_BITS:,} bits, not {n:,}; use IteratedFlexEA()"
                + (" on the mean of several calls, without noisy=True" if noisy else "")
            )
        return _core.Algorithm.guided(noisy)
