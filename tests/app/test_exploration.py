from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.app.exploration import Exploration
from fishsim.app.page.panels import panels
from fishsim.management.rules import Slider
from fishsim.scenario.examples import scenarios
from tests.app.uploaded import fitted

SLOTS = ("maximum_size", "protected_from", "protected_to")


def explore(name, case=None, **changes):
    return Exploration(fishsim.load_scenario(name, changes), case)


def cod(case=None):
    return explore("cod_strategies", case, replicates=8, steps_per_year=2)


def assert_repeats(exploration, folder):
    (folder / "saved.yaml").write_text(exploration.view.result.scenario.to_yaml(), encoding="utf-8")
    pd.testing.assert_frame_equal(fishsim.run(folder / "saved.yaml").metrics, exploration.view.result.metrics)


def move_every_control(exploration):
    def moved(one):
        if one.whole:
            return round(0.7 * one.high + 0.3 * one.low)
        return 0.9 * one.unit.of(one.value) if one.value else 0.05

    controls = exploration.controls
    texts = {
        name: str(moved(one))
        for name, one in controls.items()
        if name not in ("rule", "years", "replicates", "capture", "closed_months", *SLOTS)
    }
    texts |= {"closed_months": "2"}
    exploration.edit(texts | {"capture": str(controls["capture"].unit.of(controls["capture"].value) + 1)})


@pytest.mark.parametrize("name", scenarios())
def test_every_shipped_scenario_takes_every_control_and_repeats_from_its_file(name, tmp_path):
    exploration = explore(name, replicates=2, steps_per_year=2, years=4, metrics={})
    before = exploration.view
    move_every_control(exploration)
    assert exploration.messages == {}
    assert exploration.view.run.metrics["final_biomass"] != before.run.metrics["final_biomass"]
    assert exploration.view.surface.yields.any()
    assert_repeats(exploration, tmp_path)


@pytest.mark.parametrize("case", [None, "hockey stick, fixed masses"])
def test_a_scenario_from_init_can_be_explored(case, cli, reference_data, tmp_path):
    cli(
        "init",
        reference_data / "assessments/north_sea_cod",
        "--fbar",
        "2-4",
        "--blim",
        "118000",
        "--ftarget",
        "0.3",
    )
    exploration = explore("north_sea_cod.yaml", case, replicates=4)
    move_every_control(exploration)
    assert exploration.messages == {}
    assert exploration.view.result.scenario.fishery.selectivity.values[0] == 0
    assert exploration.view.surface.yields.any()
    assert_repeats(exploration, tmp_path)


def test_untouched_it_gives_the_cases_own_numbers():
    whole = fishsim.run(fishsim.load_scenario("cod_strategies", {"replicates": 8, "steps_per_year": 2}))
    expected = whole.metrics.set_index("case").loc["growth-aware", "mean_catch"]
    assert cod("growth-aware").view.run.metrics["mean_catch"] == pytest.approx(expected, rel=1e-12)


def test_one_bad_year_gives_the_continuous_time_biomass():
    exploration = explore("good_vs_bad_year", "mean")
    exploration.edit(
        {"reference_growth_years": "1", "reference_growth_from": "1", "reference_growth_drop": "0.254"}
    )
    assert exploration.view.run.yearly["biomass"][1] == pytest.approx(1421.4, rel=0.003)


def test_a_listed_series_is_shifted_and_stretched():
    exploration = explore("good_vs_bad_year", "good")
    exploration.edit({"reference_growth_mean": "50 %", "reference_growth_spread": "0.5"})
    assert exploration.view.run.yearly["reference_growth"][:2].tolist() == pytest.approx([0.673, 0.5])


def test_temperature_is_offered_only_where_it_has_an_effect():
    assert "temperature_mean" not in cod().controls
    exploration = explore("cod_density_temperature", years=6)
    exploration.edit({"temperature_mean": "0.5"})
    assert exploration.view.run.yearly["temperature"][[0, 5]].tolist() == [0.5, -0.5]


