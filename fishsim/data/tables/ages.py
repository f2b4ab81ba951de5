"""Ages as people write them in headers and cells: 3, 'Age 3', 'X3' or '12+'."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import Cells, Mask, parse_all
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError

_LABEL = re.compile(r"(?P<before>\D*?)(?P<age>\d{1,3}(?:[.,]\d+)?)(?P<after>\D*)")
_PLUS = re.compile(r"\+|[>≥]|plus|older|over\b|^p$|^\.$|^gp$|^pg$", re.IGNORECASE)
PLUS_ALONE = re.compile(r"(age)?\W*(\+\s*(gp|gr|grp|group)?|plus\W*(gp|group)?|pg|x\.gp)", re.IGNORECASE)
_PLUS_WORDS = {"plus", "and", "or", "older", "over", "p", "gp", "pg", "group", "class", "old"}
_AGE_WORDS = names.WORDS["age"] | {"x", "a", "at", "mean", "in"}


@dataclass(frozen=True)
class AgeLabel:
    age: float
    plus: bool
    words: tuple[str, ...]
    """What else the label says, such as a quantity or a unit."""


def age_label(text: str) -> AgeLabel | None:
    found = _LABEL.fullmatch(text.strip())
    if not found or found["before"] == "-" or "<" in text:
        return None
    plus = bool(_PLUS.search(found["after"].strip()) or re.search(r"[+>≥]", found["before"]))
    others = names.words(f"{found['before']} {found['after']}")
    words = tuple(word for word in others if word not in _PLUS_WORDS and word not in _AGE_WORDS)
    return AgeLabel(float(found["age"].replace(",", ".")), plus, words)


def read_ages(table: Table, column: str) -> tuple[Array, Mask]:
    """Return a column's ages, and which of them are marked with a plus."""
    with suppress(FishsimError):  # Bare numbers need no more work.
        return table.numbers(column), np.zeros(len(table), dtype=bool)
    cells = table.cells[column]
    plain, plus = cells.distinct.copy(), np.zeros(len(cells.distinct), dtype=bool)
    alone = plus.copy()
    for at in np.flatnonzero(np.isinf(parse_all(cells.distinct, "," if table.separator == ";" else "."))):
        cell = str(cells.distinct[at])
        label = age_label(cell)
        if label and all(names.UNITS.get(word) == "years" for word in label.words):
            plain[at], plus[at] = label.age, label.plus
        elif PLUS_ALONE.fullmatch(cell):
            plain[at], plus[at], alone[at] = "", True, True
    ages = table.numbers_of(Cells(plain, cells.codes), column)
    ages[alone[cells.codes]] = np.max(ages, initial=0, where=~np.isnan(ages)) + 1
    return ages, plus[cells.codes]
