import contextlib
import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.data.tables.table import read_table
from fishsim.errors import FishsimError

SAVED = {
    "plain": "age,mass\n1,0.5\n2,1.25\n3,2\n",
    "semicolons": "age;mass\n1;0,5\n2;1,25\n3;2\n",
    "tabs and decimal commas": "age\tmass\n1\t0,5\n2\t1,25\n3\t2",
    "quoted decimal commas": 'age,mass\n1,"0,5"\n2,"1,25"\n3,2\n',
    "aligned": "  age   mass\n    1   0.5\n    2   1.25\n    3   2\n",
    "spaces and decimal commas": "age mass\n1 0,5\n2 1,25\n3 2\n",
    "spaces and a unit": "age mass (kg)\n1 0.5\n2 1.25\n3 2\n",
    "spaces after commas": 'age, "mass"\n1, 0.5\n2, 1.25\n3, 2\n',
    "markdown": "| age | mass |\n| --- | --- |\n| 1 | 0.5 |\n| 2 | 1.25 |\n| 3 | 2 |\n",
    "declared separator": "sep=;\nage;mass\n1;0.5\n2;1.25\n3;2\n",
    "titles": "Cod, 3K, autumn survey\nExported 2024\n\nAGE,Mass\n1,0.5\n2,1.25\n3,2\n",
    "titles with commas": "Cod, 3K\nLilly, 1998\nage;mass\n1;0,5\n2;1,25\n3;2,0\n",
    "key and value lines": "Station,12\nDepth,40\nage,mass\n1,0.5\n2,1.25\n3,2\n",
    "notes": "age,mass\n1,0.5\n2,1.25\n3,2\nMean,1.25\n\nSource: Lilly, 1998\n* provisional\n",
    "a note with figures": "age,mass\n1,0.5\n2,1.25\n3,2\n\n3 rows were exported\n",
    "comments": "# by hand, 2020\nage,mass\n1,0.5\n# checked\n2,1.25\n3,2\n",
    "commented header": "# age mass\n1 0.5\n2 1.25\n3 2\n",
    "blank rows and columns": ",,,\n,age,,mass,\n,1,,0.5,\n,,,\n\n,2,,1.25,\n,3,,2,\n",
    "units row": "age,mass\nyears,kg\n1,0.5\n2,1.25\n3,2\n",
    "units in cells": "age,mass\n1,0.5 kg\n2,1.25kg\n3,2 kg\n",
    "repeated header": "age,mass\n1,0.5\nage,mass\n2,1.25\n3,2\n",
    "write.csv": '"","age","mass"\n"1",1,0.5\n"2",2,1.25\n"3",3,2\n',
    "write.table": '"age" "mass"\n"1" 1 0.5\n"2" 2 1.25\n"3" 3 2\n',
    "write.table with commas": '"age","mass"\n"1",1,0.5\n"2",2,1.25\n"3",3,2\n',
    "trailing separators": "age,mass\n1,0.5,\n2,1.25,\n3,2,\n",
    "footnote marks": "age,mass\n1,0.5*\n2,1.25²\n3,2\n",
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_table_however_saved_gives_the_same_numbers(write, text):
    table = read_table(write(text))
    assert len(table.columns) == 2
    assert table.numbers("Age").tolist() == [1, 2, 3]
    assert table.numbers("mass").tolist() == [0.5, 1.25, 2]


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "NaN", "-", "–", ".", "?", "#N/A", "#DIV/0!", "NULL"])
def test_missing_marks(write, mark):
    table = read_table(write(f"a,b\n{mark},{mark}1\n2,{mark}\n3,4\n".replace(f",{mark}1", ",1")))
    np.testing.assert_equal([table.numbers("a"), table.numbers("b")], [[np.nan, 2, 3], [1, np.nan, 4]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a,b\n1,"1,234.5"\n2,"2,000"\n', [1234.5, 2000]),
        ('a,b\n0.5,"1,234"\n2,987\n', [1234, 987]),
        ("a;b\n1;1.234,5\n2;2.000\n", [1234.5, 2000]),
        ("a;b\n0,5;1.234\n2;987\n", [1234, 987]),
        ("a;b\n1;1,234\n2;2,345\n", [1.234, 2.345]),
        ("a;b\n1;1\u00a0234,5\n2;1'000\n", [1234.5, 1000]),
        ("a,b\n1,1.234\n2,987\n", [1.234, 987]),
        ("a,b\n1,−2.5\n2,1E-3\n", [-2.5, 0.001]),
        ("b\n0,45\n0,5\n", [0.45, 0.5]),
    ],
)
def test_decimal_and_thousands_marks(write, text, expected):
    assert read_table(write(text)).numbers("b").tolist() == expected


