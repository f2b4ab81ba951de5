import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

import fishsim
from fishsim.report.common.style import png
from fishsim.report.common.wording import shortened

HOSTILE = ["<script>alert(1)</script>", r"$\frac{$ and $5", "=SUM(A1)", "_hidden", "long " * 60, "鱈"]
CONSTANT_F = {"management": {"rule": "constant_f", "f": 0.5}}
SMALL_COD = {"replicates": 40, "years": 12, "metrics.periods": {"late": [7, 12]}}


def run(name, /, **changes):
    return fishsim.run(fishsim.load_scenario(name, changes))


def model_stock(changes):
    return run("good_vs_bad_year", **{"cases": {}, "analysis": {}, "stock.max_age": 12} | changes)._report()


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


@cache
def shipped(name):
    return run(name)._report()


@cache
def strategies():
    result = run(
        "cod_strategies", **SMALL_COD, cases={"low": {"management.f": 0.1}, "high": {"management.f": 0.6}}
    )
    return result, result._report()


def test_the_findings_hold_the_continuous_time_changes():
    _, good, mean, *_ = shipped("good_vs_bad_year").findings
    peak = re.search(r"peak of ([\d,]+) kg \(\+([\d.]+) %\) after 1 year", good)
    assert float(peak[1].replace(",", "")) == pytest.approx(2694.3, rel=0.003)
    assert float(peak[2]) == pytest.approx(42.52, abs=0.3)
    assert "stays at 1,891 kg" in mean


def test_biomass_comes_first_and_month_by_month():
    name, figure = next(iter(shipped("good_vs_bad_year").figures().items()))
    lines = [line for line in figure.axes[-1].lines if len(line.get_xdata()) == 6 * 12 + 1]
    assert name == "biomass"
    assert [line.get_ydata()[12] for line in lines] == pytest.approx([2694.3, 1890.4, 1421.4], rel=0.003)


def test_the_growth_response_leads_with_bethkes_figure():
    report = shipped("growth_response")
    name, figure = next(iter(report.figures().items()))
    curves = {axes.get_title("left"): axes.lines[0].get_data() for axes in figure.axes}
    assert name == "sweep"
    assert np.interp(0.3, *curves["Final biomass (kg)"]) == pytest.approx(1594.2, rel=0.003)
    assert np.interp(0.3, *curves["Age at first capture (years)"]) == pytest.approx(4.907, abs=0.01)
    assert np.interp(0.8, *curves["Final abundance (fish)"]) == pytest.approx(3775.2 * 1.0059, rel=0.003)
    assert any("SSB goes below Blim" in finding for finding in report.findings)  # Only at the very end.


def test_a_shortfall_is_told_and_drawn():
    report = model_stock({"environment.reference_growth": 0.3, "stock.max_age": 40})
    assert any("first in year 5" in finding for finding in report.findings)
    assert {"target", "shortfall at the highest F"} <= texts(report.figures()["catch_and_f"])


def test_a_comparison_leads_with_its_figure_and_its_options():
    result, report = strategies()
    trade_off, options, *_ = report.sections
    assert (trade_off.name, options.heading) == ("trade_off", "Options, years 7 to 12 (late)")
    assert {
        "ssb",
        "biomass",
        "catch_and_f",
        "risk",
        "kobe",
        "growth",
        "mass_at_age",
    } < report.figures().keys()
    (details,) = (one.table for one in report.sections if one.heading == "Catch and risk in detail")
    found = details.query("Period == '7 to 12'").filter(like="Prob1").to_numpy()
    np.testing.assert_allclose(found, 100 * result.metrics[["prob1_late", "prob1_late_se"]])


def test_the_safe_case_is_named_though_another_yields_more():
    result, report = strategies()
    assert result.metrics["mean_catch"].idxmax() == result.metrics["prob3"].idxmax() == 1
    assert report.findings[0].startswith("“low” does best. Of the 2 options, it alone keeps")


def test_a_stock_that_starts_below_blim_is_judged_by_its_last_period():
    cases = {"low": {"management.f": 0.05}, "high": {"management.f": 0.6}}
    result = run("cod_strategies", **SMALL_COD, cases=cases, **{"stock.initial.f": 0.5})
    report = result._report()
    points = [line.get_xdata()[0] for line in report.figures()["trade_off"].axes[0].lines[::3]]
    assert "in years 7 to 12" in report.findings[0]
    assert points == pytest.approx(100 * result.metrics["prob3_late"])
    assert report.sections[1].table["Years to rebuild"][0] == result.metrics["rebuild_years"][0]
    whole = run(
        "cod_strategies", **SMALL_COD | {"metrics.periods": {}}, cases=cases, **{"stock.initial.f": 0.5}
    )
    assert "100 % in each. That comes from the stock as it starts" in whole._report().findings[1]


