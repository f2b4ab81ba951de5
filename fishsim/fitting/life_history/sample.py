"""A sheet's fish together with their age-length keys: one for all, or one for each group and year."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishsim.data.samples.fish import SampledFish, read_fish
from fishsim.data.sexes import names_sex
from fishsim.data.sizes.at_age import Sizes
from fishsim.data.tables.table import Source
from fishsim.errors import FishsimError
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.strata import COLUMNS
from fishsim.fitting.life_history.key import Key, age_length_key, has_unaged, likely_width, measured_fish
from fishsim.text import listing

_NEARLY_ALL = 0.9
_AGED_IN_A_YEAR = 50
"""With this many aged fish in every year, each year has its own key."""
_MOST_LOST, _MOST_MOVED = 0.02, 0.1
"""Beyond these shares of the measured fish, a gap in the key is worth a warning."""
_OF_THE_KEY = ("age", "length", "year", "count", "by", "age_unit", "sheet", "decimal", "missing", "suspect")


@dataclass
class Sample:
    fish: SampledFish
    pool: SampledFish
    """The fish that make the key. They are more than `fish` if one sex was asked for and most are unsexed."""

    @classmethod
    def read(cls, data: Source, **reading: Any) -> "Sample":
        fish, where = read_fish(data, **reading), reading.get("where") or {}
        if sex := next(filter(names_sex, map(str, where)), None):
            others = {column: value for column, value in where.items() if column != sex}
            reading.update(where=others, sex=sex)
            wider = read_fish(data, **reading)
            if has_unaged(wider.rows) and not _labelled(wider.rows, "sex", is_sex=True):
                return cls(fish, wider)
        return cls(fish, fish)

    @property
    def has_unaged(self) -> bool:
        return has_unaged(self.pool.rows)

    def keyed(self, width: float | None, known: str = "age") -> pd.DataFrame:
        """Return the aged fish, one to a row, with their strata and weights. Note how those were found.

        Fish that lack the `known` value count as unaged.
        """
        rows, unit = self.pool.rows, self.fish.units["length"].name
        rows = rows.assign(age=rows["age"].where(rows[known].notna()))
        width = width or likely_width(rows)
        apart = self._apart(rows)
        parts = [part for _, part in rows.groupby(apart)] if apart else [rows]
        keys = [age_length_key(part, width) for part in parts if part[["age", "length"]].dropna().size]
        keys = keys or [age_length_key(rows, width)]  # Which says what is lacking.
        aged = pd.concat(key.single_fish().assign(key=place) for place, key in enumerate(keys))
        aged["stratum"] = aged.groupby(["key", "stratum"]).ngroup()

        measured, each = measured_fish(rows).sum(), f" for each {listing(apart)}" if apart else ""
        what = "an age" if known == "age" else f"an age and a {known}"
        self.fish.notes.append(
            f"Of {measured:,.0f} measured fish, {len(aged):,} have {what}. "
            f"An age-length key{each}, with classes of {width:g} {unit}, makes them stand for the others; "
            "--bin-width changes the classes."
        )
        tell_gaps(keys, measured, self.fish.notes, self.fish.warnings)
        return aged[aged.index.isin(self.fish.rows.index)].drop(columns="key")

    def is_by(self, role: str) -> bool:
        """Say whether the groups are those of this column."""
        return self.fish.columns.get("group") == self.fish.columns[role]

    @property
    def unaged_are_sorted(self) -> bool:
        """Whether the unaged fish, like the aged ones, have the group and the sex that were asked for."""
        rows, by = self.fish.rows, self.fish.columns.get("group")
        return self.pool is self.fish and (by is None or _labelled(rows, "group", names_sex(by)))

    def _apart(self, rows: pd.DataFrame) -> list[str]:
        """Return the columns whose every value gets its own key. A key holds only for its own fish."""
        apart = []
        if "group" in rows and _labelled(rows, "group", names_sex(self.fish.columns["group"])):
            apart.append("group")
        if "year" in rows and rows["year"].notna().all() and rows["year"].nunique() > 1:
            aged = rows["count"].where(rows["age"].notna(), 0).groupby(rows["year"]).sum()
            if aged.min() >= _AGED_IN_A_YEAR:
                apart.append("year")
        return apart


def tell_gaps(keys: list[Key], measured: float, notes: list[str], warnings: list[str]) -> None:
    """Say how many of the `measured` fish have a length at which none was aged."""
    if (lost := measured - sum(key.measured for key in keys)) > 0.5:
        (warnings if lost > _MOST_LOST * measured else notes).append(
            f"The key leaves out {lost:,.0f} fish ({lost / measured:.1%}), since none so short or so long "
            "was aged. The youngest or the oldest ages may then be too few."
        )
    if (moved := sum(key.moved for key in keys)) > 0:
        (warnings if moved > _MOST_MOVED * measured else notes).append(
            f"{moved:,.0f} fish of classes with no aged fish took the ages of the nearest class."
        )


def _labelled(rows: pd.DataFrame, column: str, is_sex: bool) -> bool:
    """Say whether the unaged fish have their group too. Beside the two sexes, any label means unknown."""
    named = rows[rows[column] != ""]
    known = named.dropna(subset="age")[column].value_counts().index[:2] if is_sex else named[column]
    unaged = rows[rows["age"].isna() & rows["length"].notna()]
    return unaged["count"][unaged[column].isin(set(known))].sum() >= _NEARLY_ALL * unaged["count"].sum()


def allow_for_unaged(sizes: Sizes, data: Source, reading: Mapping[str, Any], options: Options) -> None:
    """Weight sizes at age by the measured fish that each stands for, if the file has unaged fish as well.

    Where a set number of each length is aged, the rare lengths count for too much: the fast growers among
    the old fish and the slow ones among the young.
    """
    sample = _sample_behind(sizes, data, reading)
    measured = measured_fish(sample.pool.rows).sum() if sample else 0
    aged = sample.pool.rows.dropna(subset=["age", "length"])["count"].sum() if sample else 0
    if sample is None or (aged > _NEARLY_ALL * measured and not options.bin_width):
        if options.bin_width:
            raise FishsimError(
                "--bin-width needs unaged fish with lengths.", "Leave it out.", file=sizes.file
            )
        return
    if options.weights == "equal":
        sizes.notes.append("With --weights equal, the unaged fish play no part in the fit.")
        return
    sample.fish.notes, sample.fish.warnings = sizes.notes, sizes.warnings
    keyed = sample.keyed(options.bin_width)[list(COLUMNS)]
    rows = sizes.rows.assign(line=sizes.lines)
    if "count" in rows:
        rows = rows.loc[rows.index.repeat(np.maximum(rows.pop("count").round(), 1).astype(int))]
    rows = rows.join(keyed[~keyed.index.duplicated()], on="line").drop(columns="line")
    # A fish that was weighed but not measured is in no class, and counts as the average fish does.
    alone = {"stratum": -1 - np.arange(len(rows)), "aged": 1, "measured": 1, "weight": keyed["weight"].mean()}
    rows = rows.reset_index(drop=True)
    sizes.rows = rows.fillna(pd.DataFrame(alone))


def _sample_behind(sizes: Sizes, data: Source, reading: Mapping[str, Any]) -> Sample | None:
    """Read the file again with its unaged fish, unless it plainly has none."""
    single = {"age", "size"} <= sizes.columns.keys() and "se" not in sizes.rows
    if not single or (sizes.all_rows and not reading.get("where")):
        return None
    asked = {key: value for key, value in reading.items() if key in (*_OF_THE_KEY, "where")}
    asked["age"] = sizes.columns["age"]
    if sizes.quantity == "length":
        asked |= {"length": sizes.columns["size"], "unit": sizes.unit}
    try:
        sample = Sample.read(data, roles=("length", "year", "count"), **asked)
    except FishsimError as error:
        sizes.notes.append(f"No unaged fish were looked for. {error.cause}")
        return None
    return sample if sample.has_unaged else None
