"""Bringing an assessment's tables to the same years and ages."""

from itertools import groupby

import numpy as np
import pandas as pd

from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.data.assessments.slots import BIOLOGY, CAUGHT, ESTIMATES
from fishsim.errors import FishsimError
from fishsim.text import listing, spans

_MEND = "Check that the files are from the same assessment, and the years and ages that they state."
_MOST_CARRIED_YEARS = 2
_OF_THE_CATCH = ("catch_mass", "landings_mass", "discard_mass", "landed_share")


def repeat_single_rows(slots: dict[str, AtAge], notes: list[str]) -> None:
    """Let a table without years hold for all of them, as also one row of biology under any year."""
    years = slots["numbers"].values.index
    for name, slot in slots.items():
        rows = list(slot.values.index)
        if rows == [ANY_YEAR] or (len(rows) == 1 and len(years) > 2 and name not in (*ESTIMATES, *CAUGHT)):
            if rows != [ANY_YEAR]:
                notes.append(f"{slot.name} has only {rows[0]}, which was used for every year.")
            slot.values = slot.values.loc[rows * len(years)].set_axis(years)


def settle_plus_group(slots: dict[str, AtAge], warnings: list[str]) -> bool:
    """Return whether N's oldest age is a plus group. If it clearly is not, leave out any older ages."""
    numbers = slots["numbers"].values
    if slots["numbers"].plus or numbers.shape[1] < 2:
        return True
    f, m = (
        slots[name].values.reindex(columns=numbers.columns, method="ffill").reindex(numbers.index)
        for name in ("fishing_mortality", "natural_mortality")
    )
    left = (numbers * np.exp(-f - m)).shift().iloc[:, -2:].dropna()
    oldest = numbers.iloc[:, -1].reindex(left.index)
    missed = (oldest - left.iloc[:, 0]).abs().dropna()
    # The miss must be within rounding, and far below the fish that a plus group would have kept.
    if len(missed) < 3 or missed.sum() >= min(0.01 * oldest.sum(), 0.1 * left.iloc[:, 1].sum()):
        return True
    age = numbers.columns[-1]
    for slot in slots.values():
        slot.values = slot.values.loc[:, : max(age, slot.values.columns[0])]
    warnings.append(
        f"Age {age} of {slots['numbers'].name} holds only the survivors of age {age - 1}, so it is not a "
        f"plus group, and no fish outlives it. If it is one, head it '{age}+' in a table of N."
    )
    return False


def reconcile(
    slots: dict[str, AtAge], last: int, warnings: list[str], notes: list[str]
) -> dict[str, pd.DataFrame]:
    """Return each slot's values on the ages of N, in the years that the estimates and the biology share.

    The year after `last` is one of survivors, which needs nothing but its numbers.
    """
    numbers = slots["numbers"]
    core = [slots[name] for name in (*ESTIMATES, *BIOLOGY)]
    years = _shared_years(slots, last, warnings)
    _shared(core, "columns", "ages")
    first = max(numbers.values.columns[0], slots["natural_mortality"].values.columns[0])
    if first > numbers.values.columns[0] + 1:
        raise _clash(
            slots["natural_mortality"], numbers, "columns", "ages", "the youngest fish are not covered"
        )
    ages = pd.RangeIndex(first, numbers.values.columns[-1] + 1, name="age")
    _warn_of_ages(slots, ages, warnings)

    tables, carried = {}, []
    for name, slot in slots.items():
        if years.intersection(slot.values.index).empty:
            raise _clash(slot, numbers, "index", "years", "they share none that the other files have")
        values = _on_ages(name, slots, ages, warnings)
        wanted = years[years >= values.index[0]] if name == "maturity" else years
        if name not in CAUGHT and len(lacking := wanted.difference(values.index)):
            values = values.reindex(index=wanted, method="nearest")
            if name != "fishing_mortality" and (lacking[0] <= last or name not in _OF_THE_CATCH):
                carried.append((list(lacking), name))
        tables[name] = values.reindex(index=years)
    for lacking, group in groupby(sorted(carried), lambda each: each[0]):
        names = [name for _, name in group]
        # The catch of the last year is as a rule not yet known. What SSB rests on should be.
        usual = lacking[0] > years[-1] - _MOST_CARRIED_YEARS and not {"stock_mass", "maturity"} & set(names)
        files = listing(dict.fromkeys(slots[name].name for name in names))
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


