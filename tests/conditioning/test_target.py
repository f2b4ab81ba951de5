"""The F that `init` and `advise` assume, against full runs of the scenario."""

import pytest

import fishsim
from fishsim.data.assessments.assessment import read_assessment
from tests.conditioning.assessed import simulated, write
from tests.conditioning.test_build import drafted, never_changing


@pytest.fixture(scope="module")
def high_b_lim(made_up):
    return round(read_assessment(made_up).ssb().max())


def test_the_target_is_lowered_until_the_advice_rule_has_a_risk_of_five_percent(made_up, high_b_lim):
    draft = drafted(made_up, None, blim=str(high_b_lim), btrigger=str(high_b_lim))
    assert "Fp05" in draft.summary["Target F"]
    assert "Fmsy" in draft.comments["management",]
    scenario = fishsim.load_scenario(draft.data).case("hockey stick")
    assert scenario.management.b_lim == high_b_lim
    later = {"years": 80, "metrics.periods.later": [2070, 2099]}
    risks = fishsim.run(scenario.with_values(later)).metrics.iloc[0]
    assert max(risks["prob3_long_term"], risks["prob1_later"]) == pytest.approx(0.05, abs=0.015)


def test_a_blim_beyond_the_unfished_stock_is_warned_of(made_up, high_b_lim):
    draft = drafted(made_up, None, blim=str(100 * high_b_lim))
    assert any("No F is precautionary" in warning for warning in draft.warnings)
    assert "Fp05" not in draft.summary["Target F"]


def test_advise_caps_fmsy_and_its_range(tmp_path, high_b_lim):
    tables = simulated()
    write(tables | {name: never_changing(tables[name]) for name in ("stock_wt", "catch_wt")}, tmp_path)
    advice = fishsim.advise(tmp_path, blim=high_b_lim, btrigger=high_b_lim, replicates=5)
    f = advice.set_index("basis")["f"]
    assert f["Fmsy lower"] < f["Fmsy"] == f["Fmsy upper"]
    assert any(f"assumed {f['Fmsy']:g}, Fp05" in warning for warning in advice.warnings)
