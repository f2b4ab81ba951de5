"""An FLStock of FLR, with its units, as one yearly stock."""

import math
from collections.abc import Sequence
from pathlib import Path
from string import digits

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.data.assessments.at_age import AtAge
from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.native import pooling
from fishsim.data.assessments.native.flr_units import COUNTS, UNSTATED, size_of
from fishsim.data.assessments.native.r_values import RValue, age_range, whole_numbers
from fishsim.data.sexes import by_sex
from fishsim.errors import FishsimError
from fishsim.roots import falling_root
from fishsim.text import listing, number, spans

_SLOTS = {
    "numbers": "stock.n",
    "fishing_mortality": "harvest",
    "natural_mortality": "m",
    "maturity": "mat",
    "stock_mass": "stock.wt",
    "catch_mass": "catch.wt",
    "f_before_spawning": "harvest.spwn",
    "m_before_spawning": "m.spwn",
    "landings_mass": "landings.wt",
    "discard_mass": "discards.wt",
    "catch_numbers": "catch.n",
    "landings_numbers": "landings.n",
    "discard_numbers": "discards.n",
}
_ESTIMATES = ("stock.n", "harvest")
_BIOLOGY = ("m", "mat", "stock.wt")
_AGE, _YEAR, _UNIT, _SEASON, _AREA, _ITER = range(6)
_PARTS = {_UNIT: "units", _SEASON: "seasons", _AREA: "areas"}
_MOST_PARTS = 200
_HEAVIEST_KG = 700
_INVALID = "In R, validObject(stock) and verify(stock) show what is wrong."


def is_stock(value: RValue) -> bool:
    """Tell an FLStock by its slots too, since a file does not say what a class extends."""
    return "FLStock" in value.classes or {*_ESTIMATES, *_BIOLOGY} <= value.attributes.keys()


def stock_contents(value: RValue, path: Path) -> Contents:
    with np.errstate(all="ignore"):
        stock = _Stock(value, path)
        stock.convert_harvest()
        stock.convert_masses()
        stock.convert_numbers()
        stock.read_range()
        whole = stock.collapse()
    contents = stock.contents
    for name, table in whole.slots.items():
        called = f"{_SLOTS.get(name, name.replace('_', ' '))} in {path.name}"
        contents.slots[name] = AtAge(table, path, called, "kg" if name.endswith("_mass") else "")
    contents.fleets = whole.fleets
    return contents


