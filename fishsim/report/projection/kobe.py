"""The Kobe plot: SSB and F, each as a share of its value at maximum sustainable yield."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fishsim.analysis.msy import Msy, msy
from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.drawing import INK, line_key, mark_key
from fishsim.report.common.page import Section
from fishsim.report.common.runs import Run, Runs
from fishsim.report.common.style import GREY, styled
from fishsim.report.common.wording import sentences
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.text import listing

_QUADRANTS = {
    "Healthy (%)": (False, False, "#DCF0E8"),
    "Overfishing only (%)": (False, True, "#FDE8CC"),
    "Overfished only (%)": (True, False, "#FCF6D9"),
    "Both (%)": (True, True, "#F9DCD2"),
}
"""Whether SSB is below Bmsy, whether F is above Fmsy, and the tint."""
_MOST_DOTS = 500
_FARTHEST = 3.0
"""A few replicates near collapse would crush the rest."""
_ROUNDING = 1e-9


class Placed(NamedTuple):
    run: Run
    b_msy: float
    f_msy: float

    @property
    def ratios(self) -> Array:
        """SSB / Bmsy and F / Fmsy: of each replicate in the last year, or of a lone one in each year."""
        values = self.run.scores or self.run.yearly.iloc[:-1]
        return np.array([values["ssb"], values["f"]]) / [[self.b_msy], [self.f_msy]]

    @property
    def shares(self) -> dict[str, float]:
        ssb, f = self.ratios if self.run.scores else self.ratios[:, -1:]
        return {
            name: 100 * np.mean(((ssb < 1 - _ROUNDING) == low) & ((f > 1 + _ROUNDING) == high))
            for name, (low, high, _) in _QUADRANTS.items()
        }


def _placed(runs: Sequence[Run]) -> Iterator[Placed]:
    """Yield the runs that have reference points: those given, or else the model's own."""
    known: dict[str, Msy | None] = {}
    for run in runs:
        setup, b_msy, f_msy = run.case.setup, run.case.metrics.b_msy, run.case.metrics.f_msy
        if b_msy is None or f_msy is None:
            biology = repr((setup.stock, setup.fishery, setup.steps_per_year))
            if biology not in known:
                known[biology] = msy(setup, own_mortality(run.case.agents.get("cohort")))
            if best := known[biology]:
                b_msy, f_msy = b_msy or best.ssb, f_msy or best.f
        if b_msy and f_msy:
            yield Placed(run, setup.unit("biomass").of(b_msy), f_msy)


def kobe_section(runs: Runs, selection: str) -> Section:
    lacking = "yield has no peak below the highest F. Give metrics.b_msy and metrics.f_msy"
    if not (placed := list(_placed(runs.featured))):
        return Section("Kobe plot", f"There is no Fmsy, because {lacking} to draw this plot.")
    cases = [one.run.case for one in placed]
    given = [value for case in cases for value in (case.metrics.b_msy, case.metrics.f_msy)]
    changing = any(case.setup.changes().keys() - {"management"} for case in cases)
    origin = "the model's, in equilibrium under mean growth" + " and the last rates" * changing
    unlinked = not all(given) and not all(case.setup.stock.recruitment.follows_ssb for case in cases)
    kept = [(len(one.run.scores.get("f", [0])), one.run.case.setup.replicates) for one in placed]
    counted = [count for count, every in kept if count < every]
    left_out = [f"“{run.label}”" for run in runs.featured if all(run is not one.run for one in placed)]
    note = sentences(
        "A stock is overfished if SSB is below Bmsy, and there is overfishing if F is above Fmsy.",
        f"Bmsy and Fmsy are {'as given' if all(given) else origin + ', unless given' * any(given)}.",
        unlinked and "Recruitment here does not fall with SSB, so that Fmsy may be far too high.",
        runs.stochastic
        and f"Dots are up to {_MOST_DOTS} replicates in the last year, with far ones on the edge. "
        f"The shares count {f'the first {min(counted):,} or more' if counted else 'all'} replicates.",
        left_out and f"There is no Fmsy for {listing(left_out)}, where {lacking}.",
        selection,
    )
    rows = [
        {"Case": one.run.label, f"Bmsy ({runs.unit})": one.b_msy, "Fmsy (per year)": one.f_msy}
        | (
            one.shares
            if runs.stochastic
            else dict(zip(("Last SSB / Bmsy", "Last F / Fmsy"), one.ratios[:, -1], strict=True))
        )
        for one in placed
    ]
    return Section("Kobe plot", note, pd.DataFrame(rows), _figure(placed, runs.stochastic), "kobe")


@styled
def _figure(placed: Sequence[Placed], stochastic: bool) -> Figure:
    """A panel for each cloud of replicates, or one for all the paths of runs that have none."""
    count = len(placed) if stochastic else 1
    figure, grid = drawing.panels(
        count, 4 if count > 6 else 3, 2.3 if count > 1 else 4.0, sharex=True, sharey=True
    )
    reach = np.max([np.quantile(one.ratios, 0.95 if one.run.scores else 1, axis=1) for one in placed], axis=0)
    middle = np.median([np.median(one.ratios, axis=1) for one in placed], axis=0)
    right, top = np.clip(1.15 * reach, 2, np.fmax(_FARTHEST, 1.3 * middle) if stochastic else None)
    for index, one in enumerate(placed):
        axes, colour = grid[index % count], one.run.colour
        x, y = np.minimum(one.ratios, [[right], [top]])
        if one.run.scores:
            look: dict[str, Any] = {"alpha": 0.35, "ms": 4} if count > 1 else {"alpha": 0.6, "ms": 7}
            axes.plot(x[:_MOST_DOTS], y[:_MOST_DOTS], ".", color=INK, mew=0, clip_on=False, **look)
        else:
            axes.plot(x, y, color=colour, linewidth=1.2)
            axes.plot(x[0], y[0], "o", color=INK, markerfacecolor="white", ms=6)
            axes.plot(x[-1], y[-1], "o", color=colour, mec="white", ms=9)
        if count > 1:
            axes.set_title(textwrap.fill(one.run.label, 26), fontsize=9.5)
    for axes, one in zip(grid, placed, strict=False):
        _quadrants(axes, right, top, one.shares if stochastic else {})
    (figure.supxlabel if stochastic else grid[0].set_xlabel)("SSB / Bmsy (ratio)", fontsize=10)
    figure.supylabel("F / Fmsy (ratio)", fontsize=10)
    if not stochastic:
        keys = [line_key(one.run.label, color=one.run.colour) for one in placed if len(placed) > 1]
        drawing.legend(figure, [*keys, mark_key("first year", "o", mfc="white"), mark_key("last year", "o")])
    return figure


def _quadrants(axes: Axes, right: float, top: float, shares: dict[str, float]) -> None:
    for name, (low, high, tint) in _QUADRANTS.items():
        x, y = 0 if low else right, top if high else 0
        axes.add_patch(Rectangle((1, 1), x - 1, y - 1, color=tint, linewidth=0, zorder=0))
        axes.text(
            0.02 if low else 0.98,
            0.98 if high else 0.02,
            f"{shares[name]:.0f} %" if shares else name.removesuffix(" (%)"),
            transform=axes.transAxes,
            ha="left" if low else "right",
            va="top" if high else "bottom",
            fontweight="bold" if shares else None,
            color=INK if shares else GREY,
        )
    axes.grid(False)
    axes.locator_params(nbins=4)
    axes.tick_params(labelbottom=True)
    axes.set(xlim=(0, right), ylim=(0, top))
