"""Tagged fish: the length at marking, the length at recapture, and the time at liberty."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.checks.values import check_values
from fishsim.data.sizes.measures import (
    Measurements,
    Rows,
    clues,
    not_found,
    note_columns,
    read_groups,
    settle_unit,
    unit_name,
)
from fishsim.data.tables import names
from fishsim.data.tables.cells import as_text, is_missing
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.table import Source, Table, quoted, read_table

_MARK = r"m|1|0|mark(ed|ing)?|tag(ged|ging)?|rel(ease|eased)?|initial|first|start|cap(ture)?"
_RECAPTURE = r"r|2|rec|recap(ture|tured)?|recov(ery|ered)?|return|final|second|end"
_LENGTH = r"l|len|length|size|tl|fl|sl"


def _either_order(first: str, second: str) -> re.Pattern[str]:
    return re.compile(rf"({first})(at)?({second})|({second})(at)?({first})")


_FORMS = {
    "mark": _either_order(_LENGTH, _MARK),
    "recapture": _either_order(_LENGTH, _RECAPTURE),
    "increment": re.compile(r"dl|deltal|deltalength|inc|incr|(growth|length)?increment|growth"),
    "time": re.compile(
        r"d?t|deltat|dyears|tal|dal|(time|years?|months?|weeks?|days?)?((at)?(liberty|large)|out|free|elapsed)?"
    ),
    "marked on": _either_order("date|t|time", _MARK),
    "recaptured on": _either_order("date|t|time", _RECAPTURE),
}


class Tags(Measurements):
    """Rows of the lengths `mark` and `recapture`, `time` in years, and `group` if one was asked for."""


def read_tags(
    source: Source,
    *,
    mark: str | None = None,
    recapture: str | None = None,
    time: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    age_unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
) -> Tags:
    """Read recaptures. An increment may stand for the second length, and two dates for the time."""
    table = read_table(source, sheet=sheet, decimal=decimal, missing=missing).where(where, by)
    first = _choose(table, "mark", mark)
    if first is None:
        raise not_found(table, "lengths at marking", "--mark")
    second = _choose(table, "recapture", recapture)
    increment = None if second else _choose(table, "increment", None)
    elapsed = _choose(table, "time", time)
    ends = (
        []
        if elapsed
        else [name for end in ("marked on", "recaptured on") if (name := _choose(table, end, None))]
    )
    group = None if by is None else table.column(by)

    frame = pd.DataFrame({"mark": table.numbers(first)})
    if second:
        frame["recapture"] = table.numbers(second)
    elif increment:
        frame["recapture"] = frame["mark"] + table.numbers(increment)
    else:
        raise not_found(table, "lengths at recapture", "--recapture")
    stated = unit_name(age_unit, names.AGE_UNITS, "--age-unit") if age_unit else None
    if elapsed:
        frame["time"] = table.numbers(elapsed)
        stated = stated or (
            "days" if names.key(elapsed) == "dal" else names.unit_in(elapsed, names.AGE_UNITS)
        )
    elif len(ends) == 2 and all(map(table.is_numeric, ends)):
        frame["time"] = table.numbers(ends[1]) - table.numbers(ends[0])
    elif len(ends) == 2:
        frame["time"], stated = _days(table, ends[1]) - _days(table, ends[0]), "days"
    else:
        raise not_found(table, "times at liberty", "--time")
    if group:
        frame["group"] = read_groups(table, group)
    taken = {
        "length at marking": first,
        "length at recapture": second,
        "growth": increment,
        "time at liberty": elapsed,
    }
    note_columns(
        table,
        taken | dict(zip(("time of marking", "time of recapture"), ends, strict=False)) | {"group": group},
    )

    rows = Rows(table, frame)
    rows.drop_unmeasured("mark", "length at marking")
    rows.drop_unmeasured("recapture", "length at recapture")
    rows.drop(~(rows.frame["time"] > 0), "with no time at liberty")
    rows.drop_ungrouped()
    check_values(rows, {"mark": first, "recapture": second, "time": elapsed, "group": group}, suspect)
    if stated is None and (longest := rows.frame["time"].max()) > 40:
        cause = f"The times at liberty run up to {longest:g}, which may be days or months."
        raise table.error(cause, "Say which with --age-unit days, months or years.")
    if stated not in (None, "years"):
        rows.frame["time"] *= names.AGE_UNITS[stated]
        table.notes.append(f"Times are in {stated}, and were turned into years.")
    stated_units = {
        names.unit_in(name, names.SIZE_UNITS["length"]) for name in (first, second or increment or "")
    }
    if len(stated_units - {None}) > 1:
        raise table.error("The two lengths are in different units.", "Give both in the same one.")
    hints = clues(table, first, second or increment or "")
    settled = settle_unit(table, "length", rows.frame["recapture"].to_numpy(), unit, hints)
    return Tags(rows.frame, table, "length", settled)


def _choose(table: Table, role: str, given: str | None) -> str | None:
    if given is not None:
        return table.column(given)
    found = []
    for name in table.columns:
        *start, last = names.words(name) or [""]
        spellings = {names.key(name), "".join(start) if last in names.UNITS else ""} - {
            "",
            "year",
            "month",
            "day",
        }
        if any(_FORMS[role].fullmatch(spelling) for spelling in spellings):
            found.append(name)
    if role == "time" and len(found) > 1:
        found = [name for name in found if names.unit_in(name, ["years"])] or found
    if len(found) > 1:
        flag = {"increment": "recapture", "marked on": "time", "recaptured on": "time"}.get(role, role)
        raise table.error(f"Columns {quoted(found)} seem to say the same.", f"Choose with --{flag}.")
    return table.column(found[0]) if found else None


def _days(table: Table, column: str) -> Array:
    """Read dates that begin with the year. Others could be day or month first."""
    cells = table.cells[column]
    texts = ["" if is_missing(cell) else as_text(cell).replace("/", "-") for cell in cells.distinct]
    dates = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    if (bad := (dates.isna().to_numpy() & (np.array(texts) != ""))[cells.codes]).any():
        row = int(bad.argmax())
        cause = f"'{as_text(cells[row])}' in column '{column}' is not a date such as 2019-06-30."
        raise table.error(
            cause, "Write the year first, or give the time at liberty with --time.", row, column
        )
    return ((dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(float)[cells.codes]
