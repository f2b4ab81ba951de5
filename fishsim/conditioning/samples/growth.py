"""Growth from a sheet: a curve for each sex where they differ, with its errors and its spread of lengths."""

from copy import copy
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.biology.growth.base import CUBE_LAW
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples.sheet import SEXES, Sheet
from fishsim.conditioning.sexes import key_of
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.limits import record_limits
from fishsim.fitting.core.options import Options
from fishsim.fitting.curves.at_age import fit_curve
from fishsim.fitting.curves.length_mass import relation_of
from fishsim.text import number, significant

_NAMES = ("l_inf", "k", "t0")
_FEWEST_AGES, _FEWEST_FISH, _FEWEST_OF_A_SEX, _FEWEST_WEIGHED = 3, 6, 15, 10
GROUPS = 5
USUAL_CV, _CV_RANGE = 0.1, (0.02, 0.3)
_FAR_BEYOND = 1.5
"""An L_inf this many times the largest fish is an extrapolation."""
_LARGEST_SHARE = 0.95
"""The largest fish as a share of L_inf, by Pauly's rule of thumb."""
_L_INF_ERRORS = {"given": 0.1, "assumed": 0.25}
"""The sd of its log, where it is not fitted."""


@dataclass(frozen=True)
class FittedCurve:
    """Von Bertalanffy's curve, in the unit of the sheet."""

    l_inf: float
    k: float
    t0: float
    held: str | None
    """Whether `l_inf` was 'given' or 'assumed'."""
    rows: pd.DataFrame
    block: dict[str, Any]
    """As `fishsim fit` writes it."""

    def length_at(self, age: Value) -> Value:
        return self.l_inf * -np.expm1(-self.k * (age - self.t0))

    def cv(self) -> float:
        """Return the sd of log length at age. Ages near t0 are left out, as any miss is large to them."""
        rows = self.rows[self.length_at(self.rows["age"]) > 0.2 * self.rows["length"].median()]
        misses = np.log(rows["length"] / self.length_at(rows["age"]))
        fish = rows["count"].sum()
        return float(np.sqrt(np.average(misses**2, weights=rows["stands_for"]) * fish / max(fish - 3, 1)))

    def covariance(self, cv: float) -> Array:
        """Return that of log l_inf, log k and t0, for a scatter that grows with length.

        Where `l_inf` is held, k and t0 follow its error so that the curve still passes through the fish.
        """
        age, weight, fish = (self.rows[name].to_numpy(float) for name in ("age", "stands_for", "count"))
        length = np.asarray(self.length_at(age))
        rate = self.k * (self.l_inf - length)
        slopes = np.column_stack([length, rate * (age - self.t0), -rate])
        free = slopes[:, 1:] if self.held else slopes
        response = np.linalg.pinv((free.T * weight) @ free) @ (free.T * weight)
        fitted = (response * (cv * length) ** 2 / fish) @ response.T
        if not self.held:
            return fitted
        along = _L_INF_ERRORS[self.held] * np.array([1.0, *(-response @ length)])
        return np.outer(along, along) + np.pad(fitted, (1, 0))


def fit_growth(draft: Draft, sheet: Sheet, l_inf: float | None) -> dict[str | None, FittedCurve]:
    """Return the curve of each sex, or under None that of all fish."""
    rows = _sized(sheet.aged)
    if (ages := rows["age"].nunique()) < _FEWEST_AGES or len(rows) < _FEWEST_FISH:
        cause = (
            f"A growth curve needs {_FEWEST_FISH} sizes of {_FEWEST_AGES} ages, "
            f"and there are {len(rows):,} of {ages}."
        )
        raise FishsimError(cause, "Add fish, or check --where and the columns.", file=sheet.fish.file)
    if l_inf is not None and not 0.5 < l_inf / (largest := rows["length"].max()) < 10:
        cause = f"--l-inf is {sheet.length(l_inf)}, and the largest fish {sheet.length(largest)}."
        raise FishsimError(cause, f"Give it in {sheet.unit}, or with its unit.")
    whose: tuple[str | None, ...] = SEXES if _sexes_differ(draft, sheet) else (None,)
    if l_inf is not None and len(whose) > 1:
        cause = "The sexes grow differently, so one --l-inf cannot serve both."
        raise FishsimError(cause, "Leave it out and edit the scenario, or take one sex with --where.")
    return {sex: _curve(sheet, _sized(sheet.aged_of(sex)), l_inf) for sex in whose}


