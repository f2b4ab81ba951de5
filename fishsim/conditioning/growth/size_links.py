"""How far a stock's maturity and selectivity at age have followed its masses.

The link is the `strength` of an `at_age` ogive. To first order, a cohort's value departs from the usual one
by strength × (the ogive's slope in log mass) × (its departure in log mass). That is a regression, in which:

- Departures are from a local trend, since slow changes in gear and in maturation have other causes too.
- The instrument is the cohort's mass in the years before and after. The error of one year's sample then
  neither dilutes the slope nor, where the same fish were weighed and staged, makes one up.
- The standard error comes from yearly totals and their autocorrelation, since ages share their year.

In simulated histories of 45 years, 1 to 2 % got a link that was not there, also under trends, and a true
strength of 0.6 was estimated at 0.55 to 0.63. Assessments that smooth F or maturity hide part of a link.

A link matters where growth changes for long. After 30 years of the status quo F and constant recruits, SSB
under an A_RF 10 % above its mean, over that under one 10 % below, is 2.30 with the link and 1.75 without for
Northeast Arctic cod, 1.49 and 1.43 for Faroe saithe, and 1.91 and 1.68 for North Sea plaice. The ratio of
catches changes only for plaice, whose link is in selectivity: 1.35 with it, and 1.50 without.
"""

from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishsim.arrays import Array, ratio
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.recent import Recent
from fishsim.conditioning.sexes import key_of
from fishsim.data.assessments.assessment import Assessment
from fishsim.text import spans

_SELECTIVITY = "fishery.selectivity"
_FEWEST_YEARS = 12
_TREND_YEARS = 5.0
"""The sd of the Gaussian weights of the local trend."""
_LAGS = 3
"""The years over which evidence may be correlated."""
_ROUNDING = 0.002
"""The relative change up to which a year's row repeats another's."""
_LEAST_GAIN = 0.1
"""A smaller gain in log mass from one age to the next counts as this, or its noise would rule the slope."""


@dataclass(frozen=True)
class Link:
    estimate: float
    se: float
    years: int

    @property
    def interval(self) -> tuple[float, float]:
        """That of 95 %. Correlated years count as fewer."""
        half = float(stdtrit(self.years / 2, 0.975)) * self.se
        return self.estimate - half, self.estimate + half

    @property
    def strength(self) -> float:
        """The estimate less the share of its square that error explains; none if zero is in the interval."""
        if self.interval[0] <= 0:
            return 0.0
        return round(min(self.estimate - self.se**2 / self.estimate, 1.0), 2)

    def __str__(self) -> str:
        found = "{:.2f} (95 %: {:.2f} to {:.2f})".format(self.estimate, *self.interval)
        verdict = f"follows mass with strength {self.strength:g}" if self.strength else "by age alone"
        return f"{verdict}; {self.years} years give {found}"


def put_links(draft: Draft, recent: Recent, fbar: range) -> None:
    """Let the draft's maturity and selectivity follow mass as far as the history shows, and say so."""
    linked = {}
    for sex, own in recent.by_sex().items():
        maturity, selectivity = fit_links(own.assessment, fbar)
        key, mass = key_of(sex, "maturity"), own.assessment.stock_mass
        if sex != "male" and (keys := _report(draft, key, sex, maturity, own.mean(mass))):
            _link(draft, key, {None: keys})
        if keys := _report(draft, _SELECTIVITY, sex, selectivity, recent.fished_mean(mass)):
            linked[sex] = keys
    if linked:
        draft.comments["fishery", "selectivity"] += (
            " F is then an effort: it is the Fbar of fish with these masses, "
            f"the means of {spans(recent.fished_years)}."
        )
        _link(draft, _SELECTIVITY, linked)
        draft.data["description"] += " Selectivity follows mass, so F is that mean at recent masses only."


def _link(draft: Draft, key: str, linked: dict[str | None, dict[str, Any]]) -> None:
    """Add each sex's keys to an ogive. The first year stays by age, to start at the assessment's SSB."""
    path, start = tuple(key.split(".")), draft.data["start_year"]
    plain = reduce(getitem, path, draft.data)
    years = plain.get("by_year", {start: plain, start + 1: plain})
    later = years[start + 1]
    each = {sex: later.get(sex, later) | linked.get(sex, {}) for sex in ("female", "male")}
    later = later | linked[None] if None in linked else {"model": "by_sex", **each}
    why = f"{draft.comments[path]} The link acts from {start + 1}."
    draft.put(key, {"by_year": years | {start + 1: later}}, why)


def unlink_fixed_masses(draft: Draft) -> None:
    """Keep selectivity by age alone in the cases of fixed masses, which may be those of other years."""
    year = draft.data["start_year"] + 1
    later = draft.data["fishery"]["selectivity"].get("by_year", {}).get(year, {})
    ogives = {"": later, ".female": later.get("female", {}), ".male": later.get("male", {})}
    keys = [f"{_SELECTIVITY}.by_year.{year}{sex}.strength" for sex in ogives if "strength" in ogives[sex]]
    for case in draft.data["cases"].values():
        if any(key.endswith(".growth") for key in case):
            case.update(dict.fromkeys(keys, 0))


