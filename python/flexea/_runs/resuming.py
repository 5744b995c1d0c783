"""Taking over a run from a file, if that is the one at hand and its function still the same."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .._base.measurement import Measurement, read_extras
from .calls import calls_from_core
from .checkpoint import Checkpoint, stamp
from .result import attach, decoder
from .run import Run, ToldCall
from .saving import keep_aside, lacks_calls_of
from .verify import Call, change_since, stricter_rule

# Raises if the function is not that of the run from this source.
Check = Callable[[Run, object], None]


def latest(ours: Run, path: Path, check: Check | None) -> Run:
    """Of ours and the run in the file, the one that was edited more, or else is further on.

    It takes over what it can from the other, which is kept as a backup if calls are left out.
    """
    found, stored = stamp(path), Run.open(Checkpoint.read(path), ours.problem, path)
    _refuse_other_run(ours, stored, path)
    has_begun, here, there = ours.engine.has_begun, ours.progress, stored.progress
    if has_begun and found == ours.stamp:
        return ours
    if has_begun and here > there:
        # Only an edit can have taken a skip back.
        if here.edits == there.edits:
            ours.engine.skip(stored.engine.skipped())
        return ours
    # Once the file is edited, a call that it lacks may well have been forgotten there.
    news = [] if has_begun and there.edits else _news(ours, stored, path)
    _take_over(stored, ours, news, check and partial(check, stored, path))
    if not (has_begun and there.edits > here.edits):
        stored.engine.skip(ours.engine.skipped())
    if (has_begun or ours.engine.held_calls() is None) and lacks_calls_of(stored, ours):
        keep_aside(ours, path)
    stored.stamp = found
    return stored


def _take_over(
    stored: Run, ours: Run, news: list[ToldCall], check: Callable[[], None] | None
) -> None:
    """Corrections come before the check, which would take a mistyped value for a change."""
    called = () if stored.problem.noisy else {x for x, _ in stored.counted_calls() or ()}
    stored.tell([call for call in news if call[0] in called])
    here, there = ours.result(), stored.result()
    stored.is_unverified = ours.is_unverified
    if check and (there.evaluations, there.fitness) != (here.evaluations, here.fitness):
        check()
        stored.is_unverified = False
    stored.cache, stored.record = ours.cache, ours.record
    if ours.cache is not None:
        stored.engine.set_cache(ours.cache, ours.problem._calls_python)
    stored.tell([call for call in news if call[0] not in called])


def _news(ours: Run, stored: Run, path: Path) -> list[ToldCall]:
    """Our calls that the stored run may not have. Without noise, it passes over those it has."""
    if (held := ours.engine.held_calls()) is None or not held.count:
        return []
    known, news = stored.counted_calls(), []
    if known is None and stored.problem.noisy:
        raise ValueError(
            f"the checkpoint {path} has no record, so it may or may not have the told values; "
            "use Optimizer.load, and tell that run what is new"
        )
    columns = calls_from_core(
        held, ours.problem, decoder(ours.engine.report(False), ours.problem)
    )._columns
    known = known or Counter()
    for _, x, value, seconds, error, extras in zip(*columns, strict=True):
        known[x, value] -= 1
        if known[x, value] < 0:
            news.append((x, (Measurement(value, **read_extras(extras)), seconds, error)))
    return news


def _refuse_other_run(ours: Run, stored: Run, path: Path) -> None:
    any_algorithm = ours.is_algorithm_default and not ours.engine.has_begun
    any_seed = ours.is_seed_drawn and not ours.engine.has_begun
    for what, differs, theirs in [
        (
            "algorithm",
            stored.algorithm != ours.algorithm and not any_algorithm,
            f" ({stored.algorithm})",
        ),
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
        ("record=True (--calls)", ours.record, there.calls),
    ]:
        if is_wanted and kept is None:
            raise ValueError(
                f"the checkpoint {path} holds a run made without {option}; "
                "leave that out to resume it, or use another path"
            )


def refuse_other_function(
    run: Run, source: object, call: Call | None = None, may_fail: bool = False
) -> None:
    stored = run.result()
    change = stricter_rule(stored, run.problem, run.engine.pending())
    try:
        change = change or change_since(stored, run.problem, call)
    except BaseException as error:
        if may_fail and isinstance(error, Exception):
            run.may_be_down = True
            return
        attach(error, stored)
        raise
    if change:
        raise ValueError(
            f"the checkpoint {source} belongs to a different problem, as {change}; "
            "restore the function or use another path"
        )
