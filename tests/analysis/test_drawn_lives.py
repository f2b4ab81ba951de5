"""Replicates that draw their own growth, M, maturity and F, against a plain integral for each."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.analysis.per_recruit import replicates
from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.simulation.batch import Batch
from tests import plain_life

LAST_AGE, SURVIVAL = 13, 0.8
STOCK = {
    "replicates": 12,
    "stock": {
        "max_age": LAST_AGE - 1,
        "plus_group": False,
        "natural_mortality": 0.3,
        "se": {"natural_mortality": 0.15},
        "growth": plain_life.law(70, 0.25)
        | {"se": {"l_inf": "50 mm", "k": 0.03}, "se_correlation": {"l_inf k": -0.8}},
        "initial": {"model": "equilibrium", "f": 0.2, "z": 0.5, "se": {"z": 0.05}},
    },
    "fishery": {
        "selectivity": {"model": "knife_edge", "length": 25},
        "retention": {"model": "knife_edge", "length": 40},
        "discard_survival": SURVIVAL,
    },
    "analysis": {"kind": "yield_per_recruit", "f": [0.1], "first_capture": {"length": [30]}},
}


def drawn(values=None):
    return Batch.of([fishsim.load_scenario(STOCK, values or {})]).by_replicate().stock


def plain(l_inf, k, natural, f):
    def fates(length):
        return f * (length >= 40), f * (1 - SURVIVAL) * (25 <= length < 40)

    return plain_life.life(l_inf, k, natural, (1, LAST_AGE), fates, (25, 40), range(2, LAST_AGE))


@pytest.fixture(scope="module")
def expected():
    stock, rows = drawn(), []
    for l_inf, k, natural, z in zip(
        stock.growth.l_inf, stock.growth.k, stock.natural_mortality[0], stock.initial.z, strict=True
    ):
        f, recruit = max(z - natural, 1e-9), 1e-5 * (l_inf * -np.expm1(-1.1 * k)) ** 3.1
        own = plain_life.columns(plain(l_inf, k, natural, f))
        own["ssb_per_recruit"] += recruit  # Without a maturity, the recruits spawn too.
        rows.append(
            own | {"f": f, "spr": own["ssb_per_recruit"] / (plain(l_inf, k, natural, 0)["ssb"] + recruit)}
        )
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def test_each_replicate_has_its_own_life_and_its_own_unfished_state(expected):
    result = fishsim.run(STOCK)
    assert 0 < (expected["f"] < 1e-6).sum() < 12
    for name in result.replicates.columns.drop(["case", "replicate"]):
        assert result.replicates[name].to_numpy() == pytest.approx(expected[name], rel=2e-3), name
    assert result.metrics.loc[0, "spr_p05"] == pytest.approx(np.quantile(expected["spr"], 0.05), rel=2e-3)
    assert any("M is above Z" in warning for warning in result.warnings)


def test_a_projection_starts_each_replicate_in_its_own_equilibrium(expected):
    values = {"years": 4, "analysis": {"tables": ["replicates"]}}
    rows = fishsim.run(fishsim.load_scenario(STOCK, values)).replicates
    for year in (1, 4):
        own = rows[rows["year"] == year]
        assert own["f"].to_numpy() == pytest.approx(expected["f"], abs=1e-8)
        assert own["ssb"].to_numpy() == pytest.approx(1000 * expected["ssb_per_recruit"], rel=2e-3)
        assert own["landings"].to_numpy() == pytest.approx(1000 * expected["yield_per_recruit"], 2e-3, 1e-4)


def test_draws_have_the_given_medians_errors_and_correlations():
    errors = {"se": {"l_inf": 5, "k": 0.03, "t0": 0.1}, "se_correlation": {"l_inf k": -0.9, "t0 k": 0.4}}
    values = {f"stock.growth.{key}": value for key, value in errors.items()}
    values["stock.maturity"] = {"model": "logistic", "length": 40, "width": 5, "se": {"length": "1 in"}}
    stock = drawn(values | {"replicates": 8000, "stock.sexes.male.natural_mortality": 0.5})
    law, female, male = stock.growth, stock.natural_mortality[0], stock.sexes.male.natural_mortality[0]
    scores = np.array([np.log(law.l_inf / 70) / (5 / 70), np.log(law.k / 0.25) / 0.12, (law.t0 + 0.1) / 0.1])
    assert np.cov(scores) == pytest.approx(np.array([[1, -0.9, 0], [-0.9, 1, 0.4], [0, 0.4, 1]]), abs=0.04)
    assert np.log(stock.maturity.length).std() == pytest.approx(2.54 / 40, rel=0.03)
    assert male / female == pytest.approx(0.5 / 0.3)
    assert [np.median(female), np.log(female).std()] == pytest.approx([0.3, 0.15 / 0.4], rel=0.03)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1, 1), min_size=9, max_size=9))
def test_any_possible_correlations_come_back(numbers):
    mixes = np.reshape(numbers, (3, 3)) + 0.01 * np.eye(3) + 2 * (np.reshape(numbers, (3, 3)) == -0.01)
    mixes /= np.linalg.norm(mixes, axis=1, keepdims=True)
    wanted, names = np.clip(mixes @ mixes.T, -1, 1), ["l_inf", "k", "t0"]
    pairs = {f"{names[i]} {names[j]}": wanted[i, j] for i in range(3) for j in range(i)}
    law = VonBertalanffy(l_inf=50, k=0.3, se=dict.fromkeys(names, 0.1), se_correlation=pairs)
    scores = law.scores(lambda name: np.eye(3)[names.index(name)])
    weights = np.array([scores[name] for name in names])
    assert weights @ weights.T == pytest.approx(wanted, abs=1e-5)


def test_a_late_t0_leaves_recruits_a_size():
    assert drawn({"stock.growth.se.t0": 2, "replicates": 200}).growth.mass_at(1.0).min() > 0


def test_a_plus_group_sexes_and_blocks_agree_with_the_given_life(monkeypatch):
    faint = {"stock.se": None, "stock.initial.se.z": 1e-9, "stock.growth.se": {"l_inf": 0, "k": 0}}
    other = {"stock.plus_group": True, "stock.sexes.male.growth": plain_life.law(50, 0.3), "replicates": 3}
    monkeypatch.setattr(replicates, "_BLOCK", 2)
    result = fishsim.run(fishsim.load_scenario(STOCK, faint | other))
    for name in result.replicates.columns.drop(["case", "replicate"]):
        assert result.replicates[name].tolist() == pytest.approx([result.metrics.loc[0, name]] * 3, rel=3e-3)


def test_the_report_compares_each_replicate_with_itself():
    cases = {
        "now": {},
        "half the effort": {"analysis.at_f": 0.1},
        "none kept": {"fishery.retention.length": 90},
    }
    result = fishsim.run(fishsim.load_scenario(STOCK, {"cases": cases, "analysis.at_f": 0.2}))
    yields = result.replicates.pivot(index="replicate", columns="case", values="yield_per_recruit")
    low, high = (100 * (yields["half the effort"] / yields["now"] - 1)).quantile([0.05, 0.95])
    report = result._report()
    assert report.findings[0].startswith("“now” does best")
    assert "less in 100 % of the replicates" in report.findings[1]
    assert report.sections[1].table.filter(regex="Change.*point").iloc[1].tolist() == pytest.approx(
        [low, high]
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"stock.natural_mortality": 0.6}, "Z, 0.5, is below M, 0.6"),
        ({"stock.natural_mortality": {"by_year": {1: 0.3, 3: 0.4}}}, "changes by year"),
        ({"stock.growth.se_correlation": {"l_inf t0": 0.5}}, "not two parameters that have errors"),
        ({"stock.growth.se.t0": 1, "stock.growth.se_correlation": 0.5}, "cannot serve 3"),
        (
            {"stock.growth.se.t0": 1, "stock.growth.se_correlation": {"k t0": 0.9, "l_inf k": 0.9}},
            "No errors can have",
        ),
        ({"stock.growth.se.k": "2 cm"}, "not a unit of this value"),
    ],
)
def test_mistakes_are_named(values, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        fishsim.load_scenario(STOCK, values)


def test_an_f_that_is_no_longer_z_less_m_and_a_lone_replicate_are_named():
    warnings = fishsim.run(
        fishsim.load_scenario(STOCK, {"stock.natural_mortality": 0.4, "replicates": 1})
    ).warnings
    assert "stock.initial.f is 0.2, but Z − M is 0.1." in warnings[0]
    assert "play no part" in warnings[1]
