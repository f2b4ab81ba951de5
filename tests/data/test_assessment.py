import math

import numpy as np
import pandas as pd
import pytest

from fishsim.data.assessments.assessment import read_assessment
from fishsim.errors import FishsimError

# Each quantity's names for SAM and FLR, and its values at ages 1 to 3 in every year.
STOCK = {
    ("n", "stock.n"): [1000, 500, 200],
    ("f", "harvest"): [0.1, 0.4, 0.5],
    ("cn", "catch.n"): [80, 150, 70],
    ("cw", "catch.wt"): [0.3, 1.2, 2.5],
    ("sw", "stock.wt"): [0.2, 1, 2],
    ("nm", "m"): [0.3, 0.2, 0.2],
    ("mo", "mat"): [0, 0.5, 1],
    ("pf", "harvest.spwn"): [0.5, 0.5, 0.5],
    ("pm", "m.spwn"): [0.25, 0.25, 0.25],
}
SSB = 500 * 0.5 * math.exp(-0.25) + 200 * 2 * math.exp(-0.3)
YEARS = [2000, 2001, 2002]


def lowestoft(rows, first_year=2000, first_age=1, title="Title"):
    head = (
        f"{title}\n1 2\n{first_year} {first_year + len(rows) - 1}\n{first_age} {first_age + len(rows[0]) - 1}"
    )
    return "\n".join([head, "1", *(" ".join(map(str, row)) for row in rows)])


@pytest.fixture
def sam(write, tmp_path):
    """Write the stock under SAM's names, with some files replaced or, for None, left out."""

    def run(prefix="", **changes):
        for name, text in (
            {name: lowestoft([row] * 3) for (name, _), row in STOCK.items()} | changes
        ).items():
            if text is not None:
                write(text, f"stock/{prefix}{name}.dat")
        return tmp_path / "stock"

    return run


def assert_clean(assessment):
    assert assessment.ssb().to_dict() == pytest.approx(dict.fromkeys(YEARS, SSB))
    assert assessment.catch_mass.loc[2002].tolist() == [0.3, 1.2, 2.5]
    assert not assessment.warnings


@pytest.mark.parametrize("prefix", ["", "cod_", "HAD4"])
def test_sam_names(sam, prefix):
    assessment = read_assessment(sam(prefix))
    assert_clean(assessment)
    assert assessment.sources["maturity"].name == f"{prefix}mo.dat"
    assert (assessment.name, assessment.landed_share) == ("stock", None)


def test_an_index_in_dos_style(sam, write):
    folder = sam("x", n=None, f=None)
    write(lowestoft([[1000, 500, 200]] * 3, title="Numbers (thousands)"), "stock/N.txt")
    write("age,2000,2001,2002\n1,.1,.1,.1\n2,.4,.4,.4\n3+,.5,.5,.5\n", "stock/F_at_age.csv")
    listed = "".join(
        f"C:\\VPA\\X{name}.DAT \r\n" for name in ("LA", "CN", "CW", "SW", "NM", "MO", "PF", "PM")
    )
    index = write(f"Cod\r\n1\r\n{listed}****\r\n****\r\ntuning.dat", "stock/cod.idx")
    for path in (index, folder):
        assessment = read_assessment(path)
        assert_clean(assessment)
        assert (assessment.title, assessment.counts) == ("Cod", "thousands")
    (folder / "xsw.dat").unlink()
    with pytest.raises(FishsimError, match=r"line 6: .*XSW.DAT', the file of stock masses, is not there"):
        read_assessment(index)


def test_flr_slots_as_files_or_as_one_table(write, tmp_path):
    for (_, slot), row in STOCK.items():
        folder = "output" if slot in ("stock.n", "harvest") else "data"
        write(
            pd.DataFrame([row] * 3, YEARS, [1, 2, 3]).to_csv(sep=";", decimal=","), f"flr/{folder}/{slot}.csv"
        )
    write("year,value\n2000,1\n", "flr/data/catch.csv")
    assert_clean(read_assessment(tmp_path / "flr"))
    rows = [
        (slot, age, year, "unique", 1, value)
        for (_, slot), row in STOCK.items()
        for age, value in enumerate(row, 1)
        for year in YEARS
    ]
    long = pd.DataFrame(
        [*rows, ("catch", "all", 2000, "unique", 1, 5)],
        columns=["slot", "age", "year", "unit", "iter", "data"],
    )
    assert_clean(read_assessment(write(long.to_csv(), "ple4.csv")))


