"""flexea's search as a sampler for Optuna."""

from .. import _pickles
from .._base.checks import optional_module as _optional_module

_optional_module("optuna", "optuna")

from ._sampler import FlexSampler  # noqa: E402

__all__ = ["FlexSampler"]

_pickles.use_public_names(__name__)
