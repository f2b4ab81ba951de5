"""Writing results: whole or not at all, and never over files that fishsim did not write."""

import hashlib
import json
import os
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import IO, TYPE_CHECKING

from fishsim.errors import FishsimError

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = ".fishsim.json"
_OTHER_NAME = "Choose another name or folder with -o."
_ELSEWHERE = "Move it, or choose another folder with -o."
_FLOAT = "%.12g"
_ROWS_AT_ONCE = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SCRATCH = ".fishsim-"
_ENDING = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_name(text: str) -> str:
    """Turn a user's name for something into a safe name for a file or folder."""
    return re.sub(r"[^\w.-]+", "_", text).strip("._-")[:80] or "unnamed"


def _scenario_file(path: Path, name: str) -> Path:
    if not os.path.isdir(path) and path.suffix.lower() in (".yaml", ".yml"):
        return path
    if os.path.isfile(path):
        raise FishsimError("This is neither a folder nor a new .yaml file.", _OTHER_NAME, file=path)
    return path / f"{file_name(name)}.yaml"


def new_file(output: Path | None, name: str) -> Path:
    """Return the scenario file that `-o` means, and refuse one that exists."""
    if os.path.lexists(path := _scenario_file(output or Path(), name)):
        raise FishsimError("This file exists, and will not be replaced.", _OTHER_NAME, file=path)
    return path


def write_new(path: Path, text: str) -> None:
    """Write a file that does not exist yet, whole or not at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="utf-8", newline="\n")
        try:
            with file:
                file.write(text)
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise FishsimError(f"Cannot write the scenario: {error.strerror}.", _OTHER_NAME, file=path) from error


def save_scenario(output: Path, name: str, text: str, replace: bool) -> Path:
    """Write a scenario from Python, where there is no `-o` to speak of."""
    try:
        if replace and (path := _scenario_file(output, name)).is_file():
            with tempfile.TemporaryDirectory(prefix=".new-", dir=path.parent) as scratch:
                write_new(new := Path(scratch, path.name), text)
                return new.replace(path)
        write_new(path := new_file(output, name), text)
    except FishsimError as error:
        error.mend = "Choose another path." if replace else "Choose another path, or pass replace=True."
        raise
    except OSError as error:
        raise FishsimError(f"Cannot write the scenario: {error.strerror}.", file=output) from error
    return path


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_lines(table))


def csv_lines(table: "pd.DataFrame") -> Iterator[str]:
    """Yield a table in which no text can be taken for a formula by a spreadsheet."""
    yield ",".join(map(_cell, table.columns)) + "\n"
    for start in range(0, len(table), _ROWS_AT_ONCE):
        yield from _lines(table.iloc[start : start + _ROWS_AT_ONCE])


def _lines(table: "pd.DataFrame") -> Iterator[str]:
    """Format each run of float columns at one go, which is several times faster than `to_csv`."""
    parts: list[list[str]] = []
    for floats, run in groupby((column for _, column in table.items()), key=_holds_floats):
        if floats:
            columns = [column.tolist() for column in run]
            layout = ",".join([_FLOAT] * len(columns))
            parts.append([(layout % row).replace("nan", "") for row in zip(*columns, strict=True)])
        else:
            cell = lru_cache(maxsize=None, typed=True)(_cell)
            parts += [list(map(cell, column.astype(object).where(column.notna(), None))) for column in run]
    return (",".join(row) + "\n" for row in zip(*parts, strict=True))


def _holds_floats(column: "pd.Series") -> bool:
    return str(column.dtype) == "float64"


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else _FLOAT % value if isinstance(value, float) else str(value)
    text = f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


@contextmanager
def results_folder(folder: Path, command: str) -> Iterator[Path]:
    """Yield an empty folder to write files in. They move to `folder` if the block ends without error.

    They replace the results that `command` wrote there before. A manifest of checksums tells those
    from the user's own or edited files, which are never replaced or removed.
    """
    try:
        with _signals_wait(abandon=True), ExitStack() as cleanup:
            _clear_abandoned(folder)
            with _signals_wait():
                staged = cleanup.enter_context(_staging(folder))
            yield staged
            with _signals_wait():
                _clear_abandoned(folder)
                _publish(staged, folder, command)
    except OSError as error:
        cause = f"Cannot write the results: {error.strerror or error}."
        mend = "Close any program that holds them open, or choose another folder with -o."
        raise FishsimError(cause, mend, file=folder) from error


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Yield `new` in a scratch folder. Its `lock` is held, and what is replaced goes there as `old-NAME`."""
    created = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
    with (scratch / "lock").open("a") as lock:
        try:
            with suppress(OSError):  # On a file system without locks, no other run gets this one either.
                _take(lock)
            (scratch / "new").mkdir()
            yield scratch / "new"
        finally:
            with _signals_wait():
                _clear(scratch, lock)
                if created:
                    with suppress(OSError):  # Succeeds only if nothing was written.
                        folder.rmdir()


