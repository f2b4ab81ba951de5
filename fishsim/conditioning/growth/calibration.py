"""The growth of an assessed stock, from the state-space model that also makes the forecasts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishsim.biology.effects import DENSITY
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth import drivers
from fishsim.conditioning.growth.prospect import YEARS_AHEAD, Prospect
from fishsim.conditioning.growth.trajectory import Trajectory, through
from fishsim.conditioning.recent import Recent
from fishsim.conditioning.sexes import key_of
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.estimates import StateSpaceFit, fit_state_space
from fishsim.fitting.state_space.forms import FLEXIBLE
from fishsim.fitting.state_space.survey import FEWEST_YEARS
from fishsim.text import significant, spans

_ROUNDING = 0.001
"""The mean change from year to year up to which masses are those of one growth curve."""
_YEARS_OF_NUMBERS = 10
_FAR_OFF = 4


@dataclass(frozen=True)
class Calibration:
    fit: StateSpaceFit
    prospect: Prospect
    mean: Trajectory
    process: dict[str, Any]
    """The keys of G_RF's series."""
    slopes: list[tuple[drivers.Driver, pd.Series]]
    """Each driver that was tried, with its fitted slope."""
    catch_mass_factor: pd.Series
    starting_mass: pd.Series
    warnings: list[str]
    males: "Calibration | None" = None
    """With two sexes, all else is the females'. Males share their environment, and what drives it."""

    def of_sex(self, sex: str | None) -> "Calibration":
        return self.males if self.males and sex == "male" else self


def different_years(masses: pd.DataFrame) -> int:
    return 1 + int((masses.drop_duplicates().pct_change().abs().mean(axis=1) > _ROUNDING).sum())


def check_years(masses: pd.DataFrame) -> None:
    if (distinct := different_years(masses)) < FEWEST_YEARS:
        raise FishsimError(f"It takes {FEWEST_YEARS} years of different masses, and there are {distinct}.")


def calibrated(draft: Draft, recent: Recent, fbar: range, choices: Choices) -> Calibration | None:
    """Return the growth, or warn why the masses must stay fixed."""
    stock, tried = recent.assessment, drivers.density(recent)
    if choices.covariates:
        tried += drivers.covariates(recent, choices.covariates, list(choices.covariate), draft.warnings)
    elif choices.covariate:
        raise FishsimError("--covariate names a column, but there is no file.", "Add --covariates FILE.")
    each = {}
    try:
        for sex, own in recent.by_sex().items():
            f = recent.status_quo(fbar) * recent.selectivity(fbar, own.assessment.f)
            mortality = own.mean(own.assessment.natural_mortality) + f
            each[sex] = _calibrate(own, mortality, choices.catabolism, tried, _stand_ins(own) & bool(sex))
            # The males' forecast allows for what drives the females, or the two would drift apart.
            tried = [driver for driver, slope in each[sex].slopes if driver.shrunk(slope)]
    except FishsimError as error:
        if error.key == ("covariates",):
            raise FishsimError(error.cause, error.mend, file=choices.covariates) from None
        draft.warnings.append(
            f"Growth could not be calibrated from {stock.sources['stock_mass'].name}. "
            f"{_said_of(sex, error.cause)} "
            "Masses are fixed at their recent means, so the risks leave out changes in growth."
        )
        draft.summary["Growth"] = f"fixed masses, the means of {spans(recent.years)}"
        return None
    draft.warnings += [_said_of(sex, warning) for sex, one in each.items() for warning in one.warnings]
    growth = replace(next(iter(each.values())), males=each.get("male"))
    mean, process = growth.mean, growth.process
    small = " (below zero, as these fish stay under 1 kg)" if mean.reference_growth < 0 else ""
    draft.summary["Growth of females" if growth.males else "Growth"] = (
        f"K {mean.catabolism:.3g}, G_RF {mean.reference_growth:.3g}{small}; "
        f"sd {process['sd']:.2g}, rho {process['rho']:.2f}, wandering by {process['wander']:.2g} a year"
    )
    if growth.males:
        mean = growth.males.mean
        draft.summary["Growth of males"] = f"K {mean.catabolism:.3g}, G_RF {mean.reference_growth:.3g}"
    for driver, slope in growth.slopes:
        draft.summary["Density" if driver.name == DENSITY else f"'{driver.name}'"] = driver.finding(slope)
    return growth


def _said_of(sex: str | None, sentence: str) -> str:
    return f"{sex.capitalize()}s: {sentence}" if sex else sentence


def _stand_ins(recent: Recent) -> pd.DataFrame:
    """Mark a number that stands for years in which an age was not weighed: it recurs, and is far off."""
    masses = recent.assessment.stock_mass
    recurs = masses.apply(lambda age: age.map(age.value_counts())) >= FEWEST_YEARS
    return recurs & (masses * _FAR_OFF < recent.mean(masses))


