"""Forecasts of a table's own last years, each from the years before it alone, against the three-year mean.

Up to 20 years are forecast, one to three years ahead. A forecast never sees covariates after its origin.
Filled-in years and gross errors are not scored.
"""

import numpy as np
import pandas as pd

from fishsim.errors import FishsimError
from fishsim.fitting.state_space.predict import predict
from fishsim.fitting.state_space.survey import FEWEST_YEARS, Survey, prepare

HORIZON = 3
_MOST_TESTS, _FEWEST_TESTS, _AMPLE_YEARS = 20, 3, 15


def hindcasts(
    survey: Survey,
    counts: pd.DataFrame | None = None,
    se: pd.DataFrame | None = None,
    most: int = _MOST_TESTS,
) -> pd.DataFrame:
    """Return a row for each origin, year ahead and age that has an observation and a three-year mean.

    The youngest age is left out: no cohort leads to it, and it is often assumed rather than measured.
    """
    table, rows = survey.frame(survey.given), len(survey.years)
    observed = survey.frame(survey.mass).iloc[:, 1:].stack().dropna().rename("observed")
    first = max(rows - most, min(_AMPLE_YEARS, rows // 2), FEWEST_YEARS)
    found = []
    for known in range(first, rows):
        origin = survey.years[known - 1]
        covariates = None if survey.covariates.empty else survey.covariates.loc[:origin]
        try:
            past = prepare(table.iloc[:known], counts, se, covariates)
        except FishsimError:  # Too little was known by then.
            continue
        forecast = predict(past, HORIZON).table.join(observed, on=["year", "age"], how="inner")
        forecast["three_year_mean"] = forecast["age"].map(pd.Series(survey.recent_mean(known), survey.ages))
        forecast.insert(0, "origin", origin)
        forecast.insert(1, "years_ahead", forecast["year"] - origin)
        found.append(forecast.dropna())
    tested = sum((forecast["years_ahead"] == 1).any() for forecast in found)
    if tested < _FEWEST_TESTS:
        cause = (
            f"A hindcast needs at least {FEWEST_YEARS + _FEWEST_TESTS} years of masses, "
            f"{FEWEST_YEARS} to learn from and {_FEWEST_TESTS} to test. This table leaves {tested}."
        )
        raise FishsimError(cause, "Add years, or forecast without --hindcast.")
    return pd.concat(found, ignore_index=True)


def errors_by(hindcast: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return the root mean square error of log mass of both methods, for each value of the keys."""
    logs = np.log(hindcast[["mass", "three_year_mean"]].div(hindcast["observed"], axis=0))
    errors = (logs**2).groupby([hindcast[key] for key in keys]).mean() ** 0.5
    return errors.set_axis(["error", "three_year_mean_error"], axis=1)


def scores(hindcast: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each number of years ahead."""
    table, yearly = errors_by(hindcast, ["years_ahead"]), errors_by(hindcast, ["years_ahead", "year"])
    won = (yearly["error"] < yearly["three_year_mean_error"]).groupby("years_ahead")
    inside = hindcast["observed"].between(hindcast["lower"], hindcast["upper"])
    baseline = table["three_year_mean_error"]
    return table.assign(
        ratio=table["error"] / baseline.where(baseline > 1e-12),
        coverage=inside.groupby(hindcast["years_ahead"]).mean(),
        years=won.size(),
        years_better=won.sum(),
    ).reset_index()
