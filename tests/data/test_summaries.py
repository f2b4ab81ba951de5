import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishsim.data.tables.table import read_table


def sample(seed=1, ages=8, each=5):
    age = np.repeat(np.arange(1, ages + 1), each)
    noise = np.random.default_rng(seed).normal(1, 0.06, len(age))
    return pd.DataFrame({"age": age, "length": (60 * (1 - np.exp(-0.3 * (age + 0.5))) * noise).round(1)})


def lines(frame, form="{age},{length}"):
    return [form.format(n=row.Index + 1, age=row.age, length=row.length) for row in frame.itertuples()]


def read(write, header, rows):
    return read_table(write("\n".join([header, *rows])))


FISH = sample()
SHEETS = {
    "in a remark": ("age,length,note", "{age},{length},", "{age},{length},{label}"),
    "as a name": ("fish,age,length", "F{n},{age},{length}", "{label},{age},{length}"),
    "as a number": ("no,age,length", "{n},{age},{length}", "{label},{age},{length}"),
    "as a species": ("age,species,length", "{age},cod,{length}", "{age},{label},{length}"),
    "for the age": ("age,length", "{age},{length}", "{label},{length}"),
    "without a number": ("no,age,length", "{n},{age},{length}", ",{age},{length}"),
    "nowhere": ("age,length", "{age},{length}", "{age},{length}"),
}


def summary(form, block, statistic, label):
    age, length = block.agg(statistic).round(2)
    return form.format(age=f"{age:g}", length=f"{length:g}", label=label)


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("statistics", [["mean"], ["sum"], ["mean", "sum"]], ids=str)
def test_a_footer_is_skipped_whatever_its_label(write, sheet, statistics):
    header, record, form = SHEETS[sheet]
    labels = {"mean": "Keskiarvo", "sum": "Итого"}
    table = read(write, header, lines(FISH, record) + [summary(form, FISH, s, labels[s]) for s in statistics])
    assert table.numbers("length").tolist() == FISH["length"].tolist()
    assert "line 42" in table.notes[0]
    assert not table.warnings


@pytest.mark.parametrize("sheet", list(SHEETS)[:5])
def test_other_statistics_and_a_mean_on_top(write, sheet):
    header, record, form = SHEETS[sheet]
    labels = {"min": "Minste", "mean": "Snitt", "std": "Avvik", "max": "Største", "count": "Antall"}
    rows = [summary(form, FISH, statistic, label) for statistic, label in labels.items()]
    assert len(read(write, header, lines(FISH, record) + rows)) == 40
    assert len(read(write, header, rows[1:2] + lines(FISH, record))) == 40


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("statistic", ["mean", "sum"])
def test_subtotals_between_blocks(write, sheet, statistic):
    header, record, form = SHEETS[sheet]
    rows = []
    for age, block in FISH.groupby("age"):
        rows += [*lines(block, record), summary(form, block, statistic, f"Razem {age}")]
    table = read(write, header, [*rows, summary(form, FISH, statistic, "Ogółem")])
    assert table.numbers("length").tolist() == FISH["length"].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "age,length\n1,10.2\n2,20.4\n4,39.8\n5,50\n3,30.1",
        "fish,age,length,note\nA1,1,10.2,\nA2,2,20.4,\nA3,4,39.8,\nA4,5,50,\nA5,3,30.1,torn tail",
        "age,length\n1,1\n2,2\n3,3\n6,6",
        "year,1,2\n2001,0.11,0.52\n2002,0.13,0.56\n2003,0.18,0.51\n2004 (forecast),0.14,0.53",
        "age,2001,2002,2003\n1,0.11,0.12,0.13\n2,0.52,0.55,0.58\n3,0.91,0.93,0.97\n+gp,0.91,0.93,0.97",
    ],
)
def test_a_record_that_happens_to_fit_is_kept(write, text):
    table = read_table(write(text))
    assert (len(table), table.warnings) == (text.count("\n"), [])


@given(seed=st.integers(0, 10**6), ages=st.integers(2, 9), each=st.integers(1, 6))
def test_real_fish_with_remarks_and_gaps_are_all_kept(seed, ages, each):
    random = np.random.default_rng(seed)
    fish = sample(seed, ages, each).rename_axis("no").reset_index()
    fish["note"] = random.choice(["", "", "", "", "thin", "ripe"], len(fish))
    fish.loc[random.random(len(fish)) < 0.1, "age"] = np.nan
    assert len(read_table(fish)) == len(fish)


def test_a_total_that_does_not_fit_is_doubted(write):
    table = read(write, "age,length,note", [*lines(FISH, "{age},{length},"), "4,44,Mean"])
    assert "line 42 were kept, but may be a total" in table.warnings[0]


def test_a_foot_of_several_labelled_rows_is_skipped_though_out_of_date(write):
    table = read(write, "age,length,note", [*lines(FISH, "{age},{length},"), "4,44,Mean", "171,1800,Total"])
    assert (len(table), table.warnings) == (len(FISH), [])


def test_a_remark_beside_a_number_does_not_make_a_summary(write):
    assert len(read(write, "age,length", ["1,about 8.5", *lines(FISH, "{age},{length}")])) == len(FISH) + 1


def test_where_can_still_ask_for_the_totals(write):
    rows = []
    for age, block in FISH.groupby("age"):
        rows += [f"{age},{area},{length}" for area, length in zip("ABCDE", block["length"], strict=True)]
        rows.append(f"{age},All,{block['length'].mean():.2f}")
    table = read(write, "age,area,length", rows)
    assert len(table) == 40
    assert table.where({"area": "All"}).numbers("age").tolist() == list(range(1, 9))


@pytest.mark.parametrize("label", ["Snitt 2013-2015", "Ø 2013–15", "2013-2015 keskiarvo"])
def test_a_last_row_that_names_a_period_is_skipped(write, label):
    rows = [f"{year},{year - 2000},{year - 1990}" for year in range(2004, 2016)]
    table = read(write, "year,1,2", [*rows, f"{label},14,24"])
    assert table.years("year").tolist() == list(range(2004, 2016))
    assert len(read(write, "year,1,2", [*rows, "Winter 2016-17,16,26"])) == 13
