"""Tune the program xz for the smallest output that it makes within a time-out.

    python tune_xz.py [FILE]

By default it compresses a file of Python's own. Run it again after Ctrl-C, and it goes on.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from typing import Any

import flexea

FILE = Path(sys.argv[1] if sys.argv[1:] else argparse.__file__)

# The names are those of xz's option --lzma2.
space = flexea.Space(
    {
        "lc": range(5),
        "lp": range(5),
        "pb": range(5),
        "mode": ["fast", "normal"],
        "mf": ["hc3", "hc4", "bt2", "bt3", "bt4"],
        "nice": range(4, 274),
        "depth": flexea.Ordered([1, 4, 16, 64, 256, 1024]),
    }
)


def command(params: dict[str, Any]) -> list[str]:
    options = ",".join(f"{name}={value}" for name, value in params.items())
    return ["xz", "--stdout", f"--lzma2={options}"]


def compressed_size(params: dict[str, Any]) -> int:
    with FILE.open("rb") as file:
        ended = subprocess.run(command(params), stdin=file, capture_output=True, check=True)
    return len(ended.stdout)


result = flexea.minimize(
    compressed_size,
    space,
    violation=lambda params: params["lc"] + params["lp"] - 4,  # xz refuses more.
    budget=60,
    seed=1,
    # A call that overruns is killed together with its xz, and counts as the worst.
    workers=flexea.Workers(2, timeout=10),
    on_error="worst",
    checkpoint=f"{FILE.name}.ckpt",
)
print(f"{FILE.stat().st_size} bytes become {result.fitness} with:", *command(result.params))