class _Stock:
    """The slots that hold values, as arrays of ages, years, units, seasons and areas."""

    def __init__(self, value: RValue, path: Path) -> None:
        self.value, self.path = value, path
        title = value.attribute("name").text
        self.contents = Contents({}, title="" if title == "NA" else title)
        filled = [slot for slot in (*_SLOTS.values(), "catch") if self.holds_values(slot)]
        if empty := [slot for slot in _ESTIMATES if slot not in filled]:
            cause = f"The FLStock has no values in {listing(empty)}, so it is not a fitted assessment."
            raise self.error(cause, 'In R, add the fit and save again: saveRDS(stock + fit, "stock.rds").')
        if empty := [slot for slot in _BIOLOGY if slot not in filled]:
            raise self.error(
                f"The FLStock has no values in {listing(empty)}.", "Fill them in R, and save again."
            )
        self.labels = value.attribute("stock.n").labels()
        self.ages, self.years = self.ages_and_years()
        if math.prod(map(len, self.labels[_UNIT:_ITER])) > _MOST_PARTS:
            cause = f"The FLStock has more than {_MOST_PARTS} combinations of unit, season and area."
            raise self.error(cause, "In R, merge them with simplify(stock), and save again.")
        self.arrays = {slot: self.array(slot) for slot in filled}
        if (iterations := max(len(value.attribute(slot).labels()[_ITER]) for slot in filled)) > 1:
            self.contents.notes.append(
                f"The FLStock has {iterations} iterations. Each value is their median, as in iterMedians."
            )

    def error(self, cause: str, mend: str = _INVALID, place: str | None = None) -> FishsimError:
        return FishsimError(cause, mend, file=self.path, place=place)

    def holds_values(self, slot: str) -> bool:
        numbers = self.value.attribute(slot).numbers
        return bool((numbers > 0 if slot == "stock.n" else ~np.isnan(numbers)).any())

    def ages_and_years(self) -> tuple[range, range]:
        if self.value.attribute("stock.n").array(6) is None:
            raise self.error("The slot stock.n is not an FLQuant of six dimensions.")
        if self.value.attribute("stock.n").attribute("dimnames").attribute("names").text.startswith("len"):
            raise self.error("The stock is by length, not by age.", "Give an assessment by age.")
        ages, years = map(whole_numbers, self.labels[:_UNIT])
        if ages is None or years is None:
            what, labels = ("ages", self.labels[_AGE]) if ages is None else ("years", self.labels[_YEAR])
            cause = f"The {what} of stock.n ({', '.join(labels[:12])}) are not whole numbers in steps of one."
            raise self.error(cause, "Give an assessment by year and age.")
        return ages, years

    def array(self, slot: str) -> np.ndarray:
        """Return a slot's median over iterations, on the years of stock.n."""
        quant = self.value.attribute(slot)
        values, labels = quant.array(6), quant.labels()
        if (
            values is None
            or values.shape[_UNIT:_ITER] != tuple(map(len, self.labels[_UNIT:_ITER]))
            or (len(labels[_AGE]) != 1 if slot == "catch" else labels[_AGE] != self.labels[_AGE])
        ):
            raise self.error(f"The slot {slot} does not have the ages, units, seasons and areas of stock.n.")
        values = np.ma.median(np.ma.masked_array(values, np.isnan(values)), axis=_ITER).filled(np.nan)
        position = {year: at for at, year in enumerate(labels[_YEAR])}
        at = np.array([position.get(year, -1) for year in self.labels[_YEAR]])
        values = values[:, at]
        values[:, at < 0] = np.nan
        if slot.endswith(".wt"):
            values[np.isinf(values)] = np.nan  # The mean mass of no fish.
        self.refuse(slot, values, abs(values) > 1e30, "is beyond any real value")
        # Discards found as the catch less the landings can be a rounding error below zero.
        values[(values < 0) & (values > -1e-9 * np.nan_to_num(values).max(initial=1.0))] = 0.0
        if math.prod(values.shape[_UNIT:]) > 1:
            self.refuse(slot, values, values < 0, "is negative")
        return values

    def refuse(self, slot: str, values: np.ndarray, bad: np.ndarray, why: str) -> None:
        if bad.any():
            at = tuple(np.argwhere(bad)[0])
            age = "" if slot == "catch" else f", age {self.ages[at[_AGE]]}"
            place = f"{slot}, year {self.years[at[_YEAR]]}{age}"
            raise self.error(f"{values[at]:g} {why}.", "Correct it in R, and save again.", place)

    def label(self, slot: str) -> str:
        return self.value.attribute(slot).attribute("units").text

    def unit(self, slot: str) -> float | None:
        """Return the fish or kg that a slot's unit stands for, if it states one."""
        label, mass = self.label(slot), not slot.endswith(".n")
        size = size_of(label, mass=mass)
        # FLR writes the unit of a product as 'NA * kg' where one part has none.
        if size is None and not any(part.strip() in UNSTATED for part in label.lower().split("*")):
            example = "t" if slot == "catch" else "kg" if mass else "1000"
            self.contents.warnings.append(
                f"The unit '{label}' of {slot} is not known, and was ignored. "
                f'In R, set one such as units({slot}(stock)) <- "{example}".'
            )
        return size

    def misfit(self, f: np.ndarray) -> float:
        """Return how far the decline of the cohorts typically is from that under this F."""
        numbers = self.arrays["stock.n"][:, :, :, 0]
        z = (f + self.arrays["m"]).sum(axis=_SEASON)
        errors = abs(np.log(numbers[:-2, :-1] / numbers[1:-1, 1:]) - z[:-2, :-1])
        return float(np.median(errors[np.isfinite(errors)])) if np.isfinite(errors).any() else math.inf

    def convert_harvest(self) -> None:
        label, rate = self.label("harvest").lower(), self.arrays["harvest"]
        mend = 'In R, set units(harvest(stock)) to "f" for F, or to "hr" for a harvest rate.'
        if label in ("", "na"):
            self.contents.warnings.append(f"The slot harvest has no unit, and was read as F. {mend}")
        elif label == "hr":
            self.refuse("harvest", rate, (rate < 0) | (rate >= 1), "is not a harvest rate from 0 to below 1")
            self.convert_harvest_rate(rate)
        elif label != "f":
            raise self.error(f"The slot harvest has the unit '{label}', which is not F.", mend)

    def convert_harvest_rate(self, rate: np.ndarray) -> None:
        """FLR has two meanings of 'hr', so take the one that the stock's own cohorts follow."""
        at_once, gradual = -np.log1p(-rate), _f_that_catches(rate, self.arrays["m"])
        if self.misfit(gradual) < self.misfit(at_once):
            f, how = gradual, "the F at which Baranov's equation catches that share of stock.n"
        else:
            f, how = at_once, "F = -ln(1 - hr), which leaves the same survivors"
        self.arrays["harvest"] = f
        if "harvest.spwn" in self.arrays:
            # FLR's SSB then has 1 - hr * harvest.spwn in place of exp(-F * harvest.spwn).
            share = self.arrays["harvest.spwn"]
            self.arrays["harvest.spwn"] = np.where(f > 0, -np.log1p(-rate * share) / f, share)
        self.contents.warnings.append(
            f"The slot harvest holds harvest rates ('hr'), which were turned into {how}. "
            "Reference points given as harvest rates do not apply to this F."
        )

    def convert_masses(self) -> None:
        unlabelled = []
        for slot in [slot for slot in self.arrays if slot.endswith(".wt")]:
            if kg := self.unit(slot):
                self.arrays[slot] *= kg
            elif (self.arrays[slot] > 0).any():
                unlabelled.append(slot)
        if unlabelled:
            top = max(np.nanmax(self.arrays[slot]) for slot in unlabelled)
            unit = "g" if top > _HEAVIEST_KG else "kg"
            for slot in unlabelled:
                self.arrays[slot] *= units.MASS[unit]
            (self.contents.warnings if top > 50 else self.contents.notes).append(
                f"The masses in {listing(unlabelled)} have no unit. They run up to {number(top)}, and were "
                f"read as {unit}."
            )

    def convert_numbers(self) -> None:
        """Bring all numbers and the total catch to one unit.

        Where two slots do not both state a unit, the catch that stock.n and F imply shows how they compare.
        """
        arrays, z = self.arrays, self.arrays["harvest"] + self.arrays["m"]
        caught = arrays["stock.n"] * arrays["harvest"] * -np.expm1(-z) / z
        stated = {slot: self.unit(slot) for slot in arrays if slot.endswith(".n") or slot == "catch"}
        # What one of each slot's units is in those of stock.n, going by the values alone.
        by_values = {"stock.n": 1.0}
        if "catch.n" in arrays:
            by_values["catch.n"] = _thousandfold(caught, arrays["catch.n"])
        if "catch" in arrays:
            mass = np.nansum(caught * arrays.get("catch.wt", arrays["stock.wt"]), axis=_AGE, keepdims=True)
            by_values["catch"] = _thousandfold(mass, arrays["catch"])
        source = next((slot for slot in by_values if stated[slot]), None)
        fish = (stated[source] or 1.0) / by_values[source] if source else 1.0
        counts = max(COUNTS, key=lambda name: COUNTS[name] if COUNTS[name] <= fish else 0.0)
        if source:
            self.contents.counts = counts
        if source and source != "stock.n":
            self.contents.notes.append(
                f"The slot stock.n has no unit. By the unit of {source}, the numbers are in {counts}."
            )
        unstated = by_values.get("catch.n", 1.0)
        for slot, size in stated.items():
            arrays[slot] *= (size or by_values.get(slot, unstated) * fish) / COUNTS[counts]
        if "catch" in arrays:
            total = arrays.pop("catch").sum(axis=(_AGE, *_PARTS))
            self.contents.catch = pd.Series(total, pd.Index(self.years, name="year"))

    def read_range(self) -> None:
        limits, contents = self.value.attribute("range"), self.contents
        first, last, plus = map(limits.number, ("minfbar", "maxfbar", "plusgroup"))
        contents.fbar = age_range(first, last, self.ages)
        if contents.fbar is None and not math.isnan(first + last):
            contents.warnings.append(
                f"The FLStock's ages of Fbar, {first:g} to {last:g}, are not among its ages "
                f"({spans(self.ages)}), and were ignored."
            )
        contents.plus_group = plus <= self.ages[-1]
        if math.isnan(plus):
            contents.notes.append(f"The FLStock has no plus group, so no fish outlives age {self.ages[-1]}.")
        elif plus != self.ages[-1]:
            contents.warnings.append(
                f"The FLStock's plus group is {plus:g}, but its oldest age is {self.ages[-1]}, which was "
                f"{'taken' if contents.plus_group else 'not taken'} as a plus group."
            )

    def part(self, unit: int, season: int, area: int) -> pooling.Part:
        years, ages = pd.Index(self.years, name="year"), pd.Index(self.ages, name="age")
        return pooling.Part(
            {
                name: pd.DataFrame(self.arrays[slot][:, :, unit, season, area].T, years, ages)
                for name, slot in _SLOTS.items()
                if slot in self.arrays
            }
        )

    def has_fleets_as_areas(self) -> bool:
        """FLSAM repeats the whole stock in each area, and gives each the F of one fleet."""
        numbers, f = self.arrays["stock.n"], self.arrays["harvest"]
        repeated = np.allclose(numbers, numbers[..., :1], rtol=1e-9, atol=0, equal_nan=True)
        return repeated and self.misfit(f.sum(axis=_AREA, keepdims=True)) < self.misfit(f)

    def collapse(self) -> pooling.Part:
        numbers, notes = self.arrays["stock.n"], self.contents.notes
        merged = {axis: name for axis, name in _PARTS.items() if numbers.shape[axis] > 1}
        if fleets := _AREA in merged and self.has_fleets_as_areas():
            del merged[_AREA]
            notes.append("The FLStock's areas all hold the same fish, so they were read as fleets.")
        if _SEASON in merged:
            # Recruits of a later season may have no number before it.
            numbers[0] = np.where(
                np.isnan(numbers[0]).all(axis=2, keepdims=True), np.nan, np.nan_to_num(numbers[0])
            )
        spawning = int(np.argmax((self.arrays["mat"] > 0).any(axis=(_AGE, _YEAR, _UNIT, _AREA))))
        for sex, own in self.units_by_sex().items():
            self.contents.sexes[sex] = self.yearly(own, fleets, spawning).slots
        if merged:
            what = listing(f"{name} ({', '.join(self.labels[axis])})" for axis, name in merged.items())
            unnamed = " If the units are sexes, name them F and M, and `fishsim init` keeps them apart."
            notes.append(
                f"The FLStock's {what} were collapsed into one yearly stock with the same SSB and catch."
                + (pooling.KEPT_APART if self.contents.sexes else unnamed * (numbers.shape[_UNIT] == 2))
            )
        if _SEASON in merged:
            notes.append(
                f"SSB is that of season {self.labels[_SEASON][spawning]}, the first with mature fish."
            )
        return self.yearly(range(numbers.shape[_UNIT]), fleets, spawning)

    def units_by_sex(self) -> dict[str, list[int]]:
        """Return them if every unit is of one sex or the other, as are F and M, or F1, F2, M1 and M2."""
        labels = [label.rstrip(digits) for label in self.labels[_UNIT]]
        found = {
            sex: [at for at, label in enumerate(labels) if label in own]
            for sex, own in by_sex(labels).items()
        }
        return found if all(found.values()) and sum(map(len, found.values())) == len(labels) else {}

    def yearly(self, chosen: Sequence[int], fleets: bool, spawning: int) -> pooling.Part:
        """Merge the areas and seasons of the `chosen` units."""
        seasons = []
        for season in range(len(self.labels[_SEASON])):
            parts = []
            for unit in chosen:
                areas = [self.part(unit, season, area) for area in range(len(self.labels[_AREA]))]
                parts += [_as_fleets(areas, self.labels[_AREA])] if fleets else areas
            seasons.append(pooling.pool(parts) if len(parts) > 1 else parts[0])
        return pooling.join_seasons(seasons, spawning) if len(seasons) > 1 else seasons[0]


