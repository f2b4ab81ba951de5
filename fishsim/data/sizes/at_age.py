"""Sizes at age, from single fish or from means, in a long or a wide table."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishsim.data.assessments.lowestoft import is_lowestoft, parse_lowestoft
from fishsim.data.sizes.age_units import ages_to_years
from fishsim.data.sizes.checks.series import warn_of_shrinking
from fishsim.data.sizes.checks.unsexed import warn_of_unsexed_young
from fishsim.data.sizes.checks.values import check_values
from fishsim.data.sizes.columns import Asked, find_sizes
from fishsim.data.sizes.measures import (
    Measurements,
    Rows,
    Unit,
    clues,
    given_units,
    note_columns,
    read_groups,
    settle_unit,
)
from fishsim.data.sizes.year_classes import doubt_years, unknown_year_header, year_class_column, years_place
from fishsim.data.tables import names
from fishsim.data.tables.cells import Cells
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.datras.fish import RAISED
from fishsim.data.tables.grid import load
from fishsim.data.tables.table import Source, Table, as_path, from_content, read_table
from fishsim.errors import FishsimError, suggest
from fishsim.text import listing

_QUANTITIES = {"length": "length", "mass": "mass", "weight": "mass"}
_NOT_SIZES = re.compile(r"number|\bno\b|mortality|matur|prop|frac|tonnes|yield", re.IGNORECASE)
_FLR_MASSES = re.compile(r"(stock|catch|landings|discards)[._]wt", re.IGNORECASE)


class Sizes(Measurements):
    """Rows of `age` in years and `size`; and of `year`, `group`, `count` and `se` if the data have them."""

    def __init__(
        self,
        rows: pd.DataFrame,
        table: Table,
        quantity: str,
        unit: Unit,
        columns: dict[str, str],
        lines: np.ndarray,
        year_doubt: str | None = None,
    ) -> None:
        super().__init__(rows, table, quantity, unit)
        self.columns = columns
        """The file's column for each column of `rows` that came from just one."""
        self.lines = lines
        """Each row's line in the file, as they were read."""
        self.all_rows = len(rows) >= len(table) and RAISED not in table.cells
        """Whether they are all the fish that the table tells of."""
        self._year_doubt = year_doubt

    def require_years(self) -> None:
        if "year" not in self.rows:
            mend = "Name the column of years or dates with --year."
            raise FishsimError("The data have no years.", mend, file=self.file)
        if self._year_doubt and self._year_doubt not in self.warnings:  # It matters only where years do.
            self.warnings.append(self._year_doubt)

    def wide(self) -> pd.DataFrame:
        """Return mean sizes as years by ages, in `unit`. Rows that share a cell weigh as their `count`."""
        self.require_years()
        rows = self.rows
        weights = rows["count"] if "count" in rows else pd.Series(1.0, rows.index)
        cell = [rows["year"], rows["age"]]
        table = (
            (rows["size"] * (weights / weights.groupby(cell).transform("sum"))).groupby(cell).sum().unstack()
        )
        if (table.columns % 1 == 0).all():
            table.columns = table.columns.astype(np.int64)
        return table


