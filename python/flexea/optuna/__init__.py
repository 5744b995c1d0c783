"""flexea's search as a sampler for Optuna."""

from .._base.checks import optional_module as _optional_module

_optional_module("optuna", "optuna")

from ._sampler import FlexSampler  # noqa: E402

__all__ = ["FlexSampler"]