def _as_fleets(areas: list[pooling.Part], names: list[str]) -> pooling.Part:
    """Merge parts that are one stock as each fleet sees it."""
    tables = [area.slots for area in areas]
    rates = [slots["fishing_mortality"] for slots in tables]
    whole = pooling.Part(tables[0] | pooling.merge_catches(tables, rates))
    for name in tables[0].keys() & {
        "fishing_mortality",
        "catch_numbers",
        "landings_numbers",
        "discard_numbers",
    }:
        whole.slots[name] = pd.concat(slots[name] for slots in tables).groupby("year").sum(min_count=1)
    f = whole.slots["fishing_mortality"]
    if "f_before_spawning" in whole.slots:
        before = sum(
            (slots["f_before_spawning"] * slots["fishing_mortality"]).fillna(0.0) for slots in tables
        )
        whole.slots["f_before_spawning"] = (before / f).where(f > 0, tables[0]["f_before_spawning"])
    discards = "discard_numbers" in whole.slots and whole.slots["discard_numbers"].gt(0).any(axis=None)
    for name, slots in zip(names, tables, strict=True):
        mass = slots.get("catch_mass", slots["stock_mass"])
        fleet = {"fishing_mortality": slots["fishing_mortality"].fillna(f * 0.0), "catch_mass": mass}
        if discards and "catch_numbers" in slots:
            fleet["landed_share"] = (1 - slots["discard_numbers"] / slots["catch_numbers"]).fillna(1.0)
            fleet |= {kind: slots.get(kind, mass) for kind in ("landings_mass", "discard_mass")}
        whole.fleets[name] = fleet
    return whole


def _f_that_catches(share: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Solve Baranov's equation for F."""
    f = falling_root(lambda f: share - f / (f + m) * -np.expm1(-f - m), np.where(share > 0, share, 1.0))
    return np.where(share > 0, f + 0 * m, share)


def _thousandfold(values: np.ndarray, others: np.ndarray) -> float:
    """Return the power of 1000 that is nearest to the usual ratio of `values` to `others`."""
    logs = np.log10(values / others)
    logs = logs[abs(logs) < 30]
    return 1000.0 ** round(np.median(logs) / 3) if len(logs) else 1.0
