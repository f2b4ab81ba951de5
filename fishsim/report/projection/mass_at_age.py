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
    unit, factor = mass_unit(max(np.nanmax(masses_shown(run)) for run in runs), runs[0].case.setup)
    masses = [factor * masses_shown(run) for run in runs]
    colours = [run.colour for run in runs]
    drawing.overlay(curve, list(zip(ages, [mass[-1] for mass in masses], colours, strict=True)))
    keys = drawing.run_keys(runs)
    if moved and all(np.array_equal(mass[0], masses[0][0], equal_nan=True) for mass in masses):
        curve.plot(ages[0], masses[0][0], **_FIRST_YEAR)
        keys.append(drawing.line_key("at the start", **_FIRST_YEAR))
    when = "At the end of the run" if moved else "In every year"
    both = ", both sexes" * any(bool(run.case.setup.stock.sexes) for run in runs)
    curve.set(xlabel="Age (years)", ylabel=f"Mass on 1 January{both} ({unit})", title=when)
    curve.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    drawing.number_ticks(curve.yaxis)
    drawing.from_zero(curve)

    past: list[drawing.Key] = []
    for row, age in enumerate(followed):
        axes = figure.add_subplot(grid[row, 1])
        lines = [
            (run.yearly["year"].to_numpy(float), mass[:, _ages(run).index(age)], run.colour)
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
    masses = masses_shown(run)
    return not np.allclose(masses, masses[0], rtol=1e-6, atol=0, equal_nan=True)


def has_curve(run: Run) -> bool:
    """Whether masses were kept, and 1 January finds fish of several ages."""
    return "mass_at_age" in run.shown and len(_ages(run)) > 1


def masses_shown(run: Run) -> Array:
    first = run.case.setup.stock.ages.start
    return run.shown["mass_at_age"][:, [age - first for age in _ages(run)]]


def _ages(run: Run) -> list[int]:
    """Return the ages that have fish on 1 January. A plus group counts only beside a single year class."""
    stock, held = run.case.setup.stock, np.isfinite(run.shown["mass_at_age"])
    ages = [age for index, age in enumerate(stock.ages) if held[:, index].any()]
    return ages[:-1] if stock.plus_group and len(ages) > 2 else ages


def _ages_to_follow(runs: Sequence[Run]) -> list[int]:
    """Return up to three ages that all the runs have and that many fish reach, the oldest first."""
    setup = runs[0].case.setup
    natural = min(
        np.mean(kind.natural_mortality) for kind in setup.in_year(setup.start_year).stock.sex_kinds()
    )
    first, last = max(_ages(run)[0] for run in runs), min(_ages(run)[-1] for run in runs)
    span = min(last - first, 3 / max(float(natural), 1e-3))
    return sorted({first + round(share * span) for share in (0.15, 0.35, 0.7) if span >= 0}, reverse=True)
