"""Projections beside the short-term forecasts of other programs."""

import pytest

from tests import advice


def test_every_sea_bass_option_is_reproduced(reference_data):
    theirs, ours = advice.beside_sea_bass(reference_data)
    assert theirs.shape == (12, 12)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-3)


@pytest.mark.parametrize("example", [1, 2])
def test_agepros_mean_ssb_and_catch_are_reproduced(reference_data, example):
    theirs, ours = advice.beside_agepro(reference_data, example)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=0.01)
