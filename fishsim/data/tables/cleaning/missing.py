"""A user's own codes for a missing value, as `--missing` names them."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cell, Cells, as_cell, as_text, parse, parse_all
from fishsim.text import listing

Codes: TypeAlias = str | float | Sequence[str | float] | None
"""Numbers or texts that stand for a gap. 'age=99' holds in that column only."""


def blank_codes(columns: dict[str, Cells], missing: Codes, notes: list[str], warnings: list[str]) -> None:
    """Empty the cells that hold one of the codes, and say where they were."""
    several = isinstance(missing, Iterable) and not isinstance(missing, str)
    for given in map(as_cell, missing if several else [missing]):  # type: ignore[arg-type]
        if given == "":
            continue
        searched, code = _scope(list(columns), given)
        found, usual = {}, []
        for name in searched:
            cells = columns[name]
            coded = _equal(cells, code)
            if count := int(coded[cells.codes].sum()):
                found[name] = count
                columns[name] = Cells(np.where(coded, "NA", cells.distinct), cells.codes)
                usual += [name] * _lies_among(code, columns[name])
        if not found:
            notes.append(f"No cell holds {as_text(given)}, which --missing names.")
            continue
        counts = listing([f"{count:,} in '{name}'" for name, count in found.items()][:12])
        notes.append(f"Took the cells that hold {as_text(code)} as missing: {counts}.")
        measured = [
            name for name in usual if any(names.fit(name, role) for role in ("age", "length", "mass"))
        ]
        if measured and (others := [name for name in found if name not in usual]):
            warnings.append(
                f"{as_text(code)} was taken as missing in '{measured[0]}' too, where it may be a real value. "
                f"For one column, write --missing '{others[0]}={as_text(code)}'."
            )


def _scope(columns: list[str], given: Cell) -> tuple[list[str], Cell]:
    """Return the columns in which a code holds, and the code."""
    name, sign, code = as_text(given).rpartition("=")
    named = [column for column in columns if sign and names.key(column) == names.key(name)]
    named = named or [column for column in columns if sign and names.key(name) in names.words(column)[:1]]
    return (named, code.strip()) if named else (columns, given)


def _equal(cells: Cells, code: Cell) -> np.ndarray:
    """Mark the distinct cells that spell the code: -9 is also -9.0 and -9,00."""
    if (number := parse(code, ".")) is None:
        return np.array([as_text(cell).casefold() == str(code).casefold() for cell in cells.distinct])
    return (parse_all(cells.distinct, ".") == number) | (parse_all(cells.distinct, ",") == number)


def _lies_among(code: Cell, cells: Cells) -> bool:
    number, values = parse(code, "."), parse_all(cells.distinct, ".")
    values = values[np.isfinite(values) & (values > 0)]
    return number is not None and len(values) > 0 and bool(values.min() < number < values.max())
