"""The results that ASAP 3 writes to its .rdat file."""

from pathlib import Path

import numpy as np
import pandas as pd

from fishsim.data.assessments.at_age import AtAge
from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.native.packed import unpacked
from fishsim.data.assessments.native.pooling import Tables, merge_catches
from fishsim.data.assessments.native.r_text import MOST_BYTES, parse_dput
from fishsim.data.assessments.native.r_values import RValue, age_range, whole_numbers
from fishsim.data.tables.decoding import decode
from fishsim.data.tables.table import quoted
from fishsim.errors import FishsimError
from fishsim.text import spans

_MEND = "Give the .rdat file as ASAP 3 wrote it, from a run that converged."
_ROUNDING = 1e-3
_F_WEIGHTS = {2.0: "numbers", 3.0: "biomass"}


def read_asap(path: Path) -> Contents:
    results = parse_dput(decode(unpacked(path, MOST_BYTES), path), path)
    if not is_asap(results):
        held = f"holds {quoted(results.names)}" if results.names else "holds no named list"
        cause = f"This is R data, but not ASAP's results: it {held}."
        mend = "For another program, save its tables of years by ages as CSV files in one folder."
        raise FishsimError(cause, mend, file=path)
    return asap_contents(results, path)


def is_asap(value: RValue) -> bool:
    return value.item("info").item("program").text.startswith("ASAP") or "WAA.mats" in value.names


def asap_contents(results: RValue, path: Path) -> Contents:
    run = _Run(results, path)
    options = results.item("options")
    spawning_time = options.number("frac.yr.spawn")
    if not 0 <= spawning_time <= 1:
        raise FishsimError("'frac.yr.spawn' is missing, or is not between 0 and 1.", _MEND, file=path)
    tables = {
        "numbers": run.table("N.age"),
        "fishing_mortality": run.table("F.age"),
        "natural_mortality": run.table("M.age"),
        "maturity": run.table("maturity"),
        "stock_mass": run.table("WAA.jan1", "WAA.mats"),
        "spawning_mass": run.table("WAA.ssb", "WAA.mats"),
    }
    tables["f_before_spawning"] = tables["numbers"] * 0.0 + spawning_time
    tables["m_before_spawning"] = tables["f_before_spawning"].copy()
    contents = Contents({}, catch=run.total("catch.pred") + run.total("discard.pred"))
    contents.notes.append(
        "ASAP states no units, so its masses were read as kg. It calls the youngest age 1. "
        "The catch is the one that it predicts, with any dead discards, not the observed one."
    )
    if options.number("isfecund") == 1:
        _split_fecundity(tables)
        contents.warnings.append(
            f"{path.name} gives fecundity in place of maturity, so SSB is in the units of that fecundity "
            "and may not be a mass. Maturity was taken as fecundity per kg, scaled to at most 1."
        )

    fleets = run.fleets()
    rates = [fleet["fishing_mortality"] for fleet in fleets]
    if not np.allclose(sum(rates), tables["fishing_mortality"], rtol=_ROUNDING, atol=1e-9):
        raise FishsimError("The fleets' F in 'fleet.FAA' does not add up to 'F.age'.", _MEND, file=path)
    # Within a year and age, the fleets' catches in numbers are as their F.
    tables |= merge_catches(fleets, rates)
    if len(fleets) > 1:
        contents.fleets = {f"fleet{number}": fleet for number, fleet in enumerate(fleets, 1)}

    contents.fbar = age_range(options.number("Freport.agemin"), options.number("Freport.agemax"), run.ages)
    if contents.fbar and (weight := _F_WEIGHTS.get(options.number("Freport.wtopt"))):
        contents.warnings.append(
            f"ASAP weighted its reported F by {weight}. Fbar here is the plain mean over ages "
            f"{spans(contents.fbar)}, so it differs from ASAP's F and its reference points."
        )
    for name, table in tables.items():
        title = "kg" if name.endswith("_mass") else ""
        contents.slots[name] = AtAge(table, path, f"{name.replace('_', ' ')} in {path.name}", title)
    return contents


