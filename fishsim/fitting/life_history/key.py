"""The age-length key: the ages of all measured fish, from the few of each length that were aged.

The functions take rows as `read_fish` gives them: `length`, `age` with NaN for unaged fish, and `count`.

A class with no aged fish takes the ages of the nearest class. Fish that are shorter or longer than every
class with an age are left out.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from fishsim.arrays import Array
from fishsim.fitting.core.samples import TooFewData

_ROUND_WIDTHS = (5.0, 2.5, 2.0, 1.0)
_FEWEST_CLASSES, _MOST_CLASSES = 12, 150
_FEWEST_FULL, _LEAST_QUOTA = 6, 5


@dataclass(frozen=True)
class Key:
    """Length classes of one `width`, each with its lower edge and without its upper."""

    width: float
    fish: pd.DataFrame
    """The aged rows, with the `stratum` (the lower edge of the class), the numbers `aged` and `measured` in
    it, and the `weight`: how many measured fish each aged fish stands for."""
    beyond: float
    """The number of fish left out, since they are shorter or longer than any class with an aged fish."""
    moved: float
    """The number whose class has no aged fish, and which joined the nearest that has."""

    @property
    def measured(self) -> float:
        return float((self.fish["weight"] * self.fish["count"]).sum())

    def single_fish(self) -> pd.DataFrame:
        """Return `fish` with a row for each one, as `Strata.of` needs them."""
        times = np.maximum(np.round(self.fish["count"]), 1).to_numpy(int)
        return self.fish.iloc[np.repeat(np.arange(len(times)), times)].assign(count=1.0)

    def shares(self) -> pd.DataFrame:
        """Return the share of each whole age (columns) among the aged fish of each class (rows)."""
        fish = self.fish
        aged = (
            (fish["count"] * fish["weight"])
            .groupby([fish["stratum"], whole_ages(fish["age"])])
            .sum()
            .unstack(fill_value=0)
        )
        return aged.div(aged.sum(axis=1), axis=0)

    def at_age(self) -> pd.DataFrame:
        """Return, by whole `age`: `aged`, `numbers`, `proportion`, its `se`, `mean_length` and `sd_length`.

        The formulas are those of Quinn and Deriso (1999) and of Bettoli and Miranda (2001), as in FSA. The sd
        is that of the classes' mean lengths, so it leaves out the spread within a class.
        """
        fish, shares = self.fish.assign(age=whole_ages(self.fish["age"])), self.shares()
        classes = fish.groupby("stratum")[["aged", "measured"]].first()
        part = classes["measured"] / self.measured
        proportion = part @ shares
        within = (part**2 / np.maximum(classes["aged"] - 1, 1)) @ (shares * (1 - shares))
        between = part @ (shares - proportion) ** 2 / self.measured

        cells, stands_for = [fish["stratum"], fish["age"]], fish["count"] * fish["weight"]
        numbers = stands_for.groupby(cells).sum().unstack()
        lengths = (stands_for * fish["length"]).groupby(cells).sum().unstack() / numbers
        total = numbers.sum()
        mean = (numbers * lengths).sum() / total
        sd = np.sqrt((numbers * (lengths - mean) ** 2).sum() / (total - 1).where(total > 1))
        columns = {"aged": fish.groupby("age")["count"].sum(), "numbers": total, "proportion": proportion}
        return pd.DataFrame(columns | {"se": np.sqrt(within + between), "mean_length": mean, "sd_length": sd})


def whole_ages(ages: pd.Series) -> pd.Series:
    return np.floor(ages + 1e-9).astype(np.int64)


def has_unaged(rows: pd.DataFrame) -> bool:
    """Say whether some of the measured fish were aged, and others not."""
    if "length" not in rows or "age" not in rows:
        return False
    aged = rows["count"][rows["age"].notna() & rows["length"].notna()].sum()
    return bool(0 < aged < measured_fish(rows).sum() * (1 - 1e-12))


def measured_fish(rows: pd.DataFrame) -> pd.Series:
    """Return the number of fish that each row adds to the length frequency."""
    return (rows["count"] * rows.get("raised", 1.0)).where(rows["length"].notna(), 0.0)


def age_length_key(rows: pd.DataFrame, width: float | None = None) -> Key:
    """Make the key of these rows. Without a `width`, take the one by which they seem to have been chosen."""
    rows = rows[measured_fish(rows) > 0]
    lengths, caught, aged = (
        rows["length"].to_numpy(),
        measured_fish(rows).to_numpy(),
        rows["age"].notna().to_numpy(),
    )
    width = width or likely_width(rows)
    classes = _classes(lengths, width)
    known = np.unique(classes[_any_aged(aged)])
    inside = (classes >= known[0]) & (classes <= known[-1])
    nearest = np.searchsorted((known[1:] + known[:-1] + 1) / 2, lengths / width + 1e-9, "right")
    fish = rows[aged].assign(stratum=np.round(classes[aged] * width, 9))
    fish["aged"] = fish.groupby("stratum")["count"].transform("sum")
    fish["measured"] = np.bincount(nearest[inside], caught[inside])[nearest[aged]]
    fish["weight"] = (
        fish.get("raised", 1.0) * fish["measured"] / np.bincount(nearest[aged], caught[aged])[nearest[aged]]
    )
    return Key(width, fish, caught[~inside].sum(), caught[inside & (known[nearest] != classes)].sum())


def _any_aged(aged: np.ndarray) -> np.ndarray:
    if not aged.any():
        raise TooFewData("No fish has both an age and a length.", "A key needs some fish with both.")
    return aged


def likely_width(rows: pd.DataFrame) -> float:
    """Return the round width whose classes best explain which fish were aged: by a quota, or else by AIC.

    Wider classes than those of the sampling would leave some of its bias, and narrower ones add noise.
    """
    rows = rows[measured_fish(rows) > 0]
    lengths, aged = rows["length"].to_numpy(), _any_aged(rows["age"].notna().to_numpy())

    def misfit(width: float) -> tuple[int, float]:
        codes, _ = pd.factorize(_classes(lengths, width))
        total, taken = np.bincount(codes, measured_fish(rows)), np.bincount(codes, rows["count"] * aged)
        left = np.maximum(total - taken, 0)
        aic = 2 * len(total) - 2 * np.sum(xlogy(taken, taken / total) + xlogy(left, left / total))
        full = int(np.sum((taken == taken.max()) & (left > 0)))
        return -full if full >= max(_FEWEST_FULL, 0.7 * np.count_nonzero(left)) else 0, round(aic, 6)

    return min(_round_widths(lengths[aged]), key=misfit)


def seems_chosen_by_length(rows: pd.DataFrame) -> bool:
    """Say whether the lengths are as even as only a quota makes them: half of the classes are nearly full."""
    if "length" not in rows or (rows := rows.dropna(subset="length")).empty:
        return False
    lengths = rows["length"].to_numpy()
    for width in _round_widths(lengths):
        fish = rows["count"].groupby(_classes(lengths, width)).sum()
        full = fish >= fish.max() - math.sqrt(fish.max()) / 3  # Closer than chance puts equal classes.
        if fish.max() >= _LEAST_QUOTA and full.sum() >= max(len(fish) / 2, _FEWEST_FULL):
            return True
    return False


def _round_widths(lengths: Array) -> list[float]:
    span = float(np.ptp(lengths)) or float(lengths.max())
    top = math.floor(math.log10(span))
    widths = [digit * 10.0**power for power in range(top, top - 4, -1) for digit in _ROUND_WIDTHS]
    return [width for width in widths if _FEWEST_CLASSES <= span / width <= _MOST_CLASSES]


def _classes(lengths: Array, width: float) -> Array:
    return np.floor(lengths / width + 1e-9)
