"""A problem described without any package's classes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from benches.common.arrays import Array

# The numbers of calls after which a run's best value is noted.
CALLS = (100, 300, 10_000)


class Part(NamedTuple):
    """Its values are the numbers from 0 to `size` - 1."""

    size: int
    ordered: bool


def choice(size: int) -> Part:
    return Part(size, ordered=False)


def levels(size: int) -> Part:
    return Part(size, ordered=True)


class Task(NamedTuple):
    """`cost` is minimised. It takes an array with the value of each part."""

    cost: Callable[[Array], float]
    parts: list[Part]
    most_calls: float = math.inf

    def budgets(self, up_to: int) -> list[int]:
        return [calls for calls in CALLS if calls <= min(up_to, self.most_calls)]

    def shape(self) -> str:
        """Such as "4 choices of 3; 8 ranges of 12 to 2,000"."""
        phrases = []
        for noun, ordered in [("choices", False), ("ranges", True)]:
            if sizes := [part.size for part in self.parts if part.ordered == ordered]:
                span = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
                phrases.append(f"{len(sizes)} {noun} of {span}")
        return "; ".join(phrases)
