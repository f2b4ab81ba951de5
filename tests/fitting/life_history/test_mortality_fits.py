"""Catch curves, and the estimators of natural mortality."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import linregress
from typer.testing import CliRunner

import fishsim
from fishsim import FishsimError
from fishsim.cli import app
from fishsim.fitting.life_history.catch_curve import catch_curve
from fishsim.fitting.life_history.natural_mortality import lorenzen

CATCH = pd.DataFrame({"age": range(1, 11), "catch": [40, 200, 131, 70, 52, 21, 0, 9, 4, 2]})


@pytest.fixture
def expected(reference_data):
    return json.loads((reference_data / "samples/expected.json").read_text())


def z(data, **options):
    return fishsim.fit(data, "catch_curve", **options).parameters["estimate"].tolist()


def test_published_catch_curves(reference_data, expected):
    columns = {
        "Z": "z",
        "se": "se",
        "Z_se": "se",
        "S": "survival",
        "S_se": "survival_se",
        "A": "annual_mortality",
    }
    columns |= {name: name for name in ("intercept", "r_squared")}
    for case in expected["catch_curves"]:
        options = (
            {"where": {"river": case["river"]}, "ages": 2} if "river" in case else {"ages": case["ages"]}
        )
        fit = fishsim.fit(reference_data / "samples" / case["file"], "catch_curve", **options)
        if counted := case["chapman_robson"].get("n"):
            used = fit.tables["catch_at_age"].query("used")
            assert [fit.n, used["catch"] @ (used["age"] - 2)] == [counted, case["chapman_robson"]["T"]]
        for method, row in fit.tables["catch_curve"].set_index("method").iterrows():
            for name, value in case.get(method, {}).items():
                if name.endswith("ci95"):
                    assert [row["lower"], row["upper"]] == pytest.approx(value, abs=1e-6)
                elif name in columns:
                    digits = min(len(str(value).split(".")[1]), 7)
                    assert row[columns[name]] == pytest.approx(value, abs=0.6 * 10**-digits)


def test_the_default_ages_and_a_zero_catch(tmp_path):
    fit, used = fishsim.fit(CATCH, "catch_curve"), CATCH[1:].query("catch > 0")
    line = linregress(used["age"], np.log(used["catch"]))
    assert fit.parameters.loc["z_regression", ["estimate", "se"]].tolist() == pytest.approx(
        [-line.slope, line.stderr]
    )
    assert "commonest age, 2" in " ".join(fit.notes)
    assert "No fish is aged 7" in " ".join(fit.notes)
    folder = fit.save(tmp_path / "out")
    assert json.loads((folder / "fit.json").read_text())["ages"] == [2, 10]
    assert (folder / "catch_curve.png").exists()


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"age": np.repeat(CATCH["age"], CATCH["catch"]).to_numpy() + 0.5}),
        pd.DataFrame({"number": range(1, 530), "age": np.repeat(CATCH["age"], CATCH["catch"]).to_numpy()}),
        CATCH.query("catch > 0").rename(columns={"catch": "n"})[::-1],
        pd.DataFrame([CATCH["catch"].to_numpy() / 2] * 2, pd.Index([2001, 2002], name="year"), range(1, 11)),
        pd.DataFrame({"age": CATCH["age"], 2001: CATCH["catch"] / 2, 2002: CATCH["catch"] / 2}),
    ],
)
def test_any_layout_gives_the_same_curve(data):
    assert z(data) == pytest.approx(z(CATCH))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.1, 1.2), st.integers(3, 8))
def test_a_segment_of_an_exact_decline_gives_its_rate(rate, last):
    catch = pd.Series(1e7 * np.exp(-rate * np.arange(12)))
    assert catch_curve(catch, 1, last).estimates["z"].tolist() == pytest.approx([rate] * 3)


def test_a_plus_group_is_left_out_or_suspected():
    table = pd.DataFrame({"age": ["1", "2", "3", "4", "5+"], "catch": [1000, 800, 640, 512, 2048]})
    assert z(table) == pytest.approx([-np.log(0.8)] * 3)
    assert "--plus-group" in fishsim.fit(table[:4], "catch_curve").warnings[0]


@pytest.mark.parametrize(
    ("catch", "words"),
    [
        ([1000, 600, 360, 216, 130, 78, 47, 70], "--plus-group"),
        ([1000, 600, None, 216, 130, 78, 47, 20], "No fish is aged 3"),
        ([10.5, 6.1, 3.6, 2.2, 1.3, 0.8, 0.4, 0.2], "not whole"),
        ([5, 20, 60, 100, 150, 200, 210, 220], "do not fall"),
    ],
)
def test_doubtful_catches(catch, words):
    table = pd.DataFrame({"age": range(1, 9), "catch": catch})
    assert words in " ".join(fishsim.fit(table, "catch_curve", ages=1).warnings)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (CATCH, {"ages": "9-10"}, "needs 3 ages"),
        (CATCH, {"ages": "6-2"}, "backwards"),
        (CATCH, {"ages": "old"}, "as in 2-8"),
        (CATCH, {"bin_width": 2}, "does not apply"),
        (CATCH.assign(catch=CATCH["catch"] / 529), {}, "not shares"),
        (CATCH.rename(columns={"catch": "x"}), {}, "--count"),
        (CATCH.rename(columns={"catch": "catch_t"}), {}, "--count"),
        (pd.concat([CATCH, CATCH]).rename(columns={"catch": "x"}), {}, "--count"),
        (CATCH.assign(catch=range(10, 110, 10)), {}, "where the numbers fall"),
        (CATCH.replace(0, -9), {}, "--missing=-9"),
        (None, {}, "needs data"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(FishsimError, match=words):
        z(data, **options)


def test_published_natural_mortalities(expected):
    names = {"tmax": "max_age", "K": "k", "Linf_cm": "l_inf", "temp_c": "temperature"}
    *cases, by_mass = expected["natural_mortality"]
    for case in cases:
        fit = fishsim.fit(None, "natural_mortality", fix={names[key]: v for key, v in case["inputs"].items()})
        found = fit.parameters.loc[f"m_{case['estimator']}", "estimate"]
        assert found == pytest.approx(case["M"], abs=5e-3 if case["M"] == 1.16 else 1e-6)
    masses = np.array(by_mass["inputs"]["mass_g"]) / 1000
    assert lorenzen(masses, "lorenzen_rounded").round(2).tolist() == by_mass["M"]


def test_m_from_plain_numbers_by_command(tmp_path):
    values = ["max_age=20", "k=0.2", "l_inf=592mm", "mass=1000g"]
    warm = fishsim.fit(None, "natural_mortality", fix={"k": 0.78, "l_inf": 17.71}, temperature="11")
    assert warm.parameters.loc["m_pauly", "estimate"] == pytest.approx(1.1405804)
    line = ["fit", "--model", "natural_mortality", "-o", str(tmp_path / "m"), *(f"--fix={v}" for v in values)]
    assert "the median of 3 estimators, from 0.27 to 0.331" in CliRunner().invoke(app, line).output
    table = pd.read_csv(tmp_path / "m/natural_mortality.csv", index_col="estimator")["m"]
    assert table[["lorenzen", "lorenzen_ocean"]].tolist() == pytest.approx([0.41032, 0.44877], abs=1e-5)
    assert "natural_mortality: 0.315" in (tmp_path / "m/natural_mortality.yaml").read_text()


def test_m_from_a_sheet_by_sex(tmp_path):
    ages = np.r_[1:21, 1:16, 1:3]
    lengths = 592 * (1 - np.exp(-0.2 * ages))
    sheet = pd.DataFrame(
        {"age": ages, "length_mm": lengths, "mass_g": 1e-5 * lengths**3, "sex": [*"F" * 20, *"M" * 15, *"UU"]}
    )
    fit = fishsim.fit(sheet, "natural_mortality", by="sex")
    found = fit.parameters.loc[["m_then_tmax[F]", "m_hamel_cope[M]", "m_then_growth[M]"], "estimate"]
    assert found.tolist() == pytest.approx([0.3150387, 0.36, 0.330805], abs=1e-6)
    assert fit.tables["mortality_at_age"]["lorenzen"][0] == pytest.approx(3 * sheet["mass_g"][0] ** -0.288)
    assert "m[U]" not in fit.parameters.index
    assert "The oldest of 20 fish" in " ".join(fit.warnings)
    assert (fit.save(tmp_path / "out") / "natural_mortality_F.yaml").exists()
    bare = fishsim.fit(sheet[["age"]].assign(length=lengths / 10), "natural_mortality")
    assert "m_then_growth" not in bare.parameters.index
    assert "depends on the unit" in " ".join(bare.warnings)
