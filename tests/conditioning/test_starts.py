"""Scenarios from assessments of every shape: survivors, age 0, spawning masses and saved files."""

from pathlib import Path

import numpy as np
import pytest

from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth.calibration import calibrated
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import read_assessment
from tests.conditioning.assessed import baranov, simulated, write
from tests.conditioning.test_build import certain_run, drafted

MISREAD = Path(__file__).parent / "misread"


def ssb(tables, mass="stock_wt"):
    alive = tables["stock_n"] * np.exp(-0.2 * tables["harvest"] - 0.25 * tables["m"])
    return (alive * tables["mat"] * tables[mass]).sum(axis=1)


def test_the_run_starts_from_the_survivors(tmp_path):
    tables = simulated(20)
    tables["stock_n"].at[2020, 2] = 25_000
    data = drafted(write(tables | {"harvest": tables["harvest"].loc[:2019]}, tmp_path), fbar="4-6").data
    start = data["stock"]["initial"]
    assert (data["start_year"], start["numbers"][0]) == (2020, 25_000)
    assert start["f"] == pytest.approx(tables["harvest"].loc[2019, 4:6].mean(), rel=1e-5)
    assert start["catch"] == pytest.approx(baranov(tables).loc[2019] @ tables["catch_wt"].loc[2019], rel=1e-5)
    assert start["past_ssb"] == pytest.approx(ssb(tables).loc[2018:2019].tolist(), rel=1e-5)


def test_recruits_of_age_0_follow_the_same_years_ssb_unless_spawning_is_late(tmp_path):
    tables = simulated(20, first_age=0)
    tables["stock_n"][0] = 15_000 * ssb(tables) / (3000 + ssb(tables))
    curve = drafted(write(tables, tmp_path)).data["stock"]["recruitment"]
    assert (curve["model"], curve["lag"], curve["noise"]["sd"]) == ("beverton_holt", 0, 0)
    assert [curve["a"], curve["b"]] == pytest.approx([15_000, 3000], rel=1e-3)
    tables["m_spwn"] += 0.42
    assert drafted(write(tables, tmp_path)).data["stock"]["recruitment"]["lag"] == 1


def with_spawning_masses(tables):
    noise = np.random.default_rng(1).lognormal(0, 0.05, tables["stock_wt"].shape)
    tables["ssb_wt"] = 1.2 * noise * tables["stock_wt"]


def maturing_earlier(tables):
    tables["mat"].loc[2020, 3] = 0.6


def unweighed_at_two_ages(tables):
    tables["stock_wt"][[2, 3]] = tables["mat"][[2, 3]] = 0.0


@pytest.mark.parametrize("case", ["hockey stick", "hockey stick, fixed masses"])
@pytest.mark.parametrize("change", [with_spawning_masses, maturing_earlier, unweighed_at_two_ages])
def test_the_first_ssb_is_the_assessments(tmp_path, change, case):
    tables = simulated(20)
    change(tables)
    yearly = certain_run(drafted(write(tables, tmp_path)), 3, case).yearly
    expected = ssb(tables, "ssb_wt" if "ssb_wt" in tables else "stock_wt")
    assert yearly["ssb"][0] == pytest.approx(expected[2020], rel=1e-3)
    assert (yearly["catch"][:3] > 0).all()


def test_what_the_files_state_is_taken_without_a_question(tmp_path):
    tables = simulated(20)
    stock = read_assessment(write(tables, tmp_path))
    stock.fbar, stock.counts, stock.plus_group = range(3, 5), "millions", False
    draft = draft_scenario(stock, Choices(blim="4000", ftarget=0.3, ask=pytest.fail))
    assert not [warning for warning in draft.warnings if "assumed" in warning]
    assert draft.data["stock"]["numbers_in"] == "millions"
    assert draft.data["stock"]["initial"]["f"] == pytest.approx(
        tables["harvest"].loc[2020, 3:4].mean(), rel=1e-5
    )
    oldest = certain_run(draft, 9).at_age.query("age == 8").set_index("year")
    survivors = tables["stock_n"].at[2020, 7] * np.exp(-0.2 - tables["harvest"].at[2020, 7])
    assert oldest.at[2021, "numbers"] == pytest.approx(survivors, rel=1e-4)
    expected = calibrated(Draft(), Recent(stock, 5), stock.fbar, Choices()).prospect.expected()
    assert oldest.at[2028, "mass"] == pytest.approx(expected[8], rel=2e-3)


@pytest.mark.parametrize(
    ("name", "year", "expected"),
    [
        ("flr/herring_stk.rds", 2020, 1_509_337),
        ("flr/cod_stk.rds", 2021, 32_864.2),
        ("asap/georges_bank_haddock.rdat.gz", 2018, 575_636.9),
        ("stock_synthesis/simple_3.24_Report.sso.gz", 2001, 5620.62),
    ],
)
def test_a_programs_own_file_starts_at_its_ssb(reference_data, name, year, expected):
    draft = draft_scenario(read_assessment(reference_data / "native" / name, year), Choices(ftarget=0.3))
    assert certain_run(draft, 1).yearly["ssb"][0] == pytest.approx(expected, rel=2e-3)


def test_every_history_gives_a_scenario(reference_data):
    for folder in sorted((reference_data / "histories").iterdir()):
        assert drafted(folder).data["start_year"] >= 2012


@pytest.mark.parametrize(
    ("source", "year", "first_ssb", "key", "expected"),
    [
        ("no_catch_mass_file", 2015, None, "catch", 3615),
        ("forecast_years_in_tables", 2015, 8061, "f", 0.4),
        ("terminal_survivors", 2016, 9467, "f", 0.4),
        ("differing_age_ranges", 2015, 12_158, "catch", 3828),
        ("flr_index_order/demo-INDEX.txt", 2015, None, "catch", 3615),
    ],
)
def test_made_up_sets_that_were_once_misread(source, year, first_ssb, key, expected):
    draft = drafted(MISREAD / source, fbar="3-5", ftarget=0.3 if first_ssb else None)
    assert draft.data["start_year"] == year
    assert draft.data["stock"]["initial"][key] == pytest.approx(expected, rel=2e-4)
    if first_ssb:
        assert certain_run(draft, 1).yearly["ssb"][0] == pytest.approx(first_ssb, rel=2e-4)
    else:
        assert draft.data["fishery"]["retention"]["values"] == pytest.approx(
            [0.1, 0.5, 0.9, 1, 1, 1], rel=1e-4
        )
        assert draft.data["management"]["f"] == 0.303
