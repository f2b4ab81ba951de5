"""The kernels vectorise, announce their compilation, and are cached."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit
from numba.core import event

import fishsim
from fishsim import jit
from fishsim.biology import crossing, mortality, smooth
from fishsim.biology.growth import reference_step
from fishsim.vectors import ALL

ROW, ROWS, ROOM = np.ones(4), np.ones((4, 4)), np.ones((22, 4))
CALLS = [
    (reference_step.grow, (ROWS, ROW, ROW, ROW, 0.1), 3),
    (
        mortality._survive,
        (ROW, ROWS, ROWS[:0], ROOM, ALL, ROW, ROW, ROWS, ROWS, 1.0, 0.0, ROWS, ROWS, ROWS, 0, 1),
        3,
    ),
    (smooth._logistic, (ROWS[1:], ROWS[1:], ROOM, ROWS, ROWS, ROWS), 2),
    (crossing._cross, (ROWS[1:], ROWS[1:], ROWS, ROW), 1),
]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
@pytest.mark.parametrize(("kernel", "arguments", "dividing_loops"), CALLS)
def test_the_heavy_loops_use_vector_instructions(kernel, arguments, dividing_loops):
    fresh = njit(**{key: value for key, value in kernel.targetoptions.items() if key != "nopython"})(
        kernel.py_func
    )
    fresh(*(np.copy(value) if isinstance(value, np.ndarray) else value for value in arguments))
    assert len(re.findall(r"divpd", fresh.inspect_asm(fresh.signatures[0]))) >= dividing_loops


@pytest.fixture
def package(tmp_path):
    """A copy of fishsim with nothing cached."""
    source = Path(fishsim.__file__).parent
    return shutil.copytree(source, tmp_path / "fishsim", ignore=shutil.ignore_patterns("__pycache__"))


def python(code, package):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(package.parent / "cache")
    command = [sys.executable, "-B", "-c", f"import logging; logging.basicConfig(level='INFO'); {code}"]
    return subprocess.run(
        command, cwd=package.parent, env=environment, check=True, capture_output=True, text=True
    )


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder with XDG_CACHE_HOME")
def test_the_first_compile_says_so_and_is_cached_though_the_install_cannot_be_written(package, tmp_path):
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()  # A file in the folder's place stops even root from writing there.
    code = "from fishsim.biology.growth.reference_step import mass_after; mass_after(1.0, 0.8, 0.4)"
    assert python(code, package).stderr.count("Compiling") == 1
    assert list((tmp_path / "cache").rglob("*.nbc"))
    assert "Compiling" not in python(code, package).stderr


def test_a_change_in_another_file_replaces_the_cached_kernel(package):
    (package / "outer.py").write_text(
        "from fishsim.inner import part\nfrom fishsim.jit import kernel\nwhole = kernel(lambda: part())"
    )
    for value in (1, 2):
        (package / "inner.py").write_text(f"from fishsim.jit import inline\npart = inline(lambda: {value})")
        assert int(python("from fishsim.outer import whole; print(whole())", package).stdout) == value
        assert len(list(package.rglob("*.nb[ic]"))) == 2


def test_the_notice_of_compiling_reaches_no_other_test(caplog):
    caplog.set_level("INFO", "fishsim")
    with event.install_listener("numba:compile", jit._CacheMiss()) as listener:
        njit(jit.offset.py_func)(1, 2)
    assert (listener.announced, caplog.records) == (True, [])


def test_help_imports_none_of_the_science():
    command = [sys.executable, "-X", "importtime", "-m", "fishsim", "--help"]
    imported = set(
        re.findall(r"\| +(\w+)", subprocess.run(command, capture_output=True, text=True, check=True).stderr)
    )
    assert "typer" in imported
    assert not imported & {"numpy", "mesa", "pandas", "pydantic", "matplotlib", "numba", "scipy"}
