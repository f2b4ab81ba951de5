"""The explorer's figure of all cases: a row for each, and a panel for each measure."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.style import COLOURS, new_figure, styled
from fishsim.report.common.wording import shortened


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each run, with its Monte Carlo errors or the ends of its range."""

    name: str
    heading: str
    values: Array
    errors: Array | None = None
    ends: tuple[Array, ...] = ()
    drawn: bool = False
    limit: float | None = None


@styled
def side_by_side(rows: Sequence[str], measures: Sequence[Measure], narrow: bool = False) -> Figure:
    """If `narrow`, the panels stand one above the other."""
    shape, places = (len(measures), 1) if narrow else (1, len(measures)), np.arange(len(rows))
    figure = new_figure(4.4 if narrow else 10.4, shape[0] * (0.8 + 0.38 * len(rows)))
    panels = figure.subplots(*shape, sharey=True, squeeze=False).ravel()
    for axes, one in zip(panels, measures, strict=True):
        values, reach = one.values[places], 0.0 if one.errors is None else 2 * one.errors
        low, high = one.ends or (one.values - reach, one.values + reach)
        axes.barh(places, values, 0.6, color=COLOURS[5])
        axes.hlines(places, low[places], high[places], color=drawing.INK, linewidth=1.2)
        if one.limit is not None:
            axes.axvline(one.limit, **drawing.LIMIT_LINE)
        least, most = (
            min(np.nanmin([*values, 0]), 0),
            np.nanmax([*values, *high[places], 1.5 * (one.limit or 0)]),
        )
        axes.set_xlim(1.05 * least, 1.05 * most or 1)
        axes.set_title(textwrap.fill(one.heading, 28), fontsize=10)
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0, labelsize=9)
        drawing.number_ticks(axes.xaxis, 3)
    panels[0].set_yticks(places, [textwrap.fill(shortened(row, 50), 28) for row in rows])
    panels[0].set_ylim(len(rows) - 0.5, -0.5)
    return figure
