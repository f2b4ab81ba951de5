"""What the readers of sizes share: their result, choosing columns, telling the unit, and dropping rows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import Mask, is_missing
from fishsim.data.tables.table import Table, quoted
from fishsim.errors import FishsimError, suggest
from fishsim.text import listing, number

Clue = tuple[str, str]
"""Where some text stands ('the header', 'the title', 'the file name'), and the text."""

_LIGHTEST_ADULT = 0.5  # In g.


@dataclass(frozen=True)
class Unit:
    name: str
    stated: bool
    ambiguous: bool = False
    doubted: bool = False
    """Whether a warning says that it is a guess."""


class Measurements:
    """What a reader returns: the rows, their quantity and unit, and what was noted of the table.

    `unit` is that of the `quantity`. Rows that hold a second quantity give its unit as well.
    """

    def __init__(self, rows: pd.DataFrame, table: Table, quantity: str, unit: Unit, *others: Unit) -> None:
        self.rows, self.quantity, self.unit = rows, quantity, unit.name
        self.unit_stated = all(one.stated for one in (unit, *others))
        self.unit_ambiguous = any(one.ambiguous for one in (unit, *others))
        units = dict(zip((quantity, "length"), (unit, *others), strict=False))
        self.guessed_units = {name: one.name for name, one in units.items() if one.doubted}
        self.name, self.file, self.notes, self.warnings = table.name, table.file, table.notes, table.warnings


@dataclass
class Rows:
    """Values read from a table, with the table's row of each, so that a message can point to it."""

    table: Table
    frame: pd.DataFrame
    origin: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    noun: str = "row"

    def __post_init__(self) -> None:
        if not len(self.origin):
            self.origin = np.arange(len(self.frame))

    def drop(self, unwanted: Mask | pd.Series, why: str) -> None:
        unwanted = np.asarray(unwanted)
        if not unwanted.any():
            return
        if unwanted.all():
            raise self.table.error(
                f"No data are left once the {self.noun}s {why} are dropped.", "Check the columns."
            )
        count, place = int(unwanted.sum()), self.table.place(int(self.origin[unwanted].min()))
        what = (
            f"1 {self.noun} {why} ({place})"
            if count == 1
            else f"{count:,} {self.noun}s {why} (first: {place})"
        )
        self.table.notes.append(f"Dropped {what}.")
        self.frame, self.origin = self.frame[~unwanted].reset_index(drop=True), self.origin[~unwanted]

    def drop_unmeasured(self, key: str, what: str) -> None:
        """Drop gaps, and the zeros and negative numbers that stand for them."""
        self.drop(self.frame[key].isna(), f"with no {what}")
        self.drop(self.frame[key] <= 0, f"with a {what} of 0 or below")

    def drop_ungrouped(self) -> None:
        if "group" in self.frame:
            self.drop(self.frame["group"] == "", "with no group")


def choose(table: Table, role: str, given: str | None, taken: Iterable[str | None] = ()) -> str | None:
    """Return the column that the user named, or else the one whose name fits the role, if there is one."""
    if given is not None:
        return table.column(given)
    free = [name for name in table.columns if name not in taken and name not in table.unnamed]
    found = names.best(free, role)
    if len(found) > 1:
        found = [name for name in found if table.is_numeric(name)] or found
    if len(found) > 1:
        raise table.error(f"The {role} may be in column {quoted(found, 'or')}.", f"Choose with --{role}.")
    return table.column(found[0]) if found else None


def not_found(table: Table, what: str, flags: str) -> FishsimError:
    return table.error(f"Found no column of {what} among {quoted(table.columns)}.", f"Name it with {flags}.")


def read_groups(table: Table, column: str) -> NDArray[np.object_]:
    """Return each row's group, or '' for none. Labels that differ only in case take the first spelling."""
    codes, labels = pd.factorize(table.text(column))
    spellings: dict[str, str] = {}
    merged = [
        "" if is_missing(label) and label.casefold() not in ("unknown", "unk", "none", "nd")
        else spellings.setdefault(label.casefold(), label)
        for label in labels
    ]  # fmt: skip
    if len(spellings) < sum(label != "" for label in merged):
        table.notes.append(f"Joined the groups in column '{column}' that differ only in letter case.")
    return np.array(merged, dtype=object)[codes]


def clues(table: Table, *headers: str) -> list[Clue]:
    """List what may speak of the quantity and unit, the most trusted first."""
    found = [("the header", header) for header in headers] + [("the title", table.title)]
    return [*found, ("the sheet's name", table.sheet or ""), ("the file name", table.name)]