def _calibrate(
    recent: Recent,
    mortality: pd.Series,
    catabolism: float | None,
    tried: list[drivers.Driver],
    ignored: pd.DataFrame,
) -> Calibration:
    stock = recent.assessment
    weighed = stock.stock_mass.loc[:, stock.stock_mass.any()]
    table = weighed.iloc[:, :-1] if stock.plus_group else weighed
    check_years(table)
    fit, slopes = _fit(table.mask(ignored := ignored[table.columns]), catabolism, tried)
    remarks = [
        f"Left out age {age} in {spans(table.index[ignored[age]])}, where one low value recurs."
        for age in table.columns[ignored.any()]
    ] + fit.warnings
    k, now = fit.catabolism.estimate, recent.mean(stock.stock_mass)
    numbers = stock.numbers.tail(_YEARS_OF_NUMBERS).mean()[table.columns]
    prospect = Prospect(fit, table.loc[: recent.years[-1]], now[table.columns], numbers)
    change = (prospect.expected() / prospect.recent).reindex(now.index).ffill().fillna(1.0)
    at_present, mean = (through(masses, k, mortality, stock.plus_group) for masses in (now, now * change))

    spread, fitted = prospect.reference_growth(), fit.growth.sd
    process = {
        "model": "ar1",
        "mean": mean.reference_growth,
        "last": max(mean.reference_growth + fit.future.last_departure, -k),
        **_rounded(spread | {"rho": fit.growth.rho.estimate}),
        "se": _rounded({"mean": fit.future.mean_se, "sd": min(fitted.se, fitted.estimate / 2)}),
    }
    factor = recent.mean(stock.catch_mass) / at_present.caught_mass
    return Calibration(
        fit=fit,
        prospect=prospect,
        mean=mean,
        process=process,
        slopes=slopes,
        catch_mass_factor=factor.where(np.isfinite(factor) & (factor > 0), 1.0),
        starting_mass=_starting_mass(recent, fit),
        warnings=([" ".join(["Stock masses:", *remarks])] if remarks else []) + mean.warnings,
    )


def _fit(
    table: pd.DataFrame, catabolism: float | None, tried: list[drivers.Driver]
) -> tuple[StateSpaceFit, list[tuple[drivers.Driver, pd.Series]]]:
    """Drop the weakest driver and fit again, until all that are left are clear. Twins hide each other."""

    def fit(some: list[drivers.Driver]) -> StateSpaceFit:
        held = pd.DataFrame({one.name: one.held_from(table.index[-1], YEARS_AHEAD) for one in some})
        return fit_state_space(
            table, catabolism=catabolism, covariates=held if some else None, form=FLEXIBLE, ahead=YEARS_AHEAD
        )

    kept, slopes = list(tried), dict[str, pd.Series]()
    while True:
        found = fit(kept)
        slopes |= {one.name: found.slopes.loc[one.name] for one in kept}
        if not (unclear := [one for one in kept if not one.shrunk(slopes[one.name])]):
            return found, [(one, slopes[one.name]) for one in tried]
        weakest = min(unclear, key=lambda one: abs(slopes[one.name]["estimate"]) / slopes[one.name]["se"])
        kept = [one for one in kept if one is not weakest]


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {name: significant(value, 3) for name, value in values.items()}


def _put_law(draft: Draft, key: str, growth: Calibration) -> None:
    k = growth.fit.catabolism
    source = (
        f"is fitted to the stock masses (95 %: {k.lower:.2g} to {k.upper:.2g})" if k.se > 0 else "was given"
    )
    draft.put(
        key,
        {},
        f"Catabolism K {source}. The rest leads to the masses that are expected in the years to come, "
        "the plus group's at the status quo F. Change these values together or not at all.",
    )
    for name, value in growth.mean.block().items():
        draft.put(f"{key}.{name}", value)


def put_growth(draft: Draft, growth: Calibration) -> None:
    law, start = key_of("female" if growth.males else None, "growth"), draft.data["start_year"]
    _put_law(draft, law, growth)
    why = "As uncertain as forecasts of this stock's masses are. Each replicate draws the values under se."
    if growth.males:
        _put_law(draft, key_of("male", "growth"), growth.males)
        why += " G_RF is the females', and males get the same share of their mean ration."
    draft.put("environment", {}, why)
    draft.put("environment.reference_growth", growth.process)
    draft.put("environment.recruit_mass", _rounded(growth.prospect.recruit_mass()))
    for driver, slope in growth.slopes:
        if not driver.shrunk(slope):
            draft.heading.append(f"No effect of {driver.name} is simulated: {driver.finding(slope)}.")
            continue
        draft.put(f"{law}.effects.{driver.name}", driver.effect(slope), f"{driver.finding(slope)}.")
        if growth.males:
            effect = driver.effect(slope * growth.males.mean.assimilation / growth.mean.assimilation)
            why = "The females' effect, as the same share of the males' ration. Its error is drawn apart."
            draft.put(key_of("male", f"growth.effects.{driver.name}"), effect, why)
        if driver.name != DENSITY:
            key = driver.name if driver.name == "temperature" else f"covariates.{driver.name}"
            draft.put(f"environment.{key}", driver.series(start), "It varies as it has in the past.")


def put_catch_mass_factor(draft: Draft, recent: Recent, growth: Calibration) -> None:
    """The fishery has one factor for both sexes, which is the one that keeps their catch together."""
    factor = growth.catch_mass_factor
    if growth.males:
        female, male = (recent.fished_mean(own.assessment.catch_at_age()) for own in recent.by_sex().values())
        modelled = female / factor + male / growth.males.catch_mass_factor
        factor = ((female + male) / modelled).fillna(factor)
    why = f"Brings the mass of fish caught through the year to the catch masses of {spans(recent.years)}."
    draft.put("fishery.catch_mass_factor", factor, why)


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
