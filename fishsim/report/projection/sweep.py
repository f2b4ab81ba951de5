"""Outcomes against a swept value, or case by case."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.runs import MOST_FEATURED, Runs, evenly, is_level, shades
from fishsim.report.common.style import COLOURS, new_figure, styled
from fishsim.report.common.wording import shortened
from fishsim.text import cell

_MOST_ROWS = 40
_MOST_MAPS = 3


@dataclass(frozen=True)
class Measure:
    """One outcome of every run."""

    label: str
    values: Array
    start: Array | None = None
    """Of a final state, its value at the start."""


@dataclass(frozen=True)
class Strand:
    """The runs that differ only in the key along the axis."""

    label: str
    colour: str
    indices: list[int]


def axis_key(runs: Runs) -> str:
    """Return the key to plot against: a numeric one if there is any, with the most values."""
    return max(runs.varied, key=lambda key: (runs.numeric(key), len(runs.levels[key])))


def strands(runs: Runs, key: str) -> tuple[list[Strand], int]:
    """Return as many strands as colours can tell apart, and how many there are in all."""
    others = [other for other in runs.varied if other != key]
    groups: dict[tuple[object, ...], list[int]] = {}
    for index, case in enumerate(runs.cases):
        groups.setdefault(tuple(case.labels[other] for other in others), []).append(index)
    chosen = evenly(list(groups.values()), MOST_FEATURED)
    colours = shades(len(chosen)) if len(others) == 1 and runs.numeric(others[0]) else COLOURS
    if runs.numeric(key):
        chosen = [sorted(indices, key=lambda index: runs.cases[index].labels[key]) for indices in chosen]
    found = [
        Strand(runs.label(indices[0], without=[key]), colour, indices)
        for indices, colour in zip(chosen, colours, strict=False)
    ]
    return found, len(groups)


def sweep(runs: Runs) -> tuple[Figure, str]:
    """Return the figure, and a note on anything that it leaves out."""
    key, measures = axis_key(runs), _measures(runs)
    second = [other for other in runs.swept if other != key]
    if len(second) == 1 and runs.numeric(second[0]) and len(runs.levels[second[0]]) > MOST_FEATURED:
        names = runs.levels["case"]
        left_out = f"The first {_MOST_MAPS} of {len(names)} cases are shown." * (len(names) > _MOST_MAPS)
        return _maps(runs, key, second[0], _chief(runs, measures)), left_out
    shown, count = strands(runs, key)
    left_out = f"{len(shown)} of {count:,} combinations are shown. " * (count > len(shown))
    if runs.numeric(key):
        return _curves(runs, key, shown, measures), left_out.strip()
    rows = len(runs.levels[key])
    left_out += f"The first {_MOST_ROWS} of {rows:,} rows are shown." * (rows > _MOST_ROWS)
    return _dots(runs, key, shown, _chief(runs, measures)), left_out.strip()


def _measures(runs: Runs) -> dict[str, Measure]:
    def final(label: str, column: str) -> Measure:
        return Measure(label, runs.at_end(column), runs.at_start(column))

    def metric(label: str, column: str, scale: float = 1.0) -> Measure:
        return Measure(label, scale * runs.metrics[column].to_numpy(float))

    biomass = final(f"Final biomass ({runs.unit})", "biomass")
    catch = metric(f"Mean catch ({runs.unit} per year)", "mean_catch")
    f = metric("Mean F (per year)", "mean_f")
    if runs.stochastic:
        period = runs.judged
        return {
            "catch": metric(catch.label, f"mean_catch{period}"),
            "risk": metric("Risk, Prob3 (%)", f"prob3{period}", 100),
            "variability": metric("Catch variability (%)", f"catch_variability{period}", 100),
            "ssb": metric(f"Median SSB ({runs.unit})", f"ssb_median{period}"),
            "biomass": biomass,
            "f": metric(f.label, f"mean_f{period}"),
        }
    return {
        "mass": final(f"Final mean mass ({runs.mass_unit})", "mean_mass"),
        "abundance": final(f"Final abundance ({runs.number_unit})", "abundance"),
        "age": Measure("Age at first capture (years)", runs.at_end("age_at_first_capture", flow=True)),
        "biomass": biomass,
        "f": f,
        "catch": catch,
    }


def _chief(runs: Runs, measures: dict[str, Measure]) -> list[Measure]:
    return [measures[name] for name in ("biomass", "catch", "risk" if runs.stochastic else "f")]


def _keys(shown: Sequence[Strand], **look: object) -> list[drawing.Key]:
    return [drawing.line_key(strand.label, color=strand.colour, **look) for strand in shown if strand.label]


@styled
def _curves(runs: Runs, key: str, shown: Sequence[Strand], measures: dict[str, Measure]) -> Figure:
    figure = new_figure(7.8, 7.2)
    grid = figure.subplots(ceil(len(measures) / 2), 2, sharex=True)
    places = np.array([case.labels[key] for case in runs.cases], dtype=float)
    keys = _keys(shown)
    for axes, measure in zip(grid.ravel(), measures.values(), strict=True):
        lines = [(places[one.indices], measure.values[one.indices], one.colour) for one in shown]
        drawing.overlay(axes, lines)
        for x, y, colour in lines if len(runs.levels[key]) <= 15 else ():
            axes.plot(x, y, "o", color=colour, markersize=3.5)
        axes.set_title(measure.label, fontsize=10)
        drawing.number_ticks(axes.yaxis, 5)
        if measure.start is not None and is_level(measure.start) and measure.start[0] > 0:
            _mark_start(axes, float(measure.start[0]), places)
            keys[len(_keys(shown)) :] = [drawing.line_key("at the start", **drawing.LIMIT_LINE)]
        drawing.about_data(axes)
    if places.min() > 0 and np.median(runs.levels[key]) < places.max() / 8:
        grid[0, 0].set_xscale("log")
    else:
        drawing.number_ticks(grid[0, 0].xaxis, 5)
    for axes in grid[-1]:
        axes.set_xlabel(textwrap.fill(runs.key_axis(key), 44))
    drawing.legend(figure, keys)
    return figure


def _mark_start(axes: Axes, start: float, places: Array) -> None:
    axes.plot([places.min(), places.max()], [start, start], **drawing.LIMIT_LINE)
    change = axes.secondary_yaxis(
        "right",
        functions=(
            lambda value: 100 * (np.asarray(value) / start - 1),
            lambda share: start * (1 + np.asarray(share) / 100),
        ),
    )
    change.set_ylabel("Change (%)")
    drawing.number_ticks(change.yaxis, 5)


@styled
def _dots(runs: Runs, key: str, shown: Sequence[Strand], measures: Sequence[Measure]) -> Figure:
    names = list(map(cell, runs.levels[key][:_MOST_ROWS]))
    figure, panels = drawing.row_panels(names, [measure.label for measure in measures])
    for axes, measure in zip(panels, measures, strict=True):
        for turn, strand in enumerate(shown):
            drawing.dots(
                axes, measure.values[strand.indices[: len(names)]], turn, len(shown), color=strand.colour
            )
    if key != "case":
        panels[0].set_title(runs.key_axis(key), fontsize=10)
    drawing.legend(figure, _keys(shown, marker="o", linestyle=""))
    return figure


@styled
def _maps(runs: Runs, across: str, up: str, measures: Sequence[Measure]) -> Figure:
    names = runs.levels["case"][:_MOST_MAPS]
    side_by_side = len(names) == 1
    figure = new_figure(9.0, 3.4) if side_by_side else new_figure(8.4, 7.6)
    shape = (1, len(measures)) if side_by_side else (len(measures), len(names))
    grid = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    labels = {key: np.array([case.labels[key] for case in runs.cases]) for key in ("case", across, up)}
    (xs, columns), (ys, rows) = (np.unique(labels[key], return_inverse=True) for key in (across, up))
    for panels, measure in zip(grid.T if side_by_side else grid, measures, strict=True):
        low, high = float(np.nanmin(measure.values)), float(np.nanmax(measure.values))
        low, high = (0.0, 2 * high or 1.0) if is_level(measure.values) else (low, high)
        for axes, name in zip(panels, names, strict=True):
            own, surface = labels["case"] == name, np.full((len(ys), len(xs)), np.nan)
            surface[rows[own], columns[own]] = measure.values[own]
            mesh = axes.pcolormesh(xs, ys, surface, shading="nearest", vmin=low, vmax=high, rasterized=True)
            axes.grid(False)
        bar = figure.colorbar(
            mesh, ax=panels, label=measure.label, location="top" if side_by_side else "right"
        )
        drawing.number_ticks(bar.ax.xaxis if side_by_side else bar.ax.yaxis, 4)
    for axes, name in zip(grid[0], [] if side_by_side else names, strict=False):
        axes.set_title(shortened(name, 26), fontsize=10)
    for axes in grid[-1]:
        axes.set_xlabel(textwrap.fill(runs.key_axis(across), 30))
    for axes in grid[:, 0]:
        axes.set_ylabel(textwrap.fill(runs.key_axis(up), 28))
    drawing.number_ticks(grid[0, 0].xaxis, 4)
    drawing.number_ticks(grid[0, 0].yaxis, 5)
    return figure
