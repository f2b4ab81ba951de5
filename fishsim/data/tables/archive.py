"""The table inside a zip archive."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from fishsim.errors import FishsimError, suggest

_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "content.xml"}
# Downloads come with a disclaimer or a manual, so plain text is taken only where there is nothing better.
_ENDINGS = ((".csv", ".tsv", ".xlsx", ".xls", ".ods"), (".txt", ".dat", ""))
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError)


def is_archive(content: bytes) -> bool:
    """Say whether these are zipped files, and not a workbook, which is a zip archive too."""
    if not content.startswith(b"PK"):
        return False
    try:
        return not _OF_WORKBOOKS.intersection(zipfile.ZipFile(io.BytesIO(content)).namelist())
    except _DAMAGE:
        return False


def members(content: bytes) -> dict[str, PurePosixPath]:
    """Return the names of an archive's files, but for the hidden ones. What is no archive has none."""
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except _DAMAGE:
        return {}
    return {
        name: file
        for name in names
        if not name.endswith("/") and not (file := PurePosixPath(name)).name.startswith((".", "~$"))
    }


def unzip(content: bytes, path: Path, wanted: str | None, limit: int) -> dict[str, bytes]:
    """Return the file `wanted`, or else all that may be tables. At most `limit` bytes are unpacked."""
    files = members(content)
    choices = [[name for name, file in files.items() if wanted in (name, file.name, file.stem)]]
    choices += [[name for name, file in files.items() if file.suffix.lower() in ends] for ends in _ENDINGS]
    chosen = next(filter(None, choices), list(files))
    if not chosen:
        raise FishsimError("The zip archive holds no file.", "Check that it is the right one.", file=path)
    if wanted and not choices[0] and len(chosen) > 1:
        raise FishsimError(f"The zip archive has no file '{wanted}'.", suggest(wanted, chosen), file=path)
    return extracted(content, path, chosen, limit)


def extracted(content: bytes, path: Path, chosen: Collection[str], limit: int) -> dict[str, bytes]:
    """Return these of the `members`, unless they hold more than `limit` bytes."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(archive.getinfo(name).file_size for name in chosen) > limit:
        cause = f"Unpacked, the file is larger than {limit / 1e6:.4g} MB."
        raise FishsimError(cause, "Keep only the years or species that are needed.", file=path)
    try:
        return {name: _unpack(archive, archive.getinfo(name)) for name in chosen}
    except _DAMAGE as error:
        cause = "The zip archive is damaged, has a password, or is packed in an unusual way."
        raise FishsimError(cause, "Unpack it, and give the table itself.", file=path) from error


def _unpack(archive: zipfile.ZipFile, file: zipfile.ZipInfo) -> bytes:
    if file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError  # Python cannot bound what the other methods unpack.
    with archive.open(file) as stream:
        return stream.read(file.file_size + 1)
