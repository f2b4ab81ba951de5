"""A user's table, from a text file, a spreadsheet or a DataFrame."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import (
    SAMPLE,
    Cell,
    Cells,
    Mask,
    Rows,
    as_cell,
    as_text,
    decimal_marks,
    has_two_readings,
    is_missing,
    is_number,
    likely_mark,
    parse,
    parse_all,
)
from fishsim.data.tables.cleaning.merged import fill_down, fill_merged
from fishsim.data.tables.cleaning.missing import Codes, blank_codes
from fishsim.data.tables.cleaning.short_years import has_short_years_across, lengthen_years
from fishsim.data.tables.cleaning.summaries import drop_summaries
from fishsim.data.tables.cleaning.units import move_units_to_headers
from fishsim.data.tables.datras.fish import as_fish, is_datras, refuse_mixed_species
from fishsim.data.tables.datras.records import split_records
from fishsim.data.tables.grid import SPACES, Grid, load, split_text
from fishsim.data.tables.layout import Layout, find_layout
from fishsim.errors import FishsimError, suggest
from fishsim.text import listing

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
# A year may be followed by the end of a season, the rest of a date, or a remark.
_YEAR = re.compile(
    r"(?:[XxYy]_?)?(\d{4})"
    r"(?:\s*[/–-]\s*(?:\d{2}|\d{4})|-\d\d-\d\d(?: 00:00:00)?|\s*[a-z*]|\s*\(.*\))?"
)


@dataclass
class Table:
    """Named columns of cells that remember where in the file they stood."""

    cells: dict[str, Cells]
    lines: Rows
    """Each row's line in the file, its row in the sheet, or its place in the DataFrame counted from 1."""
    file: Path | None = None
    sheet: str | None = None
    title: str = ""
    separator: str | None = None
    decimal: str | None = None
    positions: dict[str, int] = field(default_factory=dict)
    unnamed: set[str] = field(default_factory=set)
    """The columns without a header, which are called 'column 1' and so on."""
    repeated: set[str] = field(default_factory=set)
    species: str | None = None
    """The column of species, in a format that has one."""
    summaries: "Table | None" = None
    """The rows that were skipped as totals or means, which `where` can still ask for."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    @property
    def name(self) -> str:
        return self.file.stem if self.file else "data"

    def find(self, name: object) -> str | None:
        """Return the column of this name. Case, punctuation and a unit after the name may differ."""
        wanted = str(name).strip()
        if wanted in self.cells:
            return wanted
        tests = (
            lambda column: column.casefold() == wanted.casefold(),
            lambda column: names.key(column) == names.key(wanted) != "",
            lambda column: names.key(_without_unit(column)) == names.key(wanted) != "",
        )
        for test in tests:
            if found := [column for column in self.cells if test(column)]:
                if len(found) > 1:
                    raise self.error(f"'{name}' may be {quoted(found, 'or')}.", "Give the whole name.")
                return found[0]
        return None

    def column(self, name: object) -> str:
        """Return the column of this name, which must exist."""
        found = self.find(name)
        if found is None:
            raise self.error(f"There is no column '{name}'.", suggest(name, self.columns[:40]))
        if found in self.repeated:
            raise self.error(f"Several columns are headed '{found}'.", "Give each a name of its own.")
        return found

    def numbers(self, name: str) -> Array:
        """Return a column as numbers, with NaN for blanks and missing marks such as NA."""
        column = self.column(name)
        return self.numbers_of(self.cells[column], column)

    def block(self, columns: Iterable[str]) -> Array:
        """Return several columns of one quantity as rows by columns. They share a decimal mark."""
        found = {name: self.cells[name] for name in map(self.column, columns)}
        mark = self.decimal_mark(found)
        return np.column_stack([self.numbers_of(cells, name, mark) for name, cells in found.items()])

    def numbers_of(self, cells: Cells, column: str, mark: str | None = None) -> Array:
        """Read cells that stand for a column's own, such as its ages with their plus signs removed."""
        numbers = parse_all(cells.distinct, mark or self.decimal_mark({column: cells}))[cells.codes]
        if (bad := np.isinf(numbers) | (np.abs(numbers) > 1e100)).any():
            row = int(bad.argmax())
            cause = f"'{as_text(self.cells[column][row])[:60]}' in column '{column}' is not a number"
            cause += f" (the first of {bad.sum():,} such cells)." if bad.sum() > 1 else "."
            raise self.error(cause, "Write a bare number, or leave the cell empty.", row, column)
        return numbers

    def years(self, name: str) -> Array:
        """Return a column of whole years, with NaN for gaps. The season 1998/99 counts as 1998."""
        column = self.column(name)
        cells = self.cells[column]
        plain = np.array([as_year(cell) or cell for cell in cells.distinct], dtype=object)
        years = self.numbers_of(Cells(plain, cells.codes), column)
        if (bad := (years % 1 > 0) | (np.abs(years) > 1e6)).any():
            row = int(bad.argmax())
            cause = f"'{as_text(cells[row])}' in column '{column}' is not a whole year."
            raise self.error(cause, "Write years such as 1998.", row, column)
        return years

    def text(self, name: str) -> NDArray[np.object_]:
        """Return a column as text, with '' for blanks."""
        return self.cells[self.column(name)].map(as_text, object)

    def is_numeric(self, name: str) -> bool:
        """Say whether a column is meant to hold numbers, though some cells may be mistyped."""
        cells = [cell for cell in self.cells[name].distinct[:200] if not is_missing(cell)]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def holds_years(self, name: str) -> bool:
        cells = [cell for cell in self.cells[name].distinct[:200] if not is_missing(cell)]
        return sum(as_year(cell) is not None for cell in cells) > 0.8 * len(cells)

    def take(self, rows: Rows | Mask) -> "Table":
        cells = {name: column.take(rows) for name, column in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[rows])

    def rename(self, old: str, new: str) -> None:
        self.cells = {new if name == old else name: cells for name, cells in self.cells.items()}
        self.positions = {new if name == old else name: at for name, at in self.positions.items()}
        self.repeated = {new if name == old else name for name in self.repeated}

    def without(self, missing: Codes) -> "Table":
        """Empty the cells that hold one of the user's codes for a missing value."""
        cells = dict(self.cells)
        blank_codes(cells, missing, self.notes, self.warnings)
        return replace(self, cells=cells)

    def where(self, conditions: Mapping[str, object] | None, by: str | None = None) -> "Table":
        """Keep the rows in which each column has the value given, or one of a list of values.

        Several species are refused, unless the column `by` keeps them apart.
        """
        table = self
        for name, value in (conditions or {}).items():
            column = table.column(name)
            cells = table.cells[column]
            keep = np.zeros(len(table), dtype=bool)
            values = list(value) if isinstance(value, list | tuple | set | range) else [value]
            labels = cells.map(_label, object)
            for each in values:
                keep |= labels == _label(as_cell(each))
            if not keep.any() and (skipped := self.summaries) and column in skipped.cells:
                with suppress(FishsimError):
                    return skipped.where(conditions)
            if not keep.any():
                known = sorted({as_text(cell) for cell in cells.distinct} - {""})[:30]
                cause = f"No row has {column} = {listing(values)}, which --where asks for."
                raise table.error(cause, suggest(listing(values), known))
            self.notes.append(
                f"Kept {keep.sum():,} of {len(table):,} rows, with {column} = {listing(values)}."
            )
            table = table.take(keep)
        refuse_mixed_species(table, by)
        return table

    def place(self, row: int, column: str | None = None) -> str:
        """Name a row or cell as the user sees it: 'line 7', or "sheet 'Data', cell C7"."""
        line = self.lines[row]
        if self.sheet is None:
            return f"line {line}" if self.file else f"row {line}"
        spot = f"cell {_letters(self.positions[column])}{line}" if column in self.positions else f"row {line}"
        return f"sheet '{self.sheet}', {spot}"

    def error(
        self, cause: str, mend: str = "", row: int | None = None, column: str | None = None
    ) -> FishsimError:
        return FishsimError(
            cause, mend, file=self.file, place=None if row is None else self.place(row, column)
        )

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (cells for name, cells in self.cells.items() if self.is_numeric(name))
        return decimal_marks(cell for cells in numeric for cell in cells.distinct[:SAMPLE])

    def decimal_mark(self, columns: dict[str, Cells]) -> str:
        pooled = np.concatenate([cells.distinct for cells in columns.values()])
        if mark := self.decimal or likely_mark(pooled, self.separator, self._marks):
            return mark
        doubtful = ((name, cells.map(has_two_readings, bool)) for name, cells in columns.items())
        column, row = next((name, int(found.argmax())) for name, found in doubtful if found.any())
        cell = columns[column][row]
        small, large = sorted(parse(cell, mark) or 0 for mark in ".,")
        cause = f"'{cell}' in column '{column}' may mean {small:g} or {large:g}."
        mend = (
            "Give the decimal mark with --decimal comma or --decimal point, or save without thousands marks."
        )
        raise self.error(cause, mend, row, column)