def _report(draft: Draft, key: str, sex: str | None, link: Link | str, mass: pd.Series) -> dict[str, Any]:
    """Say what was found in the summary and the comment, and return the keys that the ogive gains."""
    path, whose = tuple(key.split(".")), f" of {sex}s" if sex else ""
    found = str(link) if isinstance(link, Link) else f"by age alone, as {link}"
    draft.summary[path[-1].capitalize() + whose] = found
    draft.comments[path] += f" Link to size{whose}: {found}."
    return {"mass": mass, "strength": link.strength} if isinstance(link, Link) and link.strength else {}


def fit_links(assessment: Assessment, fbar: range) -> tuple[Link | str, Link | str]:
    """Return the links of maturity and of selectivity, or for each why it cannot be estimated."""
    f, mass, plus_group = assessment.f, assessment.stock_mass, assessment.plus_group
    level = f[list(fbar)].mean(axis=1)
    selectivity = f.div(level.where(level > 0), axis=0)
    return fit_link(assessment.maturity, mass, plus_group), fit_link(selectivity, mass, plus_group, fbar)


def fit_link(
    table: pd.DataFrame, mass: pd.DataFrame, plus_group: bool, fbar: range | None = None
) -> Link | str:
    """Fit tables of years by ages. With `fbar`, each year's values average one at those ages."""
    values, log_mass = _own_years(table), np.log(_own_years(mass.where(mass > 0)))
    known = ~np.isnan(values).any(axis=1) & ~np.isnan(log_mass).all(axis=1)
    if known.sum() < _FEWEST_YEARS:
        return (
            f"the tables vary too seldom to show an effect of size ({known.sum()} of {_FEWEST_YEARS} years)"
        )
    values[~known], log_mass[~known] = np.nan, np.nan
    usual, usual_mass = _trend(values), _trend(log_mass)
    change, heavier = np.nan_to_num(values - usual), np.nan_to_num(log_mass - usual_mass)
    slope = _slope(usual, usual_mass)
    if plus_group:
        slope[:, -1] = heavier[:, -1] = 0.0
    padded = np.pad(heavier, 1)

    def effect(departure: Array) -> Array:
        moved = slope * departure
        if fbar is None:
            return moved
        return moved - np.nan_to_num(usual) * moved[:, table.columns.isin(fbar)].mean(axis=1, keepdims=True)

    # Noisy ages count less. The floor keeps ages with next to no fish mature or caught from counting most.
    variance = np.square(change[known]).mean(axis=0)
    instrument = ratio(effect(padded[:-2, :-2] + padded[2:, 2:]), variance + variance.mean() / 10)
    seen, expected = ((instrument * part).sum(axis=1)[known] for part in (change, effect(heavier)))
    if expected.sum() <= 2 * _error_of_sum(expected):
        return "too few cohorts stay light or heavy for long enough to tell"
    estimate = seen.sum() / expected.sum()
    return Link(estimate, _error_of_sum(seen - estimate * expected) / expected.sum(), len(seen))


def _own_years(table: pd.DataFrame) -> Array:
    """Return the values, with NaN in years that repeat a neighbour: those were filled in, not measured."""
    repeats = table.diff().abs().sum(axis=1, min_count=1) <= _ROUNDING * table.sum(axis=1)
    return np.where((repeats | repeats.shift(-1, fill_value=False)).to_numpy()[:, None], np.nan, table)


def _trend(values: Array) -> Array:
    """Return each age's local straight line through the years, wherever it has a value."""
    known, years = ~np.isnan(values), np.arange(len(values))
    apart = years - years[:, None]
    weights = np.exp(-0.5 * np.square(apart / _TREND_YEARS))
    count, first, second = ((weights * apart**power) @ known for power in range(3))
    level, tilt = ((weights * apart**power) @ np.nan_to_num(values) for power in range(2))
    return np.where(known, ratio(second * level - first * tilt, second * count - first**2, np.nan), np.nan)


def _slope(values: Array, log_mass: Array) -> Array:
    """Return the mean of the ogive's slopes in log mass around each age. Past its ends it is 0."""
    between = np.nan_to_num(np.diff(values) / np.maximum(np.diff(log_mass), _LEAST_GAIN))
    padded = np.pad(between, ((0, 0), (1, 1)))
    return (padded[:, :-1] + padded[:, 1:]) / 2


def _error_of_sum(yearly: Array) -> float:
    """Return Newey and West's standard error, and no less than that of independent years."""
    centred = yearly - yearly.mean()
    lagged = sum((1 - lag / (_LAGS + 1)) * centred[lag:] @ centred[:-lag] for lag in range(1, _LAGS + 1))
    return float(np.sqrt((centred @ centred + 2 * max(lagged, 0.0)) * len(yearly) / (len(yearly) - _LAGS)))
