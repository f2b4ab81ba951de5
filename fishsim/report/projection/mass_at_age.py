"""Mass at age: the whole curve, and a few ages through time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishsim.arrays import Array
from fishsim.report.common import drawing
from fishsim.report.common.runs import Run
from fishsim.report.common.style import new_figure, styled
from fishsim.report.common.wording import mass_unit

_FIRST_YEAR = {**drawing.LIMIT_LINE, "linestyle": ":", "linewidth": 1.4, "zorder": 3}


@styled
def mass_at_age(runs: Sequence[Run]) -> Figure:
    figure, moved = new_figure(7.8, 4.2), any(map(changes, runs))
    followed = _ages_to_follow(runs) if moved and any(run.case.setup.years > 1 for run in runs) else []
    grid = figure.add_gridspec(max(len(followed), 1), 1 + bool(followed))
    curve = figure.add_subplot(grid[:, 0])
    ages = [np.array(_ages(run), dtype=float) for run in runs]
    unit, factor = mass_unit(max(_masses(run).max() for run in runs))
    masses = [factor * _masses(run) for run in runs]
    colours = [run.colour for run in runs]
    drawing.overlay(curve, list(zip(ages, [mass[-1] for mass in masses], colours, strict=True)))
    keys = drawing.run_keys(runs)
    if moved and all(np.array_equal(mass[0], masses[0][0]) for mass in masses):
        curve.plot(ages[0], masses[0][0], **_FIRST_YEAR)
        keys.append(drawing.line_key("at the start", **_FIRST_YEAR))
    when = "At the end of the run" if moved else "In every year"
    curve.set(xlabel="Age (years)", ylabel=f"Mass on 1 January ({unit})", title=when)
    curve.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    drawing.number_ticks(curve.yaxis)
    drawing.from_zero(curve)

    past: list[drawing.Key] = []
    for row, age in enumerate(followed):
        axes = figure.add_subplot(grid[row, 1])
        lines = [
            (run.yearly["year"].to_numpy(float), mass[:, age - run.case.setup.stock.recruit_age], run.colour)
            for run, mass in zip(runs, masses, strict=True)
        ]
        drawing.overlay(axes, lines, 1.8 if len(masses[0]) < 100 else 0.9)
        past = drawing.shared_past(axes, runs, age, factor) or past
        axes.set(ylabel=f"Mass ({unit})", title=f"Age {age}", xlabel="Year" if age == followed[-1] else "")
        axes.tick_params(labelbottom=age == followed[-1])
        drawing.year_axis(axes, runs, 6)
        drawing.number_ticks(axes.yaxis, 3)
        drawing.about_data(axes)
    drawing.legend(figure, keys + past)
    figure.align_ylabels()
    return figure


def changes(run: Run) -> bool:
    """Whether mass at age differs between years."""
    masses = _masses(run)
    return not np.allclose(masses, masses[0], rtol=1e-6, atol=0)


def _masses(run: Run) -> Array:
    return run.shown["mass_at_age"][:, : len(_ages(run))]


def _ages(run: Run) -> range:
    """Return the ages that are one year class each, unless only one is."""
    stock = run.case.setup.stock
    return stock.ages[:-1] if stock.plus_group and len(stock.ages) > 2 else stock.ages


def _ages_to_follow(runs: Sequence[Run]) -> list[int]:
    """Return up to three ages that all the runs have and that many fish reach, the oldest first."""
    stocks = [run.case.setup.in_year(run.case.setup.start_year).stock for run in runs]
    first, last = max(stock.recruit_age for stock in stocks), min(_ages(run)[-1] for run in runs)
    span = min(last - first, 3 / max(float(np.mean(stocks[0].natural_mortality)), 1e-3))
    return sorted({first + round(share * span) for share in (0.15, 0.35, 0.7) if span >= 0}, reverse=True)
