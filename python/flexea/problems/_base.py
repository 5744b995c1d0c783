"""What all problems share, and the stand-in for one whose values are told."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .. import _core
from .._base import checks, encoding
from . import _outline
from ._parts import Candidates
from ._rule import Rule, amount, missing
from ._space import Space

Direction = Literal["max", "min"]


class Identity(NamedTuple):
    """How a stored run names its problem. A user's function has no digest, only a name."""

    name: str
    n: int
    direction: Direction
    digest: str | None
    ones: tuple[int, int] | None = None
    noisy: bool = False
    space: _outline.Outline | None = None
    # Whether it has one.
    violation: bool = False

    @property
    def key(self) -> tuple[Any, ...]:
        extras = *(self.ones or ()), *["noisy"] * self.noisy, *["violation"] * self.violation
        space = [_outline.digest(self.space)] if self.space else []
        return self.digest or self.name, self.n, self.direction, *extras, *space

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"space": _outline.to_json(self.space)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Identity":
        n, space = checks.size(data["n"]), _outline.from_json(data.get("space"))
        if space is not None and Space._from_outline(space)._n != n:
            raise ValueError("its space does not fit its n")
        return cls(
            encoding.expect(str, data["name"]),
            n,
            checks.choice("direction", data["direction"], "max", "min"),
            encoding.optional(str, data["digest"]),
            checks.ones(data.get("ones"), n),
            encoding.expect(bool, data.get("noisy", False)),
            space,
            encoding.expect(bool, data.get("violation", False)),
        )

    def stored_space(self) -> Space | None:
        """As far as a file can hold it."""
        return None if self.space is None else Space._from_outline(self.space)

    def __str__(self) -> str:
        ones = f", ones={self.ones}" if self.ones else ""
        flags = ", noisy=True" * self.noisy + ", a violation" * self.violation
        return f"{self.name} with n = {self.n}, direction {self.direction!r}{ones}{flags}"


class BaseProblem(ABC):
    """Has `.n`, `.direction`, `.optimum` and `.name`, and is callable on a string."""

    n: int
    direction: Direction
    optimum: Any
    vectorized: bool = False
    noisy: bool = False
    # How its file was read, in one line.
    reading: str | None = None
    _space: Space | None = None

    @property
    @abstractmethod
    def _identity(self) -> Identity: ...

    @abstractmethod
    def _source(self) -> _core.Instance | _core.Fitness:
        """What the core evaluates."""

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(np.int64)

    @property
    def _layout(self) -> _core.Layout:
        if self._space is not None:
            return self._space._layout
        least, most = self._identity.ones or (0, self.n)
        return _core.Layout(f'[{{"subset":{{"items":{self.n},"least":{least},"most":{most}}}}}]')

    @property
    def _violation(self) -> Callable[[Any], Any] | None:
        return None

    @property
    def _rule(self) -> Rule | None:
        if (violation := self._violation) is None:
            return None
        argument = self._argument
        return lambda packed: amount(violation(argument(packed)))

    def _argument(self, packed: bytes) -> Any:
        """A packed string as the user's functions get it."""
        if self._space is not None:
            return self._space._params(packed)
        x = checks.unpacked_bits(packed, self.n).astype(self._dtype, copy=False)
        x.flags.writeable = False
        return x

    def _shown(self, packed: bytes) -> str:
        """For a message."""
        if self._space is None:
            return f"the string {checks.brief(checks.unpacked_bits(packed, self.n).tolist())}"
        return str(self._space._values(packed))[:200]

    def _arguments_of(self, strings: Sequence[bytes]) -> Any:
        """Several, as rows or as a list of params."""
        if self._space is not None:
            return list(map(self._space._params, strings))
        return checks.unpacked_rows(strings, self.n, self._dtype)

    def _packed(self, name: str, argument: Any) -> bytes:
        """The inverse of `_argument`."""
        if self._space is not None:
            return self._space._packed(name, argument)
        return checks.packed_bits(name, argument, self.n)

    def _fitness(self, full: Any = None, delta: tuple[Any, bool] | None = None) -> _core.Fitness:
        space, minimise = self._space, self.direction == "min"
        # With a space, the array is only there to be packed.
        dtype = with_one(self._dtype if space is None else np.dtype(np.uint8))
        decoder = None if space is None or space._unknown else space._decoder
        rule = self._rule if decoder is None else self._violation
        return _core.Fitness(self.n, minimise, self.noisy, full, delta, rule, (*dtype, decoder))

    @property
    def _calls_python(self) -> bool:
        """Whether a value costs a call in Python, or more."""
        return True

    @property
    def _worst(self) -> float:
        return worst_value(self.direction)

    def _evaluate(self, strings: Sequence[bytes]) -> list[Any]:
        """The values of packed strings, in the core's terms."""
        return list(map(self._evaluator.evaluate, strings))

    @cached_property
    def _evaluator(self) -> _core.Instance | _core.Fitness:
        return self._source()

    def _decode(self, value: Any) -> Any:
        """A value of the core as the user's fitness."""
        return value

    def _goal(self, target: object) -> Any:
        """A target as a value of the core."""
        return None if target is None else _core.normalise(target, "target")

    def _optimal_goal(self) -> Any:
        return self.optimum

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, whose classes are private."""
        cached = "_evaluator", "_identity", "_instance", "_without_rule"
        return {name: item for name, item in vars(self).items() if name not in cached}

    def __deepcopy__(self, memo: dict[int, Any]) -> "BaseProblem":
        return self


class ToldProblem(BaseProblem):
    """A problem that is not at hand: its values come from `Optimizer.tell`."""

    UNNAMED = "ask and tell"
    # Older pickles have none.
    violation: Callable[[Any], Any] | None = None

    def __init__(
        self,
        identity: Identity,
        dtype: DTypeLike = np.int64,
        space: Space | None = None,
        violation: Callable[[Any], Any] | None = None,
    ) -> None:
        self.n, self.direction, self.optimum = identity.n, identity.direction, None
        self._stored_identity, self.noisy = identity, identity.noisy
        self._stored_dtype, self._space = np.dtype(dtype), space or identity.stored_space()
        self.violation = violation

    @property
    def _violation(self) -> Callable[[Any], Any] | None:
        return missing if self.violation is None and self._identity.violation else self.violation

    @property
    def _identity(self) -> Identity:
        return self._stored_identity

    @property
    def _dtype(self) -> np.dtype[Any]:
        return self._stored_dtype

    def _source(self) -> _core.Fitness:
        return self._fitness()


def worst_value(direction: str) -> float:
    """That of a call that fails."""
    return -math.inf if direction == "max" else math.inf


def with_one(dtype: np.dtype[Any]) -> tuple[np.dtype[Any], int]:
    return dtype, int(np.ones(1, dtype).view(f"u{dtype.itemsize}")[0])


def size_and_space(n: object, ones: object) -> tuple[int, Space | None]:
    """Checks what stands in the place of n."""
    if isinstance(n, dict | list | Candidates):
        raise TypeError("n must be a number of bits; for parts, pass flexea.Space(parts) of a dict")
    if not isinstance(n, Space):
        return checks.size(n), None
    if ones is not None:
        raise ValueError("ones is for plain bits; in a Space, use Subset(items, size=...)")
    return n._n, n
