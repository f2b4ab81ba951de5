"""The index of a Lowestoft set, which lists its files."""

import os
import re
from pathlib import Path, PureWindowsPath

from fishsim.data.assessments.lowestoft import quantity_code
from fishsim.data.assessments.slots import BIOLOGY, BY_STEM, ESTIMATES, SLOTS, TOTAL_CATCH
from fishsim.data.tables import names
from fishsim.errors import FishsimError
from fishsim.text import listing

_BY_CODE = {
    1: "total_landings",
    2: "landings_numbers",
    3: "landings_mass",
    4: "stock_mass",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    12: "fishing_mortality",
    13: "numbers",
    21: "total_discards",
    22: "discard_numbers",
    23: "discard_mass",
    24: TOTAL_CATCH,
    25: "catch_numbers",
    26: "catch_mass",
}
"""The codes that FLR writes. The first eight are also the places of their files in an index."""
_PLACES = range(1, 9)
_WITHOUT_DISCARDS = {
    "total_landings": TOTAL_CATCH,
    "landings_numbers": "catch_numbers",
    "landings_mass": "catch_mass",
}
_LANDINGS = re.compile(r"(weland|wela)$", re.IGNORECASE)
_FILE_NAME = re.compile(r"\*+|[^,;\t]*[^\d\s.,;][^,;\t]*")


def index_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines of an index (a title, a code and at least eight names), or none if it is not one."""
    lines = [(at, line.strip(" \t,;\"'")) for at, line in enumerate(text[:20_000].split("\n"), 1)]
    lines = [(at, line) for at, line in lines if line]
    if lines and lines[0][1].isdecimal():
        lines.insert(0, (1, ""))
    if len(lines) < 10 or not re.fullmatch(r"\d(\s+\d+)?", lines[1][1]):
        return []
    return lines if all(_FILE_NAME.fullmatch(line) for _, line in lines[2:10]) else []


def listed_files(index: Path, lines: list[tuple[int, str]], warnings: list[str]) -> dict[str, Path]:
    """Return the files by slot. Their codes say what they hold, unless those are plainly not kept up."""
    found = [find_listed(index, text) for _, text in lines]
    for place, (line, text), file in zip(_PLACES, lines, found, strict=False):
        if not file and not text.startswith("*") and place > 2:
            slot = _WITHOUT_DISCARDS.get(_BY_CODE[place], _BY_CODE[place])
            cause = f"'{text}', the file of {SLOTS[slot].meaning}, is not there."
            raise FishsimError(
                cause, "Put it beside the index, or correct the name.", file=index, place=f"line {line}"
            )
    codes = {file: quantity_code(file) for file in found if file}
    by_code = {_BY_CODE[code]: file for file, code in codes.items() if code in _BY_CODE}
    files = {_BY_CODE[place]: file for place, file in zip(_PLACES, found, strict=False) if file}
    coded = {_BY_CODE.get(codes[file] or 0, ""): file for file in files.values()}
    kept_up = len(coded) == len(files) and "" not in coded and set(BIOLOGY) <= set(by_code)
    if kept_up:
        # The catch may stand in the places of the landings.
        usual = files | {_WITHOUT_DISCARDS.get(slot, slot): file for slot, file in files.items()}
        if moved := [file.name for slot, file in coded.items() if usual.get(slot) != file]:
            warnings.append(
                f"{index.name} lists {listing(moved)} out of the usual order, so the code on each file's "
                "second line was taken to say what it holds."
            )
        files = by_code | coded
    else:
        files = {slot: file for slot, file in by_code.items() if file not in files.values()} | files
    files = _checked_by_names(index, files, kept_up, warnings)
    if not set(ESTIMATES) <= set(files):  # Other programs give N the code that FLR gives F.
        files = {slot: file for slot, file in files.items() if slot not in ESTIMATES}
    only_landings = "landings_mass" in files and _LANDINGS.search(files["landings_mass"].stem)
    if not only_landings and not {"catch_numbers", "catch_mass", "discard_numbers"} & set(files):
        files = {_WITHOUT_DISCARDS.get(slot, slot): file for slot, file in files.items()}
    return {slot: file for slot, file in files.items() if slot in SLOTS or slot == TOTAL_CATCH}


def _checked_by_names(
    index: Path, files: dict[str, Path], coded: bool, warnings: list[str]
) -> dict[str, Path]:
    """Let the usual names overrule the order where files have just changed places, and else warn of them."""
    stems = {file: names.key(file.stem) for file in files.values()}
    prefix = os.path.commonprefix(list(stems.values()))  # noqa: RUF071
    named = {
        file: _WITHOUT_DISCARDS.get(slot, slot)
        for file, stem in stems.items()
        if (slot := BY_STEM.get(stem) or BY_STEM.get(stem.removeprefix(prefix)))
    }
    held = {(_WITHOUT_DISCARDS.get(slot, slot), file) for slot, file in files.items()}
    odd = {slot: file for slot, file in files.items() if file in named and (named[file], file) not in held}
    if not odd:
        return files
    by_name = {named[file]: file for file in odd.values()}
    mended = {slot: by_name.get(_WITHOUT_DISCARDS.get(slot, slot)) for slot in odd}
    which = listing(dict.fromkeys(file.name for file in odd.values()))
    if coded or None in mended.values():
        warnings.append(
            f"The {'codes' if coded else 'order'} in {index.name} decided what {which} holds, though the "
            "name says otherwise. Check the index."
        )
        return files
    warnings.append(
        f"{index.name} lists {which} out of the usual order, so their names were taken to say what they hold."
    )
    return files | {slot: file for slot, file in mended.items() if file}


def find_listed(index: Path, text: str) -> Path | None:
    """Find a listed file beside the index, whatever its case or the folder it once was in."""
    beside = {file.name.casefold(): file for file in index.parent.iterdir()}
    spellings = [PureWindowsPath(name) for name in (text, text.split()[0])]
    tries = [index.parent / name.as_posix() for name in spellings]
    tries += [beside[name.name.casefold()] for name in spellings if name.name.casefold() in beside]
    return next((file for file in tries if os.path.isfile(file)), None)
