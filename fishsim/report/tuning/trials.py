"""The figure of each metric against the key that was tuned to it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.analysis.goal import Goal
from fishsim.report.common import drawing
from fishsim.report.common.drawing import LIMIT_LINE, line_key
from fishsim.report.common.runs import MOST_FEATURED, Runs, evenly
from fishsim.report.common.style import COLOURS, new_figure, styled

_COLUMNS = 3
_TOP = 5
"""Risks are shown up to this many times their target."""


@styled
def trials(runs: Runs) -> Figure:
    tried: dict[int, pd.DataFrame] = runs.outcome.extras["trials"]
    shown = evenly(list(tried), MOST_FEATURED)
    colours = dict(zip(shown, COLOURS, strict=False))
    if len(runs) <= MOST_FEATURED:
        colours = {
            index: run.colour for run in runs.featured for index in shown if run.case is runs.cases[index]
        }
    panels: dict[tuple[str, str], dict[int, Goal]] = {}
    for index in shown:
        if goal := runs.cases[index].goal:
            panels.setdefault((goal.key, goal.metric), {})[index] = goal
    rows = -(-len(panels) // _COLUMNS)
    figure = new_figure(7.8, 0.6 + 2.8 * rows)
    for place, goals in enumerate(panels.values(), 1):
        axes = figure.add_subplot(rows, min(len(panels), _COLUMNS), place)
        _panel(axes, runs, [(goal, tried[index], colours[index]) for index, goal in goals.items()])
    keys = [line_key(runs.label(index), color=colours[index], marker="o") for index in shown if len(runs) > 1]
    drawing.legend(figure, [*keys, line_key("target", **LIMIT_LINE)])
    return figure


def _panel(axes: Axes, runs: Runs, lines: list[tuple[Goal, pd.DataFrame, str]]) -> None:
    first = lines[0][0]
    scale, unit = (100, "%") if first.is_share else (1, first.metric_unit)
    for target in {goal.target for goal, _, _ in lines}:
        axes.axhline(scale * target, **LIMIT_LINE)
    for _, rows, colour in lines:
        x, y, chosen = rows["value"], scale * rows["achieved"], rows["chosen"]
        axes.plot(x, y, "o-", color=colour, linewidth=1.2, markersize=3)
        axes.plot(x[chosen], y[chosen], "o", color=colour, markersize=8, markeredgecolor="white", zorder=3)
    every = pd.concat([rows for _, rows, _ in lines])
    top = max(_TOP * every["target"].max(), 1.1 * np.nan_to_num(every["achieved"][every["chosen"]].max()))
    if first.is_share and first.at_most and 0 < top < every["achieved"].max():
        axes.set_ylim(-0.03 * scale * top, scale * top)
        seen = every["value"][every["achieved"] <= top]
        if margin := 0.3 * np.ptp(seen):
            left, right = axes.get_xlim()
            axes.set_xlim(max(left, seen.min() - margin), min(right, seen.max() + margin))
    name = runs.key_axis(first.key, first.key_unit.name)
    axes.set(xlabel=name, ylabel=first.metric + f" ({unit})" * bool(unit))
    drawing.number_ticks(axes.xaxis, 5)
    drawing.number_ticks(axes.yaxis, 5)
    if first.whole:
        axes.locator_params("x", integer=True)
