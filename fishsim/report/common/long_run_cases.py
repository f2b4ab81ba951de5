"""The cases of a per-recruit or reference point analysis, as their figures and tables show them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishsim.analysis.study import Case, StudyResults
from fishsim.report.common import drawing
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.page import Section
from fishsim.report.common.runs import evenly, shades
from fishsim.report.common.style import COLOURS, styled
from fishsim.report.common.table import headed
from fishsim.report.common.wording import is_number, shortened

F_AXIS = "Fishing mortality F (per year)"
MOST_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Shown:
    label: str
    colour: str
    case: Case
    metrics: "pd.Series[Any]"
    tables: dict[str, pd.DataFrame]


def _varied(outcome: StudyResults) -> list[str]:
    return [key for key in outcome.cases[0].labels if outcome.tables["metrics"][key].nunique() > 1]


def _label(case: Case, keys: Sequence[str]) -> str:
    lasts = [key.rpartition(".")[2] for key in keys]
    names = lasts if len(set(lasts)) == len(lasts) else keys
    parts = [
        case.labels[key] if key == "case" else f"{name} = {case.swept(key)}"
        for key, name in zip(keys, names, strict=True)
    ]
    return shortened(", ".join(parts or [case.labels["case"]]), 70)


def featured(outcome: StudyResults, most: int = MOST_SHOWN) -> list[Shown]:
    """Return all of a few cases, and of many some that span them."""
    chosen, varied = evenly(range(len(outcome.cases)), most), _varied(outcome)
    colours = shades(len(chosen)) if len(varied) == 1 and varied != ["case"] else COLOURS
    metrics, own = outcome.tables["metrics"], outcome.extras["cases"]
    return [
        Shown(_label(outcome.cases[i], varied), colour, outcome.cases[i], metrics.iloc[i], own[i])
        for i, colour in zip(chosen, cycle(colours))
    ]


def selection(outcome: StudyResults) -> list[str]:
    """Say so if not all cases are featured."""
    if len(outcome.cases) <= MOST_SHOWN:
        return []
    return [f"Curves and findings on single cases are for {MOST_SHOWN} of the {len(outcome.cases):,} cases."]


def named(shown: Sequence[Shown], one: Shown, sentence: str) -> str:
    return f"{one.label}: {sentence}" if len(shown) > 1 else sentence[0].upper() + sentence[1:]


def case_keys(shown: Sequence[Shown]) -> list[drawing.Key]:
    return [drawing.line_key(one.label, color=one.colour) for one in shown] if len(shown) > 1 else []


def mark_keys(figure: Figure, names: Mapping[str, str]) -> list[drawing.Key]:
    """Return a key for each of these markers that the figure has."""
    drawn = {line.get_marker() for axes in figure.axes for line in axes.lines}
    return [mark_key(name, marker) for marker, name in names.items() if marker in drawn]


def table(outcome: StudyResults, headings: Mapping[str, str]) -> pd.DataFrame:
    """Return those of the metrics that exist, under headings for reading."""
    labels = {key: "Case" if key == "case" else key for key in _varied(outcome)}
    return headed(outcome.tables["metrics"].astype(dict.fromkeys(labels, object)), {**labels, **headings})


def spr_names(outcome: StudyResults) -> dict[str, str]:
    return {name: f"F{name[5:]}%" for name in outcome.tables["metrics"] if name.startswith("f_spr")}


def strands(outcome: StudyResults) -> tuple[str, dict[str, list[int]]]:
    """Return the swept number that has most values, and for each other label the cases in its order."""
    metrics, varied = outcome.tables["metrics"], _varied(outcome)
    numeric = [key for key in varied if all(map(is_number, metrics[key]))]
    if not numeric:
        return "", {}
    key = max(numeric, key=lambda key: metrics[key].nunique())
    others, found = [other for other in varied if other != key], dict[str, list[int]]()
    for index in np.argsort(metrics[key].to_numpy(), kind="stable").tolist():
        found.setdefault(_label(outcome.cases[index], others), []).append(index)
    return key, dict(evenly(list(found.items()), MOST_SHOWN))


def along_sweep(outcome: StudyResults, axes_names: Mapping[str, str]) -> list[Section]:
    """Return a section with metrics against the swept value, if a number is swept."""
    metrics, (key, lines) = outcome.tables["metrics"], strands(outcome)
    known = {
        name: label for name, label in axes_names.items() if name in metrics and metrics[name].notna().any()
    }
    if not lines or not known:
        return []
    shown = {label: metrics.iloc[rows] for label, rows in lines.items()}
    unit = outcome.cases[0].swept_unit(key)
    axis = shortened(key, 44) + f" ({unit})" * bool(unit and outcome.cases[0].setup.units)
    return [Section(f"Along {key}", figure=_sweep(shown, key, axis, known), name="sweep")]


@styled
def _sweep(strands: Mapping[str, pd.DataFrame], key: str, axis: str, names: Mapping[str, str]) -> Figure:
    figure, grid = panels(len(names), 2, 2.7)
    for axes, (name, label) in zip(grid, names.items(), strict=True):
        for rows, colour in zip(strands.values(), COLOURS, strict=False):
            axes.plot(rows[key], np.asarray(rows[name], float), color=colour, marker="o", markersize=3)
        axes.set(xlabel=axis, ylabel=label)
        axes.margins(x=0.03)
        drawing.from_zero(axes)
    keys = [drawing.line_key(label, color=colour) for label, colour in zip(strands, COLOURS, strict=False)]
    drawing.legend(figure, keys if len(keys) > 1 else [])
    return figure
