"""The Kobe plot: SSB and F, each as a share of its value at maximum sustainable yield."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fishsim.analysis.msy import Msy, msy
from fishsim.report.common import drawing
from fishsim.report.common.drawing import INK, line_key
from fishsim.report.common.runs import Run
from fishsim.report.common.style import GREY, new_figure, styled
from fishsim.report.projection.strategies import MARKERS
from fishsim.simulation.agents.stand_in import own_mortality

_FARTHEST = 2.2
"""The bars may run off the plot past this ratio, so that one wide bar does not crush the rest."""
_MOST_LINEAR = 8.0
"""The highest F / Fmsy that leaves the lower quadrants room on a linear axis."""


class Placed(NamedTuple):
    run: Run
    b_msy: float
    f_msy: float


def placed(runs: Sequence[Run]) -> list[Placed]:
    """Return the runs that have reference points: those given, or else the model's own."""
    known: dict[str, Msy | None] = {}
    found = []
    for run in runs:
        setup, b_msy, f_msy = run.case.setup, run.case.metrics.b_msy, run.case.metrics.f_msy
        if b_msy is None or f_msy is None:
            biology = repr((setup.stock, setup.fishery, setup.steps_per_year))
            if biology not in known:
                known[biology] = msy(setup, own_mortality(run.case.agents.get("cohort")))
            if best := known[biology]:
                b_msy, f_msy = b_msy or best.ssb, f_msy or best.f
        if b_msy and f_msy:
            found.append(Placed(run, setup.unit("biomass").of(b_msy), f_msy))
    return found


@styled
def kobe(runs: Sequence[Placed]) -> Figure:
    figure = new_figure(6.6, 5.0)
    axes = figure.subplots()
    reach, keys = np.array([1.6, 1.6]), []
    for (run, *references), marker in zip(runs, MARKERS, strict=False):
        rows = run.yearly.iloc[:-1]
        path = rows[["ssb", "f"]].to_numpy(float) / references
        axes.plot(*path.T, color=run.colour, linewidth=1, alpha=0.75)
        axes.plot(*path[0], "o", color=INK, markerfacecolor="white", markersize=6, zorder=4)
        reach = np.maximum(reach, path.max(axis=0))
        if run.case.setup.replicates > 1:
            low, high = (
                rows[[f"ssb{end}", f"f{end}"]].to_numpy(float)[-1] / references for end in ("_p05", "_p95")
            )
            axes.plot([low[0], high[0]], [path[-1, 1]] * 2, color=run.colour, linewidth=0.8)
            axes.plot([path[-1, 0]] * 2, [low[1], high[1]], color=run.colour, linewidth=0.8)
            reach = np.maximum(reach, np.minimum(high, _FARTHEST))
        axes.plot(*path[-1], marker, color=run.colour, markersize=9, markeredgecolor="white", zorder=5)
        keys.append(line_key(run.label if len(runs) > 1 else "last year", color=run.colour, marker=marker))
    right, top = reach * (1.1, 1.15)
    axes.set(xlabel="SSB / Bmsy (ratio)", ylabel="F / Fmsy (ratio)")
    if top > _MOST_LINEAR:
        top *= 2  # Room for the quadrant's name.
        axes.set_yscale("symlog", linthresh=2, linscale=0.7)
        ticks = [0, *(step * 10**power for power in range(7) for step in (1, 2, 5) if step * 10**power < top)]
        axes.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
        axes.set_ylabel("F / Fmsy (ratio; log scale above 2)")
    _quadrants(axes, right, top)
    start = line_key("first year", color=INK, marker="o", markerfacecolor="white", linestyle="")
    drawing.legend(figure, [*keys, start])
    return figure


def _quadrants(axes: Axes, right: float, top: float) -> None:
    left, bottom = -0.015 * right, -0.015 * min(top, _MOST_LINEAR)
    for x, y, tint in (
        (left, top, "#F9E0D2"),
        (right, top, "#FCF6D9"),
        (left, bottom, "#FCF6D9"),
        (right, bottom, "#DCF0E8"),
    ):
        axes.add_patch(Rectangle((1, 1), x - 1, y - 1, color=tint, linewidth=0, zorder=0))
    look: dict[str, Any] = {"transform": axes.transAxes, "color": GREY, "fontsize": 9}
    axes.text(0.015, 0.985, "Overfished,\nwith overfishing", va="top", **look)
    axes.text(0.99, 0.015, "Neither", ha="right", **look)
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.axvline(1, color=GREY, linewidth=0.8)
    axes.grid(False)
    axes.set(xlim=(left, right), ylim=(bottom, top))
