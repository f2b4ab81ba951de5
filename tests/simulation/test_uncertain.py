"""Parameters that each replicate draws, and means that wander, against their closed forms."""

import numpy as np
import pytest

import fishsim
from fishsim.simulation.execution import blocks
from tests.simulation.test_reproducibility import assert_same_tables

STOCK = {
    "years": 30,
    "steps_per_year": 1,
    "replicates": 6000,
    "stock": {
        "max_age": 3,
        "natural_mortality": 0.5,
        "growth": {"model": "reference", "reference_growth": 0.5, "catabolism": 0.4},
        "initial": {"model": "numbers", "numbers": [1000, 500, 300], "mass": [0.1, 0.5, 1]},
    },
    "analysis": {"tables": ["replicates"]},
}
CURVE = {"model": "segmented", "a": 4, "b": 200, "se": {"a": 1.2, "b": 40}, "se_correlation": -0.8}
SERIES = {"model": "ar1", "mean": 0.5, "sd": 0.1, "wander": 0.02, "se": {"mean": 0.05, "sd": 0.02}}


def run(values):
    return fishsim.run(fishsim.load_scenario(STOCK, values))


def by_year(column, values):
    return run(values).replicates.pivot(index="year", columns="replicate", values=column).dropna()


def test_a_drawn_mean_lasts_and_a_wandering_one_spreads():
    drawn = by_year("reference_growth", {"environment.reference_growth": SERIES | {"sd": 0, "wander": 0}})
    assert drawn.std(axis=0).max() < 1e-12
    assert drawn.loc[1].std() == pytest.approx(0.05, rel=0.04)
    both = by_year("reference_growth", {"environment.reference_growth": SERIES})
    wandered = 0.02**2 * np.cumsum(0.95 ** (2 * np.arange(30)))
    expected = 0.05**2 + 0.1**2 * np.exp(2 * 0.2**2) + wandered
    assert both.var(axis=1).tolist() == pytest.approx(expected, rel=0.08)


def test_a_spread_can_be_turned_down_without_touching_its_error():
    faint = SERIES | {"sd": 1e-6, "wander": 0, "se": {"sd": 0.02}}
    values = by_year("reference_growth", {"environment.reference_growth": faint, "years": 1})
    assert values.loc[1].std() == pytest.approx(1e-6 * np.e, rel=0.2)


def test_the_errors_of_a_and_b_are_correlated():
    """Above its break the curve gives a b, whose log has a known variance."""
    logs = np.log(by_year("recruits", {"stock.recruitment": CURVE, "years": 1}).loc[2])
    assert logs.median() == pytest.approx(np.log(800), abs=0.01)
    assert logs.std() == pytest.approx(np.sqrt(0.3**2 + 0.2**2 - 2 * 0.8 * 0.3 * 0.2), rel=0.04)


def test_a_log_effect_has_its_drawn_slope_and_is_held_to_its_range():
    effect = {"slope": -0.1, "form": "log", "baseline": 100, "range": [50, 400], "se": {"slope": 0.02}}
    for hold, biomass in ((False, 650), (True, 400)):
        effects = {"density": effect | {"from_age": 1, "hold": hold}}
        first = by_year("reference_growth", {"stock.growth.effects": effects, "years": 1}).loc[1]
        slopes = (first - 0.5) / np.log(biomass / 100)
        assert [slopes.mean(), slopes.std()] == pytest.approx([-0.1, 0.02], rel=0.04)


def test_draws_depend_on_neither_blocks_nor_cases_nor_years(monkeypatch):
    noise = {"sd": 0.2, "wander": 0.05, "se": {"sd": 0.05}}
    values = {"environment.reference_growth": SERIES, "stock.recruitment": CURVE | {"noise": noise}}
    values |= {"replicates": 300, "years": 6}
    alone, compared = run(values), {"cases": {"base": {}, "other": {"stock.recruitment.a": 3}}}
    together = run(values | compared)
    assert together.replicates.query("case == 'base'").equals(alone.replicates)
    longer = run(values | {"years": 9}).replicates.query("year < 7")
    assert longer["ssb"].tolist() == alone.replicates.query("year < 7")["ssb"].tolist()
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 110)
    assert_same_tables(together, run(values | compared))
    assert "each replicate drawing its own a (standard error 1.2)" in alone._report().html()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"stock.recruitment": CURVE | {"se": {"lag": 1}}}, "'lag' cannot have a standard error"),
        ({"stock.recruitment": CURVE | {"se": {"a": 30}}}, "more than 2 times the value"),
        ({"environment.reference_growth": SERIES | {"se": {"mean": 20}}}, "beyond any fish"),
        ({"stock.growth.effects.density": {"slope": -1, "hold": True}}, "no range"),
    ],
)
def test_mistakes_are_named(values, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        fishsim.load_scenario(STOCK, values)
