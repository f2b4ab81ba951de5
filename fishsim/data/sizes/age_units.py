"""The unit of a column of ages, and signs that ages taken for years are in another."""

import numpy as np

from fishsim.data.sizes.measures import Rows, clues, unit_name
from fishsim.data.tables import names

_GREATEST_AGE = 120
_MANY_YEARS = 18  # From here on, an unknown word after 'age' may well be a unit.


def ages_to_years(rows: Rows, given: str | None, header: str) -> None:
    table, ages = rows.table, rows.frame["age"]
    stated = (
        unit_name(given, names.AGE_UNITS, "--age-unit") if given else names.unit_in(header, names.AGE_UNITS)
    )
    stated = stated or next(filter(None, (names.age_unit_in(text) for _, text in clues(table))), None)
    if stated in (None, "years") and ages.min() > 1800 and ages.max() < 2300:
        raise table.error(f"The ages in '{header}' look like years.", "Name the column of ages with --age.")
    if stated is None and (doubt := _doubt(rows, header)):
        table.warnings.append(doubt)
    if stated not in (None, "years"):
        rows.frame["age"] = ages / (1 / names.AGE_UNITS[stated])
        table.notes.append(f"Ages are in {stated}, and were turned into years.")


def _doubt(rows: Rows, header: str) -> str | None:
    ages = np.unique(rows.frame["age"].dropna())
    oldest = ages.max(initial=0)
    if word := names.unknown_age_unit(header, bare=oldest >= _MANY_YEARS):
        sign = f"'{word}' may be another unit"
    elif oldest > _GREATEST_AGE:
        mend = "If they are months or days, say so with --age-unit."
        return f"Ages of up to {oldest:g} were read as years. {mend}"
    elif len(ages) > 3 and not (np.diff(ages) % 6).any():
        sign = f"they go in steps of {np.diff(ages).min():g}, as months would"
    else:
        return None
    mend = "Say which they are with --age-unit years, months, weeks or days."
    return f"The ages in '{header}' were read as years, but {sign}. {mend}"