@pytest.mark.parametrize(
    "text", ['a,b\n1,987\n2,"1,234"\n', "a;b\n1;987\n2;1,234\n", "a\tb\n1\t987\n2\t1,234\n"]
)
def test_a_number_with_two_readings_asks_for_the_flag(write, text):
    path = write(text)
    with pytest.raises(
        FishsimError, match=r"line 3: '1,234' in column 'b' may mean 1.234 or 1234.*--decimal"
    ):
        read_table(path).numbers("b")
    assert read_table(path, decimal="point").numbers("b")[1] == 1234
    assert read_table(path, decimal=",").numbers("b")[1] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\na,b\n1,2\n\n2,3O\n3,4\n", "line 6: '3O' in column 'b' is not a number"),
        ('a,b,c\n1,2,"two\nlines"\n2,x,\n3,4,\n', "line 4: 'x'"),
        ("a,b\n1,2\n2,3\n3,four\n", "line 4: 'four'"),
        ("a,b\n1,inf\n2,3\n", "line 2: 'inf'"),
        ("a,b\n1,1_0\n2,3\n", "line 2: '1_0'"),
        ("a,b\n1,2 kg\n2,300 g\n", "line 2: '2 kg'"),
        ("a,b\n1,23,5\n2,30,1\n", "line 2: This row has more cells than the header"),
        ("a,b\n" + "1,2\n" * 400 + "2,30,1\n", "line 402: This row has more cells"),
        ("a,b,b\n1,2,3\n", "Several columns are headed 'b'"),
        ("a,bb\n1,2\n", "no column 'b'. Did you mean 'bb'"),
        ("a,b\n", "no rows of data"),
        ("\n \n", "is empty"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
)
def test_errors_name_the_line_and_cause(write, text, message):
    with pytest.raises(FishsimError, match=message):
        read_table(write(text)).numbers("b")


@pytest.mark.parametrize("marks", [('"', "x", "x"), ('"', "x", '"')])
def test_stray_quotes_swallow_no_rows(write, marks):
    rows = "".join(f"{n},{2 * n},{mark}\n" for n, mark in enumerate(marks, 5))
    assert read_table(write(f"a,b,remark\n{rows}")).numbers("b").tolist() == [10, 12, 14]


def test_a_workbook_gives_its_first_table_and_names_cells(workbook):
    rows = [["Cod"], [], [None, "Age", "Mass"], [None, 1, 1.234], [None, "2", "2,5"], [None, 3, "x"]]
    path = workbook(About=[["Read me first"]], Data=rows, More=[["age"], [7], [8]])
    table = read_table(path)
    assert table.numbers("age").tolist() == [1, 2, 3]
    assert "--sheet" in table.notes[0]
    assert table.take(np.array([0, 1])).numbers("mass").tolist() == [1.234, 2.5]
    with pytest.raises(FishsimError, match="sheet 'Data', cell C6: 'x'"):
        table.numbers("mass")
    assert read_table(path, sheet="more").numbers("age").tolist() == [7, 8]
    assert read_table(path, sheet=3).sheet == "More"
    with pytest.raises(FishsimError, match=r"no sheet 'Dta'. Did you mean 'Data'"):
        read_table(path, sheet="Dta")


def test_a_broken_workbook_is_refused(workbook, write):
    whole = workbook(Data=[["a"], [1]]).read_bytes()
    with pytest.raises(FishsimError, match="Cannot read this as a spreadsheet"):
        read_table(write(whole[: len(whole) // 2], "cut.xlsx"))


def test_a_dataframe_with_any_types():
    frame = pd.DataFrame({"a": pd.array([1, None], "Int64"), "b": ["0,5", None], 3: pd.Categorical([1.5, 2])})
    table = read_table(frame)
    np.testing.assert_equal(table.block(["a", "b", "3"]), [[1, 0.5, 1.5], [np.nan, np.nan, 2]])


def test_where_matches_text_in_any_case_and_numbers_by_value(write):
    table = read_table(write("sex,year,x\nM,2001,1\nf,2001.0,2\nF,2002,3\n"))
    assert table.where({"SEX": "F", "year": "2001"}).lines.tolist() == [3]
    assert table.where({"x": [1, 3]}).lines.tolist() == [2, 4]
    with pytest.raises(FishsimError, match="No row has sex = X"):
        table.where({"sex": "X"})


@given(
    rows=st.lists(
        st.tuples(st.text("ab ,;\"'", max_size=5), st.integers(-999, 999), st.floats(-1e6, 1e6)), min_size=1
    ),
    separator=st.sampled_from(",;\t"),
    comma=st.booleans(),
    title=st.sampled_from(["", "Survey of 2020\n\n", "Cod; 3K, kg\n"]),
)
def test_what_a_csv_writer_wrote_comes_back(tmp_path, rows, separator, comma, title):
    text = io.StringIO()
    written = [
        (count, f"{value:.2f}".replace(".", "," if comma else "."), site) for site, count, value in rows
    ]
    csv.writer(text, delimiter=separator).writerows([("count", "value", "site"), *written])
    (tmp_path / "t.csv").write_text(title + text.getvalue(), newline="")
    table = read_table(tmp_path / "t.csv")
    assert table.numbers("count").tolist() == [row[1] for row in rows]
    assert table.numbers("value").tolist() == [round(row[2], 2) for row in rows]


@given(st.text('ab12 .,;\t"\n#-', max_size=40))
def test_any_text_gives_a_table_or_a_clear_error(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    with contextlib.suppress(FishsimError):
        table = read_table(tmp_path / "t.csv")
        assert all(len(table.numbers(name)) == len(table) > 0 for name in table.columns)


def test_labels_that_look_like_totals_or_comments_are_kept(write):
    table = read_table(write("area,x\n#12,1\nMax Lake,2\nSD 25,3\nTotal,6\n"))
    assert table.numbers("x").tolist() == [1, 2, 3]
    assert read_table(write("a,x\n1,1\n#2,2\n3,3\nSD,1\n")).numbers("x").tolist() == [1, 3]
