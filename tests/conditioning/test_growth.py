"""The growth that `init` simulates, on stocks whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth.calibration import calibrated
from fishsim.conditioning.recent import Recent
from tests.conditioning.assessed import GROWTH, grown, simulated, write

PREY = pd.Series(50 + 20 * np.random.default_rng(5).normal(size=45), pd.RangeIndex(1976, 2021, name="year"))


def driven(effect, seed=0, years=45):
    """Return an assessment whose G_RF departs by `effect(year, biomass)`, and whose recruits vary widely."""
    tables, random = simulated(years), np.random.default_rng(seed)
    tables["stock_n"] = tables["stock_n"].mul(np.exp(np.sin(np.arange(years) / 2.5)), axis=0)
    mass = grown(0.2, GROWTH, np.arange(7))
    for year, numbers in tables["stock_n"].iterrows():
        tables["stock_wt"].loc[year] = mass * np.exp(random.normal(0, 0.03, 7))
        mass = np.array(
            [0.2, *grown(mass, GROWTH + effect(year, numbers @ mass) + random.normal(0, 0.03))[:-1]]
        )
    return tables


def start(tables, folder, **options):
    return fishsim.init(write(tables, folder), ftarget=0.3, **options)


def test_a_density_effect_is_found_with_its_slope(tmp_path):
    scenario = start(driven(lambda _, biomass: -0.12 * np.log(biomass / 5000)), tmp_path)
    effect = scenario.stock.growth.effects["density"]
    assert (effect.form, effect.hold) == ("log", True)
    assert effect.slope == pytest.approx(-0.12, rel=0.25)
    assert 0 < effect.se["slope"] < 0.03
    assert scenario.case("hockey stick, fixed growth").stock.growth.effects == {}


@pytest.mark.parametrize("slope", [0, 0.1])
def test_no_density_effect_is_made_up_and_crowding_never_helps(tmp_path, slope):
    stock = write(driven(lambda _, biomass: slope * np.log(biomass / 5000)), tmp_path / "stock")
    assert fishsim.init(stock, tmp_path / "a.yaml", ftarget=0.3).stock.growth.effects == {}
    assert "No effect of density is simulated: G_RF changes by" in (tmp_path / "a.yaml").read_text("utf-8")


def test_of_several_covariates_the_true_one_counts(tmp_path):
    tables = driven(lambda year, _: 0.004 * (PREY[year] - 50))
    own = (tables["stock_n"] * tables["stock_wt"]).sum(axis=1)
    columns = {"Prey (kt)": PREY, "wind": np.random.default_rng(1).normal(size=45), "tsb": own}
    pd.DataFrame(columns).to_csv(file := tmp_path / "covariates.csv")
    scenario = start(tables, tmp_path / "stock", covariates=file)
    slopes = {name: effect.slope for name, effect in scenario.stock.growth.effects.items()}
    assert slopes.pop("prey_kt") == pytest.approx(0.004, rel=0.2)
    assert abs(slopes.pop("wind", 0.0)) < 0.1 * 0.004 * PREY.std()  # By chance it is 2.2 standard errors off.
    assert slopes == {}
    series = scenario.environment.covariates["prey_kt"]
    assert [series.mean, series.sd] == pytest.approx(
        [PREY.loc[:2019].mean(), PREY.loc[:2019].std()], rel=1e-4
    )
    assert any(
        "'tsb' of covariates.csv follows the stock's own biomass" in text for text in scenario.cautions
    )


def test_neither_a_twin_nor_a_code_for_missing_hides_an_effect(tmp_path):
    twin = PREY + np.random.default_rng(2).normal(0, 0.5, len(PREY))
    table = pd.DataFrame({"surface": PREY, "bottom": twin})
    table.loc[[1980, 1995]] = -999
    table.to_csv(file := tmp_path / "covariates.csv")
    scenario = start(driven(lambda year, _: 0.004 * (PREY[year] - 50)), tmp_path / "stock", covariates=file)
    (effect,) = scenario.stock.growth.effects.values()
    assert effect.slope == pytest.approx(0.004, rel=0.2)
    assert any("is -999 in 1980 and 1995" in text for text in scenario.cautions)


def test_covariates_of_other_years_are_refused_by_name(tmp_path):
    PREY.rename("prey").rename(lambda year: year - 100).to_csv(file := tmp_path / "prey.csv")
    with pytest.raises(fishsim.FishsimError, match=r"prey\.csv: Covariate 'prey' has 0 value"):
        start(simulated(), tmp_path / "stock", covariates=file)


def biomass_ahead(scenario, numbers):
    """Return the log biomass of these numbers at the true ages but the first, by year ahead and replicate."""
    plain = {"replicates": 1500, "management": {"rule": "constant_f", "f": 0.3}}
    model, found = fishsim.StockModel(scenario.case("hockey stick").with_values(plain)), []
    for _ in range(10):
        model._advance(may_leap=True)
        found.append(sum(numbers[fish.age] * fish.mass for fish in model.cohorts if 2 < fish.age < 8))
    return np.log(found)


def test_the_agents_spread_as_the_forecast_does_and_head_where_it_expects(tmp_path):
    stock = fishsim.read_assessment(write(simulated(), tmp_path))
    prospect = calibrated(Draft(), Recent(stock, 5), range(4, 7), Choices()).prospect
    found = biomass_ahead(fishsim.init(stock, ftarget=0.3), prospect.numbers)
    assert found.std(axis=1)[1:] == pytest.approx(np.sqrt(prospect._variance()[1:]), rel=0.15)
    expected = prospect.numbers.iloc[1:] @ prospect.expected().iloc[1:]
    assert np.median(found[-1]) == pytest.approx(np.log(expected), abs=0.02)


def test_a_stock_that_has_drifted_is_less_sure_of_its_future_and_is_not_sent_back(tmp_path):
    numbers, found = simulated()["stock_n"].mean(), {}
    for name, drift in (("steady", 0), ("shrinking", -0.006)):
        tables = driven(lambda year, _, drift=drift: drift * (year - 1976))
        past = np.log(tables["stock_wt"].iloc[:, 1:-1] @ numbers.iloc[1:-1])
        found[name] = biomass_ahead(start(tables, tmp_path / name), numbers)[-1] - past.tail(3).mean()
    assert found["shrinking"].std() > 1.3 * found["steady"].std()
    assert abs(np.median(found["shrinking"])) < 0.25 * (past.mean() - past.tail(3).mean())
    assert abs(np.median(found["steady"])) < 0.05
