"""A plain model of a stock that prints itself as a Stock Synthesis report, and knows its own totals."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

YEARS = range(2001, 2006)
"""The last is the forecast."""
AGE = np.arange(6)
_AGES = " ".join(map(str, AGE))


@dataclass
class Model:
    old: bool = False
    """Version 3.24, which prints less."""
    durations: tuple[float, ...] = (1.0,)
    areas: int = 1
    sexes: int = 1
    patterns: int = 1
    spawning: tuple[int, float] = (1, 0.0)
    """The season, and the years since its start."""
    prints_time: bool = True
    settling: tuple[int, int] = (1, 0)
    """The season and the age."""
    pope: bool = False
    eggs: bool = False
    empirical: bool = False
    female_share: float = 1.0
    discards_die: float | None = None
    forecast: bool = True
    basis: str = "_abs_F;_with_F=Z-M;_for_ages_2_4"

    def run(self):
        """Return the report and the true totals by year."""
        self.rows, self.truth = defaultdict(list), defaultdict(lambda: defaultdict(float))
        self.morphs = dict(enumerate(np.repeat([1, 2][: self.sexes], self.patterns), 1))
        self.fleets = {1: 1, 3: self.areas}  # With their areas. Fleet 2 is a survey.
        places = [(area, morph) for area in range(1, self.areas + 1) for morph in self.morphs]
        fish = {place: 900 * np.exp(-0.5 * AGE) * (self.settling[1] < AGE) / sum(place) for place in places}
        for year in YEARS:
            for season in range(1, len(self.durations) + 1):
                for area in range(1, self.areas + 1):
                    self._season(fish, year, season, area)
                for morph in self.morphs if self.areas > 1 else ():
                    moved = 0.2 * fish[1, morph]
                    fish[1, morph], fish[2, morph] = fish[1, morph] - moved, fish[2, morph] + moved
            fish = {place: np.array([0, *n[:-2], n[-2] + n[-1]]) for place, n in fish.items()}
        return self._text(), pd.DataFrame(self.truth)

    def _print(self, table, *labels, values=()):
        self.rows[table].append(" ".join([*map(str, labels), *(f"{value:.6g}" for value in values)]))

    def _season(self, fish, year, season, area):
        era, length = "FORE" if year == YEARS[-1] else "TIME", self.durations[season - 1]
        series, truth = defaultdict(float), self.truth
        for morph, sex in self.morphs.items():
            n = fish[area, morph]
            if season == self.settling[0]:
                n[self.settling[1]] = recruits = (500 + 90 * (year % 3)) / (area + morph)
                series["recruits"] += recruits
            m = 0.15 + 0.05 * sex + 0.2 / (1 + AGE) + 0.03 * (year == 2002)
            mass = 0.1 * (AGE + 0.2 * season) ** 1.5 * (1 + 0.1 * morph) * (1.2 if year >= 2003 else 1)
            mature = mass * 1.1 * AGE**3 / (8 + AGE**3)
            output = mature * (3e4 * (1 + AGE) if self.eggs else 1)
            kept = {1: 1 if self.discards_die is None else 1 / (1 + np.exp(2 - AGE + year % 2)), 3: 1}
            dead = {fleet: kept[fleet] + (1 - kept[fleet]) * (self.discards_die or 0) for fleet in kept}
            met = {
                fleet: (0.1 + 0.04 * (year % 4) + 0.05 * season) * AGE / (fleet + AGE + sex) * (home == area)
                for fleet, home in self.fleets.items()
            }
            f = sum(met[fleet] * dead[fleet] for fleet in met)
            if self.pope:
                exposed = n * np.exp(-m * length / 2) * length
                z = m - np.log(1 - f * length) / length
            else:
                z = f + m
                exposed = n * (1 - np.exp(-z * length)) / z
            for when, values in ("B", n), ("M", n * np.exp(-z * length / 2)):
                shown = values * (self.forecast or era == "TIME")
                self._print("numbers", area, 1, sex, morph, year, season, year, when, era, values=shown)
            series["biomass"] += n @ mass
            if season == self.spawning[0] and sex == 1:
                spawners = self.female_share * n * np.exp(-z * self.spawning[1])
                series["output"] += spawners @ output
                truth["ssb"][year] += spawners @ mature
                if area == 1:
                    self._print("selex", "Fecund NA", year, season, sex, morph, "label", values=output)
            if area == 1 and (not self.old or year in (2001, 2003)):
                self._print("mass", morph, year, season, values=mass)
            for age in AGE if area == 1 and year == YEARS[-2] else ():
                values = m[age], output[age], (output if self.empirical else mature)[age]
                self._print("biology", season, morph, age, values=values)
            for fleet, home in self.fleets.items():
                if home != area:
                    continue
                caught, weight = exposed * met[fleet], mass * (1.1 + 0.1 * fleet)
                where, when = (area, fleet, sex, "XX XX"), (morph, year, season, "XX", era)
                self._print("catch", *where, *["dead"][self.old :], *when, values=caught * dead[fleet])
                if self.discards_die is not None and fleet == 1:
                    self._print("discards", *where, "ret", *when, values=caught * kept[fleet])
                self._print("selex", "bodywt", fleet, year, season, sex, morph, "label", values=weight)
                for name, share in ("sel", 1), ("dead", dead[fleet]), ("retain", kept[fleet]):
                    series[f"{name}(B):_{fleet}"] += (caught * share) @ weight
                    series[f"{name}(N):_{fleet}"] += (caught * share).sum()
                truth[f"landed at 2 by {fleet}"][year] += (caught * kept[fleet])[2]
                for name, share in [("sel*ret", kept[fleet]), ("dead", dead[fleet])] if era == "FORE" else ():
                    for unit, values in ("_nums", met[fleet] * share), ("*wt", met[fleet] * share * weight):
                        self._print(
                            "selex", name + unit, fleet, year, season, sex, morph, "label", values=values
                        )
            fish[area, morph] = n * np.exp(-z * length)
        for name, value in series.items():
            truth[name][year] += value
        output = series["output"] if season == self.spawning[0] else "_"
        cells = [
            series["biomass"],
            output,
            series["recruits"],
            *(series.get(name, "_") for name in self._catches()),
        ]
        self._print(
            "series", area, year, era, season, *(cell if cell == "_" else f"{cell:.6g}" for cell in cells)
        )

    def _catches(self):
        return [
            f"{name}({unit}):_{at}"
            for at in self.fleets
            for unit in "BN"
            for name in ("sel", "dead", "retain")
        ]

    def _text(self):
        sex, mature = ("Gender", "Mat_Bio") if self.old else ("Sex", "Mat_F_wtatage")
        catch = f"Area Fleet {sex} XX XX {'' if self.old else 'Type'} Morph Yr Seas XX Era {_AGES}"
        source = " as read from wtatage.ss" if self.empirical else ""
        tables = [
            (
                "TIME_SERIES",
                " ".join(["Area Yr Era Seas Bio_all SpawnBio Recruit_0", *self._catches()]),
                "series",
            ),
            (
                "AGE_SELEX",
                f"Factor Fleet {'year' if self.old else 'Yr'} Seas {sex} Morph Label {_AGES}",
                "selex",
            ),
            ("NUMBERS_AT_AGE", f"Area Bio_Pattern {sex} Morph Yr Seas Time Beg/Mid Era {_AGES}", "numbers"),
            ("CATCH_AT_AGE", catch, "catch"),
            *([] if self.old else [("DISCARD_AT_AGE", catch, "discards")]),
            ("Biology_at_age_in_endyr", f"Seas Morph Age M Mat*Fecund {mature}", "biology"),
            (f"MEAN_BODY_WT({'b' if self.old else 'B'}egin){source}", f"Morph Yr Seas {_AGES}", "mass"),
        ]
        lines = [
            "#V3.24U" if self.old else "#V3.30.21.00",
            "KeyWords",
            *(f"X {name}" for name, *_ in tables),
            "DEFINITIONS",
            f"Season_Durations{'' if self.old else ':'} {' '.join(map(str, self.durations))}",
            f"Spawn_timing_in_season: {self.spawning[1]}" if self.prints_time and not self.old else "",
            f"22 FracFemale_GP_1 {self.female_share if self.female_share < 1 else 0.5} _ -99",
            f"F_report_basis: {self.basis}",
            "CATCH\nFleet Fleet_Name Yr\n1 Trawl 2001\n3 Line 2001",
        ]
        for name, header, rows in tables:
            lines += ["", name, header, *self.rows[rows]]
        return "\n".join([*lines, "", "MEAN_SIZE_TIMESERIES", ""])
