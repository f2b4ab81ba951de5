"""A stock assessment's estimates and inputs, by year and age."""

import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.data.assessments.files import SLOTS, read_slots, usual_names
from fishsim.data.assessments.reconcile import BIOLOGY, ESTIMATES, reconcile
from fishsim.data.tables import names
from fishsim.data.tables.table import as_path
from fishsim.errors import FishsimError
from fishsim.text import listing, number, spans

_SHARES = ("maturity", "f_before_spawning", "m_before_spawning")
_COUNTS = {"thousands": r"thousand|'000|\b000s|\b1000s|10\^3", "millions": r"million|10\^6"}


@dataclass
class Assessment:
    """Every table is years by ages, on the same years and ages and without gaps. Masses are in kg."""

    name: str
    numbers: pd.DataFrame
    fishing_mortality: pd.DataFrame
    natural_mortality: pd.DataFrame
    maturity: pd.DataFrame
    stock_mass: pd.DataFrame
    catch_mass: pd.DataFrame
    f_before_spawning: pd.DataFrame
    m_before_spawning: pd.DataFrame
    landed_share: pd.DataFrame | None = None
    landings_mass: pd.DataFrame | None = None
    discard_mass: pd.DataFrame | None = None
    catch_numbers: pd.DataFrame | None = None
    title: str = ""
    counts: str | None = None
    """'thousands' or 'millions', where the file of numbers says so."""
    sources: dict[str, Path] = field(default_factory=dict)
    """The file that each table came from. A table of defaults has none."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def years(self) -> list[int]:
        return self.numbers.index.tolist()

    @property
    def ages(self) -> list[int]:
        return self.numbers.columns.tolist()

    @property
    def fished_years(self) -> list[int]:
        """The years in which F is above zero at some age."""
        return self.numbers.index[self.fishing_mortality.any(axis=1)].tolist()

    def ssb(self) -> pd.Series:
        """Return the spawning biomass at spawning time, in kg times the unit of the numbers."""
        lost = (
            self.fishing_mortality * self.f_before_spawning + self.natural_mortality * self.m_before_spawning
        )
        return (self.numbers * self.maturity * self.stock_mass * np.exp(-lost)).sum(axis=1).rename("ssb")


def read_assessment(path: str | PathLike[str]) -> Assessment:
    """Read a Lowestoft set by its index, a folder of files with the usual names, or FLR's long table."""
    path = as_path(path)
    if not path.exists():
        raise FishsimError("There is no such file or folder.", "Check the path.", file=path)
    slots, title = read_slots(path)
    warnings = [warning for slot in slots.values() for warning in slot.warnings]
    notes: list[str] = []
    for name, slot in list(slots.items()):
        _clean(name, slot, notes, warnings)
        if slot.values.empty:
            del slots[name]
    _require(slots, path, warnings)
    tables = reconcile(slots, warnings, notes)
    _fill_gaps(tables, slots, warnings)
    sources = {name: slot.file for name, slot in slots.items()}
    _add_landed_share(tables, sources)
    _warn_of_zeros(tables, slots, warnings)

    said = slots["numbers"].title.lower()
    counts = next((word for word, form in _COUNTS.items() if re.search(form, said)), None)
    whole = path.is_file() and path in sources.values()
    folder = path if path.is_dir() else path.parent
    name = path.stem if whole else folder.resolve().name
    sources = {slot: file for slot, file in sources.items() if slot in tables}
    return Assessment(
        name, **tables, title=title, counts=counts, sources=sources, notes=notes, warnings=warnings
    )


def _clean(name: str, slot: AtAge, notes: list[str], warnings: list[str]) -> None:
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
    known = values.index[values.notna().all(axis=1) if name == "numbers" else values.notna().any(axis=1)]
    if name == "numbers" and known.empty:
        _refuse(slot, values.isna(), "is missing", values)
    kept = values.loc[known[0] : known[-1]] if len(known) else values.iloc[:0]
    if name in ESTIMATES and 0 < len(kept) < len(values):
        warnings.append(
            f"{slot.name} lacks values in {spans(values.index.difference(kept.index))}, which were left out."
        )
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


def _require(slots: dict[str, AtAge], path: Path, warnings: list[str]) -> None:
    for name, other in (("stock_mass", "catch_mass"), ("catch_mass", "stock_mass")):
        if name not in slots and other in slots:
            slots[name] = slots[other]
            warnings.append(
                f"Found no {SLOTS[name].meaning} ({usual_names(name)}), so {slots[other].name} serves."
            )
    if lacking := [name for name in (*ESTIMATES, *BIOLOGY) if name not in slots]:
        cause = f"Found no {listing(f'{SLOTS[name].meaning} ({usual_names(name)})' for name in lacking)}."
        mend = "Add each as a Lowestoft file or a table of years by ages."
        if set(lacking) <= set(ESTIMATES):
            mend = "Save the assessment's results beside its inputs, each as a table of years by ages."
        raise FishsimError(cause, mend, file=path)
    if list(slots["numbers"].values.index) == [ANY_YEAR]:
        raise FishsimError("Found no column of years.", "Add one, headed 'year'.", file=slots["numbers"].file)


