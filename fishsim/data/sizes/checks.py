"""Signs that sizes at age, though readable, are not what the user meant to give."""

import numpy as np
import pandas as pd

from fishsim.data.sizes.measures import Rows
from fishsim.data.tables.table import quoted
from fishsim.text import listing, number

_STRAY_FACTOR = {"length": 2.5, "mass": 6.0}
_STRAY_DEVIATIONS = 9.0  # Median absolute deviations, or about six standard deviations.
_FEWEST_TO_COMPARE = 5
_MOST_NAMED = 3


def warn_of_mixed_series(rows: Rows, used: set[str], can_group: bool) -> None:
    """Warn where a table of means holds several series, told apart by a column that was not asked for."""
    table = rows.table
    if "year" not in rows.frame or len(rows.frame) > 50_000:
        return
    keys = rows.frame[[key for key in ("year", "age", "group") if key in rows.frame]]
    if not (repeated := keys.duplicated().to_numpy()).any():
        return
    for name, cells in table.cells.items():
        labels = cells.codes[rows.origin]
        few = len(cells.distinct) <= min(20, len(table) / 3)
        if name not in used and few and not keys.assign(label=labels).duplicated().any():
            values = [str(label) for label in pd.unique(table.text(name))]
            by = f"--by {name} or " if can_group else ""
            table.warnings.append(
                f"Column '{name}' tells several series apart ({quoted(values)}), and they were pooled. "
                f"Use {by}--where {name}={values[0]}."
            )
            return
    if rows.noun == "cell":
        at = int(repeated.argmax())
        cause = f"Year {keys['year'][at]}, age {keys['age'][at]:g} comes more than once."
        # Only rows of single fish, as of back-calculated lengths, share their years by the dozen.
        if repeated.mean() <= 2 / 3:
            raise table.error(cause, "Keep one table, with each year and age once.", int(rows.origin[at]))
        table.warnings.append(f"{cause} All the values were kept.")


def warn_of_shrinking(rows: Rows) -> None:
    ages, sizes = rows.frame["age"].to_numpy(), rows.frame["size"].to_numpy()
    young = ages < ages.mean()
    if young.any() and not young.all() and sizes[~young].mean() < 0.6 * sizes[young].mean():
        rows.table.warnings.append("The sizes fall with age. Check that they are not numbers of fish.")


def warn_of_strays(rows: Rows, quantity: str) -> None:
    """Name the sizes that lie far from the others of their age, as after a slip of the decimal point."""
    frame = rows.frame
    logs, ages = np.log(frame["size"]), np.floor(frame["age"])
    classes = logs.groupby([ages, frame["group"]] if "group" in frame else ages)
    usual = classes.transform("median")
    distance = (logs - usual).abs()
    # In their first year fish grow manyfold, so those of age 0 are not alike.
    stray = (distance > np.log(_STRAY_FACTOR[quantity])) & (ages > 0)
    if not stray.any():
        return
    scatter = distance.groupby(classes.ngroup()).transform("median")
    stray &= (distance > _STRAY_DEVIATIONS * scatter) & (classes.transform("size") >= _FEWEST_TO_COMPARE)
    named = [
        f"{number(frame['size'][at], 4)} at age {frame['age'][at]:g}, where {number(np.exp(usual[at]), 3)} "
        f"is usual ({rows.table.place(int(rows.origin[at]))})"
        for at in distance[stray].nlargest(_MOST_NAMED).index
    ]
    if named:
        more = [f"{stray.sum() - len(named):,} more"] if stray.sum() > len(named) else []
        rows.table.warnings.append(f"Check for typing errors: {quantity} {listing([*named, *more])}.")
