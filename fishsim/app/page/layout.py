"""The frame of the page: its tabs, and the empty parts that a visit fills."""

from htmltools import Tag, TagChild, tags
from shiny import ui

from fishsim.app.casebook import LONGEST_NAME
from fishsim.app.page.forms import button, growth_form, message, start_page
from fishsim.scenario.loading import Scenario

_TABS = {
    "start": "Start",
    "report": "Report",
    "compare": "Compare cases",
    "projection": "Projection",
    "upload": "Your growth data",
}


def page(scenario: Scenario | None) -> Tag:
    first = "projection" if scenario else "start"
    tabs = [
        tags.button(
            title, role="tab", data_tab=name, aria_selected=str(name == first).lower(), hidden=not scenario
        )
        for name, title in _TABS.items()
    ]
    working = tags.div(
        tags.span("Working"),
        tags.progress(aria_label="Progress"),
        tags.button("Cancel", id="cancel", class_="btn btn-default"),
        id="working",
        hidden=True,
    )
    header = tags.header(tags.h1(scenario.name if scenario else "fishsim"), tags.nav(*tabs, role="tablist"))
    bodies: dict[str, TagChild] = {
        "start": start_page(),
        "report": _report(),
        "compare": _compare(),
        "projection": _projection(),
        "upload": growth_form(),
    }
    panes = [
        tags.section(body, data_pane=name, role="tabpanel", hidden=name != first)
        for name, body in bodies.items()
    ]
    head = ui.head_content(
        tags.link(rel="icon", href="data:,"),
        tags.link(rel="stylesheet", href="explorer.css"),
        tags.script(src="explorer.js", defer=True),
    )
    return ui.page_fluid(head, header, message("notice"), *panes, working, title="fishsim", lang="en")


def _tools(*content: TagChild) -> Tag:
    return tags.div(*content, class_="tools")


def _not_run() -> Tag:
    """It shows only after an empty part, which a cancelled run leaves."""
    return tags.p("This has not been run. ", button("Run", "show"), class_="not-run")


def _report() -> list[Tag]:
    return [
        _tools(
            button("Download this report", "download", "report"),
            button("Download all cases as a scenario", "download", "scenario"),
            tags.span("To change what was assumed, go back to Start.", class_="note"),
        ),
        tags.div(id="report"),
        _not_run(),
    ]


def _compare() -> list[Tag]:
    hint = tags.span("To add a case, set it up under Projection and name it there.", class_="note")
    return [
        _tools(button("Download table", "download", "table"), hint),
        tags.div(id="comparison"),
        _not_run(),
    ]


def _projection() -> list[Tag]:
    adding = tags.form(
        tags.input(
            name="name",
            placeholder="Name these settings",
            aria_label="Name of the new case",
            maxlength=LONGEST_NAME,
            autocomplete="off",
            class_="form-control form-control-sm",
        ),
        tags.button("Add as a case", class_="btn btn-default"),
        data_form="adding",
        data_submit="add_case",
    )
    tools = _tools(
        button("Pin this run", "pin", id="pin"),
        button("Unpin", "unpin", id="unpin", disabled=True),
        button("Reset", "reset", id="reset"),
        button("Download scenario", "download", "scenario"),
        button("Download report", "download", "report"),
        adding,
    )
    results = [tags.div(id="growth_in_use"), tags.div(id="summary"), _not_run(), tags.div(id="figures")]
    return [
        tags.aside(tags.div(id="case_box"), tags.div(id="controls")),
        tags.main(tools, message("adding_message"), *results),
    ]
