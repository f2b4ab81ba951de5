"""Checking an assessment's values, and filling its gaps."""

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.data.assessments.slots import BIOLOGY, CAUGHT, SLOTS, usual_names
from fishsim.data.tables import names
from fishsim.errors import FishsimError
from fishsim.text import number, spans

_TIMING = ("f_before_spawning", "m_before_spawning")
_SHARES = ("maturity", *_TIMING)
_YEARS_OF_MEAN_RECRUITS = 10
_HEAVIEST_KG = 700


def clean(slots: dict[str, AtAge], notes: list[str], warnings: list[str]) -> None:
    """Turn marks for missing into gaps, drop empty years at the ends, and bring values to kg and shares."""
    for name, slot in list(slots.items()):
        _clean_table(name, slot, warnings)
        if slot.values.empty:
            del slots[name]
    _remove_padding(slots, warnings)
    masses = {name: slot for name, slot in slots.items() if name.endswith("_mass")}
    for name in [name for name in masses if _is_in_grams(name, masses, notes, warnings)]:
        slots[name].values = slots[name].values * units.MASS["g"]


def in_percent(values: pd.DataFrame) -> bool:
    """Whether shares are percentages. Lower values than these may be months, or slips of the pen."""
    return bool(12 < values.max(axis=None) <= 100.1)


