import bz2
import gzip
import lzma
import random
import re
import sys

import numpy as np
import pandas as pd
import pytest
import rdata

from fishsim.data.assessments.assessment import read_assessment
from fishsim.data.assessments.native import r_binary
from fishsim.data.assessments.native.r_files import read_r_file
from fishsim.errors import FishsimError
from tests.data.native.saved_by_r import (
    AGES,
    YEARS,
    R,
    Raw,
    as_character,
    fields,
    flstock,
    named,
    population,
    saved,
    sequence,
)

NUMBERS = population()["stock.n"].T
SAM = named({"data": (), "conf": named({"keyLogFsta": np.ones(2)}), "pl": ()}, **{"class": ["sam"]})
WHAM = named({"rep": (), "years": np.ones(2), "ages.lab": ["1", "2+"]})


@pytest.fixture
def read(tmp_path):
    def read(value):
        (tmp_path / "run.rds").write_bytes(value if isinstance(value, bytes) else saved(value))
        return read_r_file(tmp_path / "run.rds")

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("ascii", [False, True])
def test_every_way_of_saving_gives_the_same_stock(read, pack, version, ascii):
    for value in (flstock(), {"stock": flstock()}):
        content = saved(value, version, ascii)
        contents = read(pack(content.replace(b"\n", b"\r\n") if ascii and version == 2 else content))
        np.testing.assert_array_equal(contents.slots["numbers"].values, NUMBERS)
        assert (contents.title, contents.notes, contents.warnings) == ("Rødspætte", [], [])


def test_years_that_r_keeps_in_short_are_written_out(read):
    contents = read(flstock(years=as_character(sequence(1990, len(YEARS)))))
    assert contents.slots["numbers"].values.index.tolist() == list(range(1990, 1998))


def test_files_that_r_itself_wrote_are_parsed():
    """rdata ships them, with functions, bytecode, environments and short forms."""
    files = [
        file for file in (rdata.TESTDATA_PATH / "generated").iterdir() if "xdr__version_3.rda" in file.name
    ]
    assert len(files) > 30
    for file in files:
        with pytest.raises(FishsimError, match="Found no FLStock"):
            read_r_file(file)


def test_one_stock_is_found_among_other_objects(read):
    others = {f"value{at}": np.ones(1) for at in range(1500)}
    odd = {"raw": Raw([24, 3, b"abc"]), "base": Raw([250]), "package": Raw([248, 0, *fields(["stats"])[1:]])}
    contents = read({**others, **odd, "fit": SAM, "cod": flstock(kind="FLStockR")})
    np.testing.assert_array_equal(contents.slots["numbers"].values, NUMBERS)
    assert contents.notes == ["Of the objects in run.rds, the stock cod was read."]
    assert "x$`cod 4` was read" in read(named({"cod 4": flstock()}, **{"class": ["FLStocks"]})).notes[0]


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ({"a": flstock(), "b": (flstock(),)}, ["2 stocks: a and b[[1]]", "load('run.rds')", "saveRDS(a,"]),
        (named({"cod": flstock(), "ling": flstock()}), ["x <- readRDS('run.rds')", "saveRDS(x$cod,"]),
        (SAM, ["a SAM fit", "fit <- x\n", "faytable(fit)"]),
        ({"runs": named({"m1": WHAM})}, ["a WHAM fit", "fit <- runs$m1\n", "r$NAA"]),
        (R(None, {"stock.n": (), "harvest": (), "class": ["a4aFit"]}), ["class a4aFit", "stock + fit"]),
        (named({"SS_version": ["3.30"]}), ["Stock Synthesis", "Report.sso"]),
        (named({"year": (), "ssb": ()}, **{"class": ["data.frame"]}), ["data frame (with year and ssb)"]),
        (
            named(dict.fromkeys(["slot", "age", "year", "data"], ()), **{"class": ["data.frame"]}),
            ["stock.csv"],
        ),
        ({"idx": R(None, {"class": ["FLIndex"]}), "k": np.ones(1)}, ["FLIndex named 'idx' and a vector"]),
        ({}, ["holds nothing", "write.csv"]),
        (b"year,n\n2001,5\n", ["not a file that R's save or saveRDS wrote"]),
        (b"", ["not a file that R's save or saveRDS wrote"]),
    ],
)
def test_what_is_not_one_stock_is_named(read, value, said):
    with pytest.raises(FishsimError) as refusal:
        read(value)
    assert [words for words in said if words not in str(refusal.value)] == []


