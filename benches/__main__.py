"""Runs the named sections of a question, or all of them."""

import argparse
import time
from pathlib import Path

from .common.instances import Skipped
from .common.pages import DOCS, fill, machine, publishing, signed
from .common.questions import Question, questions

COMMAND = "python -m benches"
PAGE = DOCS / "benchmarks.md"


def _names(question: Question) -> list[str]:
    kinds = {"sections": question.sections, "tools": question.tools}
    return [f"{kind}: {', '.join(names)}" for kind, names in kinds.items() if names]


def _parser(known: dict[str, Question]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=COMMAND, description=__doc__)
    commands = parser.add_subparsers(dest="question")
    for name, question in known.items():
        command = commands.add_parser(
            name, help=question.text, description=question.text, allow_abbrev=False
        )
        if name == "paper":
            command.add_argument(
                "--quick", metavar="FOLDER", type=Path, help="few small runs, written here"
            )
        else:
            command.add_argument("sections", nargs="*", help="; ".join(_names(question)))
            command.add_argument(
                "--publish", action="store_true", help="also fill docs/benchmarks.md"
            )
    return parser


def _report(folder: str, question: Question, section: str) -> None:
    measure, place = question.load(section), f"{folder} {section}"
    start = time.monotonic()
    try:
        report = measure()
    except Skipped as reason:
        print(f"Skipped {section}: {reason}.\n")
        return
    taken, page = time.monotonic() - start, PAGE.read_text(encoding="utf-8")
    hardware = "" if machine() in page.partition("\n## ")[0] else f" on {machine()}"
    content = signed(report, f"(`{COMMAND} {place}`, {taken:.0f} s{hardware})")
    print(f"{content}\n", flush=True)
    if publishing():
        PAGE.write_text(fill(page, place, content), encoding="utf-8")


def main() -> None:
    known = questions()
    parser = _parser(known)
    arguments = parser.parse_args()
    if arguments.question is None:
        print(f"usage: {COMMAND} QUESTION [SECTION or TOOL ...] [--publish]")
        for name, question in known.items():
            print(f"\n{name}: {question.text}", *_names(question), sep="\n    ")
    elif arguments.question == "paper":
        from .paper import page

        page.write(arguments.quick)
    else:
        question = known[arguments.question]
        chosen = arguments.sections or list(question.sections)
        if unknown := set(chosen) - {*question.sections, *question.tools}:
            parser.error(f"no such section: {', '.join(sorted(unknown))}")
        for name in chosen:
            if name in question.tools:
                question.load(name)()
            else:
                _report(arguments.question, question, name)


if __name__ == "__main__":
    main()
