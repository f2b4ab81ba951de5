import gzip
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fishsim.data.assessments.native.asap import read_asap
from fishsim.data.assessments.native.r_files import read_r_file
from fishsim.data.assessments.native.r_text import parse_dput
from fishsim.errors import FishsimError
from tests.data.native.saved_by_r import AGES, YEARS, R, figures, named, population, saved

STOCK = {name: values.T for name, values in population().items()}
N, F, MASS = STOCK["stock.n"], STOCK["harvest"], STOCK["stock.wt"]
Z = F + STOCK["m"]
SPAWNERS = N * np.exp(-0.25 * Z)


def results(fleets=((1.0, 0.0),), **options):
    """Lay out a run as ASAP 3 does. Each fleet has the shares of F that it keeps and that die on release."""
    rates, masses, landed, discarded = [], [], [], []
    for at, (kept, lost) in enumerate(fleets, 1):
        name = f"fleet{at if len(fleets) < 10 else 0}"
        rates += [(f"FAA.directed.{name}", F * kept), (f"FAA.discarded.{name}", F * lost)]
        masses += [(f"WAA.catch.{name}", MASS * (1 + at)), (f"WAA.discard.{name}", MASS / (1 + at))]
        dead = N * F / Z * (1 - np.exp(-Z))
        landed.append((dead * kept * MASS * (1 + at)).sum(axis=1))
        discarded.append((dead * lost * MASS / (1 + at)).sum(axis=1))
    usual = {
        "isfecund": 0,
        "frac.yr.spawn": 0.25,
        "Freport.agemin": 3,
        "Freport.agemax": 4,
        "Freport.wtopt": 1,
    }
    return {
        "info": {"program": "ASAP3"},
        "parms": {"nfleets": len(fleets)},
        "options": usual | options,
        "WAA.mats": [*masses, ("WAA.catch.all", MASS * 9), ("WAA.ssb", MASS * 1.2), ("WAA.jan1", MASS)],
        "M.age": STOCK["m"],
        "maturity": STOCK["mat"],
        "N.age": N,
        "F.age": F,
        "catch.pred": np.array(landed),
        "discard.pred": np.array(discarded),
        "fleet.FAA": rates,
    }


def labels(matrix):
    along = (YEARS, AGES) if matrix.shape == N.shape else (range(1, len(matrix) + 1), YEARS)
    return [[str(label) for label in each] for each in along]


def dput(value):
    if isinstance(value, np.ndarray):
        numbers = ", ".join(f"{number:.9e}" for number in value.ravel(order="F"))
        names = ", \n".join(f"c({', '.join(map(dput, each))})" for each in labels(value))
        return f"structure(c(\n{numbers}),\n.Dim = c{value.shape},\n.Dimnames = list(\n{names}))\n"
    if isinstance(value, dict | list):
        pairs = list(value.items()) if isinstance(value, dict) else value
        items = "\n, ".join(f"{name} = {dput(item)}" for name, item in pairs)
        return f"structure(list(\n{items}), .Names = c({', '.join(dput(name) for name, _ in pairs)}))"
    return f'"{value}"' if isinstance(value, str) else str(value)


def in_r(value):
    if isinstance(value, np.ndarray):
        return R(value, {"dim": np.array(value.shape), "dimnames": tuple(labels(value))})
    if isinstance(value, dict | list):
        return named({name: in_r(item) for name, item in dict(value).items()})
    return [value] if isinstance(value, str) else np.array([value])


@pytest.fixture
def read(tmp_path):
    def read(run):
        text = dput(run) if isinstance(run, dict) else run
        (tmp_path / "run.rdat").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_asap(tmp_path / "run.rdat")

    return read


def parse(text):
    return parse_dput(text, Path("run.rdat"))


def test_georges_bank_haddock(reference_data):
    expected = pd.read_csv(reference_data / "native/asap/expected.csv", index_col="year")
    contents = read_asap(reference_data / "native/asap/georges_bank_haddock.rdat.gz")
    numbers, f = (contents.slots[name].values for name in ("numbers", "fishing_mortality"))
    found = [*figures(contents), contents.catch, numbers[1], f[list(contents.fbar)].mean(axis=1)]
    found.append((numbers * contents.slots["stock_mass"].values).sum(axis=1))
    columns = ["ssb", "catch_predicted", "catch_predicted", "recruits", "fbar", "jan1_biomass"]
    assert_allclose(np.transpose(found), expected[columns], rtol=1e-5)
    assert numbers.index.equals(expected.index)


