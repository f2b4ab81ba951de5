"""Sorting the lines of an exchange file into hauls (HH), lengths (HL) and aged fish (CA)."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cells, Rows, as_text, is_missing, parse_all
from fishsim.data.tables.grid import Grid
from fishsim.errors import FishsimError

Records = tuple[dict[str, Cells], Rows]
"""The columns of one record type under the file's own names, and each record's line."""

_OTHER_NAMES = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo": "HaulNumber",
    "HaulDur": "HaulDuration",
    "HaulVal": "HaulValidity",
    "SpecCode": "SpeciesCode",
    "Valid_Aphia": "ValidAphiaID AphiaID",
    "LngtCode": "LengthCode",
    "LngtClass": "LngtClas LengthClass",
    "Sex": "IndividualSex SpeciesSex",
    "Maturity": "IndividualMaturity",
    "PlusGr": "AgePlusGroup",
    "Age": "AgeRings IndividualAge",
    "NoAtLngt": "CANoAtLngt HLNoAtLngt NoAtALK NumberAtLength",
    "IndWgt": "IndividualWeight",
    "SubFactor": "SubsamplingFactor",
}
_FIELDS = {names.key(other): field for field, others in _OTHER_NAMES.items() for other in others.split()}
# From the year on, every version of the format has these fields in this order.
_FROM_YEAR = {
    "HH": "Year Month Day TimeShot Stratum HaulDur DayNight ShootLat ShootLong HaulLat HaulLong StatRec "
    "Depth HaulVal HydroStNo StdSpecRecCode BySpecRecCode DataType",
    "HL": "Year SpecCodeType SpecCode SpecVal Sex TotalNo CatIdentifier NoMeas SubFactor SubWgt CatCatchWgt "
    "LngtCode LngtClass HLNoAtLngt",
    "CA": "Year SpecCodeType SpecCode AreaType AreaCode LngtCode LngtClass Sex Maturity PlusGr Age "
    "CANoAtLngt IndWgt",
}
_OWN_FIELDS = {"HH": ("HaulDur", "HaulVal"), "HL": ("SubFactor", "TotalNo"), "CA": ("Age", "IndWgt")}
_HEADERS = ("RECORDTYPE", "RECORDHEADER")


def column_of(columns: Iterable[str], field: str) -> str | None:
    """Return the column that holds a field, under its old or its new name."""
    wanted = names.key(field)
    return next(
        (name for name in columns if names.key(name) == wanted or _FIELDS.get(names.key(name)) == field), None
    )


def split_records(grid: Grid, path: Path) -> dict[str, Records]:
    """Return the records by type, or nothing if this is no exchange file."""
    first = grid.columns[0]
    if len(grid.columns) < 8 or not {"HH", "HL", "CA"}.intersection(first.distinct[:100]):
        return {}
    kinds = first.map(lambda cell: names.key(cell).upper(), object)
    known = np.isin(kinds, [*_FROM_YEAR, *_HEADERS])
    headers = np.flatnonzero(np.isin(kinds, _HEADERS))
    if known.sum() < 0.5 * first.filled().sum():
        return {}
    year = _year_place(grid, np.flatnonzero(np.isin(kinds, ["HL", "CA"])))
    found = {}
    for kind in _FROM_YEAR:
        rows, blocks = np.flatnonzero(kinds == kind), []
        under = np.searchsorted(headers, rows) - 1
        for at in np.unique(under):
            header = [as_text(cell) for cell in grid.row(headers[at])] if at >= 0 else []
            if not any(column_of(header, field) for field in _OWN_FIELDS[kind]):
                header = [] if year is None else _usual_header(grid, rows[under == at][0], kind, year)
            if header:
                blocks.append((header, rows[under == at]))
        if blocks:
            found[kind] = _joined(grid, blocks)
    if "CA" in found and not len(headers):
        flags = found["CA"][0].get("PlusGr")
        if flags is None or not all(cell in ("+", "-9", -9) or is_missing(cell) for cell in flags.distinct):
            cause = "These DATRAS records have no header, and their fields are not in the usual order."
            raise FishsimError(cause, "Put the line of headers above the CA records.", file=path)
    if found and "CA" not in found:
        cause = f"This DATRAS file has {' and '.join(found)} records, but no CA records of single fish."
        raise FishsimError(cause, "Download the CA records too: they hold the ages and masses.", file=path)
    return found


def _year_place(grid: Grid, rows: Rows) -> int | None:
    """Find the year without a header: it stands before the kind of species code, W or T."""
    for at in range(5, min(len(grid.columns) - 1, 13)):
        years, codes = (cells.take(rows[:200]).distinct for cells in grid.columns[at : at + 2])
        if (
            len(years)
            and set(codes) <= {"W", "T", "N"}
            and (np.abs(parse_all(years, ".") - 2000) < 150).all()
        ):
            return at
    return None


def _usual_header(grid: Grid, row: int, kind: str, year: int) -> list[str]:
    survey = ["Survey"] * (as_text(grid.columns[1][row]) not in ("1", "2", "3", "4"))
    start = ["RecordType", *survey, "Quarter", "Country", "Ship", "Gear", "SweepLngt", "GearEx", "DoorType"]
    return [*(start + [""] * year)[: year - 2], "StNo", "HaulNo", *_FROM_YEAR[kind].split()]


def _joined(grid: Grid, blocks: list[tuple[list[str], Rows]]) -> Records:
    """Join blocks whose headers may differ, as in downloads of several years."""
    rows = np.concatenate([rows for _, rows in blocks])
    parts: dict[str, dict[int, Cells]] = {}
    for at, (header, own) in enumerate(blocks):
        for name, cells in zip(header, grid.columns, strict=False):
            if name:
                same = column_of(parts, _FIELDS.get(names.key(name), name))
                parts.setdefault(same or name, {}).setdefault(at, cells.take(own))
    columns = {}
    for name, found in parts.items():
        filled = [found.get(at) or Cells.of(np.full(len(own), np.nan)) for at, (_, own) in enumerate(blocks)]
        values = np.concatenate([cells.distinct[cells.codes] for cells in filled])
        columns[name] = filled[0] if len(blocks) == 1 else Cells.of(values)
    return columns, grid.lines[rows]
