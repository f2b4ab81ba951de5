import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.analysis.peaks import f_grid, falls_to, peak, per_recruit_points, summit

GRID = np.linspace(0, 1, 21)


def test_a_narrow_peak_between_grid_points_beats_a_broad_one_on_them():
    def curve(x):
        return np.maximum(1 - (x - 0.2) ** 2, 1.01 - 100 * (x - 0.72) ** 2)

    assert curve(GRID).argmax() == 4
    assert summit(curve, GRID) == pytest.approx(0.72, abs=1e-5)


def test_a_peak_at_a_cliff_is_found_on_its_safe_side():
    assert 0.6123 - 1e-5 < peak(lambda x: x * (x < 0.6123), GRID) < 0.6123


@pytest.mark.parametrize("curve", [np.sqrt, np.zeros_like, lambda x: np.minimum(x, 0.5)])
def test_a_curve_that_never_turns_down_has_no_peak(curve):
    assert math.isnan(peak(curve, GRID))


def test_the_first_of_several_crossings_is_taken():
    assert falls_to(lambda x: np.cos(20 * x), 0.0, GRID) == pytest.approx(np.pi / 40, abs=1e-6)
    assert math.isnan(falls_to(np.cos, 0.0, GRID))
    assert math.isnan(falls_to(np.sin, 0.5, GRID))


@given(st.floats(0.02, 4.5))
def test_a_logistic_stock_has_its_textbook_points(f_max):
    points = per_recruit_points(lambda f: f * (2 * f_max - f), lambda f: 2 * f_max - f, f_grid(5), [0.6])
    assert points == pytest.approx({"f_max": f_max, "f_01": 0.9 * f_max, "f_spr60": 0.8 * f_max}, rel=1e-4)
