"""What `fishsim init` writes, against the assessment that it read."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth.calibration import calibrated
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import read_assessment
from fishsim.scenario.yaml_text import parse_yaml
from tests.conditioning import assessed
from tests.conditioning.assessed import simulated, write

CERTAIN = {
    "replicates": 1,
    "stock.initial.sd": 0,
    "stock.recruitment.noise": None,
    "observation": {},
    "implementation": None,
    "environment": {},
    "stock.recruitment.se": None,
    "metrics": {},
    "management": {"rule": "constant_f", "f": "initial"},
    "analysis": {"tables": ["at_age"]},
}
STOCKS = ["north_sea_cod", "irish_herring", "north_sea_haddock", "north_sea_plaice", "north_sea_saithe"]


def drafted(folder, ftarget=0.3, **choices):
    """A given target F saves the search for one."""
    return draft_scenario(read_assessment(folder), Choices(ftarget=ftarget, **choices))


def certain_run(draft, years, case="hockey stick", **values):
    """Run one case of the file's text at the status quo F, with nothing left to chance."""
    scenario = fishsim.load_scenario(parse_yaml(draft.text(), "drafted")).case(case)
    steady = {"stock.growth.effects": None} if scenario.stock.growth.covariates else {}
    return fishsim.run(scenario.with_values(CERTAIN | steady | {"years": years} | values))


def baranov(stock, f):
    z = f + stock.natural_mortality.iloc[-1]
    return stock.numbers.iloc[-1] * f / z * (1 - np.exp(-z))


@pytest.fixture(scope="module", params=["made up", *STOCKS])
def stock_and_draft(request):
    if request.param == "made up":
        folder = request.getfixturevalue("made_up")
    else:
        folder = request.getfixturevalue("reference_data") / "assessments" / request.param
    return read_assessment(folder), drafted(folder)


@pytest.mark.parametrize("case", ["hockey stick", "hockey stick, fixed masses"])
def test_the_projection_starts_where_the_assessment_ends(stock_and_draft, case):
    stock, draft = stock_and_draft
    first = certain_run(draft, 1, case).yearly.iloc[0]
    assert first["year"] == stock.years[-1]
    assert first["biomass"] == pytest.approx(stock.numbers.iloc[-1] @ stock.stock_mass.iloc[-1], rel=1e-4)
    assert first["ssb"] == pytest.approx(stock.ssb().iloc[-1], rel=0.02)
    if stock.fished_years[-1] == stock.years[-1]:
        catch = baranov(stock, stock.f.iloc[-1]) @ stock.catch_mass.iloc[-1]
        assert first["catch"] == pytest.approx(catch, rel=0.1)


def test_mean_growth_settles_on_the_expected_masses_and_the_catch_masses_follow(stock_and_draft):
    stock, draft = stock_and_draft
    steady = {"stock.recruitment": {"model": "constant", "recruits": 1000}, "fishery.retention": None}
    last = certain_run(draft, 40, **steady).at_age.query(f"year == {stock.years[-1] + 39}").set_index("age")
    recent = Recent(stock, 5)
    expected = calibrated(Draft(), recent, stock.suggested_fbar(), Choices()).mean.mass
    assert last["mass"].tolist() == pytest.approx(expected.tolist(), rel=2e-3)
    change = last["mass"] / recent.mean(stock.stock_mass)
    assert change.between(0.75, 1.25).all()
    caught = (last["catch"] / last["catch_numbers"] / recent.mean(stock.catch_mass)).dropna()
    next_birthday = change.shift(-1).fillna(change)[caught.index]
    low, high = (end(change[caught.index], next_birthday) for end in (np.minimum, np.maximum))
    assert caught.between(low - 0.01, high + 0.01).all()


def test_the_text_holds_the_data_that_were_checked(stock_and_draft):
    _, draft = stock_and_draft
    assert fishsim.load_scenario(parse_yaml(draft.text(), "text")).to_yaml() == (
        fishsim.load_scenario(draft.data).to_yaml()
    )


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_with_one_recent_year_fixed_masses_repeat_the_assessments_last_year(tmp_path, first_age):
    tables = simulated(first_age=first_age)
    draft = drafted(write(tables, tmp_path), recent=1, fbar=f"{first_age + 1}-{first_age + 3}")
    stock = read_assessment(tmp_path)
    first, second = certain_run(draft, 2, "hockey stick, fixed masses").yearly.iloc[:2].to_dict("records")
    f, masses = tables["harvest"].iloc[-1], tables["catch_wt"].iloc[-1]
    assert first["f"] == pytest.approx(f.iloc[1:4].mean(), rel=1e-5)
    assert first["ssb"] == pytest.approx(stock.ssb().iloc[-1], rel=1e-4)
    assert first["catch"] == pytest.approx(baranov(stock, f) @ masses, rel=1e-4)
    assert first["discards"] == pytest.approx(
        baranov(stock, f) * (1 - assessed.LANDED) @ (0.7 * masses), rel=1e-4
    )

    curve = drafted(tmp_path, recruitment="beverton_holt", recent=1)
    block, spawners = curve.data["stock"]["recruitment"], stock.ssb().get(2021 - first_age)
    recruits, ssb = certain_run(curve, 2).yearly.loc[1, ["recruits", "ssb"]]
    spawners = spawners if first_age else ssb
    assert recruits == pytest.approx(block["a"] * spawners / (block["b"] + spawners), rel=1e-4)
    assert recruits == pytest.approx(assessed.A * spawners / (assessed.B + spawners), rel=0.15)
    assert second["year"] == 2021


