"""Curves that are held to a size at birth."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

import fishsim
from fishsim import FishsimError
from fishsim.biology.growth.curves import curves

AGES = np.repeat(np.arange(1.0, 13), 4)
FROM_BIRTH = {
    "von_bertalanffy": lambda t, top, rate, born: top - (top - born) * np.exp(-rate * t),
    "gompertz": lambda t, top, rate, born: born * np.exp(np.log(top / born) * (1 - np.exp(-rate * t))),
    "logistic": lambda t, top, rate, born: top * born / (born + (top - born) * np.exp(-rate * t)),
}
LENGTHS = FROM_BIRTH["von_bertalanffy"](AGES, 200, 0.2, 50) + np.random.default_rng(1).normal(0, 5, len(AGES))
SHEET = pd.DataFrame({"age": AGES, "length_cm": LENGTHS})


@pytest.mark.parametrize("model", FROM_BIRTH)
def test_the_fit_is_that_of_the_textbook_form(model):
    best, covariance = curve_fit(
        lambda t, top, rate: FROM_BIRTH[model](t, top, rate, 60), AGES, LENGTHS, (200, 0.3)
    )
    fit = fishsim.fit(SHEET, model, fix={"l0": "600 mm"})
    assert fit.parameters["estimate"][:2].tolist() == pytest.approx(best, rel=1e-5)
    assert fit.parameters["se"][:2].tolist() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    law = curves()[model].model_validate(fit.growth)
    assert law.size_at(0.0) == pytest.approx(60)


def test_a_birth_size_in_the_wrong_unit_is_doubted():
    assert not fishsim.fit(SHEET, "von_bertalanffy", fix={"l0": 50}).warnings
    assert "Check its unit" in fishsim.fit(SHEET, "von_bertalanffy", fix={"l0": 0.5}).warnings[0]


def test_in_mass_and_by_group():
    sheet = pd.DataFrame(
        {"age": AGES, "mass_kg": 1e-5 * LENGTHS**3, "area": np.resize(["a", "b"], len(AGES))}
    )
    fit = fishsim.fit(sheet, "von_bertalanffy", fix={"w0": 2}, by="area", share="k")
    w_inf, k, t0 = fit.parameters.loc[["w_inf[b]", "k", "t0[b]"], "estimate"]
    assert w_inf * (1 - np.exp(k * t0)) ** 3 == pytest.approx(2)


def test_the_blacktip_sharks_own_birth_size_gives_the_published_curves(reference_data):
    text = json.loads((reference_data / "fits/expected.json").read_text())
    listed = text if isinstance(text, list) else text["fits"]
    cases = [case["params"] for case in listed if case["id"].startswith("blacktip")]
    for model, case in zip(FROM_BIRTH, cases, strict=True):
        fit = fishsim.fit(reference_data / "fits/blacktip_shark.csv", model, fix={"l0": case["L0"]})
        assert fit.parameters["estimate"][:2].tolist() == pytest.approx([case["Linf"], case["k"]], rel=1e-4)


@pytest.mark.parametrize(
    ("model", "fix", "words"),
    [
        ("von_bertalanffy", {"l0": 50, "t0": 0}, "both cannot be fixed"),
        ("von_bertalanffy", {"l0": 180}, "too large for a newborn"),
        ("von_bertalanffy", {"l0": 500}, "impossible"),
        ("somers", {"l0": 50}, "cannot be held"),
    ],
)
def test_refusals(model, fix, words):
    with pytest.raises(FishsimError, match=words):
        fishsim.fit(SHEET, model, fix=fix)
