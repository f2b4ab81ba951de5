import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fishsim.data.assessments.native.flr_units import size_of
from fishsim.data.assessments.native.r_files import read_r_file
from fishsim.errors import FishsimError
from tests.data.native.saved_by_r import figures, flstock, population, quant, saved, ssb_of

PLAIN = population()
FISH = {
    "1": 1,
    "100": 100,
    "1000": 1e3,
    "1e3": 1e3,
    "10^3": 1e3,
    "Thousands": 1e3,
    "1e+06": 1e6,
    "millions": 1e6,
}
KG = {"g": 1e-3, "kg": 1, "t": 1e3, "tonnes": 1e3, "1000 t": 1e6, "10^3 * kg": 1e3}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("flr") / "stock.rds"

    def read(stock):
        path.write_bytes(saved(stock))
        return read_r_file(path)

    return read


def stacked(parts, axis):
    """Put stocks side by side as units (2), seasons (3), areas (4) or iterations (5)."""
    return {
        name: np.concatenate([part[name].reshape(*part[name].shape, 1, 1, 1, 1) for part in parts], axis)
        for name in parts[0]
    }


@pytest.mark.parametrize("file", ["ple4.RData", "ple4sex.RData", "cod_stk.rds", "herring_stk.rds"])
def test_published_stocks(reference_data, file):
    expected = json.loads((reference_data / "native/flr/expected.json").read_text())["files"][file]
    contents = read_r_file(reference_data / "native/flr" / file)
    ssb, numbers = figures(contents)[0], contents.slots["numbers"].values
    assert [contents.fbar[0], contents.fbar[-1]] == expected["fbar_ages"]
    assert [numbers.index[0], numbers.index[-1]] == expected["years"]
    assert contents.warnings == []
    for kind, name, found in (
        ("calculated", "ssb", ssb),
        ("stored", "recruits", numbers.iloc[:, 0]),
        ("stored", "catch", contents.catch),
    ):
        for year in {row["year"] for row in expected[kind] if row[name] is not None}:
            total = sum(row[name] for row in expected[kind] if row["year"] == year)
            assert found[year] == pytest.approx(total, rel=1e-6)


@settings(max_examples=25)
@given(*(st.sampled_from(list(sizes)) for sizes in (FISH, FISH, KG, KG, KG)))
def test_any_units_give_the_same_stock(read, stock_n, catch_n, stock_wt, catch_wt, catch):
    units = {
        "stock.n": stock_n,
        "catch.n": catch_n,
        "stock.wt": stock_wt,
        "catch.wt": catch_wt,
        "catch": catch,
    }
    scale = {name: (1 if name.endswith(".wt") else 1e3) / (FISH | KG)[unit] for name, unit in units.items()}
    contents = read(flstock({name: values * scale.get(name, 1) for name, values in PLAIN.items()}, units))
    thousands = {"individuals": 1e-3, "thousands": 1, "millions": 1e3}[contents.counts]
    ssb, baranov = figures(contents)
    assert_allclose(ssb * thousands, ssb_of(PLAIN))
    assert_allclose([baranov * thousands, contents.catch * thousands], [PLAIN["catch"][0]] * 2)
    assert_allclose(contents.slots["catch_numbers"].values * thousands, PLAIN["catch.n"].T)
    assert contents.warnings == contents.notes == []


@pytest.mark.parametrize(("label", "mass"), [("NA", True), ("kg", False), ("1000", True), ("10e3", False)])
def test_a_label_that_is_not_plain_is_not_guessed_at(label, mass):
    assert size_of(label, mass=mass) is None


@pytest.mark.parametrize(
    ("unstated", "counts"),
    [
        (["stock.n"], "individuals"),
        (["stock.n", "catch.n"], "individuals"),
        (["stock.n", "catch.n", "catch"], None),
    ],
)
def test_numbers_without_a_unit_take_it_from_the_catch(read, unstated, counts):
    stock = flstock(PLAIN | {"stock.n": PLAIN["stock.n"] * 1000}, dict.fromkeys(unstated, "NA"))
    contents = read(stock)
    assert contents.counts == counts
    assert_allclose(contents.catch, PLAIN["catch"][0] * 1000)
    assert_allclose(contents.slots["catch_numbers"].values, PLAIN["catch.n"].T * 1000)


def test_masses_without_a_known_unit_go_by_their_size(read):
    contents = read(flstock(PLAIN | {"stock.wt": PLAIN["stock.wt"] * 1000}, {"stock.wt": "stone"}))
    assert_allclose(contents.slots["stock_mass"].values, PLAIN["stock.wt"].T)
    assert "'stone' of stock.wt is not known" in contents.warnings[0]
    assert "read as g" in contents.warnings[1]


@pytest.mark.parametrize("rate", [1 - np.exp(-PLAIN["harvest"]), PLAIN["catch.n"] / PLAIN["stock.n"]])
def test_a_harvest_rate_becomes_the_f_that_the_cohorts_follow(read, rate):
    contents = read(flstock(PLAIN | {"harvest": rate}, {"harvest": "hr"}))
    assert_allclose(contents.slots["fishing_mortality"].values, PLAIN["harvest"].T)
    as_flcore = PLAIN["stock.n"] * PLAIN["stock.wt"] * PLAIN["mat"] * (1 - rate * 0.3) * np.exp(-0.2 * 0.25)
    assert_allclose(figures(contents)[0], as_flcore.sum(axis=0))
    assert "harvest rates" in contents.warnings[0]


