"""What each column of a result measures, and the conversion of finished results to the user's units.

Inside, all is in kg and cm, so each new column must be declared here. A report that takes a value from the
scenario itself passes it through `Setup.unit`.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.analysis.study import Case, StudyResults

CAPTURE = "capture"
"""An age, a length or a mass, as the case's `capture_measure` says."""
UNCHANGED = "unchanged"
"""Counts, rates, shares, times and text."""

_COLUMNS = {
    "biomass": r"""
        biomass(_female|_male)? ssb(_seen)? catch catch_target shortfall landings discards
        fleet_.+_catch yield density
        mean_catch mean_landings ssb_median catch_median final_biomass lowest_ssb b_lim b_trigger
        (stochastic_)?(b_)?msy unfished_ssb last_catch advised_(catch|ssb)
    """,
    "mass": r"""
        mass(_female|_male)? mean_mass mean_catch_mass
        (best_yield|yield|biomass|ssb|discards)_per_recruit unfished_biomass
    """,
    "length": r"""
        length mean_length mean_(catch|landed)_length slot_(lower|upper)
    """,
    CAPTURE: r"""
        (best_)?first_capture
    """,
    UNCHANGED: r"""
        year month time age replicate recruit_age age_at_first_capture best_capture_age rebuild_years
        abundance numbers recruits catch_numbers natural_deaths (catch|landed)_numbers_per_recruit
        numbers_(female|male) female_share (landed|discarded)_numbers (mean_)?numbers_above_.+
        reference_growth temperature covariate_.+ condition
        f f_.+ (mean|advised|status_quo|fleet_.+)_f stochastic_f_msy spr
        p_.+ prob.+ risk risk_at_f_msy (shortfall|closure)_frequency catch_variability
        (biomass|ssb|catch)_change (ssb|catch)_over_(highest|lowest)
        ssb_(error|bias|abs_error) mohns_rho failed_fits?
        capture_measure sex trigger basis reached note
    """,
}
"""Patterns of names, by dimension. A quantile, a standard error and the like have their column's."""
_ENDINGS = r"(_p\d\d|_se|_trigger)?"
_PATTERNS = {name: re.compile(f"({'|'.join(text.split())}){_ENDINGS}") for name, text in _COLUMNS.items()}
_BY_PERIOD = (
    r"mean_(catch|landings|f|(catch_|landed_)?length)|(ssb|catch)_(median|over_highest|over_lowest)|ssb_p05"
    r"|catch_variability|(shortfall|closure)_frequency|ssb_(bias|abs_error)"
)


def dimension(column: str, periods: Iterable[str] = ()) -> str:
    """Return what a column measures, given the periods that may end its name. It must be declared."""
    if found := re.fullmatch(f"({_BY_PERIOD})_({'|'.join(periods)})(_se)?", column):
        column = found[1]
    for name, pattern in _PATTERNS.items():
        if pattern.fullmatch(column):
            return name
    raise LookupError(f"The column '{column}' has no dimension in {__name__}.")


def in_result_units(outcome: StudyResults) -> StudyResults:
    """Convert the tables, the figures' extras and the history, but not the cases' setups or metrics."""
    cases, extras = outcome.cases, dict(outcome.extras)
    setup = cases[0].setup
    if not setup.units:
        return outcome
    measures = list(outcome.tables["metrics"].get("capture_measure", ["age"] * len(cases)))
    captures = [setup.unit(measure).size for measure in measures]
    own: Sequence[dict[str, pd.DataFrame]] = extras.get("cases", ())
    projected = [case for case in cases if case.analysis.kind == "projection"]
    tables, periods = {}, {name for case in projected for name in case.metrics.periods}
    for name, table in outcome.tables.items():
        by_row = np.repeat(captures, [len(one.get(name, ())) for one in own] or 0)
        tables[name] = _converted(table, cases[0], by_row, periods if name == "metrics" else ())
    if own:
        extras["cases"] = [
            {name: _converted(table, cases[0], capture) for name, table in one.items()}
            for one, capture in zip(own, captures, strict=True)
        ]
    for extra in extras.keys() & {"shown", "scores"}:
        extras[extra] = {
            index: {name: values / _size(name, cases[0], periods) for name, values in arrays.items()}
            for index, arrays in extras[extra].items()
        }
    cases = [replace(case, history=case.history and case.history.in_units(setup.unit)) for case in cases]
    return replace(outcome, cases=cases, tables=tables, extras=extras)


def _converted(
    table: pd.DataFrame, case: Case, capture: float | np.ndarray, periods: Iterable[str] = ()
) -> pd.DataFrame:
    changed = {}
    for column in table.columns.difference(list(case.labels)):
        if (found := dimension(column, periods)) != UNCHANGED:
            size = capture if found == CAPTURE else case.setup.unit(found).size
            if np.any(size != 1):
                changed[column] = _tidy(table[column].to_numpy(float) / size)
    return table.assign(**changed)


def _tidy(values: np.ndarray) -> np.ndarray:
    """Make 14 of the 14.000000000000002 that 14 in has become on its way through cm."""
    rounded = values.round(9)
    return np.where(np.isclose(rounded, values, rtol=1e-14, atol=0), rounded, values)


def _size(name: str, case: Case, periods: Iterable[str]) -> float:
    found = dimension(name.removesuffix("_at_age"), periods)
    return 1.0 if found == UNCHANGED else case.setup.unit(found).size
