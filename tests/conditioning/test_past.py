"""The scenario of an assessment keeps its past, and the doubts about it."""

import re

import pytest

import fishsim
from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Choices
from fishsim.data.assessments.assessment import read_assessment
from fishsim.scenario.yaml_text import parse_yaml


def test_init_writes_the_history_its_warnings_and_what_it_assumed(made_up):
    stock = read_assessment(made_up)
    draft = draft_scenario(stock, Choices(ftarget=0.3))
    text = draft.text()
    scenario = fishsim.load_scenario(parse_yaml(text, "drafted"))
    past, age = scenario.history, stock.ages[1]
    assert past.first_year == stock.years[0]
    assert past.biomass == pytest.approx((stock.numbers * stock.stock_mass).sum(axis=1).tolist(), rel=1e-5)
    assert past.mass[age] == pytest.approx(stock.stock_mass[age].tolist(), rel=5e-3)
    assert len(past.reference_growth) == len(stock.years)
    assert scenario.cautions == draft.warnings != []
    assert text.count("Blim: assumed") == 1
    assert {"stock.initial.sd", "metrics.b_lim", "implementation"} <= scenario.assumed.keys()
    assert "stock.natural_mortality" not in scenario.assumed
    assert " ".join(scenario.assumed.values()).count("Assumed:") == len(re.findall("ASSUMED:", text))
