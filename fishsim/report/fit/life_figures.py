"""The figures of the life history: the key, catch curves, maturity ogives and natural mortality."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fishsim.fitting.core.findings import FitFindings
from fishsim.report.common.style import COLOURS, GREY, SEQUENTIAL, new_figure, styled
from fishsim.report.fit.figures import coloured, legend, whole_ticks

_MOST_PANELS = 12


def _of_group(table: pd.DataFrame, group: str | None) -> pd.DataFrame:
    return table if group is None else table[table["group"] == group]


def _beside(findings: FitFindings, table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str, float]]:
    """Yield each group's rows and colour, and a shift that sets the groups side by side."""
    count = max(len(findings.groups), 1)
    for place, (_, rows, colour) in enumerate(coloured(findings, table)):
        yield rows, colour, min(0.15, 0.6 / count) * (place - (count - 1) / 2)


@styled
def key(findings: FitFindings) -> Figure:
    figure, table, width = new_figure(10, 4), findings.tables["key"], findings.details["bin_width"]
    by_length, by_age = figure.subplots(1, 2, width_ratios=(3, 2))
    fish = table.assign(fish=table["share"] * table["measured"]).pivot_table(
        "fish", "length", "age", "sum", 0
    )
    palette = ListedColormap(colormaps[SEQUENTIAL](np.linspace(0, 0.95, int(np.ptp(fish.columns)) + 1)))
    shades = ScalarMappable(Normalize(fish.columns.min() - 0.5, fish.columns.max() + 0.5), palette)
    below = fish.cumsum(axis=1) - fish
    for age in fish:
        held = fish[age] > 0
        by_length.bar(
            fish.index[held],
            fish[age][held],
            width,
            below[age][held],
            align="edge",
            color=shades.to_rgba(age),
        )
    by_length.set(xlabel=findings.size_label, ylabel="Measured fish", title="Lengths, shared among ages")
    by_length.set_ylim(0, 1.05 * fish.sum(axis=1).max())
    whole_ticks(figure.colorbar(shades, ax=by_length, label="Age (years)").ax.yaxis, by_age.xaxis)
    for rows, colour, shift in _beside(findings, findings.tables["ages"]):
        by_age.errorbar(rows["age"] + shift, rows["proportion"], 1.96 * rows["se"], fmt="o", color=colour)
    by_age.set(xlabel="Age (years)", ylabel="Share of the fish", title="Ages", ylim=(0, None))
    legend(figure, findings)
    return figure


def _draw_catches(axes: Axes, catches: pd.DataFrame, lines: pd.DataFrame) -> None:
    for used, label, face in ((True, "Used", GREY), (False, "Not used", "white")):
        own = catches[(catches["used"] == used) & (catches["catch"] > 0)]
        axes.plot(own["age"], own["catch"], "o", color=GREY, markerfacecolor=face, label=label)
    methods = lines.columns.drop(["group", "age"], errors="ignore")
    for name, dashes, colour in zip(methods, (":", "--", "-"), COLOURS[2::-1], strict=True):
        axes.plot(lines["age"], lines[name], dashes, color=colour, label=name[0].upper() + name[1:])
    axes.set(xlabel="Age (years)", ylabel="Fish caught", yscale="log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if np.ptp(np.log10(axes.get_ylim())) < 3:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    whole_ticks(axes.xaxis)


@styled
def catch_curve(findings: FitFindings) -> Figure:
    groups = [group for group, _, _ in coloured(findings, findings.drawn["lines"])][:_MOST_PANELS]
    across, down = min(len(groups), 3), (len(groups) + 2) // 3
    figure = new_figure(6 + 1.5 * across, 4.4 if across == 1 else 0.6 + 3 * down)
    for place, group in enumerate(groups):
        axes = figure.add_subplot(down, across, place + 1)
        _draw_catches(
            axes, *(_of_group(t, group) for t in (findings.tables["catch_at_age"], findings.drawn["lines"]))
        )
        axes.set_title(group or "Catch curve")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5, fontsize=9)
    return figure


@styled
def maturity(findings: FitFindings) -> Figure:
    table, lines = findings.tables["maturity"], findings.drawn["line"]
    measures = list(pd.unique(table["measure"]))
    figure = new_figure(3.5 + 3.3 * len(measures), 4)
    for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
        for group, rows, colour in coloured(findings, table[table["measure"] == measure]):
            line = _of_group(lines[lines["measure"] == measure], group)
            axes.fill_between(line["x"], line["lower"], line["upper"], color=colour, alpha=0.18, linewidth=0)
            axes.plot(line["x"], line["fitted"], color=colour)
            sizes = 8 + 70 * rows["n"] / table["n"].max()
            axes.scatter(rows["x"], rows["observed"], sizes, color=colour, alpha=0.6, linewidths=0)
        axes.axhline(0.5, color=GREY, linewidth=1, linestyle="--")
        axes.set(xlabel=findings.labels[measure], ylabel="Share mature", title=f"Maturity at {measure}")
        if measure == "age":
            whole_ticks(axes.xaxis)
    legend(figure, findings)
    return figure


@styled
def natural_mortality(findings: FitFindings) -> Figure:
    table, by_age = findings.tables["natural_mortality"], findings.tables.get("mortality_at_age")
    labels = table["estimator"] + " (" + table["basis"] + ")"
    names = list(pd.unique(labels))
    figure = new_figure(7.5, 1.6 + 0.4 * len(names)) if by_age is None else new_figure(10.5, 3.6)
    first, *others = figure.subplots(1, 1 + (by_age is not None), squeeze=False)[0]
    for rows, colour, shift in _beside(findings, table.assign(place=labels.map(names.index))):
        first.plot(rows["m"], rows["place"] + shift, "o", color=colour, markersize=8)
    for group, _, colour in coloured(findings, table):
        first.axvline(findings.row("m", group)["estimate"], color=colour, linewidth=1, linestyle="--")
    first.set_yticks(range(len(names)), names)
    first.set(xlabel="M (per year)", title="Estimators of M", ylim=(len(names) - 0.5, -0.5))
    first.set_xlim(0, 1.1 * table["m"].max())
    for axes in others:
        for _, rows, colour in coloured(findings, by_age):
            axes.plot(rows["age"], rows["lorenzen"], "o-", color=colour, markersize=4)
        axes.set(
            xlabel="Age (years)", ylabel="M (per year)", title="Lorenzen's M at mean mass", ylim=(0, None)
        )
        whole_ticks(axes.xaxis)
    legend(figure, findings)
    return figure
