"""A text file or a spreadsheet as a plain grid of cells, before anything is known of its header."""

import csv
import io
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.data.tables.archive import is_archive, unzip
from fishsim.data.tables.cells import Cell, Cells, Rows, is_number
from fishsim.data.tables.decoding import decode, read_bytes
from fishsim.errors import FishsimError, suggest
from fishsim.text import listing

LIMIT = 1_000_000_000
SPACES = " "
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_UNPACKED = 500_000_000
_DATRAS_START = re.compile(rb'(\xef\xbb\xbf)?"?(Record(Type|Header)|HH|HL|CA)"?[,;\t]')
_MOST_CELLS = 200_000_000
_MOST_ALIGNED = 1_000_000
_INVISIBLE = ("\ufeff", "\u200b")

Merged = tuple[int, int, int]
"""A merged cell's column from 0, and its first and last row from 1."""


@dataclass
class Grid:
    columns: list[Cells]
    lines: Rows
    separator: str | None = None
    sheet: str | None = None
    head: list[str] = field(default_factory=list)
    """The first lines of a text file, as they were written."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)

    def row(self, index: int) -> list[Cell]:
        return [column[index] for column in self.columns]


def load(path: Path, sheet: str | int | None = None) -> Grid | str:
    """Return a workbook's sheet, or a text file's text. The content tells which it is, not the name."""
    content = read_bytes(path, limit=LIMIT)
    if is_archive(content):
        content, sheet = _from_archive(content, path, sheet)
    if content.startswith(_WORKBOOK_STARTS):
        return _read_sheet(content, path, sheet)
    if sheet is not None:
        raise FishsimError("This is a text file, which has no sheets.", "Leave out --sheet.", file=path)
    return decode(content, path)


def _from_archive(content: bytes, path: Path, sheet: str | int | None) -> tuple[bytes, str | int | None]:
    """Return a zip archive's one table, and `sheet` unless it served to choose the file."""
    files = unzip(content, path, None if sheet is None else str(sheet), _MOST_UNPACKED)
    (name, first), *others = files.items()
    if not others:
        return first, None if str(sheet) in (name, Path(name).name, Path(name).stem) else sheet
    if all(_DATRAS_START.match(file) for file in files.values()):
        # The CA records come first, so that messages give their lines.
        ordered = sorted(files.values(), key=lambda file: not re.search(rb'(?m)^"?CA\b', file))
        return "\n".join(decode(file, path) for file in ordered).encode(), None
    cause = f"The zip archive holds several tables: {listing(list(files)[:12])}."
    raise FishsimError(cause, f"Choose one, as in --sheet {shlex.quote(name)}.", file=path)


def split_text(text: str, path: Path) -> Grid:
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    if re.match(r"(?i)\s*(<[!?]|<(html|table|head|body)\b|\{\s*\"|\[\s*[{\[])", text):
        cause = "This is a web page, XML or JSON, not a table."
        raise FishsimError(cause, "Save the table itself as CSV or xlsx.", file=path)
    head = text[:200_000].split("\n")[:300]
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', head[0], re.IGNORECASE):
        separator, text = declared[1], text[len(head[0]) :]
    else:
        separator = _separator([line for line in head if line.strip()])
    if not text.strip():
        raise FishsimError("The file is empty.", "Check that it is the right one.", file=path)
    if separator == SPACES:
        text = _mark_blanks(text if text.isascii() else re.sub(r"[^\S\n]", " ", text))
    text = text.rstrip("\n") + "\n"
    try:
        frame = _parse(text, separator, head, path, csv.QUOTE_MINIMAL)
    except pd.errors.ParserError:
        frame = None
    if frame is None or (len(frame) != text.count("\n") and _swallowed_rows(frame, separator)):
        # A quote that is never closed, such as an inch or ditto mark, is an ordinary character.
        frame = _parse(text, separator, head, path, csv.QUOTE_NONE).map(lambda cell: cell.strip('"'))
    columns = [Cells.of(frame[name].to_numpy()) for name in frame]
    lines = np.arange(1, len(frame) + 1)
    if len(frame) != text.count("\n"):
        breaks = np.sum([cells.map(lambda cell: str(cell).count("\n"), int) for cells in columns], axis=0)
        lines += np.cumsum(breaks) - breaks
    return Grid(columns, lines, separator, head=head)


