"""The time until a new interpreter can work."""

import os
import statistics
import subprocess
import sys
import tempfile

from benches.common.tables import table

ROUNDS = 15
BASELINE = "import numpy"
PROGRAMS = {
    "`import flexea`": "import flexea",
    "`import numpy, flexea`": "import numpy, flexea",
    "that, and a first `maximize`": "import flexea; flexea.maximize(sum, 10, budget=20)",
    "all that a worker imports": "import flexea._workers.child",
    "`from flexea import *`": "from flexea import *",
}


def imports() -> str:
    def milliseconds(program: str) -> float:
        clock = "time.thread_time()"
        timed = f"import time; start = {clock}; {program}; print({clock} - start)"
        return 1000 * float(subprocess.check_output([sys.executable, "-c", timed], env=variables))

    # The median leaves out the first round, which fills this folder with bytecode.
    with tempfile.TemporaryDirectory() as bytecode:
        variables = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [list(map(milliseconds, [BASELINE, *PROGRAMS.values()])) for _ in range(ROUNDS)]
    numpy, *times = map(statistics.median, zip(*rounds, strict=True))
    rows = [[name, taken, taken / numpy] for name, taken in zip(PROGRAMS, times, strict=True)]
    return table(["in a new interpreter", "ms of CPU time", f"over `{BASELINE}`"], rows)
