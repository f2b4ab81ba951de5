"""The figures of a forecast."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishsim.forecast.findings import ForecastFindings
from fishsim.forecast.hindcast import errors_by
from fishsim.report.common.style import COLOURS, GREY, new_figure, styled

_FORECAST, _BASELINE = COLOURS[:2]
_METHODS = (("error", "Forecast", _FORECAST), ("three_year_mean_error", "Three-year mean", _BASELINE))
_MOST_PANELS, _YEARS_SHOWN = 20, 25


@styled
def forecast(findings: ForecastFindings) -> Figure:
    """Draw a panel for each age, or for evenly spaced ones if there are many."""
    ages = len(findings.survey.ages)
    shown = range(0, ages, math.ceil(ages / _MOST_PANELS))
    columns = len(shown) if len(shown) < 4 else 2 if len(shown) == 4 else 3 if len(shown) < 10 else 4
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(9, 1.1 + 1.9 * rows)
    for place, column in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_age(axes, findings, column)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5, columnspacing=1.2)
    figure.supxlabel("Year", fontsize=10)
    figure.supylabel(f"Mean mass ({findings.unit_name})", fontsize=10)
    return figure


def _draw_age(axes: Axes, findings: ForecastFindings, column: int) -> None:
    survey, recent = findings.survey, slice(-_YEARS_SHOWN, None)
    years, used = survey.years[recent], survey.mass[recent, column]
    smoothed = findings.prediction.smoothed[recent, column]
    ahead = findings.prediction.table.iloc[column :: len(survey.ages)]
    axes.plot(years, used, "o", color=GREY, markersize=3, label="Observed")
    axes.plot(years, smoothed, color="black", linewidth=1.1, label="Without sampling error")
    edges = np.column_stack([ahead["year"] - 0.5, ahead["year"] + 0.5]).ravel()
    band = [ahead[side].repeat(2) for side in ("lower", "upper")]
    axes.fill_between(edges, *band, color=_FORECAST, alpha=0.22, linewidth=0, label="90 % interval")
    mean = [survey.recent_mean()[column]] * 2
    axes.plot([years[-3] - 0.5, edges[-1]], mean, color=_BASELINE, linewidth=1.3, label="Three-year mean")
    axes.plot(ahead["year"], ahead["mass"], "o-", color=_FORECAST, markersize=3.5, label="Forecast")
    axes.set_title(f"Age {survey.ages[column]:g}")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


@styled
def hindcast(findings: ForecastFindings) -> Figure:
    tests, scores = findings.tables["hindcast"], findings.tables["hindcast_scores"]
    figure = new_figure(9, 6)
    panels = figure.subplot_mosaic([["ahead", "age"], ["year", "year"]])
    axes = panels["ahead"]
    for shift, (column, label, colour) in zip((-0.18, 0.18), _METHODS, strict=True):
        axes.bar(scores["years_ahead"] + shift, 100 * scores[column], 0.36, color=colour, label=label)
    for row in scores.dropna().itertuples():
        top = (row.years_ahead, 100 * max(row.error, row.three_year_mean_error))
        axes.annotate(f"ratio {row.ratio:.2f}", top, (0, 3), textcoords="offset points", ha="center")
    axes.margins(y=0.14)
    axes.grid(axis="x", visible=False)
    axes.set(title="By years ahead", xlabel="Years ahead", xticks=scores["years_ahead"])

    first = tests[tests["years_ahead"] == 1]
    for key, label in (("age", "Age (years)"), ("year", "Year forecast")):
        _draw_errors(panels[key], errors_by(first, [key]))
        panels[key].set(title=f"One year ahead, by {key}", xlabel=label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supylabel("Root mean square error of log mass (%)", fontsize=10)
    return figure


def _draw_errors(axes: Axes, errors: pd.DataFrame) -> None:
    for column, _, colour in reversed(_METHODS):
        axes.plot(errors.index, 100 * errors[column], "o-", color=colour, markersize=4)
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
