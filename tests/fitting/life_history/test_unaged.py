"""The age-length key, and growth from fish that were aged by length class."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

import fishsim
from fishsim import FishsimError
from fishsim.fitting.core.strata import Strata
from fishsim.fitting.life_history.key import age_length_key


def bertalanffy(age, l_inf=80.0, k=0.25, t0=-0.5):
    return l_inf * (1 - np.exp(-k * (age - t0)))


def catch(seed=1, fish=4000, each=12, width=5, **growth):
    """Return a catch with its true ages, and the sheet in which `each` of a class were aged."""
    random = np.random.default_rng(seed)
    ages = np.minimum(random.geometric(0.35, fish), 15)
    whole = pd.DataFrame(
        {"age": ages, "length_cm": bertalanffy(ages, **growth) * random.normal(1, 0.1, fish)}
    )
    return whole, whole.assign(
        age=whole["age"].where(whole.groupby(whole["length_cm"] // width).cumcount() < each)
    )


def plain_fit(sheet, size="length_cm", curve=bertalanffy, start=(80, 0.25, -0.5), keep=None):
    """Weight by measured over aged in each 5 cm, and leave the rest to SciPy."""
    classes = sheet.groupby(sheet["length_cm"] // 5)["age"]
    rows = sheet.assign(weight=classes.transform("size") / classes.transform("count")).dropna(subset="age")
    rows = rows.query(keep) if keep else rows
    return curve_fit(curve, rows["age"], rows[size], start, rows["weight"] ** -0.5)[0]


def estimates(fit, names=("l_inf", "k", "t0")):
    return fit.parameters.loc[list(names), "estimate"].to_numpy(float)


def test_the_key_matches_fsa(reference_data):
    expected = json.loads((reference_data / "samples/expected.json").read_text())["age_length_key"]
    table = fishsim.fit(reference_data / "samples/WR79.csv", "age_length_key").tables["ages"]
    for name in ("age", "proportion", "proportion_se", "mean_length", "sd_length"):
        assert table[name.removeprefix("proportion_")].tolist() == pytest.approx(expected[name], rel=1e-6)


def test_a_small_key_by_hand_with_its_gaps(tmp_path):
    sheet = pd.DataFrame(
        [(3, None, 5), (11, 1, 3), (12, 2, 1), (13, None, 36), (21, None, 10), (31, 2, 2), (32, None, 48)],
        columns=["length_cm", "age", "n"],
    )
    fit = fishsim.fit(sheet, "age_length_key", bin_width=10)
    assert fit.tables["ages"]["numbers"].tolist() == pytest.approx([37.5, 62.5])
    assert "leaves out 5 fish" in " ".join(fit.warnings)
    assert "10 fish of classes with no aged fish" in " ".join(fit.notes)
    assert (fit.save(tmp_path / "out") / "key.png").exists()


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([2, 5, 10]))
def test_the_key_of_a_fully_aged_catch_is_its_own_ages(seed, width):
    whole, _ = catch(seed, fish=150)
    table = age_length_key(whole.rename(columns={"length_cm": "length"}).assign(count=1.0), width).at_age()
    assert table["numbers"].tolist() == pytest.approx(whole.groupby("age").size().tolist())
    assert table["mean_length"].tolist() == pytest.approx(whole.groupby("age")["length_cm"].mean().tolist())


def test_the_covariance_of_strata_is_that_of_repeated_samples():
    random, sums, claimed = np.random.default_rng(1), [], []
    for _ in range(1500):
        measured = np.repeat(random.multinomial(300, [0.7, 0.2, 0.1]), 4)
        codes, weights = np.repeat([0, 1, 2], 4), measured / 4
        terms = (weights * random.normal(np.array([-2, 4, 6])[codes], 0.4))[:, None]
        sums.append(terms.sum())
        claimed.append(Strata(codes, np.full(12, 4), measured, weights).covariance(terms).item())
    assert np.mean(claimed) == pytest.approx(np.var(sums), rel=0.1)


def test_the_bias_of_aging_by_length_goes():
    whole, sheet = catch(fish=20_000, each=60)
    truth = curve_fit(bertalanffy, whole["age"], whole["length_cm"], (80, 0.25, -0.5))[0]
    fit, ignored = (fishsim.fit(sheet, "von_bertalanffy", weights=kind) for kind in (None, "equal"))
    assert estimates(fit) == pytest.approx(plain_fit(sheet), rel=1e-4)
    assert fit.parameters.loc["l_inf", "lower"] < truth[0] < fit.parameters.loc["l_inf", "upper"]
    assert ignored.parameters.loc["l_inf", "lower"] > 1.03 * truth[0]
    assert "corrected with the key" in " ".join(fit.notes)


def test_resampling_the_fish_gives_the_same_error():
    sheet = catch(each=30)[1]
    rows = [
        fishsim.fit(sheet, "von_bertalanffy", **options).parameters.loc["k"]
        for options in ({}, {"intervals": "bootstrap", "resamples": 199})
    ]
    assert rows[1]["upper"] - rows[1]["lower"] == pytest.approx(2 * 1.96 * rows[0]["se"], rel=0.25)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_classes_of_the_sampling_are_found(width):
    assert (
        f"classes of {width} cm" in fishsim.fit(catch(each=5, width=width)[1], "age_length_key").findings[0]
    )


def test_a_catch_curve_of_only_the_chosen_fish_is_doubted():
    whole, sheet = catch()
    assert "chosen by length" in " ".join(fishsim.fit(sheet.dropna(), "catch_curve").warnings)
    assert not fishsim.fit(whole, "catch_curve").warnings


def test_mass_at_age_is_corrected_too():
    sheet = catch()[1].assign(mass_kg=lambda rows: (1e-5 * rows["length_cm"] ** 3).where(rows["age"].notna()))
    fit = fishsim.fit(sheet, "von_bertalanffy", quantity="mass")
    expected = plain_fit(
        sheet, "mass_kg", lambda t, w, k, t0: w * bertalanffy(t, 1, k, t0) ** 3, (5, 0.25, 0)
    )
    assert estimates(fit, ("w_inf", "k", "t0")) == pytest.approx(expected, rel=1e-3)


def test_unsexed_fish_serve_both_sexes():
    sheet = catch()[1]
    sheet["sex"] = np.where(sheet["age"].isna(), "U", np.resize(["F", "M"], len(sheet)))
    expected = plain_fit(sheet, keep="sex == 'F'")
    alone, both = (
        fishsim.fit(sheet, "von_bertalanffy", **how) for how in ({"where": {"sex": "F"}}, {"by": "sex"})
    )
    assert estimates(alone) == pytest.approx(expected, rel=1e-4)
    assert estimates(both, ("l_inf[F]", "k[F]", "t0[F]")) == pytest.approx(expected, rel=1e-4)
    assert "do not differ" in both.findings[0]


def test_each_area_has_its_own_key():
    north, south = catch()[1], catch(2, fish=1500, l_inf=95)[1]
    sheet = pd.concat([north.assign(area="N"), south.assign(area="S")], ignore_index=True)
    rates = fishsim.fit(sheet, "catch_curve", by="area", bin_width=5).parameters["estimate"]
    alone = fishsim.fit(south, "catch_curve", bin_width=5).parameters["estimate"]
    assert rates["z_chapman_robson[S]"] == pytest.approx(alone["z_chapman_robson"])
    assert alone["z_chapman_robson"] == pytest.approx(-np.log(0.65), rel=0.12)


def test_zeros_for_unaged_fish_are_doubted():
    sheet = catch()[1]
    for model in ("von_bertalanffy", "catch_curve"):
        assert "--missing 'age=0'" in " ".join(fishsim.fit(sheet.fillna(0), model).warnings)
    fit = fishsim.fit(sheet.fillna(0), "von_bertalanffy", missing="age=0")
    assert estimates(fit) == pytest.approx(plain_fit(sheet), rel=1e-4)
    assert not fishsim.fit(sheet.assign(age=sheet["age"] - 1), "age_length_key").warnings


def test_a_few_unread_otoliths_change_nothing():
    whole = catch(fish=200)[0]
    sheet = whole.assign(age=whole["age"].mask(whole.index < 6))
    fits = [fishsim.fit(rows, "von_bertalanffy") for rows in (sheet, whole[6:])]
    assert estimates(fits[0]) == pytest.approx(estimates(fits[1]))
    with pytest.raises(FishsimError, match="--bin-width needs unaged"):
        fishsim.fit(whole, "von_bertalanffy", bin_width=5)


def test_datras_lengths_raise_the_aged_fish(tmp_path):
    sheet = catch(each=8)[1].assign(length_cm=lambda rows: rows["length_cm"] // 5 * 5)
    start = "Quarter,Year,SpecCode,LngtCode,LngtClass"
    lines = [f"RecordType,{start},SubFactor,HLNoAtLngt"]
    lines += [
        f"HL,1,2020,126436,5,{length:g},1,{n}" for length, n in sheet.groupby("length_cm").size().items()
    ]
    lines += [f"RecordType,{start},Age,CANoAtLngt"]
    lines += [f"CA,1,2020,126436,5,{row.length_cm:g},{row.age:g},1" for row in sheet.dropna().itertuples()]
    (path := tmp_path / "survey.csv").write_text("\n".join(lines))
    assert estimates(fishsim.fit(path, "von_bertalanffy")) == pytest.approx(plain_fit(sheet), rel=1e-4)
    keys = [fishsim.fit(data, "age_length_key", bin_width=5).tables["ages"] for data in (path, sheet)]
    pd.testing.assert_frame_equal(*keys)
