"""The scenarios and data that ship with fishsim."""

import re
from pathlib import Path

from fishsim.errors import FishsimError, suggest

_PACKAGE = Path(__file__).parent.parent
FOLDER = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "scenarios"
"""Inside the package when it is installed from a wheel, and beside it in a checkout."""


def scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}


def data_files() -> dict[str, Path]:
    """Return the tables, and the folder of an assessment."""
    return {path.name: path for path in sorted(FOLDER.glob("data/*"))}


def locate(path: Path) -> Path:
    """Return the user's file if it exists, or else the example of that name."""
    if path.is_file():
        return path
    shipped = scenarios()
    if str(path) in shipped:
        return shipped[str(path)]
    if path.exists():
        return path  # The reader says what is wrong with it.
    nearby = [str(other) for other in sorted(path.parent.glob("*.y*ml"))[:20]]
    raise FishsimError("There is no such file or example.", suggest(path, [*nearby, *shipped]), file=path)


def summary(path: Path) -> str:
    """Return an example's opening line, which is a comment or its description."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ").removeprefix("description: ")


def copy_out(name: str, folder: Path) -> list[Path]:
    """Copy a scenario with the data that it names, or one data file. No different file is replaced."""
    shipped = scenarios() | data_files()
    source = shipped.get(name.removesuffix(".yaml")) or shipped.get(f"{name}.csv")
    if source is None:
        raise FishsimError(f"There is no example '{name}'.", suggest(name, shipped))
    files = sorted(source.iterdir()) if source.is_dir() else [source]
    copies = {folder / file.relative_to(source.parent): file for file in files}
    if source.suffix == ".yaml":
        for relative in re.findall(r"file: (data/[\w.]+)", source.read_text(encoding="utf-8")):
            copies[folder / relative] = FOLDER / relative
    try:
        for target, origin in copies.items():
            if target.exists() and target.read_bytes() != origin.read_bytes():
                cause = "This file exists and differs from the example, so it will not be replaced."
                raise FishsimError(cause, "Move it, or choose another folder with -o.", file=target)
        for target, origin in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(origin.read_bytes())
    except OSError as error:
        raise FishsimError(f"Cannot copy the example: {error.strerror}.", file=error.filename) from error
    return list(copies)
