"""The project's own algorithms. They have no settings, and the core knows them by name."""

from dataclasses import dataclass
from typing import ClassVar

from .. import _core
from .._base.names import public
from .base import Algorithm

_MOST_GUIDED_BITS = 20_000


class OwnAlgorithm(Algorithm):
    # In the core, and on the command line.
    _name: ClassVar[str]

    def _build(self, n: int) -> _core.Algorithm:
        return _core.Algorithm.named(self._name)


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class IteratedFlexEA(OwnAlgorithm):
    """For cheap functions: an iterated local search, with nothing to tune.

    It is flexea's own, with measurements and no proofs. With a Python function or told values,
    it evaluates no setting twice unless `cache=False`.
    """

    _name = "iterated"


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class GuidedFlexEA(OwnAlgorithm):
    """For costly or noisy functions: a model of the values so far chooses each call.

    It is flexea's own, has nothing to tune, and spends about a millisecond on each call.
    """

    _name = "guided"
    _keeps_calls = "all"

    def _check(self, n: int, noisy: bool) -> None:
        if n > _MOST_GUIDED_BITS:
            raise ValueError(
                f"{self} takes at most {_MOST_GUIDED_BITS:,} bits, not {n:,}; use IteratedFlexEA()"
                + (" on the mean of several calls, without noisy=True" if noisy else "")
            )


@public("flexea")
@dataclass(frozen=True, eq=False, repr=False)
class AutoFlexEA(OwnAlgorithm):
    """Suits any budget: `GuidedFlexEA` first, and `IteratedFlexEA` once the calls have proved many.

    It is the default with a `Space` or a `violation`, with nothing to tune. It changes over after
    1,000 calls, or sooner in a large space or under a rule, so that its model takes about a second
    in all. That number follows from the space, never from the clock. Under noise it stays guided.
    """

    _name = "auto"
    _keeps_calls = "first"

    def _check(self, n: int, noisy: bool) -> None:
        if noisy:
            GuidedFlexEA()._check(n, noisy)


def own_algorithms() -> list[OwnAlgorithm]:
    return [kind() for kind in OwnAlgorithm.__subclasses__()]
