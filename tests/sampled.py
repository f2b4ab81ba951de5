"""Sheets of fish drawn from a stock in equilibrium whose life history is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Truth:
    """Lengths are in cm. Mass in g is 0.008 × length^3.05, and 95 % are mature 6 cm above `maturity`."""

    female: tuple[float, float] = (70, 0.2)
    male: tuple[float, float] = (70, 0.2)
    """L_inf and k."""
    t0: float = -0.5
    cv: float = 0.08
    natural: float = 0.25
    f: float = 0.35
    first_capture: float = 28
    maturity: float = 42
    oldest: int = 40

    def sheet(self, count=1000, seed=1):
        random, many = np.random.default_rng(seed), 100 * count
        is_female, age = random.random(many) < 0.5, random.integers(1, self.oldest + 1, many)
        l_inf, k = np.where(is_female[:, None], self.female, self.male).T
        l_inf = l_inf * random.lognormal(-(self.cv**2) / 2, self.cv, many)
        length = l_inf * -np.expm1(-k * (age - self.t0))
        caught_from = self.t0 - np.log(np.maximum(1 - self.first_capture / l_inf, 1e-9)) / k
        alive = np.exp(-self.natural * age - self.f * np.maximum(age - caught_from, 0))
        # The gear takes a few of the small fish too, so that all ages are seen.
        chance = alive * np.where(length >= self.first_capture, 1.0, 0.1)
        chosen = random.choice(many, count, p=chance / chance.sum())
        length = length[chosen]
        mature = random.random(count) < 1 / (1 + 19 ** ((self.maturity - length) / 6))
        return pd.DataFrame(
            {
                "length_cm": length.round(1),
                "weight_g": (0.008 * length**3.05 * random.lognormal(-0.005, 0.1, count)).round(),
                "age": age[chosen],
                "sex": np.where(is_female[chosen], "F", "M"),
                "maturity": np.where(mature, "mature", "immature"),
            }
        )


def partly_aged(sheet, each=12, width=2):
    """Leave only the length of all but the first few fish of each length class."""
    opened = sheet.groupby(sheet["length_cm"] // width).cumcount() < each
    return sheet.where(opened, axis=0).assign(length_cm=sheet["length_cm"])


def with_juveniles(sheet, below=30):
    return sheet.assign(sex=sheet["sex"].mask(sheet["length_cm"] < below, "U"))
