"""Finding an assessment's files: by a Lowestoft index, or by the names that SAM, FLR and ICES give them."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from fishsim.data.assessments.at_age import AtAge, read_at_age, years_by_ages
from fishsim.data.assessments.lowestoft import is_lowestoft
from fishsim.data.tables import names
from fishsim.data.tables.decoding import read_text
from fishsim.data.tables.grid import Grid, load
from fishsim.data.tables.table import from_content, quoted
from fishsim.errors import FishsimError


@dataclass(frozen=True)
class Slot:
    meaning: str
    stems: str
    """The usual file names, without their endings. Messages offer the first two."""


SLOTS = {
    "numbers": Slot(
        "stock numbers at age",
        "n stock_n n_at_age natage naa ntable numbers numbers_at_age stock_numbers abundance",
    ),
    "fishing_mortality": Slot(
        "fishing mortality at age",
        "f harvest f_at_age fatage faa faytable ftable fishing_mortality fishing_mortality_at_age fmort",
    ),
    "natural_mortality": Slot(
        "natural mortality", "nm m natmor natmort natural_mortality m_at_age natural_mortality_at_age"
    ),
    "maturity": Slot(
        "maturity", "mo mat matprop maturity propmat prop_mature maturity_at_age maturity_ogive mat_at_age"
    ),
    "stock_mass": Slot(
        "stock masses",
        "sw stock_wt west wstock stock_mass stock_weight stock_weights stock_mean_weight "
        "stock_weight_at_age waa weight_at_age weights_at_age mass_at_age",
    ),
    "catch_mass": Slot(
        "catch masses",
        "cw catch_wt weca wcatch catch_mass catch_weight catch_weights catch_mean_weight catch_weight_at_age",
    ),
    "f_before_spawning": Slot(
        "the share of F before spawning", "pf harvest_spwn fprop propf f_spwn f_before_spawning"
    ),
    "m_before_spawning": Slot("the share of M before spawning", "pm m_spwn mprop propm m_before_spawning"),
    "landed_share": Slot("the landed share", "lf landfrac landed_share landing_fraction landings_fraction"),
    "landings_mass": Slot(
        "landings masses", "lw landings_wt wela wlandings landings_mass landings_weight land_mean_weight"
    ),
    "discard_mass": Slot(
        "discard masses",
        "dw discards_wt wedi wdiscards discard_wt discard_mass discards_mass discard_weight dis_mean_weight",
    ),
    "catch_numbers": Slot("catch numbers", "cn catch_n canum catage caa catch_numbers catch_at_age"),
    "landings_numbers": Slot("landings numbers", "ln landings_n lanum latage landings_numbers"),
    "discard_numbers": Slot("discard numbers", "dn discards_n dinum datage discard_numbers discard_n"),
}
_BY_STEM = {names.key(stem): slot for slot, known in SLOTS.items() for stem in known.stems.split()}
# An index lists the total landings first, which are not needed.
_INDEX_ORDER = (
    "catch_numbers",
    "catch_mass",
    "stock_mass",
    "natural_mortality",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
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
# Where ICES' Transparent Assessment Framework keeps the inputs and the results.
_SUBFOLDERS = ("data", "output")
_FILE_NAME = re.compile(r"\*+|[^,;\t]*[^\d\s.,;][^,;\t]*")
_NOT_AN_ASSESSMENT = "Give a Lowestoft index file, or the folder that holds the assessment's files."


def read_slots(path: Path) -> tuple[dict[str, AtAge], str]:
    """Return what the files hold, by slot, and the stock's title if an index gives one."""
    index = _find_index(path) if path.is_dir() else path
    files: dict[str, Path] = {}
    title = ""
    if index is None:
        for folder in (path, *filter(Path.is_dir, (path / name for name in _SUBFOLDERS))):
            files |= _by_name(folder, files)
    elif isinstance(content := load(index), str) and (listed := _index_lines(content)):
        title, files = listed[0][1], _listed_files(index, listed[2:])
        files |= _by_name(index.parent, files)
    else:
        return _slots_of_one_table(content, path), ""
    return {slot: read_at_age(file) for slot, file in files.items()}, title


