"""Feeds damaged files to every reader, which must accept them or refuse them by name.

Run `python tests/files/fuzz.py SECONDS` to fuzz for longer, under caps on memory and time.
"""

import bz2
import functools
import gzip
import hashlib
import itertools
import json
import lzma
import random
import re
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

import flexea
from flexea.problems import MST, MaxCut, MaxSAT

SAMPLES = Path(__file__).parents[1] / "samples"
GRAPHS = [
    b"c x\np sp 3 3\na 1 2 5\na 2 3 1\na 1 3 7\n",
    b"33D32945 STP\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 1\nEND\nEOF\n",
    b"3 3\n1 2 5\n2 3 -1\n1 3 7\n",
    b'Title\nfrom,to,name,weight\na,b,"x y",1.5\nb,c,z,2\n',
    b"u;v;w\n1;2;1,5\n2;3;1.000,25\n",
    b"a\tb\nb\tc\n",
    b"0 1 {'weight': np.float64(5.5), 'at': (1, 'a')}\n1 2 {'weight': 2}\n",
    b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 1e-3\n",
    b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n5\n0\n",
    b",0,1,2\n0,0,5,9\n1,5,0,7\n2,9,7,0\n",
    b"3 2 1\n2 7\n1 7 3 5\n2 5\n",
    b'"p" "q" "r"\n"1" 0 1 5\n"2" 1 2 7\n',
    # Long enough for the core to scan.
    b"p,q,r\n" + b"0,1,2.5\n1,2,1e+03\n" * 120,
    b"3 240\n" + b"0 1 2\n2 1 -3\n" * 120,
    b"p sp 3 240\n" + b"a 1 2 2\nc\na 3 2 3\n" * 120,
]
FORMULAS = [
    b"p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n",
    b"p wcnf 3 2 9\n9 1 -2 0\n2 3 0\n",
    b"h 1 -2 0\n4 3 0\n",
    b"p cnf 3 240\n" + b"1 -2 0\n2 3 0\n" * 120,
    b"h 1 -2 0\n4 3 0\n" * 120,
]
TOKENS = [
    *b'0 -1 1e999 1e-400 nan inf 99999 20000001 " # % c p h , ; . + _ END \xff \x00'.split(),
    *b"{ } ' ( 007 -0 1e+38 1e-38 1.000 9223372036854775808 2147483648 NA".split(),
    b"",
    b"\r",
    b"\n",
    b"\t",
    b"9" * 5000,
    "²".encode(),
    "٣".encode(),
]
PACKERS = [functools.partial(gzip.compress, mtime=0), bz2.compress, lzma.compress]
VALUES = [
    None,
    True,
    -1,
    0,
    2,
    1.5,
    1e308,
    2**63,
    10**400,
    float("nan"),
    "",
    "x",
    "1/0",
    "inf",
    "decimal:1e999999999",
    "O",
    [],
    [[]],
    [1],
    [[1, 2, 3]],
    {},
    {"n": 1},
]


def damage_bytes(content, dice):
    for _ in range(dice.randint(1, 3)):
        parts = re.split(rb"([\s,;]+)", content)
        at = dice.randrange(len(parts))
        parts[at : at + dice.choice([0, 1, 1, 1, 4, 99])] = [
            dice.choice(dice.choice([TOKENS, parts]))
        ]
        content = b"".join(parts)
    return content


def damage_json(node, dice):
    if not isinstance(node, dict | list) or not node or dice.random() < 0.1:
        return dice.choice(VALUES)
    key = dice.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if dice.random() < 0.1:
        del node[key]
    else:
        node[key] = damage_json(node[key], dice)
    return node


