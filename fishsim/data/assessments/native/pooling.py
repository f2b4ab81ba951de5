"""Collapsing a stock's sexes, areas and seasons into one yearly stock.

The result keeps the numbers, biomass, SSB, survivors, and the catch in numbers and mass. To keep both the
survivors and the catch, its Z comes from the share that survives, and is split into F and M by the causes of
death. So its M differs a little from the parts' mean M where they are fished unevenly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value, ratio

Tables = dict[str, pd.DataFrame]
Arrays = dict[str, Array]
"""The values of such tables. Those of several parts lie along a first axis."""
KEPT_APART = " The scenario of `fishsim init` keeps the sexes apart."
_BEFORE_SPAWNING = {"f_before_spawning": "fishing_mortality", "m_before_spawning": "natural_mortality"}
_COUNTS = ("catch_numbers", "landings_numbers", "discard_numbers")
_ROUNDING = 1e-4
"""The relative error that printed values may carry."""


@dataclass
class Part:
    """Some of a stock's fish, in a year or a season. All parts' tables have the same years and ages."""

    slots: Tables
    """`numbers`, `fishing_mortality`, `natural_mortality`, `maturity`, `stock_mass` and any other slots.

    F and M are those of the whole period, so a season's are not yearly rates. Fish that SSB leaves out have
    a maturity of 0. A year without F stays so.
    """
    fleets: dict[str, Tables] = field(default_factory=dict)
    """As in `Contents`. Every part has the same fleets."""


def pool(parts: Sequence[Part]) -> Part:
    """Merge parts that live side by side: sexes, areas or growth patterns."""
    each = _stacked([part.slots for part in parts])
    whole = _merge(each, each["numbers"], survivors(each).sum(axis=0), periods=1)
    whole |= {name: _mean(each[name], spawners(each)) for name in _BEFORE_SPAWNING if name in each}
    return _as_part(whole | _maturity(whole, each), parts, each)


def join_seasons(seasons: Sequence[Part], spawning: int = 0) -> Part:
    """Chain the seasons of a year. SSB is that of the season at position `spawning`.

    Recruits that arrive in a later season are counted at the start of the year, with the mass that they
    arrive with. Pool the areas first, so that fish that move are not taken for recruits.
    """
    each, ages = _stacked([season.slots for season in seasons]), seasons[0].slots["numbers"].columns
    numbers, left = each["numbers"], survivors(each)
    gain = numbers[1:] - left[:-1]
    recruits = np.where((gain > _ROUNDING * numbers[1:]) & (ages <= max(ages[0], 1)), gain, 0.0)
    year = _merge(each, np.concatenate([numbers[:1], recruits]), left[-1], periods=len(seasons))
    for name, rate in _BEFORE_SPAWNING.items():
        rates, within = each[rate], each[name][spawning] if name in each else 0.0
        share = ratio(rates[:spawning].sum(axis=0) + rates[spawning] * within, rates.sum(axis=0), np.nan)
        # Without such deaths the share is that of the seasons.
        year[name] = _filled(share, (spawning + within) / len(seasons)).clip(max=1)
    return _as_part(year | _maturity(year, _stacked([seasons[spawning].slots])), seasons, each)


def merge_catches(catches: Sequence[Tables], numbers: Sequence[pd.DataFrame]) -> Tables:
    """Return the masses and landed share of several catches together, given how many fish each took."""
    counts = np.array([count.to_numpy(float) for count in numbers])
    return _as_tables(_mixed_catch(_stacked(catches), counts), numbers[0])


def caught(slots: Arrays) -> Array:
    """Return the catch in numbers, by Baranov's equation."""
    z = _z(slots)
    return slots["numbers"] * slots["fishing_mortality"] * ratio(-np.expm1(-z), z, 1.0)


def survivors(slots: Arrays) -> Array:
    return _times(slots["numbers"], np.exp(-_z(slots)))


def spawners(slots: Arrays) -> Array:
    """Return the number of mature fish at the time of spawning."""
    return _times(slots["numbers"], slots["maturity"] * _until_spawning(slots))


