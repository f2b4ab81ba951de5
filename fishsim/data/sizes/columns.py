"""Finding the ages and sizes in a table, whether it is long or wide."""

from dataclasses import dataclass

import pandas as pd

from fishsim.data.sizes.checks.repeats import paired, serial_numbers
from fishsim.data.sizes.measures import Rows, choose, not_found
from fishsim.data.tables import names
from fishsim.data.tables.ages import read_ages
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Table, quoted
from fishsim.data.tables.wide import AgeColumns, age_columns, unfold_ages, unfold_years, year_columns
from fishsim.errors import FishsimError

Asked = dict[str, str | None]
"""The column that the user named, if any, for each of age, size, year, count and se."""

_PLAIN_VALUES = ("size", "value", "data", "mean", "meansize", "obs", "y")


@dataclass
class FoundSizes:
    """The values as one layout of table gave them, before any are dropped."""

    rows: Rows
    columns: dict[str, str | None]
    size_headers: list[str]
    age_header: str
    quantity: str | None = None


def find_sizes(
    table: Table, asked: Asked, group: str | None, quantity: str | None, prefer: str | None
) -> FoundSizes:
    """Tell the layout, and read the table by it."""
    family, years = {} if asked["size"] else _age_family(table, quantity or prefer), year_columns(table)
    others = [name for name in table.columns if name not in family and name not in years]
    long = names.best(others, "age") and any(names.best(others, role) for role in names.SIZE_UNITS)
    if asked["size"] or (long and len(years) < 2) or not (family or years):
        return _read_long(table, asked, group, quantity, prefer)
    if asked["count"] or asked["se"]:
        cause = "A table of years by ages has no column for --count or --se."
        raise table.error(cause, "Use a table with a row for each year and age.")
    label = None
    if len(years) > len(family):
        wide, what, (first, *rest) = unfold_years(table, years, asked["age"], group), "a year", years
        age_header = wide.labels["age"]
    else:
        if others:
            table, label = _rows_of_sizes(table, others[0], quantity, prefer)
        wide, what, (first, *rest) = unfold_ages(table, family, asked["year"], group), "an age", family
        age_header = " ".join(["age", *family[first].words])
    table.notes.append(f"Read a table with {what} in each column, from '{first}' to '{[first, *rest][-1]}'.")
    rows = Rows(table, wide.cells.rename(columns={"value": "size"}), wide.origin, "cell")
    return FoundSizes(rows, {**wide.labels}, [label or first, *others[:1]], age_header)


def _rows_of_sizes(
    table: Table, column: str, quantity: str | None, prefer: str | None
) -> tuple[Table, str | None]:
    """Where rows are labelled as in 'Length (mm)' and 'n', return the sizes and their label."""
    labels = [cell for cell in table.cells[column].distinct[:30] if isinstance(cell, str)]
    present = {
        role: [each for each in names.best(labels, role) if len(each) > 2] for role in names.SIZE_UNITS
    }
    if not any(present.values()):
        return table, None
    role = quantity or (prefer if prefer and present[prefer] else None)
    found = present[role] if role else present["length"] + present["mass"]
    if len(found) != 1:
        raise table.error(f"The rows hold {quoted(labels)}.", f"Choose one with --where '{column}=LABEL'.")
    return table.where({column: found[0]}), found[0]


def _age_family(table: Table, quantity: str | None) -> AgeColumns:
    """Choose the columns of sizes among those headed by ages."""
    families = {
        words: family
        for words, family in age_columns(table).items()
        if not words or any(names.fit(" ".join(words), role) for role in names.SIZE_UNITS)
    }
    fitting = [words for words in families if quantity and names.fit(" ".join(words), quantity)]
    choices = fitting or list(families)
    if len(choices) > 1:
        firsts = [next(iter(families[words])) for words in choices]
        cause = f"There are several sets of columns by age, starting at {quoted(firsts)}."
        raise table.error(cause, "Choose with --quantity, or keep one set.")
    return families[choices[0]] if choices else {}


def _read_long(
    table: Table, asked: Asked, group: str | None, quantity: str | None, prefer: str | None
) -> FoundSizes:
    named = [group, *(table.column(name) for name in asked.values() if name)]
    age = choose(table, "age", asked["age"], named)
    if age is None:
        raise not_found(table, "ages", "--age")
    if asked["size"]:
        size = table.column(asked["size"])
    else:
        size, quantity = _size_column(table, [*named, age], quantity, prefer)
    age, size = paired(table, age, size, quantity, {role for role in ("age", "size") if asked[role]})
    year = table.column(asked["year"]) if asked["year"] else year_column(table)
    if not asked["year"] and year in (age, size, *table.unnamed):
        year = None
    columns = {"age": age, "size": size, "year": year}
    ages, plus = read_ages(table, age)
    frame = pd.DataFrame({"age": ages, "plus": plus, "size": table.numbers(size)})
    if year:
        frame["year"] = table.years(year)
    for role in ("count", "se"):
        name = asked[role]
        column = (
            table.column(name) if name else weight_column(table, role, [*named, *columns.values()], quantity)
        )
        if column:
            columns[role], frame[role] = column, table.numbers(column)
    return FoundSizes(Rows(table, frame), columns, [size], age, quantity)


def _size_column(
    table: Table, taken: list[str | None], quantity: str | None, prefer: str | None
) -> tuple[str, str | None]:
    free = [name for name in table.columns if name not in taken and name not in table.unnamed]
    present = {role: found for role in names.SIZE_UNITS if (found := names.best(free, role))}
    if quantity is None and len(present) > 1 and prefer is None:
        cause = (
            f"There are both lengths ({quoted(present['length'])}) and masses ({quoted(present['mass'])})."
        )
        raise table.error(cause, "Choose with --length COLUMN or --mass COLUMN.")
    role = quantity or (prefer if prefer in present else next(iter(present), None))
    if role and (column := choose(table, role, None, taken)):
        return column, role
    plain = [name for name in free if names.key(name) in _PLAIN_VALUES]
    if len(plain) != 1:
        raise not_found(
            table,
            f"{quantity} values" if quantity else "sizes",
            f"--{quantity}" if quantity else "--length or --mass",
        )
    return plain[0], quantity


def weight_column(table: Table, role: str, taken: list[str | None], quantity: str | None) -> str | None:
    """Find sample sizes or standard errors, where just one column plainly holds them."""
    free = [name for name in table.columns if name not in taken and name not in table.repeated]
    free = [name for name in free if quantity is None or names.quantity_in(name) in (None, quantity)]
    found = [name for name in names.best(free, role) if table.is_numeric(name)]
    if len(found) != 1:
        return None
    try:
        values = table.numbers(found[0])
    except FishsimError:
        table.warnings.append(f"Column '{found[0]}' was not used, since not all of it is numbers.")
        return None
    no_count = role == "count" and ((values % 1 > 0).all() or serial_numbers(table, found[0], values))
    return None if no_count else found[0]
