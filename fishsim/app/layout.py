"""The page's HTML. Every string passes through htmltools, which escapes it."""

import base64

from htmltools import Tag, TagChild, TagList, tags
from matplotlib import rc_context
from matplotlib.figure import Figure
from shiny import ui

from fishsim.app.controls.base import Control
from fishsim.app.exploration import Exploration
from fishsim.app.fitted_growth import FIELDS, MODELS
from fishsim.app.guard import MOST_UPLOAD_BYTES
from fishsim.report.common.style import rendered
from fishsim.report.common.wording import shortened, unbroken
from fishsim.scenario.loading import Scenario

_UNITS = {"": "From the file", "cm": "cm", "mm": "mm", "in": "inches", "kg": "kg", "g": "g"}


def page(scenario: Scenario) -> Tag:
    cases = {str(index): shortened(name, 80) for index, name in enumerate(scenario.cases)}
    header = tags.header(
        tags.h1(scenario.name),
        ui.input_action_button("pin", "Pin this run"),
        ui.input_action_button("unpin", "Unpin", disabled=True),
        ui.input_action_button("reset", "Reset"),
        ui.download_button("download_scenario", "Download scenario"),
        ui.download_button("download_report", "Download report"),
    )
    side = tags.aside(
        ui.input_select("case", "Case", cases, width="100%") if cases else None,
        message(ui.output_text("case_message")),
        ui.output_ui("controls"),
    )
    results = TagList(
        ui.output_ui("summary"), ui.output_ui("figures"), tags.p(scenario.description, class_="note")
    )
    tabs = ui.navset_underline(
        ui.nav_panel("Projection", results, value="projection"),
        ui.nav_panel("Your growth data", _upload(), value="upload"),
        id="tab",
    )
    head = ui.head_content(
        tags.link(rel="icon", href="data:,"),
        tags.link(rel="stylesheet", href="explorer.css"),
        tags.script(src="explorer.js", defer=True),
    )
    return ui.page_fluid(head, header, side, tags.main(tabs), title=f"{scenario.name} – fishsim", lang="en")


def _upload() -> TagList:
    return TagList(
        tags.p(
            "Choose a CSV or Excel table of length or mass at age: a row for each fish, or years by ages. "
            "Name its columns only if they are not recognised.",
            class_="note",
        ),
        tags.div(
            tags.div(
                ui.input_file("table", "Size-at-age table", width="100%"),
                id="table_box",
                data_most=MOST_UPLOAD_BYTES,
            ),
            ui.input_select("model", FIELDS["model"], MODELS, width="100%"),
            ui.input_select("unit", FIELDS["unit"], _UNITS, width="100%"),
            *(
                ui.input_text(f"{name}_column", FIELDS[name], width="100%", update_on="blur")
                for name in ("age", "length", "mass")
            ),
            class_="fields",
        ),
        message(ui.output_text("upload_message")),
        ui.input_action_button("use_fit", "Use as the stock's growth", disabled=True, class_="btn-primary"),
        ui.output_ui("fit"),
    )


def message(*content: TagChild) -> Tag:
    return tags.div(*content, class_="message", role="alert")


def controls(exploration: Exploration, edition: int) -> Tag:
    """`edition` comes back with the values, so that those of controls since replaced can be ignored."""
    rule = exploration.controls["rule"].value
    groups = [
        tags.fieldset(tags.legend(group.title), *(_control(control, rule) for control in group.controls))
        for group in exploration.groups
    ]
    return tags.div(*groups, id="panel", data_edition=edition)


def _control(control: Control, rule: str) -> Tag:
    slider = None
    if control.choices:
        given = control.value
        options = [
            tags.option(text, value=key, selected=key == given) for key, text in control.choices.items()
        ]
        entry = tags.select(*options, class_="entry form-select form-select-sm", data_given=given)
    else:
        given = control.shown(control.value)
        entry = tags.input(
            class_="entry form-control form-control-sm",
            value=given,
            data_given=given,
            placeholder="none" if control.optional else None,
            autocomplete="off",
        )
        low, high, step = (f"{value:.12g}" for value in (control.low, control.high, control.step))
        slider = tags.input(
            type="range", min=low, max=high, step=step, value=given or high, aria_label=control.label
        )
    return tags.div(
        tags.label(tags.span(unbroken(control.label)), entry),
        slider,
        message(),
        class_="control",
        data_name=control.name,
        data_rules=" ".join(control.rules) or None,
        hidden=rule not in (control.rules or [rule]),
    )


def picture(figure: Figure, words: str) -> Tag:
    with rc_context({"svg.fonttype": "none"}):  # The browser sets text faster than matplotlib outlines it.
        drawn = rendered(figure, "svg")
    return tags.img(src=f"data:image/svg+xml;base64,{base64.b64encode(drawn).decode()}", alt=words)
