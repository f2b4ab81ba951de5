"""The report of a hindcast."""

from fishsim.report.common.page import Report, Section
from fishsim.report.hindcast import figures
from fishsim.report.hindcast.findings import HindcastFindings
from fishsim.text import spans

FIGURES = {
    draw.__name__: draw for draw in (figures.hindcast, figures.growth, figures.attribution, figures.gap)
}
_SECTIONS = {
    "hindcast": (
        "The past, replayed",
        "Both replays have the assessment's recruits, F, M and maturity, and differ only in growth.",
    ),
    "growth": (
        "What growth did",
        "Fish keep the mass that they gain or miss, so a year's growth shows in the SSB of later years.",
    ),
    "attribution": (
        "Where the biomass came from and went",
        "Under yearly growth, from each 1 January to the next. Growth is all the mass that the fish put on, "
        "and recruitment is the mass of the next year's recruits. The four parts add up to the net change.",
    ),
    "gap": (
        "The gap to the assessment",
        "'Real masses' puts the assessment's own masses on the replayed numbers, so its gap is not growth. "
        "An error is the root mean square of the log ratio to the assessment.",
    ),
}
_ERRORS = {
    "case": "Case",
    "biomass": "Error in log biomass",
    "ssb": "Error in log SSB",
    "ssb_from_masses": "The same, against real masses",
}


def build(findings: HindcastFindings) -> Report:
    stock, tables = findings.assessment, {"gap": findings.tables["errors"].round(3).rename(columns=_ERRORS)}
    return Report(
        title=f"What growth did to {stock.title or stock.name}",
        description=f"A hindcast of {spans(stock.years, '–')}, "
        f"ages {spans(stock.ages)}{'+' * stock.plus_group}.",
        findings=findings.summary,
        sections=[
            Section(heading, note, tables.get(name), FIGURES[name](findings), name)
            for name, (heading, note) in _SECTIONS.items()
        ],
        assumptions=_assumptions(findings),
        warnings=findings.warnings,
    )


def _assumptions(findings: HindcastFindings) -> list[tuple[str, str]]:
    stock = findings.assessment
    unknown = stock.numbers.index[stock.ssb().isna()]
    assumptions = {
        "Start": f"Both replays begin with the assessment's numbers and masses of {stock.years[0]}.",
        "Growth": findings.growth,
        "No feedback": "Growth does not change recruits, F, M or maturity here. Where it did so in the sea, "
        "that effect is in both replays, and is not counted as growth's.",
        "Fishing": "Dead fish are weighed at their modelled mass when they die, with the stock masses taken "
        "as those of 1 January. So the fishing part is not the recorded catch.",
        "Oldest fish": "" if stock.plus_group else "They leave at the end of the year, as natural deaths.",
        "Maturity": f"It is not known in {spans(unknown)}, so there is no SSB." if len(unknown) else "",
        "Data": " ".join(stock.notes),
    }
    return [(topic, text) for topic, text in assumptions.items() if text]
