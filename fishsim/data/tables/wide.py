"""Tables of years by ages, either way round, unfolded to a row for each cell."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.data.tables import names
from fishsim.data.tables.ages import PLUS_ALONE, AgeLabel, age_label, read_ages
from fishsim.data.tables.cells import Rows
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Table, as_year, quoted

AgeColumns = dict[str, AgeLabel]
"""Columns that are labelled alike, such as W1 to W9, with the age of each."""

_SUMMARIES = frozenset(["total", "sum", "mean", "average", "all", "n", "fbar"])


@dataclass
class Unfolded:
    cells: pd.DataFrame
    """`age`, `plus` (whether the age is marked with one), `value`, and `year` if the table has years."""
    origin: Rows
    """The table's row of each cell."""
    labels: dict[str, str]
    """The column that labels the rows, under its role."""


def age_columns(table: Table) -> dict[tuple[str, ...], AgeColumns]:
    """Find the columns that are headed by ages, by the other words in their headers."""
    families: dict[tuple[str, ...], AgeColumns] = defaultdict(dict)
    previous = None
    for column in table.columns:
        label = None if column in table.unnamed else age_label(column)
        if label is None and previous and PLUS_ALONE.fullmatch(column):
            label = AgeLabel(previous.age + 1, True, previous.words)
        if label:
            families[tuple(word for word in label.words if word not in names.UNITS)][column] = label
        previous = label
    return {words: family for words, family in families.items() if len(family) > 1}


def year_columns(table: Table) -> dict[str, int]:
    """Find the columns that are headed by years."""
    years = {name: as_year(re.sub(r"(?i)^(year|yr)[\W_]*", "", name)) for name in table.columns}
    return {name: int(year) for name, year in years.items() if year}


def unfold_ages(
    table: Table, family: AgeColumns, year: str | None = None, group: str | None = None
) -> Unfolded:
    """Read a table with an age in each column, and a year or a year class in each row."""
    others = [name for name in table.columns if name not in family and name != group]
    year = table.column(year) if year else year_column(table)
    cohort = None if year else next(iter(names.best(others, "cohort")), None)
    if not year and not cohort:
        index = [name for name in others if table.positions.get(name) == -1 and table.is_numeric(name)]
        year = next(filter(table.holds_years, others), index[0] if len(index) == 1 else None)
    origin = np.repeat(np.arange(len(table)), len(family))
    cells = pd.DataFrame(
        {
            "age": np.tile([label.age for label in family.values()], len(table)),
            "plus": np.tile([label.plus for label in family.values()], len(table)),
            "value": table.block(family).ravel(),
        }
    )
    labels = {}
    if year:
        labels["year"], cells["year"] = year, table.years(year)[origin]
    elif cohort:
        labels["year class"], cells["year"] = cohort, table.years(cohort)[origin] + np.floor(cells["age"])
    _warn_of_strays(table, list(family), {year, cohort, group}, "an age")
    return Unfolded(cells, origin, labels)


def unfold_years(
    table: Table, years: dict[str, int], age: str | None = None, group: str | None = None
) -> Unfolded:
    """Read a table with a year in each column and an age in each row."""
    others = [name for name in table.columns if name not in years and name != group]
    age = table.column(age) if age else next(iter(names.best(others, "age") or others), None)
    if age is None:
        raise table.error("The columns are years, but none holds the ages.", "Add one, headed 'age'.")
    _warn_of_strays(table, list(years), {age, group}, "a year")
    years = dict(sorted(years.items(), key=lambda item: item[1]))
    ages, plus = read_ages(table, age)
    origin = np.tile(np.arange(len(table)), len(years))
    cells = pd.DataFrame({"age": ages[origin], "plus": plus[origin], "value": table.block(years).T.ravel()})
    cells["year"] = np.repeat(list(years.values()), len(table)).astype(float)
    return Unfolded(cells, origin, {"age": age})


def _warn_of_strays(table: Table, read: list[str], labels: set[str | None], what: str) -> None:
    """Warn of numbers among or right beside the columns that were read, whose header may be mistyped."""
    first, last = table.columns.index(read[0]), table.columns.index(read[-1])
    strays = [
        name
        for name in table.columns[max(first - 1, 1) : last + 2]
        if name not in read and name not in labels and table.is_numeric(name)
        if not _SUMMARIES.intersection(names.words(name)) and not names.quantity_in(name)
    ]
    if strays:
        name = table.file.name if table.file else "the table"
        table.warnings.append(f"Left out {quoted(strays)} of {name}: the header is not {what}.")