def read_sizes(
    source: Source,
    *,
    age: str | None = None,
    length: str | None = None,
    mass: str | None = None,
    year: str | None = None,
    cohort: str | None = None,
    by: str | None = None,
    count: str | None = None,
    se: str | None = None,
    quantity: str | None = None,
    unit: str | None = None,
    mass_unit: str | None = None,
    age_unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
    prefer: str | None = None,
    plus_group: bool | None = None,
    can_group: bool = True,
) -> Sizes:
    """Read sizes at age. Columns that are not named are recognised by their headers.

    `prefer` is the quantity to take where the table has both or does not say. `plus_group` says whether
    the oldest age is one, where the file does not mark it. Without `can_group`, no warning advises --by.
    """
    given = given_units(unit, mass_unit)
    quantity = _asked_quantity(length, mass, quantity, unit)
    table, lowestoft = _open(source, sheet, decimal, missing, trusted=quantity is not None)
    table = table.where(where, by)
    group = None if by is None else table.column(by)
    cohort = year_class_column(table, cohort, year)
    asked = {"age": age, "size": length or mass, "year": cohort or year, "count": count, "se": se}
    prefer = prefer or ("length" if table.species else None)  # A survey measures every fish that it ages.
    found = find_sizes(table, asked, group, quantity, prefer)
    rows = found.rows
    if group:
        rows.frame["group"] = read_groups(table, group)[rows.origin]
    taken = {role: column for role, column in (found.columns | {"group": group}).items() if column}
    if not lowestoft:
        called = {"size": found.quantity, "year": cohort and "year class"}
        note_columns(table, {called.get(role) or role: column for role, column in taken.items()})

    _drop_plus_group(rows, lowestoft if plus_group is None else plus_group, assumed=plus_group is None)
    _drop_gaps(rows, asked)
    hints = clues(table, *found.size_headers)
    stated = next(
        filter(None, (names.quantity_in(text) for _, text in hints)),
        "mass" if lowestoft or mass_unit else None,
    )
    quantity = found.quantity or quantity or stated
    likely = quantity or ("mass" if _unlike_lengths(rows) else prefer or "length")
    check_values(rows, taken, suspect, quantity=likely, can_group=can_group)
    ages_to_years(rows, age_unit, found.age_header)
    place, year_doubt = years_place(rows, taken), None
    if cohort and cohort == place:
        rows.frame["year"] += rows.frame["age"].astype(np.int64)
    elif place and not (year or lowestoft or doubt_years(rows, place, found.age_header)):
        year_doubt = unknown_year_header(table, place)
    quantity = quantity or _tell_quantity(rows, prefer)
    usual = "kg" if lowestoft and quantity == "mass" else None
    settled = settle_unit(
        table, quantity, rows.frame["size"].to_numpy(), given.get(quantity), hints, usual=usual
    )
    if "se" in rows.frame and (own := names.unit_in(found.columns["se"] or "", names.SIZE_UNITS[quantity])):
        rows.frame["se"] *= names.SIZE_UNITS[quantity][own] / names.SIZE_UNITS[quantity][settled.name]
    warn_of_shrinking(rows)

    order = [name for name in ("age", "size", "year", "group", "count", "se") if name in rows.frame]
    columns = {role: column for role, column in taken.items() if role in order}
    return Sizes(rows.frame[order], table, quantity, settled, columns, table.lines[rows.origin], year_doubt)


def _asked_quantity(
    length: str | None, mass: str | None, quantity: str | None, unit: str | None
) -> str | None:
    if quantity is not None and quantity.lower() not in _QUANTITIES:
        raise FishsimError(f"'{quantity}' is not a --quantity.", suggest(quantity, names.SIZE_UNITS))
    asked = {"--length": length and "length", "--mass": mass and "mass"}
    if quantity is not None:
        asked[f"--quantity {quantity}"] = _QUANTITIES[quantity.lower()]
    if len(stated := given_units(unit)) == 1:
        asked[f"--unit {unit}"] = next(iter(stated))
    given = {flag: value for flag, value in asked.items() if value}
    if len(set(given.values())) > 1:
        raise FishsimError(f"{listing(given)} ask for both length and mass.", "Choose one of the two.")
    return next(iter(given.values()), None)


