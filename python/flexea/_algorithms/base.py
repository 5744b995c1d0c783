"""The base of all algorithms, and the settings that several have."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

from .. import _core
from .._base import checks
from .._base.maths import ln
from .._base.names import public
from .._base.settings import Settings


@public("flexea")
class Algorithm(Settings, ABC):
    """Immutable settings that fit any number of runs. For annotations, not for subclassing."""

    # Which calls a run keeps unless `record` says otherwise.
    _keeps_calls: ClassVar[Literal["none", "first", "all"]] = "none"

    @abstractmethod
    def _build(self, n: int) -> _core.Algorithm: ...

    def _check(self, n: int, noisy: bool) -> None:
        """Refuses a problem that it cannot run on."""
        if noisy:
            raise ValueError(
                f"{self} takes each value as exact, so it cannot run with noisy=True; "
                "use GuidedFlexEA()"
            )

    def _prepare(self, n: int, noisy: bool = False) -> _core.Algorithm:
        """The core's tables for n. The latest are kept, since runs come in series."""
        self._check(n, noisy)
        latest: tuple[int, _core.Algorithm] | None = self.__dict__.get("_latest")
        if latest is None or latest[0] != n:
            latest = (n, self._build(n))
            self._store(_latest=latest)
        return latest[1]


def check_beta(beta: object) -> float:
    return checks.real("beta", beta, above=1)


def check_r(value: object) -> float | None:
    return None if value is None else checks.real("R", value, above=1)


def ln_r(value: float | None, n: int) -> float:
    return 4.1 * ln(max(n, 2)) if value is None else ln(value)
