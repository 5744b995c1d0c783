"""The stored form of an experiment, described in docs/formats.md."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._base import checks, encoding
from .._base.encoding import count, decode, encode, expect
from .._runs.result import Result, StopReason, history_from_json
from ..problems._base import Identity
from ..problems._space import Space

VERSION = 4
MANIFEST = "experiment.json"
RUNS = "runs.jsonl"
_FORMAT = "flexea-experiment"


class Entry(NamedTuple):
    """A problem as the manifest knows it."""

    identity: Identity
    optimum: Any
    # A vectorized function is evaluated in batches, which count evaluations differently.
    vectorized: bool

    def to_json(self) -> dict[str, Any]:
        more = {"optimum": encode(self.optimum), "vectorized": self.vectorized}
        return self.identity.to_json() | more

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Entry":
        optimum = _unless_null(decode, data["optimum"])
        return cls(Identity.from_json(data), optimum, expect(bool, data["vectorized"]))


@dataclass(frozen=True)
class Manifest:
    seed: int
    # Per problem and algorithm, as the latest call asked.
    runs: int
    budget: int | None
    target: Any
    time_limit: float | None
    patience: int | None
    simulate: bool
    problems: list[Entry]
    algorithms: list[str]

    def to_bytes(self) -> bytes:
        document = {
            "format": _FORMAT,
            "version": VERSION,
            "seed": encode(self.seed),
            "runs": self.runs,
            "budget": encode(self.budget),
            "target": encode(self.target),
            "time_limit": self.time_limit,
            "patience": encode(self.patience),
            "simulate": self.simulate,
            "problems": [problem.to_json() for problem in self.problems],
            "algorithms": self.algorithms,
        }
        return json.dumps(document, indent=2).encode() + b"\n"

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        try:
            data = json.loads(path.read_bytes())
            if data["format"] != _FORMAT or expect(int, data["version"]) < 1:
                raise ValueError("it is not of flexea's format")
            if data["version"] == 1:
                data = _from_version_1(data)
            if data["version"] <= VERSION:
                return cls(
                    count(data["seed"]),
                    count(data["runs"]),
                    _unless_null(count, data["budget"]),
                    _unless_null(decode, data["target"]),
                    _unless_null(_seconds, data["time_limit"]),
                    _unless_null(count, data["patience"]),
                    expect(bool, data["simulate"]),
                    [Entry.from_json(problem) for problem in data["problems"]],
                    [expect(str, name) for name in data["algorithms"]],
                )
        except encoding.DAMAGE as error:
            raise ValueError(f"{path} is damaged ({error!r}); restore it") from None
        raise ValueError(
            f"{path} has format version {data['version']}, which is newer than the version "
            f"{VERSION} that this flexea reads; upgrade flexea"
        )


def _from_version_1(data: dict[str, Any]) -> dict[str, Any]:
    """Its runs had no limit but the budget, and its functions took any one string."""
    problems = [problem | {"ones": None, "vectorized": False} for problem in data["problems"]]
    limits = dict.fromkeys(["target", "time_limit", "patience"])
    return data | limits | {"version": 2, "problems": problems}


def _unless_null(read: Callable[[Any], Any], data: Any) -> Any:
    return None if data is None else read(data)


def _seconds(data: Any) -> float:
    return checks.real("seconds", data, above=-1)


def to_line(number: int, result: Result) -> str:
    # pandas would read a column "found_at" as dates, and bare hexadecimal digits as a number.
    record = {
        "problem": result.problem,
        "n": result.n,
        "algorithm": result.algorithm,
        "run": number,
        "seed": result.seed,
        "fitness": encode(result.fitness),
        "evaluations": encode(result.evaluations),
        "stop_reason": result.stop_reason,
        "simulated": result.simulated,
        "seconds": result.seconds,
        "archive": result.archive,
        "x": "0x" + result._packed.hex(),
        "dtype": result._dtype.name,
        "history": encoding.encode_rows(result.history),
    }
    return encoding.dumps(record) + "\n"


def read_runs(folder: Path, manifest: Manifest) -> Iterator[tuple[int, Result]]:
    """Each stored run with its number. A last line without an end was cut off, and is none."""
    path = folder / RUNS
    if not path.exists():
        return
    problems = {(problem.name, problem.n): problem for problem, *_ in manifest.problems}
    spaces = {key: problem.stored_space() for key, problem in problems.items()}
    algorithms = {name: name for name in manifest.algorithms}
    seen = set()
    with path.open("rb") as file:
        for line, text in enumerate(file, 1):
            if not text.endswith(b"\n"):
                return
            try:
                data = json.loads(text)
                key, number = (data["problem"], data["n"]), count(data["run"])
                result = _result(data, problems[key], spaces[key], algorithms[data["algorithm"]])
                if number >= 2**63 or (key, result.algorithm, number) in seen:
                    raise ValueError("the run's number is taken")
            except encoding.DAMAGE as error:
                raise ValueError(
                    f"{path}, line {line} is damaged ({error!r}); delete the line to redo its run"
                ) from None
            seen.add((key, result.algorithm, number))
            yield number, result


def _result(data: dict[str, Any], problem: Identity, space: Space | None, algorithm: str) -> Result:
    history, packed = history_from_json(data["history"]), bytes.fromhex(data["x"][2:])
    evaluations, fitness = count(data["evaluations"]), decode(data["fitness"])
    if (
        len(packed) != (problem.n + 7) // 8
        or not 1 <= history[-1].evaluation <= evaluations < 2**1023
    ):
        raise ValueError("its string or its history does not fit")
    if fitness != history[-1].fitness:
        raise ValueError("its fitness does not fit its history")
    if space is not None:
        space._values(packed)
    return Result(
        fitness=fitness,
        evaluations=evaluations,
        found_at=history[-1].evaluation,
        stop_reason=StopReason(data["stop_reason"]),
        seed=count(data["seed"]),
        seconds=_seconds(data["seconds"]),
        archive=tuple(map(count, data["archive"])),
        archive_trace=None,
        problem=problem.name,
        algorithm=algorithm,
        n=problem.n,
        direction=problem.direction,
        simulated=expect(bool, data["simulated"]),
        _packed=packed,
        _dtype=checks.dtype(expect(str, data["dtype"])),
        _history=history,
        _space=space,
    )