def _take(lock: IO[str]) -> None:
    """Lock a file until it is closed or the process ends, or raise OSError."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_abandoned(folder: Path) -> None:
    """Clear the scratch folders of runs that were killed."""
    for scratch in folder.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            held = {path.name.partition("-")[0] for path in scratch.iterdir()} - {"lock"}
            starting = not held and time.time() - scratch.stat().st_mtime < 60  # It may not be locked yet.
            if held <= {"new", "old", MANIFEST} and not starting and not scratch.is_symlink():
                with (scratch / "lock").open("a") as lock:
                    _take(lock)
                    _clear(scratch, lock)


def _clear(scratch: Path, lock: IO[str]) -> None:
    """Undo a publish that did not finish, and remove its scratch folder. If cut short, it can be repeated."""
    folder, staged = scratch.parent, scratch / "new"
    if (staged / MANIFEST).exists():
        moves = [(folder / name, staged / name) for name in _untouched(folder, scratch)]
        moves += [(old, folder / old.name.removeprefix("old-")) for old in scratch.glob("old-*")]
        for source, target in moves:
            if not os.path.lexists(target):
                os.replace(source, target)
        (staged / MANIFEST).unlink()
    lock.close()
    shutil.rmtree(scratch, ignore_errors=True)


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse before a long run what `results_folder` would refuse after it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise FishsimError("This is not a folder that can be written to.", _ELSEWHERE, file=existing)
    _clear_abandoned(folder)
    for name in sorted(set(names) - _untouched(folder, folder).keys()):
        if os.path.lexists(folder / name):
            raise _not_ours(folder / name)


def _not_ours(path: Path) -> FishsimError:
    cause = "fishsim did not write this file, or it was changed since, so it will not be replaced."
    return FishsimError(cause, _ELSEWHERE, file=path)


def _publish(staged: Path, folder: Path, command: str) -> None:
    """Move the old files aside and the new ones in. The manifest moves last, and that finishes it."""
    ours = _untouched(folder, folder)
    new = {path.name: {"command": command, "sha256": checksum(path)} for path in sorted(staged.iterdir())}
    for name in new.keys() - ours.keys():
        target = folder / name
        if os.path.lexists(target) and not (target.is_file() and checksum(target) == new[name]["sha256"]):
            raise _not_ours(target)
    kept = {name: entry for name, entry in ours.items() if entry["command"] != command and name not in new}
    (staged.parent / MANIFEST).write_text(json.dumps(new), encoding="utf-8")  # What `_clear` takes back.
    (staged / MANIFEST).write_text(json.dumps(kept | new, indent=1, sort_keys=True), encoding="utf-8")

    for name in {*ours, *new, MANIFEST} - kept.keys():
        if (folder / name).exists():
            os.replace(folder / name, staged.parent / f"old-{name}")
    for name in (*new, MANIFEST):
        os.replace(staged / name, folder / name)


def _untouched(folder: Path, listed_in: Path) -> dict[str, dict[str, str]]:
    """Return a manifest's entries for the files in `folder` that are still as fishsim wrote them."""
    try:
        listed = json.loads((listed_in / MANIFEST).read_text(encoding="utf-8"))
        return {
            path.name: {"command": listed[path.name]["command"], "sha256": listed[path.name]["sha256"]}
            for path in folder.iterdir()
            if path.name in listed and path.is_file() and checksum(path) == listed[path.name]["sha256"]
        }
    except (OSError, ValueError, KeyError, TypeError):
        return {}


@contextmanager
def _signals_wait(abandon: bool = False) -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block is left.

    With `abandon`, hold only those that would end the process on the spot, and leave the block at once.
    """
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        caught.append(number)
        if abandon and len(caught) == 1:
            raise SystemExit(128 + number)

    handlers = {
        number: signal.signal(number, catch)
        for number in _ENDING
        if threading.current_thread() is threading.main_thread()
        and (signal.getsignal(number) is signal.SIG_DFL if abandon else signal.getsignal(number) is not None)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in caught:
            signal.raise_signal(received)
