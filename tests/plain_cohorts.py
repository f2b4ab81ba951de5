"""A stock as a list of broods that are born, grow and die in short steps. It imports nothing of fishsim.

It knows no year classes, birthdays or equilibria: it runs for many years before the start instead.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

A_MONTH = 6
A_YEAR = 12 * A_MONTH


def logistic(x, half, width):
    return 1 / (1 + 19.0 ** ((half - x) / width))


def length_of(mass):
    return np.cbrt(mass / 1e-5)


@dataclass
class Fish:
    """What a rate may depend on, with an entry for each brood. `year` is 1 in the first of the run."""

    year: int
    month: int
    age: np.ndarray
    male: np.ndarray
    mass: np.ndarray
    highest: np.ndarray

    @property
    def length(self):
        return length_of(self.highest)

    @property
    def condition(self):
        return self.mass / self.highest


@dataclass
class PlainStock:
    gain: Callable
    """kg a year."""
    natural: Callable
    fishing: Callable
    eggs: Callable
    """What a fish adds to SSB."""
    entry_mass: Callable
    """Given the month of entry, and whether they are male."""
    recruits: Callable
    """Given the month of entry, the SSB on their day of birth, and the year of that day."""
    life: int
    """Months. Fish of just that age still spawn."""
    recruit_age: int = 0
    """Months."""
    months: dict = field(default_factory=lambda: {1: 1.0})
    sexes: dict = field(default_factory=lambda: {False: 1.0})

    def run(self, years, before):
        born, male, numbers, mass, highest = np.zeros((5, 0))
        spawned, rows = {}, defaultdict(lambda: defaultdict(float))

        def fish(step, mass, part=0.0):
            age, top = (step + part - born) / A_YEAR, np.maximum(highest, mass)
            return Fish(step // A_YEAR, step % A_YEAR // A_MONTH + 1, age, male > 0, mass, top)

        for step in range((1 - before) * A_YEAR, (years + 1) * A_YEAR):
            row, now = rows[step // A_YEAR], fish(step, mass, 1e-9)
            for month, share in self.months.items():
                if (step + self.recruit_age * A_MONTH) % A_YEAR == (month - 1) * A_MONTH:
                    spawned[step] = numbers @ (self.eggs(now) * ~now.male)
                    row["ssb"] += share * spawned[step]
            for month, share in self.months.items():
                if step % A_YEAR == (month - 1) * A_MONTH:
                    birth = step - self.recruit_age * A_MONTH
                    seeding = birth < (1 - before) * A_YEAR + min(self.life, 60) * A_MONTH
                    count = share * (
                        1000 if seeding else self.recruits(month, spawned[birth], birth // A_YEAR)
                    )
                    row["recruits"] += count
                    for sex, part in self.sexes.items():
                        size = self.entry_mass(month, sex)
                        new = [[birth], [sex], [count * part], [size], [size]]
                        born, male, numbers, mass, highest = np.hstack(
                            [[born, male, numbers, mass, highest], new]
                        )
            if step % A_YEAR == 0:
                row["biomass"], row["abundance"] = numbers @ mass, numbers.sum()
            young = step - born < self.life * A_MONTH
            born, male, numbers, mass, highest = (
                each[young] for each in (born, male, numbers, mass, highest)
            )
            middle = mass + self.gain(fish(step, mass)) / (2 * A_YEAR)
            middle = fish(step, mass + self.gain(fish(step, (mass + middle) / 2, 0.25)) / (2 * A_YEAR), 0.5)
            f, z = self.fishing(middle) / A_YEAR, (self.fishing(middle) + self.natural(middle)) / A_YEAR
            row["catch"] += (numbers * f / z * -np.expm1(-z)) @ middle.mass
            numbers, mass = numbers * np.exp(-z), mass + self.gain(middle) / A_YEAR
            highest = np.maximum(highest, mass)
        return pd.DataFrame([rows[year] for year in range(1, years + 1)])


def assert_follows(yearly, plain, rtol):
    for column in plain:
        np.testing.assert_allclose(yearly[column][: len(plain)], plain[column], rtol=rtol, err_msg=column)