def _sized(aged: pd.DataFrame) -> pd.DataFrame:
    return aged[aged["length"].notna() & ~aged["plus"]]


def _fit(sheet: Sheet, rows: pd.DataFrame, **options: Any) -> FitFindings:
    sizes: Any = copy(sheet.fish)
    sizes.rows, sizes.quantity, sizes.unit = rows.rename(columns={"length": "size"}), "length", sheet.unit
    findings = fit_curve("von_bertalanffy", sizes, Options(**options))
    if not findings.groups and not findings.growth[None].fault():
        record_limits(findings, sizes)
    return findings


def _sexes_differ(draft: Draft, sheet: Sheet) -> bool:
    rows = _sized(sheet.aged[sheet.aged["sex"] != ""])
    if rows["sex"].nunique() < len(SEXES):
        return False
    each = rows.groupby("sex").agg({"count": "sum", "age": "nunique"})
    if each["count"].min() < _FEWEST_OF_A_SEX or each["age"].min() < _FEWEST_AGES:
        draft.warnings.append(f"The sexes were pooled, since too few {each['count'].idxmin()}s were aged.")
        return False
    tests = _fit(sheet, rows.assign(group=rows["sex"]), intervals="wald").tables["group_tests"]
    differ = (p := tests["p_vs_none"].iloc[-1]) < 0.05
    verdict = "They grow differently" if differ else "Pooled, as their growth does not clearly differ"
    draft.summary["Sexes"] = f"{verdict} ({'p < 0.001' if p < 0.001 else f'p = {number(p, 2)}'})"
    return bool(differ)


def _curve(sheet: Sheet, rows: pd.DataFrame, l_inf: float | None) -> FittedCurve:
    held = None if l_inf is None else "given"
    if np.polyfit(rows["age"], rows["length"], 1)[0] <= 0:
        cause = "The older fish are no larger than the younger, so they give no growth curve."
        raise FishsimError(cause, "Check the columns of ages and sizes.", file=sheet.fish.file)
    fit = _fit(sheet, rows, fix={} if l_inf is None else {"l_inf": l_inf})
    limits, top, largest = fit.growth[None].growth.get("fitted"), fit.row("l_inf"), rows["length"].max()
    loose = fit.undetermined(["l_inf", "k"]) or fit.growth[None].uncertain
    if not held and (loose or top["estimate"] > _FAR_BEYOND * largest):
        # The rule of thumb holds where old fish were seen. Otherwise the fit's lower bound is the higher.
        l_inf, held = np.nanmax([largest / _LARGEST_SHARE, top["lower"]]), "assumed"
        fit = _fit(sheet, rows, fix={"l_inf": significant(l_inf, 3)})
    block = fit.growth[None].growth | ({"fitted": limits} if limits else {})
    l_inf, k, t0 = (float(fit.row(name)["estimate"]) for name in _NAMES)
    return FittedCurve(l_inf, k, t0, held, rows, block)


