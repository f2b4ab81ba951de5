"""The yearly series of G_RF by least squares (Bethke 2011). Groups, such as areas, share one K."""

import math
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy.sparse import eye_array

from fishsim.data.sizes.at_age import Sizes
from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings, of_group
from fishsim.fitting.core.least_squares import aicc
from fishsim.fitting.core.options import COVARIATES, WEIGHTING, Options
from fishsim.fitting.core.samples import begin, in_kilograms, mean_cells, weighted
from fishsim.fitting.reference.effects import explain
from fishsim.fitting.reference.series_solver import LEAST_CATABOLISM, Pairs, SeriesSolution, most_catabolism
from fishsim.fitting.reference.trajectory import fit_trajectory
from fishsim.fitting.reference.yearly import (
    AR1,
    YEAR_CONVENTION,
    describe_series,
    series_growth_file,
    year_mixes,
)
from fishsim.text import listing, number

_RESIDUALS = {
    "relative": "Each is divided by the mean of the masses at the start and the end of its year.",
    "absolute": "In kg, so that the oldest fish count most.",
}
_RATE = "per year"


def fit_reference(sizes: Sizes, options: Options, relation: dict | None) -> FitFindings:
    """Fit a series to data of several years, and one trajectory to any other."""
    rows = sizes.rows
    one_cohort = "year" in rows and (rows["year"] - np.floor(rows["age"])).nunique() == 1
    if "year" not in rows or one_cohort or rows["year"].nunique() == 1:
        return fit_trajectory(sizes, options, relation)
    sizes.require_years()
    options.allow([*WEIGHTING, *COVARIATES, "catabolism", "steps", "residuals"], "a yearly series of G_RF")
    findings = begin("reference", sizes)
    cells = weighted(mean_cells(in_kilograms(sizes, findings, relation), findings), options, findings, True)
    grouped = "group" in cells
    cells = cells if grouped else cells.assign(group="")
    solution = _solve(cells, options, sizes)
    series = _tabulate(findings, solution)
    _report_catabolism(findings, solution)
    summaries = {}
    for group in [*series["group"].unique(), None] if grouped else [None]:
        mixes = year_mixes(series[series["group"] == group] if group else series)
        mixes = mixes.reindex(columns=series.index, fill_value=0.0)
        values = mixes @ series["reference_growth"]
        process = summaries[group] = AR1.of(values)
        _add_means(findings, solution, group, mixes.mean().to_numpy(), values)
        describe_series(findings, group, values, process)
        own = cells[cells["group"] == group] if group else cells
        findings.growth[group] = series_growth_file(
            values, process, solution.catabolism, own.groupby("age")["size"].mean()
        )
    findings.details["ar1"] = asdict(summaries.pop(None))
    if grouped:
        findings.groups = solution.pairs.rows.groupby("group").size().to_dict()
        findings.details["group_details"] = {group: {"ar1": asdict(one)} for group, one in summaries.items()}
        for group in sorted(set(cells["group"]) - set(findings.groups)):
            findings.warnings.append(f"Group {group} was left out. No cohort is seen in two years running.")
    else:
        findings.tables = {name: table.drop(columns="group") for name, table in findings.tables.items()}
    _state_method(findings, options)
    explain(findings, options)
    return findings


def check_catabolism(catabolism: float | None, steps: int) -> None:
    if catabolism is not None and not 0 < catabolism <= most_catabolism(steps):
        mend = f"Give K per year, above 0 and up to {most_catabolism(steps):g}: for 37.81 % write 0.3781."
        raise FishsimError(f"--catabolism cannot be {catabolism:g}.", mend)


def _solve(cells: pd.DataFrame, options: Options, sizes: Sizes) -> SeriesSolution:
    check_catabolism(options.catabolism, options.steps)
    mass, variance = cells["size"].to_numpy(), 1 / cells["weight"].to_numpy()
    pairs = Pairs.of(cells, mass, variance, options.residuals == "relative", options.steps)
    if pairs.rows.empty:
        cause = (
            "No cohort is seen in two years running, at ages a and a + 1, so no year's growth can be found."
        )
        raise FishsimError(cause, "Check the years and ages, or fit a curve instead.", file=sizes.file)
    if options.catabolism is not None:
        return SeriesSolution(pairs, options.catabolism, estimated=False)
    if pairs.slot.max() + 1 == len(pairs.rows):
        cause = "With one cohort a year, K cannot be told apart from the years' G_RF."
        raise FishsimError(cause, "Give it with --catabolism; it is three times von Bertalanffy's k.")
    return SeriesSolution(pairs, pairs.catabolism(), estimated=True)


