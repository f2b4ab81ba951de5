"""The tables and warnings of a reference point analysis."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishsim.analysis.gathering import CaseResults, gathered
from fishsim.analysis.lasting import held_warnings, lasting_mortality, left_out
from fishsim.analysis.msy import Equilibria, Msy
from fishsim.analysis.peaks import f_grid, falls_to, per_recruit_points
from fishsim.analysis.reference_points.kind import ReferencePoints
from fishsim.analysis.reference_points.long_run import RISK, Scan
from fishsim.analysis.reference_points.scanned import has_scan
from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array, ratio
from fishsim.simulation.execution.workers import Execution
from fishsim.simulation.population.initial import Equilibrium
from fishsim.simulation.start.equilibrium import NO_EQUILIBRIUM, Steady
from fishsim.text import number

_CURVE_POINTS = 201


def tabulate(cases: Sequence[Case], execution: Execution) -> StudyResults:
    return gathered(cases, (_study(case, execution) for case in cases))


def _study(case: Case, execution: Execution) -> CaseResults:
    setup, analysis = case.setup, case.analysis
    assert isinstance(analysis, ReferencePoints)
    stock = Equilibria(setup, setup.environment.lasting(), lasting_mortality(case))
    rule = stock.setup.management._to_scan()
    points = _equilibrium_points(stock, analysis.spr)
    top = _highest_f(points, setup.fishery.max_f)
    curve = stock.at(f := np.linspace(0, top, _CURVE_POINTS).round(12))
    tables, warnings = {"equilibrium": pd.DataFrame(_curves(stock, f, curve))}, left_out(setup)
    warnings += held_warnings(stock.setup, setup.environment.lasting().covariates)
    for pulse, spawners in zip(stock.rates.pulses, curve.spawners[:, 0], strict=True):
        if points["unfished_ssb"] and not spawners:
            warnings.append(f"No fish is mature at the spawning for the recruits of month {pulse.month + 1}.")
    if curve.unbalanced.any():
        lacking = f[curve.unbalanced]
        warnings.append(
            f"Some F's from {lacking[0]:g} to {lacking[-1]:g} have no equilibrium: {NO_EQUILIBRIUM}"
        )
    scanned = analysis.stochastic and has_scan(setup) and points["unfished_ssb"] > 0
    if not (scanned or rule.built_in()):
        warnings.append(
            f"{type(rule).__name__} plays no part: without the scan, every point is at a constant F."
        )
    if scanned and isinstance(start := setup.stock.initial, Equilibrium) and _is_gone(start, points):
        warnings.append(
            f"The scan under the random processes is left out: at stock.initial.f, {start.f:g}, there is no "
            f"stock to start from. Lower it to below Fcrash, {number(points['f_crash'], 3)}."
        )
    elif scanned:
        scan = Scan(case, execution)
        points |= scan.points(top)
        tables["scan"] = scan.table
        warnings += scan.warnings + _scan_warnings(points, scan.table)
    warnings += _warnings(points, setup.fishery.max_f, tables["equilibrium"])
    return CaseResults({"metrics": pd.DataFrame([points])} | tables, warnings)


def _is_gone(start: Equilibrium, points: dict[str, float]) -> bool:
    return not (start.selectivity or start.fishery) and start.f >= points["f_crash"]


def _equilibrium_points(stock: Equilibria, shares: Sequence[float]) -> dict[str, float]:
    grid, unfished = f_grid(stock.setup.fishery.max_f), stock.at(np.zeros(1))
    best = stock.msy() or Msy(math.nan, math.nan, math.nan)
    crash = falls_to(lambda f: stock.at(f).recruits, 0.0, grid) if unfished.recruits[0] > 0 else 0.0
    if crash > 0 and stock.rates.density_age is not None:
        grid = f_grid(0.999 * crash)  # Beyond it there is no stock to set growth.
    return {
        "f_msy": best.f,
        "msy": best.catch,
        "b_msy": best.ssb,
        "unfished_ssb": float(unfished.ssb[0] * unfished.recruits[0]),
        "f_crash": crash,
    } | per_recruit_points(
        lambda f: stock.at(f).per_recruit.landings, lambda f: stock.at(f).per_recruit.ssb, grid, shares
    )


def _highest_f(points: dict[str, float], max_f: float) -> float:
    """Return a round F a little past the crash or, if that is far off, well past the other points."""
    others = np.nanmax([points["f_msy"], 2 * points["f_01"], 0.1])
    wanted = np.nanmin([1.1 * (points["f_crash"] or math.nan), 3 * others])
    step = 0.12 if wanted < 1.2 else 0.6  # A twelfth of it is round too.
    return min(round(math.ceil(wanted / step) * step, 2), max_f)


def _curves(stock: Equilibria, f: Array, state: Steady) -> dict[str, Array]:
    columns = {
        "f": f,
        "yield": state.landings * state.recruits,
        "catch": state.catch * state.recruits,
        "ssb": state.ssb * state.recruits,
        "biomass": state.biomass * state.recruits,
        "recruits": state.recruits,
        "yield_per_recruit": state.per_recruit.landings,
        "ssb_per_recruit": state.per_recruit.ssb,
        "spr": ratio(state.per_recruit.ssb, state.per_recruit.ssb[0], np.nan),
    }
    level = stock.setup.stock.growth.reference_growth_in(state.conditions.level())
    return columns if level is None else columns | {"reference_growth": level + np.zeros(len(f))}


def _warnings(points: dict[str, float], max_f: float, curves: pd.DataFrame) -> list[str]:
    if not points["unfished_ssb"]:
        return [
            "Even unfished, the stock has no SSB in equilibrium. "
            "Check recruitment's units, maturity and effects."
        ]
    if not curves["yield"].any():
        return ["The fishery lands nothing: no fish reaches the size that it takes and keeps."]
    if math.isnan(points["f_msy"]):
        return [f"Equilibrium yield still rises at max_f, {max_f:g}, so there is no Fmsy."]
    if points["f_msy"] > 0.99 * points["f_crash"]:
        return ["Equilibrium yield rises until the stock crashes, so its Fmsy is no safe target."]
    return []


def _scan_warnings(points: dict[str, float], scan: pd.DataFrame) -> list[str]:
    if scan["risk"].iloc[0] >= RISK:
        return [
            f"The risk is {100 * RISK:g} % or more even at the lowest F of the scan, so there is no Fp05."
        ]
    if math.isnan(points["stochastic_f_msy"]):
        return ["Long-run yield is highest at an end of the scan, so there is no stochastic Fmsy."]
    return []
