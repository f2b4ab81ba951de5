"""Axes, keys and labels as all of a projection's figures draw them."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishsim.arrays import Array
from fishsim.management.history import History
from fishsim.report.common.runs import Run
from fishsim.report.common.style import new_figure
from fishsim.report.common.wording import shortened

INK = "#202124"
FAINT = "#C9CCD1"
LIMIT_LINE: dict[str, Any] = {"color": INK, "linestyle": (0, (4, 3)), "linewidth": 1.1}
_PAST_LINE: dict[str, Any] = {"color": INK, "linewidth": 1.2}
_RANGE_SEEN: dict[str, Any] = {"color": "#F1EFE7", "linewidth": 0, "zorder": 0.2}
_FLOWS = ("catch", "f", "reference_growth")

Key = tuple[Artist, str]
"""An entry of a legend."""


def line_key(label: str, **look: Any) -> Key:
    return Line2D([], [], **look), label


def mark_key(label: str, marker: str, **look: Any) -> Key:
    return line_key(label, marker=marker, linestyle="", **({"color": INK} | look))


def run_keys(runs: Sequence[Run], **look: Any) -> list[Key]:
    return [line_key(run.label, color=run.colour, **look) for run in runs] if len(runs) > 1 else []


def unique(keys: Sequence[Key]) -> list[Key]:
    return list({label: (handle, label) for handle, label in keys}.values())


def legend(figure: Figure, keys: Sequence[Key]) -> None:
    """Put a legend below the axes, and make the figure taller by as much as it needs."""
    if not keys:
        return
    room = int(figure.get_figwidth() * 13)  # In characters.
    labels = [textwrap.fill(label, room - 12) for _, label in keys]
    if sum(len(label) + 8 for label in labels) <= room:
        rows = 1
    else:
        rows = -(-len(keys) // max(room // (max(map(len, labels)) + 7), 1))
    columns = -(-len(keys) // rows)
    # Matplotlib would drop a label that begins with an underscore, so the words go in afterwards.
    drawn = figure.legend(
        [handle for handle, _ in keys],
        ["-"] * len(keys),
        loc="outside lower center",
        ncols=columns,
        fontsize=9,
    )
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(figure.get_figheight() + 0.21 * (rows + "".join(labels).count("\n")))


def number_ticks(axis: Axis, most: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0.0:,.12g}".replace("-", "−")))


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = new_figure(7.5 if columns < 3 else 9.0, height * rows + 0.3)
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count]:
        number_ticks(axes.xaxis)
        number_ticks(axes.yaxis)
        axes.margins(x=0)
    return figure, grid[:count]


def row_panels(names: Sequence[str], labels: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """Return panels side by side, one for each label, that have a row for each name."""
    figure = new_figure(4.2 + 1.4 * len(labels), 0.8 + len(names) * (0.23 if len(names) > 10 else 0.3))
    grid = list(figure.subplots(1, len(labels), sharey=True, squeeze=False, gridspec_kw={"wspace": 0.06})[0])
    for axes, label in zip(grid, labels, strict=True):
        axes.set_xlabel(label.replace(" (", "\n(") if len(labels) > 2 else label)
        axes.tick_params(axis="y", length=0)
        axes.margins(x=0.08)
        number_ticks(axes.xaxis, 4 if len(labels) < 3 else 3)
    grid[0].set_yticks(range(len(names)), [shortened(name, 34) for name in names])
    grid[0].set_ylim(len(names) - 0.5, -0.5)
    return figure, grid


def dots(axes: Axes, values: Any, turn: int, turns: int, **look: Any) -> None:
    """Draw a value in each row, as one of several series, on an axis from zero."""
    axes.scatter(values, np.arange(len(values)) + 0.5 * ((turn + 0.5) / turns - 0.5), 26, zorder=3, **look)
    axes.update_datalim([(0, 0)])


def past(
    axes: Axes, history: History | None, name: str | int, scale: float = 1.0, mid_year: bool = True
) -> list[Key]:
    """Draw a list of the history, and shade its range. Flows stand in mid-year unless told otherwise."""
    if not history or not (found := history.series(name)):
        return []
    years, values = found
    known = np.pad(np.isfinite(values), 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]  # A line would not show these.
    time = years + 0.5 * (mid_year and name in _FLOWS)
    axes.plot(time, scale * values, marker=".", markevery=lone.tolist(), **_PAST_LINE)
    axes.axhspan(*np.multiply(scale, history.extremes(name)), **_RANGE_SEEN)
    return [line_key("history", **_PAST_LINE), (Patch(**_RANGE_SEEN), "range of the history")]


def shared_past(axes: Axes, runs: Sequence[Run], name: str | int, scale: float = 1.0) -> list[Key]:
    """Draw the past of runs that share a panel, unless they have different ones."""
    first = runs[0].case.history
    return past(axes, first, name, scale) if all(run.case.history == first for run in runs) else []


def year_axis(axes: Axes, runs: Sequence[Run], most: int = 9) -> None:
    """Show the years of the runs, and any past that these axes or their siblings have drawn."""
    spans = [run.case.setup.span for run in runs]
    drawn = [one.dataLim.xmin for one in axes.get_shared_x_axes().get_siblings(axes) if one.lines]
    first = min(*(span.start for span in spans), *filter(np.isfinite, drawn), np.inf)
    axes.set_xlim(first, max(span.stop for span in spans))
    axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))


def from_zero(axes: Axes, least: float = 0.0) -> None:
    """Show the vertical axis from zero to a little above the data, and at least to `least`."""
    top = max(float(axes.dataLim.ymax), least)
    top = 1.07 * top if np.isfinite(top) and top > 0 else 1.0
    axes.set_ylim(-0.01 * top, top)


def about_data(axes: Axes, least: float = 0.1, margin: float = 0.06) -> None:
    """Fit the vertical axis to the data, but span `least` of their size, so that a trifle looks like one."""
    low, high = axes.dataLim.intervaly
    if not np.isfinite([low, high]).all():
        return
    half = max((0.5 + margin) * (high - low), least / 2 * max(abs(low), abs(high))) or 0.5
    bottom = (low + high) / 2 - half
    axes.set_ylim(max(bottom, -margin * half) if low >= 0 else bottom, (low + high) / 2 + half)


def stairs(years: Array, values: Array) -> tuple[Array, Array]:
    """Return a line that holds each year's flow until the next year. The last row has no flow."""
    return np.repeat(years, 2)[1:-1], np.repeat(values[:-1], 2, axis=0)


