"""The command line."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence

from .._core import VERSION
from . import compare, solve


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="flexea",
        description="Optimise bit strings with the flex-EA or one of its rivals.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"flexea {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in [("solve", solve), ("compare", compare)]:
        # Abbreviations would break as soon as a release adds an option.
        subparser = commands.add_parser(
            name,
            help=command.SUMMARY,
            description=command.SUMMARY,
            epilog=f"example: {command.EXAMPLE}",
            allow_abbrev=False,
        )
        command.add_arguments(subparser)
        subparser.set_defaults(command=command)
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal cannot show must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options.command.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except (ImportError, OSError, RuntimeError, TypeError, ValueError) as error:
        if _is_closed_pipe(error):
            # Otherwise the interpreter complains again when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        print(f"flexea: error: {error}", file=sys.stderr)
        return 2
    return 0


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument, as it does a bad name of a file."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)
