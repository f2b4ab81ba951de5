"""The fish of each area and morph in a Stock Synthesis report, season by season.

A morph is one sex, growth pattern, time of settlement and platoon. Z comes from the fall in numbers to
mid-season, and the catch at age splits it into F and M. That holds in every version, for the plus group, for
Pope's method, and where M varies. The report's own F_AT_AGE would not do: it counts discards that survive.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishsim.arrays import Array, ratio
from fishsim.data.assessments.native.pooling import Arrays
from fishsim.data.assessments.native.stock_synthesis_tables import DAMAGED, Period, Report, as_number
from fishsim.errors import FishsimError

_MOST_FISHED_PARTS = 5000
_ROUNDING = 5e-5
"""The error of a Z from numbers with six digits."""
_EDGE = 1e-5
"""How near to 0 or 1 a share from such numbers can be known."""


class Layout:
    """The years, seasons, ages and fleets of a report. The last year may be that of the survivors."""

    def __init__(self, report: Report) -> None:
        self.report, self.series, numbers = report, report["TIME_SERIES"], report["NUMBERS_AT_AGE"]
        self.history = numbers.periods("TIME")
        if not self.history or numbers.ages < 2:
            raise numbers.error("has no ages, or no years of the era TIME")
        self.years = range(self.history[0][0], self.history[-1][0] + 1)
        self.durations = self._durations()
        seasons = range(1, len(self.durations) + 1)
        if self.history != self.series.periods("TIME") or self.history != [
            (year, season) for year in self.years for season in seasons
        ]:
            raise numbers.error("lacks some of the report's years or seasons")
        self._stated: Arrays = {}
        self.morphs = list(numbers.groups("area", "morph", "sex"))
        self.periods = self.history + self._survivors([(self.years.stop, season) for season in seasons])
        self.fleets = self._fleets()
        if len(self.morphs) * len(seasons) * max(len(self.fleets), 1) > _MOST_FISHED_PARTS:
            cause = (
                f"The model's areas, morphs, seasons and fleets multiply to more than {_MOST_FISHED_PARTS}."
            )
            raise FishsimError(cause, "Export its yearly totals at age as tables.", file=report.path)

    def stated(self, column: str) -> Array:
        """Return a column of TIME_SERIES, summed over areas, for each period of the history."""
        if column not in self._stated:
            rows = (self.series.lines({"era": "TIME", "yr": y, "seas": s}) for y, s in self.history)
            self._stated[column] = np.array([self.series.column(column, lines).sum() for lines in rows])
        return self._stated[column]

    def yearly(self, values: Array) -> Array:
        """Add up the seasons of each year of the history."""
        return values[: len(self.history)].reshape(len(self.years), -1).sum(axis=1)

    def biology(self, column: str, morph: str, periods: list[Period]) -> Array | None:
        """Return a column of the last year's biology for the seasons of `periods`, if the report has it."""
        name = "Biology_at_age_in_endyr"
        if name not in self.report or column not in (table := self.report[name]).columns:
            return None
        lines = {season: table.lines({"seas": season, "morph": morph}) for _, season in periods}
        if any(len(ages) != self.report["NUMBERS_AT_AGE"].ages for ages in lines.values()):
            raise table.error(f"lacks ages of morph {morph}")
        values = {season: table.column(column, ages) for season, ages in lines.items()}
        return np.array([values[season] for _, season in periods])

    def _durations(self) -> Array:
        durations = np.array([as_number(word) for word in self.report.setting("Season_Durations").split()])
        if not len(durations) or not (durations > 0).all():
            cause = "Found no Season_Durations among the report's DEFINITIONS."
            raise FishsimError(cause, DAMAGED, file=self.report.path)
        if abs(durations.sum() - 1) > 0.01:
            cause = f"What this model calls a year lasts {12 * durations.sum():.3g} months."
            raise FishsimError(cause, "Export its results by calendar year as tables.", file=self.report.path)
        return durations

    def _survivors(self, periods: list[Period]) -> list[Period]:
        """Return the first year of the forecast, unless it is absent or, with no forecast run, left blank."""
        numbers = self.report["NUMBERS_AT_AGE"]

        def ages_with_fish(period: Period, when: str) -> np.ndarray:
            lines = numbers.lines({"yr": period[0], "seas": period[1], "beg/mid": when})
            return sum((numbers.row(line) for line in lines), np.zeros(numbers.ages)) > 0

        try:
            pairs = [
                (ages_with_fish((y, s), when), ages_with_fish((y - 1, s), when))
                for y, s in periods
                for when in "BM"
            ]
        except FishsimError:
            return []  # A forecast that failed does not spoil the history.
        return periods if all((now >= before).all() for now, before in pairs) else []

    def _fleets(self) -> dict[str, str]:
        """Return the names of the fleets that killed fish, by their numbers."""
        listed = dict.fromkeys(re.findall(r"\([bn]\):_(\S+)", " ".join(self.series.columns)))
        if not listed:
            raise self.series.error("has no columns of catch")
        fleets = [fleet for fleet in listed if self.stated(f"dead(n):_{fleet}").any()]
        has_names = "CATCH" in self.report and "fleet_name" in self.report["CATCH"].columns
        named = self.report["CATCH"].groups("fleet", "fleet_name") if has_names else {}
        names = {fleet: name for fleet, name in named if fleet in fleets}
        if len(set(names.values())) < len(fleets):
            return {fleet: f"{names.get(fleet, 'fleet')}_{fleet}" for fleet in fleets}
        return {fleet: names[fleet] for fleet in fleets}