@pytest.mark.parametrize(
    "changes",
    [
        {"cw": lowestoft([[0.3, 1.2, 2.5]] * 2)},
        {"sw": lowestoft([[200, 1000, 2000]] * 3)},
        {"nm": "age,M\n1,0.3\n2,0.2\n3,0.2\n"},
        {"mo": "1,2,3\n0,0.5,1\n"},
    ],
    ids=["catch ends a year early", "grams", "one value an age", "one row"],
)
def test_usual_differences_need_no_warning(sam, changes):
    assert_clean(read_assessment(sam(**changes)))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"sw": lowestoft([[0.2, 1, 2]] * 5, 1999)}, "1999 to 2003 in sw.dat"),
        ({"n": lowestoft([[1000, 500, 200]] * 3 + [[9, "NA", 9]])}, "n.dat lacks values in 2003"),
        ({"sw": lowestoft([[0.2, 0.9, 2], [0.2, 0, 2], [0.2, 1.1, 2]])}, "sw.dat has gaps at age 2"),
        ({"mo": lowestoft([[0, 50, 100]] * 3)}, "read as percentages"),
        ({"cw": None}, "Found no catch masses"),
    ],
)
def test_what_is_mended_is_named(sam, changes, warning):
    assessment = read_assessment(sam(**changes))
    assert assessment.years == YEARS
    assert assessment.ssb()[2001] == pytest.approx(SSB)
    assert [warning in text for text in assessment.warnings] == [True]


def test_the_plus_group_gets_the_mean_mass_of_the_ages_in_it(sam):
    changes = {"sw": lowestoft([[0.2, 1, 2, 4, 0]] * 3), "cn": lowestoft([[80, 150, 30, 10, 5]] * 3)}
    assessment = read_assessment(sam(**changes))
    assert assessment.stock_mass.loc[2000].tolist() == [0.2, 1, 2.5]
    assert "Age 3 is taken as the plus group" in assessment.warnings[0]


@pytest.mark.parametrize(
    ("name", "row"), [("lf", [0.25, 1, 1]), ("lf", [20, 150, 70]), ("ln", [20, 150, 70]), ("dn", [60, 0, 0])]
)
def test_landed_share(sam, name, row):
    assert read_assessment(sam(**{name: lowestoft([row] * 3)})).landed_share.loc[2001].tolist() == [
        0.25,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"sw": lowestoft([[0.2, 1, 2]] * 3, 1980)},
            "sw.dat has years 1980 to 1982, but n.dat has years 2000 to 2002",
        ),
        ({"cw": lowestoft([[0.2, 1, 2]] * 3, 1980)}, "cw.dat has years 1980 to 1982, but n.dat has years"),
        ({"mo": lowestoft([[0, 1]] * 3)}, "mo.dat has ages 1 to 2, but n.dat has ages 1 to 3"),
        ({"f": lowestoft([[0.1, 1]] * 3, first_age=5)}, "n.dat has ages 1 to 3, but f.dat has ages 5 to 6"),
        (
            {"nm": "year,1,2,3\n2000,1,1,1\n2002,1,1,1\n"},
            "nm.dat has years 2000 and 2002, but n.dat.*lacks 2001",
        ),
        ({"n": None, "f": None}, r"no stock numbers at age \(n.dat or stock_n.csv\) and fishing mortality"),
        ({"nm": lowestoft([[0.3, -0.2, 0.2]] * 3)}, "nm.dat, year 2000, age 2: -0.2 is negative"),
        ({"mo": lowestoft([[0, 1, 2]] * 3)}, "age 3: 2 is a share above 1"),
        ({"west": lowestoft([[0.2, 1, 2]] * 3)}, "Both 'sw.dat' and 'west.dat' seem to hold stock masses"),
    ],
)
def test_mistakes(sam, changes, message):
    with pytest.raises(FishsimError, match=message):
        read_assessment(sam(**changes))


def test_one_file_of_a_set_is_not_an_assessment(sam):
    with pytest.raises(FishsimError, match="or the folder"):
        read_assessment(sam() / "sw.dat")


def test_north_sea_cod_gives_the_assessments_ssb(reference_data):
    folder = reference_data / "assessments" / "north_sea_cod"
    assessment = read_assessment(folder)
    np.testing.assert_allclose(assessment.ssb(), pd.read_csv(folder / "summary.csv")["ssb"], rtol=1e-12)
    assert not assessment.warnings


@pytest.mark.parametrize(
    ("name", "shape"),
    [("irish_herring", (55, 7)), ("north_sea_plaice", (52, 10)), ("north_sea_saithe", (47, 8))],
)
def test_the_tidy_reference_sets(reference_data, name, shape):
    assessment = read_assessment(reference_data / "assessments" / name)
    for slot in assessment.sources:
        assert getattr(assessment, slot).shape == shape
        assert getattr(assessment, slot).notna().all(axis=None)
    assert not assessment.warnings


def test_haddock_is_read_on_the_overlap_with_each_fault_named(reference_data):
    assessment = read_assessment(reference_data / "assessments" / "north_sea_haddock" / "hadividx.dat")
    assert (assessment.years, assessment.ages) == (list(range(1998, 2012)), list(range(8)))
    assert assessment.fished_years[-1] == 2010
    for words in ("years 1998 to 2011", "ages 0 to 7", "F is zero at age 6", "in the last year, 2011"):
        assert any(words in warning for warning in assessment.warnings)
