"""Stock Synthesis' Report.sso, of versions 3.24 and 3.30, as one yearly stock."""

import re
from collections.abc import Iterator
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from fishsim.arrays import Array, ratio
from fishsim.data.assessments.at_age import AtAge
from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.native import pooling
from fishsim.data.assessments.native.pooling import Arrays, Part, Tables
from fishsim.data.assessments.native.stock_synthesis_parts import Layout, Morph, fleet_catches
from fishsim.data.assessments.native.stock_synthesis_tables import Report, as_number
from fishsim.text import listing, number, spans

_TOLERANCE = 1e-3
_OF_THE_CATCH = ("fishing_mortality", "catch_mass", "landed_share", "landings_mass", "discard_mass")
_OF_THE_WHOLE_YEAR = ["natural_mortality", "f_before_spawning", "m_before_spawning"]
_FEMALE = "1"


def read_report(path: Path) -> Contents:
    """Read a report, compressed or not. The first year of its forecast gives the survivors, with no F."""
    layout = Layout(Report(path))
    contents = Contents({}, counts="thousands")
    morphs = [Morph(layout, *labels) for labels in layout.morphs]
    spawning = _Spawning(layout, morphs, contents)
    parts = _parts(layout, morphs, spawning)
    seasons = [pooling.pool(season) for season in parts]
    stock = pooling.join_seasons(seasons, spawning.season - 1)
    contents.warnings += _compare(layout, stock.slots, seasons[0].slots, spawning)
    if (seasons[0].slots["numbers"] < stock.slots["numbers"]).any(axis=None):
        contents.notes.append("Recruits of a later season count in the numbers and biomass of 1 January.")

    # Recruits may settle at age 1, which leaves age 0 empty.
    youngest, last = int(stock.slots["numbers"].any().argmax()), layout.years[-1]
    for name, kept in _known(stock.slots, last, youngest).items():
        title = "kg" if name.endswith("_mass") else ""
        contents.slots[name] = AtAge(kept, path, f"{name.replace('_', ' ')} in {path.name}", title)
    if len(stock.fleets) > 1:
        for fleet, slots in stock.fleets.items():
            contents.fleets[fleet] = {name: values.loc[:last, youngest:] for name, values in slots.items()}
    if len(spawning.females) < len(morphs):
        for sex in ("female", "male"):
            chosen = [(morph.sex == _FEMALE) == (sex == "female") for morph in morphs]
            own = [pooling.pool(list(compress(season, chosen))) for season in parts]
            contents.sexes[sex] = _known(pooling.join_seasons(own, spawning.season - 1).slots, last, youngest)
    contents.catch = pd.Series(_stated_catch(layout, "dead(b)"), layout.years)
    _describe_parts(layout, contents)
    _describe_f(layout.report, contents)
    return contents


def _known(slots: Tables, last: int, youngest: int) -> Tables:
    """The year after `last` has no catch, and the M of the year before."""
    known = {}
    for name, values in slots.items():
        if name in _OF_THE_WHOLE_YEAR:
            values = values.loc[:last].reindex(values.index, method="ffill")
        known[name] = values.loc[: last if name in _OF_THE_CATCH else None, youngest:]
    return known


