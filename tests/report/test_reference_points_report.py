import pytest

import fishsim
from tests.stocks import cod

QUICK = {"replicates": 10, "steps_per_year": 2, "analysis.burn_in": 20, "analysis.years": 20}
PICTURES = ("life", "recruitment", "rules")
SMALL = {"stock.max_age": 8, "analysis": {"kind": "reference_points"}}


def test_the_shipped_scenario_through_the_command(cli, tmp_path):
    settings = [part for key, value in QUICK.items() for part in ("--set", f"{key}={value}")]
    outcome = cli("run", "cod_reference_points", "-o", "out", "--workers", 1, *settings)
    assert outcome.code == 0
    assert "Fp05 with trigger" in outcome.out
    assert {path.stem for path in tmp_path.glob("out/*.csv")} == {"metrics", "equilibrium", "scan"}
    assert {path.stem for path in tmp_path.glob("out/*.png")} == {"equilibrium", "long_run", *PICTURES}
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "10 replicates at each F" in page
    assert "With the trigger as well" in page


def test_without_random_processes_the_page_has_the_equilibrium_alone():
    result = fishsim.run(cod(SMALL))
    page, found = result._report(), result.metrics.iloc[0]
    assert list(page.figures()) == ["equilibrium", "life"]
    assert page.findings[0].startswith(f"In equilibrium, Fmsy is {found['f_msy']:.3g}")
    assert not {"Blim", "Replicates", "Rule"} & dict(page.assumptions).keys()
    curve, mark = page.figures()["equilibrium"].axes[0].lines
    assert mark.get_xydata()[0] == pytest.approx([found["f_msy"], curve.get_ydata().max()], rel=1e-4)


def test_cases_without_points_or_without_a_scan_share_a_page():
    cases = {
        "dead": {"stock.recruitment": {"model": "ricker", "a": 1e-3, "b": 1e-4}},
        "no maximum": {"fishery.selectivity.mass": 4, "implementation": {"sd": 0.2}},
        "trigger": {
            "management": {"rule": "hockey_stick", "f": 0.3, "b_trigger": 2000},
            "implementation": {"sd": 0.2},
        },
    }
    page = (result := fishsim.run(cod(SMALL, QUICK, {"cases": cases})))._report()
    assert "has no maximum" in page.findings[-2]
    assert "with the trigger" in page.findings[-1]
    safe = result.metrics.loc[2, ["stochastic_f_msy", "f_p05"]].min()
    assert f"of years, is {safe:.3g} (F" in page.findings[0]
    assert "nan" not in " ".join(page.findings)
    assert page.html().count("<img") == 2 + len(PICTURES)


def test_a_sweep_is_drawn_along_its_key():
    result = fishsim.run(cod(SMALL, {"sweep": {"environment.reference_growth": [0.4, 0.5, 0.6]}}))
    f_msy, msy = (axes.lines[0].get_ydata() for axes in result.plot("sweep").axes[:2])
    assert f_msy[0] > f_msy[1] > f_msy[2]
    assert msy[0] < msy[1] < msy[2]


def test_a_per_recruit_point_past_the_crash_is_named_and_has_no_key():
    weak = {
        "stock.recruitment": {"model": "beverton_holt", "steepness": 0.25, "r0": 1000},
        "stock.initial.f": 0,
    }
    page = fishsim.run(cod(SMALL, weak))._report()
    assert "F0.1 and Fmax would crash the stock" in page.findings[0]
    assert [text.get_text() for text in page.figures()["equilibrium"].legends[0].texts] == ["Fmsy"]
