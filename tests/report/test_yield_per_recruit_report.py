import numpy as np
import pytest

import fishsim
from tests.stocks import cod

SMALL = {"stock.max_age": 10, "analysis": {"kind": "yield_per_recruit"}}


def report(*changes):
    return fishsim.run(cod(SMALL, *changes))._report()


@pytest.fixture(scope="module")
def tilapia():
    return fishsim.run("tilapia_yield_per_recruit")._report()


def test_the_command_writes_tables_figures_and_a_page(cli, tmp_path):
    outcome = cli("run", "cod_yield_per_recruit", "-o", "out", "--workers", 1)
    assert (outcome.code, "Warning" in outcome.err) == (0, False)
    assert "best first capture (kg)" in outcome.out
    tables = {"metrics", "by_f", "by_first_capture", "surface", "best_first_capture", "growth"}
    assert {path.stem for path in tmp_path.glob("out/*.csv")} == tables
    figures = {"yield_by_f", "yield_by_first_capture", "isopleths", "growth", "life"}
    assert {path.stem for path in tmp_path.glob("out/*.png")} == figures
    assert "Recruits are counted at age 1." in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_moreaus_four_figures(tilapia):
    length, mass, _ = tilapia.figures()["growth"].axes
    assert (length.get_ylabel(), mass.get_ylabel()) == ("Length (cm)", "Mass (g)")
    assert mass.lines[0].get_ydata()[-1] == pytest.approx(965 * (1 - np.exp(-0.256 * 7.92)) ** 3)
    figure = tilapia.figures()["yield_by_first_capture"]
    assert [axes.get_title("left") for axes in figure.axes] == ["classic", "seasonal"]
    assert [text.get_text() for text in figure.legends[0].texts][:5] == [
        f"F = {f:g}" for f in (0.2, 0.4, 0.6, 0.8, 1)
    ]
    assert figure.axes[0].lines[0].get_ydata()[0] == pytest.approx(29.0439, rel=1e-5)


def test_the_ridge_of_best_ages_breaks_where_it_jumps_a_season(tilapia):
    classic, seasonal = (axes.lines[0].get_ydata() for axes in tilapia.figures()["isopleths"].axes[:2])
    assert (np.isnan(classic).sum(), np.isnan(seasonal).sum()) == (0, 1)


def test_the_findings_give_the_yield_and_say_when_there_is_no_fmax(tilapia):
    assert tilapia.findings[0].startswith("classic: at F = 0.6 a recruit yields 45.2 g")
    assert "There is no Fmax" in report({"fishery.selectivity.mass": 4}).findings[0]


def test_a_long_sweep_is_drawn_along_its_key():
    page = report({"sweep": {"stock.natural_mortality": {"from": 0.1, "to": 0.45, "count": 8}}})
    assert "6 of the 8 cases" in " ".join(page.findings)
    assert len(page.sections[0].table) == len(page.figures()["sweep"].axes[1].lines[0].get_xdata()) == 8


@pytest.mark.parametrize(
    ("changes", "has_isopleths"),
    [
        ({"analysis.f": [0], "analysis.first_capture": {"age": [3]}}, False),
        ({"fishery.retention": {"model": "knife_edge", "mass": 90}}, False),
        (
            {"cases": {"_<b>$": {"analysis.first_capture": {"age": [2, 4]}}, "b": {"stock.recruit_age": 2}}},
            True,
        ),
    ],
)
def test_odd_analyses_still_give_a_page(changes, has_isopleths):
    page = report(changes)
    assert ("isopleths" in page.figures()) == has_isopleths
    assert "nan" not in " ".join(page.findings)
    assert "<b>$" not in page.html()


def test_a_small_fish_is_weighed_in_grams_in_the_table_as_in_the_findings(tilapia):
    assert tilapia.sections[0].table["Yield per recruit (g)"][0] == pytest.approx(45.2, abs=0.05)


def test_cases_are_drawn_at_the_same_fs_however_their_mortality_differs():
    page = report({"cases": {"slow": {}, "fast": {"stock.natural_mortality": 1.2, "analysis.at_f": 2}}})
    slow, fast = (axes.get_xlim() for axes in page.figures()["isopleths"].axes[:2])
    assert slow == fast
    assert fast[1] >= 4


def test_the_findings_say_when_it_is_best_to_spare_no_fish():
    assert "first capture is at recruitment" in report({"stock.natural_mortality": 4}).findings[0]


def test_a_gear_that_takes_next_to_nothing_has_no_gain_in_percent():
    page = report({"fishery.selectivity": {"model": "logistic", "mass": 30, "width": 2}})
    assert "(+" not in page.findings[0]
