"""A sheet of fish as the fits take it: its aged fish with their weights, and which are of each sex."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from fishsim import units
from fishsim.biology.growth.base import CUBE_LAW
from fishsim.conditioning.samples.wishes import Wishes
from fishsim.data.samples.fish import SampledFish
from fishsim.data.sizes.measures import Unit
from fishsim.data.tables.table import Source, quoted
from fishsim.errors import FishsimError
from fishsim.fitting.core.sexes import sex_groups
from fishsim.fitting.life_history.key import seems_chosen_by_length, whole_ages
from fishsim.fitting.life_history.sample import Sample
from fishsim.text import number

SEXES = ("female", "male")
_ROUNDS = 30


@dataclass(frozen=True)
class Ruler:
    """The lengths of a stock."""

    unit: str
    measured: bool
    """Whether they are its own, and not made from its masses."""

    def length(self, value: float, digits: int = 4) -> str:
        """Write a length with its unit, as a scenario and a sentence both take it."""
        return f"{number(value, digits).replace(',', '')} {self.unit}"

    def in_cm(self, length: float) -> float:
        return length * units.LENGTH[self.unit]


@dataclass(frozen=True)
class Sheet(Ruler):
    fish: SampledFish
    rows: pd.DataFrame
    """The rows of `fish`, with a `sex` that is one of `SEXES` or empty."""
    aged: pd.DataFrame
    """Those that have an age. Each stands for `stands_for` fish of the whole sample."""
    chosen_by_length: bool
    """Whether they seem to be a quota from each length class, without the fish that they were taken from."""

    @classmethod
    def read(cls, data: Source, wishes: Wishes) -> "Sheet":
        sample = Sample.read(data, can_group=False, **wishes.reading)
        fish = sample.fish
        _require_sizes_at_age(fish)
        if not (measured := "length" in fish.rows):
            for each in (fish, sample.pool):
                each.rows["length"] = CUBE_LAW.length_of(each.sizes("mass"))
                each.units["length"] = Unit("cm", stated=True)
        if wishes.fitting.bin_width and not sample.has_unaged:
            raise FishsimError("--bin-width needs unaged fish with lengths.", "Leave it out.", file=fish.file)
        sexes = _sexes(fish, wishes)
        by_length = measured and not sample.has_unaged and seems_chosen_by_length(fish.rows)
        aged = sample.keyed(wishes.fitting.bin_width) if sample.has_unaged else fish.rows.dropna(subset="age")
        rows, aged = (
            each.assign(sex=each["sex"].map(sexes).fillna("") if sexes else "")[each["count"] > 0]
            for each in (fish.rows, aged)
        )
        aged = aged.assign(stands_for=aged["count"] * aged.get("weight", 1.0))
        return cls(fish.units["length"].name, measured, fish, rows, aged, by_length)

    @property
    def has_means(self) -> bool:
        """Whether each age comes once, so that the rows are mean sizes and not single fish."""
        cells = self.rows.dropna(subset="age").filter(["age", "sex", "year"])
        whole = (cells["age"] % 1 == 0).all()
        return bool(whole and not cells.duplicated().any())

    def aged_of(self, sex: str | None) -> pd.DataFrame:
        """Return a sex's aged fish, with its share of the unsexed ones."""
        return self.aged if sex is None else self.aged[_likely_sexes(self.aged) == sex]


def _likely_sexes(aged: pd.DataFrame) -> NDArray[np.str_]:
    """Share out the unsexed fish by how well their length suits each sex at their age.

    They are mostly the small fish of their age, so the sexed ones alone would be too large. The log lengths
    of an age are taken as an even mixture of two normal curves, which is fitted by expectation maximisation.
    """
    sexes, usable = aged["sex"].to_numpy(str).astype("U6"), aged["length"].notna().to_numpy()
    rows = aged[usable]
    ages = np.unique(whole_ages(rows["age"]), return_inverse=True)[1]
    length, fish = np.log(rows["length"].to_numpy(float)), rows["stands_for"].to_numpy(float)
    unsexed = sexes[usable] == ""
    female = (sexes[usable] == "female").astype(float)
    # At first the larger fish of each age go to the larger sex. An even start would never part them.
    above = length - (np.bincount(ages, length) / np.bincount(ages))[ages]
    larger = np.sign(above[~unsexed] @ (female[~unsexed] - female[~unsexed].mean()))
    female[unsexed] = 0.5 + 0.25 * larger * np.sign(above[unsexed])
    for _ in range(_ROUNDS):
        weights = fish * np.array([female, 1 - female]) + 1e-12
        means = np.array([np.bincount(ages, own * length) / np.bincount(ages, own) for own in weights])
        misses = (length - means[:, ages]) ** 2
        variance = np.average(misses, weights=weights) + 1e-12
        female[unsexed] = expit((misses[1] - misses[0]) / (2 * variance))[unsexed]
    # In order of age and length, a fish is a female whenever the chances add up to one more.
    order = np.lexsort((length, ages))
    order = order[unsexed[order]]
    is_female = np.diff(np.floor(np.cumsum(female[order]) + 0.5), prepend=0) > 0
    sexes[np.flatnonzero(usable)[order]] = np.where(is_female, *SEXES)
    return sexes


def _require_sizes_at_age(fish: SampledFish) -> None:
    rows, sizes = fish.rows, list(fish.units)
    if "age" not in rows:
        cause = "This file is not a whole assessment, and as a sheet of fish it has no column of ages."
        if fish.file is None:
            cause = "This table has no column of ages."
        mend = (
            "Name it with --age. `fishsim fit` takes fish without ages, and tables of years by ages. "
            "For an assessment, give its saved file, its index or its folder."
        )
        raise FishsimError(cause, mend, file=fish.file)
    if not sizes or rows[["age", sizes[0]]].dropna().empty:
        cause = "This is not a whole assessment, and no fish in it has both an age and a size."
        mend = "Name the column with --length or --mass. For Z alone, use `fishsim fit --model catch_curve`."
        raise FishsimError(cause, mend, file=fish.file)


def _sexes(fish: SampledFish, wishes: Wishes) -> dict[str, str]:
    """Return the sex that each label means."""
    named = {sex: label for sex in SEXES if (label := getattr(wishes, sex)) is not None}
    if "sex" not in fish.rows:
        for sex in named:
            raise FishsimError(f"--{sex} needs a column of sexes.", "Name it with --sex.", file=fish.file)
        return {}
    labels = sorted(set(fish.rows["sex"]) - {""})
    found = sex_groups(labels, named)
    meant = {label: sex for sex, own in found.items() for label in own}
    if len(labels) > 1 and not all(found.values()):
        fish.warnings.append(
            f"The sexes were pooled, since it is not clear which of {quoted(labels)} are the females and the "
            "males. Say so with --female and --male."
        )
        return {}
    if len(labels) == 1:
        fish.warnings.append(
            f"All sexed fish are {quoted(labels)}, and the whole stock was given their life."
        )
    return meant
