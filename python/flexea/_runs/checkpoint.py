"""The checkpoint format, described in docs/formats.md. Loading one runs no code."""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._algorithms import Algorithm
from .._base import checks, encoding
from .._base.encoding import count, encode, expect, optional
from .._base.files import FileInUse, is_special
from .._base.settings import Settings
from ..problems._base import Identity

VERSION = 4
_FIRST_LINE = re.compile(rb"flexea-checkpoint (\d{1,9}) (\S*)\n")


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """A whole run except its fitness function."""

    problem: Identity
    # Rebuilds a built-in problem that is defined by a few numbers.
    recipe: dict[str, Any] | None
    dtype: np.dtype[Any]
    algorithm: Algorithm
    seed: int
    # The digest of x0, if one was given.
    origin: str | None
    # The core's own JSON.
    state: str

    def to_bytes(self) -> bytes:
        settings = {
            "problem": self.problem.to_json(),
            "recipe": self.recipe,
            "dtype": self.dtype.str,
            "algorithm": self.algorithm._recipe,
            "seed": encode(self.seed),
            "origin": self.origin,
        }
        # With a full cache, parsing the state only to write it again would take seconds.
        body = f'{encoding.dumps(settings)[:-1]},"state":{self.state}}}'.encode()
        return b"flexea-checkpoint %d %s\n%s" % (VERSION, _checksum(body), body)

    def to_update(self) -> bytes:
        """A line to append to a file that has the calls that the state leaves out."""
        state = self.state.encode()
        return b"\n%s %s" % (_checksum(state), state)

    @classmethod
    def from_bytes(cls, content: bytes, source: object) -> "Checkpoint":
        first_line = _FIRST_LINE.match(content)
        if first_line is None:
            raise ValueError(
                f"{source} is not a flexea checkpoint, or is truncated; use another path"
            )
        version, body = int(first_line[1]), content[first_line.end() :]
        if version > VERSION:
            raise ValueError(
                f"{source} has checkpoint version {version}, which is newer than the "
                f"version {VERSION} that this flexea reads; upgrade flexea"
            )
        body, *updates = body.split(b"\n") if version >= 3 else [body]
        if version < 1 or _checksum(body) != first_line[2]:
            raise damaged(source, "it is truncated or altered, as its checksum shows")
        try:
            data = json.loads(body)
            state = _state_of_version_1(data) if version == 1 else data["state"]
            state = _updated(state, updates)
            return _parse(data, state if version == 4 else _state_of_version_3(data, state))
        except encoding.DAMAGE as error:
            raise damaged(source, repr(error)) from None

    @classmethod
    def read(cls, path: Path) -> "Checkpoint":
        with path.open("rb") as file:
            start = file.readline(200)
            # Some other file may be huge.
            return cls.from_bytes(start + file.read() if _FIRST_LINE.match(start) else start, path)


def stamp(path: Path) -> tuple[bytes, int] | None:
    """Tells whether a checkpoint has changed, without reading it whole. None for any other file."""
    if is_special(path) or not os.access(path, os.R_OK):
        return None
    try:
        with path.open("rb") as file:
            start = file.readline(200)
            return (start, os.fstat(file.fileno()).st_size) if _FIRST_LINE.match(start) else None
    except PermissionError as error:
        raise FileInUse(error.errno, error.strerror, str(path)) from None


def damaged(source: object, cause: object) -> ValueError:
    return ValueError(
        f"the checkpoint {source} is damaged: {cause}; restore it or use another path"
    )


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _updated(state: dict[str, Any], updates: list[bytes]) -> dict[str, Any]:
    """The latest state, with the calls of all. A kill may have torn the last update."""
    for number, update in enumerate(updates, 1):
        checksum, _, text = update.partition(b" ")
        if _checksum(text) != checksum:
            if number == len(updates):
                break
            raise ValueError("an update is altered, as its checksum shows")
        rows, state = state["calls"]["rows"], json.loads(text)
        if state["calls"]["skipped"] != len(rows):
            raise ValueError("an update is missing")
        rows += state["calls"]["rows"]
        state["calls"] |= {"skipped": 0, "rows": rows}
    return state


def _parse(data: dict[str, Any], state: dict[str, Any]) -> Checkpoint:
    problem = Identity.from_json(data["problem"])
    algorithm = Settings._from_recipe(data["algorithm"])
    if not isinstance(algorithm, Algorithm) or len(state["x"]) != 2 * ((problem.n + 7) // 8):
        raise ValueError("its algorithm or its string does not fit")
    return Checkpoint(
        problem=problem,
        recipe=optional(dict, data["recipe"]),
        dtype=checks.dtype(expect(str, data["dtype"])),
        algorithm=algorithm,
        seed=count(data["seed"]),
        origin=optional(str, data["origin"]),
        state=encoding.dumps(state),
    )


def _state_of_version_3(data: dict[str, Any], state: dict[str, Any]) -> dict[str, Any]:
    """Up to there a record could not be edited, and `confirmed` also held a noisy estimate."""
    if "hunches" in state:
        [search] = state["search"].values()
        search["guesses"] = state["hunches"]
    if calls := state.get("calls"):
        calls |= {"earlier": state["evaluations"] - len(calls["rows"]), "keeping": {"all": 0}}
    if data["problem"].get("noisy"):
        state |= {"estimate": state["confirmed"], "confirmed": None}
    return state | {
        "x0": state["x"] if data["origin"] else None,
        "skipped": [],
        "may_extend_batch": state.get("may_extend_batch", False),
        "declines_calls": False,
        "has_begun": bool(state["evaluations"] or state["asked"]),
        "edits": 0,
    }


def _state_of_version_1(data: dict[str, Any]) -> dict[str, Any]:
    """There every step was an evaluation, and the best string was the current one."""
    search, rows = data["search"], data["history"]
    steps, times = search["cursor"]["evaluations"], [0, *(row[0] for row in rows)]
    best = {"@value": rows[-1][1], "drift": data["drift"]} if rows else None
    elitist = search | {"cursor": search["cursor"] | {"steps": steps}}
    return {
        "x": data["x"],
        "current": best,
        "search": {"elitist": elitist},
        "best_x": data["x"],
        "best": best,
        "confirmed": {"@value": data["fitness"]}
        if rows and data["fitness"] != rows[-1][1]
        else None,
        "evaluations": steps,
        "history": [
            {"wait": evaluation - before, "fitness": {"@value": fitness}, "rate": rate}
            for before, (evaluation, fitness, rate) in zip(times, rows, strict=False)
        ],
        "forgets": False,
        "idle": 0,
        "batch": [],
        "asked": "one" if expect(bool, data["asked"]) else None,
        "trace": search["trace"],
        "stop_reason": data["stop_reason"],
        "seconds": data["seconds"],
    }
