"""The masses of the next years: their recent mean, fishsim's forecast, and how each has scored."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishsim.conditioning.growth.calibration import different_years
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.predict import predict
from fishsim.fitting.state_space.survey import FEWEST_YEARS, prepare
from fishsim.forecast.hindcast import hindcasts

_TO_THE_CATCH, _TO_THE_SSB = 2, 3
"""Years from the last data to the advised catch, and to the SSB that it leaves."""
_SCORED_YEARS = 12
_MOST_AGES = 15
"""Older fish grow little, and the time of a fit goes with the cube of its ages."""


@dataclass(frozen=True)
class MassForecast:
    stock: pd.DataFrame
    catch: pd.DataFrame
    past_errors: list[dict[str, float]]
    """The mean's and the forecast's, as `analysis.past_error` takes them; none if the past is too short."""
    warnings: list[str]


def forecast_masses(assessment: Assessment, last: int, averaged: int) -> MassForecast | None:
    """Forecast from the years up to `last`, unless the stock masses hardly ever change."""
    stock = _Masses(assessment.stock_mass.loc[:last], averaged, assessment.plus_group)
    if not stock.survey:
        return None
    same = assessment.catch_mass.equals(assessment.stock_mass)
    catch = stock if same else _Masses(assessment.catch_mass.loc[:last], averaged, assessment.plus_group)
    errors = []
    with suppress(FishsimError):
        in_catch = catch.past_errors(_TO_THE_CATCH, assessment.catch_at_age())
        in_ssb = stock.past_errors(_TO_THE_SSB, assessment.numbers * assessment.ssb_per_fish())
        if len(in_catch) and len(in_ssb):
            typical = pd.DataFrame({"catch": (in_catch**2).mean(), "ssb": (in_ssb**2).mean()}) ** 0.5
            errors = [{**row.round(4), "years": len(in_catch)} for _, row in typical.iterrows()]
    said = {"Stock masses": stock, "Catch masses": catch} if not same else {"Masses": stock}
    warnings = [" ".join([f"{name}:", *one.warnings]) for name, one in said.items() if one.warnings]
    return MassForecast(stock.forecast, catch.forecast, errors, warnings)


class _Masses:
    """One table. Its oldest ages keep their means, and so do all if it has too few different years."""

    def __init__(self, table: pd.DataFrame, averaged: int, plus_group: bool) -> None:
        self.table, self.means = table, table.rolling(averaged, min_periods=1).mean()
        self.survey, self.warnings = None, list[str]()
        years = range(table.index[-1] + 1, table.index[-1] + _TO_THE_SSB + 1)
        self.forecast = pd.DataFrame([self.means.iloc[-1]] * len(years), years)
        true_ages = table.iloc[:, : min(table.shape[1] - plus_group, _MOST_AGES)]
        if different_years(true_ages) >= FEWEST_YEARS:
            with suppress(FishsimError):
                self.survey = prepare(true_ages)
        if self.survey:
            prediction = predict(self.survey, len(years))
            self.forecast.update(prediction.table.pivot(index="year", columns="age", values="mass"))
            self.warnings = prediction.warnings

    @cached_property
    def _hindcasts(self) -> pd.DataFrame | None:
        return self.survey and hindcasts(self.survey, most=_SCORED_YEARS + _TO_THE_CATCH - 1)

    def past_errors(self, ahead: int, amounts: pd.DataFrame) -> pd.DataFrame:
        """Return by year the relative error in the sum of `amounts` under the mean and under the forecast."""
        mean = forecast = self.means.shift(ahead).dropna().tail(_SCORED_YEARS)
        if (past := self._hindcasts) is not None:
            forecast = past[past["years_ahead"] == ahead].pivot(index="year", columns="age", values="mass")
            mean = mean.loc[mean.index.intersection(forecast.index)]
            forecast = forecast.reindex_like(mean).fillna(mean)
        fish = (amounts / self.table.where(self.table > 0)).loc[mean.index]
        truth = (fish * self.table).sum(axis=1).replace(0, np.nan)
        errors = {"mean": (fish * mean).sum(axis=1), "forecast": (fish * forecast).sum(axis=1)}
        return (pd.DataFrame(errors).div(truth, axis=0) - 1).dropna()
