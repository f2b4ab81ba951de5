"""Signs that a table of sizes at age does not hold one series of sizes."""

from collections.abc import Collection

import pandas as pd

from fishsim.data.sizes.checks.groups import mend_for
from fishsim.data.sizes.measures import Rows
from fishsim.data.tables.table import quoted


def warn_of_mixed_series(rows: Rows, used: Collection[str], can_group: bool) -> bool:
    """Warn where a table of means holds several series, told apart by a column that was not asked for."""
    table = rows.table
    if "year" not in rows.frame or len(rows.frame) > 50_000:
        return False
    keys = rows.frame[[key for key in ("year", "age", "group") if key in rows.frame]]
    if not (repeated := keys.duplicated().to_numpy()).any():
        return False
    for name, cells in table.cells.items():
        labels = cells.codes[rows.origin]
        few = len(cells.distinct) <= min(20, len(table) / 3)
        if name in used or not few or (labelled := keys.assign(label=labels)).duplicated().any():
            continue
        # A number that starts anew each year tells the rows apart too, but has only one age a year.
        if keys["age"].nunique() == 1 or labelled.drop(columns="age").duplicated().any():
            values = [str(label) for label in pd.unique(table.text(name))]
            table.warnings.append(
                f"Column '{name}' tells several series apart ({quoted(values)}), and they were pooled. "
                + mend_for(rows, name, values[0], can_group)
            )
            return True
    at = int(repeated.argmax())
    cause = f"Year {keys['year'][at]:.0f}, age {keys['age'][at]:g} comes more than once."
    if rows.noun == "cell":
        # Only rows of single fish, as of back-calculated lengths, share their years by the dozen.
        if repeated.mean() <= 2 / 3:
            raise table.error(cause, "Keep one table, with each year and age once.", int(rows.origin[at]))
        table.warnings.append(f"{cause} All the values were kept.")
    elif repeated.mean() < 0.1 and len(keys) > max(20, 0.8 * keys.nunique().prod()):
        table.warnings.append(
            f"{cause[:-1]} ({table.place(int(rows.origin[at]))}), in a table that otherwise has one mean for "
            "each. Both rows were used; check for a mistyped year or age, or a copied row."
        )
    return False


def warn_of_shrinking(rows: Rows) -> None:
    ages, sizes = rows.frame["age"].to_numpy(), rows.frame["size"].to_numpy()
    young = ages < ages.mean()
    if young.any() and not young.all() and sizes[~young].mean() < 0.6 * sizes[young].mean():
        rows.table.warnings.append("The sizes fall with age. Check that they are not numbers of fish.")
