"""Yearly G_RF regressed on biomass, temperature and other covariates.

Each year is one observation, since all the ages in a year share whatever else made it good or bad.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings, renamed, stack
from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.least_squares import aicc
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import fit_each
from fishsim.fitting.reference.covariates import (
    Covariates,
    Terms,
    against_plain,
    judge_terms,
    label,
    read_covariates,
)
from fishsim.fitting.reference.yearly import AR1, common_series

_PERSISTENT = 0.3


@dataclass(frozen=True)
class _Line:
    slopes: dict[str, float]
    errors: Array
    """The slopes' standard errors."""
    residuals: Array
    rss: float
    dof: int


def explain(findings: FitFindings, options: Options) -> None:
    """Regress the fitted series on the covariates, if there are any: for all data and for each group."""
    covariates = read_covariates(options, findings, usual_year="start")
    if covariates is None:
        return
    series = findings.tables["reference_growth"]

    def regress(group: str | None, rows: pd.DataFrame) -> FitFindings:
        values = common_series(rows)
        return _regress(findings.blank(), values, covariates.within(values.index), findings.growth[group])

    overall = regress(None, series)
    parts = {None: overall} | (fit_each(series, regress, findings) if "group" in series else {})
    for group, part in parts.items():
        findings.parameters = pd.concat([findings.parameters, renamed(part.parameters, group)])
        findings.repeat(group, part)
    named = {"(all)" if group is None and len(parts) > 1 else group: part for group, part in parts.items()}
    compared = {name: stack({g: part.tables[name] for g, part in named.items()}) for name in overall.tables}
    findings.tables = compared | findings.tables
    findings.drawn |= overall.drawn
    findings.details |= overall.details
    findings.assumptions |= overall.assumptions
    findings.figures.insert(1, "effects")


def _line(values: Array, covariates: Covariates, terms: Terms) -> _Line:
    design = np.array([covariates.regressor(*term) for term in terms]).reshape(len(terms), len(values)).T
    scales = design.std(axis=0)
    inverse = np.linalg.pinv(design / scales) / scales[:, None]
    slopes = inverse @ values
    residuals = values - values.mean() - design @ slopes
    rss, dof = float(residuals @ residuals), len(values) - len(terms) - 1
    named = {name: float(slope) for (name, _), slope in zip(terms, slopes, strict=True)}
    return _Line(named, np.sqrt(rss / dof) * np.linalg.norm(inverse, axis=1), residuals, rss, dof)


def _regress(
    findings: FitFindings, series: pd.Series, covariates: Covariates, file: GrowthFile
) -> FitFindings:
    years = covariates.table.index
    values = series[years].to_numpy()
    lines = {terms: _line(values, covariates, terms) for terms in [(), *covariates.models()]}
    chosen = min(
        (terms for terms in lines if len(terms) == len(covariates.columns)), key=lambda t: lines[t].rss
    )
    best, plain = lines[chosen], lines[()]
    findings.parameters = intervals.table(
        {
            f"{name}_slope": intervals.wald_row(
                best.slopes[name], se, best.dof, covariates.slope_unit("per year", name, form)
            )
            for (name, form), se in zip(chosen, best.errors, strict=True)
        }
    )
    findings.tables["comparison"] = pd.DataFrame(
        {
            "effects": label(terms),
            **{f"{name}_slope": line.slopes.get(name, np.nan) for name in covariates.columns},
            **against_plain(line.rss, line.dof, plain.rss, plain.dof),
            "aicc": aicc(line.rss, np.ones(len(years)), len(terms) + 1),
        }
        for terms, line in lines.items()
    )
    share = 1 - best.rss / max(plain.rss, 1e-300)
    findings.summary.append(
        f"{label(chosen)} explains {100 * share:.0f} % of G_RF's variance over {len(years)} years."
    )
    sums = {terms: (line.rss, line.dof) for terms, line in lines.items()}
    findings.tables["effect_tests"] = judge_terms(findings, chosen, sums)
    if len(years) < len(series):
        findings.notes.append(
            f"{len(series) - len(years)} year(s) lack a covariate, and are in none of the regressions."
        )

    rest = replace(AR1.of(pd.Series(best.residuals, years), len(chosen) + 1), mean=float(values.mean()))
    if rest.rho > _PERSISTENT:
        findings.warnings.append(
            f"What the covariates leave of G_RF runs in spells (autocorrelation {rest.rho:.2f}), "
            "so the p values are too small and the slopes' intervals too narrow."
        )
    file.growth["reference_growth"], file.environment["reference_growth"] = rest.mean, rest.block()
    covariates.drive(file, chosen, best.slopes)
    covariates.state(findings, chosen)
    findings.drawn["effects"] = pd.concat(
        pd.DataFrame(
            {"name": name, "x": covariates.table[name], "fitted": own, "observed": own + best.residuals}
        )
        for name, form in chosen
        for own in [rest.mean + best.slopes[name] * covariates.regressor(name, form)]
    )
    return findings
