"""However a call, a worker or its parent ends, no process and no file stays behind.

Every process here inherits the pipe of its parent's output, which closes only when all have gone.
"""

import os
import signal
import subprocess
import sys
import time

import pytest

from flexea import Workers
from flexea._workers import family
from support import each, needs_unix, on_linux, opened, python, wait_until

PARENT = """
    import os, signal, subprocess, sys, tempfile, threading, time
    import numpy as np
    from flexea import Workers
    from flexea._workers import open_workers

    def start_program(stubborn=False, **options):
        code = "import signal, time; signal.signal(signal.SIGTERM, signal.{{}}); print(flush=True)"
        code = code.format("SIG_IGN" if stubborn else "SIG_DFL") + "; time.sleep(50)"
        pipes = dict(stdout=subprocess.PIPE, stderr=sys.stdout)
        subprocess.Popen([sys.executable, "-c", code], **pipes, **options).stdout.readline()

    def ready(seconds=0):
        print("ready", flush=True)
        time.sleep(seconds)

    def call(data):
        {call}

    vars(os).pop("memfd_create", None)
    pool = open_workers(Workers(1, timeout={timeout}), None, in_threads=False)
    pool.submit(0, call, (np.ones(1 << 18),))
    {then}
"""


@pytest.fixture
def parent(tmp_path):
    def start(call, then="time.sleep(50)", timeout=None):
        code = PARENT.format(call=call, then=then, timeout=timeout)
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        started.append(python(code, env=environment, stdin=subprocess.PIPE))
        assert started[-1].stdout.readline() == "ready\n"
        return started[-1]

    started = []
    yield start
    for process in started:
        process.kill()


def unix(*arguments):
    return pytest.param(*arguments, marks=needs_unix)


@pytest.mark.parametrize(
    "call",
    [
        "start_program(); ready(0.3)",
        "start_program(); ready()",
        "start_program(start_new_session=True); ready()",
        "start_program(stubborn=True); ready(50)",
        "threading.Thread(target=time.sleep, args=(50,)).start(); ready()",
        "signal.signal(signal.SIGTERM, signal.SIG_IGN); ready(50)",
        unix("with tempfile.TemporaryDirectory(): ready(50)"),
    ],
)
def test_a_killed_parent_leaves_nothing(call, parent, tmp_path):
    if "new_session" in call and sys.platform == "darwin":
        pytest.skip("macOS does not tell who has left a process group")
    process = parent(call)
    process.kill()
    assert process.communicate(timeout=25)[0] == "" and not any(tmp_path.iterdir())


@needs_unix
def test_a_fork_of_a_killed_parent_keeps_no_worker_alive(parent):
    # The fork lives until its input closes.
    then = "os.fork() or (os.close(1), os.read(0, 1), os._exit(0)); time.sleep(50)"
    process = parent("ready(50)", then)
    lifeline, process.stdin = process.stdin, None
    with lifeline:
        process.terminate()
        assert process.communicate(timeout=25)[0] == ""


@pytest.mark.parametrize(
    ("call", "timeout", "error"),
    [
        ("start_program(stubborn=True); ready(); os._exit(1)", None, "RuntimeError"),
        ("start_program(stubborn=True); ready(); sum(range(10**11))", 4, "TimeoutError"),
        ("start_program(); ready()", None, "NoneType"),
    ],
)
def test_a_worker_takes_its_programs_with_it(call, timeout, error, parent, tmp_path):
    then = "print(type(pool.collect(50)[0].error).__name__); pool.close(); del pool"
    # Only the worker's end may close the pipe, and not this process's exit.
    then += "; import gc; gc.collect(); sys.stdout.flush(); os.close(1); os.read(0, 1)"
    process, start = parent(call, then, timeout), time.monotonic()
    assert process.stdout.read() == f"{error}\n" and time.monotonic() < start + 25
    assert process.poll() is None and not any(tmp_path.iterdir())


def test_a_stopped_call_is_unwound(tmp_path):
    def call(_):
        try:
            time.sleep(60)
        finally:
            (tmp_path / "unwound").touch()

    with opened(Workers(1, timeout=0.3)) as pool:
        (ended,) = each(pool, call, (), [0])
    assert isinstance(ended.error, TimeoutError) and (tmp_path / "unwound").exists()


def test_a_call_that_is_stopped_in_a_wait_loses_no_output(tmp_path):
    def call(_):
        import threading

        log = (tmp_path / "log").open("w")
        log.write("begun")
        threading.Event().wait(60)

    with opened(Workers(1, timeout=0.3)) as pool:
        each(pool, call, (), [0])
    assert (tmp_path / "log").read_text() == "begun"


@on_linux
def test_a_process_that_has_been_given_a_workers_id_gets_no_signal(monkeypatch):
    with subprocess.Popen(["sleep", "60"], start_new_session=True) as stranger:
        now = family._status(stranger.pid)
        with monkeypatch.context() as patch:
            patch.setattr(family, "_status", lambda _: now._replace(started=now.started - 1))
            earlier = family.Family(stranger.pid)
        earlier.end(kill=True)
        family.Family(stranger.pid).end(kill=False)
        wait_until(lambda: stranger.poll() is not None)
    assert stranger.returncode == -signal.SIGTERM
