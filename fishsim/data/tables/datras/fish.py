"""CA records as an ordinary sheet: a row for each fish, lengths in cm, masses in g, and gaps empty.

The fish are picked by length class, so they are no random sample of the catch. Where the file has the HL
records too, the column `RAISED` says how many fish of the catch each row stands for. Summed over the
rows of a length class, aged or not, it is the length frequency that an age-length key needs. It stays
right after `Table.where`, also for a sex, which HL records seldom give.
"""

import shlex
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.tables.cells import Cells, as_text, is_missing
from fishsim.data.tables.cleaning.missing import blank_codes
from fishsim.data.tables.cleaning.units import rescale
from fishsim.data.tables.datras.records import column_of
from fishsim.text import listing, number

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table

RAISED = "stands for"

# For each length code, its unit and the width of its classes, both in cm.
_LENGTH_CODES = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1, 1), "2": (1, 2), "5": (1, 5)}
_LENGTH_CODES |= {"mm": _LENGTH_CODES["."], "halfcm": _LENGTH_CODES["0"], "cm": _LENGTH_CODES["1"]}
_STAGES = {
    "immature": "1 61 I A Ba",
    "mature": "2 3 4 5 62 63 64 65 M B Bb C Ca Cb D Da Db E",
    "": "6 66 F",  # Abnormal gonads.
}
_MATURITY = {code: state for state, codes in _STAGES.items() for code in codes.split()}
_HAUL = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
_SPECIES = ("ScientificName_WoRMS", "Valid_Aphia", "SpecCode")
_MOST_FISH = 20_000_000
_LEAST_COVERED = 0.8


def is_datras(table: "Table") -> bool:
    return all(column_of(table.cells, field) for field in ("LngtCode", "LngtClass"))


def as_fish(table: "Table", lengths: "Table | None" = None, hauls: "Table | None" = None) -> "Table":
    """Turn CA records into fish. `lengths` and `hauls` are the HL and HH records."""
    for records in filter(None, (table, lengths, hauls)):
        blank_codes(records.cells, -9, [], [])
    if column_of(table.cells, "SubFactor") and not column_of(table.cells, "Age"):
        cause = "This DATRAS file has HL records, but no CA records of single fish."
        raise table.error(cause, "Download the CA records too: they hold the ages and masses.")
    table.species = next((name for field in _SPECIES if (name := _complete(table, field))), None)
    units, widths = _length_codes(table)
    counts = _counts(table)
    table.notes.append(f"Read {len(table):,} CA records of ICES DATRAS, which hold {counts.sum():,} fish.")
    if lengths and is_datras(lengths):
        _raise_to_catch(table, counts, lengths, hauls)
    elif column_of(table.cells, "Age"):
        table.notes.append("CA fish are picked by length. Without HL records, that cannot be allowed for.")
    _note_classes(table, _numbers(table, "LngtClass") * units, widths)
    rescale(table, _name(table, "LngtClass"), units, "cm")
    del table.cells[_name(table, "LngtCode")]
    if (mass := column_of(table.cells, "IndWgt")) and not column_of(table.cells, "WeightUnit"):
        table.rename(mass, f"{mass} (g)")
    _mark_plus_groups(table)
    _name_maturity(table)
    if count := column_of(table.cells, "NoAtLngt"):
        # Under its own name it would mark the rows as means.
        table.cells[count] = Cells.of(np.ones(len(table)))
        table.rename(count, f"{count} (per row)")
    return table.take(np.repeat(np.arange(len(table)), counts))


def refuse_mixed_species(table: "Table", by: str | None) -> None:
    if table.species is None:
        return
    species = pd.Series(table.text(table.species))
    if species.groupby(table.text(by) if by else np.zeros(len(table))).nunique().max() > 1:
        fish = species.value_counts()
        most = listing([f"{name} ({count:,} fish)" for name, count in fish.head(8).items()])
        cause = f"Column '{table.species}' holds {len(fish)} species, the commonest first: {most}."
        choice = shlex.quote(f"{table.species}={fish.index[0]}")
        raise table.error(cause, f"Choose one, as in --where {choice}.")


def _name(table: "Table", field: str) -> str:
    return column_of(table.cells, field) or field


def _complete(table: "Table", field: str) -> str | None:
    name = column_of(table.cells, field)
    return name if name and not table.cells[name].map(is_missing, bool).any() else None


def _numbers(table: "Table", field: str) -> Array:
    name = column_of(table.cells, field)
    return table.numbers(name) if name else np.full(len(table), np.nan)


def _labels(table: "Table", field: str) -> np.ndarray:
    """Return a field as text, in which 1 and 1.0 are the same."""
    if not (name := column_of(table.cells, field)):
        return np.full(len(table), "", dtype=object)
    return table.cells[name].map(lambda cell: as_text(cell).removesuffix(".0"), object)


def _length_codes(table: "Table") -> tuple[Array, Array]:
    """Return each record's unit and class width, in cm."""
    rows, codes = pd.factorize(_labels(table, "LngtCode"))
    found = np.array([_LENGTH_CODES.get(code, (np.nan, np.nan)) for code in codes], dtype=float)[rows]
    if (bad := np.isnan(found[:, 0]) & (_numbers(table, "LngtClass") > 0)).any():
        row, column = int(bad.argmax()), _name(table, "LngtCode")
        cause = f"This length has no known unit: its {column} is '{codes[rows[row]] or 'missing'}'."
        raise table.error(cause, "Write . or 0 for mm, and 1, 2 or 5 for cm.", row, column)
    return found[:, 0], found[:, 1]


