"""Bootstrap or MCMC draws of the numbers at age: a row for each draw, and a column for each age."""

from collections import defaultdict

import numpy as np

from fishsim.arrays import Array
from fishsim.data.tables.ages import PLUS_ALONE, age_label
from fishsim.data.tables.cells import as_text
from fishsim.data.tables.table import Source, Table, read_table
from fishsim.text import listing

MOST_NUMBERS = 200_000
"""A resolved scenario holds them all, and must stay small enough to be read again."""


def read_draws(
    source: Source, ages: range, *, sheet: str | int | None = None, decimal: str | None = None
) -> Array:
    """Return draws by ages. A header and a first column that counts or names the draws are optional."""
    table = read_table(source, sheet=sheet, decimal=decimal)
    columns = _named(table, ages) or _in_order(table, ages)
    if len(table) > 1 and _begins_with_ages(table, columns, ages):
        table = table.take(np.arange(1, len(table)))
    draws = table.block(columns)
    if (bad := ~(draws >= 0)).any():
        row, column = np.argwhere(bad)[0]
        cause = f"The number at age {ages[column]} is {'negative' if draws[row, column] < 0 else 'missing'}."
        raise table.error(cause, "Give numbers of fish, not their logs, at every age.", row, columns[column])
    if draws.size > MOST_NUMBERS:
        cause = f"The draws are {draws.size:,} numbers, and the limit is {MOST_NUMBERS:,}."
        raise table.error(cause, f"Thin them to {MOST_NUMBERS // len(ages):,} rows or fewer.")
    return draws


def _named(table: Table, ages: range) -> list[str]:
    """Return the column of each age, if the header names ages. Other columns are then ignored."""
    families: dict[tuple[str, ...], dict[float, str]] = defaultdict(dict)
    for name in table.columns:
        if name not in table.unnamed and (label := age_label(name)):
            families[label.words][label.age] = name
    if not families:
        return []
    words = max(families, key=lambda words: (len(families[words]), words in ((), ("n",))))
    found = families[words]
    for name in filter(PLUS_ALONE.fullmatch, table.columns):
        found[max(found) + 1] = name
    if sorted(found) == list(ages):
        return [found[age] for age in ages]
    if words and sorted(found) == list(range(1, len(ages) + 1)):  # As V1 or N[1], which count columns.
        return [found[place] for place in sorted(found)]
    named = listing(f"{age:g}" for age in sorted(found))
    cause = f"The header names the ages {named}, and the stock has ages {ages[0]} to {ages[-1]}."
    raise table.error(cause, "Head each column with its age, or change recruit_age and max_age.")


def _in_order(table: Table, ages: range) -> list[str]:
    first, *others = columns = table.columns
    counts = table.numbers(first) if table.is_numeric(first) else None
    if counts is None or _counts_rows(counts, expected=len(others) == len(ages)):
        columns = others
    if len(columns) != len(ages):
        beside = " beside the one that labels the draws" if columns is others else ""
        cause = (
            f"There are {len(columns)} column(s){beside}, for the {len(ages)} ages {ages[0]} to {ages[-1]}."
        )
        raise table.error(
            cause, "Give a row for each draw and a column for each age, or head them with ages."
        )
    return columns


def _begins_with_ages(table: Table, columns: list[str], ages: range) -> bool:
    """A header of only a few ages passes for a row of data."""
    cells = (as_text(table.cells[name][0]) for name in columns)
    return all(
        PLUS_ALONE.fullmatch(cell) or cell.rstrip("+") == str(age)
        for cell, age in zip(cells, ages, strict=True)
    )


def _counts_rows(values: Array, expected: bool) -> bool:
    """Whether they rise in equal whole steps. Where no index is `expected`, two rows may do so by chance."""
    steps = np.diff(values)
    if not expected:
        return len(values) > 2 and values[0] <= 1 and bool((steps == 1).all())
    return bool((values % 1 == 0).all() and (steps > 0).all() and (steps == steps[:1]).all())
