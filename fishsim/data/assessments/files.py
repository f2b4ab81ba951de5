"""Finding an assessment's files: by a Lowestoft index, or by the names that SAM, FLR and ICES give them."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from fishsim.data.assessments.at_age import read_at_age, years_by_ages
from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.index import index_lines, listed_files
from fishsim.data.assessments.lowestoft import is_lowestoft, read_totals
from fishsim.data.assessments.slots import BY_STEM, CAUGHT, ESTIMATES, SLOTS, TOTAL_CATCH
from fishsim.data.tables import names
from fishsim.data.tables.decoding import read_text
from fishsim.data.tables.grid import Grid, load
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Table, from_content, quoted
from fishsim.errors import FishsimError

_ENDINGS = {
    "",
    ".dat",
    ".txt",
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".ods",
    ".idx",
    ".ind",
    ".low",
    ".vpa",
    ".prn",
}
# ICES' Transparent Assessment Framework keeps results in output, and inputs in data. The catch in output is
# a fitted one. Inputs that no script has tabulated are only among the raw files.
SUBFOLDERS: dict[str, Collection[str]] = {
    "output": SLOTS.keys() - CAUGHT,
    "data": (*SLOTS, TOTAL_CATCH),
    "boot/data": SLOTS.keys() - {*ESTIMATES, *CAUGHT},
    "bootstrap/data": SLOTS.keys() - {*ESTIMATES, *CAUGHT},
}
_COUNTS = {
    "thousands": r"thousand|'000|\b000s|\b1000s|10\^3|units : 1000\b|1e\+?0?3",
    "millions": r"million|10\^6|1e\+?0?6",
}
_NOT_AN_ASSESSMENT = (
    "Give an FLStock in an R file, Report.sso, ASAP's .rdat, a Lowestoft index file, "
    "or the folder that holds the assessment's files."
)


def read_tables(path: Path) -> Contents:
    """Read a Lowestoft set by its index, a folder of files with the usual names, or FLR's long table."""
    index = _find_index(path) if path.is_dir() else path
    contents = Contents({}, plus_group=None)
    files: dict[str, Path] = {}
    if index is None:
        files = _by_name(path, files, (*SLOTS, TOTAL_CATCH))
        for name, wanted in SUBFOLDERS.items():
            if (path / name).is_dir():
                files |= _by_name(path / name, files, wanted)
    elif isinstance(content := load(index), str) and (listed := index_lines(content)):
        contents.title, files = listed[0][1], listed_files(index, listed[2:], contents.warnings)
        files |= _by_name(index.parent, files, SLOTS)
    else:
        return _one_table(content, path)
    if totals := files.pop(TOTAL_CATCH, None):
        try:
            contents.catch = _read_totals(totals)
        except FishsimError as error:
            contents.notes.append(f"The total catch in {totals.name} was not used. {error.cause}")
    contents.slots = {slot: read_at_age(file) for slot, file in files.items()}
    said = contents.slots["numbers"].title.lower() if "numbers" in files else ""
    contents.counts = next((word for word, form in _COUNTS.items() if re.search(form, said)), None)
    return contents


def _read_totals(path: Path) -> pd.Series:
    content = load(path)
    if isinstance(content, str) and is_lowestoft(content):
        return read_totals(path)
    table = from_content(content, path, None)
    year = year_column(table)
    others = [name for name in table.columns if name != year and table.is_numeric(name)]
    if not year or len(others) != 1:
        raise FishsimError("It is not one column of years and one of catches.", file=path)
    return pd.Series(table.numbers(others[0])).groupby(table.years(year)).sum(min_count=1).rename(int)


def files_in(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise FishsimError(f"Cannot read the folder: {error.strerror}.", file=folder) from error
    return [file for file in files if not file.name.startswith((".", "~$"))]


def _data_files(folder: Path) -> list[Path]:
    return [file for file in files_in(folder) if file.suffix.lower() in _ENDINGS]


def _find_index(folder: Path) -> Path | None:
    found = []
    for file in _data_files(folder):
        try:
            if index_lines(read_text(file, limit=20_000)):
                found.append(file)
        except FishsimError:
            continue  # Too large or not text, so not an index.
    if len(found) > 1:
        cause = f"There are several index files: {quoted([file.name for file in found])}."
        raise FishsimError(cause, "Name the one to read.", file=folder)
    return found[0] if found else None


def _by_name(folder: Path, known: dict[str, Path], wanted: Collection[str]) -> dict[str, Path]:
    """Match files to the slots that are still open: by the whole name, or by its end after a prefix."""
    readings = {
        file: {
            stem.removesuffix(end): slot
            for end, slot in (BY_STEM | {"caton": TOTAL_CATCH}).items()
            if stem.endswith(end)
        }
        for file in _data_files(folder)
        if (stem := names.key(file.stem))
    }
    # A prefix is the stock's if several files have it: 'codsw' beside 'codnm', but not 'mean' alone.
    uses = Counter(prefix for slots in readings.values() for prefix in slots)
    whole: dict[str, list[Path]] = {}
    prefixed: dict[str, list[Path]] = {}
    for file, slots in readings.items():
        prefix = "" if "" in slots else max(slots, key=uses.__getitem__, default="")
        if slots and file not in known.values() and (not prefix or uses[prefix] > 1):
            (prefixed if prefix else whole).setdefault(slots[prefix], []).append(file)
    chosen = {
        slot: found for slot, found in (prefixed | whole).items() if slot in wanted and slot not in known
    }
    for slot, found in chosen.items():
        if len(found) > 1:
            meaning = SLOTS[slot].meaning if slot in SLOTS else "the total catch"
            cause = f"Both {quoted([file.name for file in found])} seem to hold {meaning}."
            raise FishsimError(cause, "Keep one of them in the folder.", file=folder)
    return {slot: found[0] for slot, found in chosen.items()}


def is_other_table(path: Path) -> bool:
    """Whether a file is neither one of a Lowestoft set nor FLR's long table."""
    try:
        content = load(path)
        if isinstance(content, str) and (index_lines(content) or is_lowestoft(content)):
            return False
        table = from_content(content, path, None)
    except FishsimError:  # It may only need a flag, such as --sheet, which no assessment takes.
        return True
    return not (_slot_column(table) and table.find("data"))


def _slot_column(table: Table) -> str | None:
    return table.find("slot") or table.find("qname")


def _one_table(content: Grid | str, path: Path) -> Contents:
    """Read an FLStock that R's as.data.frame has made into one long table."""
    table = None if isinstance(content, str) and is_lowestoft(content) else from_content(content, path, None)
    column = table and _slot_column(table)
    if not table or not column:
        raise FishsimError("This file is not a whole assessment.", _NOT_AN_ASSESSMENT, file=path)
    labels = table.text(column)
    slots = {
        BY_STEM[names.key(label)]: years_by_ages(table.take(labels == label), path, f"{label} in {path.name}")
        for label in dict.fromkeys(labels)
        if names.key(label) in BY_STEM
    }
    return Contents(slots, plus_group=None)
