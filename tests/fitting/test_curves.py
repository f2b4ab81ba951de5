import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from scipy.stats import t as student

import fishsim
from benchmarks.fit_coverage import BERTALANFFY, FORMULAS, curve, wave
from fishsim import FishsimError
from fishsim.biology.growth.curves import curves
from fishsim.fitting.curves.search import Shape, best_curve, equivalent_t0

bertalanffy = FORMULAS["von_bertalanffy"]


def fish(seed=1, **options):
    return curve(np.random.default_rng(seed), "von_bertalanffy", BERTALANFFY, **options).data


def noisy(ages, lengths, sd):
    return pd.DataFrame({"age": ages, "length_cm": np.random.default_rng(3).normal(lengths, sd)})


@given(
    model=st.sampled_from(list(FORMULAS)),
    top=st.floats(5, 3000),
    rate=st.floats(0.03, 1.5),
    origin=st.floats(-1.5, -0.5),
    c=st.floats(0.1, 2.4),
    ts=st.floats(0, 1),
)
def test_the_search_finds_any_exact_curve(model, top, rate, origin, c, ts):
    ages = np.linspace(0.4, 4, 50)
    values = (top, rate, origin, c, ts) if model in ("somers", "moreau") else (top, rate, origin)
    sizes, shape = FORMULAS[model](ages, *values), Shape(curves()[model], in_length=True)
    found = best_curve(shape, ages, sizes, np.ones(50), shape.held).values
    assert [found["l_inf"], found.get("k", found.get("g"))] == pytest.approx([top, rate], rel=1e-4)


@settings(max_examples=8)
@given(seed=st.integers(0, 1000), factor=st.sampled_from([0.01, 10.0]))
def test_a_fit_scales_with_the_data_and_ignores_their_order(seed, factor):
    data = fish(seed, fish=60)
    first = fishsim.fit(data, "von_bertalanffy").parameters
    second = fishsim.fit(
        data[::-1].assign(length_cm=data["length_cm"] * factor), "von_bertalanffy"
    ).parameters
    columns = ["estimate", "se", "lower", "upper"]
    assert list(second.loc["l_inf", columns]) == pytest.approx(
        list(factor * first.loc["l_inf", columns]), rel=1e-4
    )
    assert list(second.loc["k", columns]) == pytest.approx(list(first.loc["k", columns]), rel=1e-4)


def test_profile_ends_are_where_a_held_refit_reaches_the_t_limit():
    data = fish(fish=40)
    fit = fishsim.fit(data, "von_bertalanffy")
    held = {
        "l_inf": (lambda end: lambda t, k, t0: bertalanffy(t, end, k, t0), [0.25, -0.5]),
        "l0": (lambda end: lambda t, top, k: top - (top - end) * np.exp(-k * t), [80, 0.25]),
    }
    for name, (formula, start) in held.items():
        for end in fit.parameters.loc[name, ["lower", "upper"]]:
            best, _ = curve_fit(formula(end), data["age"], data["length_cm"], start)
            rss = np.sum((data["length_cm"] - formula(end)(data["age"], *best)) ** 2)
            assert np.sqrt((rss / fit.rss - 1) * 37) == pytest.approx(student.ppf(0.975, 37), rel=1e-3)


def test_pooling_many_distinct_ages_changes_nothing():
    ages = np.random.default_rng(1).uniform(0.3, 4, 20_000)
    data = noisy(ages, FORMULAS["somers"](ages, 40, 0.8, -0.3, 0.9, 0.2), 1.0)
    best, covariance = curve_fit(FORMULAS["somers"], ages, data["length_cm"], [40, 0.8, -0.3, 0.9, 0.2])
    found = fishsim.fit(data, "somers").parameters.iloc[:5]
    assert found["estimate"].to_numpy() == pytest.approx(best, rel=1e-5)
    assert found["se"].to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_moreau_in_mass_with_a_rising_amplitude():
    ages = np.linspace(1, 8, 120)
    amplitude = 2 + 2 * (1 - np.exp(-0.286 * (ages + 0.091))) ** 2.98
    masses = 1215 * (1 - np.exp(-0.286 * (3 / 2.98 * (ages + 0.091) + amplitude * wave(ages, 0.314)))) ** 2.98
    fit = fishsim.fit(pd.DataFrame({"age": ages, "mass_g": masses}), "moreau", fix={"b": 2.98}, free="c_rise")
    found = fit.parameters["estimate"][["w_inf", "k", "t0", "c", "ts", "c_rise"]]
    assert list(found) == pytest.approx([1215, 0.286, -0.091, 2, 0.314, 2], rel=1e-5)


