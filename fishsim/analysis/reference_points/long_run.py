"""Scanning F through long projections, for the stochastic Fmsy, its range and Fp05.

The scan starts from the scenario's first state. It widens until it holds every point, divides the intervals
that hold one, and interpolates. It varies the rule's `f` and keeps its other settings; a built-in rule that
has no single `f` gives way to a constant F. The range is the F's that give 95 % of the highest mean yield.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.interpolate import Akima1DInterpolator, PchipInterpolator

from fishsim.analysis.msy import NEAR_MSY, default_b_lim
from fishsim.analysis.peaks import falls_to, peak
from fishsim.analysis.projection.tables import project
from fishsim.analysis.reference_points.kind import ReferencePoints
from fishsim.analysis.reference_points.scanned import lasting_environment, replicates, scanned_rules
from fishsim.analysis.risk import DEFAULT_B_LIM
from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array
from fishsim.parameters.by_year import settled
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.execution.workers import Execution
from fishsim.simulation.start.merge_age import rates_of

RISK = 0.05
_FIRST_STEPS, _FURTHER_STEPS, _FINER = 12, 4, 4


class Scan:
    """One case's long-run yield and risk over F, without and with its trigger. All F's share their draws."""

    def __init__(
        self, case: Case, execution: Execution, periods: Mapping[str, tuple[int, int]] | None = None
    ) -> None:
        assert isinstance(case.analysis, ReferencePoints)
        setup = settled(case.setup, case.setup.start_year)
        analysis, environment = case.analysis, lasting_environment(case.setup.environment)
        years = analysis.burn_in + analysis.years
        self._setup = setup.model_copy(
            update={"years": years, "replicates": replicates(setup), "environment": environment}
        )
        counted = (setup.start_year + analysis.burn_in, setup.start_year + years - 1)
        self._metrics = case.metrics.model_copy(update={"periods": {**(periods or {}), "long": counted}})
        self._analysis, self._execution, self._agents = analysis, execution, case.agents
        self._rules = scanned_rules(case.setup)
        self.table, self.warnings = pd.DataFrame(), list[str]()

    def points(self, likely_top: float) -> dict[str, float]:
        """Fill `table` and return the reference points. The scan starts with F's up to `likely_top`."""
        if self._analysis.f:
            self._add(dict.fromkeys(self._rules, np.array(self._analysis.f)))
        else:
            self._search(likely_top)
        found = {trigger: self._read_off(trigger) for trigger in self._rules}
        best = {trigger: each["stochastic_f_msy"] for trigger, each in found.items()}
        if best := {trigger: f for trigger, f in best.items() if not math.isnan(f)}:
            there, outcome = self._run({trigger: np.array([f]) for trigger, f in best.items()})
            self.warnings = [f"At the stochastic Fmsy: {warning}" for warning in outcome.warnings]
            for trigger, (_, row) in zip(best, there.iterrows(), strict=True):
                found[trigger] |= {"stochastic_msy": row["yield"], "stochastic_b_msy": row["ssb_median"]}
                found[trigger] |= {"risk_at_f_msy": row["risk"]}
        points = {"b_lim": self._b_lim} | found[False]
        if True in found:
            points["b_trigger"] = (
                self._rules[True]._for_stock(self._setup.stock.growth, self._unfished_ssb)._trigger
            )
            points |= {f"{name}_trigger": value for name, value in found[True].items()}
        return points

    def _unfished_ssb(self) -> float:
        rates = rates_of(self._setup, own_mortality(self._agents.get("cohort")))
        return float(default_b_lim(rates, 1)[0]) / DEFAULT_B_LIM

    def metrics_at(self, f: Array) -> pd.DataFrame:
        """Return the whole rule's metrics at each F, for the period `long` and any other `periods`."""
        return self._run({max(self._rules): f})[1].tables["metrics"]

    def _search(self, top: float) -> None:
        """Widen the scan until it holds every point or reaches max_f, then close in on each."""
        max_f = self._setup.fishery.max_f
        steps = np.array([0, 0.5, *range(1, _FIRST_STEPS + 1)])  # The curves bend most near zero.
        self._add(dict.fromkeys(self._rules, top * steps / _FIRST_STEPS))
        while top < max_f and (short := [trigger for trigger in self._rules if self._too_short(trigger)]):
            wider = np.linspace(top, min(2 * top, max_f), _FURTHER_STEPS + 1)
            self._add(dict.fromkeys(short, wider[1:]))
            top = wider[-1]
        self._add({trigger: self._closer(trigger) for trigger in self._rules})

    def _too_short(self, trigger: bool) -> bool:
        rows = self._rows(trigger)
        return rows["yield"].iloc[-1] > NEAR_MSY * rows["yield"].max() or rows["risk"].max() < RISK

    def _closer(self, trigger: bool) -> Array:
        """Return the F's that divide each interval in which a point was found."""
        f = self._rows(trigger)["f"].to_numpy()
        found = [point for point in self._read_off(trigger).values() if not math.isnan(point)]
        ends = np.unique(np.clip(np.searchsorted(f, found), 1, len(f) - 1))
        return np.linspace(f[ends - 1], f[ends], _FINER + 1)[1:-1].ravel()

    def _rows(self, trigger: bool) -> pd.DataFrame:
        return self.table[self.table["trigger"] == trigger]

    def _read_off(self, trigger: bool) -> dict[str, float]:
        rows = self._rows(trigger)
        f = rows["f"].to_numpy()
        yields, risk = (
            Akima1DInterpolator(f, rows["yield"], method="makima"),
            PchipInterpolator(f, rows["risk"]),
        )
        grid = np.linspace(f[0], f[-1], 2001)
        best, lower, upper = peak(yields, grid), math.nan, math.nan
        best = best if best > f[0] else math.nan
        if not math.isnan(best):
            level = NEAR_MSY * float(yields(best))
            lower, upper = (falls_to(yields, level, np.linspace(best, end, 2001)) for end in (f[0], f[-1]))
        return {
            "stochastic_f_msy": best,
            "f_msy_lower": lower,
            "f_msy_upper": upper,
            "f_p05": falls_to(lambda f: -risk(f), -RISK, grid),
        } | dict.fromkeys(("stochastic_msy", "stochastic_b_msy", "risk_at_f_msy"), math.nan)

    def _add(self, f: Mapping[bool, Array]) -> None:
        if any(map(len, f.values())):
            rows = pd.concat([self.table, self._run(f)[0]]) if len(self.table) else self._run(f)[0]
            self.table = rows.sort_values(["trigger", "f"], ignore_index=True)

    def _run(self, f: Mapping[bool, Array]) -> tuple[pd.DataFrame, StudyResults]:
        pairs = [(trigger, round(float(value), 12)) for trigger, values in f.items() for value in values]
        cases = [
            Case(
                {"case": "with the trigger" if trigger else "without the trigger"},
                self._setup.model_copy(
                    update={"management": self._rules[trigger].model_copy(update={"f": value})}
                ),
                self._analysis,
                self._metrics,
                self._agents,
            )
            for trigger, value in pairs
        ]
        outcome = project(cases, self._execution)
        metrics = outcome.tables["metrics"]
        self._b_lim = float(metrics["b_lim"].iloc[0])
        landed = "mean_landings" if self._setup.fishery.discards else "mean_catch"
        names = {
            "yield": f"{landed}_long",
            "yield_se": f"{landed}_long_se",
            "catch_median": "catch_median_long",
            "ssb_median": "ssb_median_long",
            "ssb_p05": "ssb_p05_long",
            "risk": "prob1_long",
            "risk_se": "prob1_long_se",
            "mean_f": "mean_f_long",
        }
        rows = pd.DataFrame(pairs, columns=["trigger", "f"])
        return rows.assign(**{name: metrics[column] for name, column in names.items()}), outcome
