"""The type of any array."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
