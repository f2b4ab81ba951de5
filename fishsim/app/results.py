"""The parts of the page that show a run or a fit."""

from collections.abc import Iterable, Sequence

from htmltools import Tag, TagList, tags

from fishsim.app.exploration import View
from fishsim.app.layout import picture
from fishsim.app.panels import panels
from fishsim.fitting.result import Fit
from fishsim.report.common.wording import sentences, shortened, unbroken
from fishsim.report.projection.decision_table import with_errors
from fishsim.text import cell

_MOST_PARAMETERS = 12


def _table(headings: Iterable[str], rows: Iterable[Tag | TagList]) -> Tag:
    head = tags.thead(tags.tr(*(tags.th(unbroken(heading), scope="col") for heading in headings)))
    return tags.div(tags.table(head, tags.tbody(*rows)), class_="scroll")


def _remarks(remarks: Sequence[str]) -> Tag | None:
    return tags.ul(*map(tags.li, remarks), class_="warnings") if remarks else None


def summary(view: View, pinned: View | None, notes: Sequence[str]) -> TagList:
    unit = view.runs.unit
    columns = {
        "mean_catch": (f"Mean catch ({unit} per year)", 1),
        "catch_variability": ("Catch variability (%)", 100),
        "final_biomass": (f"Final biomass ({unit})", 1),
        "prob1": ("Mean risk, Prob1 (%)", 100),
        "prob3": ("Highest risk, Prob3 (%)", 100),
    }
    if period := view.runs.judged:
        columns[f"prob3{period}"] = f"Prob3, {view.runs.periods[period].partition(' (')[0]} (%)", 100
    columns["shortfall_frequency"] = "Years with a shortfall (%)", 100

    def written(shown: View, name: str, scale: float) -> str:
        if (
            period
            and name == f"prob3{period}"
            and shown.runs.periods.get(period) != view.runs.periods[period]
        ):
            return cell(None)
        return with_errors(shown.runs.metrics, name, scale)[0].replace("± ", "±\N{NO-BREAK SPACE}")

    def row(kind: str, title: str, shown: View) -> TagList:
        cells = [
            tags.td(written(shown, name, scale), data_metric=name) for name, (_, scale) in columns.items()
        ]
        label = tags.td(shortened(shown.label, 300), colspan=len(columns) + 1, class_="setting")
        return TagList(tags.tr(tags.th(title, scope="row"), *cells, class_=kind), tags.tr(label, class_=kind))

    rows = [row("current", "On screen", view), *([row("pinned", "Pinned", pinned)] if pinned else [])]
    table = _table(["Run", *(heading for heading, _ in columns.values())], rows)
    lone = view.result.scenario.replicates == 1 and _is_random(view)
    hints = ["This is one random replicate. Raise Replicates to see the spread and the risk."] * lone
    if not view.run.yearly["f"].any():
        hints.append("Nothing is fished, so the gear makes no difference. Change the harvest rule to fish.")
    cautions = view.result.scenario.cautions or []  # They never change, so they are folded away.
    folded = tags.details(tags.summary(f"Cautions about the inputs ({len(cautions)})"), _remarks(cautions))
    warnings = [warning for warning in view.result.warnings if warning not in cautions]
    return TagList(table, _remarks([*notes, *hints, *warnings]), folded if cautions else None)


def _is_random(view: View) -> bool:
    scenario = view.result.scenario
    series = [scenario.environment.reference_growth, *scenario.environment.drivers.values()]
    return any(one and one.random for one in series) or scenario.stock.recruitment.noise is not None


def figures(view: View, pinned: View | None) -> TagList:
    drawn = [
        tags.figure(tags.figcaption(title), tags.p(body) if isinstance(body, str) else picture(body, title))
        for title, body in panels(view, pinned)
    ]
    key = sentences(
        "The thick line is the median, the bands hold 50 % and 90 % of replicates, and the thin lines are "
        "single replicates. After ± stands one Monte Carlo standard error." * view.runs.stochastic,
        "Risk is the chance that SSB is below Blim. Black dashes mark Blim and a risk of 5 %, "
        "and dots a target that the catch falls short of. The surface marks the present fishery.",
        view.run.case.history and "The black line is the history, and the pale band its range.",
        pinned and "The pinned run is orange.",
    )
    return TagList(tags.div(*drawn, class_="figures"), tags.p(key, class_="note"))


def fitted(fit: Fit, name: str) -> TagList:
    columns = [column for column in ("estimate", "lower", "upper", "unit") if column in fit.parameters]
    rows = [
        tags.tr(tags.th(str(parameter), scope="row"), *(tags.td(cell(value)) for value in values))
        for parameter, *values in fit.parameters[columns].head(_MOST_PARAMETERS).itertuples()
    ]
    return TagList(
        tags.h2(f"Fit to {name}"),
        tags.ul(*map(tags.li, fit.findings)),
        _remarks(fit.warnings),
        picture(fit.plot(), "The data and the fitted growth"),
        _table(["Parameter", *map(str.capitalize, columns)], rows),
    )
