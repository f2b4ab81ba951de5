"""A table of mass at age, checked and laid on a full grid of years and ages."""

import math
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.screening import filled_in, gross_errors, unit_change
from fishsim.text import listing, spans

FEWEST_YEARS = 5
_MOST_YEARS, _MOST_AGES = 1000, 100
_FISH_CV = 0.3
"""The usual coefficient of variation of mass among fish of one age. The fit scales it."""


@dataclass
class Survey:
    years: np.ndarray
    ages: np.ndarray
    given: Array
    """Years by ages, with NaN for gaps."""
    mass: Array
    """The same without filled-in rows and gross errors."""
    stated_variance: Array | None
    """Of log mass, from standard errors or sample sizes, with NaN where there are none."""
    covariates: pd.DataFrame
    """From the first year on. They may run past the table."""
    warnings: list[str] = field(default_factory=list)
    filled: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    """The rows that were left out as filled in."""

    def recent_mean(self, rows: int | None = None) -> Array:
        """Return each age's mean over the last three of the first `rows` years, as advice would take it."""
        trusted = self.mass.copy()
        trusted[self.filled] = self.given[self.filled]
        return pd.DataFrame(trusted[:rows][-3:]).mean().to_numpy()

    def frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(self.years, name="year"), pd.Index(self.ages, name="age"))

    def name_cells(self, marked: np.ndarray, most: int = 6) -> str:
        cells = [f"age {self.ages[age]:g} in {self.years[year]}" for year, age in np.argwhere(marked)]
        return listing(cells if len(cells) <= most else [*cells[:most], f"{len(cells) - most} more"])


def prepare(
    table: pd.DataFrame,
    counts: pd.DataFrame | None = None,
    se: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
) -> Survey:
    warnings: list[str] = []
    grid = on_grid(table, warnings)
    given = grid.to_numpy()
    survey = Survey(
        grid.index.to_numpy(), grid.columns.to_numpy(), given, given.copy(), None, pd.DataFrame(), warnings
    )
    survey.stated_variance = _stated_variance(survey, grid, counts, se)
    if (found := _years_with_data(survey.mass)) < FEWEST_YEARS:
        cause = f"The table has masses for {found} year(s), and at least {FEWEST_YEARS} years are needed."
        raise FishsimError(cause, f"Add {FEWEST_YEARS - found} more, or use the mean of the last three.")
    _screen(survey)
    if covariates is not None:
        try:
            survey.covariates = _covariates(survey, covariates)
        except FishsimError as error:
            error.key = ("covariates",)
            raise
    return survey


