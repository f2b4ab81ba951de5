import shutil
from pathlib import Path

import pandas as pd
import pytest

import fishsim
from tests.conditioning.assessed import simulated, write

KNOWN = ("--fbar", "3-5", "--blim", "4000", "--numbers-in", "thousands")
GIVEN_F = ("--ftarget", "0.3")  # It saves the search for one.


@pytest.fixture
def tables():
    return simulated(20)


@pytest.fixture
def ling(cli, tables):
    return write(tables, Path("ling"))


def test_the_scenario_runs_without_the_assessment(cli, ling):
    outcome = cli("init", ling, *KNOWN)
    assert (outcome.code, "fishsim run ling.yaml" in outcome.out) == (0, True)
    assert "assumed" not in outcome.err
    shutil.rmtree(ling)
    assert cli("run", "ling.yaml", "--replicates", 4, "--set", "steps_per_year=1", "--tables-only").code == 0
    metrics = pd.read_csv("outputs/ling/metrics.csv", index_col="case")
    assert {"hockey stick", "growth-aware", "hockey stick, fixed masses"} < set(metrics.index)
    assert (metrics["b_lim"] == 4000).all()


def test_with_no_terminal_the_suggestions_are_used_warned_of_and_marked(cli, ling):
    outcome = cli("init", ling, *GIVEN_F)
    assert outcome.code == 0
    assert all(option in outcome.err for option in ("--fbar", "--blim", "--numbers-in"))
    assert cli("init", ling, "-o", "known.yaml", *KNOWN, *GIVEN_F).code == 0
    assumed, known = (Path(name).read_text().count("ASSUMED") for name in ("ling.yaml", "known.yaml"))
    assert assumed == known + 3


def test_at_a_terminal_it_asks_until_the_answer_is_possible(cli, ling, tables, monkeypatch):
    answers = iter(["3-50", "3 to 4", "lots", ""])
    monkeypatch.setattr("fishsim.cli.init._at_terminal", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda question, suggestion: next(answers) or suggestion)
    outcome = cli("init", ling, *GIVEN_F)
    assert next(answers, None) is None
    assert "The assessment has ages 2 to 8" in outcome.out
    assert "--fbar" not in outcome.err
    assert "--blim" not in outcome.err
    f = fishsim.load_scenario("ling.yaml").stock.initial.f
    assert f == pytest.approx(tables["harvest"].loc[2020, [3, 4]].mean(), rel=1e-5)


def test_options_reach_the_scenario(cli, ling):
    limits = ("--numbers-in", "millions", "--blim", "4000000 t", "--btrigger", "7000", "--ftarget", "0.25")
    assert cli("init", ling, *limits, "--recruitment", "ricker", "--catabolism", "0.4").code == 0
    scenario = fishsim.load_scenario("ling.yaml")
    assert (scenario.biomass_unit, scenario.metrics.b_lim) == ("kt", 4000)
    assert (scenario.management.f, scenario.management.b_trigger) == (0.25, 7000)
    assert (scenario.stock.recruitment.model, scenario.stock.growth.catabolism) == ("ricker", 0.4)


def test_a_blim_in_the_wrong_unit_is_warned_of(cli, ling):
    assert "Check its unit" in cli("init", ling, "--blim", "4", *GIVEN_F).err


@pytest.mark.parametrize(
    ("output", "written"), [("a/b.yaml", "a/b.yaml"), ("new", "new/ling.yaml"), ("ling", "ling/ling.yaml")]
)
def test_the_output_is_a_file_or_a_folder_and_is_never_replaced(cli, ling, output, written):
    assert cli("init", ling, "-o", output, *GIVEN_F).code == 0
    Path(written).write_text("mine")
    again = cli("init", ling, "-o", output, *GIVEN_F)
    assert (again.code, "will not be replaced" in again.err, Path(written).read_text()) == (2, True, "mine")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--fbar", "5-3"), "--fbar 5-3: The assessment has ages 2 to 8"),
        (("--fbar", "old"), "as in 2-8"),
        (("--blim", "4,000"), "no thousands separator"),
        (("--blim", "0"), "above zero"),
        (("--btrigger", "5 cm"), "--btrigger 5 cm"),
        (("--ftarget", "30"), "--ftarget 30"),
        (("--ftarget", "nan"), "--ftarget nan"),
        (("--catabolism", "0"), "--catabolism 0"),
        (("--recruitment-years", "1900-2000"), "years 2001 to 2020"),
        (("-o", "ling/m.csv"), "neither a folder nor"),
        (("-o", "ling/m.csv/x.yaml"), "Cannot write"),
    ],
)
def test_a_bad_option_gets_one_message_and_no_file(cli, ling, options, message):
    outcome = cli("init", ling, *GIVEN_F, *options)
    assert (outcome.code, outcome.err.count("\n"), list(Path().rglob("*.yaml"))) == (2, 1, [])
    assert message in outcome.err


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("harvest", (slice(None), slice(None)), "harvest.csv: F is zero throughout"),
        ("harvest", (slice(None), [3, 4, 5]), "little or no F at age 3 to 5"),
        ("mat", (slice(None), slice(None)), "mat.csv: No fish is ever mature"),
        ("stock_n", (2020, slice(None)), "stock_n.csv: There are no fish in 2020"),
        ("stock_n", (slice(None), 2), "stock_n.csv: There are no fish of age 2"),
        ("m", (slice(None), 8), "m.csv: M is zero in the plus group"),
    ],
)
def test_an_assessment_that_cannot_be_projected_is_refused(cli, tables, name, cells, message):
    tables[name].loc[cells] = 0.0
    outcome = cli("init", write(tables, Path("ling")), *KNOWN)
    assert (outcome.code, Path("ling.yaml").exists()) == (2, False)
    assert message in outcome.err


def test_a_folders_name_stays_a_comment(cli, tables):
    assert cli("init", write(tables, Path("Ærø: ling\nyears: 2")), "-o", "x.yaml", *GIVEN_F).code == 0
    assert fishsim.load_scenario("x.yaml").years == 30


@pytest.mark.parametrize(
    ("source", "warnings"),
    [
        ("north_sea_cod", []),
        ("irish_herring/index.txt", []),
        (
            "north_sea_haddock/hadividx.dat",
            ["different years", "different ages", "F is zero at age 6", "every age in the last year"],
        ),
        ("north_sea_plaice", []),
        ("north_sea_saithe", []),
    ],
)
def test_a_real_assessment_goes_from_init_to_results_unedited(cli, reference_data, source, warnings):
    outcome = cli("init", reference_data / "assessments" / source, "-o", "stock.yaml")
    assert outcome.code == 0
    assert [warning for warning in warnings if warning not in outcome.err] == []
    with_report = source.startswith("irish_herring")
    assert cli("run", "stock.yaml", "--replicates", 20, *["--tables-only"] * (not with_report)).code == 0
    assert Path("outputs/stock/report.html").exists() == with_report
    assert (pd.read_csv("outputs/stock/metrics.csv")["mean_catch"] > 0).all()


def test_the_last_year_sets_the_start(cli, ling):
    assert cli("init", ling, "--last-year", 2015, *GIVEN_F).code == 0
    assert fishsim.load_scenario("ling.yaml").start_year == 2015
    late = cli("init", ling, "--last-year", 2030, "-o", "late.yaml")
    assert (late.code, "cannot be 2030" in late.err) == (2, True)