def _fill_gaps(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    """Fill gaps in the biology from the same age in the nearest years. A mass of zero is a gap."""
    _refuse(slots["numbers"], tables["numbers"].isna(), "is missing", tables["numbers"])
    for name in ("f_before_spawning", "m_before_spawning"):
        if name not in tables:
            tables[name] = tables["numbers"] * 0.0
            warnings.append(f"Found no file of {SLOTS[name].meaning} ({usual_names(name)}), so it is 0.")
    stand_ins = {"stock_mass": tables["catch_mass"], "catch_mass": tables["stock_mass"]}
    for name in (*BIOLOGY, "catch_mass", "f_before_spawning", "m_before_spawning"):
        values = tables[name].mask(tables[name] == 0) if name in stand_ins else tables[name]
        if not (gaps := values.isna()).any(axis=None):
            continue
        filled = values.interpolate(limit_direction="both")
        how = "the same age in the nearest years"
        if name in stand_ins and (empty := filled.columns[filled.isna().any()].tolist()):
            other = stand_ins[name]
            filled = filled.fillna(other.mask(other == 0).interpolate(limit_direction="both"))
            how += f", or at age {spans(empty)} the {'catch' if name == 'stock_mass' else 'stock'} mass"
        _refuse(slots[name], filled.isna(), "is missing in every year", filled)
        ages = spans(values.columns[gaps.any()])
        warnings.append(f"{slots[name].name} has gaps at age {ages}, which were filled from {how}.")
        tables[name] = filled
    if (gaps := tables["fishing_mortality"].isna()).any(axis=None):
        warnings.append(f"{slots['fishing_mortality'].name} has gaps, which were taken as 0.")
    for name in ("fishing_mortality", "catch_numbers", "landings_numbers", "discard_numbers"):
        if name in tables:
            tables[name] = tables[name].fillna(0.0)


def _add_landed_share(tables: dict[str, pd.DataFrame], sources: dict[str, Path]) -> None:
    """Work out the share of the catch in numbers that is landed. With no catch it is 1."""
    landed, discarded = tables.pop("landings_numbers", None), tables.pop("discard_numbers", None)
    catch, share = tables.get("catch_numbers"), tables.get("landed_share")
    if share is not None and share.max(axis=None) > 1.001:
        if catch is None:
            cause = "The landed shares are above 1, and there are no catch numbers to divide them by."
            raise FishsimError(cause, "Give shares between 0 and 1.", file=sources["landed_share"])
        share = share / catch  # SAM allows landings in numbers here.
    elif share is None and landed is not None and (discarded is not None or catch is not None):
        share = landed / (catch if discarded is None else landed + discarded)
        sources["landed_share"] = sources["landings_numbers"]
    elif share is None and discarded is not None and catch is not None:
        share = 1 - discarded / catch
        sources["landed_share"] = sources["discard_numbers"]
    if share is not None:
        tables["landed_share"] = share = share.fillna(1.0).clip(0, 1)
    for name, unused in (("landings_mass", 0.0), ("discard_mass", 1.0)):
        if name in tables:
            # A zero stays only where there were no such fish to weigh.
            masses = tables[name].fillna(0.0)
            needed = (masses == 0) & (False if share is None else share != unused)
            tables[name] = masses.mask(needed, tables["catch_mass"])


def _warn_of_zeros(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    f, file = tables["fishing_mortality"], slots["fishing_mortality"].name
    fished = f.columns[f.any()]
    if fished.empty:
        warnings.append(f"F is zero throughout {file}.")
        return
    if ages := [age for age in f.columns if age > fished[0] and age not in fished]:
        warnings.append(
            f"F is zero at age {spans(ages)} in every year of {file}, though younger fish are caught."
        )
    if years := f.index[~f.any(axis=1)].tolist():
        when = f"the last year, {years[0]}," if years == [f.index[-1]] else spans(years)
        warnings.append(f"F is zero at every age in {when} of {file}.")
    last = tables["numbers"].iloc[-1]
    if ages := last.index[last == 0].tolist():
        warnings.append(
            f"{slots['numbers'].name} has no fish of age {spans(ages)} in the last year, {last.name}."
        )
