"""Published fits, with no starting values."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t as student

import fishsim
from fishsim.fitting.core.least_squares import f_test

NAMES = {"Linf": "l_inf", "K": "k", "L0": "l0", "C": "c", "Linf_F": "l_inf[F]", "Linf_M": "l_inf[M]"}
MALES = {"model": "von_bertalanffy", "where": {"sex": "M"}}
OPTIONS = {
    "croaker_male_vb": MALES,
    "croaker_male_vb_lognormal": {**MALES, "error": "lognormal"},
    "croaker_male_means_weighted_by_n": {"model": "von_bertalanffy"},
    "croaker_Linf_by_sex": {"model": "von_bertalanffy", "by": "sex", "share": ["k", "t0"]},
    "blacktip_vb_L0": {"model": "von_bertalanffy"},
    "blacktip_gompertz_L0": {"model": "gompertz"},
    "blacktip_logistic_L0": {"model": "logistic"},
    "anchoveta_somers": {"model": "somers"},
    "kenai_trout_fabens": {"model": "fabens"},
}


def printed(value, rel=0.0):
    """Match to the last digit printed, or to `rel` where more were printed than had converged."""
    decimals = len(repr(value).partition(".")[2])
    return pytest.approx(value, abs=max(0.51 * 10**-decimals, rel * abs(value)))


@pytest.fixture(scope="module")
def published(reference_data):
    cases = json.loads((reference_data / "fits" / "expected.json").read_text())["fits"]
    return {case["id"]: {**case, "file": reference_data / "fits" / case["file"]} for case in cases}


def test_every_published_case_is_tried(published):
    assert published.keys() == OPTIONS.keys()


def fitted(case):
    data = case["file"]
    if case["model"] == "vb_means":
        data = (
            pd.read_csv(data).query("sex == 'M'").groupby("age")["tl"].agg(tl="mean", n="size").reset_index()
        )
    return fishsim.fit(data, **OPTIONS[case["id"]])


def row_of(fit, symbol):
    sigmoid = symbol == "k" and fit.model != "von_bertalanffy"
    return fit.parameters.loc["g" if sigmoid else NAMES.get(symbol, symbol)]


@pytest.mark.parametrize("name", OPTIONS)
def test_published_fit(published, name):
    case = published[name]
    fit = fitted(case)
    # R's nls stops short of the minimum, by about 1e-4 of a value at most.
    short = 2e-4 if "blacktip" in name else 5e-5
    for symbol, value in case["params"].items():
        row = row_of(fit, symbol)
        assert row["estimate"] == printed(value, short)
        assert row["se"] == printed(case["se"][symbol], 2e-4)
    if "residual_se" in case:
        assert np.sqrt(fit.rss / fit.dof) == printed(case["residual_se"], 1e-7)
    assert fit.dof == case.get("df", fit.dof)
    if "AICc" in case:
        assert fit.aicc == pytest.approx(case["AICc"], abs=0.005)
    if "WP" in case:
        assert fit.parameters.loc["winter_point", "estimate"] == printed(case["WP"])


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("blacktip_vb_L0", lambda t, top, k, first: top - (top - first) * np.exp(-k * t)),
        ("blacktip_gompertz_L0", lambda t, top, k, first: first * (top / first) ** (1 - np.exp(-k * t))),
        ("blacktip_logistic_L0", lambda t, top, k, first: top / (1 + (top / first - 1) * np.exp(-k * t))),
    ],
)
def test_where_digits_differ_the_published_fit_is_the_worse(published, name, formula):
    case = published[name]
    data = pd.read_csv(case["file"])
    theirs = np.sum((data["Length"] - formula(data["Age"], *case["params"].values())) ** 2)
    assert theirs * (1 - 1e-6) < fishsim.fit(case["file"], **OPTIONS[name]).rss < theirs


def test_wald_intervals_are_the_published_asymptotic_ones(published):
    case = published["croaker_male_vb"]
    found = fishsim.fit(case["file"], **MALES, intervals="wald").parameters
    for symbol, ends in case["ci95_asymptotic"].items():
        assert list(found.loc[NAMES.get(symbol, symbol), ["lower", "upper"]]) == pytest.approx(ends, rel=1e-3)


def test_croaker_sexes_differ_in_l_inf(published):
    case = published["croaker_Linf_by_sex"]
    fit = fishsim.fit(case["file"], "von_bertalanffy", by="sex")
    tests = fit.tables["group_tests"].set_index("differ")
    expected = [case["rss_all_common"], case["rss"], case["rss_all_separate"]]
    assert list(tests.loc[["none", "l_inf", "l_inf, k, t0"], "rss"].round()) == expected
    assert tests.loc["l_inf", "f_vs_none"] == printed(case["F_vs_all_common"])
    assert fit.parameters.loc["l_inf[M]", "se"] == pytest.approx(16.754, abs=0.001)


def test_blacktip_curves_rank_as_published(published):
    fit = fishsim.fit(published["blacktip_vb_L0"]["file"], "curves")
    ranking = fit.tables["ranking"]
    assert list(ranking["model"]) == ["von_bertalanffy", "gompertz", "logistic"]
    assert list(ranking["aicc"].round(2)) == [3535.1, 3569.54, 3605.4]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("von_bertalanffy", {"l_inf": 285.647, "k": 0.34954, "t0": -0.76619}),
        ("gompertz", {"l_inf": 279.92, "G": 0.17029, "g": 0.46266}),
        ("walford", {"slope": 0.70904, "intercept": 83.159, "k": 0.34384, "l_inf": 285.81, "t0": -0.866}),
        ("walford", {"log_slope": -0.34202, "log_intercept": 5.35897}),
    ],
)
def test_gizzard_shad(shipped, model, expected):
    found = fishsim.fit(shipped / "data" / "gizzard_shad.csv", model).parameters["estimate"]
    for name, value in expected.items():
        assert found[name] == printed(value)


def test_walford_slope_has_the_interval_of_a_regression(shipped):
    row = fishsim.fit(shipped / "data" / "gizzard_shad.csv", "walford").parameters.loc["slope"]
    lengths = np.array([133, 176, 202, 240, 249, 256, 268, 271, 276])
    (slope, _), covariance = np.polyfit(lengths[:-1], lengths[1:], 1, cov=True)
    assert row["upper"] == pytest.approx(slope + student.ppf(0.975, 6) * np.sqrt(covariance[0, 0]), rel=1e-5)


@pytest.mark.parametrize(
    ("steps", "catabolism", "assimilation"), [(1, 0.2673, 0.7274), (4, 0.3689, 0.8227), (12, 0.3770, 0.8301)]
)
def test_bethke_table_3(steps, catabolism, assimilation):
    ages = np.arange(1, 6)
    data = pd.DataFrame({"age": ages, "mass_kg": (0.831 / 0.3781 * (1 - np.exp(-0.3781 * ages / 3))) ** 3})
    found = fishsim.fit(data, "reference", steps=steps).parameters["estimate"]
    assert [found["catabolism"], found["assimilation"]] == pytest.approx([catabolism, assimilation], abs=6e-4)


@pytest.mark.parametrize("residuals", ["relative", "absolute"])
def test_northern_cod_series(shipped, residuals):
    expected = pd.read_csv(shipped / "data" / "northern_cod_3k_reference_growth.csv")
    data = shipped / "data" / "northern_cod_3k_mass_kg.csv"
    series = fishsim.fit(data, "reference", catabolism=0.3781, residuals=residuals).tables["reference_growth"]
    assert series[["year", "n"]].equals(expected[["year", "n"]])
    assert series["reference_growth"].to_numpy() == pytest.approx(expected[residuals], abs=1e-4)


def test_northern_cod_has_seven_poor_years(shipped):
    fit = fishsim.fit(shipped / "data" / "northern_cod_3k_mass_kg.csv", "reference", catabolism="37.81 %")
    assert fit.parameters.loc["reference_growth", "estimate"] == printed(0.449)
    assert any("7 years, 1988 to 1994" in finding for finding in fit.findings)
    assert any("state_space" in finding for finding in fit.findings)


def test_f_tests_of_millar_and_myers():
    assert f_test(170990, 300, 169731, 299) == (printed(2.218), printed(0.137))
    assert f_test(122327, 282, 116748, 281) == (printed(13.43), printed(0.0003))
