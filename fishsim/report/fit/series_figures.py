"""The figures of a yearly series of G_RF, and of the effects of covariates on it."""

import numpy as np
from matplotlib.figure import Figure

from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.reference.yearly import common_series
from fishsim.report.common.style import COLOURS, GREY, new_figure, styled
from fishsim.report.fit.figures import coloured, legend, whole_ticks

_WINDOW = 5


@styled
def reference_growth(findings: FitFindings) -> Figure:
    figure = new_figure(9, 4.4)
    axes, side = figure.subplots(1, 2, sharey=True, width_ratios=(5, 1))
    table = findings.tables["reference_growth"]
    years = range(table["year"].min(), table["year"].max() + 1)
    for group, rows, colour in coloured(findings, table):
        own = rows.set_index("year").reindex(years)
        label = "95 % interval" if group is None else None
        axes.fill_between(
            years, own["lower"], own["upper"], color=colour, alpha=0.16, linewidth=0, label=label
        )
        axes.plot(own["reference_growth"], "o-", color=colour, markersize=3.5, linewidth=1.2)
    overall = common_series(table).reindex(years)
    if len(years) > _WINDOW:
        smooth = overall.rolling(_WINDOW, center=True, min_periods=_WINDOW - 1).mean().iloc[2:-2]
        axes.plot(smooth, color="black", linewidth=2.2, label=f"{_WINDOW}-year moving average")
    for panel in (axes, side):
        panel.axhline(overall.mean(), color=GREY, linestyle="--", linewidth=1, label="Mean of these years")
    axes.set(xlabel="Year in which the growth starts", ylabel="G_RF (per year)", title=findings.title)
    whole_ticks(axes.xaxis, side.xaxis)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize=9)

    values = table["reference_growth"].to_numpy()
    counts, edges = np.histogram(values.round(9), "sturges")
    side.stairs(counts, edges, orientation="horizontal", fill=True, color=GREY, alpha=0.35)
    if (sd := values.std()) > 1e-9:
        scores = np.linspace(-2.7, 2.7, 100)
        density = np.exp(-(scores**2) / 2) / (sd * np.sqrt(2 * np.pi))
        side.plot(
            density * len(values) * (edges[1] - edges[0]), values.mean() + sd * scores, color="black", lw=1
        )
    side.set(xlabel="Years", title="Distribution")
    legend(figure, findings)
    return figure


@styled
def effects(findings: FitFindings) -> Figure:
    parts = findings.drawn["effects"].groupby("name", sort=False)
    figure = new_figure(min(1.5 + 3.6 * parts.ngroups, 14), 3.9)
    panels = figure.subplots(1, parts.ngroups, sharey=True, squeeze=False)[0]
    for axes, (name, rows) in zip(panels, parts, strict=True):
        ordered = rows.sort_values("x")
        axes.scatter(ordered["x"], ordered["observed"], 22, color=COLOURS[0], alpha=0.8, linewidths=0)
        axes.plot(ordered["x"], ordered["fitted"], color=COLOURS[1])
        axes.set(xlabel=findings.details["covariates"][name]["column"], title=f"Effect of {name}")
        axes.locator_params("x", nbins=4)
        axes.xaxis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:,.10g}")
    panels[0].set_ylabel("G_RF less other effects (per year)")
    return figure
