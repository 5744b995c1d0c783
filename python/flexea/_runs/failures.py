"""What becomes of a call that fails: an error that names its string, or the worst value."""

import time
from collections.abc import Sequence

from .._base import checks
from .._base.errors import add_note, warn
from ..problems._base import BaseProblem

# If no call has worked after so many, the function has a bug.
_MOST_AT_START = 20
# After so many failures in a row, or so many that exhaust the run, a setting that worked is called
# again. That adds at most one call for every ten, and tells an outage from a poor region.
STREAK, LAST_STREAK = 10, 3
_LONGEST_CAUSE = 200
_LONGEST_STDERR = 500
_LONGEST_PARAMS = 2000
_ADVICE = 'error.flexea_x is the string. With on_error="worst", the run goes on past such a call.'


class Failures:
    """The calls that failed under on_error="worst", since `run` was called."""

    def __init__(self) -> None:
        self.count = 0
        # The strings that have failed since the start of the last call that worked, and when.
        self.streak: list[tuple[bytes, float]] = []
        # Whether those say nothing about the function, and are to be forgotten.
        self.are_void = False
        self._first: BaseException | None = None

    def note(self, error: BaseException, x: bytes) -> str:
        """Returns the cause, for the record."""
        self.count += 1
        self.streak.append((x, time.perf_counter()))
        if self._first is None:
            self._first = error
        return _cause(error)

    def end_streak(self, started_at: float) -> None:
        """A call that works may have begun before an outage, and clears no later failure."""
        if not self.are_void:
            self.streak = [(x, at) for x, at in self.streak if at > started_at]

    def error_if_too_many(self) -> BaseException | None:
        """For a run in which no call has worked."""
        if self._first is None or self.count < _MOST_AT_START:
            return None
        note = f"The first {_MOST_AT_START} calls all failed, which points to a bug. This was one."
        if not self.are_void:
            add_note(self._first, note)
        self.are_void = True
        return self._first

    def outage(self, error: BaseException) -> BaseException:
        """For the error of a setting that worked before."""
        self.are_void = True
        add_note(
            error,
            "A setting that had worked failed too, which points to an outage. The failures in a "
            f"row before it ({len(self.streak)}) are forgotten; run again once it is over.",
        )
        return error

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
    import subprocess
    import traceback

    summary = traceback.TracebackException(type(error), error, None)
    text = f"{type(error).__name__}: {summary}".removesuffix(": ")[:_LONGEST_CAUSE]
    if isinstance(error, subprocess.CalledProcessError | subprocess.TimeoutExpired):
        # A program says last what went wrong.
        end = (error.stderr or error.output or "").strip()[-_LONGEST_STDERR:]
        text += f"\n{end.decode(errors='replace') if isinstance(end, bytes) else end}".rstrip()
    return text.encode(errors="replace").decode()
