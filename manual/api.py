"""The page of the Python interface, from its NumPy-style docstrings."""

import ast
import inspect
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from itertools import pairwise
from textwrap import dedent
from typing import Any

import fishsim
from fishsim.conditioning.advice.api import CatchAdvice
from fishsim.conditioning.hindcast.api import Hindcast
from fishsim.data.assessments.assessment import Assessment
from fishsim.fitting.result import Fit
from fishsim.forecast.api import MassForecast
from fishsim.management.observation import Seen
from fishsim.management.samples import Samples
from fishsim.results import Results
from fishsim.scenario.result import Result

CONTENTS: dict[str, dict[Any, str]] = {
    "Scenarios and runs": {
        fishsim.run: "",
        fishsim.load_scenario: "",
        fishsim.Scenario: "with_values case to_yaml save",
        fishsim.FishsimError: "",
    },
    "Data and assessments": {
        fishsim.fit: "",
        fishsim.forecast_mass: "",
        fishsim.init: "",
        fishsim.advise: "",
        fishsim.hindcast: "",
        fishsim.read_assessment: "",
        Assessment: "summary ssb catch_at_age of_sex",
    },
    "What comes back": {
        Results: "save plot",
        Result: "to_dataset",
        Fit: "",
        MassForecast: "",
        CatchAdvice: "",
        Hindcast: "",
    },
    "Your own biology": {
        fishsim.Growth: "mass_at monotone level lay_out",
        fishsim.Ogive: "at",
        fishsim.Recruitment: "expected",
    },
    "Your own management": {
        fishsim.Rule: "advise",
        Seen: "",
        fishsim.Advice: "",
        fishsim.Estimator: "estimate",
        Samples: "latest ssb",
        fishsim.Estimate: "",
    },
    "The model and its agents": {
        fishsim.StockModel: "step cohorts biomass abundance ssb datacollector",
        fishsim.Cohort: "natural_mortality step biomass length condition catch catch_numbers natural_deaths",
        fishsim.Fleet: "choose_effort catch catch_rate",
        fishsim.Manager: "observe advise",
    },
}
"""By heading, each function or class, with the members that users call or override."""

_INTRODUCTION = """\
# Python

This page is made from the docstrings, which `help(fishsim.run)` also shows. The names that begin with
`fishsim.` are the ones to import. The others are what fishsim hands to your code. The
[tutorial](../tutorials/python.md) shows them at work.
"""
_WIDTH = 80


def page() -> str:
    parts = [_INTRODUCTION]
    for heading, things in CONTENTS.items():
        links = (f"[`{thing.__name__}`](#{_name(thing).lower().replace('.', '')})" for thing in things)
        parts.append(f"- {heading}: {', '.join(links)}")
    parts.append("")
    for heading, things in CONTENTS.items():
        parts.append(f"## {heading}\n")
        for thing, members in things.items():
            parts += (f"{part}\n" for part in _entry(thing, members.split()))
    return "\n".join(parts)


def _name(thing: Any) -> str:
    return f"fishsim.{thing.__name__}" if thing.__name__ in fishsim.__all__ else thing.__name__


def _entry(thing: Any, members: list[str]) -> Iterator[str]:
    yield f"### {_name(thing)}"
    if inspect.isfunction(thing):
        yield _signature(_name(thing), thing)
    elif thing in (fishsim.Scenario, fishsim.StockModel, fishsim.Advice, fishsim.Estimate):
        yield _signature(_name(thing), thing.__init__)
    yield from _docstring(inspect.getdoc(thing))
    if Results in getattr(thing, "__mro__", ())[1:]:
        base = thing.__base__.__name__
        yield f"It also has the attributes and methods of [`{base}`](#{base.lower()})."
    if is_dataclass(thing) and thing.__name__ not in fishsim.__all__:
        yield _table("attribute", list(_fields(thing)))
    for name in members:
        member = getattr(thing, name)
        yield f"#### {thing.__name__}.{name}"
        if inspect.isfunction(member):
            yield _signature(name, member)
        if not (text := inspect.getdoc(member)):
            raise ValueError(f"{thing.__name__}.{name} has no docstring.")
        yield from _docstring(text)


def _signature(name: str, function: Any) -> str:
    """Leave out the annotations, which name inner types and differ among versions of the libraries."""
    given = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    lines = [name]
    for word in re.sub(r"<class '[\w.]+\.(\w+)'>", r"\1", str(inspect.Signature(given))).split():
        if len(lines[-1]) + len(word) >= _WIDTH:
            lines.append("   ")
        lines[-1] += word if lines == [name] else f" {word}"
    return "```py\n" + "\n".join(lines) + "\n```"


def _docstring(text: str) -> Iterator[str]:
    opening, *sections = re.split(r"^(\w+)\n-{3,}\n", text, flags=re.MULTILINE)
    yield _prose(opening)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            for part in re.split(r"(^>>> .*(?:\n.+)*)", re.sub(r" +# doctest:.*", "", body), flags=re.M):
                if part.strip():
                    yield f"```pycon\n{part}\n```" if part.startswith(">>>") else _prose(part)
            continue
        items = re.findall(r"^(\S.*)\n((?: +.*\n?)*)", body, re.MULTILINE)
        if title in ("Returns", "Raises"):
            yield from (f"**{title}** `{kind}`. {_cell(meaning)}" for kind, meaning in items)
        else:
            yield _table(title.lower().removesuffix("s"), items)


def _fields(record: type) -> Iterator[tuple[str, str]]:
    """Yield each public field with the string that follows it, which Python does not keep."""
    body = ast.parse(dedent(inspect.getsource(record))).body[0].body
    for field, after in pairwise([*body, None]):
        if isinstance(field, ast.AnnAssign) and not field.target.id.startswith("_"):
            yield field.target.id, after.value.value if isinstance(after, ast.Expr) else ""


def _table(kind: str, items: list[tuple[str, str]]) -> str:
    rows = [f"| {kind} | meaning |", "| --- | --- |"]
    for head, meaning in items:
        names, _, holds = head.partition(" : ")
        shown = ", ".join(f"`{name}`" for name in names.split(", ")) + (f" ({holds})" if holds else "")
        rows.append(f"| {shown} | {_cell(meaning)} |")
    return "\n".join(rows)


def _prose(text: str) -> str:
    return text.strip().replace("``", "`")


def _cell(text: str) -> str:
    return " ".join(_prose(text).split()).replace("|", r"\|")
