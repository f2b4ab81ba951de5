"""The controls of regulations, and of stocks with sexes, short lives, a dome or units of their own."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.app.controls.base import Control
from fishsim.app.exploration import Exploration
from fishsim.parameters.result_units import Units, result_unit
from fishsim.report.explorer import figures
from fishsim.scenario.tree import differences
from tests import plain_life
from tests.app.uploaded import fitted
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
        for label in ("name", "description", "cases"):
            del data[label]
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
    exploration.use(fitted("gizzard_shad.csv", "von_bertalanffy"))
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


@pytest.fixture(scope="module")
def counted_in_thousands():
    return Exploration(invented(WARM, {"stock.numbers_in": "thousands"})).controls


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("b_lim", "600 kt", 600_000),
        ("b_trigger", "600kg", 0.6),
        ("catch", "600 tonnes", 600),
        ("capture", "16 in", 40.64),
        ("minimum_size", "400 mm", 40),
        ("years", "24 months", 2),
        ("release_mortality", "60%", 0.6),
        ("max_change", "60 %", 0.6),
        *((name, "60%", None) for name in ("b_lim", "catch", "l_inf", "capture", "temperature_mean")),
        ("replicates", "600%", None),
        ("f", "600 kt", None),
        ("b_lim", "60 cm", None),
    ],
)
def test_a_control_takes_the_units_of_its_own_kind_only(counted_in_thousands, name, text, expected):
    if expected is None:
        with pytest.raises(fishsim.FishsimError, match="not a unit of this value"):
            counted_in_thousands[name].read(text)
    else:
        assert counted_in_thousands[name].read(text) == pytest.approx(expected)


@given(
    st.sampled_from(["kg", "g", "mg", "t", "kt", "lb", "oz"]),
    st.sampled_from([("individuals", 1), ("thousands", 1e3), ("millions", 1e6)]),
    st.floats(1e-3, 1e3),
)
def test_tonnes_are_tonnes_in_whatever_unit_the_page_has(mass, counts, tonnes):
    control = Control("b", "Biomass", 0, unit=result_unit(Units(mass=mass), counts[0], "biomass"))
    assert control.read(f"{tonnes!r} t") == pytest.approx(1000 * tonnes / counts[1])


@pytest.mark.parametrize(
    ("texts", "kept"),
    [
        ({"minimum_size": "35"}, lambda length: length >= 35),
        ({"minimum_size": "35", "maximum_size": "45"}, lambda length: 35 <= length < 45),
        ({"maximum_size": "45"}, lambda length: length < 45),
        (
            {"minimum_size": "35", "protected_from": "40", "protected_to": "45"},
            lambda length: length >= 35 and not 40 <= length < 45,
        ),
    ],
)
def test_size_limits_and_release_mortality_give_the_plain_integral(texts, kept):
    stock = {"stock.growth": plain_life.law(60, 0.3), "stock.plus_group": False, "steps_per_year": 12}
    exploration = Exploration(invented(stock, {"years": 1}))
    exploration.edit(texts | {"release_mortality": "20 %"})
    scenario = exploration.view.result.scenario
    found = fishsim.run(scenario.with_values({"analysis": {"kind": "yield_per_recruit", "f": [0.3]}})).metrics

    def fates(length):
        return (0.3, 0) if length >= 30 and kept(length) else (0, 0.06 * (length >= 30))

    expected = plain_life.life(60, 0.3, 0.3, (scenario.stock.recruit_age, 9), fates, [30, 35, 40, 45])
    assert found["yield_per_recruit"].item() == pytest.approx(expected["landed", "mass"], rel=1e-3)
    assert found["discards_per_recruit"].item() == pytest.approx(expected["discarded", "mass"], rel=1e-3)
    assert Exploration(scenario).texts.items() >= (texts | {"release_mortality": "0.2"}).items()


def test_a_regulation_holds_for_every_fleet_and_meets_the_stock_as_it_was():
    net = {"share": 0.5, "retention": edge(length=50), "open_months": [1], "discard_survival": 0.1}
    fleets = {
        "fishery.fleets": {"a.net": net, "line": {"share": 0.5}},
        "stock.initial": {"model": "equilibrium", "f": 0.3},
    }
    exploration = Exploration(invented(fleets))
    before = exploration.view.result.biomass[0]
    exploration.edit({"minimum_size": "40", "closed_months": "1 2 3 4 5 6", "release_mortality": "0.25"})
    for gear in exploration.view.result.scenario.fishery.gears().values():
        assert (gear.retention.length, gear.open_months, gear.discard_survival) == (40, [*range(7, 13)], 0.75)
    assert exploration.view.result.biomass[0] == pytest.approx(before)
    assert "Closed months: Jan, Feb, Mar, Apr, May, Jun" in exploration.view.label


def test_a_regulation_that_cannot_be_is_answered_beside_its_control():
    exploration = Exploration(invented({"fishery.retention": edge(length=35)}))
    before = exploration.view
    for name, text, words in [
        ("maximum_size", "30", "above the minimum"),
        ("protected_from", "40", "both its ends"),
        ("release_mortality", "60", "Write 0.6 or 60 %"),
        ("closed_months", " ".join(map(str, range(1, 13))), "No month is left"),
    ]:
        exploration.edit({name: text})
        assert words in exploration.messages[name]
    assert exploration.view is before
    exploration.edit({"minimum_size": ""})
    assert exploration.view.result.scenario.fishery.retention is None