def instance(folder, dice):
    kind = dice.choice([MST, MaxCut, MaxSAT])
    content = damage_bytes(dice.choice(FORMULAS if kind is MaxSAT else GRAPHS), dice)
    if dice.random() < 0.1:
        packed = bytearray(dice.choice(PACKERS)(content))
        packed[dice.randrange(len(packed))] = dice.randrange(256)
        content = packed
    (folder / "input").write_bytes(content)
    hints = [
        {"header": True},
        {"header": False},
        {"weight": 3},
        {"weight": "none"},
        {"nodes": (2, 1)},
    ]
    options = {} if kind is MaxSAT or dice.random() < 0.5 else dice.choice(hints)
    problem = kind.from_file(folder / "input", **options)

    def use():
        # With an encoding, the core scans no file.
        careful = kind.from_file(folder / "input", encoding="utf-8", **options)
        assert (problem._identity, problem.reading) == (careful._identity, careful.reading)
        problem.decode(flexea.solve(problem, budget=20, seed=1).x)

    return use


def checkpoint(folder, dice):
    """With a fitting checksum, or the parser behind it would never be reached."""
    sample = dice.choice(sorted(SAMPLES.glob("checkpoints-*/*.ckpt")))
    first_line, _, body = sample.read_bytes().partition(b"\n")
    first, *updates = body.split(b"\n")
    parts = [json.loads(part) for part in (first, *(update[65:] for update in updates))]
    at = dice.randrange(len(parts))
    parts[at] = damage_json(parts[at], dice)
    data, texts = parts[0], [json.dumps(part).encode() for part in parts]
    lines = [hashlib.sha256(text).hexdigest().encode() + b" " + text for text in texts]
    lines[0] = first_line[:-64] + lines[0].replace(b" ", b"\n", 1)
    (folder / "input").write_bytes(b"\n".join(lines))
    # It has to take any params, since the space may be damaged too.
    rule = (lambda params: len(repr(params)) % 5 == 0) if b'"violation":true' in body else None
    optimizer = flexea.Optimizer.load(folder / "input", violation=rule)

    def use():
        (folder / "copy").unlink(missing_ok=True)
        optimizer.save(folder / "copy")
        result = optimizer.result
        repr((result, result.x, result.history, optimizer.frequencies))
        if data["recipe"] is not None and rule is None:
            optimizer.run(budget=result.evaluations + 3000)
        for _ in range(30):
            optimizer.tell([result.fitness or 0] * len(optimizer.ask(3)))

    return use


def experiment(folder, dice):
    sample = dice.choice(sorted(SAMPLES.glob("experiment-*")))
    copy = shutil.copytree(sample, folder / "input.d", dirs_exist_ok=True)
    path = copy / dice.choice(["experiment.json", "runs.jsonl", "runs.jsonl"])
    documents = path.read_text().splitlines() if path.suffix == ".jsonl" else [path.read_text()]
    at = dice.randrange(len(documents))
    documents[at] = json.dumps(damage_json(json.loads(documents[at]), dice))
    path.write_text("\n".join(documents) + "\n")
    results = flexea.Results.load(copy)
    return lambda: repr(
        (results.summary(), [result.x for result in results], results.to_csv(folder / "csv"))
    )


TARGETS = [instance, checkpoint, experiment]


def run_case(target, seed, folder):
    """Whether the file was accepted. What is accepted must then be usable."""
    try:
        use = target(folder, random.Random(seed))
    except ValueError as error:
        assert "input" in str(error), error
        return False
    use()
    return True


def main(seconds):
    import resource  # Only Unix has it, and the tests do without it.

    def too_slow(*_):
        raise TimeoutError

    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    signal.signal(signal.SIGALRM, too_slow)
    deadline, findings = time.monotonic() + seconds, {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.count()):
            for target in TARGETS:
                signal.alarm(5)
                try:
                    run_case(target, seed, Path(folder))
                except KeyboardInterrupt:
                    raise
                except BaseException as error:
                    findings.setdefault(
                        repr(error)[:60], f"{target.__name__}, seed {seed}: {error!r:.200}"
                    )
    print(*findings.values(), f"{seed + 1} cases per reader, {len(findings)} findings", sep="\n")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
