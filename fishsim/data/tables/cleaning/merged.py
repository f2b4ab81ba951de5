"""Cells that hold for several rows: merged in a workbook, or left blank below their value."""

import re
from typing import TYPE_CHECKING

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cell, Cells, Mask, as_text
from fishsim.data.tables.grid import Merged

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table


def fill_merged(table: "Table", merged: list[Merged]) -> None:
    """Give each row of a merged cell its value."""
    for name, position in table.positions.items():
        spans = [(first, last) for column, first, last in merged if column == position]
        if spans and name in table.cells:
            codes = table.cells[name].codes.copy()
            for first, last in spans:
                start, stop = table.lines.searchsorted([first, last + 1])
                if start < len(table) and table.lines[start] == first:
                    codes[start:stop] = codes[start]
            if (codes != table.cells[name].codes).any():
                table.cells[name] = Cells(table.cells[name].distinct, codes)
                table.notes.append(f"A merged cell in '{name}' was taken to hold for all its rows.")


def fill_down(table: "Table") -> None:
    """Fill the blanks of a column that gives each age, year or group once, at the head of its rows.

    Fish that were not aged leave blanks too, but then ages come more than once, or out of order.
    """
    outer: list[Mask] = []  # For each column to the left, the rows at which its value changes.
    leading = True
    for name, cells in table.cells.items():
        given = cells.filled()
        heads = np.flatnonzero(given)
        spans = np.diff(heads, append=len(table))
        if given[0] and (spans > 1).mean() > 0.5:
            anew = np.any([np.zeros_like(given), *(o for o in outer if not o[~given].any())], axis=0)[heads]
            if _heads_blocks(table, name, cells.take(heads), anew, leading):
                cells = table.cells[name] = Cells(cells.distinct, np.repeat(cells.codes[heads], spans))
                table.warnings.append(
                    f"The blanks in '{name}' were given the value above them, as if the cells were merged "
                    f"(first: {table.place(int(given.argmin()))}). If they are unknown, write NA in them."
                )
        outer.append(np.r_[True, np.diff(cells.codes) != 0])
        leading &= not any(names.fit(name, role) for role in names.SIZE_UNITS)


def _heads_blocks(table: "Table", name: str, heads: Cells, anew: Mask, leading: bool) -> bool:
    """`anew` marks the heads at which a column to the left changes, so that the order may start again."""
    within = ~anew[1:]
    if (np.diff(heads.codes) == 0)[within].any():
        return False
    if names.fit(name, "age") > 1:
        steps = np.diff(heads.map(_age, float))[within]
        return len(steps) >= 2 and bool((steps > 0).all() or (steps < 0).all())
    blocks = list(zip(np.cumsum(anew), heads.codes, strict=True))
    dated = names.fit(name, "year") > 1 or names.fit(name, "cohort") > 1
    label = leading and not table.is_numeric(name) and name != table.columns[-1]
    return len(set(blocks)) == len(blocks) > 1 and (dated or label)


def _age(cell: Cell) -> float:
    found = re.search(r"\d+([.,]\d+)?", as_text(cell))
    return float(found[0].replace(",", ".")) if found else np.nan
