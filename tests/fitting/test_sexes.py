"""From a fit by sex to a scenario's `stock.sexes`."""

import jsonschema
import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.data.sizes.at_age import read_sizes
from fishsim.errors import FishsimError
from fishsim.scenario.reference import json_schema

L_INF = (70.0, 50.0, 60.0)
"""Of the females, the males and any third group."""
STOCK = {"max_age": 3, "natural_mortality": 0.2}


def sample(*labels):
    """Each pair of fish lies evenly about its curve."""
    rows = [
        (label, age, l_inf * -np.expm1(-0.3 * age) + error)
        for label, l_inf in zip(labels, L_INF, strict=False)
        for age in range(1, 9)
        for error in (-0.5, 0.5)
    ]
    return pd.DataFrame(rows, columns=["sex", "age", "length_cm"])


def fitted(data, **options):
    return fishsim.fit(data, "von_bertalanffy", **{"by": "sex", "intervals": "wald"} | options)


def l_infs(**stock):
    sexes = fishsim.load_scenario({"stock": STOCK | stock}).stock.sexes
    return pytest.approx((sexes.female.growth.l_inf, sexes.male.growth.l_inf), rel=1e-5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return fitted(sample("F", "M", "U")).save(tmp_path_factory.mktemp("fit") / "fit", tables_only=True)


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        (("Female", "MALE", "juvenile"), {}),
        (("♀", "♂"), {}),
        (("H", "M"), {}),
        (("F", "M", "H"), {}),
        (("femelle", "mâle"), {}),
        (("самка", "самец"), {}),
        ((2, 1, 0), {"female": 2, "male": "1"}),
        ((1.0, 2.0), {"male": 2}),
    ],
)
def test_the_sexes_are_told_by_their_labels(labels, options):
    assert l_infs(sexes=fitted(sample(*labels), **options).sexes) == L_INF[:2]


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (sample(1, 2), "--female LABEL and --male LABEL"),
        (sample("F", "M", "female"), "one label"),
        (sample("F", "M").iloc[:17], "group M has no growth file"),
    ],
)
def test_unclear_sexes_are_not_guessed(data, warning):
    fit = fitted(data)
    assert fit.sexes is None
    assert warning in fit.warnings[-1]


def test_other_groups_are_no_sexes():
    fit = fitted(sample(1, 2).rename(columns={"sex": "area"}), by="area")
    assert (fit.sexes, fit.warnings) == (None, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"female": 3}, "no group '3'"),
        ({"female": 1, "male": 1}, "same group"),
        ({"male": 1, "by": None}, "--by"),
    ],
)
def test_wrong_labels_are_refused(options, message):
    with pytest.raises(FishsimError, match=message):
        fitted(sample(1, 2), **options)


def test_keys_beside_the_file_are_laid_over_it(folder, tmp_path):
    (tmp_path / "m.csv").write_text("year,1,2,3\n2020,0.5,0.4,0.3\n")
    male = {"natural_mortality": {"file": str(tmp_path / "m.csv")}, "growth": {"l_inf": 45}}
    sexes = {"file": str(folder / "sexes.yaml"), "female": {"share": 0.4}, "male": male}
    assert l_infs(sexes=sexes) == (70, 45)
    found = fishsim.load_scenario({"stock": STOCK | {"sexes": sexes}}).stock.sexes
    assert (found.female.share, found.male.natural_mortality) == (0.4, [0.5, 0.4, 0.3])


def test_a_sex_takes_its_growth_from_either_file(folder):
    sexes = {
        "female": {"growth": {"file": str(folder / "growth_F.yaml")}},
        "male": {"growth": str(folder / "sexes.yaml")},
    }
    assert l_infs(sexes=sexes) == L_INF[:2]
    schema = jsonschema.Draft202012Validator(json_schema())
    for block in (sexes, {"file": "sexes.yaml"}):
        schema.validate({"stock": STOCK | {"sexes": block}})


@pytest.mark.parametrize(
    ("key", "name", "mend"),
    [
        ("growth", "sexes.yaml", r"write sexes: \{file: .*sexes.yaml\}"),
        ("sexes", "growth.yaml", "the sexes.yaml"),
    ],
)
def test_the_wrong_file_gets_its_mend(folder, key, name, mend):
    with pytest.raises(FishsimError, match=mend):
        fishsim.load_scenario({"stock": STOCK | {key: {"file": str(folder / name)}}})


@pytest.mark.parametrize(("young", "warns"), [("U", True), (None, True), ("F", False)])
def test_young_fish_that_count_for_neither_sex_are_named(young, warns):
    ages = np.repeat(np.arange(1, 9), 6)
    lengths = 60 * (1 - np.exp(-0.3 * ages)) + np.resize([-1.0, 0.0, 1.0], len(ages))
    sexes = np.where(ages == 1, young, np.resize(["F", "M"], len(ages)))
    fish = pd.DataFrame({"age": ages, "length_cm": lengths, "sex": sexes})
    assert ("are unsexed" in " ".join(read_sizes(fish, by="sex").warnings)) == warns
