"""Runs with replicates: a panel each, with the median, bands and a few single replicates."""

import textwrap
from collections.abc import Callable, Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.drawing import INK, LIMIT_LINE, Key, line_key
from fishsim.report.common.runs import Run
from fishsim.report.common.style import GREY, new_figure, styled

_BANDS = {("_p05", "_p95"): (0.17, "90 % of replicates"), ("_p25", "_p75"): (0.25, "50 %")}
_STATES = ("biomass", "ssb")
_FROM_ZERO = (*_STATES, "catch", "f")
ERRORS = ("ssb_error", "mohns_rho")
"""Columns that are drawn about zero, in percent."""
_MOST_STAIRS = 10
"""Years, past which a flow is easier to read as a line than as stairs."""


@styled
def fans(
    runs: Sequence[Run],
    labels: dict[str, str],
    with_limit: bool = False,
    draw: Callable[[Axes, Run, str, bool], list[Key]] | None = None,
) -> Figure:
    """A panel for each run and each of these yearly columns. `draw` takes the place of `fan`."""
    across = len(runs) if len(runs) <= 3 else ceil(len(runs) / 2)
    if any(run.case.history for run in runs):  # The past needs room.
        across = min(across, 3)
    down = ceil(len(runs) / across)
    height = (3.0 if len(labels) == 1 else 2.1) if down == 1 else 1.9
    figure = new_figure(7.8 if len(runs) < 7 else 9.0, 0.7 + height * down * len(labels))
    grid = figure.subplots(down * len(labels), across, sharex=True, squeeze=False)
    keys: list[Key] = []
    for block, (column, label) in zip(np.split(grid, len(labels)), labels.items(), strict=True):
        panels = block.ravel()
        for axes, run in zip(panels, runs, strict=False):
            keys += (draw or fan)(axes, run, column, with_limit)
            if len(runs) > 1 and (down > 1 or axes in grid[0]):
                axes.set_title(textwrap.fill(run.label, 92 // across + 3), fontsize=9.5)
        _share_scale(block, runs, column, label)
    drawing.year_axis(grid[0, 0], runs, 9 if across == 1 else 4)
    for panels in grid.T:
        lowest = [axes for axes in panels if axes.get_visible()][-1]
        lowest.tick_params(labelbottom=True)
        panels[-1].set_xlabel("Year")
    drawing.legend(figure, drawing.unique(keys))
    figure.align_ylabels()
    return figure


def _share_scale(block: np.ndarray, runs: Sequence[Run], column: str, label: str) -> None:
    first, *rest = block.ravel()[: len(runs)]
    for axes in block.ravel()[len(runs) :]:
        axes.set_visible(False)
    for axes in rest:
        if np.isfinite(points := axes.dataLim.get_points()).all():
            first.update_datalim(points)
    if column in _FROM_ZERO:
        drawing.from_zero(first)
        if column == "f":  # A few replicates at max_f would flatten all the rest.
            usual = max(run.yearly.filter(["f", "f_p75"]).max(axis=None) for run in runs)
            seen = [1.07 * run.case.history.extremes("f")[1] for run in runs if run.case.history]
            top = min(first.get_ylim()[1], np.nanmax([2.5 * usual, *seen]) or np.inf)
            first.set_ylim(-0.01 * top, top)
    elif column in ERRORS:  # A few stocks near collapse would flatten all the rest.
        top = np.nanmax([300, *(run.yearly[column].max() for run in runs)])
        first.set_ylim(*1.07 * np.clip(first.dataLim.intervaly, [-100, 5], [-5, top]))
    else:
        drawing.about_data(first)
    drawing.number_ticks(first.yaxis, 5)
    for axes in rest:
        axes.sharey(first)
        axes.tick_params(labelleft=axes in block[:, 0])
    for axes in block[:, 0]:
        axes.set_ylabel(label)


def finest(run: Run, column: str) -> tuple[pd.DataFrame, str]:
    """Return the table that a column is drawn from, and the name of its times."""
    return (run.monthly, "time") if column == "biomass" and run.monthly is not None else (run.yearly, "year")


def fan(axes: Axes, run: Run, column: str, with_limit: bool = False) -> list[Key]:
    """Draw one run's fan, and return the keys to what was drawn."""
    rows, clock = finest(run, column)
    monthly = clock == "time"
    keys = [line_key("median", color=GREY, linewidth=2)]

    def line(name: str) -> tuple[Array, Array]:
        return along(run, column, rows[clock].to_numpy(float), rows[name].to_numpy(float))

    if run.case.setup.replicates > 1:
        for (lower, upper), (alpha, meaning) in _BANDS.items():
            if column + lower in rows:
                time, low = line(column + lower)
                axes.fill_between(
                    time, low, line(column + upper)[1], color=run.colour, alpha=alpha, linewidth=0
                )
                keys.append((Patch(color=GREY, alpha=alpha * len(keys), linewidth=0), meaning))
        if column in run.shown and not monthly:
            years = run.yearly["year"].to_numpy(float)
            singles = np.full((len(years), run.shown[column].shape[1]), np.nan)
            singles[: len(run.shown[column])] = run.shown[column]
            singles = singles[:, : 1 if len(years) > 120 else None]
            axes.plot(*along(run, column, years, singles), color=INK, linewidth=0.55, alpha=0.6)
            keys.append(line_key("single replicates", color=INK, linewidth=0.55))
    axes.plot(*line(column), color=run.colour, linewidth=2)
    if column == "catch" and run.yearly["shortfall"].max() > 0:
        axes.plot(*line("catch_target"), color=INK, linestyle=":", linewidth=1.4)
        keys.append(line_key("median target", color=INK, linestyle=":"))
    if column in ERRORS:
        axes.axhline(0, color=INK, linewidth=0.8)
    keys += drawing.past(axes, run.case.history, column)
    if with_limit:
        axes.plot(axes.dataLim.intervalx.copy(), [run.metrics["b_lim"]] * 2, **LIMIT_LINE)
        keys.append(line_key("Blim", **LIMIT_LINE))
    return keys


def along(run: Run, column: str, time: Array, values: Array) -> tuple[Array, Array]:
    """Return the line of a state as it is, and that of a flow through the years that it covers."""
    if column in _STATES + ERRORS:
        return time, values
    if run.case.setup.years <= _MOST_STAIRS:
        return drawing.stairs(time, values)
    return time[:-1] + 0.5, values[:-1]