def from_percent(slot: AtAge, values: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    warnings.append(f"{slot.name} runs up to {values.max(axis=None):g}, so it was read as percentages.")
    return values / 100


def _clean_table(name: str, slot: AtAge, warnings: list[str]) -> None:
    values = slot.values.mask(slot.values.isin([-1, -9, -99, -999, -9999]))
    _refuse(slot, values < 0, "is negative", values)
    # One stray value among shares does not make them percentages.
    if name in _SHARES and in_percent(values) and (values > 1).sum().sum() >= (values > 0).sum().sum() / 4:
        values = from_percent(slot, values, warnings)
    if name in _SHARES:
        _refuse(slot, values > 1.001, "is a share above 1", values)
    if name in ("fishing_mortality", "natural_mortality"):
        _refuse(slot, values > 50, f"is too high for {SLOTS[name].meaning}", values)
    known = values.index[values.notna().any(axis=1)]
    if name == "numbers":
        whole = values.notna().all(axis=1)
        if not whole.any():
            _refuse(slot, values.isna(), "is missing", values)
        # The survivors of the last year may lack their youngest ages.
        survivors = (values > 0).any(axis=1) & (values.notna() == values.notna().cummax(axis=1)).all(axis=1)
        known = values.index[whole | (survivors & whole.shift(fill_value=False))]
    kept = values.loc[known[0] : known[-1]] if len(known) else values.iloc[:0]
    if name == "numbers" and len(lost := values.dropna(how="all").index.difference(kept.index)):
        warnings.append(f"{slot.name} lacks values in {spans(lost)}, which were left out.")
    slot.values = kept


def _remove_padding(slots: dict[str, AtAge], warnings: list[str]) -> None:
    """Last rows of zeros in the biology only fill a table up, as do other tables' zeros in those years."""
    zeros = {}
    for name, slot in slots.items():
        filled = slot.values.index[slot.values.any(axis=1)]
        if len(filled) and name != "numbers":
            zeros[name] = slot.values.index[slot.values.index > filled[-1]]
    padded = sorted({year for name in BIOLOGY for year in zeros.get(name, ())})
    if not padded:
        return
    for name, years in zeros.items():
        values, years = slots[name].values, years.intersection(padded)
        kept = values.drop(years)
        slots[name].values = kept if name in ("fishing_mortality", *CAUGHT) else kept.reindex(values.index)
    warnings.append(f"The tables' rows of zeros for {spans(padded)} were taken as padding, not as values.")


def _stated_unit(slot: AtAge) -> str | None:
    return names.unit_in(f"{slot.title} {slot.file.stem}", ("kg", "g"), prose=True)


def _is_in_grams(name: str, masses: dict[str, AtAge], notes: list[str], warnings: list[str]) -> bool:
    """Go by the table's title, or else by the other masses, or else by its magnitudes."""
    slot = masses[name]
    unit, top, sign = _stated_unit(slot), slot.values.max(axis=None), "its title"
    if unit is None:
        # The mass in SSB may be a number of eggs.
        others = [other for key, other in masses.items() if key not in (name, "spawning_mass")]
        stated = [other for other in others if _stated_unit(other)]
        ratios = [(_typical_ratio(slot, other), other.name) for other in stated or others]
        if beside := next((other for ratio, other in ratios if 200 < ratio < 5000), None):
            unit, sign = "g", f"comparison with {beside}"
        elif stated and any(0.2 < ratio < 5 for ratio, _ in ratios):
            unit = "kg"
        elif top > _HEAVIEST_KG:
            unit, sign = "g", "its magnitudes"
    if unit == "g":
        notes.append(f"{slot.name} is in g, by {sign}; it was turned into kg.")
    elif unit is None and top > 50:
        mend = "If they are in g, write (g) in its title."
        warnings.append(f"{slot.name} has masses of up to {number(top)}, which were read as kg. {mend}")
    elif top > 1500:
        warnings.append(f"{slot.name} says kg, but has masses of up to {number(top)}.")
    return unit == "g"


def _typical_ratio(slot: AtAge, other: AtAge) -> float:
    """Return the ratio of one table's values to another's masses in kg, at the median age."""
    own, theirs = (table.values.where(table.values > 0).mean() for table in (slot, other))
    unit = _stated_unit(other) or ("g" if other.values.max(axis=None) > _HEAVIEST_KG else "kg")
    ratios = (own / theirs).dropna()
    return float(ratios.median()) / units.MASS[unit] if len(ratios) else np.nan


def _refuse(slot: AtAge, bad: pd.DataFrame, why: str, values: pd.DataFrame) -> None:
    if bad.any(axis=None):
        row, column = np.argwhere(bad.to_numpy())[0]
        year, value = values.index[row], values.iat[row, column]
        place = (
            f"age {values.columns[column]}"
            if year == ANY_YEAR
            else f"year {year}, age {values.columns[column]}"
        )
        cause = f"The value {why}." if np.isnan(value) else f"{value:g} {why}."
        raise FishsimError(
            cause, "Correct it, or check that this is the right file.", file=slot.file, place=place
        )


def assume_recruits(numbers: pd.DataFrame, slot: AtAge, warnings: list[str]) -> bool:
    """Give a year of survivors the recent geometric mean at the youngest ages, if it has no fish there."""
    last, before = numbers.iloc[-1], numbers.iloc[:-1].tail(_YEARS_OF_MEAN_RECRUITS)
    ages = last.index[~(last > 0).cummax() & before.any()]
    if ages.empty or not last.any():
        return False
    numbers.loc[numbers.index[-1], ages] = np.exp(np.log(before[ages].where(before > 0)).mean())
    warnings.append(
        f"{slot.name} has no fish of age {spans(ages)} in {last.name}, the year of survivors: assumed the "
        f"geometric mean of {spans(before.index)}. To end a year earlier, give "
        f"--last-year {before.index[-1]}."
    )
    return True


def fill_gaps(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    """Fill gaps in the biology from the same age in the nearest years."""
    _refuse(slots["numbers"], tables["numbers"].isna(), "is missing", tables["numbers"])
    if tables["fishing_mortality"].isna().any(axis=None):
        warnings.append(f"{slots['fishing_mortality'].name} has gaps, which were taken as 0.")
        tables["fishing_mortality"] = tables["fishing_mortality"].fillna(0.0)
    for name in ("natural_mortality", *_SHARES):
        if name not in tables:
            tables[name] = tables["numbers"] * 0.0
            where = usual_names(name, slots)
            warnings.append(f"Found no values of {SLOTS[name].meaning} ({where}), so it is 0.")
            continue
        values = tables[name]
        if name == "maturity" and (first := values.first_valid_index()) not in (None, values.index[0]):
            unknown, values = values.index[values.index < first], values.loc[first:]
            warnings.append(
                f"{slots[name].name} has no values for {spans(unknown)}, so there is no SSB then."
            )
        filled = values.interpolate(limit_direction="both")
        _report_gaps(slots[name], values.isna(), filled, "", warnings)
        tables[name] = filled.reindex(tables["numbers"].index)
    _fill_masses(tables, slots, warnings)


def _fill_masses(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    """A mass of zero is a gap. It stays only at the youngest ages, if they are never weighed nor mature."""
    stock, catch = (tables[name].where(tables[name] > 0) for name in ("stock_mass", "catch_mass"))
    own_stock, own_catch = (masses.interpolate(limit_direction="both") for masses in (stock, catch))
    filled = own_stock.fillna(own_catch)
    unweighed = ~(stock.notna().any() | (tables["maturity"].any() & filled.notna().any())).cummax()
    if unweighed.any() and not unweighed.all():
        stock.loc[:, unweighed] = filled.loc[:, unweighed] = 0.0
        warnings.append(
            f"{slots['stock_mass'].name} has no mass at age {spans(stock.columns[unweighed])}, "
            "so those fish add nothing to the biomass."
        )
    _report_gaps(slots["stock_mass"], stock.isna(), filled, "catch", warnings)
    tables["stock_mass"], tables["catch_mass"] = filled, own_catch.fillna(filled)
    caught = tables["fishing_mortality"] > 0
    _report_gaps(slots["catch_mass"], catch.isna() & caught, tables["catch_mass"], "stock", warnings)
    if "spawning_mass" in tables:
        tables["spawning_mass"] = tables["spawning_mass"].interpolate(limit_direction="both").fillna(filled)


def _report_gaps(
    slot: AtAge, gaps: pd.DataFrame, filled: pd.DataFrame, other: str, warnings: list[str]
) -> None:
    _refuse(slot, filled.isna(), "is missing in every year", filled)
    if gaps.any(axis=None):
        how = "the same age in the nearest years" + f", or else the {other} mass" * bool(other)
        warnings.append(
            f"{slot.name} has gaps at age {spans(gaps.columns[gaps.any()])}, which were filled from {how}."
        )


def warn_of_zeros(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    f, file = tables["fishing_mortality"], slots["fishing_mortality"].name
    fished = f.columns[f.any()]
    if fished.empty:
        warnings.append(f"F is zero throughout {file}.")
        return
    if ages := [age for age in f.columns if age > fished[0] and age not in fished]:
        warnings.append(
            f"F is zero at age {spans(ages)} in every year of {file}, though younger fish are caught."
        )
    if years := f.index[f.eq(0).all(axis=1) & f.any(axis=1).cummax()].tolist():
        warnings.append(f"F is zero at every age in {spans(years)} of {file}.")
    last = tables["numbers"].iloc[-1]
    if ages := last.index[last == 0].tolist():
        warnings.append(
            f"{slots['numbers'].name} has no fish of age {spans(ages)} in the last year, {last.name}."
        )
