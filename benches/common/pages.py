"""Writing reports into the docs."""

import platform
import re
import sys
import textwrap
from functools import partial
from pathlib import Path

import numpy as np

DOCS = Path(__file__).resolve().parents[2] / "docs"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    cpu = f"{len(models)} cores of {models[0]}" if models else platform.processor()
    return f"{cpu}, Python {platform.python_version()}, NumPy {np.__version__}"


def fill(page: str, name: str, content: str) -> str:
    """Replaces what stands between the markers <!-- name --> and <!-- end -->."""
    pattern = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
    page, count = re.subn(pattern, lambda _: content + "\n", page, count=1, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"the page has no place marked {name}")
    return page


def publishing() -> bool:
    return "--publish" in sys.argv


def signed(report: str, source: str) -> str:
    """The report with its source at the end, and its sentences wrapped."""
    separator = "\n\n" if report.endswith("|") else " "
    # The spaces in the source are protected, so that a command stays on one line.
    paragraphs = (report + separator + source.replace(" ", "\0")).split("\n\n")
    wrap = partial(textwrap.fill, width=100, break_long_words=False, break_on_hyphens=False)
    return "\n\n".join(p if p.startswith("|") else wrap(p) for p in paragraphs).replace("\0", " ")