def test_gompertz_in_mass_has_the_textbook_parameters():
    ages = np.arange(10)
    data = pd.DataFrame({"age": ages, "mass_g": 12 * np.exp(4.5 * (1 - np.exp(-0.4 * ages)))})
    found = fishsim.fit(data, "gompertz").parameters["estimate"]
    assert list(found[["w0", "G", "g"]]) == pytest.approx([12, 4.5, 0.4])


def test_somers_reports_the_latest_of_equivalent_t0():
    ages, truth = np.linspace(0.5, 3, 60), {"l_inf": 40, "k": 0.8, "t0": -0.3, "c": 2.0, "ts": 0.2}
    roots = equivalent_t0(truth)
    assert len(roots) == 3
    assert FORMULAS["somers"](np.array(roots), **truth) == pytest.approx(0, abs=1e-9)
    fit = fishsim.fit(pd.DataFrame({"age": ages, "length_cm": FORMULAS["somers"](ages, **truth)}), "somers")
    assert fit.parameters.loc["t0", "estimate"] == pytest.approx(roots[-1], abs=1e-6)
    assert any("-0.3 gives the same curve" in note for note in fit.notes)


def test_somers_and_moreau_in_length_have_the_same_intervals_though_t0_folds():
    ages = np.repeat(np.arange(3, 40) / 12, 5)
    data = noisy(ages, FORMULAS["somers"](ages, 70, 0.3, -1.85, 1.4, 0.09), 3.0)
    somers, moreau = (
        fishsim.fit(data, m).parameters.loc[["l_inf", "k", "c"], ["lower", "upper"]]
        for m in ("somers", "moreau")
    )
    assert somers.to_numpy() == pytest.approx(moreau.to_numpy(), rel=2e-3)


def test_a_fixed_parameter_may_carry_a_unit():
    data = fish()
    fit = fishsim.fit(data, "von_bertalanffy", fix={"l_inf": "850 mm", "t0": 0})
    (k,), _ = curve_fit(lambda t, k: bertalanffy(t, 85, k, 0), data["age"], data["length_cm"], [0.2])
    assert fit.parameters.loc["k", "estimate"] == pytest.approx(k, rel=1e-5)
    assert (fit.parameters.loc["l_inf", "status"], fit.dof) == ("fixed", 149)


def test_means_weighted_by_count_give_the_curve_of_the_single_fish():
    data = fish()
    means = data.groupby("age")["length_cm"].agg(length_cm="mean", n="size").reset_index()
    single, pooled = (fishsim.fit(table, "gompertz").parameters["estimate"] for table in (data, means))
    assert list(pooled) == pytest.approx(list(single), rel=1e-6)
    assert fishsim.fit(means, "gompertz", min_count=12).n == (means["n"] >= 12).sum() < len(means)


def test_standard_errors_weigh_means():
    means = fish().groupby("age")["length_cm"].agg(length_cm="mean", se="sem").reset_index()
    best, _ = curve_fit(bertalanffy, means["age"], means["length_cm"], [80, 0.2, 0], sigma=means["se"])
    assert list(fishsim.fit(means, "von_bertalanffy").parameters["estimate"][:3]) == pytest.approx(
        best, rel=1e-4
    )


