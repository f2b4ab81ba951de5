"""Fabens' (1965) fit of von Bertalanffy growth to the lengths of tagged fish."""

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.data.sizes.tags import Tags
from fishsim.fitting.core.findings import FitFindings, said_of
from fishsim.fitting.core.groups import gathered, regress
from fishsim.fitting.core.growth_file import GrowthFile, sized
from fishsim.fitting.core.least_squares import Derived, Observations, Parameter, Problem, Solution, Values
from fishsim.fitting.core.options import REGRESSION, Options
from fishsim.fitting.core.samples import TooFewData, begin
from fishsim.text import listing, number


def fit_fabens(tags: Tags, options: Options) -> FitFindings:
    options.allow(REGRESSION, "Fabens' method")
    unit, findings = tags.unit, begin("fabens", tags)
    pooled, members = regress(findings, tags.rows, lambda rows: _solve(rows, unit, options), options)
    findings.title, findings.figures = (
        "Von Bertalanffy growth from tags (Fabens)",
        ["increments", "residuals"],
    )
    findings.labels = {"mark": f"Length at marking ({unit})", "observed": f"Length at recapture ({unit})"}
    findings.assumptions["Fish"] = (
        "All grow along one curve. Where they differ much, l_inf comes out too high."
    )
    findings.tables["residuals"] = gathered(members, lambda m: m.residuals(**m.rows[["mark", "time"]]))
    for member in members:
        group = member.group
        finding = f"l_inf is {findings.quote('l_inf', group)} and k is {findings.quote('k', group)}."
        findings.summary.append(said_of(group, finding))
        if findings.dof > 0 and (missing := findings.undetermined(["l_inf", "k"], group)):
            speed = (member.rows["recapture"] - member.rows["mark"]).sum() / member.rows["time"].sum()
            warning = (
                f"These tags cannot determine {listing(missing)}. "
                f"The fish grew {number(speed, 3)} {unit} a year."
            )
            findings.warnings.append(said_of(group, warning))
    for member in [pooled, *members]:
        curve = {"l_inf": sized(member.values["l_inf"], unit), "k": member.values["k"], "t0": 0.0}
        comment = "Tags say nothing of age, so t0 is not estimated. Set it if you know it."
        findings.growth[member.group] = GrowthFile({"model": "von_bertalanffy", **curve}, comments=[comment])
    return findings


def _share_made_up(k: Value, time: Array) -> Value:
    """Return the share of its distance from l_inf that a fish makes up in this time."""
    return -np.expm1(-k * time)


def _recapture_length(values: Values, x: Array) -> Value:
    mark, time = x
    return mark + (values["l_inf"] - mark) * _share_made_up(values["k"], time)


def _solve(rows: pd.DataFrame, unit: str, options: Options) -> Solution:
    mark, time, length = (rows[name].to_numpy(float) for name in ("mark", "time", "recapture"))
    largest = length.max()
    parameters = [
        Parameter("l_inf", 1e-3 * largest, 1e3 * largest, unit, log=True),
        Parameter("k", 1e-7, 100.0, "per year", log=True),
    ]
    fixed = options.fixed(parameters)
    if len(rows) < len(parameters) - len(fixed):
        raise TooFewData("One recapture cannot give both l_inf and k.", "Add more, or use --fix l_inf=VALUE.")
    starts = []
    for k in [fixed["k"]] if "k" in fixed else np.geomspace(1e-3, 20, 16):
        share = np.asarray(_share_made_up(k, time))
        starts.append({"k": k, "l_inf": share @ (length - mark + mark * share) / (share @ share)})
    observed = Observations(
        _recapture_length,
        np.array([mark, time]),
        np.log(length) if options.log else length,
        np.ones(len(rows)),
        options.log,
    )
    problem = Problem(
        [observed], parameters, fixed, [Derived("omega", lambda v: v["k"] * v["l_inf"], f"{unit} per year")]
    )
    starts.sort(key=lambda start: problem.misfit(problem.coordinates(start)[None]).item())
    return problem.solve(starts[:2])
