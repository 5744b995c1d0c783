"""Adding to an exception that is not ours, and warning at the user's own line."""

import sys
import warnings

_PASSED_OVER = "flexea", "contextlib", "sklearn"


def add_note(error: BaseException, note: str) -> None:
    """`error.add_note`, which Python 3.10 lacks."""
    vars(error).setdefault("__notes__", []).append(note)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Names the nearest line that is neither ours nor that of a wrapper around ours."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _PASSED_OVER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
