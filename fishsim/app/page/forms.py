"""The start page, and the form for growth data."""

from collections.abc import Sequence

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from fishsim.app.fitted_growth import MODELS
from fishsim.app.forms.fields import ASSESSMENT, FIELDS, GROWTH, NUMBERS, SHEET, Field, Form
from fishsim.app.guard import MOST_UPLOAD_BYTES
from fishsim.scenario import examples

UPLOADS = {SHEET.name: "sheet_upload", ASSESSMENT.name: "assessment_upload", GROWTH.name: "table"}
"""The file input of each form."""


def button(label: str, action: str, name: str | None = None, main: bool = False, **more: str | bool) -> Tag:
    """Return a button that asks for one of `Visit.ACTIONS`."""
    look = "btn btn-primary" if main else "btn btn-default"
    return tags.button(label, type="button", class_=look, data_action=action, data_name=name, **more)


def message(name: str | None = None) -> Tag:
    return tags.div(id=name, class_="message", role="alert")


def start_page() -> TagList:
    listed = [
        tags.li(button(name.replace("_", " "), "example", name), tags.span(examples.summary(path)))
        for name, path in examples.scenarios().items()
    ]
    return TagList(
        tags.h2("What do you have?"),
        _way(
            "An example",
            "See what fishsim does, on a stock that comes with it.",
            tags.div(message("example_message"), tags.ul(*listed, class_="examples"), data_form="example"),
        ),
        _way(
            "A sheet of fish",
            "Ages and lengths of sampled fish, to compare size limits.",
            _start(
                SHEET,
                "A row for each fish, with its age and length, and any mass, sex and maturity. "
                "The fields may all stay blank. A bare length is in the unit of the sheet.",
                _upload(SHEET, "A CSV or Excel file"),
            ),
        ),
        _way(
            "An assessment",
            "Numbers and F at age from a stock assessment, to compare harvest rules.",
            _start(
                ASSESSMENT,
                "An FLStock saved from R, Stock Synthesis' Report.sso or ASAP's .rdat; or all the files of a "
                "Lowestoft, SAM or TAF set, chosen together or as one zip. What you leave blank is assumed, "
                "and the report says so.",
                _upload(ASSESSMENT, "The assessment's files"),
            ),
        ),
        _way(
            "A few life-history numbers",
            "Growth and mortality from a paper or from memory, to compare size limits.",
            _start(
                NUMBERS,
                "L_inf and k of von Bertalanffy's curve are needed, and the present fishing mortality F. "
                "A bare length is in the unit that you give L_inf, or else in cm.",
            ),
        ),
    )


def _way(title: str, purpose: str, body: Tag) -> Tag:
    return tags.details(tags.summary(tags.b(title), tags.span(purpose)), body, class_="way", name="way")


def _start(form: Form, note: str, upload: TagChild = None) -> Tag:
    return tags.form(
        tags.p(note, class_="note"),
        upload,
        _fields(form),
        message(f"{form.name}_message"),
        tags.button("Make the report", class_="btn btn-primary"),
        data_form=form.name,
        data_submit="start",
    )


def growth_form() -> Tag:
    return tags.form(
        tags.p(
            "Choose a CSV or Excel table of length or mass at age: a row for each fish, or years by ages.",
            class_="note",
        ),
        _upload(GROWTH, "Size-at-age table"),
        tags.div(_field("model", Field("Growth model", choices=MODELS)), class_="fields"),
        _fields(GROWTH),
        message(f"{GROWTH.name}_message"),
        tags.div(id="fit"),
        data_form=GROWTH.name,
        data_submit="fit",
        data_live=True,
    )


def _upload(form: Form, label: str) -> TagList:
    chooser = ui.input_file(UPLOADS[form.name], label, multiple=form is ASSESSMENT, width="100%")
    box = tags.div(chooser, class_="upload", data_most=MOST_UPLOAD_BYTES)
    return TagList(box, tags.div(id=f"{form.name}_files"))


def files(names: Sequence[str]) -> Tag:
    """Say what has arrived. Of several files, the user may leave some out."""
    if len(names) == 1:
        return tags.p(f"Received {names[0]}.", class_="note")
    ticks = [tags.label(tags.input(type="checkbox", value=name, checked=True), name) for name in names]
    heading = tags.summary(f"Received {len(names)} files. Untick any that are not to be read.")
    return tags.details(heading, tags.div(*ticks, class_="files"))


def _fields(form: Form) -> TagList:
    main, more = (
        tags.div(*(_field(name, FIELDS[name]) for name in names), class_="fields")
        for names in (form.main, form.more)
    )
    return TagList(main, tags.details(tags.summary("More options"), more))


def _field(name: str, field: Field) -> Tag:
    if field.choices:
        options = [tags.option(text, value=key) for key, text in field.choices.items()]
        entry = tags.select(*options, name=name, class_="form-select form-select-sm")
    else:
        entry = tags.input(
            name=name, placeholder=field.hint, class_="form-control form-control-sm", autocomplete="off"
        )
    return tags.label(tags.span(field.label), entry, class_="field")
