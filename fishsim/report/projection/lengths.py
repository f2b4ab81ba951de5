"""The size of fish: a table, numbers by length, mean lengths through time, and condition."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishsim.analysis.projection.sizes import ABOVE, assumes_spread
from fishsim.arrays import Array
from fishsim.biology.ogives import EVERY_FISH
from fishsim.report.common import drawing
from fishsim.report.common.drawing import FAINT, INK, LIMIT_LINE, Key, line_key
from fishsim.report.common.page import Section
from fishsim.report.common.runs import Run, Runs
from fishsim.report.common.style import GREY, new_figure, styled
from fishsim.report.common.wording import sentences
from fishsim.report.projection.decision_table import labels, measured
from fishsim.simulation.lengths.composition import ASSUMED_CV, sharp_edges

_MEANS = {"mean_length": "stock", "mean_catch_length": "catch", "mean_landed_length": "landings"}
_FLOWS = ("mean_catch_length", "mean_landed_length")
_FIRST_YEAR = {"color": INK, "linewidth": 1.1}
_MOST_COUNTS = 3


def length_sections(runs: Runs, selection: str) -> Iterator[Section]:
    """`selection` says which runs the figures name."""
    means = {
        name: of
        for name, of in _MEANS.items()
        if "mean_length" in runs.metrics and name in runs.metrics and runs.metrics[name].notna().any()
    }
    counts = {
        name: _at_least(name, runs)
        for name in runs.yearly
        if f"mean_{name}" in runs.metrics and ABOVE in name
    }
    assumed = any(map(assumes_spread, runs.cases)) and (
        f"Numbers by length assume a spread of length at age with cv {ASSUMED_CV:g}. "
        "The gear does not act on that spread."
    )
    medians = runs.stochastic and "Lines are medians, and bands hold 90 % of replicates."
    if means:
        yield _table(runs, means, counts, counts and assumed)
    if tables := _at_length(runs):
        note = sentences(
            "The catch is all that fishing kills.",
            runs.stochastic and "Each bin has its median.",
            assumed,
            selection,
        )
        yield Section("Numbers by length", note, figure=distributions(runs, tables), name="lengths")
    if any(map(runs.varies, means)) and any(case.setup.years > 1 for case in runs.cases):
        titles = {name: f"Mean length of the {of} ({runs.length_unit})" for name, of in means.items()}
        titles |= {
            name: f"Stock {size} ({runs.number_unit})" for name, size in list(counts.items())[:_MOST_COUNTS]
        }
        note = sentences(medians, counts and assumed, selection)
        yield Section("Size over time", note, figure=over_time(runs.featured, titles), name="mean_length")
    condition = runs.yearly.filter(["condition", "condition_p05"]).to_numpy(float)
    if ((condition > 0) & (condition < 0.99)).any():  # It is 0 without fish.
        meaning = "Mass on 1 January over that of a well-fed fish of the same length, weighted by biomass."
        figure = over_time(runs.featured, {"condition": "Condition (ratio)"})
        yield Section("Condition", sentences(meaning, medians, selection), figure=figure, name="condition")


def _at_least(column: str, runs: Runs) -> str:
    return f"≥ {column.removeprefix(ABOVE).removesuffix(runs.length_unit)} {runs.length_unit}"


def _table(runs: Runs, means: dict[str, str], counts: dict[str, str], assumed: object) -> Section:
    period, columns = runs.judged, labels(runs)
    for name, of in means.items():
        columns |= measured(runs, name + period, f"Mean length of {of} ({runs.length_unit})")
    for name, size in counts.items():
        columns |= measured(runs, f"mean_{name}{period}", f"Mean stock {size} ({runs.number_unit})")
        columns[f"Final stock {size} ({runs.number_unit})"] = runs.at_end(name)
    note = sentences(
        "Mean lengths are by numbers. The stock is that of 1 January. The catch includes dead discards.",
        assumed,
    )
    return Section(f"Size of fish, {runs.periods[period]}", note, pd.DataFrame(columns))


def _at_length(runs: Runs) -> list[tuple[Run, pd.DataFrame]]:
    """Return the featured runs that have rows in `at_length`, with those rows."""
    if (table := runs.outcome.tables.get("at_length")) is None:
        return []
    each = zip(runs.cases, runs.outcome.extras["bins"], strict=True)
    bounds = np.cumsum([0, *((case.setup.years + 1) * bins for case, bins in each)])
    places = {id(case): index for index, case in enumerate(runs.cases)}
    found = [(run, table.iloc[slice(*bounds[places[id(run.case)] :][:2])]) for run in runs.featured]
    return [(run, rows) for run, rows in found if len(rows)]


@styled
def distributions(runs: Runs, tables: Sequence[tuple[Run, pd.DataFrame]]) -> Figure:
    figure = new_figure(7.8, 1.0 + (2.4 if len(tables) == 1 else 1.5) * len(tables))
    grid = figure.subplots(len(tables), 2, sharex=True, sharey="col", squeeze=False)
    keys = [line_key("first year", **_FIRST_YEAR), (Patch(color=GREY), "last year")]
    longest = 0.0
    for (stock, catch), (run, rows) in zip(grid, tables, strict=True):
        span = run.case.setup.span
        first, last = (rows[rows["year"] == year] for year in (span[0], span[-1]))
        begins = first["length"].to_numpy(float)
        edges = np.append(begins, 2 * begins[-1] - begins[-2])
        for axes, column in ((stock, "numbers"), (catch, "catch_numbers")):
            before, after = first[column].to_numpy(float), last[column].to_numpy(float)
            if column == "catch_numbers" and "landed_numbers" in last and last["discarded_numbers"].max() > 0:
                axes.stairs(after, edges, fill=True, color=FAINT)
                keys.append((Patch(color=FAINT), "dead discards in the last year"))
                after = last["landed_numbers"].to_numpy(float)
            axes.stairs(after, edges, fill=True, color=run.colour, alpha=0.85)
            axes.stairs(before, edges, **_FIRST_YEAR)
            seen = np.maximum(before, after)
            longest = max(longest, edges[1:][seen > 2e-3 * seen.max()].max(initial=0.0))
            keys += _mark_limits(axes, run)
        if len(runs) > 1:
            stock.set_title(textwrap.fill(run.label, 50), fontsize=9.5, loc="left")
    for panels, label in zip(grid.T, ("Stock on 1 January", "Catch"), strict=True):
        for axes in panels[1:]:
            panels[0].update_datalim(axes.dataLim.get_points())
        drawing.from_zero(panels[0])
        drawing.number_ticks(panels[0].yaxis, 4)
        panels[-1].set_xlabel(f"Length ({runs.length_unit})")
        for axes in panels:
            axes.set_ylabel(f"{label}\n({runs.number_unit} per bin)", fontsize=9)
    grid[0, 0].set_xlim(0, 1.05 * longest or None)
    drawing.legend(figure, drawing.unique(keys))
    figure.align_ylabels()
    return figure


def _mark_limits(axes: Axes, run: Run) -> list[Key]:
    """Mark the edges of what is kept in the last year, or else of what is caught."""
    setup = run.case.setup.in_year(run.case.setup.span[-1])
    limits = {
        float(edge.position if edge.by_length else kind.growth.relation.length_of(edge.position))
        for gear in setup.fishery.gears().values()
        for kind in setup.stock.sex_kinds()
        for edge in sharp_edges((gear.retention or gear.selectivity or EVERY_FISH).of_sex(kind.sex))
        if edge.measure != "age"
    }
    for limit in sorted(limits):
        axes.axvline(setup.unit("length").of(limit), **LIMIT_LINE)
    return [line_key("size limit in the last year", **LIMIT_LINE)] if limits else []


@styled
def over_time(runs: Sequence[Run], titles: dict[str, str]) -> Figure:
    """A panel for each of these yearly columns."""
    across = min(len(titles), 2)
    down = -(-len(titles) // across)
    figure = new_figure(7.8, 0.9 + 2.3 * down)
    panels = [figure.add_subplot(down, across, 1 + place) for place in range(len(titles))]
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        for run in runs:
            if run.case.setup.replicates > 1:
                (time, low), (_, high) = (_line(run, column, end) for end in ("_p05", "_p95"))
                axes.fill_between(
                    time, low, high, color=run.colour, alpha=0.2 / len(runs) ** 0.5, linewidth=0
                )
        drawing.overlay(axes, [(*_line(run, column), run.colour) for run in runs])
        axes.set_title(title, fontsize=10)
        axes.set_xlabel("Year")
        drawing.year_axis(axes, runs, 5)
        drawing.number_ticks(axes.yaxis, 5)
        (drawing.from_zero if column.startswith(ABOVE) else drawing.about_data)(axes)
    drawing.legend(figure, drawing.run_keys(runs))
    return figure


def _line(run: Run, column: str, ending: str = "") -> tuple[Array, Array]:
    years, values = (run.yearly[name].to_numpy(float) for name in ("year", column + ending))
    return drawing.stairs(years, values) if column in _FLOWS else (years, values)
