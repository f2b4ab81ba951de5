"""A yearly series of G_RF, however it was estimated: its summary, its findings and its growth file."""

import math
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from fishsim.fitting.core.findings import FitFindings, said_of
from fishsim.fitting.core.growth_file import GrowthFile, reference_block
from fishsim.text import number, runs

YEAR_CONVENTION = "Year y stands for growth from the sample of year y to that of year y + 1."
_FEW_YEARS = 10


@dataclass(frozen=True)
class AR1:
    """An AR(1) process. `sd` is the marginal one."""

    mean: float
    sd: float
    rho: float

    @classmethod
    def of(cls, series: pd.Series, parameters: int = 1) -> "AR1":
        """Summarise a series indexed by year. Only consecutive years count towards `rho`."""
        deviations = series - series.mean()
        products = (deviations * deviations.rename(lambda year: year - 1)).dropna()
        total, count = float(deviations @ deviations), len(series)
        if count <= parameters or total < 1e-24:
            return cls(float(series.mean()), 0.0, 0.0)
        rho = products.mean() * (count - 1) / total if len(products) > 1 else 0.0
        sd = math.sqrt(total / (count - parameters))
        return cls(float(series.mean()), sd, float(np.clip(rho, -0.95, 0.95)))

    def block(self) -> dict[str, object]:
        return {"model": "ar1", **asdict(self)}


def year_mixes(table: pd.DataFrame) -> pd.DataFrame:
    """Return, years by rows of a `reference_growth` table, the weights that make one series of its groups.

    Each value is a year's level plus its group's offset, fitted with the cohorts `n` as weights. So the
    series does not jump in a year that lacks a group, and a few stray fish hardly move it.
    """
    years = pd.get_dummies(table["year"], dtype=float)
    if len(years.columns) == len(table):
        return years.T.rename_axis("year")
    groups = pd.get_dummies(table["group"], dtype=float).to_numpy()
    design, cohorts = np.hstack([years, groups]), np.maximum(table["n"].to_numpy(), 1)
    # A slight pull makes the offsets average zero, also between groups that share no year.
    pull = np.diag(np.r_[np.zeros(len(years.columns)), 1e-7 * cohorts @ groups])
    mixes = np.linalg.solve(design.T * cohorts @ design + pull, design.T * cohorts)
    return pd.DataFrame(mixes[: len(years.columns)], years.columns.rename("year"), table.index)


def common_series(table: pd.DataFrame) -> pd.Series:
    """Return G_RF by year for all groups together."""
    return year_mixes(table) @ table["reference_growth"]


def describe_series(findings: FitFindings, group: str | None, series: pd.Series, process: AR1) -> None:
    """Add the findings on one series, indexed by year."""
    spread = (
        f"with a standard deviation of {number(process.sd, 3)} and an autocorrelation of {process.rho:.2f}"
    )
    extremes = [f"{year} ({number(series[year], 3)})" for year in (series.idxmax(), series.idxmin())]
    finding = f"The mean G_RF is {findings.quote('reference_growth', group)}"
    if len(series) > 1:
        finding += f", {spread}. The best year is {extremes[0]} and the worst {extremes[1]}"
    longest = max(runs(series.index[series < series.mean()]), key=len, default=[])
    if len(longest) > 2:
        finding += f". The longest run below the mean is {len(longest)} years, {longest[0]} to {longest[-1]}"
    findings.summary.append(said_of(group, f"{finding}."))
    if group is None and series.mean() < 0:
        findings.summary.append(
            "G_RF is negative only because these fish stay below the reference mass of 1 kg. "
            "They do grow, and a higher G_RF is still a better year."
        )
    if len(series) < _FEW_YEARS:
        warning = (
            f"{len(series)} year(s) say little about the standard deviation and autocorrelation of G_RF."
        )
        findings.warnings.append(said_of(group, warning))


def series_growth_file(
    series: pd.Series, process: AR1, catabolism: float, mean_mass: pd.Series
) -> GrowthFile:
    """Return the mean law, through the mean mass at the youngest age, and G_RF as its environment."""
    youngest = mean_mass.index.min()
    block = reference_block(process.mean, catabolism, youngest, mean_mass[youngest])
    years = range(series.index.min(), series.index.max() + 1)
    values = ", ".join(f"{value:.4f}" for value in series.reindex(years, fill_value=process.mean))
    gaps = " (years without an estimate take the mean)" if len(series) < len(years) else ""
    return GrowthFile(
        block,
        {"reference_growth": process.block()},
        [f"t0 puts the curve through the mean mass at age {youngest:g}. {YEAR_CONVENTION}"],
        [
            f"To replay the years themselves{gaps}, use this line in place of the one above:",
            f"reference_growth: {{model: yearly, first_year: {years[0]}, values: [{values}]}}",
        ],
    )
