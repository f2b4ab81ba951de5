"""Curves and isopleths of a per-recruit analysis."""

import textwrap
from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from fishsim.arrays import Array
from fishsim.report.common import drawing, wording
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.long_run_cases import F_AXIS, Shown, case_keys, mark_keys
from fishsim.report.common.runs import shades
from fishsim.report.common.style import styled
from fishsim.text import number

_LINES_OF_F = 5
_WIDTHS: dict[Hashable, float] = {"": 1.8, "female": 2.6, "male": 1.0}
"""Of the lines of growth, by sex."""
_OUTLINE = [withStroke(linewidth=3.2, foreground=drawing.INK)]


def mass_unit(shown: Sequence[Shown]) -> tuple[str, float]:
    return wording.mass_unit(max(one.tables["growth"]["mass"].max() for one in shown), shown[0].case.setup)


def capture_axis(one: Shown) -> str:
    measure = one.metrics["capture_measure"]
    return f"{measure.capitalize()} at first capture ({one.case.setup.unit(measure).name})"


def _case_panels(shown: Sequence[Shown], height: float) -> tuple[Figure, list[Axes]]:
    figure, grid = panels(len(shown), 2 if len(shown) == 4 else 3, height)
    for axes, one in zip(grid, shown if len(shown) > 1 else [], strict=False):
        axes.set_title(textwrap.fill(one.label, 26), fontsize=10)
    return figure, grid


@styled
def over_f(shown: Sequence[Shown]) -> Figure:
    unit, factor = mass_unit(shown)
    quantities = {
        "yield_per_recruit": (f"Yield per recruit ({unit})", factor),
        "biomass_per_recruit": (f"Biomass per recruit ({unit})", factor),
        "spr": ("SSB per recruit (% of unfished)", 100.0),
        "mean_catch_mass": (f"Mean mass in the catch ({unit})", factor),
    }
    figure, grid = panels(4, 2, 2.9)
    for axes, (name, (label, scale)) in zip(grid, quantities.items(), strict=True):
        curves = [(one.tables["by_f"], one.colour) for one in shown]
        drawing.overlay(
            axes, [(rows["f"].to_numpy(), scale * rows[name].to_numpy(), c) for rows, c in curves]
        )
        for one, (rows, colour) in zip(shown, curves, strict=True):
            for point, marker in (("f_01", "s"), ("f_max", "^")):
                if rows["f"].min() <= (f := one.metrics[point]) <= rows["f"].max():
                    axes.plot(
                        f,
                        scale * np.interp(f, rows["f"], rows[name]),
                        marker,
                        color=colour,
                        mec="white",
                        ms=8,
                    )
        axes.set(xlabel=F_AXIS, ylabel=label)
        drawing.from_zero(axes)
    drawing.legend(figure, [*case_keys(shown), *mark_keys(figure, {"s": "F0.1", "^": "Fmax"})])
    return figure


def _surface(one: Shown) -> tuple[Array, Array, Array]:
    """Return the F's, the first captures, and the yields by F and first capture."""
    f, places = one.tables["by_f"]["f"].to_numpy(), one.tables["by_first_capture"]["first_capture"].to_numpy()
    return f, places, one.tables["surface"]["yield_per_recruit"].to_numpy().reshape(len(f), len(places))


@styled
def over_first_capture(shown: Sequence[Shown]) -> Figure:
    (unit, factor), (figure, grid) = mass_unit(shown), _case_panels(shown, 3.6)
    lines = [_some_f(_surface(one)[0]) for one in shown]
    every = sorted({f for some in lines for f in some})
    colours = dict(zip(every, shades(len(every)), strict=True))
    top = factor * max(one.tables["surface"]["yield_per_recruit"].max() for one in shown)
    for axes, one, some in zip(grid, shown, lines, strict=True):
        (f, places, yields), best = _surface(one), one.tables["best_first_capture"].set_index("f")
        for value in some:
            marker = "." if len(places) < 12 else ""
            axes.plot(places, factor * yields[f == value][0], color=colours[value], marker=marker)
            place, highest = best.loc[value, ["first_capture", "yield_per_recruit"]]
            if places[0] <= place <= places[-1]:
                axes.plot(place, factor * highest, "o", color=colours[value], mec="white", ms=7, zorder=3)
        axes.set(xlabel=capture_axis(one), ylabel=f"Yield per recruit ({unit})")
        drawing.from_zero(axes, top)
    keys = [drawing.line_key(f"F = {number(f, 3)}", color=colour) for f, colour in colours.items()]
    drawing.legend(figure, [*keys, mark_key("best", "o")])
    return figure


