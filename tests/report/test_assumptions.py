import subprocess
import sys
from typing import Literal

import pytest

import fishsim
from fishsim.analysis.study import Case
from fishsim.biology.ogives import Ogive
from fishsim.management.rules import ConstantF
from fishsim.report.assumed.assumptions import assumptions


def assumed(name="good_vs_bad_year", **values):
    changes = {"cases": {}} | {key.replace("__", "."): value for key, value in values.items()}
    return dict(assumptions(fishsim.load_scenario(name, changes)._runs))


def test_reference_growth_is_given_with_its_von_bertalanffy_equivalent():
    growth = assumed(stock__growth__reference_length=48)["Growth"]
    assert "k 0.1257 per year" in growth  # 0.377 / 3
    assert "L_inf 105.8 cm" in growth  # 48 × 0.831 / 0.377
    assert "W_inf 10.71 kg" in growth
    assert "L_inf" not in assumed()["Growth"]


@pytest.mark.parametrize(
    ("values", "topic", "words"),
    [
        ({"stock__recruit_age": 2}, "Ages", "Recruits are counted at age 2"),
        ({"stock__plus_group": False}, "Ages", "after which fish die"),
        ({}, "Blim", "the default: 20 % of unfished SSB"),
        ({"metrics__b_lim": "2 t"}, "Blim", "2,000 kg, as given"),
        ({"stock__numbers_in": "thousands"}, "Time and units", "biomass and catch in t"),
        (
            {"stock__recruitment": {"model": "ricker", "steepness": 0.7, "r0": 10}},
            "Recruitment",
            "held fixed",
        ),
        ({"stock__maturity": {"model": "logistic", "age": 4, "width": 2}}, "Maturity", "95 % at age 6"),
        ({"stock__spawning": {"time": 0.25}}, "Maturity", "at 0.25 of the year"),
        ({"fishery__open_months": [1, 2, 3]}, "Fishery", "months 1, 2 and 3 only"),
        ({"management": {"rule": "constant_f", "f": "initial"}}, "Rule", "F of 0.5 per year"),
        ({"management": {"rule": "harvest_rate", "rate": 0.2, "of": "ssb"}}, "Rule", "20 % of the SSB seen"),
        ({"management": {"rule": "forty_ten", "f": 0.2}}, "Rule", "a buffer of 0.939"),
        ({"management": {"rule": "escapement", "f": 1, "b_escapement": "2 t"}}, "Rule", "SSB of 2,000 kg"),
        ({"management__quota_on": "landings"}, "Rule", "the landings alone"),
        ({"management__max_change": 0.15}, "Rule", "at most 15 % a year"),
        ({"observation__delay": 2}, "Errors", "2 years old"),
        ({"replicates": 2000, "seed": 7}, "Replicates", "2,000, with seed 7"),
        ({"sweep": {"stock.natural_mortality": [0.1, 0.3]}}, "Sweep", "natural_mortality takes 0.1, 0.3"),
        ({"sweep": {"stock.natural_mortality": [0.1, 0.3]}}, "Natural mortality", "first point of the sweep"),
    ],
)
def test_a_value_is_told_in_words(values, topic, words):
    assert words in assumed(**values)[topic]


def test_only_what_differs_is_told_case_by_case():
    found = dict(assumptions(fishsim.load_scenario("good_vs_bad_year")._runs))
    assert "0.8 in year 1, then 0.454" in found["Environment (good)"]
    assert "0.2 in year 1, then 0.454" in found["Environment (bad)"]
    assert "Growth" in found
    assert found["Cases"].endswith("They differ in environment.")


def test_many_cases_stay_short():
    found = assumed(cases={f"c{i}": {"stock.natural_mortality": 0.1 + i / 100} for i in range(200)})
    assert len(found) < 25
    assert "Natural mortality (192 more cases)" in found


def test_per_recruit_leaves_out_what_does_not_apply():
    found = assumed("cod_yield_per_recruit")
    assert {"Ages", "Growth", "Fishery"} <= found.keys()
    assert not {"Recruitment", "Rule", "Blim", "Replicates", "Start"} & found.keys()


def test_a_users_rule_is_named_with_its_parameters_even_if_it_extends_ours():
    class Cautious(ConstantF):
        buffer: float = 0.25

    rule = assumed(management=Cautious(f=0.4))["Rule"]
    assert rule.startswith("The rule Cautious, with ")
    assert "buffer 0.25" in rule


def test_an_unknown_part_is_spelled_out():
    class Ramp(Ogive):
        model: Literal["ramp"] = "ramp"
        knots: list[float]

    (case,) = fishsim.load_scenario("good_vs_bad_year", {"cases": {}})._runs
    stock = case.setup.stock.model_copy(update={"maturity": Ramp(knots=[1, 2.5])})
    changed = Case(case.labels, case.setup.model_copy(update={"stock": stock}), case.analysis, case.metrics)
    assert "model ramp, knots (1, 2.5)" in dict(assumptions([changed]))["Maturity"]


def test_checking_loads_neither_pandas_nor_matplotlib():
    code = (
        "import sys, fishsim.report.assumed.assumptions; print({'pandas', 'matplotlib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
