"""Headers, years and merged cells that were once misread. The files are made up from known values."""

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import fishsim
from fishsim.data.sizes.at_age import read_sizes
from fishsim.data.tables import names
from fishsim.data.tables.series import read_yearly
from fishsim.data.tables.table import read_table


@pytest.mark.parametrize(
    ("name", "options", "n", "expected"),
    [
        ("two_digit_years_88_to_99.csv", {}, 72, {"w_inf": (2.16, 0.1)}),
        ("otoage_header.csv", {}, 60, {"l_inf": (60.7, 0.05)}),
        ("alder_mnd_months.csv", {}, None, {"l_inf": (30, 1), "k": (0.8, 0.05)}),
        ("footer_mean_total.csv", {}, 40, {"l_inf": (61.6, 0.05)}),
        ("footer_mittelwert.csv", {}, 40, {"l_inf": (61.6, 0.05)}),
        ("merged_age_cells.xlsx", {}, 60, {"l_inf": (60, 1.5)}),
        ("norwegian_cp1252.csv", {"where": {"Art": "Ål"}, "year": "År"}, 60, {"l_inf": (60, 1.5)}),
    ],
)
def test_fits_find_the_values_that_the_files_were_made_from(faults, name, options, n, expected):
    result = fishsim.fit(faults / name, "von_bertalanffy", intervals="wald", **options)
    assert n in (None, result.n)
    for parameter, (value, within) in expected.items():
        assert result.parameters["estimate"][parameter] == pytest.approx(value, abs=within)


@pytest.mark.parametrize(
    ("name", "years"),
    [
        ("two_digit_years_88_to_01.csv", range(1988, 2002)),
        ("footer_mittelwert_by_year.csv", range(2004, 2016)),
    ],
)
def test_tables_for_a_forecast_have_their_years(faults, name, years):
    table = read_sizes(faults / name, prefer="mass").wide()
    assert (list(table.index), list(table.columns)) == (list(years), [1, 2, 3, 4, 5, 6])


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        ("98,99,0,1", 1998),
        ("98.0,99.0,0.0,1.0", 1998),
        ("'05,'06,'07,'08", 2005),
        ("X88,X89,X90,X91", 1988),
        ("98/99,99/00,00/01,01/02", 1998),
    ],
)
@pytest.mark.parametrize("across", [True, False])
def test_two_digit_years_either_way_round(write, labels, first, across):
    masses = pd.DataFrame(np.outer([0.1, 0.3, 0.7], [1, 1.1, 1.3, 1.2]), [1, 2, 3], labels.split(","))
    text = masses.rename_axis("age").to_csv() if across else masses.T.rename_axis("year").to_csv()
    table = read_sizes(write(text), unit="kg").wide()
    assert list(table.index) == list(range(first, first + 4))
    np.testing.assert_allclose(table, masses.T)


def test_old_ages_and_counted_years_are_not_two_digit_years(write):
    old = read_sizes(write("age,10,11,12\n2001,5,6,7\n2002,5,6,7\n"), unit="kg").wide()
    assert (list(old.index), list(old.columns)) == ([2001, 2002], [10, 11, 12])
    counted = pd.DataFrame({"year": range(1, 81), "g": 0.4})
    assert list(read_yearly(counted).index) == list(range(1, 81))


@pytest.mark.parametrize(
    ("header", "role", "fits"),
    [
        ("OTOAGE", "age", True),
        ("finalage", "age", True),
        ("wholeweight", "mass", True),
        ("gonadweight", "mass", False),
        ("stage", "age", False),
        ("average", "age", False),
    ],
)
def test_joined_words(header, role, fits):
    assert bool(names.fit(header, role)) == fits


def test_years_are_found_by_their_values(faults, write):
    assert read_yearly(faults / "series_saison.csv")["g"].loc[2005:2007].tolist() == [0.45, 0.5, 0.55]
    assert list(read_yearly(write("Kausi,g\n2001/02,1\n2000/01,2\n")).index) == [2000, 2001]
    assert "year" not in read_sizes(write("tag,age,tl_cm\n2001,1,20\n2002,2,30\n2003,3,38\n")).rows


def test_an_unknown_unit_of_age_is_doubted_until_the_flag_is_given(write):
    file = write("ikä (kk);pituus (cm)\n6;11\n12;17\n24;24\n")
    assert "'kk' may be another unit. Say which they are with --age-unit" in read_sizes(file).warnings[0]
    settled = read_sizes(file, age_unit="months")
    assert (settled.rows["age"].tolist(), settled.warnings) == ([0.5, 1, 2], [])
    assert not read_sizes(write("Age (otolith),tl_cm\n1,20\n2,30\n")).warnings