def _some_f(f: Array) -> list[float]:
    if len(f) <= _LINES_OF_F + 1:
        return f[f > 0].tolist()
    wanted = np.linspace(f[0], f[-1], _LINES_OF_F + 1)[1:]
    return np.unique(f[np.abs(f[:, None] - wanted).argmin(axis=0)]).tolist()


def has_isopleths(one: Shown) -> bool:
    yields = _surface(one)[2]
    return min(yields.shape) > 1 and bool(yields.any())


@styled
def isopleths(shown: Sequence[Shown]) -> Figure:
    (unit, factor), (figure, grid) = mass_unit(shown), _case_panels(shown, 3.9)
    levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(
        0, factor * max(_surface(one)[2].max() for one in shown)
    )
    keys = [drawing.line_key("best first capture at each F", color="white", path_effects=_OUTLINE)]
    for axes, one in zip(grid, shown, strict=True):
        f, places, yields = _surface(one)
        filled = axes.contourf(f, places, factor * yields.T, levels)
        axes.contour(filled, colors="white", linewidths=0.4, alpha=0.6)
        _ridge(axes, one, places)
        now = one.metrics["f"], one.metrics["first_capture"]
        if f[0] <= now[0] <= f[-1] and places[0] <= now[1] <= places[-1]:
            axes.plot(*now, "o", color="white", mec=drawing.INK, ms=8, clip_on=False)
            keys[1:] = [mark_key("the fishery as given", "o", color="white", mec=drawing.INK)]
        axes.set(xlabel=F_AXIS, ylabel=capture_axis(one), xlim=f[[0, -1]], ylim=places[[0, -1]])
        axes.grid(False)
    figure.colorbar(filled, ax=grid, label=f"Yield per recruit ({unit})", aspect=30)
    drawing.legend(figure, keys)
    return figure


def _ridge(axes: Axes, one: Shown, places: Array) -> None:
    """Draw the best first captures, with a gap where they jump from one season's peak to the next."""
    f, best = one.tables["best_first_capture"][["f", "first_capture"]].to_numpy().T
    rises = np.abs(np.diff(best))
    around = np.pad(rises, 1, constant_values=np.inf)
    jumps = 1 + np.flatnonzero(
        (rises > 4 * np.maximum(around[:-2], around[2:])) & (rises > np.ptp(places) / 20)
    )
    axes.plot(
        np.insert(f, jumps, np.nan), np.insert(best, jumps, np.nan), color="white", path_effects=_OUTLINE
    )


@styled
def growth(shown: Sequence[Shown]) -> Figure:
    unit, factor = mass_unit(shown)
    quantities = {
        "length": (f"Length ({shown[0].case.setup.unit('length').name})", 1.0),
        "mass": (f"Mass ({unit})", factor),
        "unfished_biomass": (f"Unfished biomass per recruit ({unit})", factor),
    }
    if not any("length" in one.tables["growth"] for one in shown):
        del quantities["length"]
    figure, grid = panels(len(quantities), 3, 3.3)
    tables = [
        (sex, rows, one.colour)
        for one in shown
        for sex, rows in (
            one.tables["growth"].groupby("sex")
            if one.case.setup.stock.sexes
            else [("", one.tables["growth"])]
        )
    ]
    sexes = {sex: _WIDTHS[sex] for sex, _, _ in tables}
    for axes, (name, (label, scale)) in zip(grid, quantities.items(), strict=True):
        for sex, width in sexes.items():
            curves = [(rows, colour) for own, rows, colour in tables if own == sex and name in rows]
            drawing.overlay(
                axes,
                [(rows["age"].to_numpy(), scale * rows[name].to_numpy(), c) for rows, c in curves],
                width,
            )
        axes.set(xlabel="Age (years)", ylabel=label)
        drawing.from_zero(axes)
    keys = [
        drawing.line_key(f"{sex}s", color=drawing.INK, linewidth=width) for sex, width in sexes.items() if sex
    ]
    drawing.legend(figure, [*case_keys(shown), *keys])
    return figure
