"""The controls of stocks with sexes, short lives, a temperature dome, a slot or units of their own."""

import pandas as pd
import pytest

import fishsim
from fishsim.app.exploration import Exploration
from fishsim.app.fitted_growth import fit_upload, growth_changes
from fishsim.report.explorer import figures
from fishsim.scenario.examples import data_files
from fishsim.scenario.tree import differences
from tests.invented import CURVE, DOME, REFERENCE, SEXES, SHORT, edge, invented

BY_SEX = {"model": "by_sex", "female": edge(length=35), "male": edge(length=25)}
IN_MASS = REFERENCE | {"reference_length": 46}
IMPERIAL = {"units": {"mass": "lb", "length": "in"}}
WARM = {"stock.recruitment.effects": {"heat": DOME | {"covariate": "temperature"}}}
PROTECTED = {"model": "slot", "length": 35, "upper": 45, "protected": True}
MALE, FEMALE = "stock.sexes.male", "stock.sexes.female"


def changed(exploration, **texts):
    """Return what typing these texts changes in the stock and the fishery."""
    before = exploration.view
    exploration.edit(texts)
    assert exploration.messages == {}
    assert not exploration.view.run.yearly[["ssb", "catch"]].equals(before.run.yearly[["ssb", "catch"]])
    old, new = (view.result.scenario.as_data() for view in (before, exploration.view))
    for data in (old, new):
        del data["stock"]["initial"]
        data.pop("description", None)
    return differences(old, new)


@pytest.mark.parametrize(
    ("values", "name", "text", "expected"),
    [
        (SEXES, "male_l_inf", "50", {f"{MALE}.growth.l_inf": 50}),
        (SEXES, "female_growth_k", "0.4", {"stock.growth.k": 0.4}),
        (SEXES, "male_m", "0.4", {f"{MALE}.natural_mortality": [0.4]}),
        (
            SEXES | {"stock.natural_mortality": None, f"{FEMALE}.natural_mortality": 0.2},
            "female_m",
            "0.4",
            {f"{FEMALE}.natural_mortality": [0.4]},
        ),
        ({"stock.sexes.female.share": 0.6}, "m", "0.4", {"stock.natural_mortality": [0.4]}),
        (SEXES | {f"{FEMALE}.maturity": edge(age=2)}, "maturity", "4", {f"{FEMALE}.maturity.age": 4}),
        (SEXES | {"stock.maturity": BY_SEX}, "maturity", "45", {"stock.maturity.female.length": 45}),
        (
            SEXES | {"fishery.selectivity": BY_SEX},
            "male_capture",
            "30",
            {"fishery.selectivity.male.length": 30},
        ),
        (
            SEXES | {f"{MALE}.growth": IN_MASS},
            "male_usual_growth",
            "0.3",
            {f"{MALE}.growth.reference_growth": 0.3},
        ),
        (SEXES | IMPERIAL, "male_l_inf", "20", {f"{MALE}.growth.l_inf": 50.8}),
        (IMPERIAL, "capture", "10", {"fishery.selectivity.length": 25.4}),
        (SHORT, "capture", "9", {"fishery.selectivity.age": 0.75}),
        (SHORT, "maturity", "15", {"stock.maturity.age": 1.25}),
        (
            {"fishery.selectivity": PROTECTED | {"minimum": 20}},
            "capture",
            "30",
            {"fishery.selectivity.minimum": 30},
        ),
    ],
)
def test_a_control_changes_the_value_that_it_names_and_no_other(values, name, text, expected):
    assert changed(Exploration(invented(values)), **{name: text}) == expected


def test_the_series_of_growth_says_whose_it_is_and_the_other_sex_has_its_own_control():
    laws = {"stock.growth": IN_MASS, f"{MALE}.growth": IN_MASS | {"reference_growth": 0.3}}
    controls = Exploration(invented(laws)).controls
    assert controls["reference_growth_mean"].label == "Mean G_RF of females (per year)"
    assert controls["male_usual_growth"].value == 0.3
    assert "female_usual_growth" not in controls


