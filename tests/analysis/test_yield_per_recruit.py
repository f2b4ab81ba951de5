"""Per-recruit results against published values, closed forms and plain integration."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import fishsim
from fishsim.errors import FishsimError
from tests import rfams
from tests.stocks import cod

PER_RECRUIT = {"analysis": {"kind": "yield_per_recruit"}}
W_INF, K, T0, M = 2.867, 0.095, -0.815, 0.1
"""Of the order of North Sea plaice."""


def plaice(*changes, **analysis):
    stock = {
        "recruit_age": 1,
        "max_age": 14,
        "natural_mortality": M,
        "growth": {"model": "von_bertalanffy", "w_inf": W_INF, "k": K, "t0": T0},
    }
    data = {
        "stock": stock,
        "fishery": {"selectivity": {"model": "knife_edge", "age": 3.72}},
        "analysis": {"kind": "yield_per_recruit", **analysis},
    }
    return fishsim.run(fishsim.load_scenario(data, {k: v for change in changes for k, v in change.items()}))


def beverton_holt(f, tc, last=np.inf, m=M, k=K):
    """Yield per recruit counted at age 1."""
    total = 0.0
    for n, omega in enumerate((1, -3, 3, -1)):
        rate = f + m + n * k
        total += omega * np.exp(-n * k * (tc - T0)) * -np.expm1(-rate * (last - tc)) / rate
    return f * np.exp(-m * (tc - 1)) * W_INF * total


def mass(age):
    return W_INF * (1 - np.exp(-K * (age - T0))) ** 3


@pytest.fixture(scope="module")
def tilapia():
    return fishsim.run("tilapia_yield_per_recruit")


def test_the_tilapia_table(tilapia, shipped):
    table = pd.read_csv(shipped / "data/tilapia_yield_per_recruit.csv")
    both = table.rename(columns={"growth": "case", "capture_age": "first_capture"}).merge(tilapia.surface)
    assert len(both) == len(table) == 90
    np.testing.assert_allclose(1000 * both["yield_per_recruit"], both["yield_per_recruit_g"], rtol=1e-5)


def test_the_best_capture_ages_of_tilapia(tilapia):
    best = tilapia.best_first_capture.set_index(["case", "f"])["first_capture"]
    assert best["classic"].loc[[0.2, 1.0]].tolist() == pytest.approx([1.86, 2.96], abs=0.01)
    assert best["seasonal"].loc[[0.4, 1.0]].tolist() == pytest.approx([2.28, 2.38], abs=0.01)
    assert best["seasonal", 0.2] == pytest.approx(1.4, abs=0.02)
    assert tilapia.metrics["best_first_capture"].tolist() == pytest.approx(best[:, 0.6].tolist(), abs=1e-3)


def test_moreaus_best_age_holds_on_his_half_year_grid_except_at_the_lowest_f(tilapia):
    rows = tilapia.surface.query("case == 'seasonal' and first_capture % 0.5 == 0")
    best = rows.pivot(index="f", columns="first_capture", values="yield_per_recruit").idxmax(axis=1)
    assert best.loc[[0.2, 0.4, 0.6, 0.8, 1.0]].tolist() == [1.5, 2.5, 2.5, 2.5, 2.5]


def test_moreaus_length_curve_stands_beside_his_mass_curve(tilapia):
    rows = tilapia.growth.query("case == 'seasonal'")
    time = rows["age"] + 0.091 + np.sin(2 * np.pi * (rows["age"] - 0.314)) / (2 * np.pi)
    np.testing.assert_allclose(rows["length"], 30.25 * (1 - np.exp(-0.286 * time)), rtol=1e-8)
    assert (rows["mass"].diff() < 0).any()


@pytest.mark.parametrize(
    ("changes", "last"),
    [
        ({}, np.inf),
        ({"stock.plus_group": False}, 15),
        ({"analysis.last_age": 9}, 9),
        ({"analysis.last_age": 30}, 30),
    ],
)
def test_beverton_and_holts_closed_form(changes, last):
    rows = plaice(changes, f=[0, 0.05, 0.73, 5], first_capture={"age": [1, 2.013, 3.72, 8.5]}).surface
    expected = beverton_holt(rows["f"], rows["first_capture"], last)
    np.testing.assert_allclose(rows["yield_per_recruit"], expected, rtol=1e-5)


@settings(max_examples=12)
@given(st.floats(0.05, 2), st.floats(0.05, 1.5), st.floats(0.01, 3), st.floats(1, 12))
def test_the_closed_form_holds_for_any_life_history(m, k, f, tc):
    changes = {"stock.natural_mortality": m, "stock.growth.k": k, "fishery.selectivity.age": tc}
    found = plaice(changes, at_f=f, f=[f], first_capture={"age": [tc]}).metrics.iloc[0]
    assert found["yield_per_recruit"] == pytest.approx(beverton_holt(f, tc, m=m, k=k), rel=1e-4)
    assert found["best_yield_per_recruit"] >= found["yield_per_recruit"] * (1 - 1e-9)
    assert 0 < found["spr"] <= 1


def test_reference_points_and_amounts_follow_from_the_closed_form():
    found, tc, f = plaice(at_f=0.73, spr=["35 %"]).metrics.iloc[0], 3.72, 0.73

    def slope(f):
        return beverton_holt(f + 1e-20j, tc, 1000).imag / 1e-20

    def ssb(f):
        ages = np.arange(1, 500)
        return (mass(ages) * np.exp(-M * (ages - 1) - f * np.maximum(ages - tc, 0))).sum()

    best = minimize_scalar(lambda age: -beverton_holt(f, age), bounds=(1, 14), options={"xatol": 1e-9})
    caught = np.exp(-M * (tc - 1)) * f / (f + M)
    expected = {
        "f_max": brentq(slope, 0.01, 1),
        "f_01": brentq(lambda f: slope(f) - 0.1 * slope(0), 0.01, 1),
        "f_spr35": brentq(lambda f: ssb(f) - 0.35 * ssb(0), 0.01, 1),
        "ssb_per_recruit": ssb(f),
        "spr": ssb(f) / ssb(0),
        "biomass_per_recruit": beverton_holt(f, tc) / f
        + quad(lambda t: mass(t) * np.exp(-M * (t - 1)), 1, tc)[0],
        "catch_numbers_per_recruit": caught,
        "mean_catch_mass": beverton_holt(f, tc) / caught,
        "best_first_capture": best.x,
        "best_yield_per_recruit": -best.fun,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)


def test_there_is_no_fmax_when_fish_are_first_caught_past_their_peak():
    found = plaice({"stock.natural_mortality": 0.4, "fishery.selectivity.age": 8}).metrics.iloc[0]
    assert np.isnan(found["f_max"])
    assert found["f"] == found["f_01"] > 0


def test_the_six_yields_of_rfams(reference_data):
    published, found = rfams.yields(reference_data)
    np.testing.assert_allclose(found, published, rtol=1e-5)


@pytest.mark.parametrize(
    ("selectivity", "share"),
    [
        ({"model": "logistic", "age": 2, "width": 1}, lambda t: 1 / (1 + 19.0 ** (5 - t))),
        ({"model": "dome", "age": 2, "width": 1.5}, lambda t: np.exp(-0.5 * ((t - 5) / 1.5) ** 2)),
        ({"model": "slot", "age": 2, "upper": 7}, lambda t: 5 <= t < 7),
        ({"model": "knife_edge", "mass": 0.01}, lambda t: t >= 5),
        (
            {"model": "at_age", "values": [0.1 * age for age in range(1, 15)]},
            lambda t: 0.1 * int(t) * (t >= 5),
        ),
        (
            {"model": "logistic", "mass": 0.4, "width": 0.2},
            lambda t: (t >= 5) / (1 + 19 ** (2 - 5 * mass(t))),
        ),
    ],
)
def test_moving_first_capture_to_age_five_against_plain_integration(selectivity, share):
    found = plaice({"fishery.selectivity": selectivity}, last_age=10, f=[0.6], first_capture={"age": [2, 5]})
    expected, alive = 0.0, 1.0
    for start, end in pairwise(range(1, 11)):

        def survival(t, start=start):
            return np.exp(-M * (t - start) - 0.6 * quad(share, start, t)[0])

        expected += alive * quad(lambda t: 0.6 * share(t) * survival(t) * mass(t), start, end)[0]
        alive *= survival(end)
    assert found.surface["yield_per_recruit"].iloc[1] == pytest.approx(expected, rel=2e-5)


def test_first_capture_as_age_mass_or_length_is_the_same_thing():
    ages = np.array([2.3, 6.1])
    masses, relation = mass(ages), {"stock.growth.length_mass": {"a": 1e-5, "b": 3.1}}
    grids = {"age": ages, "mass": masses, "length": (masses / 1e-5) ** (1 / 3.1)}
    for measure, places in grids.items():
        result = plaice(relation, f=[0.4], at_f=0.4, first_capture={measure: places.tolist()})
        np.testing.assert_allclose(result.surface["yield_per_recruit"], beverton_holt(0.4, ages), rtol=1e-5)
        best = minimize_scalar(lambda age: -beverton_holt(0.4, age), bounds=(1, 14))
        assert result.metrics["best_capture_age"].item() == pytest.approx(best.x, abs=0.01)


def test_a_very_high_f_in_a_short_season():
    changes = {"fishery.max_f": 100, "fishery.open_months": [1], "fishery.selectivity.age": 4}
    found = plaice(changes, f=[20]).by_f.iloc[0]
    expected = quad(lambda t: 240 * np.exp(-3 * M - (240 + M) * t) * mass(4 + t), 0, 1 / 12)[0]
    assert found["yield_per_recruit"] == pytest.approx(expected, rel=1e-4)


def test_bethkes_stock_with_no_further_keys():
    found = fishsim.run(cod(PER_RECRUIT)).metrics.iloc[0]
    assert (found["f"], found["first_capture"], found["capture_measure"]) == (0.5, 0.914, "mass")
    assert 1000 * found["yield_per_recruit"] == pytest.approx(571.35, abs=0.01)


def test_the_best_mass_at_first_capture_scales_with_the_cube_of_assimilation():
    found = fishsim.run("cod_yield_per_recruit").metrics
    scale = ((np.array([0.6, 0.454, 0.3]) + 0.377) / 0.831) ** 3
    for name in ("best_first_capture", "best_yield_per_recruit"):
        np.testing.assert_allclose(found[name], scale * found[name][1], rtol=1e-3)


def test_the_environment_acts_from_recruitment_on():
    rows = fishsim.run(cod(PER_RECRUIT, {"environment.reference_growth": 0.3})).growth
    recruit, limit = 0.831 / 0.377 * (1 - np.exp(-0.377 / 3)), 0.677 / 0.377
    root = limit + (recruit - limit) * np.exp(-0.377 / 3 * (rows["age"] - 1))
    np.testing.assert_allclose(rows["mass"], root**3, rtol=1e-7)


def test_a_stated_density_and_a_temperature_add_to_reference_growth():
    effects = {
        "density": {"slope": -1e-4, "baseline": 1000, "range": [0, 1500]},
        "temperature": {"slope": 0.05, "baseline": 0},
    }
    driven = {"stock.growth.effects": effects, "environment.temperature": 1, "analysis.density": "2 t"}
    result, plain = (
        fishsim.run(cod(PER_RECRUIT, each)) for each in (driven, {"environment.reference_growth": 0.404})
    )
    assert result.metrics["yield_per_recruit"].item() == pytest.approx(
        plain.metrics["yield_per_recruit"].item()
    )
    assert result.warnings == ["Biomass left the range of its effect on growth (0 to 1,500)."]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"fishery.selectivity": {"model": "knife_edge", "mass": 5}}, "The fishery lands nothing"),
        ({"stock.maturity": {"model": "knife_edge", "mass": 5}}, "No fish matures"),
        ({"analysis.first_capture": {"mass": [1, 3, 4]}}, "first capture at 3 kg or more"),
        (
            {"stock.max_age": 3, "stock.growth": {"model": "empirical", "mass": [0.1, 0.4, 1]}},
            "at the plus group or beyond it",
        ),
        ({"fishery.selectivity.age": 120}, "If a size was meant"),
        ({"environment.temperature": [1.0]}, "'temperature' has no lasting level"),
    ],
)
def test_warnings(changes, warning):
    assert any(warning in each for each in plaice(changes).warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"analysis.first_capture": {"age": [2, 20]}, "stock.plus_group": False},
            r"first_capture.age: .* age 20 is past the oldest age, 15",
        ),
        ({"analysis.last_age": 8, "analysis.first_capture": {"age": [9]}}, "raise last_age"),
        (
            {"fishery.selectivity.age": 20, "stock.plus_group": False},
            "selectivity.age: Age 20 is past the oldest age",
        ),
        ({"analysis.last_age": 3}, "last_age: The selectivity's age, 3.72, is past"),
        ({"analysis.last_age": 1}, "last_age: 1 is not above recruit_age"),
        ({"analysis.last_age": 16, "stock.plus_group": False}, "last_age: .* no fish lives past 15"),
        ({"stock.growth.t0": 1.5}, "t0 = 1.5 gives a negative size"),
        (
            {"stock.growth": {"model": "moreau", "w_inf": 1, "k": 0.3, "c": 9, "ts": 0.3}},
            "c = 9 drives size below",
        ),
        ({"analysis.first_capture": {"length": [20]}}, "first_capture.length: .* knows only mass"),
        ({"analysis.first_capture": {"age": [2], "mass": [1]}}, "exactly one of age, length, mass"),
        (
            {"analysis.first_capture": {"mass": {"from": "1 cm", "to": 2, "count": 3}}},
            "from: 'cm' is not a unit",
        ),
        ({"analysis.f": {"from": -1, "to": 1, "count": 3}}, "analysis.f: The range reaches -1"),
        ({"analysis.f": [1, 7]}, "analysis.f: F = 7 is above max_f"),
        ({"analysis.spr": [30]}, "for 30 % write 0.3"),
        ({"analysis.density": 5}, "density: Growth has no density effect"),
        ({"analysis.length_curve": {"model": "gompertz", "w_inf": 1, "g": 1, "ti": 1}}, "knows only mass"),
    ],
)
def test_impossible_parameters_are_named(changes, message):
    with pytest.raises(FishsimError, match=message):
        plaice(changes)


def test_an_environment_without_food_is_refused():
    with pytest.raises(FishsimError, match="no mass"):
        fishsim.run(cod(PER_RECRUIT, {"environment.reference_growth": -0.377, "stock.recruit_age": 0}))


def test_a_surface_too_large_to_write_is_refused():
    grid = {"from": 1, "to": 5, "count": 1000}
    with pytest.raises(FishsimError, match="6,000,000 rows"):
        plaice({"sweep": {"seed": [1, 2, 3, 4, 5, 6]}}, f=grid, first_capture={"age": grid})


def test_the_resolved_scenario_repeats_the_result(tilapia, tmp_path):
    again = fishsim.run(tilapia.save(tmp_path / "first", tables_only=True) / "resolved.yaml")
    for name, table in tilapia.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table)


def test_knowing_the_kinds_of_analysis_loads_no_heavy_library():
    code = "import sys, fishsim.analysis.kinds; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "scipy.interpolate", "matplotlib", "mesa"} & set(loaded.split())
