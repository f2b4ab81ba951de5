"""Sizes that are listed by year of birth, and signs that a column of years holds year classes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.measures import Rows
from fishsim.data.tables import names
from fishsim.data.tables.series import TIME_WORDS, year_column
from fishsim.data.tables.table import Table
from fishsim.data.tables.wide import year_columns

_FEWEST_AGES, _FEWEST_CELLS = 4, 12
_HEADER = "header"  # What --year and --cohort call years that head the columns.


def year_class_column(table: Table, cohort: str | None, year: str | None) -> str | None:
    """Return the column of year classes: the one named, or one headed so in a table without years."""
    if cohort and year:
        raise table.error("--year and --cohort both say when the fish were sampled.", "Give one of the two.")
    if cohort == _HEADER and year_columns(table):
        return cohort
    if cohort or year or year_column(table):
        return cohort and table.column(cohort)
    found = names.best(table.columns, "cohort")
    return next(
        (name for name in found if table.holds_years(name) and table.cells[name].filled().all()), None
    )


def years_place(rows: Rows, taken: Mapping[str, str]) -> str | None:
    """Say where the years came from, as a flag would name it."""
    if "year" not in rows.frame or "year class" in taken:
        return None
    return taken.get("year", _HEADER)


def doubt_years(rows: Rows, place: str, age_header: str) -> bool:
    """Warn if the years seem to be year classes, and say whether they do."""
    above = f"{rows.table.title} {age_header} {place}"
    spoken = names.fit(place, "year") < 2 and names.speaks_of(above, "cohort")
    if sign := "the text above the table speaks of one" if spoken else _sign_of_classes(rows.frame):
        rows.table.warnings.append(_doubt(place, sign))
    return bool(sign)


def unknown_year_header(table: Table, place: str) -> str | None:
    """Return the doubt about years that were found by their values, under a header that may mean anything."""
    known = place == _HEADER or place in table.unnamed or names.speaks_of(place, "year")
    if known or TIME_WORDS.intersection(names.words(place)):
        return None
    return _doubt(place, "its header does not tell")


def _doubt(place: str, sign: str) -> str:
    what = "The header" if place == _HEADER else f"Column '{place}'"
    return (
        f"{what} was read as the year of sampling, but may be the year class: {sign}. "
        f"Say which with --cohort '{place}' or --year '{place}'."
    )


def _sign_of_classes(frame: pd.DataFrame) -> str | None:
    if frame["year"].nunique() < 5 or np.ptp(frame["year"].to_numpy()) > 500 or frame["age"].max() > 200:
        return None
    logs = np.log(frame["size"]).groupby([frame["year"], frame["age"].astype(int)]).mean().unstack()
    logs = logs.reindex(
        index=range(logs.index[0], logs.index[-1] + 1), columns=range(logs.columns[0], logs.columns[-1] + 1)
    )
    if _ends_in_steps(logs):
        return "each age ends one year before the next younger"
    return "good and poor growth line up better that way" if _runs_against_cohorts(logs) else None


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
