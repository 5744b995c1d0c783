"""Whether a run in a file is the one at hand, and its function still the same."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .result import attach
from .run import Run
from .verify import change_since, stricter_rule


def refuse_other_run(ours: Run, stored: Run, path: Path, *, any_seed: bool, record: bool) -> None:
    for what, differs, theirs in [
        ("algorithm", stored.algorithm != ours.algorithm, f" ({stored.algorithm})"),
        ("seed", stored.seed != ours.seed and not any_seed, f" ({stored.seed})"),
        ("x0", ours.origin not in (None, stored.origin), ""),
    ]:
        if differs:
            raise ValueError(
                f"the checkpoint {path} holds a run with a different {what}{theirs}; "
                "pass the same one to resume it, or use another path"
            )
    here, there = ours.result(), stored.result()
    for option, is_wanted, kept in [
        ("trace=True (--plot-kind archive)", here.archive_trace is not None, there.archive_trace),
        ("record=True (--calls)", record, there.calls),
    ]:
        if is_wanted and kept is None:
            raise ValueError(
                f"the checkpoint {path} holds a run made without {option}; "
                "leave that out to resume it, or use another path"
            )


def news(stored: Run, told: list[tuple[bytes, Any]], path: Path) -> list[tuple[bytes, Any]]:
    """The told calls that the stored run does not have."""
    if not (told and stored.problem.noisy):
        return [call for call in told if not stored.engine.knows(call[0])]
    calls = stored.result().calls
    if calls is None:
        raise ValueError(
            f"the checkpoint {path} has no record, so it may or may not have the told values; "
            "use Optimizer.load, and tell that run what is new"
        )
    known = set(zip(calls._columns.strings, calls._columns.values, strict=True))
    return [call for call in told if call not in known]


def refuse_other_function(
    run: Run, source: object, call: Callable[[bytes], Any] | None = None, may_fail: bool = False
) -> None:
    stored = run.result()
    change = stricter_rule(stored, run.problem, run.engine.pending())
    try:
        change = change or change_since(stored, run.problem, call)
    except BaseException as error:
        if may_fail and isinstance(error, Exception):
            return
        attach(error, stored)
        raise
    if change:
        raise ValueError(
            f"the checkpoint {source} belongs to a different problem, as {change}; "
            "restore the function or use another path"
        )
