"""Taking over a run from a file, if that is the one at hand and its function still the same."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from .._base.measurement import Measurement, read_extras
from .calls import Calls, calls_from_core
from .checkpoint import Checkpoint, stamp
from .result import attach, decoder
from .run import Run, ToldCall
from .verify import Call, change_since, stricter_rule

# Raises if the function is not that of the run from this source.
Check = Callable[[Run, object], None]


def latest(ours: Run, path: Path, check: Check | None) -> Run:
    """The run in the file with what only ours was told, unless ours is the same run further on."""
    found, stored = stamp(path), Run.open(Checkpoint.read(path), ours.problem, path)
    _refuse_other_run(ours, stored, path)
    here, there = ours.engine.progress, stored.engine.progress
    if ours.engine.has_begun and (here > there or found == ours.stamp):
        return ours
    stored.is_unverified = ours.is_unverified
    if check and (there[1], stored.result().fitness) != (here[1], ours.result().fitness):
        check(stored, path)
        stored.is_unverified = False
    stored.cache, stored.record, stored.stamp = ours.cache, ours.record, found
    if ours.cache is not None:
        stored.engine.set_cache(ours.cache)
    # Calls that the stored run has since corrected or forgotten are no news.
    if not (ours.engine.has_begun and there[0] > here[0]):
        stored.tell(_news(ours, stored, path))
        stored.engine.skip(ours.engine.skipped())
    return stored


def lacks_calls_of(ours: Run, stored: Run) -> bool:
    here, there = ours.result(), stored.result()
    same_space = (here.n, ours.problem._identity.space) == (there.n, stored.problem._identity.space)
    if (
        same_space
        and here.calls is not None
        and there.calls is not None
        and len(there.calls) == there.evaluations
    ):
        return bool(_counted(there.calls) - _counted(here.calls))
    is_same_run = (here.algorithm, here.seed, here.history[:1]) == (
        there.algorithm,
        there.seed,
        there.history[:1],
    )
    is_behind = stored.engine.progress[:2] <= ours.engine.progress[:2]
    return there.evaluations > 0 and not (same_space and is_same_run and is_behind)


def _counted(calls: Calls) -> Counter[tuple[bytes, object]]:
    return Counter(zip(calls._columns.strings, calls._columns.values, strict=True))


def _news(ours: Run, stored: Run, path: Path) -> list[ToldCall]:
    """Our calls that the stored run may not have. Without noise, it passes over those it has."""
    if (held := ours.engine.held_calls()) is None or not held.count:
        return []
    kept = stored.result().calls
    if kept is None and stored.problem.noisy:
        raise ValueError(
            f"the checkpoint {path} has no record, so it may or may not have the told values; "
            "use Optimizer.load, and tell that run what is new"
        )
    columns = calls_from_core(
        held, ours.problem, decoder(ours.engine.report(False), ours.problem)
    )._columns
    known, news = Counter() if kept is None else _counted(kept), []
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
            return
        attach(error, stored)
        raise
    if change:
        raise ValueError(
            f"the checkpoint {source} belongs to a different problem, as {change}; "
            "restore the function or use another path"
        )
