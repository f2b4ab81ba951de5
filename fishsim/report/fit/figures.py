"""The figures of fits: data with their curves, growth rates and residuals."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from fishsim.fitting.core.findings import FitFindings
from fishsim.report.common.style import COLOURS, GREY, SEQUENTIAL, new_figure, styled

_MOST_POINTS = 4000
_MOST_PANELS = 6


def coloured(findings: FitFindings, table: pd.DataFrame) -> Iterator[tuple[str | None, pd.DataFrame, Any]]:
    """Yield each group's name, rows and colour."""
    if "group" not in table:
        yield None, table, COLOURS[0]
        return
    for group, colour in _colours(findings).items():
        yield group, table[table["group"] == group], colour


def _colours(findings: FitFindings) -> dict[str, Any]:
    count = len(findings.groups)
    palette = COLOURS if count <= len(COLOURS) else colormaps[SEQUENTIAL](np.linspace(0, 0.95, count))
    return dict(zip(findings.groups, palette, strict=False))


def legend(figure: Figure, findings: FitFindings) -> None:
    if colours := _colours(findings):
        lines = [Line2D([], [], color=colour, marker="o") for colour in colours.values()]
        names = [name if len(name) <= 24 else f"{name[:23]}…" for name in colours]
        figure.legend(lines, names, loc="outside right upper", ncols=1 + len(names) // 17, fontsize=9)


def whole_ticks(*axes: Any, most: int | Literal["auto"] = "auto") -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _scatter(axes: Axes, x: pd.Series, y: pd.Series, colour: Any, shift: float = 0.0) -> None:
    """Draw points, fainter the more there are. Of very many, draw a fixed sample."""
    if len(x) > _MOST_POINTS:
        chosen = np.random.default_rng(1).choice(len(x), _MOST_POINTS, replace=False)
        x, y = x.iloc[chosen], y.iloc[chosen]
    size, alpha = (30, 0.9) if len(x) <= 40 else (14, 0.4) if len(x) <= 600 else (7, 0.2)
    axes.scatter(x + shift, y, size, color=colour, alpha=alpha, linewidths=0)


def _x_column(findings: FitFindings) -> str:
    return next(iter(findings.labels))


def _points(axes: Axes, findings: FitFindings, column: str) -> None:
    """Draw a column of the residuals' table. Groups at the same whole ages stand side by side."""
    x, table = _x_column(findings), findings.tables["residuals"]
    whole = x == "age" and not (table[x] % 1).any()
    count = max(len(findings.groups), 1)
    for place, (_, rows, colour) in enumerate(coloured(findings, table)):
        _scatter(
            axes, rows[x], rows[column], colour, whole * min(0.1, 0.5 / count) * (place - (count - 1) / 2)
        )
    if whole:
        whole_ticks(axes.xaxis)
    axes.set_xlabel(findings.labels[x])


def _data_and_lines(findings: FitFindings, width: float, height: float, bands: bool) -> tuple[Figure, Axes]:
    figure, x = new_figure(width, height), _x_column(findings)
    axes = figure.subplots()
    _points(axes, findings, "observed")
    for _, line, colour in coloured(findings, findings.drawn["line"]):
        if bands:
            axes.fill_between(line[x], line["lower"], line["upper"], color=colour, alpha=0.18, linewidth=0)
        axes.plot(line[x], line["fitted"], color=colour)
    axes.set(ylabel=findings.labels["observed"], title=findings.title)
    legend(figure, findings)
    return figure, axes


@styled
def fit(findings: FitFindings) -> Figure:
    figure, axes = _data_and_lines(findings, 7.5, 4.6, bands=True)
    axes.set_ylim(0, min(axes.get_ylim()[1], 1.5 * findings.tables["residuals"]["observed"].max()))
    return figure


@styled
def curves(findings: FitFindings) -> Figure:
    figure = new_figure(7.5, 4.6)
    axes, table, lines = figure.subplots(), findings.tables["residuals"], findings.drawn["curves"]
    _scatter(axes, table["age"], table["observed"], GREY)
    for name, dashes in zip(lines.columns[1:], cycle(("-", "--", ":", "-.")), strict=False):
        axes.plot(lines["age"], lines[name], dashes, label=name)
    axes.set(xlabel=findings.labels["age"], ylabel=findings.labels["observed"], title="The curves compared")
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")
    return figure


def _residual_label(findings: FitFindings) -> str:
    usual = "Residual (log of observed / fitted)" if findings.details.get("error") == "lognormal" else None
    return findings.labels.get("residual") or usual or f"Residual ({findings.unit})"


@styled
def residuals(findings: FitFindings) -> Figure:
    table = findings.tables["residuals"]
    dated = "year" in table and table["year"].nunique() > 1
    figure = new_figure(10.5 if dated else 8, 3.6)
    first, *middle, last = figure.subplots(1, 2 + dated)
    _points(first, findings, "residual")
    first.set(ylabel=_residual_label(findings), title="Residuals")
    for axes in middle:
        for _, rows, colour in coloured(findings, table):
            _scatter(axes, rows["year"], rows["residual"], colour)
        axes.set(xlabel="Year", ylabel=_residual_label(findings), title="By year")
        whole_ticks(axes.xaxis, most=5)
    for axes in (first, *middle):
        axes.axhline(0, color=GREY, linewidth=1)
    scaled = (table["residual"] * np.sqrt(table["weight"])).to_numpy()
    scaled = np.sort(scaled) / max(np.sqrt(np.mean(scaled**2)), 1e-300)
    ranks = np.unique(np.linspace(0, len(scaled) - 1, _MOST_POINTS).round().astype(int))
    _scatter(last, pd.Series(ndtri((ranks + 0.5) / len(scaled))), pd.Series(scaled[ranks]), GREY)
    last.axline((0, 0), slope=1, color=COLOURS[1], linewidth=1)
    last.set(xlabel="Normal quantile (sd)", ylabel="Weighted residual (sd)", title="Against the normal")
    legend(figure, findings)
    return figure


def _panels(findings: FitFindings, height: float) -> tuple[Figure, list[tuple[Axes, str, pd.DataFrame]]]:
    """Return a panel, a title and the residuals for each of the first few groups."""
    groups = list(coloured(findings, findings.tables["residuals"]))[:_MOST_PANELS]
    figure = new_figure(8, 0.8 + height * len(groups) ** 0.75)
    panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    panels[-1].set_xlabel("Year")
    whole_ticks(panels[-1].xaxis)
    return figure, [(axes, group or "", rows) for axes, (group, rows, _) in zip(panels, groups, strict=True)]


@styled
def residual_grid(findings: FitFindings) -> Figure:
    figure, panels = _panels(findings, 3.0)
    limit = max(findings.tables["residuals"]["residual"].abs().quantile(0.98), 1e-9)
    for axes, group, rows in panels:
        years, ages = (np.arange(rows[key].min(), rows[key].max() + 1) for key in ("year", "age"))
        grid = rows.pivot_table("residual", "age", "year").reindex(index=ages, columns=years)
        edges = (np.r_[values, values[-1] + 1] - 0.5 for values in (years, ages))
        mesh = axes.pcolormesh(*edges, grid, cmap="RdBu", norm=CenteredNorm(halfrange=limit))
        axes.set(ylabel="Age (years)", title=group or "Residuals by age and year", facecolor="#BDC1C6")
        axes.grid(False)
        whole_ticks(axes.yaxis)
    figure.colorbar(
        mesh, ax=[axes for axes, _, _ in panels], label=_residual_label(findings), extend="both", aspect=35
    )
    return figure


@styled
def trajectories(findings: FitFindings) -> Figure:
    figure, panels = _panels(findings, 4.2)
    ages = findings.tables["residuals"]["age"]
    palette = ListedColormap(colormaps[SEQUENTIAL](np.linspace(0, 0.9, int(np.ptp(ages)) + 1)))
    for axes, group, rows in panels:
        shades = {"cmap": palette, "vmin": ages.min() - 0.5, "vmax": ages.max() + 0.5}
        points = axes.scatter(rows["year"], rows["observed"], 13, rows["age"], linewidths=0, **shades)
        fitted = rows.pivot_table("fitted", "year", "age").reindex(
            range(rows["year"].min(), rows["year"].max() + 1)
        )
        for age, line in fitted.items():
            axes.plot(line, color=points.to_rgba(age), linewidth=1.3)
        axes.set(
            ylabel=findings.labels["observed"], title=group or "Mean length at each age, observed and fitted"
        )
    bar = figure.colorbar(points, ax=[axes for axes, _, _ in panels], label="Age (years)", aspect=35)
    whole_ticks(bar.ax.yaxis)
    return figure


@styled
def walford(findings: FitFindings) -> Figure:
    figure, axes = _data_and_lines(findings, 6, 5.4, bands=False)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1, linestyle="--", label="No growth")
    top = findings.drawn["line"]["length"].max()
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    axes.legend(loc="lower right")
    return figure


