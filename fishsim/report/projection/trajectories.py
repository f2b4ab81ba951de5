"""Runs without replicates, drawn over one another through time."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.drawing import FAINT, INK, LIMIT_LINE, Key, line_key, stairs
from fishsim.report.common.runs import Run, Runs, evenly, is_level
from fishsim.report.common.style import GREY, new_figure, styled
from fishsim.report.common.wording import percent
from fishsim.text import number

_MOST_BEHIND = 100
_MOST_LABELLED = 5
_SPELL = "#F6F1E4"


@styled
def biomass(runs: Runs) -> Figure:
    """Biomass, month by month where that was recorded, under the G_RF that drives it."""
    driven = runs.varies("reference_growth")
    figure = new_figure(7.8, 5.1 if driven else 4.0)
    panels = figure.subplots(1 + driven, sharex=True, squeeze=False, height_ratios=[1, 3.3][-1 - driven :])[
        :, 0
    ]
    axes, featured = panels[-1], runs.featured
    if driven:
        _growth_strip(panels[0], featured)
    keys, width = _behind(axes, runs, "biomass"), 2.2 if len(featured[0].yearly) < 100 else 1.1
    drawing.overlay(axes, [(*_biomass_line(run), run.colour) for run in featured], width)
    past = drawing.shared_past(axes, featured, "biomass")
    _finish(axes, runs, f"Biomass ({runs.unit})")
    if spell := _spell(featured) if driven else None:
        _mark_spell(list(panels), featured, *spell)
    if len(runs) <= _MOST_LABELLED and max(len(run.label) for run in featured) <= 36:
        drawing.label_ends(axes, [_end(run, runs) for run in featured], 3.2)
        drawing.legend(figure, past)
    else:
        drawing.legend(figure, drawing.run_keys(featured) + keys + past)
    if len(runs) > 1 and not runs.varies("catch") and (catch := runs.at_start("catch")[0]):
        words = f"The catch is {number(catch)} {runs.unit} a year in every {runs.noun}."
        axes.text(0.985, 0.03, words, transform=axes.transAxes, ha="right", color=GREY)
    figure.align_ylabels()
    return figure


def _growth_strip(axes: Axes, featured: Sequence[Run]) -> None:
    """Draw G_RF, in grey through the years in which it is the same in all runs."""
    lines = [_stairs(run, "reference_growth") for run in featured]
    width = 1.8 if len(lines[0][0]) < 200 else 0.9
    if len({run.case.setup.span for run in featured}) == 1:
        time, growth = lines[0][0], np.array([line[1] for line in lines])
        shared = np.isclose(growth, growth[0]).all(axis=0)
        axes.plot(time, np.where(shared, growth[0], np.nan), color=GREY, linewidth=1.1 * width, zorder=3)
        lines = [] if shared.all() else lines
    drawing.overlay(axes, lines, width)
    drawing.shared_past(axes, featured, "reference_growth")
    axes.set_title("Growth conditions", fontsize=10)
    axes.set_ylabel("G_RF\n(per year)")
    drawing.about_data(axes, margin=0.15)
    drawing.number_ticks(axes.yaxis, 5)


def _biomass_line(run: Run) -> tuple[Array, Array]:
    rows, time = (run.yearly, "year") if run.monthly is None else (run.monthly, "time")
    return rows[time].to_numpy(float), rows["biomass"].to_numpy(float)


def _end(run: Run, runs: Runs) -> tuple[float, str, str]:
    final, change = run.metrics["final_biomass"], run.metrics["biomass_change"]
    name = textwrap.wrap(run.label, 20) if len(runs) > 1 else []
    moved = f" ({percent(change, signed=True)})" if 5e-4 < abs(change) < 100 else ""
    return final, "\n".join([*name, f"{number(final)} {runs.unit}{moved}"]), run.colour


def _spell(featured: Sequence[Run]) -> tuple[int, int] | None:
    """Return the one stretch of years in which G_RF leaves the level at which all the runs end."""
    if len({run.case.setup.span for run in featured}) > 1:
        return None
    growth = np.array([run.yearly["reference_growth"].to_numpy(float)[:-1] for run in featured])
    (apart,) = np.nonzero(~np.isclose(growth, growth[0, -1]).all(axis=0))
    if not apart.size or apart.size > growth.shape[1] / 2 or np.ptp(apart) >= apart.size:
        return None
    first = featured[0].case.setup.start_year
    return first + int(apart[0]), first + int(apart[-1]) + 1


def _mark_spell(panels: Sequence[Axes], featured: Sequence[Run], begins: int, ends: int) -> None:
    """Shade the spell, and write beside each run how much it changed the biomass."""
    for panel in panels:
        panel.axvspan(begins, ends, color=_SPELL, linewidth=0, zorder=0)
    axes, written = panels[-1], list[float]()
    low, high = axes.get_ylim()
    for run in featured:
        before, after = run.yearly.set_index("year")["biomass"][[begins, ends]]
        crowded = any(abs(after - other) < 0.09 * (high - low) for other in written)
        if crowded or not before or abs(after / before - 1) < 0.005:
            continue
        written.append(after)
        above = after > before or after < 0.12 * high
        time, line = _biomass_line(run)
        beside = line[(time >= ends) & (time <= ends + 0.33 * np.ptp(time))]
        length = "one year" if ends - begins == 1 else f"{ends - begins} years"
        axes.plot(ends, after, "o", color=run.colour, markeredgecolor="white", markersize=8)
        axes.annotate(
            f"{percent(after / before - 1, signed=True)} in {length}",
            (ends, beside.max() if above else beside.min()),
            xytext=(4, 6 if above else -6),
            textcoords="offset points",
            va="bottom" if above else "top",
            color=run.colour,
            in_layout=False,
        )
    axes.set_ylim(low, 1.06 * high)


@styled
def ssb(runs: Runs) -> Figure:
    figure = new_figure(7.8, 3.8)
    axes, featured = figure.subplots(), runs.featured
    keys = _behind(axes, runs, "ssb") + drawing.shared_past(axes, featured, "ssb")
    drawing.overlay(axes, [(_years(run), run.yearly["ssb"].to_numpy(float), run.colour) for run in featured])
    limits = np.array([run.metrics["b_lim"] for run in featured], dtype=float)
    for run in featured[:1] if is_level(limits) else featured:
        look: dict[str, Any] = LIMIT_LINE | {"color": INK if is_level(limits) else run.colour}
        axes.plot([axes.dataLim.xmin, _years(run)[-1]], [run.metrics["b_lim"]] * 2, **look)
    _finish(axes, runs, f"Spawning biomass ({runs.unit})")
    drawing.legend(figure, [*drawing.run_keys(featured), *keys, line_key("Blim", **LIMIT_LINE)])
    return figure


@styled
def catch_and_f(runs: Runs) -> Figure:
    figure = new_figure(7.8, 5.0)
    above, below = figure.subplots(2, sharex=True)
    keys = _flows(above, runs, runs.featured, "catch", f"Catch ({runs.unit} per year)")
    keys += _flows(below, runs, runs.featured, "f", "F (per year)")
    missed = [run for run in runs.featured if not np.allclose(*_target_and_catch(run), rtol=1e-5, atol=0)]
    for run in missed:
        target, catch = _target_and_catch(run)
        time, short = stairs(_years(run), run.yearly["shortfall"].to_numpy(float))
        above.plot(time, target, color=run.colour, linestyle=":", linewidth=1.4)
        above.fill_between(time, catch, catch + short, color=run.colour, alpha=0.18, linewidth=0)
    if missed:
        keys.append(line_key("target", color=INK, linestyle=":"))
    if any(run.metrics["shortfall_frequency"] for run in missed):
        keys.append((Patch(color=INK, alpha=0.18, linewidth=0), "shortfall at the highest F"))
    drawing.from_zero(above)
    _finish(below, runs, "F (per year)")
    drawing.legend(figure, drawing.run_keys(runs.featured) + drawing.unique(keys))
    figure.align_ylabels()
    return figure


def _target_and_catch(run: Run) -> tuple[Array, Array]:
    target, catch = stairs(_years(run), run.yearly[["catch_target", "catch"]].to_numpy(float))[1].T
    return target, catch


@styled
def drivers(runs: Runs, shown: Sequence[Run], labels: dict[str, str]) -> Figure:
    """A panel for each of these yearly columns."""
    figure = new_figure(7.8, 0.9 + 1.9 * len(labels))
    panels = figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0]
    keys: list[Key] = []
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        keys += _flows(axes, runs, shown, column, label)
        drawing.about_data(axes)
    drawing.year_axis(panels[-1], runs.featured)
    panels[-1].set_xlabel("Year")
    drawing.legend(figure, drawing.run_keys(shown) + drawing.unique(keys))
    figure.align_ylabels()
    return figure


def _years(run: Run) -> Array:
    return run.yearly["year"].to_numpy(float)


def _stairs(run: Run, column: str) -> tuple[Array, Array, str]:
    return *stairs(_years(run), run.yearly[column].to_numpy(float)), run.colour


def _flows(axes: Axes, runs: Runs, shown: Sequence[Run], column: str, label: str) -> list[Key]:
    keys = _behind(axes, runs, column, flow=True) + drawing.shared_past(axes, shown, column)
    lines = [_stairs(run, column) for run in shown]
    drawing.overlay(axes, lines, 1.8 if len(lines[0][0]) < 200 else 0.9)
    axes.set_ylabel(label)
    drawing.number_ticks(axes.yaxis, 5)
    return keys


def _behind(axes: Axes, runs: Runs, column: str, flow: bool = False) -> list[Key]:
    """Draw faintly the runs that are too many to name."""
    if len(runs.featured) == len(runs):
        return []
    lines = []
    for index in evenly(range(len(runs)), _MOST_BEHIND):
        rows = runs.years_of(index)
        line = rows["year"].to_numpy(float), rows[column].to_numpy(float)
        lines.append(np.column_stack(stairs(*line) if flow else line))
    axes.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.6, zorder=1))
    return [line_key(f"other {runs.noun}s", color=FAINT, linewidth=1)]


def _finish(axes: Axes, runs: Runs, label: str) -> None:
    axes.set(xlabel="Year", ylabel=label)
    drawing.year_axis(axes, runs.featured)
    drawing.number_ticks(axes.yaxis, 7)
    drawing.from_zero(axes)
