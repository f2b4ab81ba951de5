"""Yearly series, such as temperatures or a stock's biomass."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import Rows, as_text, is_missing, parse_all
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.table import Source, Table, as_year, quoted, read_table

TIME_WORDS = frozenset(names.words("time date datum season saison sesong temporada t y x index"))
_NO_YEARS = frozenset(names.words("id no nr tag fish specimen haul station birth born class"))


class CodedSource(NamedTuple):
    """A table that is read later, with the user's codes for its gaps."""

    source: Source
    missing: Codes


def read_yearly(
    source: Source,
    columns: Sequence[str] | None = None,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
) -> pd.DataFrame:
    """Read `columns`, or all numeric ones, with NaN for gaps. Zero and -1 are values like any other.

    If the table has a year column, it is the index, named 'year' and in rising order. `attrs` holds
    `lines` (each row's line in the file), `notes`, `warnings`, and `dates`: without years, a column that
    seems to date the rows in some other way.
    """
    table = read_table(source, sheet=sheet, decimal=decimal, missing=missing)
    year = year_column(table) or next(filter(table.holds_years, names.best(table.columns, "cohort")), None)
    if columns is None:
        values = (name for name in table.columns if name != year and table.is_numeric(name))
        found = {name: name for name in values if name not in table.unnamed or table.positions[name] >= 0}
        if not found:
            raise table.error(f"There is no column of values among {quoted(table.columns)}.", "Add one.")
    else:
        found = {name: table.column(name) for name in ([columns] if isinstance(columns, str) else columns)}
    frame = pd.DataFrame(
        {name: table.numbers(column) for name, column in found.items()}, index=range(len(table))
    )
    rows = np.arange(len(table))
    if year is not None:
        years = table.years(year)
        if (undated := np.isnan(years) & frame.notna().any(axis=1).to_numpy()).any():
            raise table.error("This row has no year.", "Fill it in.", int(undated.argmax()), year)
        rows = np.argsort(years, kind="stable")[: np.isfinite(years).sum()]
        _refuse_repeats(table, years[rows], rows, year)
        frame = frame.iloc[rows].set_axis(pd.Index(years[rows].astype(np.int64), name="year"))
    frame.attrs = {"lines": table.lines[rows].tolist(), "notes": table.notes, "warnings": table.warnings}
    others = [] if year else [name for name in table.columns if name not in (columns or ())]
    frame.attrs["dates"] = next((name for name in others if _may_date(table, name)), None)
    return frame


def year_column(table: Table) -> str | None:
    """Find the years by the column's name, or else in a column that plainly holds them."""
    found = [name for name in names.best(table.columns, "year") if names.fit(name, "year") > 1]
    found = found or [name for name in names.best(table.columns, "year") if table.holds_years(name)]
    if found:
        return min(found, key=lambda name: names.key(name) not in names.WORDS["year"])
    first, *others = table.columns
    if others and (running := [name for name in table.columns if _runs_by_year(table, name)]):
        return running[0]
    dated = first in table.unnamed or names.key(first) in TIME_WORDS
    return first if others and dated and table.holds_years(first) else None


def _runs_by_year(table: Table, name: str) -> bool:
    """Say whether a column goes through calendar years in order, and its header names nothing else."""
    if _NO_YEARS.intersection(names.words(name)) or any(names.fit(name, role) for role in names.WORDS):
        return False
    cells = [cell for cell in table.cells[name].distinct[:400] if not is_missing(cell)]
    years = np.unique([as_year(cell) or 0 for cell in cells])
    fewest = 2 if name == table.columns[0] else 5
    plausible = len(years) >= fewest and years[0] >= 1850 and years[-1] <= 2150
    return plausible and len(years) == len(cells) and np.median(np.diff(years)) == 1


def _may_date(table: Table, name: str) -> bool:
    """Say whether each row has a label of its own with digits in it, or a number one even step on."""
    cells = table.cells[name]
    if len(table.columns) < 2 or not 2 < len(cells.distinct) >= 0.9 * len(table):
        return False
    if not table.is_numeric(name):
        return all(re.search(r"\d\d", as_text(cell)) for cell in cells.distinct if not is_missing(cell))
    values = parse_all(cells.distinct, ".").clip(-1e9, 1e9)[cells.codes]
    steps = np.diff(values)
    return bool(values[0] > 1 and np.isin(np.abs(steps), (1, 2, 5, 10)).mean() > 0.7)


def _refuse_repeats(table: Table, years: Array, rows: Rows, column: str) -> None:
    """`years` are sorted, and `rows` says where each stands."""
    if (same := np.diff(years) == 0).any():
        at = int(same.argmax())
        cause = f"Year {years[at]:.0f} is also on {table.place(int(rows[at]))}."
        raise table.error(cause, "Keep one row for each year.", int(rows[at + 1]), column)
