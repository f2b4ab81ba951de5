"""Bringing an assessment's tables to the same years and ages."""

from itertools import groupby

import numpy as np
import pandas as pd

from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.errors import FishsimError
from fishsim.text import listing, spans

ESTIMATES = ("numbers", "fishing_mortality")
BIOLOGY = ("stock_mass", "natural_mortality", "maturity")
_MEND = "Check that the files are from the same assessment, and the years and ages that they state."
_MOST_CARRIED_YEARS = 2


def reconcile(slots: dict[str, AtAge], warnings: list[str], notes: list[str]) -> dict[str, pd.DataFrame]:
    """Return each slot's values on the years and ages that the estimates and the biology share."""
    for slot in slots.values():
        if list(slot.values.index) == [ANY_YEAR]:
            years = slots["numbers"].values.index
            slot.values = slot.values.loc[[ANY_YEAR] * len(years)].set_axis(years)
    core = [slots[name] for name in (*ESTIMATES, *BIOLOGY)]
    years, ages = _shared(core, "index", "years"), _shared(core, "columns", "ages")
    _check_ages(slots["numbers"], core, ages)
    ages = pd.RangeIndex(ages[0], slots["numbers"].values.columns[-1] + 1, name="age")
    years = pd.RangeIndex(years[0], years[-1] + 1, name="year")
    _warn_of_overlap(slots, years, ages, warnings)

    tables, carried = {}, []
    for name, slot in slots.items():
        values = slot.values
        if name.endswith("_mass") and values.columns[-1] > ages[-1]:
            values = _with_plus_group(values, slots.get("catch_numbers"), ages[-1])
        if name == "fishing_mortality" and values.columns[-1] < ages[-1]:
            values = values.reindex(columns=ages, method="ffill")
            warnings.append(f"{slot.name} has no age {ages[-1]}, which was given the F of age {ages[-2]}.")
        if name not in (*ESTIMATES, *BIOLOGY):
            _check_covers(slot, slots["numbers"], years, ages)
            if lacking := list(years.difference(values.index)):
                carried.append((slot.name, lacking))
            values = values.reindex(index=years, method="nearest")
        tables[name] = values.reindex(index=years, columns=ages)
    for lacking, group in groupby(sorted(carried, key=lambda each: each[1]), lambda each: each[1]):
        # The catch of the last year is as a rule not yet known.
        usual = len(lacking) <= _MOST_CARRIED_YEARS and lacking[0] > years[-1] - _MOST_CARRIED_YEARS
        files = listing(name for name, _ in group)
        (notes if usual else warnings).append(f"For {spans(lacking)}, the nearest year of {files} was used.")
    return tables


def _clash(first: AtAge, second: AtAge, axis: str, what: str, why: str) -> FishsimError:
    covers = [f"{slot.name} has {what} {spans(getattr(slot.values, axis))}" for slot in (first, second)]
    return FishsimError(f"{covers[0]}, but {covers[1]}: {why}.", _MEND, file=first.file.parent)


def _shared(core: list[AtAge], axis: str, what: str) -> pd.Index:
    for slot in core:
        labels = getattr(slot.values, axis)
        if gaps := set(range(labels[0], labels[-1])) - set(labels):
            other = next(other for other in core if other is not slot)
            if any(gap in getattr(other.values, axis) for gap in gaps):
                raise _clash(slot, other, axis, what, f"the first lacks {spans(gaps)}")
    starts_last = max(core, key=lambda slot: getattr(slot.values, axis)[0])
    ends_first = min(core, key=lambda slot: getattr(slot.values, axis)[-1])
    first, last = getattr(starts_last.values, axis)[0], getattr(ends_first.values, axis)[-1]
    if first > last:
        raise _clash(ends_first, starts_last, axis, what, "they share none")
    shared = pd.RangeIndex(first, last + 1)
    if gaps := set(shared) - set(getattr(core[0].values, axis)):
        raise FishsimError(f"The table lacks {what} {spans(gaps)}.", "Add them.", file=core[0].file)
    return shared


def _check_ages(numbers: AtAge, core: list[AtAge], shared: pd.Index) -> None:
    """Every fish in the numbers needs its biology. Only F may stop short of the plus group."""
    oldest = numbers.values.columns[-1]
    for slot in core[1:]:
        if slot.values.columns[-1] < oldest - (slot is core[1]):
            raise _clash(slot, numbers, "columns", "ages", "the oldest fish are not covered")
        if shared[0] == slot.values.columns[0] > numbers.values.columns[0] + 1:
            raise _clash(slot, numbers, "columns", "ages", "the youngest fish are not covered")


def _check_covers(slot: AtAge, numbers: AtAge, years: pd.Index, ages: pd.Index) -> None:
    if years.intersection(slot.values.index).empty:
        raise _clash(slot, numbers, "index", "years", "they share none that the other files have")
    if slot.values.columns[-1] < ages[-1] or slot.values.columns[0] > ages[0] + 1:
        raise _clash(slot, numbers, "columns", "ages", "some ages are not covered")


def _warn_of_overlap(slots: dict[str, AtAge], years: pd.Index, ages: pd.Index, warnings: list[str]) -> None:
    core = [slots[name] for name in (*ESTIMATES, *BIOLOGY)]
    for axis, what, kept in (("index", "years", years), ("columns", "ages", ages)):
        if all(set(getattr(slot.values, axis)) <= set(kept) for slot in core):
            continue
        by_span: dict[str, list[str]] = {}
        for slot in core:
            by_span.setdefault(spans(getattr(slot.values, axis)), []).append(slot.name)
        covers = "; ".join(f"{span} in {listing(files)}" for span, files in by_span.items())
        warning = f"The files cover different {what} ({covers}). The overlap, {what} {spans(kept)}, was used."
        if what == "ages" and slots["stock_mass"].values.columns[-1] > ages[-1]:
            how = "the older ages' mean, weighted by catch numbers" if "catch_numbers" in slots else "its own"
            warning += f" Age {ages[-1]} is taken as the plus group, and its mass is {how}."
        warnings.append(warning)


def _with_plus_group(masses: pd.DataFrame, catch: AtAge | None, plus: int) -> pd.DataFrame:
    """Give age `plus` the mean mass of all fish that old, as the catch shows their mix."""
    if catch is None:
        return masses
    older = masses.loc[:, plus:]
    weights = catch.values.reindex_like(older).where(older > 0).clip(lower=0)
    mean = (older * weights).sum(axis=1) / weights.sum(axis=1).replace(0, np.nan)
    masses = masses.copy()
    masses[plus] = mean.fillna(older.iloc[:, 0])
    return masses