def test_a_year_class_is_known_by_its_name_or_doubted_until_a_flag_is_given(faults, write):
    file = faults / "jahrgang_year_class.csv"
    masses = read_sizes(file).wide()
    assert (masses.loc[2007, 2], masses.loc[2007, 6]) == (0.318, 1.932)
    unknown = write(file.read_text().replace("Jahrgang", "Kull"))
    assert "--cohort 'Kull' or --year 'Kull'" in read_sizes(unknown).warnings[0]
    assert not read_sizes(unknown, year="Kull").warnings
    settled = read_sizes(unknown, cohort="Kull")
    assert settled.wide().equals(masses)
    assert not settled.warnings


def test_year_classes_in_a_long_table_and_the_steps_at_their_end():
    cells = [(born, age, age / 10) for born in range(2000, 2009) for age in range(1, 6) if born + age < 2010]
    table = pd.DataFrame(cells, columns=["year", "age", "mass_kg"])
    assert "each age ends one year before" in read_sizes(table).warnings[0]
    assert read_sizes(table.rename(columns={"year": "year class"})).wide().loc[2009].notna().all()


def test_merged_cells_saved_as_csv(faults, write):
    rows = load_workbook(faults / "merged_age_cells.xlsx").active.values
    sizes = read_sizes(write("\n".join(f"{age or ''},{length}" for age, length in rows)))
    assert sizes.rows["age"].tolist() == np.repeat(range(1, 11), 6).tolist()
    assert "write NA" in sizes.warnings[0]


def test_blanks_below_years_groups_and_ages(write):
    block = "{},{},1,20\n,,,21\n,,2,30\n,,,31\n,,3,39\n"
    text = block.format(2001, "F") + block.format("", "M") + block.format(2002, "F") + block.format("", "M")
    table = read_table(write("year,sex,age,length\n" + text))
    assert table.numbers("year").tolist() == [2001] * 10 + [2002] * 10
    assert "".join(table.text("sex")) == "FFFFFMMMMM" * 2
    assert table.numbers("age").tolist() == [1, 1, 2, 2, 3] * 4


@pytest.mark.parametrize("ages", ["1,,1,,2,,3,", "1,,3,,2,,4,", ",1,,2,,3,,", "1,NA,2,NA,3,NA,4,NA"])
def test_fish_that_were_not_aged_stay_so(write, ages):
    rows = [f"{n},{age},{20 + 3 * n}" for n, age in enumerate(ages.split(","))]
    found = read_table(write("\n".join(["fish,age,length", *rows]))).numbers("age")
    assert np.isfinite(found).sum() == sum(map(str.isdigit, ages))


def masses_by_year(years):
    noise = np.random.default_rng(1).lognormal(0, 0.04, (len(years), 5))
    return pd.DataFrame((noise * [0.1, 0.3, 0.6, 0.9, 1.1]).round(3), list(years), range(1, 6))


@pytest.mark.parametrize(("first", "corner"), [(1970, ""), (2010, ""), (2000, "age"), (2005, "Alter")])
def test_short_years_are_told_from_ages_by_the_way_that_fish_grow(write, first, corner):
    masses = masses_by_year(range(first, first + 9))
    table = read_sizes(
        write(masses.rename(lambda year: year % 100).T.rename_axis(corner).to_csv()), unit="kg"
    )
    assert table.wide().to_dict() == masses.to_dict()


def test_a_mistyped_year_in_the_header_is_named(write):
    masses = masses_by_year(range(2000, 2012))
    sizes = read_sizes(write(masses.rename({2007: 2070}).T.rename_axis("age").to_csv()), unit="kg")
    assert sizes.wide().to_dict() == masses.drop(2007).to_dict()
    assert "year 2070" in sizes.warnings[0]