class _Spawning:
    """When the females spawn, and the mature mass that each of them stands for."""

    def __init__(self, layout: Layout, morphs: list[Morph], contents: Contents) -> None:
        self.layout = layout
        table, seasons = layout.report["AGE_SELEX"], len(layout.durations)
        found = [at for at in range(1, seasons + 1) if table.lines({"factor": "Fecund", "seas": at})]
        self.females = [morph for morph in morphs if morph.sex == _FEMALE]
        if len(found) != 1 or not self.females:
            raise table.error("does not have rows of 'Fecund' for the females in one season")
        self.season = found[0]
        self.rows, self.duration = slice(self.season - 1, None, seasons), layout.durations[self.season - 1]
        self.periods = layout.periods[self.rows]
        self.output = {
            female.morph: female.table("AGE_SELEX", self.periods, carried=True, factor="Fecund")
            for female in self.females
        }
        self.stated = layout.yearly(layout.stated("spawnbio"))
        self.timing, self.share = self._timing_and_share()
        self.mass = self._mature_mass(contents)
        if len(self.females) < len(morphs) or self.share < 1:
            whose = "the pooled " * (len(self.females) < len(morphs))
            contents.notes.append(
                f"SSB is that of the females, so {whose}maturity is their share of all the biomass."
            )

    def maturity(self, morph: Morph) -> Array:
        maturity = np.zeros_like(morph.mass)
        if morph.sex == _FEMALE:
            maturity[self.rows] = self.share * ratio(self.mass[morph.morph], morph.mass[self.rows])
        return maturity

    def total(self, per_fish: Arrays, timing: float) -> Array:
        """Add up what the females bring to spawning, at the share `timing` of the season."""
        alive = (female.numbers[self.rows] * np.exp(-timing * female.z[self.rows]) for female in self.females)
        each = [count * per_fish[female.morph] for count, female in zip(alive, self.females, strict=True)]
        return np.sum(each, axis=(0, 2))[: len(self.stated)]

    def _timing_and_share(self) -> tuple[float, float]:
        """Return the share of the season before spawning, and the share of the fish that count as female.

        Reports before 3.30.12 do not print the time. None says whether a model of one sex counts only its
        FracFemale. So the choice is the one that gives the report's own SpawnBio.
        """
        report = self.layout.report
        # Whatever a version calls the time, it multiplies the yearly Z.
        time = as_number(report.setting(r"Spawn_timing_in_season|spawntiming as frac\. of year"))
        female = as_number(next(iter(report.setting("FracFemale_GP_1").split()), ""))
        for timing in (np.array([time]) if 0 <= time <= 1 else np.arange(120) / 120) / self.duration:
            total = self.total(self.output, timing)
            for share in [1.0, female] if 0 < female < 1 else [1.0]:
                if np.allclose(share * total, self.stated, rtol=_TOLERANCE / 10, atol=0):
                    return timing, share
        return (time / self.duration if 0 <= time <= 1 else 0.0), 1.0

    def _mature_mass(self, contents: Contents) -> Arrays:
        """Return the mature mass of a female. `Fecund` is that, unless it counts eggs."""
        report, mass = self.layout.report, dict(self.output)
        # A fecundity that is an input (maturity options 4 and 5) has no maturity to be compared with.
        is_input = "as read from wtatage.ss" in report.text or report.setting("\nMaturity:")[:1] in ("4", "5")
        unit_is_known = not is_input and "Biology_at_age_in_endyr" in report
        for morph, output in self.output.items():
            eggs, mature = (
                self.layout.biology(name, morph, self.periods) for name in ("mat*fecund", "mat_f_wtatage")
            )
            if unit_is_known and eggs is not None and mature is not None and eggs.any():
                per_egg = ratio(mature, eggs, np.median(mature[eggs > 0] / eggs[eggs > 0]))
                mass[morph] = output if np.allclose(per_egg, 1, rtol=_TOLERANCE) else output * per_egg
        how = "from the maturity of the last year"
        # Failing that, only its size shows the unit.
        shares = [ratio(mass[female.morph], female.mass[self.rows]) for female in self.females]
        oldest = np.median([share[:, -max(share.shape[1] // 4, 1) :] for share in shares])
        if oldest > 0 and not 0.2 < oldest < 2:
            mass = {morph: values / oldest for morph, values in mass.items()}
            how = "by scaling it so that the oldest are all mature, as the report has no maturity"
        if any(mass[morph] is not output for morph, output in self.output.items()):
            contents.warnings.append(
                "The report's SpawnBio is not a mass but a spawning output, such as eggs. SSB here is the "
                f"mass of the mature females, worked out {how}. Reference points in the report's unit do not "
                "apply to it."
            )
        elif not unit_is_known:
            contents.warnings.append(
                "The report does not show the unit of its fecundity, which was taken as mature mass in kg. "
                "If it counts eggs, so does SSB."
            )
        return mass


def _parts(layout: Layout, morphs: list[Morph], spawning: _Spawning) -> list[list[Part]]:
    """Return for each season a part for each area and morph."""
    discards = bool((_stated_catch(layout, "retain(n)") < _stated_catch(layout, "dead(n)")).any())
    catches = {fleet: fleet_catches(layout, fleet, morphs, discards) for fleet in layout.fleets}
    years = pd.RangeIndex(layout.years.start, layout.periods[-1][0] + 1, name="year")
    ages, seasons = pd.RangeIndex(morphs[0].numbers.shape[1], name="age"), len(layout.durations)

    def tables(arrays: Arrays, season: int) -> Tables:
        return {name: pd.DataFrame(values[season::seasons], years, ages) for name, values in arrays.items()}

    parts: list[list[Part]] = [[] for _ in range(seasons)]
    for at, morph in enumerate(morphs):
        (m, f), none = morph.rates(), 0 * morph.numbers
        slots = {
            "numbers": morph.numbers,
            "fishing_mortality": sum(f.values(), none),
            "natural_mortality": m,
            "maturity": spawning.maturity(morph),
            "stock_mass": morph.mass,
            "catch_mass": morph.mass,
            "f_before_spawning": none + spawning.timing,
            "m_before_spawning": none + spawning.timing,
        }
        for season in range(seasons):
            part = Part(tables(slots, season))
            for fleet, name in layout.fleets.items():
                part.fleets[name] = tables(
                    catches[fleet][at] | {"fishing_mortality": f.get(fleet, none)}, season
                )
            if own := list(part.fleets.values()):
                part.slots |= pooling.merge_catches(own, [fleet["fishing_mortality"] for fleet in own])
            parts[season].append(part)
    return parts


def _stated_catch(layout: Layout, column: str) -> Array:
    each = (layout.yearly(layout.stated(f"{column}:_{fleet}")) for fleet in layout.fleets)
    return sum(each, np.zeros(len(layout.years)))


def _compare(layout: Layout, tables: Tables, first_season: Tables, spawning: _Spawning) -> Iterator[str]:
    """Yield a warning wherever the yearly stock does not give the report's own totals."""

    def total(values: Array) -> Array:
        return values.sum(axis=1)[: len(layout.years)]

    stock = {name: values.to_numpy() for name, values in tables.items()}
    caught, numbers = pooling.caught(stock), stock["numbers"]
    ssb = total(pooling.spawners(stock) * stock.get("spawning_mass", stock["stock_mass"]))
    output, mass = (spawning.total(each, spawning.timing) for each in (spawning.output, spawning.mass))
    biomass = total((first_season["numbers"] * first_season["stock_mass"]).to_numpy())
    # Fish of ages 0 and 1 may be recruits, so only older ones must be the survivors of the year before.
    older, left = total(numbers[1:, 2:]), total(pooling.survivors(stock)[:-1, 1:])
    checks = [
        ("SSB", ssb * ratio(output, mass), "SpawnBio", spawning.stated),
        ("Biomass", biomass, "Bio_all", layout.stated("bio_all")[:: len(layout.durations)]),
        ("The catch", total(caught * stock["catch_mass"]), "dead(B)", _stated_catch(layout, "dead(b)")),
        ("The number caught", total(caught), "dead(N)", _stated_catch(layout, "dead(n)")),
        ("The number of survivors", left, "numbers of the next year", older),
    ]
    for what, found, column, stated in checks:
        error = abs(ratio(found - stated, np.where(stated > 0, stated, found)))
        if years := [year for year, off in zip(layout.years, error, strict=False) if off > _TOLERANCE]:
            yield (
                f"{what} differs from the report's {column} by up to {number(100 * error.max(), 2)} %, in "
                f"{spans(years)}. Check the results against the assessment's own."
            )
    recruits = numbers[: len(layout.years), numbers.any(axis=0).argmax()]
    error = abs(ratio(recruits, layout.yearly(layout.stated("recruit_0")), 1.0) - 1)
    if error.max() > _TOLERANCE:
        yield (
            f"Recruits differ from the report's Recruit_0 by up to {number(100 * error.max(), 2)} %. They "
            "are its numbers at the youngest age, which it counts back from the time of settlement to the "
            "start of that season."
        )


def _describe_parts(layout: Layout, contents: Contents) -> None:
    areas, morphs, sexes = (len(set(labels)) for labels in zip(*layout.morphs, strict=True))
    counts = {
        "sexes": sexes,
        "areas": areas,
        "seasons": len(layout.durations),
        "growth patterns, settlements or platoons": morphs // sexes,
    }
    if parts := [f"{count} {name}" for name, count in counts.items() if count > 1]:
        (contents.warnings if len(parts) > (sexes > 1) else contents.notes).append(
            f"The report's {listing(parts)} were collapsed to one yearly stock, which keeps their numbers, "
            "SSB, survivors and catch. Its F and M are those that give these."
            + pooling.KEPT_APART
            * (sexes > 1)
        )
    if "landed_share" in contents.slots:
        contents.notes.append(
            "The catch is landings and dead discards. Each fleet's pattern of landings at age was fitted to "
            "its yearly totals in the report."
        )
    if (last_fitted := as_number(layout.report.setting("Retro_year"))) < layout.years[-1]:
        contents.warnings.append(
            f"This is a retrospective run: it used no observations after {last_fitted:g}."
        )


def _describe_f(report: Report, contents: Contents) -> None:
    """Take the ages of Fbar from the basis of the reported F, and say how that F differs."""
    basis = report.setting("F_report_basis|F_std_report_basis|F_std_basis")
    ages, found = contents.slots["numbers"].values.columns, re.search(r"ages\D+?(\d{1,3})\D(\d{1,3})", basis)
    what = "not a mean over ages"
    if found and ages[0] <= int(found[1]) <= int(found[2]) <= ages[-1]:
        contents.fbar = range(int(found[1]), int(found[2]) + 1)
        what = f"as a rule weighted by numbers, while Fbar is the plain mean of ages {spans(contents.fbar)}"
    if "abs_F" not in basis and "/" in basis:
        what = f"a ratio to a reference F, and {what}"
    stated = f" ('{basis[:80]}')" if basis else ""
    contents.notes.append(f"F at age comes from the report's numbers and catch. Its own F{stated} is {what}.")
