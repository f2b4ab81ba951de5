"""The curves that reference points are read from."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

from fishsim.analysis.reference_points.long_run import RISK
from fishsim.report.common import drawing
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.long_run_cases import F_AXIS, Shown, case_keys, mark_keys
from fishsim.report.common.style import styled
from fishsim.report.common.wording import mass_unit

_MARKS = {"f_msy": ("o", "Fmsy"), "f_01": ("s", "F0.1"), "f_max": ("^", "Fmax")}


def _mark(axes: Axes, rows: pd.DataFrame, f: float, x: str, y: str, marker: str, colour: str) -> None:
    if f <= rows["f"].max():
        place = (np.interp(f, rows["f"], rows[name]) for name in (x, y))
        axes.plot(*place, marker, color=colour, mec="white", ms=8, zorder=3)


@styled
def equilibrium(shown: Sequence[Shown]) -> Figure:
    unit = shown[0].case.setup.biomass_unit
    most = max(one.tables["equilibrium"]["yield_per_recruit"].max() for one in shown)
    mass, factor = mass_unit(10 * most, shown[0].case.setup)  # A recruit yields a tenth of a large fish.
    labels = {
        "f": F_AXIS,
        "yield": f"Yield ({unit} a year)",
        "ssb": f"SSB ({unit})",
        "yield_per_recruit": f"Yield per recruit ({mass})",
    }
    pairs = [("f", "yield"), ("f", "ssb"), ("ssb", "yield"), ("f", "yield_per_recruit")]
    figure, grid = panels(len(pairs), 2, 2.9)
    for axes, (x, y) in zip(grid, pairs, strict=True):
        curves = [one.tables["equilibrium"] for one in shown]
        if y == "yield_per_recruit":
            curves = [rows.assign(**{y: factor * rows[y]})[rows["recruits"] > 0] for rows in curves]
        lines = [
            (rows[x].to_numpy(), rows[y].to_numpy(), one.colour)
            for rows, one in zip(curves, shown, strict=True)
        ]
        drawing.overlay(axes, lines)
        for one, rows in zip(shown, curves, strict=True):
            for point in ("f_01", "f_max") if y == "yield_per_recruit" else ("f_msy",):
                _mark(axes, rows, one.metrics[point], x, y, _MARKS[point][0], one.colour)
        axes.set(xlabel=labels[x], ylabel=labels[y])
        axes.set_xlim(left=0)
        drawing.number_ticks(axes.xaxis, 4 if x == "ssb" else 6)
        drawing.from_zero(axes)
    drawing.legend(figure, [*case_keys(shown), *mark_keys(figure, dict(_MARKS.values()))])
    return figure


@styled
def long_run(shown: Sequence[Shown]) -> Figure:
    """Draw yield, SSB and risk over F, in a column without the trigger and one with it."""
    unit = shown[0].case.setup.biomass_unit
    triggers = [False, True] if any(one.tables["scan"]["trigger"].any() for one in shown) else [False]
    figure, grid = panels(3 * len(triggers), len(triggers), 2.4, sharex=True, sharey="row")
    columns = [grid[i :: len(triggers)] for i in range(len(triggers))]
    for trigger, (yields, ssb, risk) in zip(triggers, columns, strict=True):
        for one in shown:
            rows = one.tables["scan"][one.tables["scan"]["trigger"] == trigger]
            if len(rows):
                _one_scan((yields, ssb, risk), one, rows, "_trigger" if trigger else "")
        risk.axhline(100 * RISK, **drawing.LIMIT_LINE)
        risk.set(xlabel="Target F (per year)", ylim=(-0.3, 30), xlim=(0, _right_end(shown)))
        if len(triggers) > 1:
            yields.set_title("With the trigger" if trigger else "Without the trigger")
    labels = (f"Mean yield ({unit} a year)", f"Median SSB ({unit})", "Years below Blim (%)")
    for axes, label in zip(columns[0], labels, strict=True):
        axes.set_ylabel(label)
    for row in (0, 1):
        drawing.from_zero(columns[0][row], max(column[row].dataLim.ymax for column in columns))
    keys = [
        mark_key("Fmsy", "o"),
        drawing.line_key("its 95 % range", color=drawing.INK, linewidth=7, alpha=0.25),
        mark_key("Fp05", "D"),
        drawing.line_key("Blim", color=drawing.INK, linestyle=":", linewidth=1.1),
    ]
    drawing.legend(figure, [*case_keys(shown), *keys])
    return figure


def _one_scan(panel: Sequence[Axes], one: Shown, rows: pd.DataFrame, suffix: str) -> None:
    yields, ssb, risk = panel
    f = np.linspace(rows["f"].min(), rows["f"].max(), 600)
    smooth = {name: PchipInterpolator(rows["f"], rows[name])(f) for name in ("yield", "ssb_median", "risk")}
    rows = pd.DataFrame({"f": f} | smooth)
    best, lower, upper, limit = (
        one.metrics[name + suffix] for name in ("stochastic_f_msy", "f_msy_lower", "f_msy_upper", "f_p05")
    )
    yields.plot(rows["f"], rows["yield"], color=one.colour)
    if not np.isnan(best):
        near = np.linspace(np.fmax(lower, rows["f"].min()), np.fmin(upper, rows["f"].max()), 60)
        yields.plot(
            near, np.interp(near, rows["f"], rows["yield"]), color=one.colour, linewidth=7, alpha=0.25
        )
    ssb.plot(rows["f"], rows["ssb_median"], color=one.colour)
    ssb.axhline(one.metrics["b_lim"], color=drawing.INK, linestyle=":", linewidth=1.1)
    for axes, name in ((yields, "yield"), (ssb, "ssb_median")):
        _mark(axes, rows, best, "f", name, "o", one.colour)
    risk.plot(rows["f"], 100 * rows["risk"], color=one.colour)
    risk.plot(limit, 100 * RISK, "D", color=one.colour, mec="white", ms=7, zorder=3)


def _right_end(shown: Sequence[Shown]) -> float:
    """Return an F a little past every point, within the scan."""
    scanned = max(one.tables["scan"]["f"].max() for one in shown)
    points = pd.DataFrame([one.metrics for one in shown]).filter(regex="^(f_msy_upper|f_p05)").astype(float)
    if points[["f_msy_upper"]].isna().any(axis=None):
        return scanned
    return min(1.25 * points.max(axis=None), scanned)
