"""Telling which program saved an assessment, and handing it to that program's reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.files import SUBFOLDERS, files_in, is_other_table, read_tables
from fishsim.data.assessments.native.asap import read_asap
from fishsim.data.assessments.native.packed import unpacked
from fishsim.data.assessments.native.r_files import read_r_file
from fishsim.data.assessments.native.stock_synthesis import read_report
from fishsim.data.tables.table import quoted
from fishsim.errors import FishsimError

_LARGEST = 200_000_000
_COMPRESSED = r"(\.(gz|bz2|xz))*"


@dataclass(frozen=True)
class _Format:
    read: Callable[[Path], Contents]
    name: str
    """The pattern of a file's usual name."""
    start: bytes
    """The pattern of its first bytes, for a file under another name."""

    def names(self, path: Path) -> bool:
        return bool(re.fullmatch(self.name + _COMPRESSED, path.name, re.IGNORECASE))


_FORMATS = (
    _Format(read_r_file, r".*\.(rdata|rda|rds)", rb"RD[ABX]\d|[BX]\n[\0-\3]|A\r?\n[23]\r?\n"),
    _Format(read_asap, r".*\.rdat", rb"(?:\xef\xbb\xbf)?(?:#[^\n]*\n|\s)*structure\s*\(\s*list"),
    _Format(read_report, r"(?!.*(comp|forecast-)report).*report.*\.sso", rb"\W*V3\.\d"),
)


def read_contents(path: Path) -> Contents:
    """Read a file in any format, or a folder: its tables, or else the one saved assessment in it."""
    if not path.is_dir():
        return saved.read(path) if (saved := _format_of(path)) else read_tables(path)
    folders = [folder for name in ("", *SUBFOLDERS, "model") if (folder := path / name).is_dir()]
    by_folder = (
        [file for file in files_in(folder) if any(one.names(file) for one in _FORMATS)] for folder in folders
    )
    found = next(filter(None, by_folder), [])
    contents = read_tables(path)
    if "numbers" in contents.slots or not found:
        return contents
    if len(found) > 1:
        cause = f"Several files may hold the assessment: {quoted([file.name for file in found])}."
        raise FishsimError(cause, "Name the one to read.", file=found[0].parent)
    return read_contents(found[0])


def may_be_assessment(path: Path) -> bool:
    """Whether it is anything but a file with a table of another kind, such as a sheet of fish."""
    return not path.is_file() or bool(_format_of(path)) or not is_other_table(path)


def _format_of(path: Path) -> _Format | None:
    if named := next((one for one in _FORMATS if one.names(path)), None):
        return named
    start = unpacked(path, _LARGEST)[:2000]
    return next((one for one in _FORMATS if re.match(one.start, start)), None)
