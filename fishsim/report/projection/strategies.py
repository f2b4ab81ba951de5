"""What a manager weighs: yield against risk, and risk through time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.drawing import FAINT, LIMIT_LINE, Key, line_key
from fishsim.report.common.runs import MOST_FEATURED, Run, Runs, evenly
from fishsim.report.common.style import new_figure, styled
from fishsim.report.common.wording import PRECAUTIONARY_RISK, percent
from fishsim.report.projection.sweep import axis_key, strands
from fishsim.text import cell

MARKERS = "osD^vPX*"
_RISK_KEY = f"risk of {percent(PRECAUTIONARY_RISK)}"


@styled
def trade_off(runs: Runs) -> Figure:
    figure = new_figure(7.8, 4.0)
    left, right = figure.subplots(1, 2, sharey=True)
    period = runs.judged
    left.set_title(runs.periods[period].capitalize(), fontsize=10)
    along_sweep = runs.numeric(axis_key(runs)) and len(runs) > MOST_FEATURED
    for axes, column in ((left, "prob3"), (right, "catch_variability")):
        keys = (_along_sweep if along_sweep else _by_run)(axes, runs, column + period, f"mean_catch{period}")
        top = 1.1 * max(float(axes.dataLim.xmax), 150 * PRECAUTIONARY_RISK)
        axes.set_xlim(-0.04 * top, top)
        drawing.number_ticks(axes.xaxis)
    left.axvline(100 * PRECAUTIONARY_RISK, **LIMIT_LINE)
    left.set(
        xlabel="Highest yearly risk of SSB < Blim, Prob3 (%)", ylabel=f"Mean catch ({runs.unit} per year)"
    )
    right.set(xlabel="Catch variability from year to year (%)")
    drawing.number_ticks(left.yaxis)
    drawing.about_data(left)
    drawing.legend(figure, [*keys, line_key(_RISK_KEY, **LIMIT_LINE)])
    return figure


def _by_run(axes: Axes, runs: Runs, column: str, catch: str) -> list[Key]:
    keys = []
    for run, marker in zip(runs.featured, MARKERS, strict=False):
        row = run.metrics
        across, up = (2 * np.nan_to_num(row.get(f"{name}_se", 0.0)) for name in (column, catch))
        axes.errorbar(
            100 * row[column],
            row[catch],
            up,
            100 * across,
            marker,
            color=run.colour,
            elinewidth=1,
            ms=7,
        )
        keys.append(line_key(run.label, color=run.colour, marker=marker, linestyle=""))
    if len(runs) > len(runs.featured):
        axes.plot(100 * runs.metrics[column], runs.metrics[catch], ".", color=FAINT, zorder=1)
        keys.append(line_key(f"other {runs.noun}s", color=FAINT, marker=".", linestyle=""))
    return keys


def _along_sweep(axes: Axes, runs: Runs, column: str, catch: str) -> list[Key]:
    key = axis_key(runs)
    shown, _ = strands(runs, key)
    x, y = 100 * runs.metrics[column].to_numpy(float), runs.metrics[catch].to_numpy(float)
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
    axes.axhline(100 * PRECAUTIONARY_RISK, **LIMIT_LINE)
    drawing.year_axis(axes, runs)
    drawing.number_ticks(axes.yaxis, 5)
    drawing.from_zero(axes, 200 * PRECAUTIONARY_RISK)
    return [line_key(_RISK_KEY, **LIMIT_LINE)]
