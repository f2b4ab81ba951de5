"""Scenarios stored in format 1 still open, and still give the results that were stored beside them.

These files record what was released; whether it is right is for the other tests to say.
"""

from pathlib import Path

import pandas as pd
import pytest

import fishsim
from fishsim.biology.ogives import Sized

STORED = Path(__file__).parent / "format_1"


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_stored_scenario_gives_its_stored_tables(path, monkeypatch):
    if path.parent.name == "fleets":
        # Its fish lose mass in winter, and the release took that for a loss of length.
        if path.stem == "written":
            compare(path, rtol=2e-3)
        monkeypatch.setattr(Sized, "by_length", False)
    compare(path, rtol=1e-5)


def compare(path, rtol):
    result = fishsim.run(path)
    stored = {table.stem: pd.read_csv(table) for table in path.parent.glob("*.csv")}
    assert "metrics" in stored
    for name, table in stored.items():
        found = result.tables[name][table.columns]
        pd.testing.assert_frame_equal(found, table, check_dtype=False, rtol=rtol, atol=1e-7)