def test_new_gear_meets_the_stock_that_the_old_gear_left():
    exploration = explore("good_vs_bad_year", "mean")
    exploration.edit({"capture": "1.2"})
    first, *_, last = exploration.view.run.yearly["biomass"]
    assert first == pytest.approx(1890.4, rel=0.003)
    assert last != pytest.approx(first, rel=0.003)


def test_each_fleet_has_its_own_first_capture():
    net = {"share": 0.5, "selectivity": {"model": "knife_edge", "age": 3}}
    exploration = explore("hunger_years", **{"fishery.fleets": {"a.b": net, "line": {"share": 0.5}}})
    exploration.edit({"capture_0": "4"})
    fishery = exploration.view.result.scenario.fishery
    assert (fishery.fleets["a.b"].selectivity.age, fishery.selectivity.mass) == (4, 0.914)


def test_every_rule_can_be_chosen():
    exploration = cod()
    for rule in exploration.controls["rule"].choices:
        exploration.edit({"rule": rule, "catch": "90"})
        assert exploration.view.result.scenario.management.rule == rule
        assert (exploration.view.run.yearly["catch_target"][0] == 90) == (rule == "constant_catch")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("reference_growth_mean", "45.4", "write 0.454"),
        ("m", "0,3", "decimal point"),
        ("m", "-1", "0"),
        ("f", "", "A number is needed"),
        ("f", "3", "above max_f"),
        ("capture", "1e25", "beyond any stock"),
        ("years", "2.5", "whole number"),
        ("replicates", "1e6", "up to 10,000 replicates"),
        ("rule", "mine", "not one of the choices"),
    ],
)
def test_a_bad_value_gets_a_message_and_keeps_the_last_result(name, text, words):
    exploration = cod()
    before = exploration.view
    exploration.edit({name: text})
    assert words in exploration.messages[name]
    assert exploration.view is before


def test_a_bad_value_keeps_its_last_good_one_while_others_change():
    exploration = cod()
    exploration.edit({"m": "0.3"})
    exploration.edit({"m": "99", "years": "8"})
    scenario = exploration.view.result.scenario
    assert list(exploration.messages) == ["m"]
    assert (scenario.stock.natural_mortality, scenario.years, scenario.metrics.periods) == ([0.3], 8, {})


def test_the_size_of_a_run_is_limited(monkeypatch):
    monkeypatch.setattr("fishsim.app.single_case.MOST_COHORT_STEPS", 12 * 40 * 400)
    exploration = explore("growth_response", replicates=5000)
    assert "runs 400 of the scenario's 5,000" in exploration.notes[1]
    exploration.edit({"years": "2"})
    assert "too large" in exploration.messages["years"]


def test_the_surface_is_that_of_the_analysis():
    shown = explore("tilapia_yield_per_recruit", "seasonal").view.surface
    table = fishsim.run(fishsim.load_scenario("tilapia_yield_per_recruit").case("seasonal")).surface
    expected = table.pivot(index="first_capture", columns="f", values="yield_per_recruit")
    np.testing.assert_allclose(shown.yields, expected, rtol=1e-12)


def test_a_fitted_curve_becomes_the_stocks_growth(tmp_path):
    exploration = cod("growth-aware")
    exploration.use(fitted("gizzard_shad.csv", "von_bertalanffy", unit="", age=" "))
    assert exploration.controls["l_inf"].value == pytest.approx(28.5647, abs=1e-3)
    assert exploration.view.result.scenario.management.rule == "hockey_stick"
    assert any("the fish grow to" in warning for warning in exploration.view.result.warnings)
    assert len(dict(panels(exploration.view, None))) == 5
    assert_repeats(exploration, tmp_path)


def test_fitted_reference_growth_keeps_the_scenarios_variability():
    exploration = cod()
    exploration.use(growth := fitted("northern_cod_3k_mass_kg.csv", "reference"))
    series = exploration.view.result.scenario.environment.reference_growth
    assert (series.mean, series.sd) == pytest.approx((growth.fit.growth["reference_growth"], 0.082))


def test_a_first_gear_also_meets_the_stock_as_it_was():
    exploration = explore("good_vs_bad_year", "mean", fishery={}, years=1)
    before = exploration.view.result.biomass[0]
    exploration.edit({"capture": "4"})
    assert (exploration.view.result.biomass[0], exploration.view.result.warnings) == (before, [])


