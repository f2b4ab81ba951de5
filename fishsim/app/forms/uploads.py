"""Uploaded files, kept under their own names, which tell the readers their units and what they hold."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from fishsim.app.guard import MOST_UPLOAD_BYTES, TOO_LARGE
from fishsim.data.assessments.index import find_listed, index_lines
from fishsim.data.assessments.native.packed import decompressed
from fishsim.data.tables.archive import extracted, is_archive, members
from fishsim.data.tables.grid import load
from fishsim.errors import FishsimError

MOST_UNPACKED_BYTES = 50_000_000
MOST_FILES = 300
_DEEPEST = 3
"""A workbook in an archive is packed twice."""
_LESS = "Upload only what is needed."


@dataclass(frozen=True, eq=False)
class Upload:
    files: Mapping[str, bytes]
    """By their names, with any folders."""
    folder: str = "assessment"

    @classmethod
    def of(cls, received: Collection[tuple[str, Path]]) -> "Upload":
        """Take each file's name and where it lies, and refuse too much of them, packed or unpacked."""
        if sum(path.stat().st_size for _, path in received) > MOST_UPLOAD_BYTES:
            raise FishsimError(TOO_LARGE)
        files = _named([(name, path.read_bytes()) for name, path in received])
        sizes = (size for name, content in files.items() for size in _unpacked_sizes(content, Path(name)))
        if any(total > MOST_UNPACKED_BYTES for total in accumulate(sizes)):
            raise FishsimError(
                f"Unpacked, the upload is larger than {MOST_UNPACKED_BYTES // 10**6} MB.", _LESS
            )
        return cls(files)

    def opened(self) -> "Upload":
        """Return the files of a lone zip archive, without the folders that all of them are in."""
        (name, content), *others = self.files.items()
        if others or not is_archive(content) or not (inside := members(content)):
            return self
        files = _named(extracted(content, Path(name), inside, MOST_UNPACKED_BYTES).items())
        shared = os.path.commonprefix([PurePosixPath(file).parent.parts for file in files])  # noqa: RUF071
        start = sum(len(part) + 1 for part in shared)
        return Upload(
            {file[start:]: files[file] for file in files}, shared[-1] if shared else Path(name).stem
        )

    def without(self, names: Collection[str]) -> "Upload":
        if not (kept := {name: content for name, content in self.files.items() if name not in names}):
            raise FishsimError("No file is ticked.", "Tick those that are to be read.")
        return Upload(kept, self.folder)

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """Yield the lone file, or the folder of several. An error then names them as the user knows them."""
        with TemporaryDirectory(prefix="fishsim-") as temporary:
            top = Path(temporary).resolve()
            folder = top / _safe(self.folder)
            paths = [folder / name for name in self.files]
            try:
                for path, content in zip(paths, self.files.values(), strict=True):
                    _write(path, content)
                for path in paths:
                    _check_index(path, folder)
                yield folder if paths[1:] else paths[0]
            except FishsimError as error:
                cause, mend, file = (
                    str(text or "").replace(f"{folder}{os.sep}", "").replace(f"{top}{os.sep}", "")
                    for text in (error.cause, error.mend, error.file)
                )
                raise FishsimError(cause, mend, file=file, place=error.place, key=error.key) from None


def _safe(name: str) -> str:
    """Return a path that stays inside its folder on any system."""
    parts = (re.sub(r"[\0-\x1f:]", "_", part).rstrip(". ") for part in re.split(r"[/\\]", name))
    return "/".join(filter(None, parts)) or "unnamed"


def _named(files: Collection[tuple[str, bytes]]) -> dict[str, bytes]:
    if len(files) > MOST_FILES:
        raise FishsimError(f"There are {len(files):,} files, and the limit is {MOST_FILES}.", _LESS)
    named: dict[str, bytes] = {}
    for name, content in files:
        if named.setdefault(_safe(name), content) != content:
            raise FishsimError("Two different files have this name.", "Leave one out.", file=name)
    return named


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise FishsimError(f"Cannot keep the file: {error.strerror}.", "Rename it.", file=path) from None


def _unpacked_sizes(content: bytes, path: Path, depth: int = 0) -> Iterator[int]:
    """Unpack whatever a reader would: zip archives, workbooks, gzip, bzip2 and xz, also within each other."""
    plain = decompressed(content, path, MOST_UNPACKED_BYTES)
    yield len(plain)
    if plain.startswith(b"PK") and (inside := members(plain)):
        if depth == _DEEPEST:
            raise FishsimError("There are archives within archives.", "Unpack them first.", file=path)
        for member in extracted(plain, path, inside, MOST_UNPACKED_BYTES).values():
            yield from _unpacked_sizes(member, path, depth + 1)


def _check_index(path: Path, folder: Path) -> None:
    """An index may list any path, and a visitor is to read no file but their own."""
    lines: list[tuple[int, str]] = []
    with suppress(FishsimError):
        lines = index_lines(content) if isinstance(content := load(path), str) else []
    for line, text in lines[2:]:
        if (file := find_listed(path, text)) and not file.resolve().is_relative_to(folder):
            mend = "Upload it too, and list it by its name alone."
            raise FishsimError(
                f"'{text}' is not among the uploaded files.", mend, file=path, place=f"line {line}"
            )
