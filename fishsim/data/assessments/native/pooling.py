"""Collapsing a stock's sexes, areas and seasons into one yearly stock.

The result keeps the numbers, biomass, SSB, survivors, and the catch in numbers and mass. To keep both the
survivors and the catch, its Z comes from the share that survives, and is split into F and M by the causes of
death. So its M differs a little from the parts' mean M where they are fished unevenly.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]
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
    numbers = [part.slots["numbers"] for part in parts]
    whole = _merge(parts, numbers, _total(survivors(part.slots) for part in parts), periods=1)
    mature = [spawners(part.slots) for part in parts]
    for name in ("f_before_spawning", "m_before_spawning"):
        if name in parts[0].slots:
            whole.slots[name] = _mean([part.slots[name] for part in parts], mature)
    _keep_ssb(whole, parts)
    return whole


def join_seasons(seasons: Sequence[Part], spawning: int = 0) -> Part:
    """Chain the seasons of a year. SSB is that of the season at position `spawning`.

    Recruits that arrive in a later season are counted at the start of the year, with the mass that they
    arrive with. Pool the areas first, so that fish that move are not taken for recruits.
    """
    arrivals = [seasons[0].slots["numbers"]]
    ages = arrivals[0].columns
    for before, season in pairwise(seasons):
        numbers = season.slots["numbers"]
        gain = numbers - survivors(before.slots)
        arrivals.append(gain.where((gain > _ROUNDING * numbers) & (ages <= max(ages[0], 1)), 0.0))
    year = _merge(seasons, arrivals, survivors(seasons[-1].slots), periods=len(seasons))
    for name, rate in (
        ("f_before_spawning", "fishing_mortality"),
        ("m_before_spawning", "natural_mortality"),
    ):
        rates = [season.slots[rate] for season in seasons]
        before_spawning = sum(rates[:spawning]) + rates[spawning] * seasons[spawning].slots.get(name, 0.0)
        # Without such deaths the share is that of the seasons.
        plain = (spawning + seasons[spawning].slots.get(name, 0.0)) / len(seasons)
        year.slots[name] = (before_spawning / _total(rates)).fillna(plain).clip(upper=1)
    _keep_ssb(year, [seasons[spawning]])
    return year


def caught(slots: Tables) -> pd.DataFrame:
    """Return the catch in numbers, by Baranov's equation."""
    z = _z(slots)
    return slots["numbers"] * slots["fishing_mortality"] * (-np.expm1(-z) / z).where(z != 0, 1.0)


def survivors(slots: Tables) -> pd.DataFrame:
    return (slots["numbers"] * np.exp(-_z(slots))).where(slots["numbers"] != 0, 0.0)


def spawners(slots: Tables) -> pd.DataFrame:
    """Return the number of mature fish at the time of spawning."""
    return (slots["numbers"] * slots["maturity"] * _until_spawning(slots)).where(slots["numbers"] != 0, 0.0)


def merge_catches(catches: Sequence[Tables], numbers: Sequence[pd.DataFrame]) -> Tables:
    """Return the masses and landed share of several catches together, given how many fish each took."""
    shares = [catch.get("landed_share", 1.0) for catch in catches]
    weights = {
        "catch_mass": numbers,
        "landed_share": numbers,
        "landings_mass": [
            catch.get("landings_numbers", count * share)
            for catch, count, share in zip(catches, numbers, shares, strict=True)
        ],
        "discard_mass": [
            catch.get("discard_numbers", count * (1 - share))
            for catch, count, share in zip(catches, numbers, shares, strict=True)
        ],
    }
    return {
        name: _mean([catch[name] for catch in catches], weight)
        for name, weight in weights.items()
        if name in catches[0]
    }


def _merge(parts: Sequence[Part], entering: Sequence[pd.DataFrame], left: pd.DataFrame, periods: int) -> Part:
    """Give the fish `entering` the parts the rates that leave the number `left` and take the parts' catch."""
    tables = [part.slots for part in parts]
    numbers, catches = _total(entering), [caught(slots) for slots in tables]
    z = np.log(numbers / left.where(left > 0))
    f = (_total(catches) * (z / (numbers - left)).where(z != 0, 0.0)).clip(lower=0)

    def plain(name: str) -> pd.DataFrame:
        return _total(slots[name] for slots in tables) * periods / len(parts)

    f = f.where(z.notna(), plain("fishing_mortality"))
    m = (z - f.fillna(0.0)).clip(lower=0).where(z.notna(), plain("natural_mortality"))
    whole = Part({"numbers": numbers, "fishing_mortality": f, "natural_mortality": m})
    whole.slots["stock_mass"] = _mean([slots["stock_mass"] for slots in tables], entering)
    stated = [
        slots.get("catch_numbers", catch).fillna(catch) for slots, catch in zip(tables, catches, strict=True)
    ]
    whole.slots |= merge_catches(tables, stated)
    whole.slots |= {name: _total(slots[name] for slots in tables) for name in _COUNTS if name in tables[0]}
    for name in parts[0].fleets:
        own = [part.fleets[name] for part in parts]
        shares = [
            fleet["fishing_mortality"] / slots["fishing_mortality"]
            for slots, fleet in zip(tables, own, strict=True)
        ]
        taken = [catch * share for catch, share in zip(catches, shares, strict=True)]
        share = _mean(shares, catches).fillna(0.0)
        whole.fleets[name] = {"fishing_mortality": f * share, **merge_catches(own, taken)}
    return whole


def _keep_ssb(whole: Part, spawning: Sequence[Part]) -> None:
    """Give `whole` the maturity, and if need be the spawning mass, at which its SSB is that of `spawning`."""
    slots, mature = whole.slots, [spawners(part.slots) for part in spawning]
    masses = [part.slots.get("spawning_mass", part.slots["stock_mass"]) for part in spawning]
    ssb = _total((count * mass).where(count != 0, 0.0) for count, mass in zip(mature, masses, strict=True))
    own_mass = any("spawning_mass" in part.slots for part in spawning)
    mass = _mean(masses, mature) if own_mass else slots["stock_mass"]
    possible = slots["numbers"] * _until_spawning(slots) * mass
    plain = _total(part.slots["maturity"] for part in spawning) / len(spawning)
    maturity = (ssb / possible).where(possible > 0, plain)
    slots["maturity"] = maturity.clip(upper=1)
    if own_mass or (maturity > 1 + _ROUNDING).any(axis=None):
        slots["spawning_mass"] = mass * maturity.clip(lower=1).fillna(1.0)


def _z(slots: Tables) -> pd.DataFrame:
    return slots["fishing_mortality"].fillna(0.0) + slots["natural_mortality"]


def _until_spawning(slots: Tables) -> pd.DataFrame:
    fished = (slots["fishing_mortality"] * slots.get("f_before_spawning", 0.0)).fillna(0.0)
    return np.exp(-fished - (slots["natural_mortality"] * slots.get("m_before_spawning", 0.0)).fillna(0.0))


def _total(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    first, *others = tables
    return sum(others, first)


def _mean(tables: Sequence[pd.DataFrame], weights: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return the weighted mean, or the plain one where all weights are 0. A gap counts only with a weight."""
    values = np.array([table.to_numpy(float) for table in tables])
    weight = np.nan_to_num([table.to_numpy(float) for table in weights])
    weight = np.where(weight.any(axis=0), weight, ~np.isnan(values))
    total = weight.sum(axis=0)
    mean = np.where(weight != 0, values * weight, 0.0).sum(axis=0) / np.where(total != 0, total, np.nan)
    return pd.DataFrame(mean, tables[0].index, tables[0].columns)
