import pytest

from tests.conditioning.assessed import simulated, write


@pytest.fixture(scope="session")
def made_up(tmp_path_factory):
    """The folder of a simulated assessment."""
    return write(simulated(), tmp_path_factory.mktemp("assessments") / "made_up")
