"""Reference growth whose mean passes through given masses at age.

It is set age by age, from the linear year of growth in the cube root of mass: x' = φ x + (1 − φ) A / K, with
φ = exp(−K / 3). The plus group has its wanted mass only under the given mortality. At a lower F its fish
get older and heavier, which fixed masses cannot show.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.errors import FishsimError
from fishsim.roots import falling_root
from fishsim.simulation.rates import LONGEST_PLUS_GROUP
from fishsim.text import spans

_CLOSE = 0.05
"""The share by which the trajectory may miss a mass without a warning."""
_TIMES = (np.arange(96)[:, None] + 0.5) / 96


@dataclass(frozen=True)
class Trajectory:
    catabolism: float
    reference_growth: float
    t0: float
    age_offsets: dict[int, float]
    mass: pd.Series
    """By age, on 1 January."""
    caught_mass: pd.Series
    """The mean of the fish that die through the year."""
    warnings: list[str]

    @property
    def assimilation(self) -> float:
        return self.reference_growth + self.catabolism

    def block(self) -> dict[str, Any]:
        keys = ("catabolism", "reference_growth", "t0", "age_offsets")
        return {"model": "reference"} | {key: getattr(self, key) for key in keys}


def through(wanted: pd.Series, k: float, mortality: pd.Series, plus_group: bool) -> Trajectory:
    """Return the growth that has the `wanted` masses under this total mortality, or raise why none does."""
    ages, z = wanted.index, mortality.to_numpy()
    assimilation, mass = _by_age(wanted.to_numpy(), k, np.exp(-z[-1]) * plus_group)
    mean = assimilation[:-1].mean()
    if (share := np.cbrt(mass[0]) * k / max(mean, 1e-12)) >= 1:
        raise FishsimError("The masses do not rise with age.")
    weights, warnings = np.exp(-z * _TIMES), []
    caught = (weights * _grown(mass, assimilation, k, _TIMES)).sum(axis=0) / weights.sum(axis=0)
    if missed := ages[abs(mass - wanted) > _CLOSE * wanted].tolist():
        warnings.append(
            f"The mean stock mass at age {spans(missed)} is below what even starving fish would fall to from "
            "the age before, so the modelled mass is higher."
        )
    return Trajectory(
        catabolism=k,
        reference_growth=mean - k,
        t0=ages[0] + 3 / k * np.log1p(-share),
        age_offsets=dict(zip(ages[:-1].tolist(), (assimilation[:-1] - mean).round(5), strict=True)),
        mass=pd.Series(mass, ages),
        caught_mass=pd.Series(caught, ages),
        warnings=warnings,
    )


def _grown(mass: Value, assimilation: Value, k: float, years: Value = 1.0) -> Value:
    limit = assimilation / k
    return (limit + (np.cbrt(mass) - limit) * np.exp(-k / 3 * years)) ** 3


def _by_age(wanted: Array, k: float, survival: float) -> tuple[Array, Array]:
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