@pytest.mark.parametrize(
    ("options", "fbar", "plus_group", "warning"),
    [
        ({}, range(2, 5), True, ""),
        ({"limits": {"plusgroup": np.nan, "minfbar": np.nan}}, None, False, ""),
        ({"limits": {"maxfbar": 9.0}}, None, True, "2 to 9, are not among its ages"),
        ({"limits": {"plusgroup": 10.0}}, range(2, 5), False, "not taken as a plus group"),
        ({"units": {"harvest": "NA"}}, range(2, 5), True, "was read as F"),
    ],
)
def test_the_range_is_honoured(read, options, fbar, plus_group, warning):
    contents = read(flstock(**options))
    assert (contents.fbar, contents.plus_group) == (fbar, plus_group)
    assert [warning in each for each in contents.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("axis", [2, 4])
def test_units_and_areas_are_collapsed(read, axis):
    slots = stacked([PLAIN, population(f_scale=2, recruits=400)], axis)
    contents = read(flstock(slots))
    assert_allclose(figures(contents), [ssb_of(slots), contents.catch])
    assert_allclose(contents.catch, slots["catch"].sum(axis=axis).ravel())
    assert "(1, 2) were collapsed" in contents.notes[0]


def test_two_half_years_make_the_year(read):
    halved = {"harvest": PLAIN["harvest"] / 2, "m": PLAIN["m"] / 2}
    first = PLAIN | halved | {"mat": 0 * PLAIN["mat"]}
    second = PLAIN | halved | {"stock.n": PLAIN["stock.n"] * np.exp(-sum(halved.values()))}
    contents = read(flstock(stacked([first, second], 3)))
    assert_allclose(contents.slots["fishing_mortality"].values, PLAIN["harvest"].T)
    assert_allclose(figures(contents)[0], ssb_of(second))
    assert "SSB is that of season 2" in contents.notes[1]


def test_areas_that_repeat_the_stock_are_fleets(read):
    parts = [
        PLAIN | {name: PLAIN[name] * share for name in ("harvest", "catch.n", "catch")}
        for share in (0.25, 0.75)
    ]
    contents = read(flstock(stacked(parts, 4)))
    assert_allclose(figures(contents), [ssb_of(PLAIN), PLAIN["catch"][0]])
    assert_allclose(contents.fleets["2"]["fishing_mortality"], 0.75 * PLAIN["harvest"].T)
    halves = read(flstock(stacked([population(recruits=500)] * 2, 4)))
    assert_allclose(figures(halves)[0], ssb_of(PLAIN))
    assert halves.fleets == {}


def test_iterations_give_their_median(read):
    draws = [{"stock.n": PLAIN["stock.n"] * factor} for factor in (9, np.nan, 1, 0.5)]
    contents = read(flstock(PLAIN | stacked(draws, 5)))
    assert_allclose(contents.slots["numbers"].values, PLAIN["stock.n"].T)
    assert "4 iterations" in contents.notes[0]


def test_gaps_stay_gaps(read):
    contents = read(flstock(PLAIN | {"catch.wt": PLAIN["catch.wt"][:, :-1], "catch.n": PLAIN["m"] * np.nan}))
    assert contents.slots["catch_mass"].values.isna().sum(axis=1).tolist() == [0] * 7 + [5]
    assert "catch_numbers" not in contents.slots


def test_a_year_that_is_left_out_is_refused(read):
    stock = flstock()
    stock.attributes["stock.n"] = quant(PLAIN["stock.n"][:, :2], "1000", years=["2001", "2003"])
    with pytest.raises(FishsimError, match=r"years of stock.n \(2001, 2003\)"):
        read(stock)


@pytest.mark.parametrize(
    ("slots", "options", "cause"),
    [
        (
            {"stock.n": PLAIN["m"] * np.nan, "harvest": PLAIN["m"] * np.nan},
            {},
            "no values in stock.n and harvest",
        ),
        ({"mat": PLAIN["m"] * np.nan}, {}, "no values in mat"),
        (
            {"harvest": PLAIN["m"] * 5},
            {"units": {"harvest": "hr"}},
            "year 2001, age 1: 1 is not a harvest rate",
        ),
        ({"harvest": PLAIN["m"] * np.inf}, {}, "harvest, year 2001, age 1: inf is beyond"),
        ({}, {"units": {"harvest": "z"}}, "'z', which is not F"),
        ({}, {"first": "len", "kind": "FLStockLen"}, "by length"),
        (stacked([{"m": PLAIN["m"]}] * 2, 2), {}, "slot m does not have the ages, units"),
        (stacked([PLAIN, PLAIN | {"m": -PLAIN["m"]}], 2), {}, "-0.2 is negative"),
    ],
)
def test_a_stock_that_cannot_be_used_is_refused(read, slots, options, cause):
    with pytest.raises(FishsimError, match=cause):
        read(flstock(PLAIN | slots, **options))
