"""Sizes that are listed by year of birth, and signs that a column of years holds year classes."""

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.measures import Rows
from fishsim.data.tables import names
from fishsim.data.tables.series import year_column
from fishsim.data.tables.table import Table

_FEWEST_AGES, _FEWEST_CELLS = 4, 12


def year_class_column(table: Table, cohort: str | None, year: str | None) -> str | None:
    """Return the column of year classes: the one named, or one headed so in a table without years."""
    if cohort and year:
        raise table.error("--year and --cohort both say when the fish were sampled.", "Give one of the two.")
    if cohort or year or year_column(table):
        return cohort and table.column(cohort)
    found = names.best(table.columns, "cohort")
    return next(
        (name for name in found if table.holds_years(name) and table.cells[name].filled().all()), None
    )


def doubt_years(rows: Rows, column: str) -> None:
    frame = rows.frame
    if frame["year"].nunique() < 5 or np.ptp(frame["year"].to_numpy()) > 500 or frame["age"].max() > 200:
        return
    logs = np.log(frame["size"]).groupby([frame["year"], frame["age"].astype(int)]).mean().unstack()
    logs = logs.reindex(
        index=range(logs.index[0], logs.index[-1] + 1), columns=range(logs.columns[0], logs.columns[-1] + 1)
    )
    if _ends_in_steps(logs):
        sign = "each age ends one year before the next younger"
    elif _runs_against_cohorts(logs):
        sign = "good and poor growth line up better that way"
    else:
        return
    rows.table.warnings.append(
        f"Column '{column}' was read as the year of sampling, but may be the year class: {sign}. "
        f"Say which with --cohort '{column}' or --year '{column}'."
    )


def _ends_in_steps(logs: pd.DataFrame) -> bool:
    """The latest year classes have not reached the older ages yet."""
    last = logs.apply(pd.Series.last_valid_index).to_numpy(float)
    return len(last) >= _FEWEST_AGES and (np.diff(last) == -1).mean() >= 0.75


def _runs_against_cohorts(logs: pd.DataFrame) -> bool:
    """All ages share a good year. Say whether they clearly do so better if each row is a year class."""
    scores = (logs - logs.mean()).to_numpy()
    rows, ages = np.indices(scores.shape)
    as_years, free = _scatter(scores[1:, 1:] - scores[:-1, :-1], rows[1:, 1:])
    as_classes, other = _scatter(np.diff(scores), (rows + ages)[:, 1:])
    if min(free, other) < _FEWEST_CELLS or as_years < 1e-8:
        return False
    return as_classes < as_years * np.exp(-0.3 - 6 / min(free, other) ** 0.5)


def _scatter(growth: Array, years: np.ndarray) -> tuple[float, int]:
    """Return the variance of growth within years, and its degrees of freedom."""
    values = pd.Series(growth.ravel()).dropna()
    by_year = values.groupby(years.ravel()[values.index])
    free = len(values) - by_year.ngroups
    return float(((values - by_year.transform("mean")) ** 2).sum()) / max(free, 1), free