def read_table(
    source: Source, *, sheet: str | int | None = None, decimal: str | None = None, missing: Codes = None
) -> Table:
    """Read a table with one header row, leaving out titles, notes and blank rows and columns."""
    if isinstance(source, pd.DataFrame):
        return _cleaned(_from_frame(source, _decimal(decimal)).without(missing))
    path = as_path(source)
    return from_content(load(path, sheet), path, decimal, missing)


def from_content(content: Grid | str, path: Path, decimal: str | None, missing: Codes = None) -> Table:
    grid = split_text(content, path) if isinstance(content, str) else content
    records = {
        kind: Table(cells, lines, path, grid.sheet, "", grid.separator, _decimal(decimal))
        for kind, (cells, lines) in split_records(grid, path).items()
    }
    if records:
        return as_fish(records["CA"].without(missing), records.get("HL"), records.get("HH"))
    table = _from_grid(grid, path, decimal)
    fill_merged(table, grid.merged)
    return _cleaned(table.without(missing))


def _cleaned(table: Table) -> Table:
    table = as_fish(table) if is_datras(table) else drop_summaries(table)
    if table.file and not table.species:  # A DataFrame does not tell a blank from NA.
        fill_down(table)
    lengthen_years(table)
    move_units_to_headers(table)
    return table


