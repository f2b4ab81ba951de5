"""A sheet of sampled fish: whichever of their age, length, mass, sex, maturity and year it has."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.samples.maturity import Stages, maturity_columns, read_maturity, totals_beside
from fishsim.data.sexes import names_sex, spells_sexes
from fishsim.data.sizes.age_units import ages_to_years
from fishsim.data.sizes.checks.repeats import paired
from fishsim.data.sizes.checks.values import check_values
from fishsim.data.sizes.columns import weight_column
from fishsim.data.sizes.length_mass import settle_units, warn_of_odd_bodies
from fishsim.data.sizes.measures import (
    Measurements,
    Rows,
    Unit,
    choose,
    clues,
    given_units,
    not_found,
    note_columns,
    read_groups,
    settle_unit,
)
from fishsim.data.tables import names
from fishsim.data.tables.ages import read_ages
from fishsim.data.tables.cells import Cells, Mask
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.datras.fish import RAISED
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Source, Table, quoted, read_table
from fishsim.data.tables.wide import age_columns, unfold_ages, unfold_years, year_columns
from fishsim.errors import FishsimError

ROLES = ("age", "length", "mass", "sex", "maturity", "year", "count")
_CATCH = frozenset(names.words("catch catches caught abundance numbers canum fang fangst captura captures"))
_TONNES = frozenset(names.words("t mt ton tons tonne tonnes"))
_PLURALS = {"age": "ages", "length": "lengths", "mass": "masses", "maturity": "maturity", "sex": "sexes"}


class SampledFish(Measurements):
    """A row for each fish, or for `count` fish that are alike. What was not measured is NaN.

    `rows` always has `count`, and of the following those that the sheet has: `age` in years with `plus`
    (whether it is a plus group), `length` and `mass` in their `units`, `maturity` (the share that is mature,
    so 0 or 1 for one fish), `year`, and as text with '' for gaps `sex` and `group`. In a survey that gives
    the lengths of its catch apart, each fish stands for `raised` of those. The index is each row's line
    in the file. `columns` has the sheet's header for each of them.
    """

    def __init__(self, rows: pd.DataFrame, table: Table, columns: dict[str, str], found: dict[str, Unit]):
        quantity = next(iter(found), "")
        super().__init__(rows, table, quantity, *(found.values() or [Unit("", True)]))
        self.columns, self.units = columns, found
        self.guessed_units = {name: unit.name for name, unit in found.items() if unit.doubted}

    def sizes(self, quantity: str) -> pd.Series:
        """Return the lengths in cm, or the masses in kg."""
        return self.rows[quantity] * names.SIZE_UNITS[quantity][self.units[quantity].name]


def read_fish(
    source: Source,
    *,
    roles: Collection[str] = ROLES,
    need: Collection[str] = (),
    age: str | None = None,
    length: str | None = None,
    mass: str | None = None,
    sex: str | None = None,
    maturity: str | None = None,
    mature: Stages = None,
    year: str | None = None,
    count: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    mass_unit: str | None = None,
    age_unit: str | None = None,
    plus_group: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
    can_group: bool = True,
) -> SampledFish:
    """Read the columns of these `roles` that the sheet has, and refuse a sheet without those in `need`.

    Columns that are not named are recognised by their headers. `unit` is that of the lengths, the masses or
    both, as in 'mm,g'. `mature` lists the stages that count as mature; without it, stages are an error if
    maturity is needed, and otherwise left out with a warning. Without `can_group`, none advises --by.
    """
    table = read_table(source, sheet=sheet, decimal=decimal, missing=missing)
    if "age" in need and age is None:
        table = _row_for_each_age(table)
    table = table.where(where, by)
    asked = {"age": age, "length": length, "mass": mass, "sex": sex, "maturity": maturity}
    asked |= {"year": year, "count": count, "group": by}
    columns = _find_columns(table, asked, roles, staged=mature is not None)
    if "age" in columns and "length" in columns:
        named = {role for role, name in (("age", age), ("size", length)) if name}
        columns["age"], columns["length"] = paired(table, columns["age"], columns["length"], "length", named)
    for role in need:
        if role not in columns:
            raise not_found(table, _PLURALS[role], f"--{role}")
    note_columns(table, {role: name for role, name in columns.items() if role != "sex" or name != by})

    frame = pd.DataFrame({"count": _counts(table, columns.get("count"))})
    if "age" in columns:
        frame["age"], frame["plus"] = _ages(table, columns["age"])
    for role in columns.keys() & names.SIZE_UNITS:
        frame[role] = _sizes(table, columns[role], role)
    for role in columns.keys() & {"sex", "group"}:
        frame[role] = read_groups(table, columns[role])
    if RAISED in table.cells:
        frame["raised"] = table.numbers(RAISED)
    if "year" in columns:
        frame["year"] = table.years(columns["year"])
    if "maturity" in columns:
        if "immature" in names.words(columns.get("count", "")):
            frame["count"] += _counts(table, columns["maturity"])
        counts = frame["count"].to_numpy() if "count" in columns else None
        sizes = frame.get("length", frame.get("age", frame["count"])).to_numpy(float)
        try:
            frame["maturity"] = read_maturity(table, columns["maturity"], mature, counts, sizes)
        except FishsimError as error:
            if "maturity" in need or maturity or mature is not None:
                raise
            table.warnings.append(f"Maturity was left out. {error.cause} {error.mend}")
    for role in [role for role in columns if role not in frame or frame[role].isna().all()]:
        if role in need:
            raise table.error(f"Column '{columns[role]}' has no values.", f"Name another with --{role}.")
        frame = frame.drop(columns=[role, "plus"] if role == "age" else role, errors="ignore")
        del columns[role]

    rows = Rows(table, frame)
    rows.drop(frame["count"].isna(), "with no number of fish")
    check_values(rows, columns, suspect, optional=("age", "length", "mass", "year"), can_group=can_group)
    if "age" in columns:
        ages_to_years(rows, age_unit, columns["age"])
        rows.frame["plus"] = _plus_group(rows.frame, plus_group)
    if "length" in columns and "mass" in columns:
        warn_of_odd_bodies(rows)
    found = _units(table, rows.frame, columns, given_units(unit, mass_unit))
    return SampledFish(rows.frame.set_axis(table.lines[rows.origin]), table, columns, found)


def _row_for_each_age(table: Table) -> Table:
    """Unfold numbers caught that stand as years by ages, either way round. Leave any other table as it is."""
    family, years = age_columns(table).get((), {}), year_columns(table)
    if len(years) > max(len(family), 1):
        wide = unfold_years(table, years)
    elif family and not names.best([name for name in table.columns if name not in family], "age"):
        wide = unfold_ages(table, family)
    else:
        return table
    if quantity := names.quantity_in(f"{table.title} {table.name}"):
        table.warnings.append(
            f"The cells were taken for numbers of fish, though the title speaks of {quantity}."
        )
    long, cells = table.take(wide.origin), wide.cells
    ages = cells["age"].map("{:g}".format) + np.where(cells["plus"], "+", "")
    own = {"age": ages, "count": cells["value"], **({"year": cells["year"]} if "year" in cells else {})}
    used = {*family, *years, *wide.labels.values()}
    others = {name: column for name, column in long.cells.items() if name not in used}
    return replace(
        long, cells=others | {name: Cells.of(column) for name, column in own.items()}, positions={}
    )


def _find_columns(
    table: Table, asked: Mapping[str, str | None], roles: Collection[str], staged: bool
) -> dict[str, str]:
    columns = {role: table.column(name) for role, name in asked.items() if name is not None}
    for role in (role for role in ROLES if role in roles and role not in columns):
        taken: list[str | None] = [name for own, name in columns.items() if own != "group"]
        free = [name for name in table.columns if name not in taken and name not in table.unnamed]
        if role == "sex":
            found = [name for name in free if names_sex(name)][:1]
            found = found or [name for name in free if spells_sexes(table.cells[name].distinct)][:1]
        elif role == "maturity":
            found = maturity_columns(table, free, staged)
        elif role == "year":
            found = [name for name in free if name == year_column(table)]
        elif role == "count":
            found = totals_beside(table, columns["maturity"], free) if "maturity" in columns else []
            found = found or _count_columns(table, free, sized=bool(columns.keys() & names.SIZE_UNITS))
        else:
            found = [name] if (name := choose(table, role, None, taken)) else []
        if len(found) > 1:
            raise table.error(f"The {role} may be in column {quoted(found, 'or')}.", f"Choose with --{role}.")
        if found:
            columns[role] = table.column(found[0])
    return columns


def _count_columns(table: Table, free: list[str], sized: bool) -> list[str]:
    """Beside single fish, a catch is that of the haul. Beside ages alone, it is the number at that age."""
    numeric = [name for name in free if table.is_numeric(name)]
    caught = [
        name
        for name in numeric
        if _CATCH.intersection(words := names.words(name))
        and not _TONNES.intersection(words)
        and not names.quantity_in(name)
    ]
    if not sized and (named := names.best(numeric, "count") or caught):
        others = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name not in named})
        # Single fish share their ages, and a column that numbers them is no count.
        if named == caught or others.duplicated().mean() < 0.2:
            return named
    found = weight_column(table, "count", [name for name in table.columns if name not in free], None)
    return [found] if found else []


def _counts(table: Table, column: str | None) -> Array:
    if column is None:
        return np.ones(len(table))
    counts = table.numbers(column)
    if (counts < 0).any():
        row = int((counts < 0).argmax())
        mend = f"If it is a code for a gap, add --missing={counts[row]:g}."
        raise table.error(f"{counts[row]:g} in column '{column}' is no number of fish.", mend, row, column)
    return counts


def _known(table: Table, role: str, values: Array) -> Rows:
    """Return the cells that have a value, to be screened as the rows of any other reader are."""
    origin = np.flatnonzero(~np.isnan(values))
    return Rows(table, pd.DataFrame({role: values[origin]}), origin, "value")


def _with_gaps(rows: Rows, role: str) -> Array:
    values = np.full(len(rows.table), np.nan)
    values[rows.origin] = rows.frame[role]
    return values


def _sizes(table: Table, column: str, role: str) -> Array:
    rows = _known(table, role, table.numbers(column))
    if not (rows.frame[role] > 0).any():
        return np.full(len(table), np.nan)
    rows.drop_unmeasured(role, role)
    return _with_gaps(rows, role)


def _ages(table: Table, column: str) -> tuple[Array, Mask]:
    ages, plus = read_ages(table, column)
    rows = _known(table, "age", ages)
    if not (rows.frame["age"] >= 0).any():
        return np.full(len(table), np.nan), plus
    rows.drop(rows.frame["age"] < 0, "with a negative age")
    return _with_gaps(rows, "age"), plus


def _plus_group(frame: pd.DataFrame, plus_group: bool | None) -> Mask:
    ages, plus = frame["age"].to_numpy(), frame["plus"].to_numpy()
    oldest = ages == np.nanmax(ages)
    # Freshwater biologists write 1+ for a fish in its second summer.
    if (plus & ~oldest & (ages <= 2)).any() or plus[~np.isnan(ages)].all():
        return np.zeros_like(plus)
    return plus | (oldest & bool(plus_group))


def _units(
    table: Table, frame: pd.DataFrame, columns: dict[str, str], given: dict[str, str]
) -> dict[str, Unit]:
    sized = {role: columns[role] for role in names.SIZE_UNITS if role in columns}
    if len(sized) == 2 and len(both := frame[list(sized)].dropna()):
        return dict(zip(sized, settle_units(table, both, sized, given), strict=True))
    return {
        role: settle_unit(table, role, frame[role].dropna().to_numpy(), given.get(role), clues(table, column))
        for role, column in sized.items()
    }
