"""The explorer's small figures: the run on screen, with the pinned one over it."""

import math
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishsim.arrays import Array
from fishsim.report.assumed.stock_words import size_unit
from fishsim.report.common import drawing
from fishsim.report.common.runs import Run
from fishsim.report.common.style import COLOURS, new_figure, styled
from fishsim.report.common.wording import mass_unit
from fishsim.report.projection.fans import along, fan, finest
from fishsim.report.projection.strategies import draw_risk
from fishsim.simulation.setup import Setup

_PINNED = COLOURS[1]
_WIDTH, _HEIGHT = 4.9, 2.6
_BOTTOM, _TOP = 0.19, 0.97

Point = tuple[float, float]
"""A fishery's F and first capture. The latter is NaN if its gear has none."""


def _axes() -> tuple[Figure, Axes]:
    figure = new_figure(_WIDTH, _HEIGHT)
    return figure, figure.subplots()


def _finish(figure: Figure, axes: Axes, runs: list[Run], label: str) -> Figure:
    drawing.year_axis(axes, runs, 7)
    drawing.number_ticks(axes.yaxis, 5)
    axes.set(xlabel="Year", ylabel=label)
    longest = max(map(len, axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))))
    _place(figure, axes, (0.42 + 0.085 * longest) / _WIDTH, 0.96)
    return figure


def _place(figure: Figure, axes: Axes, left: float, right: float) -> None:
    """Set margins and labels by hand. Matplotlib would take longer to measure them than to draw them."""
    figure.set_layout_engine(None)
    figure.subplots_adjust(left, _BOTTOM, right, _TOP)
    axes.set_title("", y=1)
    axes.xaxis.set_label_coords((left + right) / 2, 0.07, figure.transFigure)
    axes.yaxis.set_label_coords(0.045, (_BOTTOM + _TOP) / 2, figure.transFigure)


@styled
def yearly(run: Run, pinned: Run | None, column: str, label: str) -> Figure:
    figure, axes = _axes()
    fan(axes, run, column, with_limit=column == "ssb")
    for suffix, width in (("", 1.8), ("_p05", 0.7), ("_p95", 0.7)) if pinned else ():
        assert pinned
        rows, time = finest(pinned, column)
        if column + suffix in rows:
            line = along(pinned, column, *rows[[time, column + suffix]].to_numpy(float).T)
            axes.plot(*line, color=_PINNED, linewidth=width, linestyle=(0, (4, 1.5)))
    if column == "reference_growth":
        drawing.about_data(axes)
    else:
        drawing.from_zero(axes)
    return _finish(figure, axes, [run, pinned or run], label)


@styled
def risk(run: Run, pinned: Run | None) -> Figure:
    figure, axes = _axes()
    runs = [run, replace(pinned, colour=_PINNED)] if pinned else [run]
    draw_risk(axes, runs)
    return _finish(figure, axes, runs, "Risk of SSB < Blim (%)")


@styled
def surface(
    setup: Setup,
    f: Array,
    first_capture: Array,
    measure: str,
    yields: Array,
    present: Point,
    pinned: Point | None,
) -> Figure:
    yields, size = setup.unit("mass").of(yields), size_unit(setup, measure)
    unit, factor = mass_unit(yields.max(), setup)
    figure, axes = _axes()
    filled = axes.contourf(f, size.of(first_capture), factor * yields, 12)
    axes.grid(False)
    axes.autoscale(False)
    for point, colour in ((pinned, _PINNED), (present, "white")):
        if point and math.isnan(point[1]):
            axes.axvline(point[0], color=colour, linewidth=1.2)
        elif point:
            axes.plot(
                point[0], size.of(point[1]), "o", color=colour, markeredgecolor=drawing.INK, markersize=8
            )
    label = f"{measure.capitalize()} at first capture ({size.name})"
    axes.set(xlabel="F (per year)", ylabel=label)
    _place(figure, axes, 0.14, 0.81)
    bar = figure.add_axes((0.83, _BOTTOM, 0.025, _TOP - _BOTTOM))
    figure.colorbar(
        filled, bar, label=f"Yield per recruit ({unit})", ticks=MaxNLocator(5, steps=[1, 2, 5, 10])
    )
    return figure