def _merge(each: Arrays, entering: Array, left: Array, periods: int) -> Arrays:
    """Give the fish `entering` the parts the rates that take the parts' catch and leave the number `left`."""
    numbers, catches = entering.sum(axis=0), caught(each)
    known = (numbers > 0) & (left > 0)
    z = np.log(np.where(known, ratio(numbers, left), 1.0))
    f = catches.sum(axis=0) * ratio(z, numbers - left)
    rates = {"fishing_mortality": f, "natural_mortality": z - _filled(f, 0.0)}
    return {
        "numbers": numbers,
        **{
            name: np.where(known, rate.clip(min=0), periods * each[name].mean(axis=0))
            for name, rate in rates.items()
        },
        "stock_mass": _mean(each["stock_mass"], entering),
        **_mixed_catch(each, _filled(each.get("catch_numbers", catches), catches)),
        **{name: each[name].sum(axis=0) for name in _COUNTS if name in each},
    }


def _mixed_catch(each: Arrays, numbers: Array) -> Arrays:
    share = each.get("landed_share", 1.0)
    weights = {
        "catch_mass": numbers,
        "landed_share": numbers,
        "landings_mass": each.get("landings_numbers", numbers * share),
        "discard_mass": each.get("discard_numbers", numbers * (1 - share)),
    }
    return {name: _mean(each[name], weight) for name, weight in weights.items() if name in each}


def _maturity(whole: Arrays, each: Arrays) -> Arrays:
    """Return the maturity, and if need be the spawning mass, that give `whole` the parts' SSB."""
    mature, masses = spawners(each), each.get("spawning_mass", each["stock_mass"])
    mass = _mean(masses, mature) if "spawning_mass" in each else whole["stock_mass"]
    possible = whole["numbers"] * _until_spawning(whole) * mass
    share = np.where(
        possible > 0, ratio(_times(mature, masses).sum(axis=0), possible), each["maturity"].mean(axis=0)
    )
    slots = {"maturity": share.clip(max=1)}
    if "spawning_mass" in each or (share > 1 + _ROUNDING).any():
        slots["spawning_mass"] = mass * np.fmax(share, 1.0)
    return slots


def _as_part(whole: Arrays, parts: Sequence[Part], each: Arrays) -> Part:
    """Return the whole as tables, with its F shared among the fleets as their catch is."""
    like, catches = parts[0].slots["numbers"], caught(each)
    merged = Part(_as_tables(whole, like))
    for name in parts[0].fleets:
        fleet = _stacked([part.fleets[name] for part in parts])
        shares = ratio(fleet["fishing_mortality"], each["fishing_mortality"], np.nan)
        f = whole["fishing_mortality"] * _filled(_mean(shares, catches), 0.0)
        merged.fleets[name] = _as_tables(
            {"fishing_mortality": f, **_mixed_catch(fleet, catches * shares)}, like
        )
    return merged


def _stacked(parts: Sequence[Tables]) -> Arrays:
    if any("spawning_mass" in part for part in parts):
        parts = [{"spawning_mass": part["stock_mass"]} | part for part in parts]
    return {name: np.array([part[name].to_numpy(float) for part in parts]) for name in parts[0]}


def _as_tables(slots: Arrays, like: pd.DataFrame) -> Tables:
    return {name: pd.DataFrame(values, like.index, like.columns) for name, values in slots.items()}


def _z(slots: Arrays) -> Array:
    return _filled(slots["fishing_mortality"], 0.0) + slots["natural_mortality"]


def _until_spawning(slots: Arrays) -> Array:
    lost = [_filled(slots[rate] * slots.get(name, 0.0), 0.0) for name, rate in _BEFORE_SPAWNING.items()]
    return np.exp(-np.sum(lost, axis=0))


def _filled(values: Array, otherwise: Value) -> Array:
    return np.where(np.isnan(values), otherwise, values)


def _times(numbers: Array, values: Array) -> Array:
    """Multiply, so that a gap matters only where there are fish."""
    return np.where(numbers != 0, numbers * values, 0.0)


def _mean(values: Array, weights: Array) -> Array:
    """Return the parts' weighted mean, or the plain mean of those with a value where all weights are 0."""
    weights = _filled(weights, 0.0)
    weights = np.where(weights.any(axis=0), weights, ~np.isnan(values))
    return ratio(_times(weights, values).sum(axis=0), weights.sum(axis=0), np.nan)
