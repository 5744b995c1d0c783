"""Figures as Markdown tables and sentences."""

from collections.abc import Iterable, Mapping, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *([figure(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure(value: object) -> str:
    """Three significant digits."""
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= abs(rounded) < 1e7 else f"{value:#.3g}".replace("e+", "e")


def listing(title: str, figures: Iterable[Sequence[object]]) -> str:
    """A sentence of named figures, which takes less room than a table."""
    return f"{title}: {'; '.join(f'{figure(value)} for {name}' for name, value in figures)}."


def losses(gaps: Mapping[str, Mapping[str, float]], ours: str) -> str:
    """The problems on which another contestant's gap is smaller by more than one point."""
    cases = []
    for problem, of in gaps.items():
        if ahead := [(gap, name) for name, gap in of.items() if gap < of[ours] - 1]:
            gap, name = min(ahead)
            cases.append(f"{problem} {of[ours]:.0f} ({name}: {gap:.0f})")
    return ", ".join(cases) or "nowhere"


def details(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table that is not published."""
    print(table(headings, rows), end="\n\n")
