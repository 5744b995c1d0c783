"""cloudpickle, mended so that a loaded copy is whole and changes nothing that was there before."""

import functools
from collections.abc import Callable
from typing import Any

import cloudpickle


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, functools._lru_cache_wrapper) and _goes_by_value(item):
            return _cached, (item.__wrapped__, item.cache_parameters())
        reduced = super().reducer_override(item)
        if isinstance(item, type) and reduced is not NotImplemented and len(reduced) > 2:
            # Given its id, cloudpickle would overwrite a class that it has seen before.
            make, (*arguments, _id, extra), *state = reduced
            return make, (*arguments, None, extra), *state
        return reduced


def _goes_by_value(function: Any) -> bool:
    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    return function.__module__ in by_value or "<locals>" in function.__qualname__


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
