"""The state-space fit, reported as a yearly series of G_RF."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from fishsim.data.sizes.at_age import Sizes
from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.options import COVARIATES, WEIGHTING, Options
from fishsim.fitting.core.samples import TooFewData, begin, fit_apart, in_kilograms, mean_cells, weighted
from fishsim.fitting.reference.covariates import Covariates, Terms, effect_finding, read_covariates
from fishsim.fitting.reference.series import check_catabolism
from fishsim.fitting.reference.yearly import AR1, YEAR_CONVENTION, describe_series, series_growth_file
from fishsim.fitting.state_space.estimates import StateSpaceFit, fit_state_space
from fishsim.text import number

_RATE = "per year"


def fit_hidden_growth(sizes: Sizes, options: Options, relation: dict | None) -> FitFindings:
    options.allow([*WEIGHTING, *COVARIATES, "catabolism"], "the state-space fit")
    check_catabolism(options.catabolism, options.steps)
    sizes.require_years()
    findings = begin("state_space", sizes)
    cells = weighted(mean_cells(in_kilograms(sizes, findings, relation), findings), options, findings, True)
    findings.notes.append(YEAR_CONVENTION)
    covariates = read_covariates(options, findings, usual_year="start")
    precision = findings.details["weights"]

    def fit(own: FitFindings, rows: pd.DataFrame) -> None:
        rows = mean_cells(rows, findings.blank())  # Pools the groups, for the fit to all of them.
        years = range(rows["year"].min(), rows["year"].max())
        _fit(own, rows, precision, options, covariates and covariates.within(years))

    return fit_apart(findings, cells, fit)


def _fit(
    findings: FitFindings, rows: pd.DataFrame, precision: str, options: Options, covariates: Covariates | None
) -> None:
    def wide(column: str) -> pd.DataFrame:
        return rows.pivot(index="year", columns="age", values=column)

    terms: Terms = ()
    regressors = None
    if covariates:
        terms = next(found for found in covariates.models() if len(found) == len(covariates.columns))
        regressors = pd.DataFrame(
            {term[0]: covariates.regressor(*term) for term in terms}, covariates.table.index
        )
    try:
        found = fit_state_space(
            wide("size"),
            catabolism=options.catabolism,
            counts=wide("count") if precision == "count" else None,
            se=wide("se") if precision == "se" else None,
            covariates=regressors,
        )
    except FishsimError as refusal:
        raise TooFewData(refusal.cause, refusal.mend) from refusal
    _tabulate(findings, found, options.catabolism is not None)

    series = found.yearly.set_index("year")["reference_growth"]
    process = AR1(*(part.estimate for part in found.growth))
    findings.details["ar1"] = asdict(process)
    findings.summary.append(f"K is {findings.quote('catabolism')}.")
    describe_series(findings, None, series, AR1.of(series) if covariates else process)
    findings.summary.append(
        f"That mean, {number(process.mean)}, is for the long run, and growth.yaml takes it. "
        f"These {len(series)} years alone average {number(series.mean())}, and the figure and any run below "
        "the mean go by that. The two differ because good and poor years come in spells, and a short "
        "series may hold more of one kind."
    )
    findings.summary.append(
        f"Sampling noise in a mean mass is about {number(100 * found.sampling_error.median(), 2)} %. "
        "It is kept out of K and G_RF."
    )
    file = series_growth_file(series, process, found.catabolism.estimate, found.mean_mass)
    file.growth["age_offsets"] = {
        int(age): float(value) for age, value in found.age_offsets["estimate"].items()
    }
    file.comments.append("age_offsets are the lasting departures of single ages from G_RF.")
    findings.growth[None] = file
    if covariates:
        for name, form in terms:
            slope = found.slopes.loc[name]
            unit = covariates.slope_unit(_RATE, name, form)
            findings.parameters.loc[f"{name}_slope"] = [*slope[intervals.COLUMNS[:4]], unit, "estimated"]
            said = effect_finding(name, form, slope["estimate"], slope["lower"] * slope["upper"] > 0)
            findings.summary.append(f"{said}: the slope is {findings.quote(f'{name}_slope')}.")
        covariates.drive(file, terms, found.slopes["estimate"].to_dict())
        covariates.state(findings, terms)


def _tabulate(findings: FitFindings, found: StateSpaceFit, held: bool) -> None:
    estimates = {
        "catabolism": (*found.catabolism, _RATE, "fixed" if held else "estimated"),
        "reference_growth": (*found.growth.mean, _RATE, "estimated"),
        "sd": (*found.growth.sd, _RATE, "estimated"),
        "rho": (*found.growth.rho, "", "estimated"),
    }
    findings.parameters = intervals.table(estimates)
    findings.n, findings.dof, findings.aicc = found.n, found.n - found.n_parameters, found.aicc
    findings.rss = float(np.square(found.residuals["residual"]).sum())
    findings.details["log_likelihood"] = found.log_likelihood
    findings.tables["reference_growth"] = found.yearly
    findings.tables["residuals"] = found.residuals
    by_age = {
        "mass": found.mean_mass,
        "offset": found.age_offsets["estimate"],
        "sampling_error": found.sampling_error,
    }
    findings.tables["at_age"] = pd.DataFrame(by_age).rename_axis("age").reset_index()
    findings.warnings += found.warnings
    if (blind := int((found.yearly["n"] == 0).sum())) > len(found.yearly) / 2:
        findings.warnings.append(
            f"In {blind} of {len(found.yearly)} years no cohort was weighed at both ends, "
            "so the data say little about single years."
        )
    findings.title = "Reference growth by year, free of sampling noise"
    findings.figures = ["reference_growth", "residual_grid", "residuals"]
    findings.labels = {"age": "Age (years)", "residual": "Residual (log of observed / fitted)"}
    findings.assumptions |= {
        "Years": YEAR_CONVENTION,
        "Growth": "True masses are hidden behind sampling noise, and G_RF is an AR(1) process. "
        "The reference mass is 1 kg.",
        "Intervals": "95 %. That of the mean is for the long run, not only for these years.",
        "RSS and AICc": "RSS is of log masses. AICc compares only with other state-space fits of "
        "the same table.",
    }