def _from_grid(grid: Grid, path: Path, decimal: str | None) -> Table:
    layout = find_layout(grid)
    if not len(layout.body):
        raise FishsimError("The table has no rows of data.", "Check that it is the right file.", file=path)
    table = Table(
        {}, grid.lines[layout.body], path, grid.sheet, layout.title, grid.separator, _decimal(decimal)
    )
    table.notes += grid.notes + layout.notes
    table.warnings += grid.warnings
    for position, (name, cells) in enumerate(zip(layout.header, grid.columns, strict=True)):
        if name or cells.filled()[layout.body].any():
            _add(table, name, cells.take(layout.body), position)
    _check_row_lengths(table, grid, layout)
    if layout.header_line is not None:
        _drop_row_numbers(table)
    return table


def as_path(source: object) -> Path:
    if not isinstance(source, str | PathLike):
        raise FishsimError(f"Cannot read a {type(source).__name__}.", "Give a file's path or a DataFrame.")
    return Path(source).expanduser() if str(source).startswith(("~/", "~\\")) else Path(source)


def as_year(cell: Cell) -> float | None:
    """Return the calendar year that a cell or header spells, if it does."""
    found = _YEAR.fullmatch(as_text(cell).removesuffix(".0"))
    return float(found[1]) if found and 1800 <= int(found[1]) <= 2300 else None


