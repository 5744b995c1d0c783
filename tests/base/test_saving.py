"""Writing files and locking folders, on the systems that make it hard."""

import errno
import os
import shutil
import signal
import stat
import threading
from pathlib import Path

import pytest

from flexea import Problem, Results, experiment, problems
from flexea._base import files
from support import needs_unix, python

ONE_MAX = problems.OneMax(5)


@needs_unix
def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    files.replace_file(pipe, b"new")
    reader.join(30)
    assert received == [b"new"] and pipe.is_fifo()


@needs_unix
def test_redirected_output_keeps_what_was_printed(tmp_path):
    code = """
        import os, pathlib, sys
        from flexea._base.files import replace_file
        os.dup2(os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT), 1)
        print("before")
        replace_file(pathlib.Path("/dev/fd/1"), b"table\\n")
        print("after")
    """
    python(code, tmp_path / "out").communicate()
    assert (tmp_path / "out").read_text() == "before\ntable\nafter\n"


@needs_unix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode_and_its_links(mode, tmp_path):
    path, link, fresh = tmp_path / "file", tmp_path / "link", tmp_path / "fresh"
    files.replace_file(path, b"old")
    fresh.touch()
    assert path.stat().st_mode == fresh.stat().st_mode
    path.chmod(mode)
    link.symlink_to(path)
    files.replace_file(link, b"new")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", mode)


def test_a_refused_rename_is_tried_again_for_a_while(tmp_path, monkeypatch):
    path, replace, refusals = tmp_path / "file", Path.replace, [1] * 3

    def refuse(source, target):
        if refusals and refusals.pop():
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(files, "_PAUSES", [0] * 3)
    files.replace_file(path, b"old")
    refusals += [1] * 4
    with pytest.raises(PermissionError, match="file'"):
        files.replace_file(path, b"new")
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


@needs_unix
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_a_warning(number, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(RuntimeWarning, match="cannot be locked") as caught:
        results = experiment(ONE_MAX, runs=3, output=tmp_path)
    assert Results.load(tmp_path) == results and caught[0].filename == __file__


def test_copying_the_folder_keeps_it_locked(tmp_path):
    folder, refusals = tmp_path / "folder", []
    code = """
        import sys, flexea
        try:
            flexea.experiment(flexea.problems.OneMax(5), output=sys.argv[1])
        except RuntimeError as error:
            print(error)
    """

    def function(x):
        shutil.copytree(folder, tmp_path / "copy")
        with pytest.raises(RuntimeError, match="another process or thread"):
            experiment(ONE_MAX, output=folder)
        refusals.append(python(code, folder).communicate()[0])
        return 0

    experiment(Problem(function, 5), budget=1, workers=1, output=folder)
    assert "another process" in refusals[0]


@needs_unix
def test_a_forked_worker_does_not_hold_the_lock_of_a_killed_parent(tmp_path):
    code = """
        import os, sys, time, pathlib
        from flexea._base.lock import locked
        with locked(pathlib.Path(sys.argv[1])):
            if not os.fork():
                print(os.getpid(), flush=True)
            time.sleep(600)
    """
    with python(code, tmp_path) as process:
        orphan = int(process.stdout.readline())
        process.kill()
    try:
        assert len(experiment(ONE_MAX, output=tmp_path)) == 1
    finally:
        os.kill(orphan, signal.SIGKILL)
