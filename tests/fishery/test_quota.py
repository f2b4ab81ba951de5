import numpy as np
import pytest

from fishsim.fishery.quota import TOLERANCE, solve_f


@pytest.mark.parametrize("highest", [0.05, 1, 3, 20])
def test_every_catch_is_taken_within_the_tolerance_or_f_is_at_its_limit(highest):
    """Baranov's catch from five ages with random selectivity and biomass, from near and far guesses."""
    generator, replicates = np.random.default_rng(3), 100_000
    selected = highest * generator.random((5, replicates)) ** 3
    biomass, natural = generator.lognormal(0, 2, (5, replicates)), generator.uniform(0.05, 1, replicates)

    def catch_at(f):
        total = natural + f * selected
        return (biomass * f * selected / total * -np.expm1(-total)).sum(axis=0)

    true_f = generator.lognormal(-1, 1.5, replicates)
    target = catch_at(true_f)
    found = solve_f(
        catch_at, target, true_f * generator.lognormal(0, 1, replicates) ** generator.random(replicates), 5.0
    )
    reachable = true_f < 5
    assert np.abs(catch_at(found) / target - 1)[reachable].max() < TOLERANCE
    assert (found[target > catch_at(5.0) * (1 + TOLERANCE)] == 5).all()


def test_no_catch_needs_no_f_and_no_fish_take_the_limit():
    found = solve_f(lambda f: f * np.array([1.0, 0.0, 0.0]), np.array([0.0, 1.0, 0.0]), np.full(3, 0.3), 5.0)
    assert found.tolist() == [0, 5, 0]


def test_a_vanishing_target_is_met_or_counts_as_none():
    target = np.array([1e-30, 1e-199, 5e-324])
    found = solve_f(lambda f: -900 * np.expm1(-f), target, np.full(3, 0.7), 5.0)
    assert found == pytest.approx([1e-30 / 900, 1e-199 / 900, 0], rel=1e-9, abs=0)


def test_a_catch_that_falls_again_at_high_f_is_found_on_its_rising_side():
    """Fast growers, caught at once, weigh less than they would have later in the year."""

    def catch_at(f):
        return f * np.expm1(2.5 - f) / (2.5 - f)

    true_f = np.array([0.4, 1.0, 1.4, 1.6])
    assert solve_f(catch_at, catch_at(true_f), np.full(4, 30.0), 30.0) == pytest.approx(true_f, rel=1e-7)
