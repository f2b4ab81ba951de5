"""The tables and warnings of catch options."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishsim.analysis.catch_options.future import Future, prepared
from fishsim.analysis.catch_options.kind import CatchOptions
from fishsim.analysis.catch_options.points import reference_points
from fishsim.analysis.catch_options.rows import RULE, Row, rows
from fishsim.analysis.gathering import CaseResults, gathered
from fishsim.analysis.study import Case, StudyResults
from fishsim.errors import FishsimError
from fishsim.simulation.execution.workers import Execution
from fishsim.text import listing

_BANDS = ("ssb_p05", "ssb_p95", "f_p05", "f_p95")


def tabulate(cases: Sequence[Case], execution: Execution) -> StudyResults:
    if (manager := cases[0].agents.get("manager")) and not manager.__module__.startswith("fishsim."):
        cause = f"The options set F themselves, so {manager.__name__} cannot decide it."
        raise FishsimError(cause, "Leave it out, or run a projection.")
    as_run = [prepared(case, _advice_year(case)) for case in cases]
    return gathered(as_run, (_study(case, execution) for case in cases))


def _advice_year(case: Case) -> int:
    assert isinstance(case.analysis, CatchOptions)
    return case.analysis.advice_year(case.setup)


def _study(case: Case, execution: Execution) -> CaseResults:
    analysis = case.analysis
    assert isinstance(analysis, CatchOptions)
    year = analysis.advice_year(case.setup)
    future, points = Future(case, year, execution), reference_points(case, year)
    last_f, last_catch, warnings = future.before()
    status_quo = analysis.status_quo_f or last_f
    last_catch = last_catch if analysis.last_catch is None else analysis.last_catch
    if points.f_msy_lower > points.f_msy or points.f_msy > points.f_msy_upper:
        warnings.append(f"The rule's F, {points.f_msy:g}, is outside analysis.f_msy_range.")
    if not status_quo:
        warnings.append(f"F is zero in {year - 1}, and so is the status quo. Give analysis.status_quo_f.")
    chosen = rows(future, points, status_quo, last_catch)

    yearly = _central(future, chosen)
    if case.setup.is_uncertain:
        risks = _risks(future, chosen, yearly)
        found = risks.tables["yearly"].set_index(["case", "year"])[["p_below_b_lim", *_BANDS]]
        yearly = yearly.join(
            found.rename(columns={"p_below_b_lim": "prob_below_b_lim"}), on=["basis", "year"]
        )
        # That a small stock cannot yield a row's catch is part of the risk, and no fault.
        warnings += [f"In the runs for risk: {text}" for text in risks.warnings if "max_f" not in text]
    else:
        yearly["prob_below_b_lim"] = np.nan
    now, after = (yearly[yearly["year"] == when].set_index("basis") for when in (year, year + 1))
    table = now[["f", "catch", "landings", "discards"]].assign(
        ssb=after["ssb"],
        ssb_change=after["ssb"] / now["ssb"].where(now["ssb"] > 0) - 1,
        catch_change=now["catch"] / (last_catch or np.nan) - 1,
        prob_below_b_lim=after["prob_below_b_lim"],
        **now.filter(regex="^fleet_"),
        **_f_by_fleet(future, now["f"]),
        reached=[row.reached for row in chosen.values()],
        note=[row.note for row in chosen.values()],
    )
    metrics = {"year": year, "status_quo_f": status_quo, "last_catch": last_catch}
    metrics |= {name: value for name, value in vars(points).items() if name != "warnings"}
    metrics |= {f"advised_{name}": table.at[RULE, name] for name in ("f", "catch", "ssb")}
    warnings += points.warnings
    if missed := [f"'{name}'" for name, row in chosen.items() if not row.reached]:
        warnings.append(f"{listing(missed)} cannot be reached. The table has the nearest that can.")
    tables = {
        "catch_options": table.reset_index(),
        "metrics": pd.DataFrame([metrics]),
        "options_by_year": yearly,
    }
    return CaseResults(tables, warnings)


def _f_by_fleet(future: Future, f: "pd.Series[float]") -> dict[str, "pd.Series[float]"]:
    """Fleets that have quotas of their own do not keep to their shares of F."""
    fleets = future.case.setup.in_year(future.year).fishery.fleets
    return {f"fleet_{name}_f": f * one.share for name, one in fleets.items() if one.quota_share is None}


def _central(future: Future, chosen: dict[str, Row]) -> pd.DataFrame:
    """Return a row for each option and year."""
    frames = {}
    for by_catch in (False, True):
        names = [name for name, row in chosen.items() if (row.catch is not None) == by_catch]
        if not names:
            continue
        years = future.central([(chosen[name].f, chosen[name].catch) for name in names], whole=True)
        years = {"landings": years["catch"], "discards": 0 * years["catch"]} | years
        columns = ["recruits", "biomass", "ssb", "f", "catch", "landings", "discards"]
        columns += [name for name in years if name.startswith("fleet_")]
        for index, name in enumerate(names):
            frames[name] = pd.DataFrame({column: years[column][:, index] for column in columns})
    table = pd.concat({name: frames[name] for name in chosen}, names=["basis", "year"]).reset_index()
    return table.assign(year=table["year"] + future.case.setup.start_year)


def _risks(future: Future, chosen: dict[str, Row], central: pd.DataFrame) -> StudyResults:
    """Managers set a catch before the stock is known, so every replicate takes the row's catch, not its F."""
    catches = central[central["year"] == future.year].set_index("basis")["catch"]
    return future.uncertain(
        {name: (row.f, catches[name] if row.reached else None) for name, row in chosen.items()}
    )
