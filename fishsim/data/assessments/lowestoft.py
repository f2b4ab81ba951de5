"""ICES Lowestoft (VPA) files: a title, two codes, the years, the ages, a layout code, and the values.

Comments, notes at the end, a year before or after each row, and rows wrapped over several lines are allowed.
Rows or values beyond those declared are left out with a warning, and too few are an error. If a file of
layout 2 has a row for each year after all, all are read.
"""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from fishsim.data.tables.cells import decimal_marks, is_missing, parse
from fishsim.data.tables.decoding import read_text
from fishsim.errors import FishsimError

LIMIT = 20_000_000
_LAYOUTS = {1: "years by ages", 2: "one row for all years", 3: "one value", 5: "one value a year"}
_WHOLE = r"(-?\d+)(?:\.0*)?"
_GAP = r"[\s,;]+"
_REST = r"[\s,;]*(?:[\s,;][^\d\s,;.-].*)?"
_PAIR = re.compile(rf"[\s,;]*{_WHOLE}{_GAP}{_WHOLE}\+?{_REST}")
_SINGLE = re.compile(rf"[\s,;]*{_WHOLE}{_REST}")

Line = tuple[int, str]
Row = tuple[int, list[float]]
"""A line's number, and its values."""


@dataclass
class Lowestoft:
    title: str
    values: pd.DataFrame
    """Years by ages, whatever the layout. Zeros stay zeros."""
    layout: int
    lines: list[int]
    """The line on which each year's values begin."""
    warnings: list[str] = field(default_factory=list)


def is_lowestoft(text: str) -> bool:
    return _header(_lines(text[:20_000])) is not None


def read_lowestoft(path: Path) -> Lowestoft:
    return parse_lowestoft(read_text(path, limit=LIMIT), path)


def read_totals(path: Path) -> pd.Series:
    """Read one value a year. FLR declares years by ages, and repeats the series until they are filled."""
    return parse_lowestoft(read_text(path, limit=LIMIT), path, yearly=True).values.iloc[:, 0]


def quantity_code(path: Path) -> int | None:
    """Return the second of a file's two codes, which says what it holds, if it has one."""
    try:
        lines = _lines(read_text(path, limit=LIMIT)[:20_000])
    except FishsimError:
        return None
    header = _header(lines)
    codes = header and _PAIR.fullmatch(lines[header[0] - 1][1])
    return int(codes[2]) if codes else None


def parse_lowestoft(text: str, path: Path, yearly: bool = False) -> Lowestoft:
    """The quantity code is not used, since files often carry a wrong one."""
    lines = _lines(text)
    header = _header(lines)
    if header is None:
        mend = "It must begin with five lines: a title, two codes, the years, the ages and the layout."
        raise FishsimError("This is not a Lowestoft file.", mend, file=path)
    at, (first_year, last_year, first_age, last_age, layout) = header
    for offset, what, low, high in ((0, "year", first_year, last_year), (1, "age", first_age, last_age)):
        if not 0 <= high - low <= 500:
            cause = f"The {what}s run from {low} to {high}."
            raise FishsimError(
                cause,
                f"Give the first {what}, then the last.",
                file=path,
                place=f"line {lines[at + offset][0]}",
            )
    if layout not in _LAYOUTS:
        mend = f"Use {', '.join(f'{code} ({meaning})' for code, meaning in _LAYOUTS.items())}."
        raise FishsimError(f"There is no layout {layout}.", mend, file=path, place=f"line {lines[at + 2][0]}")

    flat = yearly and layout == 1
    layout = 5 if flat else layout
    years = pd.RangeIndex(first_year, last_year + 1, name="year")
    ages = pd.RangeIndex(first_age, last_age + 1, name="age")
    warnings: list[str] = []
    width = len(ages) if layout in (1, 2) else 1
    height = len(years) if layout in (1, 5) else 1
    rows = _rows(lines[at + 3 :], width * height, path)
    if flat or (layout == 5 and len(rows) < len(years)):
        rows = [(line, [value]) for line, row in rows for value in row]
    if flat and any(row != rows[at % height][1] for at, (_, row) in enumerate(rows)):
        raise FishsimError("It has more than one value a year.", file=path)
    rows = _fit_width(_unwrapped(rows, width), width, years, path, warnings)
    if layout == 2 and len(rows) >= len(years) > 1:
        height = len(years)
        if any(row != rows[0][1] for _, row in rows[:height]):
            warnings.append(
                f"{path.name} declares one row for all years but has one for each; all were read."
            )
    if len(rows) < height:
        cause = (
            f"There are {len(rows)} rows of values, but {height} are needed for {first_year} to {last_year}."
        )
        raise FishsimError(
            cause, "Add the rows, or correct the years.", file=path, place=f"line {lines[at][0]}"
        )
    # Surplus rows that repeat the last one lose nothing.
    if len(rows) > height and any(row != rows[height - 1][1] for _, row in rows[height:]):
        warnings.append(
            f"{path.name} has {len(rows)} rows of values but declares {height}; "
            f"those from line {rows[height][0]} on were left out."
        )
    values = np.broadcast_to([row for _, row in rows[:height]], (len(years), len(ages)))
    starts = np.broadcast_to([line for line, _ in rows[:height]], len(years)).tolist()
    title = " ".join(line.strip(' \t,;"') for _, line in lines[:at] if not _PAIR.fullmatch(line))
    return Lowestoft(title, pd.DataFrame(values.copy(), years, ages), layout, starts, warnings)