@pytest.mark.parametrize("fleets", [[(1, 0)], [(0.7, 0.3)], [(0.5, 0.1), (0.4, 0)], [(0.08, 0.02)] * 10])
def test_fleets_and_discards_give_the_predicted_catch(read, fleets):
    run = results(fleets)
    contents = read(run)
    total = (run["catch.pred"] + run["discard.pred"]).sum(axis=0)
    assert_allclose(figures(contents), [(SPAWNERS * STOCK["mat"] * MASS * 1.2).sum(axis=1), total])
    assert_allclose(contents.catch, total)
    assert (contents.fbar, contents.warnings) == (range(3, 5), [])
    assert len(contents.fleets) == (len(fleets) if len(fleets) > 1 else 0)
    assert ("landed_share" in contents.slots) == bool(fleets[0][1])
    if fleets[0][1]:
        whole = {name: slot.values for name, slot in contents.slots.items()}
        landings = [
            (
                N
                * each["fishing_mortality"]
                / Z
                * (1 - np.exp(-Z))
                * each["landed_share"]
                * each["landings_mass"]
            )
            for each in (whole, *contents.fleets.values())
        ]
        expected = [run["catch.pred"].sum(axis=0), *run["catch.pred"]][: len(landings)]
        assert_allclose([each.sum(axis=1) for each in landings], expected)


@pytest.mark.parametrize("eggs", [1, 5000])
def test_the_fecundity_option_keeps_asaps_ssb(read, eggs):
    fecundity = STOCK["mat"] * MASS * 1.2 * eggs
    contents = read(results(isfecund=1) | {"maturity": fecundity})
    assert_allclose(figures(contents)[0], (SPAWNERS * fecundity).sum(axis=1))
    assert_allclose(contents.slots["maturity"].values, STOCK["mat"])
    assert "fecundity" in contents.warnings[0]


def test_a_weighted_f_is_warned_of(read):
    assert "weighted its reported F by numbers" in read(results(**{"Freport.wtopt": 2})).warnings[0]


def test_however_it_was_saved_the_run_is_the_same(read, tmp_path):
    text = f"### Read with x=dget('asap3.rdat')\n{dput(results())}\n### The end"
    modern = text.replace(".Dimnames", "dimnames").replace(".Dim", "dim").replace("(8, 5)", "(8L, 5L)")
    (tmp_path / "run.rds").write_bytes(saved(in_r(results())))
    files = [text.replace("\n", "\r\n"), text.encode("utf-16"), gzip.compress(text.encode()), modern]
    for contents in (*map(read, files), read_r_file(tmp_path / "run.rds")):
        assert_allclose(contents.slots["numbers"].values, N)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"N.age": 1}, "'N.age' is missing"),
        ({"M.age": N[:1].repeat(8).reshape(5, 8)}, "'M.age' is missing, or does not fill"),
        ({"F.age": F * np.nan}, "year 2001, age 1: 'F.age' is nan"),
        ({"F.age": F * 2}, "does not add up"),
        ({"parms": {"nfleets": 2}}, "for each of the 'nfleets' fleets"),
        ({"options": {"isfecund": 0}}, "frac.yr.spawn"),
        ({"catch.pred": 1}, "'catch.pred' is missing"),
    ],
)
def test_a_faulty_run_is_refused(read, change, cause):
    with pytest.raises(FishsimError, match=cause):
        read(results() | change)


def test_another_programs_file_is_refused(read):
    with pytest.raises(FishsimError, match=r"not ASAP's results: it holds 'info' and 't\.series'"):
        read({"info": {"title": "BAM"}, "t.series": 1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('list(a = 1,\nb = file.create("made"))', r"line 2: 'file.create\(' is R code"),
        ("list(a = 1 + 2)", "found '\\+ 2"),
        ("list(a = 1); quit()", "found '; quit"),
        ("c(1 2)", "found '2"),
        ("c(1,, 2)", "found ', 2"),
        ("list(a = c(1, 2", "cut short"),
        ("", "cut short"),
        ("list(" * 60, "nested more than 50 levels"),
        ("1:999999999", "more than 100,000 objects"),
    ],
)
def test_only_data_is_parsed(text, cause):
    with pytest.raises(FishsimError, match=cause):
        parse(text)


def test_the_spellings_of_values():
    value = parse(
        "list(`a b` = c(x = 1L, y = -2.5e+001), 3:1, c(NA, -1.#IND00e+000, -nan(ind), TRUE), 'a\\'#')"
    )
    assert value.item("a b").number("y") == -25
    assert_array_equal(value.items[1].numbers, [3, 2, 1])
    assert_array_equal(value.items[2].numbers, [np.nan, np.nan, np.nan, 1])
    assert value.items[3].text == "a'#"


@given(st.lists(st.floats(allow_infinity=False)), st.sampled_from([",", " ,\n", ", # note\n"]))
def test_numbers_come_back_as_written(numbers, comma):
    assert_array_equal(parse(f"c({comma.join(map(repr, numbers))})").numbers, numbers)


def test_damaged_files_are_read_or_refused(read):
    chance, whole = random.Random(12), dput(results([(0.5, 0.1), (0.4, 0)]))
    pieces = ["", "(", ")", ",", '"', "#", "=", "NA", "NULL", "e999", "-", "c()", "list(", "1:9", "\\", "٣"]
    refused = 0
    for _ in range(90):
        at = chance.randrange(len(whole))
        try:
            read(whole[:at] + chance.choice(pieces) + whole[at + chance.choice([0, 1, 17, 400]) :])
        except FishsimError:
            refused += 1
    assert 30 < refused < 90
