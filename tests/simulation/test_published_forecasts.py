"""Projections beside the short-term forecasts of other programs."""

import pytest

from tests import advice


def test_every_sea_bass_option_is_reproduced(reference_data):
    theirs, ours = advice.beside_sea_bass(reference_data)
    assert theirs.shape == (12, 12)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-3)
