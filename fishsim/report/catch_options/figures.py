"""The stock's past with its next years, and what each option trades."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fishsim.analysis.catch_options.rows import RULE
from fishsim.report.common import drawing
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.long_run_cases import Shown, case_keys
from fishsim.report.common.style import styled

_TRIGGER_LINE: dict[str, Any] = drawing.LIMIT_LINE | {"linestyle": (0, (1, 2))}
_MOST_OPTIONS = 30


@styled
def history(shown: Sequence[Shown]) -> Figure:
    first = shown[0]
    setup, points = first.case.setup, first.metrics
    keys: list[drawing.Key] = []
    labels = {
        "catch": f"Catch ({setup.biomass_unit})",
        "recruits": f"Recruits at age {setup.stock.recruit_age} ({setup.stock.numbers_in})",
        "f": "F (per year)",
        "ssb": f"SSB ({setup.biomass_unit})",
    }
    figure, grid = panels(4, 2, 2.6, sharex=True)
    for axes, (name, label) in zip(grid, labels.items(), strict=True):
        keys = drawing.past(axes, first.case.history, name, mid_year=False) or keys
        for one in reversed(shown):
            _next_years(axes, one, name, band=one is first)
        axes.set_title(label)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.margins(x=0.03)
    grid[2].axhline(points["f_msy"], **drawing.LIMIT_LINE)
    grid[3].axhline(points["b_lim"], **drawing.LIMIT_LINE)
    grid[3].axhline(points["b_trigger"], **_TRIGGER_LINE)
    for axes in grid:
        drawing.from_zero(axes)
    keys += case_keys(shown) or [drawing.line_key("under the advice rule", color=first.colour)]
    if "ssb_p05" in first.tables["options_by_year"]:
        keys.append((Patch(color=first.colour, alpha=0.2, linewidth=0), "90 % of replicates"))
    keys += [
        drawing.line_key("Fmsy, Blim", **drawing.LIMIT_LINE),
        drawing.line_key("trigger", **_TRIGGER_LINE),
    ]
    drawing.legend(figure, keys)
    return figure


def _next_years(axes: Axes, one: Shown, name: str, band: bool) -> None:
    rows = one.tables["options_by_year"]
    rows = rows[(rows["basis"] == RULE) & (rows["year"] <= one.metrics["year"] + (name == "ssb"))]
    axes.plot(rows["year"], rows[name], color=one.colour, marker="o", markersize=3, linewidth=1.4)
    if band and f"{name}_p05" in rows:
        ends = rows[f"{name}_p05"], rows[f"{name}_p95"]
        axes.fill_between(rows["year"], *ends, color=one.colour, alpha=0.2, linewidth=0)


@styled
def options(shown: Sequence[Shown]) -> Figure:
    first = shown[0]
    points, unit, year = first.metrics, first.case.setup.biomass_unit, int(first.metrics["year"])
    order = first.tables["catch_options"].head(_MOST_OPTIONS).sort_values("catch", kind="stable")["basis"]
    titles = {"catch": f"Catch in {year} ({unit})", "ssb": f"SSB in {year + 1} ({unit})"}
    if first.case.setup.is_uncertain:
        titles["prob_below_b_lim"] = "Below Blim (%)"
    figure, grid = drawing.row_panels(order.tolist(), list(titles.values()))
    for axes, name in zip(grid, titles, strict=True):
        for turn, one in enumerate(shown):
            table = one.tables["catch_options"].set_index("basis").reindex(order)
            faces = [one.colour if reached else "white" for reached in table["reached"]]
            values = table[name] * (100 if name.startswith("prob") else 1)
            drawing.dots(axes, values, turn, len(shown), facecolors=faces, edgecolors=one.colour)
    grid[1].axvline(points["b_lim"], **drawing.LIMIT_LINE)
    grid[1].axvline(points["b_trigger"], **_TRIGGER_LINE)
    for axes in grid[2:]:
        axes.axvline(100 * first.case.max_risk, **drawing.LIMIT_LINE)
    keys = [mark_key(one.label, "o", color=one.colour) for one in shown] if len(shown) > 1 else []
    if not all(one.tables["catch_options"]["reached"].all() for one in shown):
        keys.append(mark_key("cannot be reached", "o", markerfacecolor="white"))
    limits = "Blim, and the limit on risk" if len(grid) > 2 else "Blim"
    keys += [drawing.line_key(limits, **drawing.LIMIT_LINE), drawing.line_key("trigger", **_TRIGGER_LINE)]
    drawing.legend(figure, keys)
    return figure