def _tabulate(findings: FitFindings, solution: SeriesSolution) -> pd.DataFrame:
    pairs = solution.pairs
    series = pairs.rows.groupby(["group", "year"]).size().reset_index(name="n")
    growth = solution.assimilation - solution.catabolism
    se = solution.standard_errors(eye_array(len(series), format="csr"), -1.0)
    half = intervals.critical(solution.dof) * se
    series = series.assign(reference_growth=growth, se=se, upper=growth + half)
    series["lower"] = np.maximum(growth - half, -solution.catabolism)
    findings.tables["reference_growth"] = series[
        ["group", "year", "reference_growth", "lower", "upper", "n", "se"]
    ]
    findings.tables["residuals"] = pairs.rows[["group", "year", "age"]].assign(
        start=pairs.start,
        observed=pairs.end,
        fitted=solution.fitted,
        residual=(pairs.end - solution.fitted) / pairs.divisor,
        weight=pairs.weights,
    )
    findings.n, findings.dof, findings.rss = len(pairs.rows), solution.dof, solution.rss
    findings.aicc = aicc(solution.rss, pairs.weights, findings.n - solution.dof)
    if len(starved := series["year"][solution.assimilation == 0].unique()):
        findings.warnings.append(
            f"In {listing(starved)} the fish lost more mass than if they had eaten nothing, "
            "so G_RF is held at -K. "
            "Check those years' samples."
        )
    return series


def _unbiased_row(estimate: float, bias: float, se: float, dof: float, status: str = "estimated") -> tuple:
    """Keep the least-squares estimate, but centre its interval where it would be without the bias."""
    lower, upper = intervals.wald_row(estimate - bias, se, dof, _RATE)[2:4]
    return estimate, se, np.minimum(lower, estimate), np.maximum(upper, estimate), _RATE, status


def _report_catabolism(findings: FitFindings, solution: SeriesSolution) -> None:
    value, remark = solution.catabolism, ""
    if not solution.estimated:
        row = intervals.bare_row(value, _RATE)
    else:
        se = solution.standard_errors(np.zeros((1, len(solution.assimilation))), 1.0).item()
        row = _unbiased_row(value, solution.bias, se, solution.dof)
        capped = value > 0.99 * most_catabolism(solution.pairs.steps)
        if capped or value < 1.01 * LEAST_CATABOLISM or not row[2] > 0:
            row = (value, se, 0.0, math.inf if capped else row[3], _RATE, "undetermined")
            findings.warnings.append(
                "These data cannot determine K, nor therefore the largest mass that the fish reach. "
                "The years can still be compared. "
                "Give K with --catabolism; it is three times von Bertalanffy's k."
            )
        elif solution.bias > 0.01 * value:
            remark = (
                f" Sampling noise has raised it by about {number(solution.bias, 2)}, "
                "which the interval allows for."
            )
    findings.parameters = intervals.table({"catabolism": row})
    findings.summary.append(f"K is {findings.quote('catabolism')}.{remark}")


def _add_means(
    findings: FitFindings, solution: SeriesSolution, group: str | None, shares: np.ndarray, values: pd.Series
) -> None:
    """Add the long-run means, which are as uncertain as the years are few, varied and alike in runs."""
    process = AR1.of(values)
    persistence = max(process.rho, 0.0)
    years = max(len(values) * (1 - persistence) / (1 + persistence), min(len(values), 2))
    rows = {}
    for name, loss, status in (("reference_growth", -1.0, "estimated"), ("assimilation", 0.0, "derived")):
        mean = float(shares @ solution.assimilation) + loss * solution.catabolism
        se = math.hypot(solution.standard_errors(shares[None], loss).item(), process.sd / math.sqrt(years))
        rows[of_group(name, group)] = _unbiased_row(mean, (1 + loss) * solution.bias, se, years - 1, status)
    findings.parameters = pd.concat([findings.parameters, intervals.table(rows)])


def _state_method(findings: FitFindings, options: Options) -> None:
    findings.title = "Reference growth by year"
    findings.figures = ["reference_growth", "residual_grid", "residuals"]
    findings.labels = {
        "age": "Age at the start of the year (years)",
        "residual": "Residual (share of mean mass)" if options.residuals == "relative" else "Residual (kg)",
    }
    findings.details |= {"steps": options.steps, "residuals": options.residuals}
    findings.assumptions |= {
        "Years": YEAR_CONVENTION,
        "Growth": f"Each mass is carried a year on in {options.steps} step(s). The reference mass is 1 kg.",
        "Residuals": _RESIDUALS[options.residuals],
        "Intervals": "95 %, from the sampling noise of the masses. That of the mean is for the long run.",
    }
    bias = " and K comes out too high" if options.catabolism is None else ""
    findings.notes.append(YEAR_CONVENTION)
    findings.summary.append(
        "Least squares takes sampling noise for growth, "
        f"so the series varies more than true growth did{bias}. "
        "--model state_space tells the two apart."
    )
