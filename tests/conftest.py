import gc
import logging
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fishsim.cli import main

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# Most tests make many small objects, and each full sweep goes through all of Numba, pandas and Matplotlib.
gc.set_threshold(50_000, 20, 20)

# A shell starts a job in the background with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The notice of compiling would reach whichever test first needs a kernel that is not cached. This is a
# filter because Uvicorn's set-up of logging enables every logger that was disabled.
logging.getLogger("fishsim.jit").addFilter(lambda record: False)


@pytest.fixture(scope="session")
def reference_data():
    """The folder of published data sets that may not be shipped with the project."""
    folder = os.environ.get("FISHSIM_REFERENCE_DATA")
    if not folder:
        pytest.skip("FISHSIM_REFERENCE_DATA does not point to the reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def shipped():
    """The folder of shipped scenarios."""
    return Path(__file__).parent.parent / "scenarios"


@dataclass
class Finished:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run
