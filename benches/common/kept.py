"""Files that keep the outcomes of slow runs: a line of JSON for each, with its key."""

import json
from pathlib import Path
from typing import Any


def read_kept(path: Path) -> list[tuple[Any, Any]]:
    lines = path.read_text().splitlines() if path.exists() else []
    return [(key, outcome) for key, outcome in map(json.loads, lines)]


def keep(path: Path, key: object, outcome: object) -> None:
    with path.open("a") as file:
        print(json.dumps([key, outcome]), file=file)