def on_grid(table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Return the masses with a row for every year and a column for every age, and NaN for gaps."""
    cells = labelled(table, "The table", warnings)
    cells = cells.where(cells > 0)
    if len(ages := cells.columns[cells.notna().any()]) < 2:
        cause = f"The table has masses for {len(ages)} age(s), and growth needs at least 2."
        raise FishsimError(cause, "Give a row for each year and a column for each age.")
    steps = (ages - ages[0]).to_numpy()
    if (steps.round(6) % 1 > 0).any():
        age = ages[(steps.round(6) % 1).argmax()]
        cause = f"Ages must be whole years apart to follow a cohort, but there are {ages[0]:g} and {age:g}."
        raise FishsimError(cause, "Keep one season of the year.")
    first, last = int(cells.index[0]), int(cells.index[-1])
    if last - first >= _MOST_YEARS or steps[-1] >= _MOST_AGES or ages[0] > 1000:
        cause = f"Years {first} to {last} by ages {ages[0]:g} to {ages[-1]:g} are beyond any table of fish."
        raise FishsimError(cause, "Look for a mistyped label, and put years down the side and ages across.")
    full = np.round(ages[0] + np.arange(round(steps[-1]) + 1), 6)
    grid = cells.reindex(index=range(first, last + 1), columns=full)
    return grid.set_axis(full if ages[0] % 1 else full.astype(np.int64), axis=1).rename_axis(
        index="year", columns="age"
    )


def labelled(table: pd.DataFrame, what: str, warnings: list[str]) -> pd.DataFrame:
    """Return a table of numbers whose labels are numbers too, in rising order."""
    if not isinstance(table, pd.DataFrame):
        cause = f"{what} must be a DataFrame of years by ages, not a {type(table).__name__}."
        raise FishsimError(cause, "Read it with pandas.read_csv(path, index_col=0).")
    table = _indexed_by_year(pd.DataFrame(table), what)
    plus = [str(label).strip().endswith("+") for label in table.columns]
    if sum(plus) == 1:
        warnings.append(f"The plus group, {table.columns[plus][0]}, was left out.")
        table = table.loc[:, np.logical_not(plus)]
    ages = [_age(label) for label in table.columns]
    for at, (label, age) in enumerate(zip(table.columns, ages, strict=True)):
        if not 0 <= age < math.inf:
            mend = "Give a column for each age. A long table turns into that with DataFrame.pivot."
            raise FishsimError(f"{what} has a column '{label}', which is not an age.", mend)
        if age in ages[:at]:
            raise FishsimError(f"{what} has age {age:g} twice.", "Keep one column for each age.")
    return _numbers(table, what).set_axis(pd.Index(ages, dtype=float), axis=1).sort_index(axis=1)


def _age(label: object) -> float:
    text = str(label).strip().lower().removeprefix("age").lstrip(" _.x").rstrip("+")
    try:
        return round(float(label if isinstance(label, Real) else text), 6)
    except ValueError:
        return math.nan


def _indexed_by_year(table: pd.DataFrame, what: str) -> pd.DataFrame:
    if named := [label for label in table.columns if str(label).strip().lower() == "year"]:
        table = table.set_index(named[0])
    labels = getattr(table.index, "year", table.index)
    years = pd.to_numeric(pd.Series(list(labels), dtype=object), errors="coerce").to_numpy(float)
    if (wrong := ~(np.abs(years) < 1e9) | (years != years.round())).any():
        cause = f"{what} has a row '{labels[wrong.argmax()]}', which is not a year."
        raise FishsimError(cause, "Make the years its index.")
    index = pd.Index(years.astype(np.int64), name="year")
    if index.has_duplicates:
        cause = f"{what} has year {index[index.duplicated()][0]} twice."
        raise FishsimError(
            cause, "Give a row for each year. A long table turns into that with DataFrame.pivot."
        )
    return table.set_axis(index).sort_index()


def _numbers(table: pd.DataFrame, what: str) -> pd.DataFrame:
    values = np.empty(table.shape)
    for at, (label, column) in enumerate(table.items()):
        values[:, at] = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        for year, cell in column[~np.isfinite(values[:, at]) & column.notna()].items():
            if str(cell).strip():
                cause = f"{what} has '{cell}' for year {year}, column {label}, which is not a finite number."
                raise FishsimError(cause, "Mend it, or leave it empty.")
    return pd.DataFrame(values, table.index, table.columns)


def _stated_variance(
    survey: Survey, grid: pd.DataFrame, counts: pd.DataFrame | None, se: pd.DataFrame | None
) -> Array | None:
    """Take a cell's standard error where it has one, and else its sample size. A sample of none is a gap."""
    if counts is None and se is None:
        return None
    variance = np.full(grid.shape, np.nan)
    for name, table in (("counts", counts), ("se", se)):
        if table is None:
            continue
        cells = labelled(table, f"`{name}`", [])
        values = cells.reindex(index=grid.index, columns=grid.columns.astype(float)).to_numpy()
        if (negative := (values < 0) & (survey.mass > 0)).any():
            raise FishsimError(
                f"`{name}` is negative for {survey.name_cells(negative)}.", "Leave gaps empty."
            )
        if name == "counts":
            survey.mass[values == 0] = np.nan
        values = np.where(values > 0, values, np.nan)
        stated = _FISH_CV**2 / values if name == "counts" else (values / survey.mass) ** 2
        if not np.isfinite(stated + survey.mass).any():
            mend = "Label it with the same years and ages."
            raise FishsimError(f"`{name}` has no value for any cell of the table.", mend)
        if name == "se" and np.nanmedian(stated) > 1:
            raise FishsimError("Most standard errors exceed their masses.", "Give both in the same unit.")
        variance = np.where(np.isnan(stated), variance, stated)
    return variance


def _years_with_data(mass: Array) -> int:
    return int(np.isfinite(mass).any(axis=1).sum())


def _screen(survey: Survey) -> None:
    mass = survey.mass
    filled = filled_in(mass)
    if (lacking := FEWEST_YEARS - _years_with_data(mass[~filled])) > 0:
        kept = np.flatnonzero(filled)[-lacking:]
        filled[kept] = False
        survey.warnings.append(
            f"Took {spans(survey.years[kept], '–')} as measured, though filled in, since too few other "
            "years remain. The variation in growth is understated."
        )
    if filled.any():
        survey.filled = np.flatnonzero(filled)
        # An age that has no other values keeps these.
        mass[np.ix_(filled, np.isfinite(mass[~filled]).any(axis=0))] = np.nan
        survey.warnings.append(
            f"Left out {spans(survey.years[filled], '–')} as filled in: the masses repeat a neighbouring "
            "year's, or are the mean of the three years before."
        )
    if (gross := gross_errors(mass)).any():
        mass[gross] = np.nan
        survey.warnings.append(f"Left out {survey.name_cells(gross)}, far from that age's other masses.")
    if (row := unit_change(mass)) is not None:
        cause = f"The masses change more than twentyfold in {survey.years[row]}."
        raise FishsimError(cause, "Give all years in the same unit.")
    usual = survey.frame(mass).median().dropna()
    if (fallen := usual < usual.cummax() / 2).any():
        survey.warnings.append(
            f"Fish of age {fallen.idxmax():g} weigh under half as much as younger ones. "
            "Check that the table holds masses, all in one unit."
        )


def _covariates(survey: Survey, covariates: pd.DataFrame | pd.Series) -> pd.DataFrame:
    if not isinstance(covariates, pd.DataFrame | pd.Series):
        raise FishsimError("The covariates must be a DataFrame.", "Give a row a year and a column for each.")
    what = "The table of covariates"
    table = _numbers(_indexed_by_year(pd.DataFrame(covariates), what), what).rename(columns=str)
    if table.columns.has_duplicates:
        raise FishsimError(f"{what} has two columns of one name.", "Rename one.")
    grown = table.reindex(survey.years[:-1])
    gaps: dict[str, list[str]] = {}
    for name, values in grown.items():
        if values.count() < FEWEST_YEARS - 1:
            cause = (
                f"Covariate '{name}' has {values.count()} value(s) in {spans(grown.index, '–')}, "
                f"and at least {FEWEST_YEARS - 1} are needed."
            )
            raise FishsimError(cause, "Check its years, or leave it out.")
        if values.nunique() == 1:
            raise FishsimError(f"Covariate '{name}' is the same in every year.", "Leave it out.")
        if values.hasnans:
            gaps.setdefault(spans(grown.index[values.isna()], "–"), []).append(f"'{name}'")
    survey.warnings += [
        f"Covariate(s) {listing(names)} lack {years}, and were treated as unknown then."
        for years, names in gaps.items()
    ]
    return table.loc[survey.years[0] :]
