import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.data.sizes.at_age import read_sizes
from fishsim.errors import FishsimError

MASSES = pd.DataFrame(
    [[0.1, 0.5, 1.2], [0.2, np.nan, 1.4]],
    pd.Index([2000, 2001], name="year"),
    pd.Index([1, 2, 3], name="age"),
)
BODY = "\n2000,0.1,0.5,1.2\n2001,0.2,,1.4\n"
SAME = {
    "wide": "year,1,2,3" + BODY,
    "words": "YEAR,Age 1,Age 2,Age 3" + BODY,
    "R's names": "Year,X1,X2,X3" + BODY,
    "symbols": "yr,W1,W2,W3" + BODY,
    "units": "Jahr,1 (kg),2 (kg),3 (kg)" + BODY,
    "blank corner": ",1,2,3" + BODY,
    "both in the corner": "Year/Age,1,2,3" + BODY,
    "title": "Cod, 3K, autumn, mean mass\nyear,1,2,3" + BODY,
    "age above": ",Age,,\nYear,1,2,3" + BODY,
    "year and age above": "Year,Age,,\n,1,2,3" + BODY,
    "no corner": "1 2 3\n2000 0.1 0.5 1.2\n2001 0.2 NA 1.4\n",
    "title and no corner": "Mean mass of cod in 3K\n1 2 3\n2000 0.1 0.5 1.2\n2001 0.2 NA 1.4\n",
    "aligned with blanks": "year    1    2    3\n2000  0.1  0.5  1.2\n2001  0.2       1.4\n",
    "plus group and zero": "year,1,2,3,4+\n2000,0.1,0.5,1.2,3\n2001,0.2,0,1.4,3\n",
    "+gp and minus one": "year,1,2,3,+gp\n2000,0.1,0.5,1.2,3\n2001*,0.2,-1,1.4,3\n",
    "R's plus group": "year,X1,X2,X3,X4.\n2000,0.1,0.5,1.2,3\n2001,0.2,-,1.4,3\n",
    "margins": "year,1,2,3,Mean\n2000,0.1,0.5,1.2,0.6\n2001,0.2,,1.4,0.8\nMean,0.15,0.5,1.3,0.7\n",
    "transposed": "age;2000;2001\n1;0,1;0,2\n2;0,5;\n3;1,2;1,4\n4+;3;3\n",
    "transposed, blank corner": ",2001,2000\n1,0.2,0.1\n2,,0.5\n3,1.4,1.2\n",
    "transposed, words": ",X2000,X2001\nAge 1,0.1,0.2\nAge 2,0.5,NA\nAge 3,1.2,1.4\n+gp,3,3\n",
    "year classes": "Year class,1,2,3\n1997,,,1.2\n1998,,0.5,1.4\n1999,0.1,,\n2000,0.2,,\n",
    "long": "Weight (kg),Age,Year\n0.1,1,2000\n0.5,2,2000\n1.2,3,2000\n0.2,1,2001\n1.4,3,2001\n3,4+,2001\n",
    "FLR": "age,year,unit,data\n1,2000,u,0.1\n2,2000,u,0.5\n3,2000,u,1.2\n1,2001,u,0.2\n3,2001,u,1.4\n",
    "Lowestoft": "Cod in 7.f and g\n1 4\n2000 2001\n1 4\n1\n0.1 0.5 1.2 3\n0.2 0 1.4 3\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_layout_gives_the_same_table(write, text):
    sizes = read_sizes(write(text))
    pd.testing.assert_frame_equal(sizes.wide(), MASSES)
    assert (sizes.quantity, sizes.unit, sizes.unit_ambiguous) == ("mass", "kg", False)
    assert all("If they are g" in warning for warning in sizes.warnings)


@pytest.mark.parametrize(
    "frame",
    [
        MASSES,
        MASSES.T,
        MASSES.reset_index(),
        MASSES.rename_axis(index=None, columns=None),
        MASSES.rename_axis(index=None, columns=None).T,
        MASSES.rename(columns=str, index=str),
        MASSES.rename(columns=float),
        MASSES.stack().rename("mass").to_frame(),
    ],
)
def test_dataframes(frame):
    pd.testing.assert_frame_equal(read_sizes(frame).wide(), MASSES)


def test_a_filtered_dataframes_index_is_not_taken_for_years():
    assert "year" not in read_sizes(pd.DataFrame({"age": [1, 2], "tl": [300, 500]}, [1990, 1995])).rows


def test_the_shipped_cod_table(shipped):
    path = shipped / "data" / "northern_cod_3k_mass_kg.csv"
    sizes = read_sizes(path)
    np.testing.assert_equal(sizes.wide().to_numpy(), pd.read_csv(path, index_col=0).to_numpy())
    assert (sizes.unit, sizes.unit_stated, sizes.name) == ("kg", True, "northern_cod_3k_mass_kg")


@pytest.mark.parametrize(
    ("header", "quantity", "unit"),
    [
        ("Age,Weight (g)", "mass", "g"),
        ("AGE_YEARS,WEIGHT_KG", "mass", "kg"),
        ("otoAge,totalLengthMm", "length", "mm"),
        ("age,tl.cm", "length", "cm"),
        ("age,Length in cm", "length", "cm"),
        ("age,Fork length [in]", "length", "in"),
        ("Alter,Länge (cm)", "length", "cm"),
        ("Âge,Poids (g)", "mass", "g"),
        ("age,Mean weight at age (lbs)", "mass", "lb"),
        ("age,size_mm", "length", "mm"),
    ],
)
def test_headers_give_quantity_and_unit(write, header, quantity, unit):
    sizes = read_sizes(write(f"id,{header},gonad_weight,sd\n7,1,10,1,1\n9,2,20,1,1\n"))
    assert (sizes.quantity, sizes.unit, sizes.unit_stated) == (quantity, unit, True)
    assert sizes.rows.to_dict("list") == {"age": [1, 2], "size": [10, 20]}


@pytest.mark.parametrize(
    ("column", "values", "unit", "ambiguous"),
    [
        ("weight", (0.02, 0.4), "kg", False),
        ("weight", (200, 9000), "g", False),
        ("weight", (40, 300), "g", True),
        ("weight", (5, 20), "kg", True),
        ("length", (200, 900), "mm", False),
        ("length", (133, 276), "mm", True),
        ("length", (20, 90), "cm", True),
    ],
)
def test_an_unstated_unit_comes_from_the_magnitudes(column, values, unit, ambiguous):
    sizes = read_sizes(pd.DataFrame({"age": [1, 8], column: values}))
    assert (sizes.unit, sizes.unit_stated, sizes.unit_ambiguous) == (unit, False, ambiguous)
    assert any("--unit" in warning for warning in sizes.warnings) == ambiguous


def test_bare_masses_that_could_be_grams_are_kilograms_with_a_warning(write):
    sizes = read_sizes(write("age,weight\n1,0.9\n2,4\n5,14\n"))
    assert (sizes.unit, sizes.unit_ambiguous) == ("kg", False)
    assert "If they are g, add --unit g" in sizes.warnings[0]
    assert read_sizes(write("Sprat\n1 4\n2000 2001\n1 3\n1\n0.1 0.9 3\n0.2 1.4 3\n")).warnings == []


def test_a_slipped_decimal_point_is_named_and_kept(write):
    text = "age,length_mm\n0,9\n" + "".join(f"0,{60 + n}\n3,{390 + 5 * n}\n" for n in range(5))
    assert read_sizes(write(text)).warnings == []
    sizes = read_sizes(write(f"{text}3,40.5\n"))
    assert sizes.warnings == ["Check for typing errors: length 40.5 at age 3, where 397 is usual (line 13)."]
    assert len(sizes.rows) == 12


def test_by_is_advised_only_where_groups_can_be_fitted():
    rows = MASSES.stack().rename("mass_kg").reset_index()
    both = pd.concat([rows.assign(area="north"), rows.assign(area="south")], ignore_index=True)
    assert read_sizes(both).warnings[0].endswith("Use --by area or --where area=north.")
    assert read_sizes(both, can_group=False).warnings[0].endswith("Use --where area=north.")


def test_the_flag_beats_the_header_which_beats_the_file_name(write):
    path = write("age,weight_g\n1,5\n2,9\n", "sprat_kg.csv")
    assert read_sizes(path).unit == "g"
    sizes = read_sizes(path, unit="KG")
    assert sizes.unit == "kg"
    assert "the header says g" in sizes.warnings[0]


def test_length_or_mass_is_asked_for_unless_the_model_settles_it(write):
    both = write("age,length_cm,mass_g\n1,10,9\n2,20,80\n")
    with pytest.raises(FishsimError, match="--length COLUMN or --mass COLUMN"):
        read_sizes(both)
    assert read_sizes(both, prefer="mass").rows["size"].tolist() == [9, 80]
    assert read_sizes(both, prefer="mass", length="LENGTH").rows["size"].tolist() == [10, 20]
    neither = write("year,1,2,3\n2000,20,35,45\n")
    with pytest.raises(FishsimError, match="--quantity"):
        read_sizes(neither)
    assert (
        read_sizes(neither, unit="cm").quantity == read_sizes(neither, prefer="length").quantity == "length"
    )


@pytest.mark.parametrize("row", ["0.1,0.5,1.2", "36,244,568"])
def test_masses_are_not_taken_for_lengths_to_suit_the_model(write, row):
    assert read_sizes(write(f"year,1,2,3\n2000,{row}\n"), prefer="length").quantity == "mass"


def test_rows_labelled_by_what_they_hold(write):
    path = write("Age,1,2,3\nLength (mm),133,176,202\nWeight (g),25,60,90\nn,12,30,8\n")
    sizes = read_sizes(path, prefer="length")
    assert (sizes.rows["size"].tolist(), sizes.unit, sizes.unit_stated) == ([133, 176, 202], "mm", True)
    with pytest.raises(FishsimError, match="--where"):
        read_sizes(path)


def test_ages_in_months_or_days(write):
    assert read_sizes(write("age.mon,tl\n6,10\n18,14\n")).rows["age"].tolist() == [0.5, 1.5]
    path = write("age,tl\n36.525,10\n365.25,14\n")
    assert read_sizes(path, age_unit="days").rows["age"].tolist() == pytest.approx([0.1, 1])
    assert "--age-unit" in read_sizes(path).warnings[0]


def test_what_is_dropped_is_noted_with_its_line(write):
    text = "age,tl_cm,sex\n0,8,F\n1,NA,F\n2,0,M\n-1,30,M\n3,35,\n3,36,f\n4,40,M\n99,41,M\n5,999,M\n6+,50,M\n"
    sizes = read_sizes(write(text), by="sex")
    assert sizes.rows.to_numpy().tolist() == [[0, 8, "F"], [3, 36, "F"], [4, 40, "M"]]
    dropped = [note for note in sizes.notes if note.startswith("Dropped")]
    assert sorted(int(note.split("line ")[1][:-2]) for note in dropped) == [3, 4, 5, 6, 9, 10, 11]
    assert "plus group, 6+" in dropped[0]


def test_ages_that_all_carry_a_plus_are_ages(write):
    assert read_sizes(write("age,tl_cm\n0+,8\n1+,14\n2,17\n2+,19\n")).rows["age"].tolist() == [0, 1, 2, 2]


def test_an_unmarked_plus_group_can_be_declared_or_denied(write):
    assert read_sizes(write(SAME["Lowestoft"]), plus_group=False).rows["age"].max() == 4
    assert read_sizes(write(SAME["wide"]), plus_group=True).rows["age"].max() == 2
    assert "--plus-group" in read_sizes(write(SAME["wide"], "stock_wt.csv")).warnings[0]


def test_counts_weigh_the_means_and_errors_take_the_unit_of_the_sizes(write):
    sizes = read_sizes(write("year,age,mass_kg,N,se_g\n2000,1,1,30,10\n2000,1,2,10,20\n2000,2,5,0,1\n"))
    assert sizes.rows[["count", "se"]].to_numpy().tolist() == [[30, 0.01], [10, 0.02]]
    assert sizes.wide().to_numpy().tolist() == [[1.25]]


def test_fish_numbers_are_not_sample_sizes(write):
    assert "count" not in read_sizes(write("number,age,tl\n1,1,9\n2,1,8\n3,2,14\n4,3,18\n")).rows


def test_series_in_one_table_are_pointed_out_grouped_or_selected(write):
    rows = [
        f"{area},{year},0.1,{mass}" for area, mass in (("2J", 0.5), ("3K", 0.7)) for year in range(2000, 2004)
    ]
    path = write("\n".join(["area,year,1,2", *rows]), "mass_kg.csv")
    assert "--by area or --where area=2J" in read_sizes(path).warnings[0]
    assert read_sizes(path, by="area").rows.groupby("group")["size"].max().to_dict() == {"2J": 0.5, "3K": 0.7}
    assert read_sizes(path, where={"area": "3k"}).wide()[2].tolist() == [0.7] * 4


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("year,1,Z,3\n2000,0.1,0.5,1.2\n", "Left out 'Z'"),
        ("year,1,2,3\n2000,90000,20000,800\n", "sizes fall with age"),
        ("age,length_cm\n1,400\n2,900\n", "too large for most fish"),
    ],
)
def test_suspect_data_are_warned_of(write, text, warning):
    assert warning in " ".join(read_sizes(write(text)).warnings)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("age,tl,fl\n1,9,8\n", {}, "may be in column 'tl' or 'fl'. Choose with --length"),
        ("rings,tl\n1,9\n", {}, "no column of ages among 'rings' and 'tl'. Name it with --age"),
        ("age,tl\n1,9\n", {"quantity": "mass"}, "Name it with --mass"),
        ("age,tl\n1,9\n", {"length": "age", "age": "age"}, "cannot be both age and length"),
        ("age,tl\n1,9\n", {"length": "tl", "unit": "kg"}, "both length and mass"),
        ("age,tl\n1,9\n", {"unit": "stone"}, "not a unit for --unit"),
        ("age,tl\n1,0\n2,NA\n", {}, "No data are left"),
        ("year,tl\n2000,9\n", {"age": "year"}, "look like years"),
        ("year;1;2\n2000;171;1.478\n", {}, "line 2: '1.478' in column '2' may mean"),
        (
            "year,1,2\n" + "".join(f"{y},0.1,0.5\n" for y in (1, 2, 3, 4, 4)),
            {},
            "line 6: Year 4, age 1 comes more than once",
        ),
        ("year,1,2\n2000,0.1,0.5\n\nyear,1,2\n2000,0.3,0.9\n", {}, "line 5: Year 2000, age 1 comes more"),
        ("Catch in numbers\n1 2\n2000 2000\n1 2\n1\n50 20\n", {}, "does not seem to hold sizes"),
    ],
)
def test_mistakes_name_the_flag(write, text, options, message):
    with pytest.raises(FishsimError, match=message):
        read_sizes(write(text), **options)


