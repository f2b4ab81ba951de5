"""One quantity of an assessment, by year and age, from whichever kind of file holds it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fishsim.data.assessments.lowestoft import is_lowestoft, parse_lowestoft
from fishsim.data.tables import names
from fishsim.data.tables.ages import read_ages
from fishsim.data.tables.grid import load
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Table, from_content, quoted
from fishsim.data.tables.wide import age_columns, unfold_ages, unfold_years, year_columns

ANY_YEAR = 0
"""The one year of a table that holds for all years."""
_FLR_DIMENSIONS = ("slot", "qname", "unit", "season", "area", "iter")


@dataclass
class AtAge:
    values: pd.DataFrame
    """Years by ages, with NaN for gaps."""
    file: Path
    name: str
    """What messages call it: the file's name, with the slot if the file has several."""
    title: str = ""
    warnings: list[str] = field(default_factory=list)
    plus: bool = False
    """Whether the oldest age is marked with a plus, so that its value stands for all older fish."""


def read_at_age(path: Path, sheet: str | int | None = None, decimal: str | None = None) -> AtAge:
    content = load(path, sheet)
    if isinstance(content, str) and is_lowestoft(content):
        file = parse_lowestoft(content, path)
        return AtAge(file.values, path, path.name, file.title, file.warnings)
    table = from_content(content, path, decimal)
    title = " ".join([table.title, *table.columns])
    return replace(years_by_ages(table, path, path.name), title=title, warnings=table.warnings)


def years_by_ages(table: Table, path: Path, name: str) -> AtAge:
    """Read a table with ages across, with years across, or with a row for each year and age."""
    family, across = max(age_columns(table).values(), key=len, default={}), year_columns(table)
    if family or across:
        wide = unfold_ages(table, family) if len(family) > len(across) else unfold_years(table, across)
        cells, rows = wide.cells, wide.origin
    else:
        cells, rows = _long(table), np.arange(len(table))
    years = cells["year"].to_numpy() if "year" in cells else np.full(len(cells), float(ANY_YEAR))
    ages, values = cells["age"].to_numpy(), cells["value"].to_numpy()
    if (bad := np.isnan(years) | (ages % 1 != 0) | (ages < 0)).any():
        cause = "This row has no year, or an age that is not a whole number."
        raise table.error(cause, "Correct it.", int(rows[bad.argmax()]))
    index = pd.MultiIndex.from_arrays([years.astype(np.int64), ages.astype(np.int64)], names=["year", "age"])
    if (twice := index.duplicated()).any():
        year, age = index[twice.argmax()]
        if year == ANY_YEAR:
            raise table.error("Found no column of years.", "Head it 'year'.")
        mend = "Keep one value for each year and age: one sex, season, area and iteration."
        raise table.error(f"Year {year}, age {age} comes twice.", mend, int(rows[twice.argmax()]))
    plus = bool(cells["plus"].any()) and cells["age"][cells["plus"]].min() == ages.max()
    return AtAge(pd.Series(values, index).unstack(), path, name, plus=plus)


def _long(table: Table) -> pd.DataFrame:
    age, year = next(iter(names.best(table.columns, "age")), None), year_column(table)
    if age is None:
        cause = f"Found no ages among the columns {quoted(table.columns)}."
        raise table.error(cause, "Give a row for each year and a column for each age.")
    ages, plus = read_ages(table, age)
    cells = pd.DataFrame(
        {"age": ages, "plus": plus, "value": table.numbers(_value_column(table, [age, year]))}
    )
    return cells.assign(year=table.years(year)) if year else cells


def _value_column(table: Table, taken: list[str | None]) -> str:
    free = [name for name in table.columns if name not in taken and names.key(name) not in _FLR_DIMENSIONS]
    found = [name for name in free if names.key(name) in ("data", "value")] or list(
        filter(table.is_numeric, free)
    )
    if len(found) != 1:
        cause = f"Cannot tell which of the columns {quoted(table.columns)} holds the values."
        raise table.error(cause, "Head it 'value'.")
    return found[0]
