"""A column's cells, and the numbers that they spell."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from fishsim.arrays import Array

Cell = str | float
"""Text without outer spaces, or a number that a spreadsheet or a DataFrame held as one."""
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]
SAMPLE = 2000
"""How many of a column's distinct cells are enough to judge it by."""

_BATCH = 256
_MISSING = re.compile(
    r"|[-–—−.?*]+|n\.?/?[ad]\.?|nan|<na>|null|none|nil|missing|unknown|unk|no data|\\n"
    r"|#(?:n/a|nv|div/0!|value!|num!|ref!|null!)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in (",.", ".,")
}
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[\s'\u2019]\d{3})+(?:[.,]\d*)?")
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRAPPED = re.compile(r"""^(?:'|=")|["'*†¹²³⁰-⁹]+$""")


@dataclass(frozen=True)
class Cells:
    """A column as its distinct cells and each row's place among them, so that each is parsed once."""

    distinct: NDArray[np.object_]
    codes: Rows

    @classmethod
    def of(cls, values: Any) -> "Cells":
        codes, found = pd.factorize(values)
        cells = np.full(len(found) + 1, "", dtype=object)
        if found.dtype.kind in "iuf":
            cells[:-1] = np.asarray(found, dtype=float)
        else:
            cells[:-1] = list(map(str.strip if infer_dtype(found) == "string" else as_cell, found.tolist()))
        return cls(cells, np.where(codes < 0, len(found), codes))

    def __getitem__(self, row: int) -> Cell:
        return self.distinct[self.codes[row]]

    def take(self, rows: Rows | Mask) -> "Cells":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        return Cells(self.distinct[used], (np.cumsum(used) - 1)[codes])

    def map(self, function: Callable[[Cell], Any], dtype: type) -> NDArray[Any]:
        return np.array([function(cell) for cell in self.distinct], dtype=dtype)[self.codes]

    def filled(self) -> Mask:
        return (self.distinct != "")[self.codes]


def as_cell(value: object) -> Cell:
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return "" if value != value else float(value)
    return "" if value is None else str(value).strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None


def parse(cell: Cell, decimal: str) -> float | None:
    """Return a cell's number, or None. `decimal` settles only what can be read both ways, as 1,234 can."""
    if not isinstance(cell, str):
        return cell
    text = _tidy(cell)
    if _TWO_READINGS.fullmatch(text):
        text = text.replace("," if decimal == "." else ".", "")
    elif separator := next((mark for mark, form in _GROUPED.items() if form.fullmatch(text)), None):
        text = text.replace(separator, "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def has_two_readings(cell: Cell) -> bool:
    return isinstance(cell, str) and _TWO_READINGS.fullmatch(_tidy(cell)) is not None


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that some cell proves, as 0,5 and 1.234.567 both prove the comma."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and is_number(cell):
            last = cell[max(cell.rfind(","), cell.rfind("."))]
            if cell.count(last) > 1:
                marks.add("," if last == "." else ".")
            elif not has_two_readings(cell):
                marks.add(last)
    return marks


def likely_mark(cells: NDArray[np.object_], separator: str | None, elsewhere: set[str]) -> str | None:
    """Tell the decimal mark from the cells, else from those proven `elsewhere`; None if 1,234 is in doubt."""
    marks = decimal_marks(cells[:SAMPLE])
    if len(marks) == 1:
        return marks.pop()
    doubtful = [cell for cell in cells if has_two_readings(cell)]
    commas = [cell for cell in doubtful if "," in cell]
    if not doubtful or (not commas and separator == ","):
        return "."
    marks = marks or decimal_marks(cells[SAMPLE:]) or elsewhere
    if len(marks) == 1:
        return next(iter(marks))
    # Beside 987, the cell 1.234 may well be a thousand.
    if any(str(cell).isdecimal() and len(cell) == 3 for cell in cells):
        return None
    if not commas:
        return "."
    return "," if separator == ";" and len(commas) == len(doubtful) else None


def parse_all(cells: NDArray[np.object_], decimal: str) -> Array:
    """Return the cells' numbers: NaN for a missing mark, and infinity for what is neither."""
    numbers = np.empty(len(cells))
    for start in range(0, len(cells), _BATCH):
        batch = cells[start : start + _BATCH]
        try:
            numbers[start : start + _BATCH] = _parse_plain(batch, decimal)
        except (TypeError, ValueError):
            parsed = (math.nan if is_missing(cell) else parse(cell, decimal) for cell in batch)
            numbers[start : start + _BATCH] = [math.inf if number is None else number for number in parsed]
    return numbers


def _parse_plain(cells: NDArray[np.object_], decimal: str) -> Array:
    """Convert cells all at once, and raise unless each is a number written in the plainest way."""
    if infer_dtype(cells) == "floating":
        return cells.astype(float)
    text = "\0".join(cells.tolist())
    if "_" in text or ("," if decimal == "." else ".") in text:
        raise ValueError
    return np.fromiter(map(float, text.replace(",", ".").split("\0")), float, len(cells))


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", _WRAPPED.sub("", text)).replace("−", "-").replace("–", "-")
    return re.sub(r"[\s'\u2019]", "", text) if _SPACED.fullmatch(text) else text
