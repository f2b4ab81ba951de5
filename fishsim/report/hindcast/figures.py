"""The figures of a hindcast."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishsim.report.common.drawing import INK, from_zero, number_ticks
from fishsim.report.common.style import COLOURS, GREY, new_figure, styled
from fishsim.report.common.wording import mass_unit
from fishsim.report.hindcast.findings import ASSESSED, MEAN, PARTS, REAL_MASSES, YEARLY, HindcastFindings

_LOOKS: dict[str, dict[str, Any]] = {
    ASSESSED: {"color": INK, "marker": "o", "markersize": 3, "linewidth": 0.8},
    YEARLY: {"color": COLOURS[0]},
    MEAN: {"color": COLOURS[1], "linestyle": (0, (4, 2))},
}
_AMOUNTS = {"ssb": "SSB", "biomass": "Biomass"}


def _panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    figure = new_figure(9, height)
    panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    for axes in panels:
        number_ticks(axes.yaxis)
    panels[-1].xaxis.set_major_locator(MaxNLocator(9, integer=True, steps=[1, 2, 5, 10]))
    panels[-1].set_xlabel("Year")
    return figure, panels


def _legend(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)


@styled
def hindcast(findings: HindcastFindings) -> Figure:
    figure, panels = _panels(2, 6)
    for axes, (amount, name) in zip(panels, _AMOUNTS.items(), strict=True):
        for case, look in _LOOKS.items():
            axes.plot(findings.totals[case][amount], label=case.capitalize(), **look)
        axes.set_ylabel(f"{name} ({findings.unit})")
        from_zero(axes)
    _legend(figure, panels[0])
    return figure


@styled
def growth(findings: HindcastFindings) -> Figure:
    """Draw what growth did to SSB, above the G_RF and recruits' mass that did it."""
    fitted = findings.tables.get("growth")
    figure, (axes, *causes) = _panels(1, 3.2) if fitted is None else _panels(3, 7)
    effect = 100 * findings.departure(YEARLY, MEAN)
    axes.bar(effect.index, effect, color=np.where(effect < 0, COLOURS[1], COLOURS[0]))
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(title="SSB under yearly growth, against mean growth", ylabel="Difference (%)")
    axes.set_ylim(min(axes.get_ylim()[0], -1), max(axes.get_ylim()[1], 1))
    if fitted is not None:
        years, (unit, per_kg) = fitted["year"], mass_unit(fitted["recruit_mass"].max())
        causes[0].fill_between(years, fitted["lower"], fitted["upper"], alpha=0.22, linewidth=0)
        causes[0].set(title="Reference growth, with its 95 % interval and its mean", ylabel="G_RF (per year)")
        causes[1].set(
            title="Mass of a recruit, as far as its year class kept the difference", ylabel=f"Mass ({unit})"
        )
        for axes, values in zip(
            causes, (fitted["reference_growth"], per_kg * fitted["recruit_mass"]), strict=True
        ):
            axes.plot(years, values, color=COLOURS[0])
            axes.axhline(values.mean(), linewidth=1.1, **_LOOKS[MEAN])
        from_zero(causes[1])
    return figure


@styled
def attribution(findings: HindcastFindings) -> Figure:
    """Stack gains upwards and losses downwards: as amounts, and as shares of the year's first biomass."""
    parts = findings.tables["attribution"].set_index("year")
    biomass = findings.totals[YEARLY]["biomass"][parts.index]
    figure, panels = _panels(2, 6.5)
    for axes, table in zip(panels, (parts, 100 * parts.div(biomass.where(biomass > 0), axis=0)), strict=True):
        gains = losses = np.zeros(len(table))
        for part, colour in zip(PARTS, (COLOURS[2], COLOURS[5], COLOURS[1], COLOURS[7]), strict=True):
            values, label = table[part].to_numpy(), part.replace("_", " ").capitalize()
            axes.bar(
                table.index, values, bottom=np.where(values < 0, losses, gains), color=colour, label=label
            )
            gains, losses = gains + values.clip(min=0), losses + values.clip(max=0)
        axes.plot(table.sum(axis=1), label="Net change", **_LOOKS[ASSESSED])
        axes.use_sticky_edges = False
    panels[0].set_ylabel(f"Change in biomass ({findings.unit})")
    panels[1].set_ylabel("As a share of the biomass (%)")
    _legend(figure, panels[0])
    return figure


@styled
def gap(findings: HindcastFindings) -> Figure:
    figure, (axes,) = _panels(1, 3.8)
    rest = 100 * findings.departure(REAL_MASSES, ASSESSED)
    axes.fill_between(rest.index, rest, color=GREY, alpha=0.3, linewidth=0, label="Real masses: not growth")
    for case in (YEARLY, MEAN):
        axes.plot(100 * findings.departure(case, ASSESSED), label=case.capitalize(), **_LOOKS[case])
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_ylim(min(axes.get_ylim()[0], -1), max(axes.get_ylim()[1], 1))
    axes.set_ylabel("SSB against the assessment's (%)")
    _legend(figure, axes)
    return figure