def _counts(table: "Table") -> np.ndarray:
    counts = np.nan_to_num(_numbers(table, "NoAtLngt"), nan=1)
    if (bad := (counts < 0) | (counts % 1 > 0)).any() or not 0 < counts.sum() <= _MOST_FISH:
        row, column = int(bad.argmax() if bad.any() else counts.argmax()), _name(table, "NoAtLngt")
        cause = f"{counts[row]:g} in column '{column}' cannot be the number of fish in a CA record."
        raise table.error(cause, "Correct it.", row, column)
    return counts.astype(np.intp)


def _note_classes(table: "Table", lengths: Array, widths: Array) -> None:
    if not (measured := lengths > 0).any():
        return
    short = float(widths[measured].mean()) / 2
    remark = (
        f"Lengths were turned into cm by their {_name(table, 'LngtCode')}. They are lower bounds of classes "
        f"and were kept so, which makes them about {number(short, 2)} cm short of the fish."
    )
    (table.warnings if short > 0.04 * np.median(lengths[measured]) else table.notes).append(remark)
    if len(quarters := sorted(set(_labels(table, "Quarter")) - {""})) > 1:
        table.notes.append(
            f"The file has quarters {listing(quarters)}, and ages are whole winter rings. "
            f"--where Quarter={quarters[0]} keeps one season."
        )


def _mark_plus_groups(table: "Table") -> None:
    age, flag = column_of(table.cells, "Age"), column_of(table.cells, "PlusGr")
    if age and flag:
        ages = _labels(table, "Age")
        plus = (_labels(table, "PlusGr") == "+") & ~table.cells[age].map(is_missing, bool)
        table.cells[age] = Cells.of(np.where(plus, ages + "+", ages))
        del table.cells[flag]


def _name_maturity(table: "Table") -> None:
    """Replace the stages of ICES's scales, in which 1 is immature, by 'immature' and 'mature'."""
    rows, codes = pd.factorize(_labels(table, "Maturity"))
    if not any(code in _MATURITY for code in codes):
        return
    column = _name(table, "Maturity")
    table.cells[column] = Cells.of(np.array([_MATURITY.get(code, "") for code in codes], dtype=object)[rows])
    states = {
        f"{state} ({', '.join(found)})"
        for state in ("immature", "mature", "unknown")
        if (
            found := sorted(
                c for c in codes if not is_missing(c) and (_MATURITY.get(c) or "unknown") == state
            )
        )
    }
    table.notes.append(f"The stages in '{column}' were read as {listing(sorted(states))}.")


def _raise_to_catch(table: "Table", counts: np.ndarray, lengths: "Table", hauls: "Table | None") -> None:
    """Share the catch of each species, survey and length class among the CA fish of that class."""
    species = [field for field in _SPECIES if _complete(table, field) and column_of(lengths.cells, field)]
    fields = [field for field in _HAUL[:3] if _complete(table, field) and _complete(lengths, field)]
    fields += species[:1]
    frames = []
    for records, fish, caught in ((table, counts, 0), (lengths, 0, _caught(lengths, hauls))):
        units, widths = _length_codes(records)
        columns = {"length": _numbers(records, "LngtClass") * units, "width": widths, "fish": fish}
        frames.append(pd.DataFrame({f: _labels(records, f) for f in fields} | columns | {"caught": caught}))
    both = pd.concat(frames, ignore_index=True).assign(all=0)
    strata = ["all", *fields]
    # Classes of under 1 cm would often hold no CA fish.
    width = both.groupby(strata)["width"].transform("max").clip(lower=1)
    classes = both.groupby([*strata, np.floor(both["length"] / width + 1e-9)], dropna=False)
    fish, caught = (classes[name].transform("sum").to_numpy() for name in ("fish", "caught"))
    own = slice(len(table))
    if (covered := counts[caught[own] > 0].sum() / counts.sum()) < _LEAST_COVERED:
        table.notes.append(
            f"The HL records were not used, since they have the lengths of only {covered:.0%} of the CA fish."
        )
        return
    table.cells[RAISED] = Cells.of(np.maximum(caught[own] / np.maximum(fish[own], 1), 1))


def _caught(lengths: "Table", hauls: "Table | None") -> Array:
    """Return the fish that each HL record stands for: raised from its subsample, and not to an hour."""
    caught = np.nan_to_num(_numbers(lengths, "NoAtLngt")) * np.nan_to_num(
        _numbers(lengths, "SubFactor"), nan=1
    )
    if hauls is None:
        return caught
    hours = np.where(_labels(hauls, "DataType") == "C", _numbers(hauls, "HaulDur") / 60, 1)
    factors = np.where(_labels(hauls, "HaulVal") == "I", 0, np.nan_to_num(hours, nan=1))
    fields = [field for field in _HAUL if column_of(hauls.cells, field) and column_of(lengths.cells, field)]
    keys = [zip(*(_labels(records, field) for field in fields), strict=True) for records in (hauls, lengths)]
    by_haul = dict(zip(keys[0], factors, strict=False))
    return caught * np.array([by_haul.get(key, 1) for key in keys[1]] or [1])
