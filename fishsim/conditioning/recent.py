"""The stock and its fishery as they have been of late."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishsim.conditioning.choices import Question, read_span
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import FOREVER
from fishsim.text import spans

MOST_SELECTIVITY = 20


@dataclass(frozen=True)
class Recent:
    """Means by age over the last `count` years; for the fishery, over the last years that had one."""

    assessment: Assessment
    count: int
    until: int = FOREVER
    """No later year counts."""

    @property
    def years(self) -> list[int]:
        """They leave out a year of survivors whose masses only repeat those of the year before."""
        stock = self.assessment
        repeated = stock.has_survivors and not all(
            masses.diff().iloc[-1].any() for masses in (stock.stock_mass, stock.catch_mass)
        )
        return self._last(stock.years[: -1 if repeated else None])

    @property
    def fished_years(self) -> list[int]:
        return self._last(self.assessment.fished_years)

    def by_sex(self) -> dict[str | None, "Recent"]:
        """Return the females and then the males; or under None, a stock without sexes."""
        stock = self.assessment
        return {sex: replace(self, assessment=stock.of_sex(sex)) for sex in stock.sexes} or {None: self}

    def _last(self, years: list[int]) -> list[int]:
        return [year for year in years if year <= self.until][-self.count :]

    def mean(self, table: pd.DataFrame) -> pd.Series:
        return table.loc[self.years].mean()

    def fished_mean(self, table: pd.DataFrame) -> pd.Series:
        return table.loc[self.fished_years].mean()

    def spawning_mass_factor(self) -> pd.Series | None:
        """Return the mass in SSB over the stock mass, where the assessment has both."""
        stock = self.assessment
        if stock.spawning_mass is None:
            return None
        factor = self.mean(stock.spawning_mass) / self.mean(stock.stock_mass)
        return factor.where(np.isfinite(factor) & (factor > 0), 1.0)

    def last_mass(self) -> pd.Series:
        """Return the last year's stock masses; or those that give its masses in SSB by the mean factor."""
        stock, factor = self.assessment, self.spawning_mass_factor()
        if stock.spawning_mass is None or factor is None:
            return stock.stock_mass.iloc[-1]
        own, implied = stock.stock_mass.iloc[-1], stock.spawning_mass.iloc[-1] / factor
        return implied.where((stock.maturity.iloc[-1] > 0) & (own * implied > 0), own)

    def selectivity(self, fbar: range, part: pd.DataFrame | None = None) -> pd.Series:
        """Return the mean of each year's F at age, or of a `part` of it, over Fbar, as FLBRP and EqSim do."""
        f = self.assessment.f.loc[self.fished_years]
        level = f[list(fbar)].mean(axis=1)
        return (f if part is None else part.loc[f.index]).div(level, axis=0)[level > 0].mean()

    def status_quo(self, fbar: range) -> float:
        """Return the Fbar of the last year that had a fishery."""
        return float(self.assessment.f.loc[self.fished_years[-1], fbar].mean())

    def discard_mass_factor(self) -> pd.Series | None:
        """Return the factor that keeps the discards' mean share of the catch in mass, if that is known."""
        stock, landed = self.assessment, self.assessment.landed_share
        assert landed is not None
        if stock.discard_mass is not None:
            discarded = (1 - landed) * stock.discard_mass
        elif stock.landings_mass is not None:
            discarded = (stock.catch_mass - landed * stock.landings_mass).clip(lower=0)
        else:
            return None
        at_catch_mass = self.fished_mean(1 - landed) * self.mean(stock.catch_mass)
        return (self.fished_mean(discarded) / at_catch_mass).where(at_catch_mass > 0, 1.0).clip(upper=50)

    def fbar_question(self) -> Question[range]:
        stated = self.assessment.fbar
        ages = stated or self.assessment.suggested_fbar(self.count)
        reason = "the well selected ages that give most of the catch"
        return Question("Ages of Fbar", "--fbar", f"{ages[0]}-{ages[-1]}", reason, self._read_fbar, stated)

    def _read_fbar(self, text: str) -> range:
        ages = read_span(text, self.assessment.ages, "ages")
        f = self.fished_mean(self.assessment.f)
        if f.max() > MOST_SELECTIVITY * f.loc[ages].mean():
            cause = f"There is little or no F at age {spans(ages)} in {spans(self.fished_years)}."
            raise FishsimError(cause, f"Give ages that are fished; F is highest at age {f.idxmax()}.")
        return ages
