"""What becomes of a call that fails: an error that names its string, or the worst value."""

import traceback
from collections.abc import Sequence

from .._base import checks
from .._base.errors import add_note, warn
from ..problems._base import BaseProblem

# If no call has worked after so many, the function has a bug.
_MOST_AT_START = 20
_LONGEST_CAUSE = 200
_LONGEST_PARAMS = 2000
_ADVICE = 'error.flexea_x is the string. With on_error="worst", the run goes on past such a call.'


class Failures:
    """The calls that failed under on_error="worst", since `run` was called."""

    def __init__(self) -> None:
        self.count = 0
        self.point_to_a_bug = False
        self._first: BaseException | None = None

    def note(self, error: BaseException) -> str:
        """Returns the cause, for the record."""
        self.count += 1
        if self._first is None:
            self._first = error
        return _cause(error)

    def error_if_too_many(self) -> BaseException | None:
        """For a run in which no call has worked."""
        if self._first is None or self.count < _MOST_AT_START:
            return None
        note = f"The first {_MOST_AT_START} calls all failed, which points to a bug. This was one."
        if not self.point_to_a_bug:
            add_note(self._first, note)
        self.point_to_a_bug = True
        return self._first

    def warn(self) -> None:
        if self._first is not None:
            calls = (
                "1 call failed and counts"
                if self.count == 1
                else f"{self.count:,} calls failed and count"
            )
            warn(f"{calls} as worst. The first: {_cause(self._first)}")


def attach_string(error: BaseException, strings: Sequence[bytes], problem: BaseProblem) -> None:
    """A vectorized call of several strings gets them as rows."""
    rows = checks.unpacked_rows(strings, problem.n, problem._dtype).copy()
    if problem._space is not None and len(rows) == 1 and "flexea_x" not in vars(error):
        add_note(error, f"The params were {str(problem._argument(strings[0]))[:_LONGEST_PARAMS]}.")
    vars(error)["flexea_x"] = rows[0] if len(rows) == 1 else rows


def advise(error: BaseException) -> None:
    if "flexea_x" in vars(error) and _ADVICE not in vars(error).get("__notes__", ()):
        add_note(error, _ADVICE)


def _cause(error: BaseException) -> str:
    summary = traceback.TracebackException(type(error), error, None)
    text = f"{type(error).__name__}: {summary}".removesuffix(": ")
    return text[:_LONGEST_CAUSE].encode(errors="replace").decode()
