"""The tables and warnings of a per-recruit analysis.

Amounts are for one recruit, which is a mix of the sexes, growth groups and pulses, whatever `numbers_in` is.
The catch's numbers, mean mass and mean length include dead discards. The grids set only what is tabulated:
Fmax, F0.1 and the F's for SPR are sought up to `max_f`. A series acts from recruitment on, and leaves the
recruit's own size as it is.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from fishsim.analysis.gathering import CaseResults, gathered
from fishsim.analysis.lasting import held_warnings, lasting_mortality, left_out, present_f
from fishsim.analysis.msy import Equilibria
from fishsim.analysis.peaks import f_grid, per_recruit_points, summit
from fishsim.analysis.per_recruit.capture import Capture
from fishsim.analysis.per_recruit.kind import DEFAULT_FS, YieldPerRecruit
from fishsim.analysis.per_recruit.life import FishedLife, Life
from fishsim.analysis.per_recruit.replicates import LEAST_F, DrawnLives
from fishsim.analysis.per_recruit.slots import SlotEnds
from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array, ratio
from fishsim.biology.effects import DENSITY, Drivers
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import FOREVER
from fishsim.parameters.uncertain import has_errors
from fishsim.simulation.execution.workers import Execution

MOST_ROWS = 5_000_000
_SECONDS_A_CASE = 0.1
_CASES_SAMPLED = 6
_FEW = 0.01


def tabulate(cases: Sequence[Case], execution: Execution) -> StudyResults:
    _check_size(cases)
    study = partial(_study, reach=_shared_reach(cases))
    return gathered(cases, execution.map(study, cases, _SECONDS_A_CASE * len(cases)))


def _shared_reach(cases: Sequence[Case]) -> float:
    """Return a highest default F that suits a spread of the cases, so that their curves can be compared."""
    open_ended = [case for case in cases if not getattr(case.analysis, "f", None)]
    if len(open_ended) < 2:
        return 0.0
    spread = np.unique(np.linspace(0, len(open_ended) - 1, _CASES_SAMPLED).round().astype(int))
    return max(Study(open_ended[index]).reach for index in spread)


def _check_size(cases: Sequence[Case]) -> None:
    rows = 0
    for case in cases:
        assert isinstance(case.analysis, YieldPerRecruit)
        rows += math.prod(case.analysis.surface_size)
    if rows > MOST_ROWS:
        cause = f"The surface table would have {rows:,} rows, and the limit is {MOST_ROWS:,}."
        raise FishsimError(
            cause, "Use fewer cases, or fewer values in analysis.f and analysis.first_capture."
        )


def _study(case: Case, reach: float) -> CaseResults:
    study = Study(case)
    return CaseResults(study.tables(reach), study.warnings)


def _bands(drawn: dict[str, Array]) -> dict[str, list[float]]:
    """Return the ends of the range that holds 90 % of the replicates, for each amount."""
    ends = pd.DataFrame(drawn).drop(columns="replicate").quantile([0.05, 0.95])
    return {f"{name}_p{100 * level:02.0f}": [ends.at[level, name]] for name in ends for level in ends.index}


class Study:
    """The analysis of one case."""

    def __init__(self, case: Case) -> None:
        assert isinstance(case.analysis, YieldPerRecruit)
        self.setup, self.analysis = case.setup.in_year(FOREVER), case.analysis
        self.warnings = left_out(case.setup)
        self._given, self._mortality = case.setup, lasting_mortality(case)
        first = self.analysis.first_capture
        self.density = self._density()
        self.life = self._life()
        self.capture = Capture(self.life, first.measure if first else None)
        self.fished = self.life.meeting(list(self.setup.fishery.gears().values()))
        self.unfished_ssb = self.fished.at(np.zeros(1)).ssb[0, 0]

    def _density(self) -> dict[str, float]:
        if self.setup.stock.density_age is None:
            return {}
        if self.analysis.density is not None:
            return {DENSITY: self.analysis.density}
        f = np.array([self.analysis.at_f or present_f(self.setup)])
        state = Equilibria(self._given, self.setup.environment.lasting(), self._mortality).at(f)
        return {DENSITY: float(state.density[0] * state.recruits[0])}

    @cached_property
    def _drivers(self) -> Drivers:
        drivers = self.setup.environment.lasting()
        return replace(drivers, covariates={**drivers.covariates, **self.density})

    def _life(self) -> Life:
        drivers, first = self._drivers, self.analysis.first_capture
        self.warnings += held_warnings(self.setup, drivers.covariates)
        oldest = math.ceil(max((first and first.age) or [0]))
        life = Life(self.setup, drivers, self.analysis.last_age, self._mortality, followed_to=oldest)
        if not life.mean_size("mass").any():
            cause = "Held for life, this environment and density give the fish no mass."
            raise FishsimError(cause, "Raise environment.reference_growth, or check analysis.density.")
        return life

    @cached_property
    def points(self) -> dict[str, float]:
        at, grid = self.fished.at, f_grid(self.setup.fishery.max_f)
        return per_recruit_points(
            lambda f: at(f).landings[0], lambda f: at(f).ssb[0], grid, self.analysis.spr
        )

    @property
    def at_f(self) -> float:
        choices = self.analysis.at_f, present_f(self.setup), self.points["f_01"], self.setup.fishery.max_f
        return next(f for f in choices if f and f > 0)

    @property
    def reach(self) -> float:
        """A round F with the present F and F0.1 well inside it, and Fmax unless that is far out."""
        near = np.nanmax([self.at_f, self.points["f_01"]])
        wanted = np.nanmax([2 * near, 1.25 * min(self.points["f_max"], 4 * near)])
        step = 0.5 if wanted > 0.2 else 0.1
        return step * math.ceil(wanted / step)

    def tables(self, least_reach: float = 0.0) -> dict[str, pd.DataFrame]:
        analysis, fished, points, at_f = self.analysis, self.fished, self.points, self.at_f
        top = min(max(self.reach, least_reach), self.setup.fishery.max_f)
        f = np.array(analysis.f or np.linspace(0, top, DEFAULT_FS).round(12))
        captures = np.array(
            analysis.first_capture.values if analysis.first_capture else self.capture.default_grid()
        )
        surface = self._columns(self._from(captures), np.append(f, at_f))
        by_f = self._columns(fished, np.append(f, at_f))
        present = {name: values[0, -1] for name, values in by_f.items()}
        self._warn_of_empty_nets(present["yield_per_recruit"], captures, surface["yield_per_recruit"])
        grid = self.capture.search_grid()
        searched = self._from(grid).at(np.append(f[f > 0], at_f)).landings
        metrics = {"f": at_f, "first_capture": self.capture.present, "capture_measure": self.capture.measure}
        metrics |= (
            present
            | points
            | self._best(at_f, grid, searched[:, -1])
            | {"recruit_age": self.life.recruit_age}
            | self.density
        )
        pairs = {"f": np.repeat(f, len(captures)), "first_capture": np.tile(captures, len(f))}
        columns = {
            "metrics": {name: [value] for name, value in metrics.items()},
            "by_f": {"f": f} | {name: values[0, :-1] for name, values in by_f.items()},
            "by_first_capture": {"first_capture": captures}
            | {n: values[:, -1] for n, values in surface.items()},
            "surface": pairs | {name: values[:, :-1].T.ravel() for name, values in surface.items()},
            "best_first_capture": self._ridge(f[f > 0], grid, searched[:, :-1]),
            "growth": pd.concat(
                [self._growth(kind.sex) for kind in self.life.stock.sex_kinds()], ignore_index=True
            ),
        }
        if analysis.slot:
            columns["by_slot"] = self._by_slot(analysis.slot, at_f)
        if analysis.draws(self._given):
            columns["replicates"] = drawn = self._replicates()
            columns["metrics"] |= _bands(drawn)
        elif has_errors(self._given, of_life=True):
            self.warnings.append(
                "The errors under se play no part, as there is one replicate. Raise replicates."
            )
        return {name: pd.DataFrame(table) for name, table in columns.items()}

    def _replicates(self) -> dict[str, Array]:
        lives = DrawnLives(self._given, self._drivers, self._mortality, self.analysis.last_age)
        drawn = lives.columns(self.analysis.at_f or (None if present_f(self.setup) else self.at_f))
        if (unfished := np.mean(drawn["f"] <= LEAST_F)) > _FEW:
            self.warnings.append(
                f"In {100 * unfished:.0f} % of the replicates M is above Z, which leaves no fishing. "
                "They count as unfished."
            )
        return drawn

    def _from(self, captures: Array) -> FishedLife:
        return self.life.meeting(self.capture.gears(captures), len(captures))

    def _columns(self, fished: FishedLife, f: Array) -> dict[str, Array]:
        found = fished.totals(f, ["mass", "numbers", *["length"] * self.life.stock.knows_length])
        mass, numbers, length, discards = (
            found["mass"],
            found["numbers"],
            found.get("length"),
            self.setup.fishery.discards,
        )
        columns = {
            "yield_per_recruit": mass.landings,
            "biomass_per_recruit": mass.stock,
            "ssb_per_recruit": mass.ssb,
            "spr": ratio(mass.ssb, self.unfished_ssb, np.nan),
            "mean_catch_mass": ratio(mass.killed, numbers.killed, np.nan),
            "catch_numbers_per_recruit": f * numbers.killed,
        }
        if discards:
            columns |= {"discards_per_recruit": mass.discards, "landed_numbers_per_recruit": numbers.landings}
        if length:
            columns["mean_length"] = ratio(length.stock, numbers.stock, np.nan)
            columns["mean_catch_length"] = ratio(length.killed, numbers.killed, np.nan)
        if length and discards:
            columns["mean_landed_length"] = ratio(length.landed, numbers.landed, np.nan)
        return columns

    def _by_slot(self, ends: SlotEnds, f: float) -> dict[str, Array]:
        lower, upper = ends.pairs(self.setup.fishery)
        found = self._columns(self.life.meeting(ends.gears(self.setup.fishery), len(lower)), np.array([f]))
        return {"slot_lower": lower, "slot_upper": upper} | {name: each[:, 0] for name, each in found.items()}

    def _best(self, f: float, grid: Array, on_grid: Array) -> dict[str, float]:
        def yields(captures: Array) -> Array:
            return on_grid if captures is grid else self._from(captures).at(np.array([f])).landings[:, 0]

        capture = summit(yields, grid)
        highest = yields(np.array([capture]))[0]
        capture = capture if highest > 0 else math.nan
        age = self.capture.age_of(capture)
        if self.capture.measure == "age" and capture == self.life.oldest_capture:
            self.warnings.append("The best first capture is at the plus group or beyond it. Raise max_age.")
        return {"best_first_capture": capture, "best_capture_age": age, "best_yield_per_recruit": highest}

    def _ridge(self, f: Array, grid: Array, yields: Array) -> dict[str, Array]:
        """Return the best first capture at each F: the top of a parabola through the grid's best three."""
        rows, best = np.arange(len(f)), yields.argmax(axis=0)
        before, top, after = (yields[np.clip(best + side, 0, len(grid) - 1), rows] for side in (-1, 0, 1))
        inner = (best > 0) & (best < len(grid) - 1)
        shift = inner * ratio(after - before, 2 * (2 * top - before - after))
        captures = np.interp(best + shift, np.arange(len(grid)), grid)
        there = np.diagonal(self._from(captures).at(f).landings) if len(f) else top
        captures = np.where(top > 0, np.where(there > top, captures, grid[best]), np.nan)
        return {"f": f, "first_capture": captures, "yield_per_recruit": np.maximum(there, top)}

    def _growth(self, sex: str | None) -> pd.DataFrame:
        life, curve = self.life, self.analysis.length_curve
        shown = life.lives & (life.ages < life.stock.max_age + 1 + 1e-9)
        shown[:, 1::2] = False  # Half months are enough.
        shown[:-1, -1] &= ~shown[1:, 1:].any(axis=1)  # Each year ends where the next begins.
        shown[1:, 0] &= ~shown[:-1, -1]
        ages = life.ages[shown]
        columns = ({"sex": sex} if sex else {}) | {
            "age": ages.round(8),
            "mass": life.mean_size("mass", sex)[shown],
        }
        if curve or life.stock.knows_length:
            columns["length"] = curve.length_at(ages) if curve else life.mean_size("length", sex)[shown]
        return pd.DataFrame(columns | {"unfished_biomass": life.unfished_biomass(sex)[shown]})

    def _warn_of_empty_nets(self, present: float, captures: Array, yields: Array) -> None:
        if not present:
            self.warnings.append(
                "The fishery lands nothing: no fish reaches the size that it takes and keeps."
            )
        if not self.unfished_ssb:
            self.warnings.append("No fish matures, so there is no SPR.")
        if self.capture.measure != "age" and self.analysis.first_capture and not yields[-1].any():
            size = self.setup.unit(self.capture.measure).text(captures[~yields.any(axis=1)][0], 6)
            self.warnings.append(f"No fish is landed with first capture at {size} or more.")
