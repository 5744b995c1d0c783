"""Many runs in one call."""

from .experiment import experiment
from .results import Results

__all__ = ["Results", "experiment"]
