"""The report of a forecast."""

from fishsim.forecast.findings import ForecastFindings
from fishsim.report.common.page import Report, Section
from fishsim.report.forecast import figures
from fishsim.text import listing, spans

FIGURES = {"forecast": figures.forecast, "hindcast": figures.hindcast}
_SCORES = {
    "years_ahead": "Years ahead",
    "error": "Error",
    "three_year_mean_error": "Error of the three-year mean",
    "ratio": "Ratio",
    "coverage": "Share inside the 90 % interval",
    "years": "Years tested",
    "years_better": "Years better",
}


def build(findings: ForecastFindings) -> Report:
    survey, unit = findings.survey, findings.unit_name
    ahead = findings.tables["forecast_wide"]["year"]
    headers = {
        "age": "Age",
        "mass": f"Forecast ({unit})",
        "lower": "90 % from",
        "upper": "to",
        "three_year_mean": "Three-year mean",
        "difference": "Difference (%)",
    }
    first = findings.next_year[list(headers)].rename(columns=headers)
    note = "The interval is for the mass that will be observed, sampling error included."
    sections = [
        Section("Mass at age", note, figure=figures.forecast(findings), name="forecast"),
        Section(f"Forecast for {ahead.iloc[0]}", "forecast.csv has every year ahead.", first),
    ]
    if findings.hindcast is not None:
        note = (
            "Each year was forecast from earlier years alone. The error is the root mean square of log mass "
            "over all ages but the youngest. A ratio below 1 favours the forecast."
        )
        table = findings.tables["hindcast_scores"].round(3).rename(columns=_SCORES)
        sections.append(Section("Hindcast", note, table, figures.hindcast(findings), "hindcast"))
    return Report(
        title=f"Forecast of mass at age for {spans(ahead, '–')}",
        description=f"From {findings.source or 'a table'}: {spans(survey.years, '–')}, "
        f"ages {survey.ages[0]:g} to {survey.ages[-1]:g}.",
        findings=findings.summary,
        sections=sections,
        assumptions=_assumptions(findings),
        warnings=findings.warnings,
    )


def _assumptions(findings: ForecastFindings) -> list[tuple[str, str]]:
    survey = findings.survey
    stated = "" if survey.stated_variance is None else ", beside the sample sizes or standard errors given"
    assumptions = {
        "Growth": "Each cohort grows by reference growth. Good and bad years carry over, and ages may "
        "depart from the curve for a while or for good.",
        "Sampling error": f"Estimated for each age{stated}.",
        "Forecast": "The median, drawn a tenth of the way to the three-year mean.",
        "Data": " ".join(findings.notes),
    }
    if not survey.covariates.empty:
        assumptions["Covariates"] = (
            f"{listing(survey.covariates.columns)}. Year y's values act on growth from y to y + 1. Values "
            "after the table are taken as known, and missing ones return towards their mean."
        )
    return [(topic, text) for topic, text in assumptions.items() if text]
