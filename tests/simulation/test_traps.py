"""Ordinary scenarios that could give a wrong number without a word."""

import numpy as np
import pytest
from scipy.integrate import quad

import fishsim
from tests.simulation.test_plus_group import trap
from tests.stocks import cod

NOW = {
    "selectivity": {"model": "knife_edge", "length": 25},
    "retention": {"model": "knife_edge", "length": 30},
    "discard_survival": 0.9,
}


def test_growth_groups_without_spread_are_still_five():
    result = trap("groups_without_spread", {"analysis.tables": ["at_age"]})
    one_group = trap("groups_without_spread", {"sweep": {}, "stock.growth.groups": None})
    assert result.catch_target.dropna().tolist() == pytest.approx([572.4] * 10, abs=0.05)
    columns = ["biomass", "catch", "age_at_first_capture"]
    np.testing.assert_allclose(result.yearly[columns][:6], one_group.yearly[columns], rtol=1e-9)


def seasonal_catch(months):
    """The catch of one year at F 0.5 from an unfished stock, in continuous time."""
    open_time = np.isin(np.arange(1, 13), months) / len(months)

    def rate(t, age):
        month = min(int(12 * t), 11)
        exerted = open_time[:month].sum() + open_time[month] * (12 * t - month)
        mass = 1e-5 * (60 * -np.expm1(-0.4 * (age + t))) ** 3
        return 6 * open_time[month] * 1000 * np.exp(-1.2 * (age - 1 + t) - 0.5 * exerted) * mass

    return sum(
        quad(rate, (month - 1) / 12, month / 12, (age,))[0] for month in months for age in range(1, 16)
    )


@pytest.mark.parametrize("months", [[1], [12], [3, 4], [2, 5, 6, 7, 11]])
def test_a_season_counts_at_any_step(months):
    changes = {"cases": {}, "fishery.open_months": months, "sweep": {"steps_per_year": [1, 2, 4, 5, 12, 52]}}
    found = trap("season_at_one_step", changes).metrics.mean_catch
    assert found.tolist() == pytest.approx([seasonal_catch(months)] * 6, rel=0.002)
    assert found[0] == pytest.approx({1: 117.9, 12: 89.8}.get(months[0], found[4]), abs=0.06)


def test_a_season_leaves_the_growth_of_long_steps_as_it_is():
    changes = {"steps_per_year": 1, "years": 3, "analysis.tables": ["at_age", "monthly"], "management": None}
    all_year, spring = (
        fishsim.run(cod(changes, {"fishery.open_months": months})) for months in (None, [3, 4])
    )
    np.testing.assert_allclose(*(one.at_age.query("age < 40").mass for one in (all_year, spring)), rtol=1e-12)
    assert spring.monthly.biomass.tolist() == pytest.approx([spring.biomass[0]] * 4, rel=1e-9)


def test_cases_with_other_gear_start_apart_and_say_so():
    result = trap("size_limits_start_apart")
    assert result.query("year == 1").biomass.tolist() == pytest.approx([586, 1404], abs=0.5)
    assert ["stock.initial.fishery" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    "changes",
    [
        {"stock.initial.fishery": NOW},
        {
            "cases": {
                "now": {},
                "50": {
                    "fishery.retention": {
                        "by_year": {0: NOW["retention"], 1: {"model": "knife_edge", "length": 50}}
                    }
                },
            }
        },
    ],
)
def test_an_earlier_fishery_starts_them_alike(changes):
    result = trap("size_limits_start_apart", changes)
    first = result.query("year == 1")
    assert (first.biomass.tolist(), result.warnings) == (pytest.approx([586.16] * 2, abs=0.01), [])
    assert first.landings.iloc[1] < 0.2 * first.landings.iloc[0]


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({"cases": {}, "sweep": {"fishery.open_months": [[1], [7]]}}, True),
        ({"cases": {}, "sweep": {"fishery.discard_survival": [0.1, 0.9]}}, True),
        ({"cases": {}, "sweep": {"fishery.max_f": [2, 3]}}, False),
        ({"stock.initial.f": 0}, False),
        ({"stock.initial.fishery": {"retention": NOW["retention"]}}, True),
    ],
)
def test_which_starts_are_warned_of(changes, warns):
    warnings = trap("size_limits_start_apart", changes | {"years": 1}).warnings
    assert any("initial.fishery" in warning for warning in warnings) == warns


def test_degrees_without_a_baseline_are_named():
    result = trap("temperature_without_baseline")
    assert result.biomass.iloc[[0, -1]].tolist() == pytest.approx([1789, 341], abs=0.5)
    assert ["effects.temperature.baseline" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({"environment.temperature": {"model": "ar1", "mean": 4, "sd": 1, "rho": 0.5}}, True),
        ({"environment.temperature": {"model": "trend", "start": 8, "slope": 0.03}}, True),
        ({"environment.temperature": {"model": "resampled", "values": [9, 11]}}, True),
        (
            {"environment": {"covariates": {"prey": 3}}, "stock.growth.effects": {"prey": {"slope": 0.1}}},
            True,
        ),
        ({"environment.temperature": {"model": "ar1", "mean": 0.1, "sd": 1}}, False),
        ({"environment.temperature": {"model": "trend", "start": 0, "slope": 0.03}}, False),
        ({"stock.growth.effects.temperature.baseline": 14}, False),
    ],
)
def test_which_series_need_a_baseline(changes, warns):
    warnings = trap("temperature_without_baseline", changes | {"years": 2}).warnings
    assert any("baseline" in warning for warning in warnings) == warns


JUMPING = {
    "stock.max_age": 12,
    "steps_per_year": 2,
    "stock.maturity": {"model": "knife_edge", "mass": 1.5},
    "stock.growth.effects": {"density": {"slope": -1e-4, "baseline": 1000}},
    "stock.recruitment": {"model": "beverton_holt", "a": 1500, "b": 800},
    "management": None,
}


def test_a_start_either_stays_put_or_is_named_as_no_equilibrium():
    fs = np.linspace(0.02, 0.4, 20).round(2).tolist()
    result = fishsim.run(cod(JUMPING, {"years": 10, "sweep": {"stock.initial.f": fs}}))
    biomass = result.biomass.to_numpy().reshape(len(fs), -1)
    drifting = [f for f, row in zip(fs, biomass, strict=True) if np.ptp(row) > 1e-6 * row[0]]
    assert 0 < len(drifting) < len(fs)
    (warning,) = result.warnings
    assert warning.startswith("The start is no equilibrium")
    assert warning.count("stock.initial.f") + int(
        (warning.split("and ")[-1].split() if "more)" in warning else [0])[0]
    ) == len(drifting)
    assert f"stock.initial.f = {drifting[0]}" in warning


def test_reference_points_name_the_fs_without_an_equilibrium():
    warnings = fishsim.run(
        cod(JUMPING, {"analysis.kind": "reference_points", "stock.plus_group": False, "stock.max_age": 8})
    ).warnings
    assert any("have no equilibrium" in warning for warning in warnings)