def test_values_that_change_by_year_are_kept_or_scaled(tmp_path):
    rules = {2025: {"rule": "constant_catch", "catch": 100}, 2026: {"rule": "constant_f", "f": 0.3}}
    changes = {
        "stock.natural_mortality": {"by_year": {2025: 0.2, 2027: 0.4}},
        "management": {"by_year": rules},
    }
    exploration = explore("phased_size_limit", "42 cm in stages", years=3, **changes)
    exploration.edit({"m_factor": "0.5"})
    view = exploration.view
    assert view.result.scenario.as_data()["stock"]["natural_mortality"] == {
        "by_year": {2025: [0.1], 2027: [0.2]}
    }
    assert [view.result.catch[0], view.result.f[1]] == pytest.approx([100, 0.3])
    assert not isinstance(view.surface, str)
    assert_repeats(exploration, tmp_path)
    exploration.edit({"rule": "constant_f", "f": "0.1"})
    assert exploration.view.result.f[:3].tolist() == [0.1] * 3


class Surplus(fishsim.Rule):
    rule: Literal["surplus"] = "surplus"
    floor: Annotated[float, Slider("Biomass to leave ({unit})", lambda now: (now.biomass / 2, now.biomass))]

    def advise(self, seen):
        return fishsim.Advice(catch=np.maximum(seen.biomass - self.floor, 0))


def test_a_new_rule_is_offered_with_its_slider(monkeypatch):
    monkeypatch.setattr(Surplus, "__module__", "fishsim.management.new")  # Only fishsim's own have names.
    exploration = explore("good_vs_bad_year", "mean", years=1)
    assert exploration.controls["floor"].label == "Biomass to leave (kg)"
    exploration.edit({"rule": "surplus", "floor": "1500"})
    first = exploration.view.result.iloc[0]
    assert first["catch"] == pytest.approx(first["biomass"] - 1500)


def test_a_rule_on_lengths_is_offered_with_samples_and_keeps_its_own_defaults():
    assert "rfb" not in cod().controls["rule"].choices
    values = {
        "stock.growth.reference_length": 46,
        "observation": {"survey": {"sd": 0.2}, "catch": {"sd": 0.1}},
    }
    values |= {
        "replicates": 2,
        "steps_per_year": 1,
        "years": 2,
        "metrics.periods": {},
        "management.quota_on": "landings",
    }
    exploration = explore("cod_strategies", "hockey stick", **values)
    exploration.edit({"rule": "chr"})
    rule = exploration.view.result.scenario.management
    assert (rule.multiplier, rule.quota_on) == (0.5, "landings")
    exploration.edit({"rule": "rfb", "multiplier": "0.8"})
    rule = exploration.view.result.scenario.management
    assert (rule.multiplier, rule.interval) == (0.8, 2)


def test_the_rules_blim_and_that_of_the_risk_are_apart():
    exploration = cod("hockey stick")
    assert len(exploration.controls) == sum(len(group.controls) for group in exploration.groups)
    exploration.edit({"f": "0.8", "b_lim": "300"})
    scenario = exploration.view.result.scenario
    assert (scenario.management.f, scenario.management.b_lim, scenario.metrics.b_lim) == (0.8, 0, 300)
    exploration.edit({"rule_b_lim": "200", "b_lim": "300"})
    scenario = exploration.view.result.scenario
    assert (scenario.management.b_lim, scenario.metrics.b_lim) == (200, 300)


def test_the_sd_of_growth_scales_its_slow_changes_too():
    series = {"model": "ar1", "mean": 0.45, "sd": 0.1, "wander": 0.02, "se": {"mean": 0.04}}
    values = {"environment.reference_growth": series, "replicates": 4, "steps_per_year": 2}
    exploration = explore("cod_strategies", "hockey stick", **values)
    exploration.edit({"reference_growth_sd": "0.05"})
    moved = exploration.view.result.scenario.environment.reference_growth
    assert [moved.sd, moved.wander, moved.se["mean"]] == pytest.approx([0.05, 0.01, 0.02])
