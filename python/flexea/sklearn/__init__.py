"""Feature selection for scikit-learn."""

from .._base.checks import optional_module as _optional_module

_optional_module("sklearn", "sklearn")

from ._selector import FeatureSelector  # noqa: E402

__all__ = ["FeatureSelector"]
