"""Scenarios from assessments with two sexes."""

from dataclasses import replace

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.growth import calibration, size_links
from tests.conditioning.assessed import simulated
from tests.conditioning.test_build import certain_run, drafted
from tests.data.native.saved_by_r import flstock, population, saved, ssb_of
from tests.data.native.test_flr import stacked
from tests.synthesis import Model

FIXED = "hockey stick, fixed masses"


def males_of(slots, lighter=0.6):
    return (
        slots | {name: slots[name] * lighter for name in ("stock.wt", "catch.wt")} | {"m": slots["m"] + 0.1}
    )


def written(folder, parts, names, **options):
    (path := folder / "stock.rds").write_bytes(saved(flstock(stacked(parts, 2), unit_names=names, **options)))
    return path


def catch_of(slots):
    """Return the last year's, by Baranov's equation."""
    n, f, m, mass = (slots[name][:, -1] for name in ("stock.n", "harvest", "m", "catch.wt"))
    return n * f / (f + m) * -np.expm1(-f - m) @ mass


@pytest.mark.parametrize(
    "model",
    [
        Model(sexes=2),
        Model(sexes=2, patterns=2, old=True, discards_die=1.0, spawning=(1, 0.5), settling=(1, 1)),
        Model(sexes=2, areas=2, durations=(0.25, 0.75), spawning=(2, 0.125), settling=(2, 0), eggs=True),
    ],
)
def test_a_report_starts_at_the_models_own_totals(tmp_path, model):
    text, truth = model.run()
    (path := tmp_path / "Report.sso").write_text(text)
    draft = draft_scenario(fishsim.read_assessment(path, 2004), Choices(ftarget=0.3, recent=1))
    first, truth = certain_run(draft, 1).yearly.iloc[0], truth.loc[2004]
    assert first["ssb"] == pytest.approx(truth["ssb"], rel=1e-4)
    assert first["catch"] == pytest.approx(truth["dead(B):_1"] + truth["dead(B):_3"], rel=1e-4)
    assert draft.data["fishery"]["selectivity"]["model"] == "by_sex"
    if len(model.durations) == 1:
        assert first["biomass"] == pytest.approx(truth["biomass"], rel=1e-4)
        male = draft.data["stock"]["sexes"]["male"]["natural_mortality"]
        assert male[-1] == pytest.approx(0.25 + 0.2 / 6, rel=1e-4)


def test_survivors_keep_each_sexs_numbers_and_last_f(tmp_path):
    text, truth = Model(sexes=2).run()
    (path := tmp_path / "Report.sso").write_text(text)
    first = certain_run(drafted(path, recent=1), 1).yearly.iloc[0]
    assert first[["ssb", "biomass"]].tolist() == pytest.approx(
        truth.loc[2005, ["ssb", "biomass"]].tolist(), rel=1e-4
    )


def test_an_flstock_counts_the_ssb_of_its_females(tmp_path):
    female, male = population(), males_of(population(f_scale=2, recruits=250))
    path = written(tmp_path, [male, female], ["M", "F"])
    draft = drafted(path, recent=1)
    first = certain_run(draft, 1).yearly.iloc[0]
    assert first["ssb"] == pytest.approx(ssb_of(female)[-1], rel=1e-4)
    assert first["catch"] == pytest.approx(catch_of(female) + catch_of(male), rel=1e-4)
    assert draft.data["history"]["ssb"] == pytest.approx(ssb_of(female), rel=1e-5)
    assert draft.data["stock"]["sexes"]["female"]["share"] == pytest.approx(0.8)
    assert any("for females alone" in warning for warning in draft.warnings)
    stock = fishsim.read_assessment(path)
    assert stock.summary["ssb"].tolist() == pytest.approx(ssb_of(female) + ssb_of(male))
    assert fishsim.hindcast(stock).equals(fishsim.hindcast(replace(stock, sexes={})))


@pytest.mark.parametrize(
    ("names", "change", "remark"),
    [
        (["1", "2"], {}, "name them F and M"),
        (["F", "M"], {"mat": 0 * population()["mat"]}, "No female is mature"),
    ],
)
def test_units_that_cannot_be_sexes_stay_pooled(tmp_path, names, change, remark):
    path = written(tmp_path, [population() | change, population()], names)
    draft = drafted(path)
    assert "sexes" not in draft.data["stock"]
    assert remark in " ".join(draft.heading + draft.warnings)


def test_growth_is_calibrated_for_each_sex(tmp_path, monkeypatch):
    """Males weigh 0.6³ of females, so their A_RF is 0.6 of theirs. Effects and links are forced in."""
    monkeypatch.setattr(calibration.drivers.Driver, "shrunk", lambda *_: 1.0)
    monkeypatch.setattr(size_links, "fit_link", lambda *_: size_links.Link(0.5, 0.01, 20))
    tables = simulated(16)
    female = {name.replace("_", "."): table.to_numpy().T[:5] for name, table in tables.items()}
    female = {name: female[name] for name in population().keys() & female.keys()}
    female["stock.wt"] = female["stock.wt"].copy()
    female["stock.wt"][0, :6] = 0.01
    male = males_of(female, 0.6**3) | {"mat": 0 * female["mat"], "m": female["m"]}
    draft = drafted(written(tmp_path, [female, male], ["F", "M"]), catabolism=0.45, recent=1)
    laws = [sex["growth"] for sex in draft.data["stock"]["sexes"].values()]
    rations, slopes = zip(
        *((law["reference_growth"] + 0.45, law["effects"]["density"]["slope"]) for law in laws), strict=True
    )
    assert [rations[1] / rations[0], slopes[1] / slopes[0]] == pytest.approx([0.6, 0.6], rel=0.02)
    assert draft.data["environment"]["recruit_mass"]["sd"] < 0.2
    assert "Females: Stock masses: Left out age 1 in" in " ".join(draft.warnings)
    linked = draft.data["fishery"]["selectivity"]["by_year"][draft.data["start_year"] + 1]
    assert linked["male"]["mass"] == pytest.approx(male["stock.wt"][:, -1], rel=1e-5)
    steady = {f"stock.sexes.{sex}.growth.effects": None for sex in ("female", "male")}
    for case, tolerance in ("hockey stick", 0.1), (FIXED, 1e-4):
        first = certain_run(draft, 1, case, **steady).yearly.iloc[0]
        assert first["ssb"] == pytest.approx(ssb_of(female)[-1], rel=1e-4)
        assert first["catch"] == pytest.approx(catch_of(female) + catch_of(male), rel=tolerance)
