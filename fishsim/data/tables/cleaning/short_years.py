"""Years written with two digits, as headers or in a column."""

import re
from typing import TYPE_CHECKING

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cell, Cells, as_text, is_missing, parse_all

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table

_SHORT = re.compile(r"(?:['\u2019XxYy]|(?i:year|yr) ?)?(\d\d?)(?:[/–-]\d\d|\.0)?")
_PIVOT = 50  # 49 is 2049, and 50 is 1950.
_EARLIEST = 60  # Lower numbers may count the years of a study.


def lengthen_years(table: "Table") -> None:
    headers, others = _numbered(table)
    if has_short_years_across(table):
        for name, short in headers.items():
            table.rename(name, str(_in_full(short)))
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


def _numbered(table: "Table") -> tuple[dict[str, int], list[str]]:
    """Return the headers of one or two digits with their numbers, and the other headers."""
    headers = {name: year for name in table.columns if (year := _short(name)) is not None}
    return headers, [name for name in table.columns if name not in headers]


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


def has_short_years_across(table: "Table") -> bool:
    """Say whether the numbers in the header are years and not ages, since the rows are the ages."""
    headers, others = _numbered(table)
    if len(headers) < 2 or not others:
        return False
    years = list(headers.values())
    steps = np.diff([_in_full(year) for year in years])
    if abs(np.median(steps)) != 1 or not (steps * steps[0] > 0).all():
        return False
    label = next(iter(names.best(others, "age")), others[0])
    rows = parse_all(table.cells[label].distinct[:200], ".")
    rows = rows[np.isfinite(rows)]
    if not len(rows) or rows.min() >= 10 or names.fit(label, "year") > 1:
        return False
    if (names.fit(label, "age") > 1 and min(years) >= 10) or _grows_downwards(table, list(headers)):
        return True
    # A spreadsheet drops the zero of 05, and 5 to 12 could be ages.
    return _are_calendar_years(years, list(headers)) and (max(years) >= _PIVOT or names.fit(label, "age") > 1)


def _grows_downwards(table: "Table", columns: list[str]) -> bool:
    """Say whether the values rise from row to row as sizes do with age, and not from column to column."""
    cells = [table.cells[name] for name in columns]
    mark = "," if table.separator == ";" else "."
    values = np.column_stack([parse_all(each.distinct[each.codes[:50]], mark) for each in cells])
    values = np.where(np.isfinite(values) & (values > 0), values, np.nan)
    down, across = (
        steps[np.isfinite(steps)] for steps in (np.diff(np.log(values), axis=at) for at in (0, 1))
    )
    if min(len(down), len(across)) < 12:
        return False
    return bool((down > 0).mean() > 0.8 and down.mean() > max(0.05, 5 * abs(across.mean())))


def _note(table: "Table", where: str, years: list[int]) -> None:
    full = [_in_full(year) for year in years]
    table.notes.append(f"Read the two-digit years in {where} as {min(full)} to {max(full)}.")