def test_a_fan_spans_the_quantiles_and_has_three_replicates():
    result, report = strategies()
    axes, rows = report.figures()["ssb"].axes[1], result.yearly.query("case == 'high'")
    heights = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == (rows["ssb_p05"].min(), rows["ssb_p95"].max())
    assert sum(line.get_linewidth() < 1 for line in axes.lines) == 3


def test_kobe_uses_the_given_reference_points():
    report = model_stock({**CONSTANT_F, "stock.max_age": 40, "metrics": {"b_msy": 945.2, "f_msy": 0.125}})
    path = report.figures()["kobe"].axes[0].lines[0].get_xydata()
    assert path[-1] == pytest.approx([2, 4], rel=0.001)


def test_without_an_fmsy_the_report_says_so():
    report = model_stock({"replicates": 2, "fishery.max_f": 0.6, "fishery.selectivity.mass": 4})
    (kobe,) = [section for section in report.sections if section.heading == "Kobe plot"]
    assert kobe.figure is None
    assert "There is no Fmsy" in kobe.note


def test_hostile_names_stay_text():
    cases = {name: {"management.f": index / 10} for index, name in enumerate(HOSTILE)}
    report = model_stock({**CONSTANT_F, "name": HOSTILE[0], "cases": cases})
    page = report.html()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert set(HOSTILE[:4]) <= texts(report.figures()["biomass"])


F_SWEEP = {"management.f": {"from": 0, "to": 1, "count": 10}}
SHAPES = {
    "one year": {"years": 1},
    "thirty cases": {"cases": {f"case {i}": {"management.f": i / 20} for i in range(30)}},
    "two numeric keys": {"sweep": F_SWEEP | {"stock.natural_mortality": {"from": 0.1, "to": 1, "count": 9}}},
    "cases and words": {"cases": {"a": {}, "b": {"years": 3}}, "sweep": {"stock.plus_group": [True, False]}},
    "a scan with replicates": {"replicates": 3, "years": 2, "sweep": F_SWEEP},
    "mixed replicates and periods": {
        "cases": {"a": {"replicates": 3, "metrics.periods": {"p": [1, 2]}}, "b": {}}
    },
    "fished to nothing": {
        "years": 60,
        "stock.numbers_in": "millions",
        "stock.recruitment": {"model": "ricker", "a": 0.01, "b": 1e-4},
        "management": {"rule": "constant_catch", "catch": 1e4},
    },
}


@pytest.mark.parametrize("changes", SHAPES.values(), ids=SHAPES)
def test_every_shape_of_run_has_plain_findings_and_units_on_its_axes(changes):
    report = model_stock(CONSTANT_F | changes)
    assert report.findings
    assert not re.search(r"\b(nan|inf)\b|–", " ".join(report.findings))
    for name, figure in report.figures().items():
        assert any(text.endswith(")") for text in texts(figure)), name
    assert png(next(iter(report.figures().values()))).startswith(b"\x89PNG")


def test_a_figure_shows_itself_in_a_notebook():
    picture, _ = run("hunger_years").plot()._repr_png_()
    assert picture.startswith(b"\x89PNG")


@given(st.text(), st.integers(6, 80))
def test_a_shortened_name_fits_on_one_line(name, most):
    short = shortened(name, most)
    assert len(short) <= most
    assert "\n" not in short


def test_masses_that_never_change_are_one_curve_and_small_ones_are_in_grams():
    small_fish = {
        "stock.growth": {"model": "von_bertalanffy", "w_inf": "40 g", "k": 0.9},
        "fishery.selectivity": None,
    }
    (axes,) = model_stock(small_fish).figures()["mass_at_age"].axes
    assert axes.get_ylabel() == "Mass on 1 January (g)"
    assert axes.lines[0].get_ydata()[0] == pytest.approx(40 * (1 - np.exp(-0.9)) ** 3)


def test_a_case_with_other_growth_is_not_offered_as_the_best_strategy():
    cases = {
        "low": {"management.f": 0.05},
        "high": {"management.f": 0.6},
        "fixed": {"management.f": 0.1, "environment": {}},
    }
    result = run("cod_strategies", **SMALL_COD, cases=cases)
    best, _, apart, *_ = result._report().findings
    assert result.metrics.query("prob3 <= 0.05")["mean_catch"].idxmax() == 2
    assert best.startswith("“low” does best. Of the 2 options")
    assert "(Prob3) is 0 % in “fixed”." in apart


def test_a_few_replicates_are_not_taken_to_show_a_low_risk():
    assert any("40 replicates are too few" in finding for finding in strategies()[1].warnings)