def overlay(axes: Axes, lines: Sequence[tuple[Array, Array, str]], width: float = 1.8) -> None:
    """Draw lines given as x, y and colour. Those that coincide take turns, so that none is hidden."""
    alike: list[list[tuple[Array, Array, str]]] = []
    for line in lines:
        twins = next((group for group in alike if _coincide(group[0], line)), None)
        if twins is None:
            alike.append([line])
        else:
            twins.append(line)
    for group in alike:
        for turn, (x, y, colour) in enumerate(group):
            dashes = (4 * turn, (4, 4 * (len(group) - 1))) if turn else "-"
            axes.plot(x, y, color=colour, linestyle=dashes, linewidth=width, solid_capstyle="butt")


def _coincide(one: tuple[Array, Array, str], other: tuple[Array, Array, str]) -> bool:
    return np.array_equal(one[0], other[0]) and np.allclose(
        one[1], other[1], rtol=1e-4, atol=0, equal_nan=True
    )


def label_ends(axes: Axes, ends: Sequence[tuple[float, str, str]], inches: float) -> None:
    """Write labels, given as height, text and colour, to the right of axes about `inches` tall."""
    low, high = axes.get_ylim()
    ordered = sorted(ends, key=lambda end: end[0])
    places = np.array([(height - low) / (high - low) for height, _, _ in ordered])
    sizes = np.array([(0.17 * (text.count("\n") + 1) + 0.05) / inches for _, text, _ in ordered])
    gaps = (sizes[1:] + sizes[:-1]) / 2
    for _ in range(40):
        overlap = np.maximum(gaps - np.diff(places), 0) / 2
        places[:-1] -= overlap
        places[1:] += overlap
        places = np.clip(places, sizes / 2, 1 - sizes / 2)
    for place, (_, text, colour) in zip(places, ordered, strict=True):
        axes.text(1.015, place, text, color=colour, transform=axes.transAxes, va="center", fontweight="bold")
