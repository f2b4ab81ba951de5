"""Years written with two digits, as headers or in a column."""

import re
from typing import TYPE_CHECKING

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cell, Cells, as_text, is_missing, parse_all

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table

_SHORT = re.compile(r"(?:['\u2019XxYy]|(?i:year|yr) ?)?(\d\d?)(?:[/–-]\d\d)?")
_PIVOT = 50  # 49 is 2049, and 50 is 1950.
_EARLIEST = 60  # Lower numbers may count the years of a study.


def lengthen_years(table: "Table") -> None:
    headers = {name: year for name in table.columns if (year := _short(name)) is not None}
    others = [name for name in table.columns if name not in headers]
    if len(headers) > 1 and others and _head_years(table, headers, others):
        for name, year in headers.items():
            table.rename(name, str(_in_full(year)))
        _note(table, "the header", list(headers.values()))
        return
    named = [name for name in others if names.fit(name, "year") > 1 or names.fit(name, "cohort")]
    for name in named or (others[:1] if len(headers) > 1 else []):
        cells = table.cells[name]
        given = [cell for cell in cells.distinct[:200] if not is_missing(cell)]
        years = [year for cell in given if (year := _short(cell)) is not None]
        if len(years) == len(given) > 0 and _are_calendar_years(years, given):
            full = [
                cell if (year := _short(cell)) is None else float(_in_full(year)) for cell in cells.distinct
            ]
            table.cells[name] = Cells(np.array(full, dtype=object), cells.codes)
            _note(table, f"column '{name}'", years)


def _short(cell: Cell) -> int | None:
    return int(found[1]) if (found := _SHORT.fullmatch(as_text(cell))) else None


def _in_full(year: int) -> int:
    return year + (2000 if year < _PIVOT else 1900)


def _are_calendar_years(years: list[int], cells: list[Cell]) -> bool:
    """Tell 88 to 99, 98 to 3 and 05 to 12 from a count such as 1 to 70."""
    late = [year for year in years if year >= _PIVOT]
    early = [year for year in years if year < _PIVOT]
    padded = any(re.match(r"\D*0\d", as_text(cell)) for cell in cells)
    return min(late) >= _EARLIEST and min(late) - max(early, default=0) > 25 if late else padded


def _head_years(table: "Table", headers: dict[str, int], others: list[str]) -> bool:
    """Say whether these headers are years and not ages, since the rows are the ages."""
    years = list(headers.values())
    steps = np.diff([_in_full(year) for year in years])
    if abs(np.median(steps)) != 1 or not (steps * steps[0] > 0).all():
        return False
    label = next(iter(names.best(others, "age")), others[0])
    rows = parse_all(table.cells[label].distinct[:200], ".")
    rows = rows[np.isfinite(rows)]
    if not len(rows) or rows.min() >= 10 or names.fit(label, "year") > 1:
        return False
    if names.fit(label, "age") > 1 and min(years) >= 10:
        return True
    # A spreadsheet drops the zero of 05, and 5 to 12 could be ages.
    return _are_calendar_years(years, list(headers)) and (max(years) >= _PIVOT or names.fit(label, "age") > 1)


def _note(table: "Table", where: str, years: list[int]) -> None:
    full = [_in_full(year) for year in years]
    table.notes.append(f"Read the two-digit years in {where} as {min(full)} to {max(full)}.")
