import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from fishsim.biology.crossing import above
from fishsim.biology.exposure import Exposure
from fishsim.biology.mortality import Course, survive


@settings(max_examples=200)
@given(natural=st.floats(0, 15), f=st.floats(0, 3) | st.floats(0, 100), steps=st.sampled_from([1, 4, 12]))
def test_a_year_of_linear_growth_gives_baranovs_integrals(natural, f, steps):
    mass = np.linspace(2, 3, steps + 1)[:, None]
    tally, one = np.zeros((3, 1)), np.ones((1, 1))
    course = Course(mass, mass, 1.0, 0.5, natural * one, one, 0 * one)
    alive = survive(one[0], f * one[0], course, range(steps), tally)

    def integral(weight):
        return quad(lambda t: weight(t) * math.exp(-(natural + f) * t), 0, 1, epsabs=0, epsrel=1e-13)[0]

    assert alive[0] == pytest.approx(math.exp(-natural - f), rel=1e-13, abs=0)
    expected = [f * integral(lambda t: 2 + t), f * integral(lambda t: 1), natural * integral(lambda t: 1)]
    assert tally[:, 0] == pytest.approx(expected, rel=1e-12, abs=1e-14)


@pytest.mark.parametrize(("start", "end", "time_above", "lag"), [(1, 2, 0.7, 0.2), (2, 1, 0.7, -0.2)])
def test_a_crossing_counts_for_its_part_of_the_step_in_either_direction(start, end, time_above, lag):
    exposure = above(np.linspace(start, end, 9)[:, None], 1.3, monotone=True)
    assert exposure.until(1.0, 8)[0] == pytest.approx(time_above)
    assert exposure.lag[np.abs(exposure.lag) > 0] == pytest.approx([lag])


def test_a_seasonal_dip_below_the_edge_is_found_though_both_ends_are_above():
    mass = 2 + np.cos(np.linspace(0, 2 * np.pi, 13))[:, None]
    assert above(mass, 1.6, monotone=False).until(1.0, 12)[0] == pytest.approx(
        math.acos(-0.4) / math.pi, abs=1e-3
    )


def late(share):
    return Exposure(np.array([[share]]), np.array([[(1 - share) / 2]]))


def early(share):
    return Exposure(np.array([[share]]), np.array([[(share - 1) / 2]]))


@pytest.mark.parametrize(
    ("first", "second", "both"),
    [
        (late(0.3), late(0.3), 0.3),
        (late(0.6), late(0.2), 0.2),
        (late(0.7), early(0.6), 0.3),
        (late(0.3), early(0.4), 0),
    ],
)
def test_two_edges_in_one_step_overlap_exactly(first, second, both):
    assert first.times(second).share[0, 0] == pytest.approx(both)
