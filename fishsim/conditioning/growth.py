"""Reference growth that keeps a stock's recent mean masses, and varies as its true masses have.

The state-space fit gives K and the variability. The mean is then set age by age, from the linear year of
growth in the cube root of mass: x' = φ x + (1 − φ) A / K, with φ = exp(−K / 3).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.conditioning.recent import Recent
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.estimates import StateSpaceFit, fit_state_space
from fishsim.fitting.state_space.survey import FEWEST_YEARS
from fishsim.roots import falling_root
from fishsim.simulation.rates import LONGEST_PLUS_GROUP
from fishsim.text import spans

_CLOSE = 0.05
"""The share by which the mean trajectory may miss a mean mass without a warning."""
_ROUNDING = 0.001
"""The mean change from year to year up to which masses are those of one growth curve."""
_TIMES = (np.arange(96)[:, None] + 0.5) / 96


@dataclass(frozen=True)
class Calibration:
    fit: StateSpaceFit
    reference_growth: float
    last_reference_growth: float
    """That of the year before the start, as far from the mean as the fit's is from its own recent mean."""
    t0: float
    age_offsets: dict[int, float]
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
    k, wanted, z = fit.catabolism.estimate, recent.mean(assessment.stock_mass), mortality.to_numpy()
    assimilation, mass = _trajectory(wanted.to_numpy(), k, np.exp(-z[-1]) * assessment.plus_group)

    mean = assimilation[:-1].mean()
    if (share := np.cbrt(mass[0]) * k / max(mean, 1e-12)) >= 1:
        raise FishsimError("The masses do not rise with age.")
    t0 = assessment.ages[0] + 3 / k * np.log1p(-share)

    yearly = fit.yearly["reference_growth"]
    weights = np.exp(-z * _TIMES)
    caught = (weights * _grown(mass, assimilation, k, _TIMES)).sum(axis=0) / weights.sum(axis=0)
    warnings = [" ".join(["Stock masses:", *fit.warnings])] if fit.warnings else []
    if missed := wanted.index[abs(mass - wanted) > _CLOSE * wanted].tolist():
        warnings.append(
            f"The mean stock mass at age {spans(missed)} is below what even starving fish would fall to from "
            "the age before, so the modelled mass is higher."
        )
    return Calibration(
        fit=fit,
        reference_growth=mean - k,
        last_reference_growth=max(mean + yearly.iloc[-1] - yearly.tail(recent.count).mean(), 0.0) - k,
        t0=t0,
        age_offsets=dict(zip(assessment.ages[:-1], (assimilation[:-1] - mean).round(5), strict=True)),
        catch_mass_factor=(recent.mean(assessment.catch_mass) / caught).where(
            lambda factor: (factor > 0) & (caught > 0), 1.0
        ),
        starting_mass=_starting_mass(recent, fit),
        warnings=warnings,
    )


def _grown(mass: Value, assimilation: Value, k: float, years: Value = 1.0) -> Value:
    limit = assimilation / k
    return (limit + (np.cbrt(mass) - limit) * np.exp(-k / 3 * years)) ** 3


def _trajectory(wanted: Array, k: float, survival: float) -> tuple[Array, Array]:
    """Return A_RF at each age, and the masses that it gives: the wanted ones, wherever fish can reach them.

    The last true age and the plus group share the A_RF at which the group's ages have its mean mass.
    """
    kept = np.exp(-k / 3)
    mass, assimilation = [wanted[0]], []
    for target in wanted[1:-1]:
        assimilation.append(max(k * (np.cbrt(target) - kept * np.cbrt(mass[-1])) / (1 - kept), 0.0))
        mass.append(_grown(mass[-1], assimilation[-1], k))

    years: Array = np.arange(LONGEST_PLUS_GROUP, dtype=float)[:, None]

    def mean_mass(gain: Value) -> Array:
        return np.average(
            _grown(mass[-1], gain, k, np.add(years, 1)), axis=0, weights=survival ** years[:, 0]
        )

    starved = mean_mass(0.0)[0]
    plus = max(wanted[-1], starved)
    last = falling_root(lambda gain: plus - mean_mass(gain), np.array([k]))[0] if plus > starved else 0.0
    return np.array([*assimilation, last, last]), np.array([*mass, plus])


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