def _open(
    source: Source, sheet: str | int | None, decimal: str | None, missing: Codes, trusted: bool
) -> tuple[Table, bool]:
    """Return the table, and whether it came from a Lowestoft file."""
    if isinstance(source, pd.DataFrame):
        return read_table(source, decimal=decimal, missing=missing), False
    path = as_path(source)
    content = load(path, sheet)
    if not isinstance(content, str) or not is_lowestoft(content):
        return from_content(content, path, decimal, missing), False
    file = parse_lowestoft(content, path)
    if file.layout in (3, 5) or (
        not trusted and not names.quantity_in(file.title) and _NOT_SIZES.search(file.title)
    ):
        cause = f"This Lowestoft file ('{file.title[:80]}') does not seem to hold sizes at age."
        raise FishsimError(cause, "Give the file of stock or catch weights, such as sw.dat.", file=path)
    cells = {"year": Cells.of(file.values.index)} | {
        str(age): Cells.of(file.values[age]) for age in file.values
    }
    table = Table(cells, np.array(file.lines), path, title=file.title, warnings=file.warnings)
    if len(file.values.drop_duplicates()) == 1 < len(file.values):
        table.warnings.append("The file gives the same sizes for every year.")
    return table.without(missing), True


def _drop_plus_group(rows: Rows, oldest_is_plus: bool, assumed: bool) -> None:
    frame, table = rows.frame, rows.table
    plus = frame.pop("plus")
    if plus.any():
        series = [frame[key] for key in ("year", "group") if key in frame]
        oldest = frame["age"].groupby(series, dropna=False).transform("max") if series else frame["age"].max()
        # Freshwater biologists write 1+ for a fish in its second summer.
        if plus.all() or ((frame["age"] < oldest) & (frame["age"] <= 2))[plus].any():
            table.notes.append("Read ages such as 1+ as whole ages, since not only the oldest has a plus.")
        else:
            marked = listing(f"{age:g}+" for age in np.unique(frame["age"][plus]))
            rows.drop(plus, f"of the plus group, {marked}")
    elif oldest_is_plus:
        why = "taken as the plus group unless --no-plus-group is given" if assumed else "the plus group"
        rows.drop(frame["age"] == frame["age"].max(), f"of age {frame['age'].max():g}, {why}")
    elif assumed and _FLR_MASSES.search(table.name):
        age = f"{frame['age'].max():g}"
        table.warnings.append(f"Age {age} was read as a true age. If it is a plus group, add --plus-group.")


def _drop_gaps(rows: Rows, asked: Asked) -> None:
    rows.drop_unmeasured("size", "size")
    rows.drop(~(rows.frame["age"] >= 0), "with a missing or negative age")
    warn_of_unsexed_young(rows)
    rows.drop_ungrouped()
    if "year" in rows.frame:
        undated = rows.frame["year"].isna()
        if undated.all() and not asked["year"]:
            del rows.frame["year"]
        else:
            rows.drop(undated, "with no year")
            rows.frame["year"] = rows.frame["year"].astype(np.int64)
    for role, what in (("count", "sample size"), ("se", "standard error")):
        if role not in rows.frame:
            continue
        if role == "count":
            rows.drop(rows.frame[role] == 0, "with a sample size of 0")
        lacking = ~(rows.frame[role] > 0)
        if asked[role]:
            rows.drop(lacking, f"with no {what}")
        elif lacking.any():
            del rows.frame[role]
            rows.table.warnings.append(
                f"The {what}s were not used, since {lacking.sum():,} rows have none. "
                f"To use them and drop those rows, name the column with --{role}."
            )


def _unlike_lengths(rows: Rows) -> bool:
    means = rows.frame.groupby("age")["size"].median()
    # No aged fish is under 2 cm or over 7 m, and length grows no faster than in proportion to age.
    older = means[means.index >= 1]
    per_year = (older / older.index).to_numpy()
    return bool(means.min() < 2 or means.max() > 7000 or (per_year[1:] > 2 * per_year[:1]).any())


def _tell_quantity(rows: Rows, prefer: str | None) -> str:
    """Tell length from mass where no name or title does."""
    table = rows.table
    if _unlike_lengths(rows):
        table.notes.append("The values are unlikely as lengths, so they were taken as masses.")
        return "mass"
    if prefer is None:
        mend = "Say which with --quantity length or --quantity mass, or give the --unit."
        raise table.error("Nothing says whether the values are lengths or masses.", mend)
    table.warnings.append(
        f"Nothing says what the values are. They were taken as {prefer}; their --unit would settle it."
    )
    return prefer
