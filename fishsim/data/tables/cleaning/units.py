"""Units that stand in the cells, or in a column of their own, and belong in the header."""

from typing import TYPE_CHECKING

import numpy as np

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import Cells, as_text, is_missing, parse_all

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table

_SCALES = {**names.SIZE_UNITS, "age": names.AGE_UNITS}
_USUAL = {"length": "cm", "mass": "g", "age": "years"}
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "enhet", "enhed", "eenheid", "unite", "unidad", "unidade"}


def move_units_to_headers(table: "Table") -> None:
    for name in table.columns:
        _from_cells(table, name)
    stating = {name: role for name in table.columns if (role := _dimension(table, name))}
    for name, role in stating.items():
        for column in _described(table, name, role, alone=list(stating.values()).count(role) == 1):
            _from_column(table, column, name, role)


def rescale(table: "Table", column: str, factors: Array, unit: str) -> None:
    """Multiply each row's number, and head the column with its new unit. Other cells stay as they are."""
    cells = table.cells[column]
    numbers = parse_all(cells.distinct, table.decimal_mark({column: cells}))[cells.codes] * factors
    scaled = np.where(np.isfinite(numbers), numbers.round(10), cells.distinct[cells.codes])
    table.cells[column] = Cells.of(scaled)
    table.rename(column, f"{column} ({unit})")


def _from_cells(table: "Table", name: str) -> None:
    """Where every cell of a column ends in the same unit, as in '36 g', move the unit to the header."""
    cells = table.cells[name]
    values, units = cells.distinct.copy(), set()
    for at, cell in enumerate(cells.distinct):
        if is_missing(cell):
            continue
        if not (found := names.number_and_unit(cell)):
            return
        values[at] = found[0]
        units.add(found[1])
    stated = names.unit_in(name, names.UNITS.values())
    if len(units) == 1 and stated in (None, *units):
        table.cells[name] = Cells(values, cells.codes)
        table.rename(name, name if stated else f"{name} ({units.pop()})")


def _unit(cell: str | float) -> str:
    return names.UNITS.get(as_text(cell).casefold().strip(".()[]"), "")


def _dimension(table: "Table", name: str) -> str | None:
    """Return what a column gives the units of, if it does. Unless its header says so, 'MM' are initials."""
    cells = [as_text(cell) for cell in table.cells[name].distinct[:20] if not is_missing(cell)]
    found = [role for role, known in _SCALES.items() if any(_unit(cell) in known for cell in cells)]
    if len(found) != 1:
        return None
    plain = all(_unit(cell) and cell.islower() for cell in cells) and max(map(len, cells)) > 1
    return found[0] if plain or not _UNIT_WORDS.isdisjoint(names.words(name)) else None


def _described(table: "Table", name: str, role: str, alone: bool) -> list[str]:
    """Return the columns whose units a column states: the one it is named after, or those of its kind."""
    numeric = [column for column in table.columns if column != name and table.is_numeric(column)]
    subject = [word for word in names.words(name) if word not in _UNIT_WORDS]
    before = table.columns[: table.columns.index(name)][-1:]
    if named := [column for column in numeric if subject and list(names.words(column)) == subject]:
        return named
    kind = names.best(numeric, role)
    beside = [column for column in before if column in numeric]
    if beside and set(subject) & set(names.words(beside[0])) - names.WORDS[role]:
        return beside  # As 'mesh unit' after 'mesh size'.
    if kind and alone:
        return kind
    return [column for column in beside if not any(names.fit(column, other) for other in {*_SCALES} - {role})]


def _from_column(table: "Table", column: str, source: str, role: str) -> None:
    scale, units = _SCALES[role], table.cells[source].map(_unit, object)
    used = [unit for unit in scale if (units == unit).any()]
    if stated := names.unit_in(column, scale):
        if used != [stated]:
            table.warnings.append(
                f"'{column}' was read in {stated}, though column '{source}' says {' and '.join(used)}. "
                "If that column is right, take the unit out of the header."
            )
        return
    blank = table.cells[source].map(is_missing, bool)
    unknown = (units == "") & (~blank | (len(used) > 1)) & ~table.cells[column].map(is_missing, bool)
    if unknown.any():
        row = int(unknown.argmax())
        cause = f"'{as_text(table.cells[source][row])}' in column '{source}' is not a unit of '{column}'."
        raise table.error(cause, f"Write {' or '.join(used)}.", row, source)
    if len(used) == 1:
        table.rename(column, f"{column} ({used[0]})")
        return
    unit = _USUAL[role]
    rescale(
        table,
        column,
        table.cells[source].map(lambda cell: scale.get(_unit(cell), np.nan), float) / scale[unit],
        unit,
    )
    table.notes.append(f"Turned '{column}' into {unit}, by each row's unit in '{source}'.")
