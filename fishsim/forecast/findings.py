"""What a forecast found, as the tables and sentences that its files and its summary are made of."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from fishsim.fitting.state_space.predict import Prediction
from fishsim.fitting.state_space.survey import Survey
from fishsim.forecast.hindcast import scores

_TIE = 0.03  # A ratio this close to one is no evidence for either method.


@dataclass
class ForecastFindings:
    survey: Survey
    prediction: Prediction
    hindcast: pd.DataFrame | None
    unit: str | None
    source: str = ""
    """The name of the file that was read."""
    notes: list[str] = field(default_factory=list)
    """What the reader assumed."""

    @property
    def warnings(self) -> list[str]:
        return self.prediction.warnings

    @property
    def unit_name(self) -> str:
        return self.unit or "unit of the table"

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        forecast = self.prediction.table
        tables = {
            "forecast": forecast,
            "forecast_wide": _with_years(forecast.pivot(index="year", columns="age", values="mass")),
            "smoothed": _with_years(self.survey.frame(self.prediction.smoothed)),
        }
        if self.hindcast is not None:
            tables |= {"hindcast": self.hindcast, "hindcast_scores": scores(self.hindcast)}
        return tables

    @cached_property
    def next_year(self) -> pd.DataFrame:
        """The first year's forecast beside the three-year mean, and their difference in percent."""
        table = self.prediction.table.head(len(self.survey.ages))
        mean = self.survey.recent_mean()
        return table.assign(three_year_mean=mean, difference=100 * (table["mass"] / mean - 1))

    @cached_property
    def summary(self) -> list[str]:
        table = self.next_year.dropna()
        found = []
        if len(table):
            change = table["difference"]
            most = change.abs().idxmax()
            found.append(
                f"For {table['year'].iloc[0]}, masses are forecast to be {_offset(change.mean())} the "
                f"three-year mean on average over ages. Age {table['age'][most]:g} differs most, "
                f"at {_offset(change[most])} it."
            )
        if self.hindcast is not None:
            found += [_verdict(row) for _, row in self.tables["hindcast_scores"].iterrows()]
        return found


def _with_years(wide: pd.DataFrame) -> pd.DataFrame:
    return wide.rename_axis(columns=None).reset_index()


def _offset(percent: float) -> str:
    return f"{abs(percent):.1f} % {'below' if percent < 0 else 'above'}"


def _verdict(row: pd.Series) -> str:
    ahead = f"{row['years_ahead']:.0f} year{'s' if row['years_ahead'] > 1 else ''} ahead"
    if math.isnan(row["ratio"]):
        return f"{ahead}, the three-year mean made no error, since the masses did not change."
    verb = "beat" if row["ratio"] < 1 else "lost to"
    verb = "did about as well as" if abs(row["ratio"] - 1) < _TIE else verb
    return (
        f"{ahead}, the forecast {verb} the three-year mean: error ratio {row['ratio']:.2f}, better in "
        f"{row['years_better']:.0f} of {row['years']:.0f} years. "
        f"Its 90 % intervals held {100 * row['coverage']:.0f} % of the masses."
    )
