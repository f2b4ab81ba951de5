"""A sheet of fish as the fits take it: its aged fish with their weights, and which are of each sex."""

from dataclasses import dataclass

import pandas as pd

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


@dataclass(frozen=True)
class Sheet:
    fish: SampledFish
    rows: pd.DataFrame
    """The rows of `fish`, with a `sex` that is one of `SEXES` or empty."""
    aged: pd.DataFrame
    """Those that have an age. Each stands for `stands_for` fish of the whole sample."""
    measured: bool
    """Whether the lengths are the sheet's own, and not made from its masses."""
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
        return cls(fish, rows, aged, measured, by_length)

    @property
    def unit(self) -> str:
        """That of the lengths."""
        return self.fish.units["length"].name

    def length(self, value: float, digits: int = 4) -> str:
        """Write a length with its unit, as a scenario and a sentence both take it."""
        return f"{number(value, digits).replace(',', '')} {self.unit}"

    def in_cm(self, length: float) -> float:
        return length * units.LENGTH[self.unit]

    @property
    def has_means(self) -> bool:
        """Whether each age comes once, so that the rows are mean sizes and not single fish."""
        cells = self.rows.dropna(subset="age").filter(["age", "sex", "year"])
        whole = (cells["age"] % 1 == 0).all()
        return bool(whole and not cells.duplicated().any())

    def aged_of(self, sex: str | None) -> pd.DataFrame:
        """Return a sex's aged fish, and the unsexed ones of the first ages, at which most are unsexed."""
        aged = self.aged
        if sex is None:
            return aged
        ages, unsexed = whole_ages(aged["age"]), aged["sex"] == ""
        too_young = (unsexed.groupby(ages).mean() > 0.5).cummin()
        return aged[(aged["sex"] == sex) | (unsexed & ages.map(too_young))]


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
