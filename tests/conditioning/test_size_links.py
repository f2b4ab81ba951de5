"""The links of maturity and selectivity to mass, on histories whose truth is known."""

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.growth.size_links import fit_link
from fishsim.data.assessments.assessment import read_assessment
from tests.conditioning.assessed import simulated, write
from tests.conditioning.sized import history
from tests.conditioning.test_build import certain_run, drafted

FBAR = range(4, 7)


def fitted(strength, **world):
    """Return the links of maturity, and those of selectivity, in the histories that allow a fit."""
    pairs = [
        (fit_link(mature, mass, True), fit_link(f.div(f[list(FBAR)].mean(axis=1), axis=0), mass, True, FBAR))
        for mature, f, mass in (history(strength, seed, **world) for seed in range(20))
    ]
    found = [[link for link in links if not isinstance(link, str)] for links in zip(*pairs, strict=True)]
    assert min(map(len, found)) >= 12
    return found


@pytest.mark.parametrize("world", [{}, {"trend": 1}, {"noise": 0.15}], ids=str)
def test_a_true_link_is_found(world):
    for links in fitted(0.6, **world):
        assert np.median([link.estimate for link in links]) == pytest.approx(0.6, abs=0.1)
        assert np.mean([0 < link.strength <= round(link.estimate, 2) for link in links]) > 0.6


@pytest.mark.parametrize("world", [{}, {"trend": 1}, {"shared": 1}], ids=str)
def test_neither_a_trend_nor_a_shared_sample_makes_a_link(world):
    for links in fitted(0, **world):
        assert sum(link.strength > 0 for link in links) <= 2


def test_years_that_were_filled_in_are_no_evidence():
    mature, _, mass = history(0.6, seed=1)
    measured = fit_link(mature.iloc[15:], mass.iloc[15:], True)
    mature.iloc[:15] = mature.mean().to_numpy()
    filled = fit_link(mature, mass, True)
    assert (filled.years, filled.estimate) == (30, pytest.approx(measured.estimate))


def test_tables_that_never_change_stay_by_age(made_up):
    draft = drafted(made_up, ftarget=0.3)
    assert "strength" not in draft.text()
    assert "effect of size (0 of 12 years)" in draft.summary["Maturity"]
    assert "effect of size (0 of 12 years)" in draft.summary["Selectivity"]


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    mature, f, mass = history(0.6, seed=1)
    tables = simulated() | {"mat": mature.clip(0, 1), "harvest": f, "stock_wt": mass, "catch_wt": 1.2 * mass}
    folder = write(tables, tmp_path_factory.mktemp("linked"))
    return read_assessment(folder), drafted(folder, ftarget=0.3, fbar="4-6")


BY_AGE = {"stock.maturity.by_year.2021.strength": 0, "fishery.selectivity.by_year.2021.strength": 0}


def test_a_linked_run_starts_at_the_assessments_ssb_and_fixed_masses_go_by_age(linked):
    stock, draft = linked
    assert "95 %" in draft.summary["Maturity"]
    assert certain_run(draft, 1).yearly["ssb"][0] == pytest.approx(stock.ssb().iloc[-1], rel=0.02)
    short = {"years": 3, "replicates": 2, "metrics": {}}
    case = fishsim.load_scenario(draft.data, short).case("hockey stick, fixed masses")
    fixed, plain = (fishsim.run(each).yearly for each in (case, case.with_values(BY_AGE)))
    np.testing.assert_allclose(fixed[["ssb", "catch"]], plain[["ssb", "catch"]], rtol=1e-9)


def test_slow_growth_delays_spawning_and_capture(linked):
    _, draft = linked
    slow = {"environment": {"reference_growth": draft.data["stock"]["growth"]["reference_growth"] - 0.15}}
    both, immature, neither = (
        certain_run(draft, 5, **slow | keys)
        for keys in ({}, {"fishery.selectivity.by_year.2021.strength": 0}, BY_AGE)
    )
    assert immature.yearly["ssb"][4] < 0.95 * neither.yearly["ssb"][4]
    spared, caught = (run.at_age.query("year == 2024 and age == 4").iloc[0] for run in (both, neither))
    assert spared["catch_numbers"] / spared["numbers"] < 0.95 * caught["catch_numbers"] / caught["numbers"]
