import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.biology.mortality import Course
from fishsim.fishery.catch_curve import CatchCurve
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


def random_cohorts(seed, steps, natural, growth, season):
    """Yield the numbers and the year of three cohorts. Their exposure rises, and may have a season."""
    generator, shape = np.random.default_rng(seed), (steps, 300)
    for _ in range(3):
        mass = np.cumprod(1 + growth / steps * generator.uniform(-0.2, 1, (steps + 1, shape[1])), axis=0)
        share = np.sort(generator.random(shape), axis=0) * generator.random(shape[1])
        share *= (np.arange(steps)[:, None] >= steps - season) * steps / season
        dying, lag = natural * generator.random(shape), generator.uniform(-0.4, 0.4, shape)
        yield generator.lognormal(0, 2, shape[1]), Course(mass, mass, 0.9, 0.5, dying, share, lag)


def by_quadrature(f, cohorts):
    """The catch, with the fish of each step weighed on a line whose centre the lag moves."""
    nodes, weights = np.array(np.polynomial.legendre.leggauss(20))[..., None] / 2
    catch = 0.0
    for alive, (mass, _, factor, _, natural, share, lag) in cohorts:
        for step, gain in enumerate(np.diff(mass, axis=0)):
            dying, fishing = natural[step] / len(share), f * share[step] / len(share)
            weighed = mass[step] + gain * (0.5 + lag[step] + nodes * (1 - 2 * abs(lag[step])))
            caught = fishing * (1 - dying * lag[step] + (dying * lag[step]) ** 2 / 2)
            present = alive * np.exp(-(dying + fishing) * (nodes + 0.5))
            catch += factor * caught * (weights * weighed * present).sum(axis=0)
            alive = alive * np.exp(-dying - fishing)
    return catch


def solved(cohorts, true_f):
    """Return how far the catch misses at the F's that were found, and how many of them needed a trial."""
    curve, target, tried = CatchCurve(len(true_f)), by_quadrature(true_f, cohorts), []
    for cohort in cohorts:
        curve.add(*cohort)

    def catch_at(f):
        tried.append(np.count_nonzero(f))
        return by_quadrature(f, cohorts)

    found = solve_f(catch_at, target, np.zeros_like(target), 5.0, curve)
    return np.abs(by_quadrature(found, cohorts) / target - 1).max(), max(tried, default=0)


@given(
    seed=st.integers(0, 1000),
    steps=st.sampled_from([12, 48]),
    natural=st.sampled_from([0.01, 0.3, 2, 15]),
    growth=st.sampled_from([0, 1, 8]),
    season=st.integers(1, 12),
)
def test_a_catch_curve_never_misses_the_tolerance(seed, steps, natural, growth, season):
    cohorts = list(random_cohorts(seed, steps, natural, growth, season))
    assert solved(cohorts, np.geomspace(0.003, 1.5, 300))[0] < TOLERANCE


def test_at_the_usual_fs_a_catch_curve_needs_no_trial():
    miss, tried = solved(list(random_cohorts(1, 12, 0.4, 1, 12)), np.linspace(0.01, 0.5, 300))
    assert miss < TOLERANCE
    assert tried == 0