def quoted(items: list[str], word: str = "and") -> str:
    """Join names as in "'a', 'b' or 'c'", cutting a long list short."""
    *others, last = [f"'{item}'" for item in items[:12]] + [f"{len(items) - 12} more"] * (len(items) > 12)
    return f"{', '.join(others)} {word} {last}" if others else last


def _decimal(decimal: str | None) -> str | None:
    if decimal is not None and decimal.lower() not in _DECIMALS:
        raise FishsimError(f"'{decimal}' is not a decimal mark.", "Use --decimal comma or --decimal point.")
    return decimal and _DECIMALS[decimal.lower()]


def _from_frame(frame: pd.DataFrame, decimal: str | None) -> Table:
    if frame.empty:
        raise FishsimError("The DataFrame is empty.", "Give one with rows of data.")
    table = Table({}, np.arange(1, len(frame) + 1), decimal=decimal)
    labels = [label[-1] if isinstance(label, tuple) else label for label in frame.columns]
    headers = [as_text(as_cell(label)) for label in labels]
    index = frame.index
    counted = isinstance(index, pd.RangeIndex) and index.start == 0 and not all(map(as_year, headers))
    for level, name in enumerate(index.names):
        if str(name) not in headers and (name is not None or not counted):
            _add(table, "" if name is None else str(name), Cells.of(index.get_level_values(level)), -1)
    for position, header in enumerate(headers):
        _add(table, header, Cells.of(frame.iloc[:, position]), position)
    table.title = str(frame.columns.names[-1] or "")
    return table


def _add(table: Table, name: str, cells: Cells, position: int) -> None:
    if not name or re.fullmatch(r"Unnamed: \d+|\.\.\.\d+", name):
        name = f"column {position + 1}" if position >= 0 else "index"
        table.unnamed.add(name)
    if name in table.cells:
        table.repeated.add(name)
    else:
        table.cells[name], table.positions[name] = cells, position


def _check_row_lengths(table: Table, grid: Grid, layout: Layout) -> None:
    """Refuse rows whose numbers cannot be under the right headers."""
    if (
        layout.header_line is None
        or layout.header_line > len(grid.head)
        or grid.separator not in (",", SPACES)
    ):
        return
    width = max((position for position, name in enumerate(layout.header) if name), default=0) + 1
    if grid.separator == ",":
        width = max(width, grid.head[layout.header_line - 1].count(",") + 1)
    for name, position in table.positions.items():
        if position >= width and (extra := table.cells[name].map(is_number, bool)).any():
            mend = "Put quotes around cells that hold the separator, or separate the cells with semicolons."
            raise table.error("This row has more cells than the header.", mend, int(extra.argmax()))
    if grid.separator == SPACES and (short := ~grid.columns[width - 1].filled()[layout.body]).any():
        table.warnings.append(
            f"Some rows have fewer cells than the header (first: {table.place(int(short.argmax()))}). "
            "Their last cells were taken to be the missing ones; if others are, write NA in them."
        )


def _drop_row_numbers(table: Table) -> None:
    """Drop the unnamed first column in which R and pandas number the rows, unless it may hold ages."""
    first, *others = table.columns
    if (
        first in table.unnamed
        and others
        and not any(map(as_year, others))
        and not has_short_years_across(table)
    ):
        cells = table.cells[first]
        counts = parse_all(cells.distinct[cells.codes[:SAMPLE]], ".")
        from_start = np.array_equal(counts, np.arange(len(counts)) + (counts[0] == 1))
        if from_start or (names.best(others, "year") and np.isfinite(counts).all()):
            del table.cells[first]


def _label(cell: Cell) -> str:
    number = None if has_two_readings(cell) else parse(cell, ".")
    return as_text(cell if number is None else number).casefold()


def _without_unit(column: str) -> str:
    parts = names.words(re.sub(r"[(\[].*[)\]]", "", column))
    return " ".join(parts[:-1] if len(parts) > 1 and parts[-1] in names.UNITS else parts)


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