def usual_names(slot: str) -> str:
    first, second = SLOTS[slot].stems.split()[:2]
    return f"{first}.dat or {second}.csv"


def _data_files(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise FishsimError(f"Cannot read the folder: {error.strerror}.", file=folder) from error
    return [
        file for file in files if file.suffix.lower() in _ENDINGS and not file.name.startswith((".", "~$"))
    ]


def _index_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines of an index (a title, a code and at least eight names), or none if it is not one."""
    lines = [(at, line.strip(" \t,;\"'")) for at, line in enumerate(text[:20_000].split("\n"), 1)]
    lines = [(at, line) for at, line in lines if line]
    if lines and lines[0][1].isdecimal():
        lines.insert(0, (1, ""))
    if len(lines) < 10 or not re.fullmatch(r"\d(\s+\d+)?", lines[1][1]):
        return []
    return lines if all(_FILE_NAME.fullmatch(line) for _, line in lines[2:10]) else []


def _find_index(folder: Path) -> Path | None:
    found = []
    for file in _data_files(folder):
        try:
            if _index_lines(read_text(file, limit=20_000)):
                found.append(file)
        except FishsimError:
            continue  # Too large or not text, so not an index.
    if len(found) > 1:
        cause = f"There are several index files: {quoted([file.name for file in found])}."
        raise FishsimError(cause, "Name the one to read.", file=folder)
    return found[0] if found else None


def _listed_files(index: Path, lines: list[tuple[int, str]]) -> dict[str, Path]:
    """Find the listed files beside the index, whatever their case or the folder they once were in."""
    beside = {file.name.casefold(): file for file in index.parent.iterdir()}
    files = {}
    for slot, (line, text) in zip(_INDEX_ORDER, lines[1:], strict=False):
        if text.startswith("*"):
            continue
        spellings = [PureWindowsPath(name) for name in (text, text.split()[0])]
        tries = [index.parent / name.as_posix() for name in spellings]
        tries += [beside[name.name.casefold()] for name in spellings if name.name.casefold() in beside]
        if found := next((file for file in tries if len(file.name) < 200 and file.is_file()), None):
            files[slot] = found
        elif slot != "catch_numbers":
            cause = f"'{text}', the file of {SLOTS[slot].meaning}, is not there."
            raise FishsimError(
                cause, "Put it beside the index, or correct the name.", file=index, place=f"line {line}"
            )
    return files


def _by_name(folder: Path, known: dict[str, Path]) -> dict[str, Path]:
    """Match files to the slots that are still open: by the whole name, or by its end after a prefix."""
    readings = {
        file: {stem.removesuffix(end): slot for end, slot in _BY_STEM.items() if stem.endswith(end)}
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
    chosen = {slot: found for slot, found in (prefixed | whole).items() if slot not in known}
    for slot, found in chosen.items():
        if len(found) > 1:
            cause = f"Both {quoted([file.name for file in found])} seem to hold {SLOTS[slot].meaning}."
            raise FishsimError(cause, "Keep one of them in the folder.", file=folder)
    return {slot: found[0] for slot, found in chosen.items()}


def _slots_of_one_table(content: Grid | str, path: Path) -> dict[str, AtAge]:
    """Read an FLStock that R's as.data.frame has made into one long table."""
    table = None if isinstance(content, str) and is_lowestoft(content) else from_content(content, path, None)
    column = table and (table.find("slot") or table.find("qname"))
    if not table or not column:
        raise FishsimError("This file is not a whole assessment.", _NOT_AN_ASSESSMENT, file=path)
    labels = table.text(column)
    return {
        _BY_STEM[names.key(label)]: AtAge(
            years_by_ages(table.take(labels == label)), path, f"{label} in {path.name}"
        )
        for label in dict.fromkeys(labels)
        if names.key(label) in _BY_STEM
    }