def _shared_years(slots: dict[str, AtAge], last: int, warnings: list[str]) -> pd.Index:
    core = [slots[name] for name in (*ESTIMATES, *BIOLOGY)]
    end = _shared(core, "index", "years")[-1]
    if end >= last:
        end = slots["numbers"].values.index[-1]
    # Years before maturity was known still have their recruits, biomass and F.
    first = max(slots[name].values.index[0] for name in (*ESTIMATES, *BIOLOGY) if name != "maturity")
    years = pd.RangeIndex(first, end + 1, name="year")
    if any(set(slot.values.index) - set(years) for slot in core):
        warnings.append(f"{_coverage(core, 'index', 'years')} The overlap, years {spans(years)}, was used.")
    return years


def _warn_of_ages(slots: dict[str, AtAge], ages: pd.Index, warnings: list[str]) -> None:
    core = [slots[name] for name in (*ESTIMATES, *BIOLOGY)]
    if any(set(slot.values.columns) - set(ages) for slot in core):
        warning = f"{_coverage(core, 'columns', 'ages')} The overlap, ages {spans(ages)}, was used."
        if slots["stock_mass"].values.columns[-1] > ages[-1]:
            how = (
                "the older ages' mean, weighted by catch numbers" if _mix(slots, "stock_mass") else "its own"
            )
            warning += f" Age {ages[-1]} is taken as the plus group, and its mass is {how}."
        warnings.append(warning)


def _coverage(core: list[AtAge], axis: str, what: str) -> str:
    by_span: dict[str, list[str]] = {}
    for slot in core:
        by_span.setdefault(spans(getattr(slot.values, axis)), []).append(slot.name)
    covers = "; ".join(f"{span} in {listing(files)}" for span, files in by_span.items())
    return f"The files cover different {what} ({covers})."


def _on_ages(name: str, slots: dict[str, AtAge], ages: pd.Index, warnings: list[str]) -> pd.DataFrame:
    """Gather older ages into the plus group, and supply those that the table lacks where that is safe."""
    slot = slots[name]
    values, youngest, oldest = slot.values.copy(), slot.values.columns[0], slot.values.columns[-1]
    if oldest < ages[0] or youngest > ages[-1]:
        raise _clash(slot, slots["numbers"], "columns", "ages", "they share none")
    if oldest > ages[-1] and name in CAUGHT:
        values[ages[-1]] = values.loc[:, ages[-1] :].sum(axis=1, min_count=1)
    elif oldest > ages[-1] and name.endswith("_mass"):
        values = _with_plus_group(values, _mix(slots, name), ages[-1])
    younger, older = ages[ages < youngest], ages[ages > oldest]
    if len(older) and not slot.plus and name not in CAUGHT:
        if name in BIOLOGY:
            raise _clash(slot, slots["numbers"], "columns", "ages", "the oldest fish are not covered")
        what = "F" if name == "fishing_mortality" else "value"
        warnings.append(f"{slot.name} has no age {spans(older)}, which was given the {what} of age {oldest}.")
    supplied = dict.fromkeys(older, values[oldest] * (name not in CAUGHT))
    if len(younger) and name in ("fishing_mortality", "maturity"):
        what = "F" if name == "fishing_mortality" else name
        warnings.append(f"{slot.name} has no age {spans(younger)}, where {what} was taken as 0.")
        supplied |= dict.fromkeys(younger, values[youngest] * 0.0)
    elif name.endswith("_spawning"):
        supplied |= dict.fromkeys(younger, values[youngest])
    for age, column in supplied.items():
        values[age] = column
    return values.reindex(columns=ages)


def _mix(slots: dict[str, AtAge], name: str) -> AtAge | None:
    """Return the numbers that show the mix of ages behind these masses."""
    own = name.replace("_mass", "_numbers")
    return slots.get(own) or slots.get("catch_numbers") or slots.get("landings_numbers")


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
