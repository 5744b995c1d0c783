"""Memory, and the time to answer Ctrl-C. Needs Linux."""

import signal
import subprocess
import sys
import time

from benches.common.tables import listing, table

PRELUDE = "import sys, time, numpy as np; from flexea import *; from flexea.problems import *\n"


def peak_bytes(code: str) -> int:
    """The peak resident memory of a fresh interpreter that runs `code`."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return 1024 * int(subprocess.check_output([sys.executable, "-c", PRELUDE + code + report]))


def memory() -> str:
    idle, n = peak_bytes("solve(OneMax(9))"), 10**7
    per_bit = [
        [name, (peak_bytes(code) - idle) / n]
        for name, code in [
            ("Jump", f"solve(Jump({n}, 6), budget=20_000, seed=1).x"),
            ("a callback", f"maximize(len, {n}, budget=20_000, seed=1).x"),
        ]
    ]
    growth = [
        [name, small, peak_bytes(code % small) / 1e6, large, peak_bytes(code % large) / 1e6]
        for name, code, small, large in [
            ("evaluations of Jump(1000, 6)", "solve(Jump(1000, 6), budget=%d)", 10**5, 10**8),
            (
                "evaluations of a callback",
                "maximize(lambda x: (2**70, x[0]), 1000, budget=%d)",
                10**5,
                10**7,
            ),
            (
                "short runs, each dropped",
                "for _ in range(%d): maximize(len, 20, budget=20).history",
                10**3,
                10**5,
            ),
            (
                "runs of OneMax(20) in one experiment",
                "experiment(OneMax(20), runs=%d)",
                10**3,
                10**5,
            ),
        ]
    ]
    peaks = table(["work", "amount", "peak MB", "amount", "peak MB"], growth)
    return f"{peaks}\n\n{listing('Bytes per bit at n = 10^7', per_bit)}"


def interrupts() -> str:
    def latency(setup: str, call: str, delay: float) -> float:
        code = f"""
import signal; signal.signal(signal.SIGINT, signal.default_int_handler)
{setup}
print(flush=True)
try: {call}
except KeyboardInterrupt: print(time.time(), flush=True)"""
        with subprocess.Popen(
            [sys.executable, "-c", PRELUDE + code], stdout=subprocess.PIPE
        ) as process:
            assert process.stdout is not None
            process.stdout.readline()
            time.sleep(delay)
            sent = time.time()
            process.send_signal(signal.SIGINT)
            return float(process.stdout.readline()) - sent

    rows = []
    for name, setup, call in [
        ("Jump(1000, 9)", "", "solve(Jump(1000, 9))"),
        ("OneMax(10^6)", "o = Optimizer(OneMax(10**6))", "o.run()"),
        ("OneMax(10^7)", "o = Optimizer(OneMax(10**7))", "o.run()"),
        ("a callback at 10^7", "o = Optimizer(Problem(len, 10**7))", "o.run(budget=1e15)"),
        ("the set-up at 2 * 10^7", "", "solve(OneMax(2 * 10**7))"),
        ("a callback written in C", "", "maximize(len, 1000, budget=1e15)"),
        ("a simulation", "", "simulate(OneMax(10**6))"),
        ("an experiment on threads", "", "experiment(Jump(1000, 9), runs=9)"),
        ("an experiment in processes", "", "experiment(Problem(len, 9), runs=9, budget=1e15)"),
    ]:
        worst = max(latency(setup, call, 1 + 0.013 * i) for i in range(5))
        rows.append([name, worst])
    return listing("Seconds to answer Ctrl-C, in the slowest of five tries", rows)
