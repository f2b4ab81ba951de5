"""The parts of the page that show a run, all cases, or a fit."""

import base64
from collections.abc import Iterable, Sequence
from functools import partial

from htmltools import Tag, TagList, tags
from matplotlib import rc_context
from matplotlib.figure import Figure

from fishsim.app.casebook import Casebook
from fishsim.app.exploration import View
from fishsim.app.fitted_growth import FittedGrowth
from fishsim.app.forms.fields import GROWTH
from fishsim.app.forms.wording import on_the_page
from fishsim.app.measures import measures, written
from fishsim.app.page.forms import button
from fishsim.app.page.panels import panels
from fishsim.report.common.style import rendered
from fishsim.report.common.wording import sentences, shortened, unbroken
from fishsim.report.explorer.comparison import side_by_side
from fishsim.scenario.result import Result
from fishsim.text import cell

_MOST_PARAMETERS = 12
_MOST_ROWS = 40
_RISKS = (
    "Risk is the chance that the spawning biomass is below its limit, Blim. "
    "Prob1 is its mean over the years, and Prob3 its highest in any year."
)


def _address(figure: Figure) -> str:
    with rc_context({"svg.fonttype": "none"}):  # The browser sets text faster than matplotlib outlines it.
        return f"data:image/svg+xml;base64,{base64.b64encode(rendered(figure, 'svg')).decode()}"


def _picture(figure: Figure, words: str) -> Tag:
    return tags.img(src=_address(figure), alt=words)


def _table(headings: Iterable[str], rows: Iterable[Tag | TagList]) -> Tag:
    head = tags.thead(tags.tr(*(tags.th(unbroken(heading), scope="col") for heading in headings)))
    return tags.div(tags.table(head, tags.tbody(*rows)), class_="scroll")


def _remarks(remarks: Sequence[str]) -> Tag | None:
    return tags.ul(*map(tags.li, remarks), class_="warnings") if remarks else None


def _doubts(result: Result, notes: Sequence[str] = ()) -> TagList:
    """Cautions about the inputs never change, so they are folded away."""
    cautions = [on_the_page(caution) for caution in result.scenario.cautions or ()]
    folded = tags.details(tags.summary(f"Cautions about the inputs ({len(cautions)})"), _remarks(cautions))
    warnings = [warning for warning in result.warnings if warning not in cautions]
    return TagList(_remarks([*notes, *warnings]), folded if cautions else None)


def summary(view: View, pinned: View | None, notes: Sequence[str]) -> TagList:
    columns = measures(view.result)[1]

    def row(kind: str, title: str, shown: View) -> TagList:
        own = {one.heading: written(one)[0] for one in measures(shown.result)[1]}
        if not shown.result.scenario.fishery.discards:  # All of its catch is landed.
            own |= {heading.replace("Mean catch", "Mean landings"): text for heading, text in own.items()}
        cells = [tags.td(own.get(one.heading, cell(None)), data_metric=one.name) for one in columns]
        label = tags.td(shortened(shown.label, 300), colspan=len(columns) + 1, class_="setting")
        return TagList(tags.tr(tags.th(title, scope="row"), *cells, class_=kind), tags.tr(label, class_=kind))

    rows = [row("current", "On screen", view), *([row("pinned", "Pinned", pinned)] if pinned else [])]
    lone = view.result.scenario.replicates == 1 and _is_random(view)
    hints = ["This is one random replicate. Raise Replicates to see the spread and the risk."] * lone
    if not view.run.yearly["f"].any():
        hints.append("Nothing is fished, so the gear makes no difference. Change the harvest rule to fish.")
    return TagList(
        _table(["Run", *(one.heading for one in columns)], rows), _doubts(view.result, [*notes, *hints])
    )


def comparison(book: Casebook) -> TagList:
    names, columns = measures(book.compared)
    shown, texts = names[:_MOST_ROWS], [written(one) for one in columns]
    rows = [
        tags.tr(
            tags.th(name, scope="row"),
            *(tags.td(own[index], data_metric=one.name) for one, own in zip(columns, texts, strict=True)),
        )
        for index, name in enumerate(shown)
    ]
    every = " ".join(text for own in texts for text in own)
    metrics, drawn = {one.name for one in columns}, [one for one in columns if one.drawn]
    key = sentences(
        len(names) > len(shown)
        and f"These are {len(shown)} of the {len(names):,} rows. The download has all.",
        "prob3" in metrics and _RISKS,
        any(one.limit for one in drawn) and "The dashed line is the limit on risk.",
        "spr" in metrics and "SPR is the share of its unfished spawning that a recruit still gives.",
        "±" in every and "After ± stands one Monte Carlo standard error, and the black lines reach two.",
        "(" in every and "The ranges, in brackets and as black lines, hold 90 % of the replicates.",
    )
    added = [
        tags.li(tags.b(name), f": {case.label} ", button("Remove", "remove_case", name))
        for name, case in book.added.items()
    ]
    notes = [f"The scenario's cases have the {book.growth.label}."] if book.growth else []
    notes += ["The scenario's sweep is left out."] * (book.scenario.sweep != book.own.scenario.sweep)
    narrow = tags.source(srcset=_address(side_by_side(shown, drawn, narrow=True)), media="(max-width: 640px)")
    return TagList(
        _table(["Case", *(one.heading for one in columns)], rows),
        tags.picture(narrow, _picture(side_by_side(shown, drawn), "The cases side by side")),
        tags.p(key, class_="note"),
        tags.ul(*added, class_="added") if added else None,
        _doubts(book.compared, notes),
    )


def growth_in_use(growth: FittedGrowth | None) -> Tag | None:
    if not growth:
        return None
    words = f"The scenario's cases have the {growth.label}. "
    return tags.p(words, button("Use their own growth", "own_growth"), class_="note")


def _is_random(view: View) -> bool:
    scenario = view.result.scenario
    series = [scenario.environment.reference_growth, *scenario.environment.drivers.values()]
    return any(one and one.random for one in series) or scenario.stock.recruitment.noise is not None


def figures(view: View, pinned: View | None) -> TagList:
    drawn = [
        tags.figure(tags.figcaption(title), tags.p(body) if isinstance(body, str) else _picture(body, title))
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
    return TagList(
        tags.div(*drawn, class_="figures"),
        *(tags.p(text, class_="note") for text in (key, view.result.scenario.description)),
    )


def fitted(growth: FittedGrowth) -> TagList:
    fit, reworded = growth.fit, partial(on_the_page, fields=GROWTH.fields)
    columns = [column for column in ("estimate", "lower", "upper", "unit") if column in fit.parameters]
    rows = [
        tags.tr(tags.th(str(parameter), scope="row"), *(tags.td(cell(value)) for value in values))
        for parameter, *values in fit.parameters[columns].head(_MOST_PARAMETERS).itertuples()
    ]
    return TagList(
        tags.h2(f"Fit to {growth.file}"),
        tags.ul(*(tags.li(reworded(finding)) for finding in fit.findings)),
        _remarks(list(map(reworded, fit.warnings))),
        tags.p(button("Use as the stock's growth", "use_fit", main=True, id="use_fit"), class_="tools"),
        _picture(fit.plot(), "The data and the fitted growth"),
        _table(["Parameter", *map(str.capitalize, columns)], rows),
    )
