import csv
import os
import signal
import subprocess
import sys
from itertools import count

import numpy as np
import pandas as pd
import pytest

from fishsim import FishsimError, files


def write(folder, command="run", **texts):
    with files.results_folder(folder, command) as staged:
        for name, text in texts.items():
            (staged / name).write_text(text)


def content(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != files.MANIFEST}


def test_new_results_replace_the_commands_own_and_nothing_else(tmp_path):
    write(tmp_path, "fit", growth="fitted")
    write(tmp_path, a="old", stale="old", edited="old")
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "edited").write_text("mine")
    write(tmp_path, a="new")
    assert content(tmp_path) == {"a": "new", "notes": "mine", "edited": "mine", "growth": "fitted"}


def test_a_users_file_is_never_replaced(tmp_path):
    write(tmp_path, a="old")
    (tmp_path / "b").write_text("mine")
    with pytest.raises(FishsimError, match="did not write"):
        write(tmp_path, a="new", b="new")
    assert content(tmp_path) == {"a": "old", "b": "mine"}


def test_an_interrupted_run_leaves_earlier_results_whole(tmp_path):
    def interrupted(folder):
        with files.results_folder(folder, "run") as staged:
            (staged / "a").write_text("half")
            raise KeyboardInterrupt

    write(tmp_path, a="old", b="old")
    for folder in (tmp_path, tmp_path / "new"):
        with pytest.raises(KeyboardInterrupt):
            interrupted(folder)
    assert content(tmp_path) == {"a": "old", "b": "old"}


@pytest.mark.parametrize("failing", range(6))
def test_a_file_that_cannot_be_moved_rolls_all_back(tmp_path, monkeypatch, failing):
    write(tmp_path, a="old", b="old")
    replace, calls = os.replace, iter(range(99))

    def flaky(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "In use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", flaky)
    with pytest.raises(FishsimError, match="In use"):
        write(tmp_path, a="new", b="new")
    assert content(tmp_path) == {"a": "old", "b": "old"}


def test_ctrl_c_waits_until_all_files_are_in_place(tmp_path, monkeypatch):
    write(tmp_path, a="old", b="old")
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), replace(*paths)))
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, a="new", b="new")
    assert content(tmp_path) == {"a": "new", "b": "new"}


SIGNALLED = """
import os, signal, sys
from pathlib import Path
from fishsim import files

folder, number, left = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, getattr(signal, sys.argv[4]))

def count_down(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.rmdir", "writing"):
        left -= 1
        if left == -1:
            os.kill(os.getpid(), number)

sys.addaudithook(count_down)
with files.results_folder(folder, "run") as staged:
    (staged / "a").write_text("new")
    sys.audit("writing")
    (staged / "c").write_text("new")
    (staged / "same").write_text("same")
"""
OLD, NEW = {"a": "old", "b": "old", "same": "same"}, {"a": "new", "c": "new", "same": "same"}
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def signalled(folder, name, step, hangup="SIG_DFL"):
    """Write NEW in a process that gets a signal: at step 0 while it writes, then at each move or removal."""
    arguments = map(str, (folder, signal.Signals[name].value, step, hangup))
    return subprocess.run([sys.executable, "-c", SIGNALLED, *arguments], capture_output=True).returncode


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize(("step", "left"), [(0, OLD), (2, NEW), (10, NEW)])
def test_a_signal_ends_the_process_and_leaves_whole_results_only(tmp_path, name, step, left):
    write(tmp_path, **OLD)
    assert signalled(tmp_path, name, step) == -signal.Signals[name]
    assert content(tmp_path) == left


@posix
def test_a_hangup_that_is_ignored_stays_ignored(tmp_path):
    assert signalled(tmp_path, "SIGHUP", 0, hangup="SIG_IGN") == 0
    assert content(tmp_path) == NEW


@posix
def test_wherever_a_run_is_killed_the_next_finds_whole_results(tmp_path):
    found = []
    for step in count():
        folder = tmp_path / str(step)
        write(folder, "fit", growth="fitted")
        write(folder, **OLD)
        if signalled(folder, "SIGKILL", step) == 0:
            break
        for scratch in folder.glob(".fishsim-*"):
            os.utime(scratch, (0, 0))  # An empty one is left alone while it is young.
        files.check_folder(folder, ["a", "same", "growth"])
        found.append(content(folder))
        assert found[-1] in (OLD | {"growth": "fitted"}, NEW | {"growth": "fitted"})
    assert [results["a"] for results in found[:10]] == ["old"] * 9 + ["new"]


@posix
@pytest.mark.parametrize("step", range(1, 8))
def test_a_run_that_is_killed_while_it_clears_up_loses_nothing(tmp_path, step):
    write(tmp_path, **OLD)
    assert signalled(tmp_path, "SIGKILL", 8) == signalled(tmp_path, "SIGKILL", step) == -signal.SIGKILL
    write(tmp_path, "fit", growth="fitted")
    assert content(tmp_path) == OLD | {"growth": "fitted"}


@posix
def test_clearing_up_spares_a_run_that_is_writing_and_the_users_edits(tmp_path):
    write(tmp_path, **OLD)
    with files.results_folder(tmp_path, "fit") as staged:
        (staged / "growth").write_text("fitted")
        signalled(tmp_path, "SIGKILL", 8)
        (tmp_path / "c").write_text("mine")
    assert content(tmp_path) == OLD | {"growth": "fitted", "c": "mine"}


def test_a_users_folder_with_a_like_name_is_kept(tmp_path):
    (tmp_path / ".fishsim-notes").mkdir()
    (tmp_path / ".fishsim-notes/plan").write_text("mine")
    write(tmp_path, a="new")
    assert os.listdir(tmp_path / ".fishsim-notes") == ["plan"]


def test_text_stays_text_and_numbers_stay_numbers_in_a_csv(tmp_path):
    table = pd.DataFrame(
        {
            "=name": ["=1+1", 'banana, "b"', None],
            "x": [-1.5, np.nan, 1 / 3],
            "y": [np.nan, 1e-20, 2],
            "n": [-1, 2, 3],
        }
    )
    files.write_csv(table, tmp_path / "table.csv")
    assert list(csv.reader((tmp_path / "table.csv").read_text().splitlines())) == [
        ["'=name", "x", "y", "n"],
        ["'=1+1", "-1.5", "", "-1"],
        ['banana, "b"', "", "1e-20", "2"],
        ["", "0.333333333333", "2", "3"],
    ]