@given(
    grams=st.lists(st.lists(st.integers(1, 9999), min_size=4, max_size=4), min_size=2, max_size=6),
    youngest=st.integers(0, 4),
    layout=st.sampled_from(["wide", "transposed", "long"]),
    marks=st.sampled_from([",.", ";,", "\t.", " ."]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_pandas_wrote_comes_back(tmp_path, grams, youngest, layout, marks, encoding):
    years = pd.Index(range(1990, 1990 + len(grams)), name="year")
    table = pd.DataFrame(grams, years, pd.Index(range(youngest, youngest + 4), name="age")) / 100
    written = {"wide": table, "transposed": table.T, "long": table.stack().rename("mass")}[layout]
    written.to_csv(tmp_path / "mass_kg.csv", sep=marks[0], decimal=marks[1], encoding=encoding)
    pd.testing.assert_frame_equal(read_sizes(tmp_path / "mass_kg.csv").wide(), table)


def test_reference_weights_need_no_flags(reference_data):
    paths = sorted(reference_data.glob("weights/*.csv"))
    assert len(paths) == 14
    for path in paths:
        sizes = read_sizes(path)
        assert (sizes.quantity, sizes.unit, sizes.unit_ambiguous) == ("mass", "kg", False)
        np.testing.assert_allclose(sizes.wide(), pd.read_csv(path, index_col=0), rtol=1e-14)


def test_reference_lowestoft_masses_need_no_flags(reference_data):
    paths = [*reference_data.glob("assessments/*/*w.dat"), *reference_data.glob("assessments/*/we*.txt")]
    assert len(paths) == 8
    for path in paths:
        sizes, values = read_sizes(path), np.loadtxt(path, skiprows=5)[:, :-1]
        assert sizes.unit == "kg"
        assert all("0.224 at age 13" in warning for warning in sizes.warnings)  # One file has this slip.
        assert sizes.rows["size"].tolist() == values[values > 0].tolist()
