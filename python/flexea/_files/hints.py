"""What the user says about an edge list."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._base import checks

NO_WEIGHT = "none"


@dataclass(frozen=True)
class Hints:
    """See `GraphProblem.from_file`."""

    weight: str | int | None
    nodes: Sequence[str | int] | None
    header: bool | None
    decimal: str | None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, ".", ",")
        if self.header is not None:
            checks.flag("header", self.header)
        if self.nodes is not None and (
            not isinstance(self.nodes, tuple | list) or len(self.nodes) != 2
        ):
            raise TypeError(
                f"nodes must be two columns, such as ('from', 'to'), not {self.nodes!r}"
            )

    @property
    def names(self) -> list[str]:
        """The columns that are given by name and not by number."""
        given = [*(self.nodes or ()), None if self.weight == NO_WEIGHT else self.weight]
        return [name for name in given if isinstance(name, str) and not name.isdecimal()]