def _lines(text: str) -> list[Line]:
    numbered = enumerate(text.replace('"', "").split("\n"), 1)
    return [(number, line) for number, line in numbered if line.strip(" \t,;\xa0")]


def _header(lines: list[Line]) -> tuple[int, tuple[int, ...]] | None:
    """Find the line of years: two pairs of whole numbers and a single one, after the codes."""
    for at in range(1, min(len(lines) - 2, 8)):
        codes, years, ages, layout = (line for _, line in lines[at - 1 : at + 3])
        found = _PAIR.fullmatch(years), _PAIR.fullmatch(ages), _SINGLE.fullmatch(layout)
        if found[0] and found[1] and found[2] and (_PAIR.fullmatch(codes) or _SINGLE.fullmatch(codes)):
            numbers = tuple(int(number) for match in found if match for number in match.groups())
            # A table of two columns can begin much like a file whose years are counted from 1.
            counted = numbers[3] < 60 and numbers[4] in _LAYOUTS and not re.search("[,;]", layout)
            if min(numbers[:2]) > 1000 > max(numbers[2:]) or (at == 2 and counted):
                return at, numbers
    return None


def _rows(lines: list[Line], needed: int, path: Path) -> list[Row]:
    """Read each line's leading numbers. Once there are as many as `needed`, text starts the notes."""
    cells = [cell for _, line in lines for cell in re.split(r"[\s;]+", line.strip())]
    several = any(re.search(r"\d[\s;]+\d", line) for _, line in lines)
    comma = decimal_marks(cells) == {","} and (several or all(cell.count(",") < 2 for cell in cells))
    separator = re.compile(r"\s*;\s*|\s+" if comma else r"\s*[;,]\s*|\s+")
    rows: list[Row] = []
    for number, whole in lines:
        line = re.split(r"#(?!N/A)|!", whole)[0].strip(" \t,;\xa0")
        if not line:
            continue
        cells = separator.split(line)
        values = [np.nan if is_missing(cell) else parse(cell, "," if comma else ".") for cell in cells]
        row = [value for value in takewhile(lambda value: value is not None, values) if value is not None]
        rest = cells[len(row) :]
        mistyped = rest and (
            re.match(r"[-.]?\d", rest[0]) or (not row and rest[1:] and None not in values[1:])
        )
        if mistyped and needed > len(row):
            cause = f"'{rest[0][:40]}' is not a number."
            raise FishsimError(cause, "Correct it.", file=path, place=f"line {number}")
        if not np.isnan(row).all() or (row and not rest and needed > 0 and not re.fullmatch(r"\W+", line)):
            rows.append((number, row))
            needed -= len(row)
        elif needed <= 0:
            break
    return rows


def _unwrapped(rows: list[Row], width: int) -> list[Row]:
    """Join rows that run over several lines, if they all come out whole."""
    joined: list[Row] = []
    for line, row in rows:
        if joined and len(joined[-1][1]) < width:
            joined[-1][1].extend(row)
        else:
            joined.append((line, list(row)))
    whole = all(len(row) == width for _, row in joined) and all(len(row) < width for _, row in rows)
    return joined if whole else rows


def _fit_width(
    rows: list[Row], width: int, years: pd.RangeIndex, path: Path, warnings: list[str]
) -> list[Row]:
    """Give every row a value for each age, leaving out a year written before or after them."""
    for at, kept in ((0, slice(1, None)), (width, slice(width))):
        if all(len(row) > width and row[at] == year for (_, row), year in zip(rows, years, strict=False)):
            rows = [(line, row[kept]) for line, row in rows]
    while len(rows) > 1 and len(rows[-1][1]) < width and len(rows) != len(years):
        rows = rows[:-1]  # A note that begins with a number.
    for line, row in rows[: len(years)]:
        if len(row) < width:
            cause, mend = (
                f"There are {len(row)} values for {width} ages.",
                "Give one for each, with NA for a gap.",
            )
            raise FishsimError(cause, mend, file=path, place=f"line {line}")
    if long := [line for line, row in rows[: len(years)] if len(row) > width]:
        warnings.append(
            f"{path.name} has more values on line {long[0]} than it declares; "
            f"the first {width} of each row were read."
        )
    return [(line, row[:width]) for line, row in rows]
