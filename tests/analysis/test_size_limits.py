"""Slots, illegal harvest, sexes and short lives, against plain integration and rFAMS."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.analysis.per_recruit.life import Life
from fishsim.errors import FishsimError
from tests import plain_life, rfams

F, SURVIVAL, ILLEGAL = 0.6, 0.8, 0.1
SLOT = {"model": "slot", "length": 40, "upper": 55, "protected": True, "minimum": 30}
SMALL = {"kind": "yield_per_recruit", "at_f": F, "f": [F], "first_capture": {"length": [25]}}
LAKE = {
    "stock": {
        "max_age": 9,
        "plus_group": False,
        "natural_mortality": 0.2,
        "growth": plain_life.law(70, 0.25),
    },
    "fishery": {
        "selectivity": {"model": "knife_edge", "length": 25},
        "retention": SLOT,
        "discard_survival": SURVIVAL,
        "illegal_harvest": ILLEGAL,
    },
    "analysis": SMALL,
}
PROJECTED = {
    "analysis": {"kind": "projection"},
    "stock.recruitment": {"model": "constant", "recruits": 1},
    "stock.initial": {"model": "equilibrium", "f": F},
}
SHORT = {
    "stock.recruit_age": "3 months",
    "stock.max_age": "18 months",
    "stock.natural_mortality": 1.5,
    "stock.growth": plain_life.law(70, 1.5),
    "stock.recruitment": {"model": "constant", "recruits": 1, "months": {3: 0.6, 9: 0.4}},
}


def lake(*changes):
    return fishsim.load_scenario(LAKE, {key: value for change in changes for key, value in change.items()})


def plain(slot=SLOT, caught=(25, np.inf), fish=(70, 0.25, 0.2), ages=(1, 10), spawning=range(2, 10)):
    least, lower, upper = slot.get("minimum") or 0, slot["length"], slot["upper"]

    def fates(length):
        inside = lower <= length < upper
        legal = (length >= least and not inside) if slot["protected"] else inside
        shares = (1, 0) if legal else (ILLEGAL, (1 - ILLEGAL) * (1 - SURVIVAL))
        return F * (caught[0] <= length < caught[1]) * np.array(shares)

    found = plain_life.life(*fish, ages, fates, [least, lower, upper, *caught], spawning)
    if ages[0] == 1:  # Recruits spawn as they enter.
        found["ssb"] += 1e-5 * (fish[0] * -np.expm1(-1.1 * fish[1])) ** 3.1
    return found


def assert_matches(row, found, rel=1e-4):
    expected = plain_life.columns(found)
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize(
    "slot", [SLOT, SLOT | {"minimum": None}, SLOT | {"minimum": None, "protected": False}]
)
def test_a_slot_with_release_mortality_and_illegal_harvest(slot):
    assert_matches(fishsim.run(lake({"fishery.retention": slot})).metrics.iloc[0], plain(slot))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(39.8, 40.3), min_size=5, max_size=5, unique=True), st.permutations(range(5)))
def test_edges_that_are_all_crossed_within_a_step_or_two(edges, order):
    caught, limits = sorted(edges[i] for i in order[:2]), sorted(edges[i] for i in order[2:])
    slot = SLOT | dict(zip(("minimum", "length", "upper"), limits, strict=True))
    selectivity = {"model": "slot", "length": caught[0], "upper": caught[1]}
    life = Life(lake({"fishery.retention": slot, "fishery.selectivity": selectivity}))
    found, expected = life.meeting(life.rates.gears).totals(np.array([F]), ["numbers"]), plain(slot, caught)
    assert [found["numbers"].landings.item(), found["numbers"].discards.item()] == pytest.approx(
        [expected["landed", "numbers"], expected["discarded", "numbers"]], rel=0.01, abs=1e-6
    )


def test_reference_points_land_the_illegal_harvest():
    curve = fishsim.run(lake(PROJECTED, {"analysis": {"kind": "reference_points"}})).equilibrium
    found = np.interp(F, curve["f"], curve["yield_per_recruit"])
    assert found == pytest.approx(plain()["landed", "mass"], rel=2e-3)


@pytest.mark.parametrize(("steps", "rel"), [(12, 2e-3), (96, 5e-5)])
def test_a_projection_and_its_equilibrium_land_the_illegal_harvest(steps, rel):
    yearly, expected = fishsim.run(lake(PROJECTED, {"steps_per_year": steps, "years": 3})).yearly, plain()
    assert yearly["landings"].dropna().tolist() == pytest.approx([expected["landed", "mass"]] * 3, rel=rel)
    assert yearly["discards"][0] == pytest.approx(expected["discarded", "mass"], rel=2 * rel)


def test_a_sweep_over_the_minimum_and_illegal_harvest_shares_arrays_and_changes_nothing():
    sweep = {"fishery.retention.minimum": [28, 30], "fishery.illegal_harvest": [0, ILLEGAL]}
    swept, alone = (
        fishsim.run(lake(PROJECTED, more)).yearly["landings"].dropna() for more in ({"sweep": sweep}, {})
    )
    assert swept.nunique() == 4
    assert swept.iloc[-1] == pytest.approx(alone.item(), rel=1e-12)


def test_the_catch_rate_counts_legal_fish_and_the_illegal_share_of_the_others():
    model = fishsim.StockModel(lake(PROJECTED, {"stock.initial.f": 0}))
    ages = np.arange(1, 10)
    length = 70 * -np.expm1(-0.25 * (ages + 0.1))
    share = np.select([length < 25, length < 30, length < 40, length < 55], [0, ILLEGAL, 1, ILLEGAL], 1)
    (fleet,) = model.agents_by_type[fishsim.Fleet]
    assert fleet.catch_rate.item() == pytest.approx(
        np.sum(np.exp(-0.2 * (ages - 1)) * 1e-5 * length**3.1 * share)
    )


def test_first_capture_does_not_move_a_protected_selectivity():
    changes = {"fishery.selectivity": SLOT, "fishery.retention": None, "analysis.first_capture.length": [35]}
    result = fishsim.run(lake(changes))
    expected = plain_life.life(
        70, 0.25, 0.2, (1, 10), lambda at: (F * (35 < at < 40 or at > 55), 0), [35, 40, 55]
    )
    assert result.by_first_capture["yield_per_recruit"].item() == pytest.approx(
        expected["landed", "mass"], rel=1e-4
    )
    assert np.isnan(result.metrics["first_capture"].item())


@pytest.mark.parametrize("slot", [SLOT, SLOT | {"minimum": None, "protected": False}])
def test_a_scan_has_each_possible_slot_and_names_the_best(slot):
    ends = {"lower": [28, 35, 45], "upper": ["350 mm", 50, 60]}
    result = fishsim.run(lake({"fishery.retention": slot, "analysis.slot": ends, "analysis.spr": [0.01]}))
    pairs = [(28, 35), (28, 50), (28, 60)] * (not slot["protected"]) + [
        (35, 50),
        (35, 60),
        (45, 50),
        (45, 60),
    ]
    expected = {pair: plain(slot | {"length": pair[0], "upper": pair[1]}) for pair in pairs}
    rows = result.by_slot.set_index(["slot_lower", "slot_upper"])
    assert list(rows.index) == pairs
    for pair, found in expected.items():
        assert_matches(rows.loc[pair], found)
    if slot["protected"]:
        lower, upper = max(pairs, key=lambda pair: expected[pair]["landed", "mass"])
        finding = result._report().findings[0]
        assert finding.startswith(
            f"Of 4 protected slots, the best for yield at F = 0.6 is {lower} to {upper} cm"
        )


def test_sexes_have_their_own_growth_and_mortality_and_only_females_spawn():
    male = {"share": 0.4, "natural_mortality": 0.35, "growth": plain_life.law(50, 0.4)}
    result = fishsim.run(lake({"stock.sexes": {"male": male}}))
    males = plain(fish=(50, 0.4, 0.35))
    males["ssb"] = 0.0
    assert_matches(result.metrics.iloc[0], plain_life.mean([plain(), males], [0.6, 0.4]))
    at_five = result.growth.query("age == 5").set_index("sex")
    length = np.array([70, 50]) * -np.expm1(-5.1 * np.array([0.25, 0.4]))
    assert at_five["length"][["female", "male"]].tolist() == pytest.approx(length)
    biomass = np.array([0.6, 0.4]) * np.exp(-4 * np.array([0.2, 0.35])) * 1e-5 * length**3.1
    assert at_five["unfished_biomass"].tolist() == pytest.approx(biomass)


@pytest.mark.parametrize(
    ("changes", "end", "spawning"),
    [
        ({}, 1.5, (0.5, 1, 1.5)),
        ({"analysis.last_age": 1}, 1, (0.5,)),
        ({"stock.max_age": 1, "stock.plus_group": True, "analysis.last_age": 3}, 3, np.arange(1, 6) / 2),
        ({"stock.max_age": 1, "stock.plus_group": True}, 15, np.arange(1, 30) / 2),
    ],
)
def test_two_pulses_of_a_short_life(changes, end, spawning):
    """A fish spawns on its birthday with its own pulse's weight, and half a year on with the other's."""
    result = fishsim.run(lake(SHORT, changes))

    def spawning_at(half):
        return plain(
            fish=(70, 1.5, 1.5), ages=(0.25, end), spawning=[age for age in spawning if age % 1 == half]
        )

    expected = plain_life.mean([spawning_at(0), spawning_at(0.5)], [0.6**2 + 0.4**2, 2 * 0.6 * 0.4])
    assert_matches(result.metrics.iloc[0], expected, rel=1e-3)
    ages = np.arange(6, 24 * (end if "analysis.last_age" in changes else min(end, 2)) + 1) / 24
    assert result.growth["age"].tolist() == pytest.approx(ages)
    assert result.growth["length"].tolist() == pytest.approx(70 * -np.expm1(-1.5 * (ages + 0.1)))


def test_the_report_gives_short_ages_in_months():
    page = fishsim.run(lake(SHORT))._report()
    assert "Recruits are counted at age 3 months." in page.findings
    assert dict(page.assumptions)["End of life"] == "At age 18 months."


def test_rfams_slot_limit(reference_data):
    theirs, ours = rfams.slot_harvests(reference_data)
    assert ours.shape == (24, 2)
    assert ours == pytest.approx(theirs, rel=2e-4)


def test_a_protected_slot_without_discard_survival_is_warned_of():
    assert not lake().warnings()
    (warning,) = lake({"fishery.discard_survival": None}).warnings()
    assert "every released fish dies" in warning


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fishery.retention.minimum": 45}, "above the slot's lower end"),
        ({"fishery.retention.protected": False}, "a minimum would do nothing"),
        ({"fishery.illegal_harvest": 10}, "illegal_harvest"),
        (
            {"sweep": {"fishery.retention.length": [40, 50], "fishery.retention.upper": [45, 55]}},
            "under cases",
        ),
        ({"analysis.slot": {"lower": [50], "upper": [40, 50]}}, "No upper end is above"),
        ({"analysis.slot": {"lower": [16, 18], "upper": [50]}}, "below the slot's minimum"),
        ({"analysis.slot": {"lower": [40], "upper": [50]}, "fishery.retention": None}, "no slot in length"),
        (SHORT | {"analysis.last_age": 2}, "no fish lives past 1.5"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(FishsimError, match=words):
        fishsim.run(lake(changes))


def test_the_report_begins_by_comparing_regulations():
    minimum = SLOT | {"minimum": None, "protected": False, "length": 30, "upper": 99}
    cases = {"minimum": {"fishery.retention": minimum}, "slot": {}}
    base, slot = (plain_life.columns(plain(limit)) for limit in (minimum, SLOT))
    unfished = plain(caught=(0, 0))["ssb"]
    base["spr"], slot["spr"] = (one["ssb_per_recruit"] / unfished for one in (base, slot))
    least = round((base["spr"] + slot["spr"]) / 2, 2)
    report = fishsim.run(lake({"cases": cases, "units": {"length": "in"}, "analysis.spr": [least]}))._report()
    more = f"{100 * (base['yield_per_recruit'] / slot['yield_per_recruit'] - 1):.1f}".removesuffix(".0")
    assert report.findings[0].startswith("“slot” does best. It alone leaves an SPR of")
    assert report.findings[1].endswith(f"“minimum” yields {more} % more, but fails.")
    table = report.sections[1].table
    assert table["SPR (%): verdict"].tolist() == ["fail", "pass"]
    for heading, name, scale in [
        ("SPR (%)", "spr", 100),
        ("Mean length landed (in)", "mean_landed_length", 1 / 2.54),
    ]:
        assert table[heading].tolist() == pytest.approx([scale * base[name], scale * slot[name]], rel=1e-3)


def test_the_age_at_first_capture_is_that_at_the_minimum_below_a_protected_slot():
    changes = {"fishery.retention.length": 33, "fishery.discard_survival": 1, "fishery.illegal_harvest": 0}
    age = fishsim.run(lake(PROJECTED, changes)).yearly["age_at_first_capture"][0]
    assert age == pytest.approx(-0.1 - np.log(1 - 30 / 70) / 0.25, rel=1e-4)