def _separator(lines: list[str]) -> str:
    """Choose the separator, among those on most lines, that leaves the most numbers."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines]
    with_digits = [line for line in bare if re.search(r"\d", line)] or bare
    wordy = [line for line in bare if re.search(r"[^\W\d_eE]", line)]
    figures = [line for line in bare if line not in wordy]
    if (
        wordy
        and figures
        and "," not in wordy[-1]
        and bare[: len(wordy)] == wordy
        and all(map(is_number, figures))
    ):
        return ";"  # One column, in which a comma is a decimal mark.

    def numbers(separator: str) -> int:
        rows = (line.split() if separator == SPACES else line.split(separator) for line in lines[:100])
        return sum(is_number(cell.strip().strip('"')) for row in rows if len(row) > 1 for cell in row)

    counts = {mark: sum(mark in line for line in with_digits) for mark in f"\t;|,{SPACES}"}
    common = [mark for mark, count in counts.items() if count and 3 * count >= max(counts.values())]
    common = [mark for mark in common if 4 * counts[mark] >= len(with_digits)]
    aligned = sum(bool(re.search(r"\d +[-\d]", line)) for line in with_digits) > len(with_digits) / 2
    if SPACES in common and len(common) > 1:
        headed = any(mark in line for mark in common[:-1] for line in wordy)
        if not aligned or (headed and numbers(common[0]) > 0):
            common.remove(SPACES)
    best = max(common, key=numbers, default=",")
    return "," if best == SPACES and not numbers(SPACES) > len(with_digits) / 2 else best


def _mark_blanks(text: str) -> str:
    """In a table printed in aligned columns, write an empty cell where a row leaves a column blank."""
    if len(text) > _MOST_ALIGNED:
        return text
    lines = text.split("\n")
    spans = {
        at: [cell.span() for cell in re.finditer(r"\S+", line)]
        for at, line in enumerate(lines)
        if re.search(r"\d +[-\d]", line) and not re.search(r"[^\W\d_]{4}.*[^\W\d_]{4}", line)
    }
    width = max(map(len, spans.values()), default=0)
    full = np.array([row for row in spans.values() if len(row) == width]).reshape(-1, width or 1, 2)
    if not width or (full[:, :-1, 1].max(axis=0) >= full[:, 1:, 0].min(axis=0)).any():
        return text
    starts, ends = full[:, :, 0].min(axis=0), full[:, :, 1].max(axis=0)
    for at, row in spans.items():
        under = [
            np.flatnonzero((starts < end) & (start < ends)).tolist() for start, end in row if len(row) < width
        ]
        if under and all(len(found) == 1 for found in under) and len({*map(tuple, under)}) == len(row):
            cells = {found[0]: cell for found, cell in zip(under, lines[at].split(), strict=True)}
            lines[at] = " ".join(cells.get(column, '""') for column in range(width))
    return "\n".join(lines)


def _parse(text: str, separator: str, head: list[str], path: Path, quoting: Any) -> pd.DataFrame:
    def read(lines: list[str]) -> pd.DataFrame:
        width = 1 + max(len(line.split()) if separator == SPACES else line.count(separator) for line in lines)
        if width * text.count("\n") > _MOST_CELLS or width > 20_000:
            cause = f"The table has {width:,} columns, which is too many for its length."
            raise FishsimError(cause, "Keep only the columns that are needed.", file=path)
        return pd.read_csv(
            io.BytesIO(text.encode("utf-8", "replace")),
            sep=r"\s+" if separator == SPACES else separator,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            quoting=quoting,
        )

    try:
        return read([*head, text[: text.find("\n")], ",".join(head[:3]) if '"' in head[0] else ""])
    except pd.errors.ParserError:
        return read(text.split("\n"))


def _swallowed_rows(frame: pd.DataFrame, separator: str) -> bool:
    """Say whether a cell of several lines holds what are plainly rows of the table."""
    row = re.compile(rf"\n[^\n]*\d{re.escape(separator)}[-\d]")
    return any(row.search(cell) for name in frame for cell in frame[name].unique() if "\n" in cell)


def _read_sheet(content: bytes, path: Path, sheet: str | int | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        names = shown if sheet is None else [_sheet_name(sheet, book.sheet_names, path)]
        sheets = (
            (each, each.to_python(skip_empty_area=False)) for each in map(book.get_sheet_by_name, names)
        )
        found = next(((each, rows) for each, rows in sheets if _holds_numbers(rows)), None)
        alike = next((each.name for each, rows in sheets if found and _same_header(rows, found[1])), None)
    except (CalamineError, OSError) as error:
        cause = f"Cannot read this as a spreadsheet or a zip archive ({error})."
        mend = "Save it again as xlsx or CSV, without a password."
        raise FishsimError(cause, mend, file=path) from error
    if found is None:
        cause = f"There is no table of numbers in {listing(f'sheet {name!r}' for name in names)}."
        raise FishsimError(cause, "If the cells hold formulas, open and save the file once.", file=path)
    name, rows = found[0].name, found[1]
    columns = [Cells.of(np.array(cells, dtype=object)) for cells in zip(*rows, strict=True)]
    grid = Grid(columns, np.arange(1, len(rows) + 1), sheet=name)
    spans = found[0].merged_cell_ranges or []
    grid.merged = [(left, top + 1, bottom + 1) for (top, left), (bottom, _) in spans if bottom > top]
    if alike:
        grid.warnings.append(
            f"Only sheet '{name}' was read, though sheet '{alike}' has the same columns. To use both, put "
            f"their rows in one sheet. Otherwise confirm with --sheet {shlex.quote(name)}."
        )
    elif len(names) > 1:
        others = listing(f"'{other}'" for other in names if other != name)
        grid.notes.append(f"Read sheet '{name}', not {others}; --sheet chooses another.")
    return grid


def _same_header(one: list[list[Any]], other: list[list[Any]]) -> bool:
    """Say whether two sheets share a row of names. Tables by age and year are alike whatever they hold."""

    def headers(rows: list[list[Any]]) -> set[tuple[str, ...]]:
        filled = (tuple(cell for cell in row if cell != "") for row in rows[:10])
        return {
            row
            for row in filled
            if len(row) > 1 and all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in row)
        }

    return bool(headers(one) & headers(other)) and _holds_numbers(one)


def _holds_numbers(rows: list[list[Any]]) -> bool:
    def numeric(cell: object) -> bool:
        return is_number(cell.strip()) if isinstance(cell, str) else isinstance(cell, int | float)

    count = sum(numeric(cell) for row in rows[:200] for cell in row)
    words = sum(cell != "" for row in rows[:200] for cell in row)
    return (count >= 2 and 10 * count >= words) or 0 < count == words - 1


def _sheet_name(sheet: str | int, names: list[str], path: Path) -> str:
    """Find a sheet by its name in any case, or by its number counted from 1."""
    wanted = str(sheet).strip().casefold()
    for name in names:
        if name.strip().casefold() == wanted:
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise FishsimError(f"There is no sheet '{sheet}'.", suggest(sheet, names), file=path)