def put_growth(draft: Draft, sheet: Sheet, curves: dict[str | None, FittedCurve]) -> None:
    for sex, curve in curves.items():
        key, whose = key_of(sex, "growth"), f" of the {sex}s" if sex else ""
        ages = " to ".join(number(age, 3) for age in curve.rows["age"].agg(["min", "max"]))
        draft.put(key, {}, f"Fitted to {curve.rows['count'].sum():,.0f} fish of ages {ages}.")
        draft.put(f"{key}.model", curve.block["model"])
        draft.put(f"{key}.l_inf", sheet.length(curve.l_inf, 5), _origin(draft, sheet, curve, whose))
        for name in ("k", "t0"):
            draft.put(f"{key}.{name}", significant(getattr(curve, name), 5))
        cv = USUAL_CV if sheet.has_means else float(np.clip(curve.cv(), *_CV_RANGE))
        _put_errors(draft, sheet, key, curve, cv)
        why = "ASSUMED: the sheet has one size for each age, which shows no spread." * sheet.has_means
        mean = "mass" if sheet.has_means and not sheet.measured else "length"
        groups = {"cv": significant(cv, 3), "count": GROUPS, "mean": mean}
        draft.put(f"{key}.groups", groups, why or "The spread of length at age, on which a size limit acts.")
        _put_relation(draft, sheet, key, sex)
        if "fitted" in curve.block:
            draft.put(f"{key}.fitted", curve.block["fitted"], "The limits of the data, which runs repeat.")
        draft.summary[f"Growth{whose}"] = (
            f"L_inf {sheet.length(curve.l_inf, 3)}{f' ({curve.held})' if curve.held else ''}, "
            f"k {number(curve.k, 3)}, t0 {number(curve.t0, 2)}"
        )


def _origin(draft: Draft, sheet: Sheet, curve: FittedCurve, whose: str) -> str:
    if curve.held != "assumed":
        return "As given." if curve.held else ""
    draft.warnings.append(
        f"The fish do not show where the growth{whose} levels off, so L_inf was assumed to be "
        f"{sheet.length(curve.l_inf, 3)}. It may be far larger, and all results depend on it. "
        "Add older fish, or give --l-inf."
    )
    return "ASSUMED: just above the largest fish, or the least that the data allow."


def _put_errors(draft: Draft, sheet: Sheet, key: str, curve: FittedCurve, cv: float) -> None:
    covariance = curve.covariance(cv)
    sds = np.sqrt(np.diag(covariance))
    errors: dict[str, Any] = {
        "l_inf": sheet.length(curve.l_inf * min(sds[0], 1.0), 3),
        "k": significant(curve.k * min(sds[1], 1.0), 3),
        "t0": significant(sds[2], 3),
    }
    links = {
        f"{_NAMES[one]} {_NAMES[other]}": round(covariance[one, other] / (sds[one] * sds[other]), 4)
        for one, other in combinations(range(len(_NAMES)), 2)
    }
    mark = f" ASSUMED: {100 * _L_INF_ERRORS[curve.held]:g} % for l_inf." if curve.held else ""
    draft.put(f"{key}.se", errors, f"Standard errors, from which each replicate draws its curve.{mark}")
    draft.put(f"{key}.se_correlation", links)


def _put_relation(draft: Draft, sheet: Sheet, key: str, sex: str | None) -> None:
    key, rows = f"{key}.length_mass", sheet.rows
    weighed = rows.dropna(subset=["length", "mass"]) if sheet.measured and "mass" in rows else rows[:0]
    own = weighed[weighed["sex"] == sex]
    weighed = own if len(own) >= _FEWEST_WEIGHED else weighed
    trouble = "Too few fish have both a length and a mass" if "mass" in rows else "The sheet has no masses"
    if weighed["length"].nunique() > 2:
        fish: Any = copy(sheet.fish)
        fish.unit, fish.length_unit = fish.units["mass"].name, sheet.unit
        relation = relation_of(fish, weighed)
        law = {"model": "von_bertalanffy", "l_inf": 1, "k": 1, "length_mass": relation}
        if not GrowthFile(law).fault():
            draft.put(key, relation, f"Fitted to {len(weighed):,} fish.")
            return
        trouble = "The lengths and masses do not give the body of a fish (check --unit and --mass-unit)"
    warning = (
        f"{trouble}, so masses follow the cube law. Yields are then only relative."
        if sheet.measured
        else "The sheet has no lengths, so they were made from the masses by the cube law, in which a fish "
        "of 46.4 cm weighs 1 kg. Every length here, and every limit, stands for a mass."
    )
    draft.warnings += [warning] * (warning not in draft.warnings)
    draft.put(key, CUBE_LAW.model_dump(), "ASSUMED: the cube law, with a condition factor of 1.")
