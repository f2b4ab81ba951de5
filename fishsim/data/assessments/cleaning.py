"""Checking an assessment's values, and filling its gaps."""

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.data.assessments.slots import SLOTS, usual_names
from fishsim.data.tables import names
from fishsim.errors import FishsimError
from fishsim.text import number, spans

_TIMING = ("f_before_spawning", "m_before_spawning")
_SHARES = ("maturity", *_TIMING)
_YEARS_OF_MEAN_RECRUITS = 10


def clean(name: str, slot: AtAge, notes: list[str], warnings: list[str]) -> None:
    """Turn marks for missing into gaps, drop empty years at the ends, and bring values to kg and shares."""
    values = slot.values.mask(slot.values.isin([-1, -9, -99, -999, -9999]))
    _refuse(slot, values < 0, "is negative", values)
    top = values.max(axis=None)
    if name == "maturity" and 50 <= top <= 100:
        values = values / 100
        warnings.append(f"{slot.name} runs up to {top:g}, so it was read as percentages.")
    if name in _SHARES:
        _refuse(slot, values > 1.001, "is a share above 1", values)
    if name in ("fishing_mortality", "natural_mortality"):
        _refuse(slot, values > 50, f"is too high for {SLOTS[name].meaning}", values)
    if name.endswith("_mass"):
        values = values * _kg_per_unit(slot, top, notes, warnings)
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


def _kg_per_unit(slot: AtAge, top: float, notes: list[str], warnings: list[str]) -> float:
    stated = names.unit_in(f"{slot.title} {slot.file.stem}", ("kg", "g"), prose=True)
    if stated == "g" or (stated is None and top > 700):
        notes.append(
            f"{slot.name} is in g, by its {'title' if stated else 'magnitudes'}; it was turned into kg."
        )
        return units.MASS["g"]
    if stated is None and top > 50:
        mend = "If they are in g, write (g) in its title."
        warnings.append(f"{slot.name} has masses of up to {number(top)}, which were read as kg. {mend}")
    elif top > 1500:
        warnings.append(f"{slot.name} says kg, but has masses of up to {number(top)}.")
    return 1.0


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
            warnings.append(f"Found no file of {SLOTS[name].meaning} ({usual_names(name)}), so it is 0.")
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
