"""Many runs in one call."""

from .experiment import experiment
from .results import Results
from .statistics import Row
from .summary import Summary

__all__ = ["Results", "Row", "Summary", "experiment"]
