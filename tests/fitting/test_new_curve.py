"""A curve that is one class, and is named nowhere else, reaches the command, the explorer and the reports."""

import runpy
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
from pydantic import Field
from scipy.optimize import curve_fit

import fishsim
from fishsim.app.exploration import Exploration
from fishsim.biology.growth.curve_base import Curve, Term
from fishsim.biology.growth.curves import curves
from fishsim.parameters.quantities import Positive, Years
from fishsim.report.assumed import stock_words

TRUTH = {"l_inf": 90.0, "k": 0.5, "ti": 3.0, "m": 2.5}


class Richards(Curve):
    model: Literal["richards"] = "richards"
    k: Annotated[Positive, Term("per year")] = Field(description="Rate of approach to the asymptote.")
    ti: Years = Field(description="Age at the inflection.")
    m: Positive = Field(description="Shape. The control of natural mortality has this name too.")

    def share_at(self, age):
        return (1 + self.m * np.exp(-self.k * (age - self.ti))) ** (-1 / self.m)


class Hill(Curve):
    """It has no rate, origin or `Term`, and its parameters' names mean other things in other curves."""

    model: Literal["hill"] = "hill"
    c: Positive
    b: Positive

    def share_at(self, age):
        return age**self.b / (self.c**self.b + age**self.b)


def richards(age, l_inf, k, ti, m):
    return l_inf / (1 + m * np.exp(k * (ti - age))) ** (1 / m)


@pytest.fixture
def installed(monkeypatch):
    """Only classes from fishsim's own modules have names, so these have theirs for one test."""
    for law in (Richards, Hill):
        monkeypatch.setattr(law, "__module__", "fishsim.biology.growth.new")


@pytest.fixture
def fish():
    ages = np.repeat(np.arange(1.0, 15), 10)
    return pd.DataFrame(
        {"age": ages, "length_cm": np.random.default_rng(1).normal(richards(ages, **TRUTH), 1)}
    )


def test_the_command_fits_it(installed, fish, cli, tmp_path):
    fish.to_csv("fish.csv", index=False)
    assert cli("fit", "fish.csv", "--model", "richards", "-o", "fit", "--tables-only").code == 0
    found = pd.read_csv("fit/parameters.csv", index_col=0, keep_default_na=False).loc[list(TRUTH)]
    best, _ = curve_fit(richards, fish["age"], fish["length_cm"], list(TRUTH.values()))
    assert list(found["estimate"]) == pytest.approx(best, rel=1e-4)
    assert all(found["lower"][name] < value < found["upper"][name] for name, value in TRUTH.items())
    assert list(found["unit"]) == ["cm", "per year", "years", ""]
    changes = {"stock.growth": {"file": str(tmp_path / "fit/growth.yaml")}, "environment": {}}
    scenario = fishsim.load_scenario("hunger_years", changes)
    assert scenario.stock.growth.length_at(5.0) == pytest.approx(richards(5.0, *best), rel=1e-4)


@pytest.mark.parametrize("truth", [(12, 6, 0.4, 0.5), (300, 0.08, 25, 1.5), (60, 0.3, -1, 4)])
@pytest.mark.parametrize("fix", [(), ("l_inf",), ("k", "ti", "m")])
def test_it_needs_no_starting_values(installed, truth, fix):
    ages, values = np.linspace(0.2, 6, 20) / truth[1], dict(zip(TRUTH, truth, strict=True))
    lengths = np.random.default_rng(2).normal(richards(ages, *truth), 1e-5)
    data = pd.DataFrame({"age": ages, "length_cm": lengths})
    fit = fishsim.fit(data, "richards", fix={name: values[name] for name in fix})
    assert list(fit.parameters["estimate"][:4]) == pytest.approx(truth, rel=1e-3)


def test_bare_fields_are_enough(installed):
    ages = np.arange(1.0, 13)
    masses = np.random.default_rng(2).normal(8 / (1 + (4 / ages) ** 2.2), 1e-4)
    fit = fishsim.fit(pd.DataFrame({"age": ages, "mass_kg": masses}), "hill")
    assert list(fit.parameters["estimate"][["w_inf", "c", "b"]]) == pytest.approx([8, 4, 2.2], rel=1e-3)
    assert fit.warnings == []


def test_it_is_ranked_and_drawn_with_the_others(installed, fish):
    fit = fishsim.fit(fish, "curves")
    assert fit.model == "richards"
    assert fit.plot().axes[0].get_title("left") == "Richards growth in length"
    drawn = {line.get_label() for line in fit.plot("curves").axes[0].lines}
    assert drawn == {"Von Bertalanffy", "Gompertz", "Logistic", "Hill", "Richards"}


def test_the_explorer_offers_it_with_sliders_and_reports_describe_it(installed):
    assert runpy.run_path(fishsim.app.__path__[0] + "/fitted_growth.py")["MODELS"]["richards"] == "Richards"
    changes = {"stock.growth": {"model": "richards", **TRUTH}, "environment": {}, "years": 2, "replicates": 1}
    exploration = Exploration(fishsim.load_scenario("hunger_years").with_values(changes))
    sliders = next(group.controls for group in exploration.groups if group.title == "Growth")
    assert [slider.label for slider in sliders] == ["L_inf (cm)", "k (per year)", "m"]
    before = exploration.view.result.scenario.stock.natural_mortality
    exploration.edit({sliders[2].name: "2"})
    scenario = exploration.view.result.scenario
    assert scenario.stock.natural_mortality == before
    assert stock_words.growth(scenario).startswith(
        "The Richards curve: L_inf 90 cm, k 0.5 per year, ti 3 years, m 2."
    )


def test_other_tests_do_not_see_it():
    assert not {"richards", "hill"} & curves().keys()
