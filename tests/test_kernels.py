"""The kernels announce their compilation, and are cached."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba import njit
from numba.core import event

import fishsim
from fishsim import jit, vectors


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
        njit(vectors.within.py_func)(1, 2, 3)
    assert (listener.announced, caplog.records) == (True, [])


def test_help_imports_none_of_the_science():
    command = [sys.executable, "-X", "importtime", "-m", "fishsim", "--help"]
    imported = set(
        re.findall(r"\| +(\w+)", subprocess.run(command, capture_output=True, text=True, check=True).stderr)
    )
    assert "typer" in imported
    assert not imported & {"numpy", "mesa", "pandas", "pydantic", "matplotlib", "numba", "scipy"}
