"""The command's shortcuts at start-up leave out what they should, and change nothing else."""

import subprocess
import sys
from pathlib import Path

import fishsim

NOT_FOR_A_RUN = {
    *("asyncio.events", "networkx", "numba.np.linalg", "rich", "yaml.loader"),
    *("scipy.linalg", "scipy.optimize", "scipy.sparse", "scipy.spatial", "scipy.special"),
}


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(
        command, cwd=Path(fishsim.__file__).parents[1], check=True, capture_output=True, text=True
    ).stdout


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_demo_imports_only_what_it_needs_and_writes_what_python_does(tmp_path):
    fishsim.run("good_vs_bad_year").save(tmp_path / "python")  # This also fills Numba's cache.
    code = "import atexit, sys, fishsim.cli; atexit.register(lambda: print(*sys.modules)); fishsim.cli.main()"
    imported = python(code, "run", "good_vs_bad_year", "--workers", "2", "-o", tmp_path / "command").split()
    assert {"mesa.model", "matplotlib.figure"} <= set(imported)
    assert not NOT_FOR_A_RUN.intersection(imported)
    assert files(tmp_path / "command") == files(tmp_path / "python")


def test_a_module_that_was_put_off_works_however_it_is_first_used():
    code = """
import sys
from fishsim.cli.common import process
process.tune()
import asyncio
assert "asyncio.events" not in sys.modules
from asyncio.tasks import sleep
print(asyncio.run(sleep(0, "woke")))
import mesa
print(mesa.discrete_space.OrthogonalMooreGrid.__name__, hasattr(mesa.discrete_space, "nothing"))
"""
    assert python(code).split() == ["woke", "OrthogonalMooreGrid", "False"]
