"""The model `maturity`: ogives at length and at age, and the block that a scenario takes."""

import math
from functools import partial

import numpy as np
import pandas as pd

from fishsim.data.sexes import by_sex
from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import TooFewData, begin
from fishsim.fitting.core.strata import Strata
from fishsim.fitting.life_history.models.groups import fit_groups
from fishsim.fitting.life_history.ogive import MaturityOgive, maturity_ogive
from fishsim.fitting.life_history.sample import Sample
from fishsim.text import listing, number, significant

_FEW = 10
_MOST_POINTS = 30


def fit_maturity(sample: Sample, options: Options) -> FitFindings:
    fish = sample.fish
    options.allow(["bin_width"] * sample.has_unaged, "these maturity ogives")
    units = {"length": fish.unit, "age": "years"}
    if not (measures := [measure for measure in units if measure in fish.rows]):
        raise FishsimError(
            "Found no column of lengths or ages.", "Name one with --length or --age.", file=fish.file
        )
    parts = {measure: fish.rows.dropna(subset=[measure, "maturity"]) for measure in measures}
    if sample.has_unaged and len(parts["age"]):
        parts["age"] = sample.keyed(options.bin_width, known="maturity")
    findings = begin("maturity", fish)
    findings.title, findings.figures = "Maturity", ["maturity"]
    findings.labels = {measure: f"{measure.capitalize()} ({units[measure]})" for measure in measures}
    findings.assumptions["Ogive"] = (
        "The logit of the share that is mature is a straight line. Fish are independent."
    )
    findings.assumptions["Intervals"] = (
        "95 %: from the profile likelihood for the 50 % and 95 % points, and normal for the rest."
    )
    if unknown := fish.rows["count"][fish.rows["maturity"].isna()].sum():
        findings.notes.append(f"Left out {unknown:,.0f} fish with no maturity.")
    if "sex" in fish.rows and not sample.is_by("sex") and all(by_sex(set(fish.rows["sex"]) - {""}).values()):
        findings.warnings.append(
            f"The sexes were pooled, though they seldom mature alike. Add --by '{fish.columns['sex']}'."
        )
    rows = pd.concat(part.assign(measure=measure, x=part[measure]) for measure, part in parts.items())
    fit_groups(findings, rows, partial(_fit, {measure: units[measure] for measure in measures}))
    females = by_sex(findings.groups)["female"]
    if len(females) == 1 and (block := findings.details["group_details"][females[0]].get("stock")):
        findings.details["stock"] = block
        findings.notes.append(f"maturity.yaml has the ogive of group {females[0]}, the females.")
    return findings


def _fit(units: dict[str, str], findings: FitFindings, rows: pd.DataFrame, _: str | None) -> None:
    parameters: dict[str, tuple] = {}
    tables, lines, refusals = [], [], {}
    for measure, unit in units.items():
        own = rows[rows["measure"] == measure]
        strata = Strata.of(own) if "stratum" in own and own["stratum"].notna().any() else None
        try:
            ogive = maturity_ogive(own["x"], own["maturity"], own["count"], strata)
        except TooFewData as error:
            refusals[measure] = error
            continue
        parameters |= _parameters(ogive, measure, unit)
        findings.parameters, findings.n = intervals.table(parameters), max(findings.n, round(ogive.n))
        _describe(findings, ogive, own, measure, unit)
        tables.append(_observed(ogive, own).assign(measure=measure))
        lines.append(_fitted(ogive, np.linspace(own["x"].min(), own["x"].max(), 200)).assign(measure=measure))
        # Length comes first: an ogive in length follows the fish when their growth changes.
        position, width = (f"{significant(value, 5):g} {unit}" for value in (ogive.point(0.5), ogive.width))
        if ogive.point(0.5) > 0:
            block = {"model": "logistic", measure: position, "width": width}
            findings.details.setdefault("stock", {"maturity": block})
    if not parameters:
        raise next(iter(refusals.values()))
    findings.warnings += [f"There is no ogive at {name}. {error.cause}" for name, error in refusals.items()]
    findings.dof = findings.n - 2
    table = pd.concat(tables, ignore_index=True)
    findings.tables["maturity"] = table[["measure", *table.columns[:-1]]]
    findings.drawn["line"] = pd.concat(lines, ignore_index=True)


def _parameters(ogive: MaturityOgive, measure: str, unit: str) -> dict[str, tuple]:
    rows = {}
    for percent in (50, 95):
        ends = ogive.interval(share := percent / 100)
        status = "derived" if all(map(math.isfinite, ends)) else "undetermined"
        rows[f"{measure[0]}{percent}"] = (ogive.point(share), ogive.se(share), *ends, unit, status)
    of_intercept, of_slope = np.sqrt(np.diag(ogive.covariance))
    per = f"per {unit.removesuffix('s')}"
    rows[f"{measure}_intercept"] = intervals.wald_row(ogive.intercept, of_intercept, math.inf, "")
    rows[f"{measure}_slope"] = intervals.wald_row(ogive.slope, of_slope, math.inf, per)
    if ogive.gap:
        for name in list(rows)[2:]:
            rows[name] = intervals.bare_row(rows[name][0], rows[name][4], "undetermined")
    return rows


def _describe(
    findings: FitFindings, ogive: MaturityOgive, rows: pd.DataFrame, measure: str, unit: str
) -> None:
    half, most = (f"{measure[0]}{percent}" for percent in (50, 95))
    findings.summary.append(
        f"{half.upper()} is {findings.quote(half)} and {most.upper()} is {findings.quote(most)}, "
        f"from {ogive.n:,.0f} fish."
    )
    mature = rows["count"] @ rows["maturity"]
    fewest, state = min((mature, "mature"), (ogive.n - mature, "immature"))
    if ogive.gap:
        ends = listing(dict.fromkeys(number(end) for end in ogive.gap))
        findings.warnings.append(
            f"Immature and mature fish do not overlap in {measure}: they part at {ends} {unit}. The data "
            f"cannot show how steep the ogive is, so Firth's penalty set its slope and {most.upper()}."
        )
    elif not rows["x"].min() <= ogive.point(0.5) <= rows["x"].max():
        findings.warnings.append(
            f"{half.upper()} lies outside the {measure}s seen, so it is an extrapolation."
        )
    elif fewest < _FEW:
        findings.warnings.append(f"The ogive at {measure} rests on only {fewest:.0f} {state} fish.")
    if measure == "age" and (rows["plus"].astype(bool) & (rows["maturity"] < 1)).any():
        findings.warnings.append("The plus group has immature fish, and was fitted at its first age.")


def _fitted(ogive: MaturityOgive, x: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(("x", "fitted", "lower", "upper"), (x, *ogive.share_at(x)), strict=True)))


def _observed(ogive: MaturityOgive, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the share that is mature at each length or age, or in classes if those are many."""
    x, weights = rows["x"].to_numpy(), rows["count"] * (rows["weight"].fillna(1) if "weight" in rows else 1)
    classes = (
        x if len(set(x)) <= _MOST_POINTS else np.floor((x - x.min()) / np.ptp(x) * (_MOST_POINTS - 1e-6))
    )
    parts = {"n": rows["count"], "all": weights, "x": weights * x, "mature": weights * rows["maturity"]}
    sums = pd.DataFrame({name: part.to_numpy() for name, part in parts.items()}).groupby(classes).sum()
    sums = sums[sums["all"] > 0].reset_index(drop=True)
    table = _fitted(ogive, (sums["x"] / sums["all"]).to_numpy().round(9))
    table.insert(1, "n", sums["n"].round().astype(int))
    table.insert(2, "observed", sums["mature"] / sums["all"])
    return table