@pytest.mark.parametrize("header", ["YOB", "Brood year", "Année de naissance", "Geb.jahr", "clase anual"])
def test_years_of_birth(header):
    masses = masses_by_year(range(2000, 2008))
    assert read_sizes(masses.rename_axis(header), unit="kg").wide().loc[2005, 3] == masses.loc[2002, 3]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (masses_by_year(range(2000, 2008)).rename_axis("BY").to_csv(), "BY"),
        ("Mean weight by year class\n" + masses_by_year(range(2000, 2008)).to_csv(), "column 1"),
        (masses_by_year(range(2000, 2008)).T.rename_axis("age / cohort").to_csv(), "header"),
    ],
    ids=["unknown header", "title", "across"],
)
def test_years_that_may_be_year_classes_are_doubted_until_either_flag_is_given(write, text, place):
    file = write(text, "mass_kg.csv")
    warning = fishsim.fit(file, "reference", catabolism=0.38).warnings[0]
    assert f"--cohort '{place}' or --year '{place}'" in warning
    for flag, last in (("year", 2007), ("cohort", 2012)):
        sizes = read_sizes(file, **{flag: place})
        assert (sizes.wide().index[-1], sizes.warnings) == (last, [])


def test_the_year_class_of_poor_growth(faults):
    fit = fishsim.fit(faults / "jahrgang_year_class.csv", "reference", catabolism=0.38)
    growth = fit.tables["reference_growth"].set_index("year")["reference_growth"]
    assert growth[2006] == pytest.approx(0.15, abs=0.01)
    np.testing.assert_allclose(growth.drop(2006), 0.45, atol=0.03)


def test_a_scenario_matches_its_series_by_year_or_says_that_it_did_not(faults, write):
    result = fishsim.run(faults / "series_saison.yaml")
    assert result.yearly["reference_growth"].tolist()[:3] == pytest.approx([0.45, 0.5, 0.55])
    assert result.warnings == []
    scenario = write((faults / "series_saison.yaml").read_text(), "scenario.yaml")
    for label, doubted in (("FY20{:02}", True), ("01.07.20{:02}", True), ("20{:02}.5", True), ("{}", False)):
        write("when,g\n" + "".join(f"{label.format(n)},0.4\n" for n in range(9)), "series_saison.csv")
        assert ("not matched by year" in " ".join(fishsim.run(scenario).warnings)) == doubted


@pytest.mark.parametrize(
    ("header", "ages", "sign"),
    [
        ("ika_kk", [5, 13, 22, 30], "'kk'"),
        ("age_m", [5, 13, 22, 30], "'m'"),
        ("age", [6, 18, 30, 42], "steps of 12"),
    ],
)
def test_ages_that_may_be_months(write, header, ages, sign):
    text = pd.DataFrame({header: ages, "tl_cm": [11, 17, 24, 27]}).to_csv(index=False)
    assert sign in read_sizes(write(text)).warnings[0]
    for settled in (read_sizes(write(text), age_unit="months"), read_sizes(write("Ages in months\n" + text))):
        assert (settled.rows["age"].tolist(), settled.warnings) == (pytest.approx(np.divide(ages, 12)), [])


def test_a_title_that_lists_age_and_month_gives_no_unit(write):
    sizes = read_sizes(write("Length by age, month and area\nage_otolith,tl_cm\n1,11\n2,17\n25,40\n"))
    assert (sizes.rows["age"].tolist(), sizes.warnings) == ([1, 2, 25], [])


def test_a_mean_that_no_longer_fits_its_rows_is_named(write):
    rows = "".join(f"{n},{n // 4 + 1},{20 + 2 * n}\n" for n in range(24))
    assert "line 26 were kept" in read_table(write(f"id,age,length\n{rows}Snitt,3.9,45.5\n")).warnings[0]


def test_icelandic_is_not_taken_for_romanian(write):
    file = write("Tegund;Aldur;Lengd\nÞorskur;1;20\nÞorskur;2;31\n".encode("cp1252"))
    assert read_table(file).text("Tegund")[0] == "Þorskur"


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2, 0], [2, 0, 1]])
def test_unaged_fish_with_a_unit_in_the_cell_are_neither_header_nor_footer(write, order):
    ages = ["", "", 2, 3, 4, 5, 6, ""]
    rows = [("length", "age", "sex"), *((f"{27.5 + at**2} cm", age, "F") for at, age in enumerate(ages))]
    table = read_table(write("\n".join(",".join(str(row[at]) for at in order) for row in rows)))
    assert table.numbers("length").tolist() == [27.5 + at**2 for at in range(8)]


def test_a_second_sheet_with_the_same_columns_is_named(workbook):
    rows = [["age", "length"], [1, 20], [2, 29], [3, 35]]
    path = workbook(Females=rows, Nets=[["net", "mesh"], [1, 20], [2, 30]], Males=rows)
    assert "though sheet 'Males' has the same columns" in read_table(path).warnings[0]
    assert not read_table(path, sheet="Females").warnings
    assert not read_table(workbook(Fish=rows, Nets=[["net", "mesh"], [1, 20], [2, 30]])).warnings
