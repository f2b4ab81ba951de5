"""The controls beside the projection."""

from collections.abc import Sequence

from htmltools import Tag, TagList, tags

from fishsim.app.controls.base import Control
from fishsim.app.exploration import Exploration
from fishsim.app.page.forms import message
from fishsim.report.common.wording import shortened, unbroken


def cases(names: Sequence[str], chosen: str) -> TagList:
    options = [tags.option(shortened(name, 80), value=name, selected=name == chosen) for name in names]
    return TagList(tags.label("Case", for_="case"), tags.select(*options, id="case", class_="form-select"))


def panel(exploration: Exploration, edition: int) -> Tag:
    """`edition` comes back with the values, so that those of controls since replaced can be ignored."""
    texts = exploration.texts
    groups = [
        tags.fieldset(
            tags.legend(group.title),
            *(_control(control, texts[control.name], texts["rule"]) for control in group.controls),
            tags.p(group.note, class_="note") if group.note else None,
        )
        for group in exploration.groups
    ]
    return tags.div(*groups, id="panel", data_edition=edition)


def _control(control: Control, text: str, rule: str) -> Tag:
    given, choices, below = control.text(control.value), control.choices.items(), None
    if control.several:
        entry = tags.input(type="hidden", value=text)
        ticks = [
            tags.label(tags.input(type="checkbox", value=key, checked=key in text.split()), words)
            for key, words in choices
        ]
        below = tags.div(*ticks, class_="ticks", role="group", aria_label=control.label)
    elif choices:
        options = [tags.option(words, value=key, selected=key == text) for key, words in choices]
        entry = tags.select(*options, class_="form-select form-select-sm")
    else:
        blank = "none" if control.optional else None
        entry = tags.input(
            class_="form-control form-control-sm", value=text, placeholder=blank, autocomplete="off"
        )
        low, high, step = (f"{value:.12g}" for value in (control.low, control.high, control.step))
        rest = low if control.least == control.low else high
        below = tags.input(
            type="range",
            min=low,
            max=high,
            step=step,
            value=text or rest,
            data_rest=rest,
            aria_label=control.label,
        )
    entry.add_class("entry").attrs.update(data_given=given)
    return tags.div(
        tags.label(tags.span(unbroken(control.label)), entry),
        below,
        message(),
        class_="control" + " moved" * (text != given),
        data_name=control.name,
        data_rules=" ".join(control.rules) or None,
        hidden=rule not in (control.rules or [rule]),
    )