@dataclass
class Morph:
    """The fish of one morph in one area."""

    layout: Layout
    area: str
    morph: str
    sex: str

    def _numbers(self, when: str) -> Array:
        labels: dict[str, object] = {"area": self.area, "morph": self.morph, "beg/mid": when}
        return self.layout.report["NUMBERS_AT_AGE"].at_age(self.layout.periods, labels)

    @cached_property
    def numbers(self) -> Array:
        return self._numbers("B")

    @cached_property
    def mass(self) -> Array:
        return self.table("MEAN_BODY_WT(Begin)", self.layout.periods, carried=True)

    @cached_property
    def catches(self) -> Arrays:
        """The numbers killed by each fleet that fishes in this area. The survivors' year has none."""
        fished = self.layout.report["CATCH_AT_AGE"].groups("area", "fleet")
        return {
            fleet: self.padded(self.table("CATCH_AT_AGE", self.layout.history, fleet=fleet))
            for fleet in self.layout.fleets
            if (self.area, fleet) in fished
        }

    @cached_property
    def z(self) -> Array:
        """The mortality over each season, or 0 where there are no fish."""
        present, middle = self.numbers > 0, self._numbers("M")
        self._refuse(present & (middle == 0), "has no fish at mid-season")
        z = 2 * np.log(np.where(present, ratio(self.numbers, middle), 1.0))
        self._refuse(z < -_ROUNDING, "has more fish at mid-season than at its start")
        return z.clip(min=0)

    def rates(self) -> tuple[Array, Arrays]:
        """Return M and each fleet's F, over each season."""
        catch = sum(self.catches.values(), 0 * self.numbers)
        deaths = -self.numbers * np.expm1(-self.z)
        self._refuse(catch > deaths + _ROUNDING * self.numbers, "loses fewer fish than CATCH_AT_AGE takes")
        per_fish = ratio(self.z, deaths)
        m = (self.z - catch * per_fish).clip(min=0)
        if (stated := self.layout.biology("m", self.morph, self.layout.periods)) is not None:
            # The last year's M is printed, and is free of the noise of rounding wherever it holds.
            stated = stated * np.resize(self.layout.durations, len(m))[:, None]
            m = np.where((abs(m - stated) < _ROUNDING) | (self.numbers == 0), stated, m)
        return m, {fleet: taken * per_fish for fleet, taken in self.catches.items()}

    def table(self, name: str, periods: list[Period], carried: bool = False, **labels: object) -> Array:
        table = self.layout.report[name]
        if table.ages != self.numbers.shape[1]:
            raise table.error("has other ages than NUMBERS_AT_AGE")
        return table.at_age(periods, labels | {"morph": self.morph}, carried)

    def padded(self, history: Array) -> Array:
        return np.pad(history, ((0, len(self.numbers) - len(history)), (0, 0)))

    def _refuse(self, bad: np.ndarray, fault: str) -> None:
        if bad.any():
            at, age = np.argwhere(bad)[0]
            year, season = self.layout.periods[at]
            table = self.layout.report["NUMBERS_AT_AGE"]
            where = {"area": self.area, "morph": self.morph, "beg/mid": "B", "yr": year, "seas": season}
            raise table.error(f"{fault}, at age {age} in {year}", table.lines(where)[0])


