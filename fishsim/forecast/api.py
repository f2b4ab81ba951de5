"""`fishsim.forecast_mass` and its result."""

from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from fishsim.data.sizes.checks.suspects import checked_choice
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.predict import predict
from fishsim.fitting.state_space.survey import prepare
from fishsim.forecast.findings import ForecastFindings
from fishsim.forecast.hindcast import hindcasts
from fishsim.forecast.suspects import without_slips, without_thin_means
from fishsim.results import Results, named_figure, reporter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_YEARS = 50


class MassForecast(Results):
    """What `forecast_mass` returns: a DataFrame of ``year``, ``age``, ``mass``, ``lower`` and ``upper``.

    Its figures are ``"forecast"`` and, if one was asked for, ``"hindcast"``.
    """

    _metadata: ClassVar[list[str]] = [*Results._metadata, "_findings"]
    _command = "forecast"

    def __init__(self, findings: ForecastFindings) -> None:
        super().__init__(findings.tables["forecast"], copy=True)
        self._findings, self.tables, self.warnings = findings, findings.tables, findings.warnings

    @property
    def findings(self) -> list[str]:
        return self._findings.summary

    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        return "Forecast of mass at age", self, self.findings

    def _figure(self, name: str | None) -> "Figure":
        draw = named_figure(reporter("forecast").FIGURES, name := name or "forecast")
        if name not in self.tables:
            raise FishsimError("This forecast has no hindcast.", "Ask for one with hindcast=True.")
        return draw(self._findings)

    def _default_folder(self) -> Path:
        return Path("outputs", "forecast")

    def _report(self) -> Any:
        return reporter("forecast").build(self._findings)


def forecast_mass(
    table: pd.DataFrame,
    years: int = 1,
    *,
    counts: pd.DataFrame | None = None,
    se: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
    hindcast: bool = False,
    unit: str | None = None,
    suspect: str | None = None,
) -> MassForecast:
    """Forecast mass at age from its own past.

    Parameters
    ----------
    table
        Mean masses, with years as the index and ages as the columns. NaN, zero and negative cells are gaps.
    years
        How many years after its last row to forecast.
    counts, se
        The number of fish weighed and the standard error of each mean, laid out like the table.
    covariates
        Values by year. Those of year y act on growth from y to y + 1. Any after the table count as known.
    hindcast
        Whether also to test the method on the table's own last years, against the three-year mean.
    unit
        The table's unit of mass, for the figures. The result is in the same unit.
    suspect
        ``"keep"`` or ``"drop"`` the cells that a warning doubts.

    Returns
    -------
    MassForecast
        ``mass`` is the median. ``lower`` and ``upper`` hold what will be observed with probability 0.9.

    Examples
    --------
    After ``fishsim examples invented_assessment``:

    >>> import fishsim
    >>> masses = fishsim.read_assessment("invented_assessment").stock_mass
    >>> fishsim.forecast_mass(masses, years=2, unit="kg")["year"].unique().tolist()
    [2026, 2027]
    """
    warnings: list[str] = []
    table = without_slips(table, checked_choice(suspect), warnings)
    return forecast_checked(table, years, counts, se, covariates, hindcast, unit, suspect, warnings)


def forecast_checked(
    table: pd.DataFrame,
    years: int,
    counts: pd.DataFrame | None,
    se: pd.DataFrame | None,
    covariates: pd.DataFrame | None,
    hindcast: bool,
    unit: str | None,
    suspect: str | None,
    warnings: list[str],
) -> MassForecast:
    """Forecast from a table whose values have been checked, and pass on the `warnings` of that."""
    if isinstance(years, bool) or not isinstance(years, Integral) or not 1 <= int(years) <= _MOST_YEARS:
        mend = f"Give how many years ahead, as a whole number from 1 to {_MOST_YEARS}."
        raise FishsimError(f"Cannot forecast {years!r} years.", mend, key=("years",))
    counts = without_thin_means(table, counts, checked_choice(suspect), warnings)
    survey = prepare(table, counts, se, covariates)
    tests = hindcasts(survey, counts, se) if hindcast else None
    prediction = predict(survey, years)
    prediction.warnings[:0] = warnings
    return MassForecast(ForecastFindings(survey, prediction, tests, unit))