def test_landings_masses_stand_in_for_discard_masses(tmp_path):
    tables = simulated()
    discarded = (1 - tables["lf"]) * tables.pop("discards_wt")
    tables["landings_wt"] = (tables["catch_wt"] - discarded) / tables["lf"]
    factor = drafted(write(tables, tmp_path)).data["fishery"]["discard_mass_factor"]
    assert factor == pytest.approx([0.7, 0.7, 0.7, 1, 1, 1, 1])


def test_growth_and_starting_masses_are_free_of_sampling_noise(tmp_path):
    found = []
    for seed in range(6):
        tables = simulated(seed=seed)
        data = drafted(write(tables, tmp_path / str(seed))).data
        truth = tables["true_wt"].iloc[-1]
        found.append(
            {
                "k": data["stock"]["growth"]["catabolism"],
                "sd": data["environment"]["reference_growth"]["sd"],
                "start": np.log(data["stock"]["initial"]["mass"] / truth).var(),
                "observed": np.log(tables["stock_wt"].iloc[-1] / truth).var(),
            }
        )
    mean = pd.DataFrame(found).mean()
    assert mean["k"] == pytest.approx(assessed.K, rel=0.15)
    assert mean["sd"] == pytest.approx(1.15 * assessed.GROWTH_SD, rel=0.2)  # It is widened on purpose.
    assert mean["start"] < 0.7 * mean["observed"]


def never_changing(table):
    return table * 0 + table.mean()


def shrinking(table):
    return pd.DataFrame(table.to_numpy()[:, ::-1], table.index, table.columns)


@pytest.mark.parametrize(
    ("years", "change", "why"),
    [
        (4, None, "there are 4"),
        (1, None, "there are 1"),
        (30, never_changing, "there are 1"),
        (30, shrinking, "rise"),
    ],
)
def test_masses_are_fixed_where_growth_cannot_be_calibrated(tmp_path, years, change, why):
    tables = simulated(years)
    tables["stock_wt"] = change(tables["stock_wt"]) if change else tables["stock_wt"]
    draft = drafted(write(tables, tmp_path))
    assert [warning for warning in draft.warnings if "could not be calibrated" in warning and why in warning]
    assert draft.data["stock"]["growth"]["mass"] == pytest.approx(
        tables["stock_wt"].tail(5).mean().tolist(), rel=1e-5
    )
    assert "growth-aware" not in draft.data["cases"]
    biomass = tables["stock_n"].iloc[-1] @ tables["stock_wt"].iloc[-1]
    assert certain_run(draft, 2).yearly["biomass"][0] == pytest.approx(biomass, rel=1e-4)


@pytest.mark.parametrize("age", [6, 8])
def test_a_mass_that_no_growth_can_reach_is_named(tmp_path, age):
    tables = simulated()
    tables["stock_wt"][age] *= 0.2
    draft = drafted(write(tables, tmp_path), catabolism=0.4)
    assert [warning for warning in draft.warnings if f"mass at age {age} is below" in warning]
    assert np.isfinite(certain_run(draft, 5).yearly["biomass"]).all()


def test_few_pairs_give_the_geometric_mean_with_a_warning(tmp_path):
    tables = simulated(7)
    draft = drafted(write(tables, tmp_path))
    recruits = tables["stock_n"][2].iloc[:-1]
    assert draft.data["stock"]["recruitment"]["recruits"] == pytest.approx(
        recruits.prod() ** (1 / 6), rel=1e-5
    )
    assert [warning for warning in draft.warnings if "does not fall with SSB" in warning]