def fleet_catches(layout: Layout, fleet: str, morphs: list[Morph], with_discards: bool) -> list[Arrays]:
    """Return the masses and the landed share of a fleet's dead catch from each morph.

    The report has each year's landings only as totals, and their shares at age for one year. That pattern is
    shifted on the logit scale until it gives the totals. Newer reports have each year's shares in numbers.
    """
    caught = np.array([morph.catches.get(fleet, 0 * morph.numbers) for morph in morphs])
    mass = np.array(
        [m.table("AGE_SELEX", layout.periods, True, factor="bodywt", fleet=fleet) for m in morphs]
    )
    mass = np.where(mass > 0, mass, [morph.mass for morph in morphs])

    def stated(column: str) -> Array:
        return np.pad(layout.stated(f"{column}:_{fleet}"), (0, len(layout.periods) - len(layout.history)))

    def landed(unit: str) -> Array:
        kept, dead = stated(f"retain({unit})"), stated(f"dead({unit})")
        return ratio(kept, dead, ratio(kept.sum(), dead.sum()))

    # The printed masses are those of all fish caught, so also of discards that survive.
    scale = ratio(stated("dead(b)"), (caught * mass).sum(axis=(0, 2)), 1.0)
    mass = mass * np.where(stated("sel(n)") > stated("dead(n)"), scale, 1.0)[:, None]
    if not with_discards:
        return [{"catch_mass": values} for values in mass]
    in_numbers, in_mass = np.array([_landed_logits(morph, fleet) for morph in morphs]).swapaxes(0, 1)
    share = _shifted(in_numbers, caught, landed("n"))
    mass_share = _shifted(in_mass, caught * mass, landed("b"))
    slots = {
        "catch_mass": mass,
        "landed_share": share,
        "landings_mass": mass * ratio(mass_share, share, 1.0),
        "discard_mass": mass * ratio(1 - mass_share, 1 - share, 1.0),
    }
    return [{name: values[at] for name, values in slots.items()} for at in range(len(morphs))]


def _landed_logits(morph: Morph, fleet: str) -> tuple[Array, Array]:
    """Return the pattern of the share that is landed, in numbers and in mass."""
    layout, report = morph.layout, morph.layout.report

    def pattern(factor: str) -> Array:
        table, labels = report["AGE_SELEX"], {"factor": factor, "fleet": fleet, "morph": morph.morph}
        lines = {season: table.lines(labels | {"seas": season}) for _, season in layout.periods}
        rows = {
            season: table.row(found[0]) if found else np.zeros(table.ages) for season, found in lines.items()
        }
        return np.array([rows[season] for _, season in layout.periods])

    def logit(landed: Array, dead: Array, otherwise: Array | float) -> Array:
        share = ratio(landed, dead).clip(_EDGE, 1 - _EDGE)
        return np.where(dead > 0, np.log(share / (1 - share)), otherwise)

    in_numbers = logit(pattern("sel*ret_nums"), pattern("dead_nums"), 0.0)
    heavier = logit(pattern("sel*ret*wt"), pattern("dead*wt"), 0.0) - in_numbers
    if (
        fleet in morph.catches
        and "DISCARD_AT_AGE" in report
        and report["DISCARD_AT_AGE"].lines({"fleet": fleet})
    ):
        landed = morph.padded(morph.table("DISCARD_AT_AGE", layout.history, fleet=fleet, type="ret"))
        in_numbers = logit(landed, morph.catches[fleet], in_numbers)
    return in_numbers, in_numbers + heavier


def _shifted(logits: Array, amounts: Array, overall: Array) -> Array:
    """Return shares for morphs, periods and ages that make up each period's `overall` share of `amounts`."""
    wanted, shift = overall * amounts.sum(axis=(0, 2)), np.zeros(len(overall))
    for step in 16 * 0.5 ** np.arange(32):
        shares = 1 / (1 + np.exp(-logits - shift[:, None]))
        shift += step * np.sign(wanted - (shares * amounts).sum(axis=(0, 2)))
    return np.where(((overall > 0) & (overall < 1))[:, None], shares, overall.clip(0, 1)[:, None])
