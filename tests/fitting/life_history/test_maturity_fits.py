"""Maturity ogives, however maturity was written down."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import expit
from scipy.stats import binom

import fishsim
from fishsim import FishsimError
from fishsim.biology.ogives import LogisticOgive
from fishsim.fitting.life_history.ogive import maturity_ogive

# A quarter is mature at 30 cm and three quarters at 40 cm, so the logit rises by ln 9 in 10 cm.
LENGTHS, MATURE = np.repeat([30, 40], 40), np.repeat([0, 1, 0, 1], [30, 10, 10, 30])
SHEET = pd.DataFrame({"length_cm": LENGTHS, "maturity": MATURE})


def l50(data, **options):
    return fishsim.fit(data, "maturity", **options).parameters.loc["l50"]


def test_published_ogives(reference_data):
    rockfish, shark, paper = json.loads((reference_data / "samples/expected.json").read_text())["maturity"]
    fit = fishsim.fit(reference_data / "samples/YERockfish.csv", "maturity")
    found = fit.parameters.loc[["length_intercept", "length_slope", "l50"], "estimate"]
    assert [fit.n, *found] == pytest.approx(
        [rockfish[key] for key in ("n", "intercept", "slope", "L50")], rel=1e-6
    )
    fish = pd.read_csv(reference_data / "samples/YERockfish.csv").dropna(subset="maturity")
    ogive = maturity_ogive(fish["length"], fish["maturity"] == "Mature")
    assert [ogive.point(0.9), *ogive.share_at(np.array([32.0, 42]))[0]] == pytest.approx(
        [rockfish["L90"], *rockfish["probability_at"].values()], rel=2e-6
    )
    # The published interval is one draw of a bootstrap.
    assert ogive.interval(0.5) == pytest.approx(rockfish["L50_bootstrap_ci95"], abs=0.4)
    table = fishsim.fit(reference_data / "samples/silky_shark.csv", "maturity", unit="cm").parameters
    found = table.loc[["a50", "a95"], ["estimate", "se"]].to_numpy().ravel()
    assert found == pytest.approx([shark[key] for key in ("A50", "A50_se", "A95", "A95_se")], rel=5e-5)
    assert round(table.loc["l50", "estimate"]) == paper["L50"]
    assert round(table.loc["a50", "estimate"], 1) == paper["A50"]


def test_two_lengths_have_a_closed_form_and_the_interval_is_a_profile():
    row, slope = l50(SHEET), np.log(9) / 10
    assert [row["estimate"], row["se"]] == pytest.approx([35, np.sqrt(1 / 15) / slope])

    def deviance(point):
        def at(steep):
            return -2 * binom.logpmf([10, 30], 40, expit(steep * (np.array([30, 40]) - point))).sum()

        return minimize_scalar(at, bounds=(0, 2), method="bounded").fun

    assert [deviance(row[end]) - deviance(35) for end in ("lower", "upper")] == pytest.approx(
        [3.8415] * 2, abs=1e-3
    )


@pytest.mark.parametrize(
    ("immature", "mature", "stages"),
    [
        (["Immature", "imm"], ["MATURE", "mat"], None),
        ([False], [True], None),
        (["no"], ["yes"], None),
        (["I"], ["M"], None),
        ([1, 2], [3, 4, 6], "3-6"),
        ([1.0], [2.0], 2),
        (["I", "II"], ["III", "IV", "V"], "iii-vi"),
        (["1", "2"], ["3a", "3b", "4"], "3-4"),
        (["virgin"], ["ripe", "spent"], ["ripe", "spent"]),
    ],
)
def test_any_way_of_writing_maturity(immature, mature, stages):
    labels = [own[at % len(own)] for at, own in enumerate(mature if state else immature for state in MATURE)]
    sheet = pd.DataFrame({"length_cm": [*LENGTHS, 33], "maturity": [*labels, None]})
    assert l50(sheet, mature=stages)["estimate"] == pytest.approx(35)
    if stages:
        with pytest.raises(FishsimError, match="--mature"):
            l50(sheet)


@pytest.mark.parametrize(
    "columns",
    [
        {"n": 40, "n_mature": [10, 30]},
        {"n": 40, "mature": [0.25, 0.75]},
        {"n": 40, "mature (%)": [25, 75]},
        {"mature": [10, 30], "total": 40},
        {"immature": [30, 10], "mature": [10, 30]},
        {"n_immature": [30, 10], "n_mature": [10, 30]},
        {"immature": [30, 10], "mature": [10, 30], "n": 40},
    ],
)
def test_rows_of_several_fish(columns):
    table = pd.DataFrame({"length_cm": [30, 40], **columns})
    assert l50(table)[:4].tolist() == pytest.approx(l50(SHEET)[:4].tolist())


@pytest.mark.parametrize(
    ("immature", "mature", "odd"), [(1, 3, 9), ("I", "M", "U"), ("immature", "ripe", "spent")]
)
def test_a_stage_that_may_not_be_immature(immature, mature, odd):
    sheet = pd.DataFrame(
        {"length_cm": [*LENGTHS, 40, 40], "maturity": [*np.where(MATURE, mature, immature), odd, odd]}
    )
    (warning,) = fishsim.fit(sheet, "maturity", mature=mature).warnings
    code = warning.split("--missing ")[1].strip("'.")
    assert l50(sheet, mature=mature, missing=code)["estimate"] == pytest.approx(35)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.01, 100), st.floats(0, 500))
def test_the_unit_and_origin_do_not_matter(scale, shift):
    assert maturity_ogive(scale * (LENGTHS + shift), MATURE).point(0.75) == pytest.approx(
        scale * (40 + shift)
    )


def test_fish_that_do_not_overlap():
    fit = fishsim.fit(SHEET.assign(maturity=(LENGTHS > 35).astype(int)), "maturity")
    # For two lengths, Firth's penalty adds half a fish to each cell.
    assert fit.parameters.loc[["l50", "length_slope"], "estimate"].tolist() == pytest.approx(
        [35, np.log(81) / 5]
    )
    assert fit.parameters.loc["length_slope", "status"] == "undetermined"
    assert "they part at 30 and 40 cm" in " ".join(fit.warnings)


@pytest.mark.parametrize(
    ("mature", "words"), [(1, "All 80 fish are mature"), (1 - MATURE, "no larger or older")]
)
def test_no_ogive(mature, words):
    with pytest.raises(FishsimError, match=words):
        l50(SHEET.assign(maturity=mature))


def test_sexes_and_the_block_for_a_scenario(tmp_path):
    sheet = pd.concat(
        [SHEET.assign(sex="F"), SHEET.assign(sex="M", length_cm=LENGTHS - 8)], ignore_index=True
    )
    assert "--by 'sex'" in " ".join(fishsim.fit(sheet, "maturity").warnings)
    fit = fishsim.fit(sheet, "maturity", by="sex")
    assert fit.parameters.loc[["l50[F]", "l50[M]"], "estimate"].tolist() == pytest.approx([35, 27])
    assert "length: 27 cm" in (fit.save(tmp_path / "out") / "maturity_M.yaml").read_text()
    ogive = LogisticOgive.model_validate(fit.stock["maturity"])
    assert ogive.share_of(np.array([30, 40])) == pytest.approx([0.25, 0.75], abs=1e-4)


def test_maturity_at_age_goes_through_the_key():
    random = np.random.default_rng(1)
    ages = random.geometric(0.4, 20_000).clip(max=10)
    lengths = 80 * (1 - np.exp(-0.25 * ages)) * random.normal(1, 0.15, len(ages))
    whole = pd.DataFrame(
        {"age": ages, "length_cm": lengths, "mature": random.random(len(ages)) < expit((lengths - 50) / 2)}
    )
    sheet = whole.where(whole.groupby(lengths // 5).cumcount() < 60).assign(length_cm=lengths)
    truth = maturity_ogive(ages, whole["mature"]).point(0.95)
    keyed, ignored = (fishsim.fit(rows, "maturity").parameters.loc["a95"] for rows in (sheet, sheet.dropna()))
    assert keyed["lower"] < truth < keyed["upper"]
    assert ignored["upper"] < truth