def test_a_late_fall_in_recruitment_gets_a_warning_and_a_case(tmp_path):
    tables = simulated()
    assert "hockey stick, recent recruitment" not in drafted(write(tables, tmp_path / "steady")).data["cases"]
    tables["stock_n"].loc[2010:, 2] *= 0.4
    draft = drafted(write(tables, tmp_path / "fallen"))
    assert [warning for warning in draft.warnings if "2010 to 2019" in warning and "below" in warning]
    usual, late = (
        certain_run(draft, 1, case).yearly["recruits"][1]
        for case in ("hockey stick", "hockey stick, recent recruitment")
    )
    assert late / usual == pytest.approx(0.5, abs=0.15)
    refitted = drafted(tmp_path / "fallen", recruitment_years="2010-2020")
    assert certain_run(refitted, 1).yearly["recruits"][1] / usual == pytest.approx(0.5, abs=0.15)


def test_the_suggested_f_gives_the_highest_landings_that_keep_ssb_above_the_trigger(made_up):
    def settled(draft, factor):
        start = {"model": "equilibrium", "f": factor * draft.data["management"]["f"]}
        return certain_run(draft, 1, **{"stock.initial": start}).yearly.iloc[0]

    free = drafted(made_up, None, blim="1", btrigger="1")
    lower, best, higher = (settled(free, factor) for factor in (0.95, 1, 1.05))
    assert best["landings"] > max(lower["landings"], higher["landings"])
    bound = drafted(made_up, None, blim="1", btrigger=str(1.5 * best["ssb"]))
    assert settled(bound, 1)["ssb"] == pytest.approx(1.5 * best["ssb"], rel=0.01)


@settings(max_examples=6)
@given(
    st.integers(1, 30),
    st.integers(0, 4),
    st.integers(0, 1000),
    st.integers(1, 40),
    st.sampled_from([1e-3, 1, 8]),
)
def test_any_assessment_starts_at_its_own_biomass(tmp_path_factory, years, first_age, seed, recent, scale):
    tables = simulated(years, first_age, seed)
    for name in ("stock_wt", "catch_wt", "discards_wt"):
        tables[name] *= scale
    draft = drafted(write(tables, tmp_path_factory.mktemp("any")), recent=recent)
    yearly = certain_run(draft, 2).yearly
    assert yearly["biomass"][0] == pytest.approx(
        tables["stock_n"].iloc[-1] @ tables["stock_wt"].iloc[-1], rel=1e-3
    )
    assert (yearly["catch"][:2] > 0).all()


def test_north_sea_cod_starts_at_the_published_summary(reference_data):
    folder = reference_data / "assessments" / "north_sea_cod"
    published = pd.read_csv(folder / "summary.csv", index_col="year")
    draft = drafted(folder, fbar="2-4", recent=1)
    first = certain_run(draft, 1).yearly.iloc[0]
    assert first[["ssb", "biomass", "f"]].tolist() == pytest.approx(
        published.loc[2015, ["ssb", "tsb", "fbar"]].tolist(), rel=1e-4
    )
    assert draft.data["stock"]["initial"]["past_ssb"] == pytest.approx([123_421.9], rel=1e-5)
    assert draft.data["stock"]["initial"]["catch"] == pytest.approx(published.loc[2014, "catch"], rel=1e-4)


def test_recruitment_carries_on_from_its_last_well_known_deviation(tmp_path):
    tables = simulated()
    tables["stock_n"].loc[2016:2019, 2] *= 3
    draft = drafted(write(tables, tmp_path), recruitment="ricker")
    curve, ssb = draft.data["stock"]["recruitment"], read_assessment(tmp_path).ssb()[2017]
    deviation = np.log(tables["stock_n"].at[2019, 2] / (curve["a"] * ssb)) + curve["b"] * ssb
    assert curve["noise"]["last"] == pytest.approx(curve["noise"]["rho"] * deviation, abs=2e-3)


def test_a_low_start_and_a_stock_far_beyond_the_data_are_warned_of(made_up):
    highest = read_assessment(made_up).ssb().max()
    usual, odd = drafted(made_up, blim="1000", ftarget=0.5), drafted(made_up, blim=str(highest), ftarget=0.0)
    for phrase in ("starts below Blim", "times the highest"):
        assert [phrase in " ".join(draft.warnings) for draft in (usual, odd)] == [False, True]


def test_each_year_counts_alike_in_the_selectivity_however_hard_it_was_fished(tmp_path):
    tables = simulated()
    tables["harvest"].iloc[-3:] = [
        [0.3, 0, 0, 0, 0, 0, 0],  # It has no Fbar to divide by.
        [0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1],
        [0.0, 0.4, 0.8, 0.8, 0.8, 1.6, 1.6],
    ]
    gear = drafted(write(tables, tmp_path), fbar="4-6", recent=3).data["fishery"]["selectivity"]
    assert gear["values"] == pytest.approx([0.5, 0.75, 1, 1, 1, 1.5, 1.5])
