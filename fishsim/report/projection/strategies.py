"""What a manager weighs: yield against risk, and risk through time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.analysis.study import Case
from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.drawing import INK, LIMIT_LINE, Key, line_key
from fishsim.report.common.page import Section
from fishsim.report.common.runs import MOST_FEATURED, Run, Runs, evenly
from fishsim.report.common.style import COLOURS, GREY, new_figure, styled
from fishsim.report.common.wording import percent, sentences
from fishsim.report.projection.choices import Choices
from fishsim.report.projection.decision_table import in_order
from fishsim.report.projection.sweep import axis_key, strands
from fishsim.text import cell, listing

_MOST_ROWS = 12
_RISK = "Risk of SSB < Blim, Prob3 (%)"
_LOOKS: dict[str, dict[str, Any]] = {
    "passes": {"marker": "o", "color": COLOURS[2]},
    "fails": {"marker": "X", "color": COLOURS[1]},
    "not an option": {"marker": "s", "color": COLOURS[-1]},
}


def trade_off(choices: Choices) -> Section:
    runs = choices.runs
    heading, label = f"Yield against risk, {choices.years}", f"Mean {choices.measure} ({runs.unit} per year)"
    if runs.stochastic and runs.numeric(axis_key(runs)) and len(runs) > MOST_FEATURED:
        note = "The best option is the highest point to the left of the limit." * bool(choices.groups)
        return Section(heading, note, figure=_frontier(choices, label), name="trade_off")
    note = sentences(
        runs.stochastic and "Bars reach two Monte Carlo errors each way.",
        runs.stochastic
        and choices.groups
        and "A yield whose bar crosses the grey line cannot be told from the first.",
        len(runs) > _MOST_ROWS and f"These are the first {_MOST_ROWS} of {len(runs):,}.",
    )
    return Section(heading, note, figure=_rows(choices, label), name="trade_off")


@styled
def _rows(choices: Choices, label: str) -> Figure:
    """A row for each run, best first. Without replicates, the lowest SSB stands for the risk."""
    runs, rows = choices.runs, in_order(choices)[:_MOST_ROWS]
    safety = _RISK if runs.stochastic else f"Lowest SSB ({runs.unit})"
    figure, (left, right) = drawing.row_panels([runs.label(index) for index in rows], [safety, label])
    bests, keys = {index: group[0] for group in choices.groups for index in group}, []
    for place, index in enumerate(rows):
        case, error = runs.cases[index], runs.column(f"prob3{choices.period}_se")[index]
        value, limit = 100 * choices.risk[index], 100 * case.max_risk
        if not runs.stochastic:
            ssb = runs.years_of(index)["ssb"].iloc[case.metrics.rows(case.setup.span)[choices.period]]
            value, limit = ssb.min(), runs.column("b_lim")[index]
        kind = (
            "not an option"
            if bests and index not in bests
            else "passes"
            if choices.passes[index]
            else "fails"
        )
        gap = choices.gap(index, bests.get(index, index))[1]
        for axes, x, reach in ((left, value, 200 * error), (right, choices.yields[index], 2 * gap)):
            axes.plot(x, place, markersize=8, **_LOOKS[kind])
            axes.plot([max(x - reach, 0), x + reach], [place, place], color=_LOOKS[kind]["color"], lw=1.3)
        left.plot([limit, limit], [place - 0.5, place + 0.5], **LIMIT_LINE)
        keys.append(line_key(kind, linestyle="", **_LOOKS[kind]))
    left.update_datalim([(0, 0)])
    right.update_datalim([(choices.yields[rows[0]] * share, 0) for share in (0.95, 1.02)])
    right.axvline(choices.yields[rows[0]], color=GREY, linewidth=0.8, zorder=1, visible=bool(bests))
    drawing.legend(
        figure, [*drawing.unique(keys), line_key("limit" if runs.stochastic else "Blim", **LIMIT_LINE)]
    )
    return figure


@styled
def _frontier(choices: Choices, label: str) -> Figure:
    figure, (axes,) = drawing.panels(1, 1, 3.2)
    x, y = 100 * choices.risk, choices.yields
    keys = _along_sweep(axes, choices.runs, x, y) + _limits(axes.axvline, choices.runs.cases)
    if bests := [group[0] for group in choices.groups if choices.passes[group[0]]]:
        axes.plot(x[bests], y[bests], "o", color=INK, mfc="none", ms=12)
        keys.append(drawing.mark_key("best", "o", mfc="none", ms=10))
    axes.set(xlabel=_RISK, ylabel=label)
    axes.margins(x=0.04)
    drawing.about_data(axes)
    drawing.legend(figure, keys)
    return figure


def _limits(draw: Callable[..., object], cases: Iterable[Case]) -> list[Key]:
    limits = sorted({case.max_risk for case in cases})
    for limit in limits:
        draw(100 * limit, **LIMIT_LINE)
    return [line_key(f"risk of {listing(map(percent, limits))}", **LIMIT_LINE)]


def _along_sweep(axes: Axes, runs: Runs, x: Array, y: Array) -> list[Key]:
    key = axis_key(runs)
    shown, _ = strands(runs, key)
    written: list[Array] = []
    spans = np.array([max(np.ptp(x), 5.0), max(np.ptp(y), 0.1 * y.max()) or 1.0])
    for strand in shown:
        marker = "o" if len(strand.indices) <= 40 else ""
        axes.plot(x[strand.indices], y[strand.indices], color=strand.colour, marker=marker, markersize=3.5)
        for index in evenly(strand.indices, 6):
            place = np.array([x[index], y[index]]) / spans
            if all((np.abs(place - other) > (0.16, 0.08)).any() for other in written):
                written.append(place)
                axes.annotate(
                    cell(runs.cases[index].labels[key]),
                    (x[index], y[index]),
                    xytext=(5, -10),
                    textcoords="offset points",
                    fontsize=8,
                    color=strand.colour,
                )
    keys = [line_key(strand.label, color=strand.colour) for strand in shown if strand.label]
    return [*keys, line_key(f"numbers: {runs.key_axis(key)}", linestyle="")]


@styled
def risk(runs: Sequence[Run]) -> Figure:
    figure = new_figure(7.8, 3.4)
    axes = figure.subplots()
    drawing.legend(figure, drawing.run_keys(runs) + draw_risk(axes, runs))
    axes.set(xlabel="Year", ylabel="Replicates with SSB < Blim (%)")
    return figure


def draw_risk(axes: Axes, runs: Sequence[Run]) -> list[Key]:
    lines = [
        (run.yearly["year"].to_numpy(float), 100 * run.yearly["p_below_b_lim"].to_numpy(float), run.colour)
        for run in runs
    ]
    drawing.overlay(axes, lines, 1.8 if len(lines[0][0]) < 100 else 0.9)
    keys = _limits(axes.axhline, [run.case for run in runs])
    drawing.year_axis(axes, runs)
    drawing.number_ticks(axes.yaxis, 5)
    drawing.from_zero(axes, 200 * runs[0].case.max_risk)
    return keys