@pytest.mark.parametrize("value", [SAM, WHAM, np.ones(1)])
def test_the_files_that_the_lines_of_r_write_are_an_assessment(read, tmp_path, value):
    with pytest.raises(FishsimError) as refusal:
        read(value)
    listed = re.search(r"tables <- list\((.*)\)\n  for", refusal.value.mend, re.DOTALL)[1]
    slots = population()
    meant = {
        "n": "stock.n",
        "f": "harvest",
        "nm": "m",
        "sw": "stock.wt",
        "pf": "harvest.spwn",
        "pm": "m.spwn",
    }
    meant |= {"mo": "mat", "lf": "mat", "cw": "catch.wt", "lw": "catch.wt", "dw": "catch.wt"}
    (folder := tmp_path / "tables").mkdir()
    for name in re.findall(r"(\w+) = ", listed):
        table = pd.DataFrame(slots[meant[name]].T, map(str, YEARS), map(str, AGES))
        table.to_csv(folder / f"{name}.csv", quoting=2)  # As R's write.csv quotes a matrix's names.
    assessment = read_assessment(folder)
    np.testing.assert_allclose(assessment.numbers, NUMBERS)
    np.testing.assert_allclose(assessment.catch_mass, slots["catch.wt"].T)
    assert {file.name for file in assessment.sources.values()} == {file.name for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (Raw([19, 1] * 5001 + [254]), "nested more than 5,000 levels"),
        (Raw([19, 100_001, bytes(400_004)]), "more than 100,000 objects"),
        (sequence(1, 2**31 - 1), "would fill more than 200 MB"),
        (as_character(sequence(1, 500_001)), "more than 500,000 texts"),
        (Raw([14, 2**31 - 1, 1.0]), "damaged or cut short"),
        (Raw([14, -1, 1.0]), "damaged or cut short"),
        (Raw([19, 2**31 - 1, 254]), "damaged or cut short"),
        (Raw([21, 2**31 - 1, 254]), "damaged or cut short"),
    ],
)
def test_limits_are_kept(read, value, cause):
    usual = sys.getrecursionlimit()
    with pytest.raises(FishsimError, match=cause):
        read(value)
    assert sys.getrecursionlimit() == usual


def test_the_limit_on_size_holds_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(r_binary, "MOST_BYTES", 100_000)
    with pytest.raises(FishsimError, match="Unpacked, the file is larger"):
        read(gzip.compress(saved(np.zeros(20_000))))


def test_a_fit_too_large_to_parse_is_still_named(read, monkeypatch):
    monkeypatch.setitem(r_binary.MOST, "objects", 5)
    with pytest.raises(FishsimError, match=r"(?s)more than 5 objects.* a SAM fit.*ntable"):
        read(SAM)


@pytest.mark.parametrize("ascii", [False, True])
def test_damaged_files_are_read_or_refused(read, ascii):
    chance = random.Random(12)
    whole = saved({"stock": flstock(years=as_character(sequence(2001, len(YEARS))))}, ascii=ascii)
    for _ in range(10):
        with pytest.raises(FishsimError):
            read(whole[: chance.randrange(len(whole) - 1)])
    refused = 0
    for _ in range(60):
        content = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(len(content))] = chance.choice(b"\x00\x01\x7f\xff\xee-19\n")
        try:
            read(bytes(content))
        except FishsimError:
            refused += 1
    assert 10 < refused < 60