def unit_name(unit: str, choices: Iterable[str], flag: str) -> str:
    name = names.UNITS.get(unit.strip().casefold())
    if name is None or name not in choices:
        raise FishsimError(f"'{unit}' is not a unit for {flag} here.", suggest(unit, choices))
    return name


def given_units(unit: str | None, mass_unit: str | None = None) -> dict[str, str]:
    """Return the units that the flags name, by quantity. `unit` may name both, as in 'mm,g'."""
    known = [name for choices in names.SIZE_UNITS.values() for name in choices]
    words = [] if unit is None else re.split(r"[,;/\s]+", unit.strip())
    asked = [unit_name(word, known, "--unit") for word in words]
    asked += [] if mass_unit is None else [unit_name(mass_unit, names.SIZE_UNITS["mass"], "--mass-unit")]
    found: dict[str, str] = {}
    for name in asked:
        quantity = "mass" if name in names.SIZE_UNITS["mass"] else "length"
        if found.setdefault(quantity, name) != name:
            raise FishsimError(f"Both {found[quantity]} and {name} are given for {quantity}.", "Give one.")
    return found


def stated_unit(quantity: str, hints: list[Clue]) -> tuple[str, str | None]:
    """Return where a unit is stated, and the unit."""
    choices = names.SIZE_UNITS[quantity]
    stated = ((where, names.unit_in(text, choices, prose=where != "the header")) for where, text in hints)
    return next(((where, name) for where, name in stated if name), ("", None))


def likely_unit(quantity: str, values: Array) -> tuple[str, ...]:
    """Return the units in which these could be fish, the likelier first. Sprat in g look like cod in kg."""
    low, high = np.quantile(values, [0.02, 0.99])
    if quantity == "mass":
        if high > 50:
            return ("g",) if high > 700 else ("g", "kg")
        return ("kg",) if low < 2 else ("kg", "g")
    if high > 180:
        return ("mm",) if high > 400 else ("mm", "cm")
    if high > 3:
        return ("cm", "mm") if high > 50 else ("cm", "mm", "in")
    return ("m", "cm")


def settle_unit(
    table: Table,
    quantity: str,
    values: Array,
    given: str | None,
    hints: list[Clue],
    *,
    usual: str | None = None,
    likely: tuple[str, ...] = (),
    flag: str = "--unit",
) -> Unit:
    """Tell the unit from the flag, a hint, the format's `usual` unit or the magnitudes, and note how."""
    choices = names.SIZE_UNITS[quantity]
    where, name = stated_unit(quantity, hints)
    high = np.quantile(values, 0.99)
    span = f"{number(values.min(), 3)} to {number(values.max(), 3)}"
    what = "Masses" if quantity == "mass" else "Lengths"
    if given is not None:
        given = unit_name(given, choices, flag)
        if name not in (None, given):
            table.warnings.append(f"{what} were read in {given} as {flag} asks, though {where} says {name}.")
        where, name = flag, given
    if name:
        table.notes.append(f"{what} are in {name}, as {where} says.")
        if high * choices[name] > (1500 if quantity == "mass" else 700):
            table.warnings.append(f"{what} of {span} {name} are too large for most fish. Check the unit.")
        return Unit(name, True)
    name, *rivals = likely or likely_unit(quantity, values)
    if name == usual:
        table.notes.append(f"{what} are in {usual}, as is usual in this format.")
        return Unit(name, False)
    warnings = len(table.warnings)
    if rivals:
        others = " or ".join("inches" if rival == "in" else rival for rival in rivals)
        table.warnings.append(
            f"No unit is stated. {what} of {span} were taken as {name}, but may be {others}; "
            f"say which with {flag}."
        )
    elif name == "kg" and not likely and high > _LIGHTEST_ADULT:
        # Bare numbers are kg, so no fit is refused; but a goby's grams look just the same.
        table.warnings.append(
            f"No unit is stated. {what} of {span} were taken as kg. If they are g, add --unit g."
        )
    else:
        table.notes.append(f"No unit is stated. {what} of {span} were taken as {name}; {flag} changes that.")
    return Unit(name, False, bool(rivals), len(table.warnings) > warnings)


def note_columns(table: Table, taken: Mapping[str, str | None]) -> None:
    """Note which column each role came from, and refuse one column in two roles."""
    used = {role: column for role, column in taken.items() if column}
    for column in used.values():
        if len(roles := [role for role in used if used[role] == column]) > 1 and "group" not in roles:
            raise table.error(
                f"Column '{column}' cannot be both {listing(roles)}.", "Name a column for each."
            )
    if used:
        table.notes.append(f"Took {listing(f'{role} from {column!r}' for role, column in used.items())}.")