@styled
def increments(findings: FitFindings) -> Figure:
    figure = new_figure(8.5, 4)
    by_size, compared = figure.subplots(1, 2)
    for _, rows, colour in coloured(findings, findings.tables["residuals"]):
        growth = rows["observed"] - rows["mark"]
        _scatter(by_size, rows["mark"], growth / rows["time"], colour)
        _scatter(compared, rows["fitted"] - rows["mark"], growth, colour)
    for group, _, colour in coloured(findings, findings.tables["residuals"]):
        l_inf, k = (findings.row(name, group)["estimate"] for name in ("l_inf", "k"))
        marks = findings.tables["residuals"]["mark"].agg(["min", "max"]).to_numpy()
        by_size.plot(marks, k * (l_inf - marks), color=colour)
    compared.axline((0, 0), slope=1, color=GREY, linewidth=1)
    unit = findings.unit
    by_size.set(
        xlabel=findings.labels["mark"], ylabel=f"Growth rate ({unit} per year)", title="Growth at length"
    )
    compared.set(
        xlabel=f"Fitted growth ({unit})", ylabel=f"Observed growth ({unit})", title="Growth at liberty"
    )
    legend(figure, findings)
    return figure


@styled
def growth_rates(findings: FitFindings) -> Figure:
    figure = new_figure(10, 3.4)
    units = {"absolute": f"{findings.unit} per year", "relative": "per year", "instantaneous": "per year"}
    for axes, (name, unit) in zip(figure.subplots(1, 3), units.items(), strict=True):
        for _, rows, colour in coloured(findings, findings.tables["growth_rates"]):
            axes.plot((rows["age"] + rows["next_age"]) / 2, rows[name], "o-", color=colour, markersize=4)
        axes.axhline(0, color=GREY, linewidth=1)
        axes.set(xlabel="Age (years)", ylabel=f"Growth rate ({unit})", title=name.capitalize())
        whole_ticks(axes.xaxis)
    legend(figure, findings)
    return figure
