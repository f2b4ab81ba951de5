"""Histories in which maturity and F follow mass by a known strength. They import nothing of fishsim."""

import numpy as np
import pandas as pd

from tests.conditioning.assessed import GROWTH, MATURE, SELECTED, grown

AGES = np.arange(7)
USUAL = grown(0.2, GROWTH, AGES)


def followed(values, mass, strength):
    """Return the values of the ages that fish of these masses are like. The last age is a plus group."""
    like = np.interp(np.log(mass), np.log(USUAL), AGES)
    return np.append(np.interp(AGES + strength * (like - AGES), AGES, values)[:-1], values[-1])


def history(strength, seed, years=45, noise=0.08, trend=0.0, shared=0.0):
    """Return maturity, F and stock masses.

    With a `trend`, growth slows while fish mature and are caught later for other reasons. A `shared` error
    makes the fish that were sampled in a year both heavier and more mature.
    """
    random, mass, deviation, rows = np.random.default_rng(seed), USUAL, 0.0, []
    for year in range(-10, years):
        drift = trend * (year / years - 0.5)
        error, other = random.normal(0, noise, 7), random.normal(0, 1, (2, 7))
        mature = followed(np.interp(AGES - drift, AGES, MATURE), mass, strength)
        mature = followed(mature, USUAL * np.exp(error), shared)
        f = followed(np.interp(AGES - drift, AGES, SELECTED), mass, strength) * (0.5 + 0.3 * np.sin(year / 6))
        rows.append(
            (
                mature + 0.15 * mature * (1 - mature) * other[0],
                f * np.exp(0.08 * other[1]),
                mass * np.exp(error),
            )
        )
        deviation = 0.5 * deviation + random.normal(0, 0.08)
        mass = np.append(
            0.2 * np.exp(random.normal(0, 0.1)), grown(mass, GROWTH + deviation - 0.3 * drift)[:-1]
        )
    index = pd.RangeIndex(2021 - years, 2021, name="year")
    return [pd.DataFrame(table, index, AGES + 2) for table in np.swapaxes(rows[10:], 0, 1)]
