"""What every kind of report has: tables, their files, contents and the meanings of terms."""

import base64
import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.report.common.page import Report, Section
from fishsim.report.common.table import written


def page(*sections, findings=("Found.",), warnings=()):
    return Report("Title", findings, sections, [("Topic", "Words.")], warnings).html()


def texts(table, mixed=False):
    return [[text for text, _ in part] for _, parts in written(pd.DataFrame(table), mixed) for part in parts]


@given(st.lists(st.floats(-1e9, 1e9).filter(lambda value: not 0 < abs(value) < 1e-6), min_size=1, max_size=6))
def test_a_column_has_one_precision_and_reads_back(values):
    (column,) = texts({"Catch (t)": values})
    assert len({len(text.partition(".")[2]) for text in column}) == 1
    read = [float(text.replace(",", "").replace("−", "-")) for text in column]
    assert read == pytest.approx(values, abs=5.1e-3 * max(map(abs, values)))


def test_errors_ranges_and_verdicts_stand_beside_their_values():
    table = {
        "Year": [2020, 2021],
        "Change (%)": [1.26, -0.01],
        "Change (%): 5 % point": [-1.0, np.nan],
        "Change (%): 95 % point": [3.0, np.nan],
        "Catch (t)": [141.234, 9.0],
        "Catch (t): standard error": [1.44, 0.0],
        "Catch (t): verdict": ["pass", "fail, too close to call"],
    }
    expected = [["2020", "2021"], ["+1.3", "0.0"], ["(−1.0 to +3.0)", ""], ["141.2", "9.0"], ["± 1.4", ""]]
    assert texts(table) == [*expected, ["✓", "✗?"]]
    assert '<td class="sign pass">✓' in page(Section("Table", table=pd.DataFrame(table)))


def test_rows_of_mixed_size_keep_their_digits_and_line_up():
    (column,) = texts({"estimate": [1234.0, 0.01234, 12.5]}, mixed=True)
    assert [text.strip() for text in column] == ["1,234", "0.01234", "12.5"]
    assert {len(text.lstrip("0123456789,")) for text in column} == {6}
    assert texts({"swept": pd.Series([1234.0, 0.01234, 12.5], dtype=object)}) == [column]


def test_a_tables_file_has_every_row_in_full_and_no_formula():
    names = ["=SUM(A1)", "+1", "-2", "@x", 'a "b", c\nd', "鱈", *map("row {}".format, range(94))]
    table = pd.DataFrame({"=Case": names, "Catch (t)": np.arange(100) / -7})
    html = page(Section('"><script>', table=table))
    name, data = re.search(r'download="(.*?)" href="data:text/csv;charset=utf-8;base64,(.*?)"', html).groups()
    header, *rows = csv.reader(io.StringIO(base64.b64decode(data).decode("utf-8-sig")))
    assert (name, header) == ("script.csv", ["'=Case", "Catch (t)"])
    assert [row[0] for row in rows] == [f"'{name}" for name in names[:4]] + names[4:]
    assert [float(row[1]) for row in rows] == pytest.approx(table["Catch (t)"].tolist(), rel=1e-11)
    assert "<script" not in html
    assert "row 93" not in html


def test_the_contents_lead_to_every_part_and_nothing_leads_out():
    sections = [Section(f"Part {name}") for name in "ABC"]
    html = page(*sections, findings=list("abcd"), warnings=[f"Warning {index}." for index in range(6)])
    links = re.findall(r'href="#(.*?)"', html[html.index("<nav>") : html.index("</nav>")])
    assert links == re.findall(r' id="(.*?)"', html)
    assert len(links) == 7
    assert all(html.count(f"Warning {index}.") == 1 for index in range(6))
    assert not re.search(r'(href|src)="(?!#|data:)', html)


def test_a_term_is_explained_once_below_its_first_use():
    html = page(Section("A", "Blim again."), Section("B", "G_RF, Prob3."), findings=["Prob3 in sex F."])
    assert re.findall("<dfn>(.*?)</dfn>|<h2>([AB])<", html) == [
        *((term, "") for term in ("SSB", "Blim", "Prob3")),
        *(("", "A"), ("", "B"), ("G_RF", "")),
    ]