@pytest.mark.parametrize("effects", [WARM, {"stock.mortality_effects.temperature": DOME}])
def test_temperature_is_offered_for_any_effect_about_its_optimum(effects):
    exploration = Exploration(invented(effects))
    control = exploration.controls["temperature_mean"]
    assert (control.low, control.value, control.high) == (6, 12, 18)
    assert changed(exploration, temperature_mean="15")["environment"]["temperature"]["mean"] == 15


def test_a_temperature_that_only_a_sweep_gives_starts_at_its_first_point():
    exploration = Exploration(invented(WARM, {"sweep": {"environment.temperature": [13, 15]}}))
    assert exploration.view.run.yearly["temperature"][0] == 13
    assert exploration.view.result.warnings == []


def test_a_pinned_run_is_drawn_by_the_month_like_that_on_screen():
    run = Exploration(invented(SHORT, {"analysis.tables": ["monthly"]})).view.run
    pinned = figures.yearly(run, run, "biomass", "Biomass").axes[0].lines[-1]
    assert pinned.get_ydata().tolist() == run.monthly["biomass"].tolist()


def test_a_short_life_without_a_gear_is_spared_by_the_month():
    exploration = Exploration(invented(SHORT, {"fishery": {}}))
    control = exploration.controls["capture"]
    assert (control.label, control.shown(control.value)) == ("Age at first capture (months)", "3")
    changed(exploration, capture="6")
    assert exploration.view.run.yearly["age_at_first_capture"][0] == pytest.approx(0.5)


def test_biomass_is_typed_in_the_unit_that_is_shown():
    exploration = Exploration(invented(IMPERIAL))
    limit = exploration.controls["b_lim"]
    assert float(limit.shown(limit.value)) == pytest.approx(exploration.view.run.metrics["b_lim"], rel=1e-5)
    first = exploration.view.run.yearly["catch"][0]
    exploration.edit({"rule": "constant_catch"})
    assert exploration.view.run.yearly["catch"][0] == pytest.approx(first, rel=1e-3)
    exploration.edit({"rule": "constant_catch", "catch": "100", "b_lim": "200"})
    assert exploration.view.result.scenario.management.catch == pytest.approx(45.359237)
    assert exploration.view.run.metrics["b_lim"] == pytest.approx(200)


def test_a_fit_is_the_growth_of_both_sexes_and_leaves_the_effects_on_recruits():
    growth = CURVE | {"groups": {"cv": 0.1, "count": 3}, "effects": {"prey": {"slope": 1}}}
    environment = {"temperature": 14, "covariates": {"prey": 0}}
    exploration = Exploration(invented(SEXES, WARM, {"stock.growth": growth, "environment": environment}))
    fit = fit_upload(data_files()["gizzard_shad.csv"], "shad.csv", "von_bertalanffy")
    exploration.rebase(growth_changes(exploration.view.result.scenario, fit), "shad")
    kinds = exploration.view.result.scenario.stock.kinds()
    assert [kind.growth.l_inf for kind in kinds] == pytest.approx([28.5647] * 6, abs=1e-3)
    assert exploration.controls["temperature_mean"].value == 14


@pytest.mark.parametrize("values", [SEXES | IMPERIAL, SHORT | WARM])
def test_the_surface_and_the_download_work(values, tmp_path):
    exploration = Exploration(invented(values, {"analysis.lengths_above": [10]}))
    exploration.edit({"capture": "9", "maturity": "10"})
    result = exploration.view.result
    assert exploration.view.surface.yields.any()
    assert result.scenario.analysis.lengths_above == [10]
    (tmp_path / "saved.yaml").write_text(result.scenario.to_yaml(), encoding="utf-8")
    pd.testing.assert_frame_equal(fishsim.run(tmp_path / "saved.yaml").metrics, result.metrics)