def _split_fecundity(tables: Tables) -> None:
    """With its fecundity option, ASAP's SSB uses the table of maturity without any mass. Keep that SSB."""
    fecundity, mass = tables["maturity"], tables["spawning_mass"]
    per_kg = (fecundity / mass.where(mass > 0)).where(fecundity > 0, 0.0)
    scale = max(1.0, per_kg.max(axis=None))
    tables["maturity"] = (per_kg / scale).fillna(1.0)
    tables["spawning_mass"] = (mass * scale).where(per_kg.notna(), fecundity)


class _Run:
    """ASAP's tables, each checked against the years and ages of its numbers."""

    def __init__(self, results: RValue, path: Path) -> None:
        self.results, self.path = results, path
        self.labels = results.item("N.age").labels()
        years, ages = map(whole_numbers, self.labels) if len(self.labels) == 2 else (None, None)
        if years is None or ages is None:
            raise FishsimError("'N.age' is missing, or is not a table of years by ages.", _MEND, file=path)
        self.years, self.ages = years, ages

    def table(self, name: str, within: str = "") -> pd.DataFrame:
        return self.checked(name, (self.results.item(within) if within else self.results).item(name))

    def checked(self, name: str, value: RValue) -> pd.DataFrame:
        values = value.array(2)
        if values is None or value.labels() != self.labels:
            cause = f"'{name}' is missing, or does not fill the years and ages of 'N.age'."
            raise FishsimError(cause, _MEND, file=self.path)
        # ASAP leaves no gaps, so a value that is not a number tells of a failed run.
        if (bad := ~((values >= 0) & (values < 1e30))).any():
            year, age = np.argwhere(bad)[0]
            place = f"year {self.years[year]}, age {self.ages[age]}"
            raise FishsimError(f"'{name}' is {values[year, age]:g}.", _MEND, file=self.path, place=place)
        return pd.DataFrame(values, pd.Index(self.years, name="year"), pd.Index(self.ages, name="age"))

    def total(self, name: str) -> pd.Series:
        """Add up a table of fleets by years."""
        value = self.results.item(name)
        values = value.array(2)
        if values is None or value.labels()[1] != self.labels[0] or not (abs(values) < 1e30).all():
            cause = f"'{name}' is missing, or does not have a number for each fleet and year."
            raise FishsimError(cause, _MEND, file=self.path)
        return pd.Series(values.sum(axis=0), pd.Index(self.years, name="year"))

    def by_fleet(self, within: str, start: str) -> list[pd.DataFrame]:
        """Return a table for each fleet, by position: from ten fleets on, ASAP names them all 'fleet0'."""
        group = self.results.item(within)
        named = zip(group.names, group.items, strict=False)
        found = [self.checked(name, value) for name, value in named if name.startswith(f"{start}.fleet")]
        if not found or len(found) != self.results.item("parms").number("nfleets"):
            cause = f"'{within}' does not have a table '{start}' for each of the 'nfleets' fleets."
            raise FishsimError(cause, _MEND, file=self.path)
        return found

    def fleets(self) -> list[Tables]:
        """Return each fleet's tables. Its F is that of the fish kept and of those that die on release."""
        discarded = self.by_fleet("fleet.FAA", "FAA.discarded")
        any_discards = any(f.any(axis=None) for f in discarded)
        fleets = []
        for kept, lost, kept_mass, lost_mass in zip(
            self.by_fleet("fleet.FAA", "FAA.directed"),
            discarded,
            self.by_fleet("WAA.mats", "WAA.catch"),
            self.by_fleet("WAA.mats", "WAA.discard"),
            strict=True,
        ):
            share = (kept / (kept + lost)).fillna(1.0)
            fleet = {
                "fishing_mortality": kept + lost,
                "catch_mass": share * kept_mass + (1 - share) * lost_mass,
            }
            if any_discards:
                fleet |= {"landed_share": share, "landings_mass": kept_mass, "discard_mass": lost_mass}
            fleets.append(fleet)
        return fleets
