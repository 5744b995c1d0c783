"""The public instances, which are not part of the project."""

import os
from pathlib import Path


class Skipped(Exception):
    """A section cannot run here."""


def public_instance(name: str) -> Path:
    folder = os.environ.get("FLEXEA_DATA")
    if not folder or not Path(folder, name).exists():
        raise Skipped(f"FLEXEA_DATA does not name a folder with {name}; see docs/benchmarks.md")
    return Path(folder, name)
