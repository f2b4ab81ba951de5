"""Fish that were both measured and weighed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.data.sizes.checks.values import check_values
from fishsim.data.sizes.measures import (
    Measurements,
    Rows,
    Unit,
    choose,
    clues,
    likely_unit,
    not_found,
    note_columns,
    read_groups,
    settle_unit,
    stated_unit,
    unit_name,
)
from fishsim.data.tables import names
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.table import Source, Table, read_table

# Fulton's condition factor, 100 g / cm^3, runs from about 0.1 in eels to 4 in sunfish.
_CONDITION = (0.05, 8.0)


class WeighedFish(Measurements):
    """Rows of `length` in `length_unit`, `mass` in `unit`, and `group` if one was asked for."""

    def __init__(self, rows: pd.DataFrame, table: Table, length_unit: Unit, mass_unit: Unit) -> None:
        super().__init__(rows, table, "mass", mass_unit, length_unit)
        self.length_unit = length_unit.name


def read_length_mass(
    source: Source,
    *,
    length: str | None = None,
    mass: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
) -> WeighedFish:
    """Read lengths and masses. `unit` names the unit of either, or of both as in 'mm,g'."""
    given = _given_units(unit)
    table = read_table(source, sheet=sheet, decimal=decimal, missing=missing).where(where, by)
    group = None if by is None else table.column(by)
    columns = {}
    for role, name, what in (("length", length, "lengths"), ("mass", mass, "masses")):
        column = choose(table, role, name, [group])
        if column is None:
            raise not_found(table, what, f"--{role}")
        columns[role] = column
    note_columns(table, {**columns, "group": group})
    frame = pd.DataFrame({role: table.numbers(column) for role, column in columns.items()})
    if group:
        frame["group"] = read_groups(table, group)
    rows = Rows(table, frame)
    rows.drop_unmeasured("length", "length")
    rows.drop_unmeasured("mass", "mass")
    rows.drop_ungrouped()
    check_values(rows, {**columns, "group": group}, suspect)
    return WeighedFish(rows.frame, table, *_settle_units(table, rows.frame, columns, given))


def _given_units(unit: str | None) -> dict[str, str]:
    found = [unit_name(word, [*units.LENGTH, *units.MASS], "--unit") for word in names.words(unit or "")]
    return {"mass" if name in units.MASS else "length": name for name in found}


def _settle_units(
    table: Table, frame: pd.DataFrame, columns: dict[str, str], given: dict[str, str]
) -> list[Unit]:
    """Settle both units together: only some pairs give the body of a fish."""
    hints = {role: clues(table, column) for role, column in columns.items()}
    known = {role: given.get(role) or stated_unit(role, hints[role])[1] for role in columns}
    likely = {role: likely_unit(role, frame[role].to_numpy()) for role in columns}
    plumpness = 1e5 * float(np.median(frame["mass"] / frame["length"] ** 3))
    pairs = [
        {"length": long, "mass": heavy}
        for long in ([known["length"]] if known["length"] else ["cm", "mm"])
        for heavy in ([known["mass"]] if known["mass"] else ["g", "kg"])
        if _CONDITION[0] < plumpness * units.MASS[heavy] / units.LENGTH[long] ** 3 < _CONDITION[1]
    ]
    # Since mm with g and cm with kg give the same shape, the magnitudes must decide between them.
    pairs = [pair for pair in pairs if all(pair[role] in likely[role] for role in pair)] or pairs
    pairs.sort(key=lambda pair: pair["length"] != likely["length"][0])
    settled = []
    for role in columns:
        choices = tuple(dict.fromkeys(pair[role] for pair in pairs))
        settled.append(
            settle_unit(table, role, frame[role].to_numpy(), given.get(role), hints[role], likely=choices)
        )
    if not pairs:
        table.warnings.append(
            f"In {settled[0].name} and {settled[1].name}, these fish are too light or too heavy for their "
            "length. Check the columns, and give the units as in --unit mm,g."
        )
    return settled