def test_bootstrap_is_seeded_and_near_the_profile():
    def ends(**options):
        return (
            fishsim.fit(fish(), "von_bertalanffy", **options).parameters.loc["k", ["lower", "upper"]].tolist()
        )

    first = ends(intervals="bootstrap", resamples=199)
    assert (
        first
        == ends(intervals="bootstrap", resamples=199)
        != ends(intervals="bootstrap", resamples=199, seed=2)
    )
    assert first == pytest.approx(ends(), rel=0.03)


@pytest.mark.parametrize("intervals", ["profile", "wald"])
def test_straight_growth_leaves_l_inf_open_but_gives_the_sizes(intervals):
    ages = np.repeat([1, 2, 3], 20)
    fit = fishsim.fit(noisy(ages, 5 + 10 * ages, 2), "von_bertalanffy", intervals=intervals)
    assert list(fit.parameters.loc["l_inf", ["upper", "status"]]) == [np.inf, "undetermined"]
    assert "cannot determine l_inf" in fit.warnings[0]
    assert "l_inf is at least" in fit.findings[0]
    assert list(fit.tables["predicted"]["fitted"]) == pytest.approx([15, 25, 35], abs=1)


def test_old_fish_alone_leave_k_open():
    ages = np.repeat(np.arange(14, 22), 8)
    fit = fishsim.fit(noisy(ages, bertalanffy(ages, **BERTALANFFY), 5), "von_bertalanffy")
    assert fit.parameters.loc["k", "status"] == "undetermined"
    assert "cannot determine" in fit.warnings[0]


def test_good_data_give_no_warning():
    assert fishsim.fit(fish(), "von_bertalanffy").warnings == []


def test_whole_ages_show_no_season():
    seasonal, plain = (fishsim.fit(fish(), model) for model in ("somers", "von_bertalanffy"))
    assert "cannot show seasons" in seasonal.warnings[0]
    assert seasonal.rss == pytest.approx(plain.rss)


def test_three_means_give_an_exact_curve_without_intervals():
    fit = fishsim.fit(pd.DataFrame({"age": [1, 2, 3], "length_cm": [20, 30, 35]}), "von_bertalanffy")
    assert fit.parameters.loc["l_inf", "estimate"] == pytest.approx(40)
    assert fit.parameters["upper"].isna().all()
    assert "no more observations than parameters" in fit.warnings[0]


def test_groups_are_tested_and_a_tiny_one_is_left_out():
    males = fish(2).assign(length_cm=lambda table: 0.85 * table["length_cm"], sex="M")
    data = pd.concat([fish().assign(sex="F"), males, fish(3, fish=2).assign(sex="U")])
    fit = fishsim.fit(data, "von_bertalanffy", by="sex")
    tests = fit.tables["group_tests"].set_index("differ")
    assert tests.loc["l_inf", "p_vs_all"] > 0.05 > 1e-3 > tests.loc["k, t0", "p_vs_all"]
    assert fit.n == 300
    assert fit.warnings[0].startswith("Group U was left out.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "von_bertalanfy"}, "Did you mean 'von_bertalanffy'"),
        ({"fix": {"linf": 80}}, "Did you mean 'l_inf'"),
        ({"fix": {"k": -1}}, "impossible"),
        ({"fix": {"k": "fast"}}, "--fix k: Expected a number"),
        ({"fix": {"l_inf": 8}}, "far below the data"),
        ({"error": "log-normal"}, "Did you mean 'lognormal'"),
        ({"catabolism": 0.3}, "--catabolism does not apply"),
        ({"covariates": pd.DataFrame({"year": [1]})}, "--covariates does not apply"),
        ({"mark": "age"}, "--mark does not apply"),
        ({"share": "k"}, "--share needs groups"),
        ({"weights": "count"}, "Name it with --count"),
        ({"resamples": 5}, "whole number from 99"),
        ({"where": {"age": 3}}, "at 1 age"),
        ({"min_count": 500}, "No sample has 500"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.fit(fish(), **{"model": "von_bertalanffy", **options})
