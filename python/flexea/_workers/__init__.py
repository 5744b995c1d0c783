"""Where calls are made, for the runs of an experiment and for the batches of one run."""

from typing import TYPE_CHECKING

from .._base.names import load_on_use

if TYPE_CHECKING:
    from .base import Ended, Pool
    from .opening import open_workers
    from .pickling import PortableError
    from .workers import Workers

__all__ = ["Ended", "Pool", "PortableError", "Workers", "open_workers"]

load_on_use(
    __name__,
    {
        ".base": ["Ended", "Pool"],
        ".opening": ["open_workers"],
        ".pickling": ["PortableError"],
        ".workers": ["Workers"],
    },
)
