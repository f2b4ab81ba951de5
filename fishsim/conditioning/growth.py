"""Reference growth that keeps a stock's recent mean masses, and varies as its true masses have.

The state-space fit gives K and the variability. The mean is then set age by age, from the linear year of
growth in the cube root of mass: x' = φ x + (1 − φ) A / K, with φ = exp(−K / 3).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.conditioning.recent import Recent
from fishsim.conditioning.trajectory import Trajectory, through
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.estimates import StateSpaceFit, fit_state_space
from fishsim.fitting.state_space.survey import FEWEST_YEARS

_ROUNDING = 0.001
"""The mean change from year to year up to which masses are those of one growth curve."""


@dataclass(frozen=True)
class Calibration:
    fit: StateSpaceFit
    mean: Trajectory
    last_reference_growth: float
    """That of the year before the start, as far from the mean as the fit's is from its own recent mean."""
    catch_mass_factor: pd.Series
    starting_mass: pd.Series
    warnings: list[str]

    @property
    def catabolism(self) -> float:
        return self.fit.catabolism.estimate


def different_years(masses: pd.DataFrame) -> int:
    return 1 + int((masses.drop_duplicates().pct_change().abs().mean(axis=1) > _ROUNDING).sum())


def calibrate(recent: Recent, mortality: pd.Series, catabolism: float | None) -> Calibration:
    """Calibrate under the total `mortality` by age, or raise a FishsimError that says why not."""
    assessment = recent.assessment
    weighed = assessment.stock_mass.loc[:, assessment.stock_mass.any()]
    true_ages = weighed.iloc[:, :-1] if assessment.plus_group else weighed
    if (distinct := different_years(true_ages)) < FEWEST_YEARS:
        raise FishsimError(f"It takes {FEWEST_YEARS} years of different masses, and there are {distinct}.")
    fit = fit_state_space(true_ages, catabolism=catabolism)
    k = fit.catabolism.estimate
    mean = through(recent.mean(assessment.stock_mass), k, mortality, assessment.plus_group)
    yearly, caught = fit.yearly["reference_growth"], mean.caught_mass
    warnings = ([" ".join(["Stock masses:", *fit.warnings])] if fit.warnings else []) + mean.warnings
    return Calibration(
        fit=fit,
        mean=mean,
        last_reference_growth=max(
            mean.reference_growth + yearly.iloc[-1] - yearly.tail(recent.count).mean(), -k
        ),
        catch_mass_factor=(recent.mean(assessment.catch_mass) / caught).where(
            lambda factor: (factor > 0) & (caught > 0), 1.0
        ),
        starting_mass=_starting_mass(recent, fit),
        warnings=warnings,
    )


def _starting_mass(recent: Recent, fit: StateSpaceFit) -> pd.Series:
    """Return the last year's smoothed masses, scaled so that biomass and SSB stay the assessment's.

    The factor is a straight line in the share of each age that spawns. Its least-squares fit, weighted by
    biomass, has normal equations that are just those two totals.
    """
    assessment, year = recent.assessment, recent.assessment.years[-1]
    observed, numbers = recent.last_mass(), assessment.numbers.loc[year]
    smoothed = fit.smoothed.reindex(index=[year], columns=observed.index).iloc[0].fillna(observed)
    spawning = (assessment.ssb_per_fish().loc[year] / observed).where(observed > 0, 0.0)
    line = np.column_stack([np.ones(len(observed)), spawning])
    weight, ratio = np.sqrt((numbers * smoothed).to_numpy()), (observed / smoothed).fillna(1.0).to_numpy()
    factor = line @ np.linalg.lstsq(line * weight[:, None], ratio * weight, rcond=None)[0]
    return smoothed * factor.clip(ratio.min() / 1.1, ratio.max() * 1.1)
