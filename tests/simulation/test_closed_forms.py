"""Single features against their formulas."""

import numpy as np
import pytest

import fishsim
from tests.fishery.plain_model import CATCH_MASS, MASS, MATURE, NUMBERS, SELECTED, M
from tests.fishery.small_stock import by_replicate, run
from tests.plain import lifetime
from tests.stocks import cod

F = {"rule": "constant_f", "f": 0.6}
F_BEFORE, M_BEFORE = np.array([0.1, 0.2, 0.3, 0.4]), np.array([0.9, 0.7, 0.5, 0.25])


@pytest.mark.parametrize(
    ("spawning", "f_before", "m_before"),
    [({"f_before": F_BEFORE, "m_before": M_BEFORE}, F_BEFORE, M_BEFORE), ({"time": 0.3}, 0.3, 0.3)],
)
def test_mortality_before_spawning(spawning, f_before, m_before):
    spawners = MASS * MATURE * np.exp(-0.6 * SELECTED * f_before - M * m_before)
    assert run(F, {"stock.spawning": spawning}).ssb[0] == pytest.approx(NUMBERS @ spawners, rel=1e-12)

    survival = np.exp(-M - 0.6 * SELECTED)
    per_recruit = np.cumprod([1, *survival[:-1]]) / [1, 1, 1, 1 - survival[-1]]
    life = run(F, {"stock.spawning": spawning, "analysis": {"kind": "yield_per_recruit"}})
    assert life.ssb_per_recruit[0] == pytest.approx(per_recruit @ spawners, rel=1e-9)


@pytest.mark.parametrize("correlation", [0, 0.3, 1])
def test_the_spread_and_correlation_of_starting_numbers(correlation):
    sd = [0.4, 0.1, 0.2, 0.3]
    start = {"model": "numbers", "numbers": NUMBERS, "sd": sd, "correlation": correlation}
    model = fishsim.StockModel(
        run(F, {"years": 1}).scenario.with_values({"stock.initial": start, "replicates": 20_000})
    )
    logs = np.log(model.cohorts.get("numbers")[::-1])
    assert logs.mean(axis=1) == pytest.approx(np.log(NUMBERS), abs=0.01)
    assert logs.std(axis=1) == pytest.approx(sd, rel=0.02)
    assert np.corrcoef(logs)[np.triu_indices(4, 1)] == pytest.approx([correlation] * 6, abs=0.025)


def test_a_year_takes_its_stock_and_catch_masses_from_one_resampled_row():
    """The rows are the plain model's masses times 1, 2 and 4, so each ratio to that model names a row."""
    rows = np.array([[1], [2], [4]])
    fixed = {"stock.recruitment": {"model": "constant", "recruits": 1000}, "replicates": 600}
    plain = run(F, fixed)
    drawn = run(F, fixed, {"stock.growth.mass": rows * MASS, "stock.growth.catch_mass": rows * CATCH_MASS})
    stock, catch = (
        (by_replicate(drawn, name) / by_replicate(plain, name)).round(9) for name in ("biomass", "catch")
    )
    assert stock[0] == pytest.approx(7 / 3)  # The start is on the mean row.
    np.testing.assert_array_equal(stock[1:-1], catch[1:-1])
    assert [np.mean(stock[1:] == row) for row in (1, 2, 4)] == pytest.approx([1 / 3] * 3, abs=0.02)
    assert np.mean(stock[2:] == stock[1:-1]) == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.parametrize("f", [0, 0.3, 2])
def test_biomass_per_recruit_is_the_mean_over_a_year(f):
    changes = {
        "stock.max_age": 6,
        "stock.growth": {"model": "von_bertalanffy", "w_inf": 8, "k": 0.2},
        "fishery.selectivity": {"model": "knife_edge", "age": 3.25},
        "analysis": {"kind": "yield_per_recruit", "f": [f], "first_capture": {"age": [3.25]}},
    }
    # Beverton and Holt's sum: (1 − exp(−k t))³ is four exponentials.
    terms = np.array([1, -3, 3, -1]) * 8 * np.exp(0.2)
    rates = 0.2 + 0.2 * np.arange(4)
    right = terms @ ((np.exp(-rates) - np.exp(-3.25 * rates)) / rates + np.exp(-3.25 * rates) / (rates + f))
    plain = lifetime(
        lambda age: 8 * (1 - np.exp(-0.2 * age)) ** 3, natural=0.2, f=f, selected=lambda age: age >= 3.25
    )
    assert plain["mean_biomass"] == pytest.approx(right, rel=1e-6)
    assert fishsim.run(cod(changes)).by_f.biomass_per_recruit[0] == pytest.approx(right, rel=1e-5)
