"""Fish that were both measured and weighed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.biology.growth.fitted import UNIT_FLAGS
from fishsim.data.sizes.checks.values import check_values
from fishsim.data.sizes.measures import (
    Measurements,
    Rows,
    Unit,
    choose,
    clues,
    given_units,
    likely_unit,
    not_found,
    note_columns,
    read_groups,
    settle_unit,
    stated_unit,
)
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.table import Source, Table, read_table
from fishsim.text import listing

# Fulton's condition factor, 100 g / cm^3, runs from about 0.1 in eels to 4 in sunfish.
_CONDITION = (0.05, 8.0)
_USUAL_CONDITION = (0.3, 3.0)
_EXPONENTS = (2.0, 4.0)
_FEWEST_BODIES, _SPAN = 8, 0.15
"""The fish, and the difference in log length between their halves, from which a relation can be judged."""
_ODD = np.log(3.0)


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
    mass_unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
) -> WeighedFish:
    """Read lengths and masses. `unit` names the unit of either, or of both as in 'mm,g'."""
    given = given_units(unit, mass_unit)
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
    warn_of_odd_bodies(rows)
    return WeighedFish(rows.frame, table, *settle_units(table, rows.frame, columns, given))


def settle_units(
    table: Table, frame: pd.DataFrame, columns: dict[str, str], given: dict[str, str]
) -> list[Unit]:
    """Settle both units together: only some pairs give the body of a fish."""
    hints = {role: clues(table, column) for role, column in columns.items()}
    known = {role: given.get(role) or stated_unit(role, hints[role])[1] for role in columns}
    likely = {role: likely_unit(role, frame[role].to_numpy()) for role in columns}
    plumpness = 1e5 * float(np.median(frame["mass"] / frame["length"] ** 3))

    def bodies(lengths: list[str], masses: list[str], limits: tuple[float, float]) -> list[dict[str, str]]:
        return [
            {"length": long, "mass": heavy}
            for long in ([known["length"]] if known["length"] else lengths)
            for heavy in ([known["mass"]] if known["mass"] else masses)
            if limits[0] < plumpness * units.MASS[heavy] / units.LENGTH[long] ** 3 < limits[1]
        ]

    pairs = bodies(["cm", "mm"], ["g", "kg"], _CONDITION)
    # Since mm with g and cm with kg give the same shape, the magnitudes must decide between them.
    pairs = [pair for pair in pairs if all(pair[role] in likely[role] for role in pair)] or pairs
    pairs.sort(key=lambda pair: pair["length"] != likely["length"][0])
    lengths = [pair["length"] for pair in pairs] or ["cm", "mm"]
    pairs += bodies(lengths, ["lb"], _USUAL_CONDITION) + bodies(["in"], ["lb", "g", "kg"], _USUAL_CONDITION)
    settled = []
    for role in columns:
        choices, flag = tuple(dict.fromkeys(pair[role] for pair in pairs)), UNIT_FLAGS[role]
        values = frame[role].to_numpy()
        settled.append(
            settle_unit(table, role, values, given.get(role), hints[role], likely=choices, flag=flag)
        )
    if not pairs:
        table.warnings.append(
            f"In {settled[0].name} and {settled[1].name}, these fish are too light or too heavy for their "
            "length. Check the columns, and give the units with --unit and --mass-unit."
        )
    return settled


def warn_of_odd_bodies(rows: Rows) -> None:
    """Name the fish whose mass does not go with their length, or say that mass follows it as in no fish."""
    both = (rows.frame[["length", "mass"]] > 0).all(axis=1).to_numpy()
    length, mass = np.log(rows.frame[["length", "mass"]].to_numpy(float)[both]).T
    if len(length) < _FEWEST_BODIES:
        return
    order, half = np.argsort(length), len(length) // 2
    apart, heavier = (values[order[-half:]] - values[order[:half]] for values in (length, mass))
    known = np.median(apart) > _SPAN
    exponent = float(np.median(heavier[apart > 0] / apart[apart > 0])) if known else 3.0
    if not _EXPONENTS[0] < exponent < _EXPONENTS[1]:
        rows.table.warnings.append(
            f"Mass goes with length to the power {exponent:.2g}, and in fish that is about 3. Check that "
            "each column is in one unit, and that a mass is that of one fish."
        )
        return
    misses = mass - exponent * length
    misses = np.abs(misses - np.median(misses))
    if (odd := np.flatnonzero(misses > max(_ODD, 8 * np.median(misses)))).size:
        worst = odd[np.argsort(-misses[odd])]
        places = [rows.table.place(int(row)) for row in rows.origin[both][worst[:3]]]
        more = [f"{len(odd) - 3:,} more"] * (len(odd) > 3)
        rows.table.warnings.append(
            f"The mass of {len(odd):,} fish is up to {np.exp(misses.max()):,.0f} times too large or small "
            f"for the length: {listing(places + more)}. They were kept. Check for a slip of the decimal "
            "point or another unit, and correct or blank them."
        )
