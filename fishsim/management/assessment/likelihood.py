"""The catch-at-age model's negative log likelihood, with its gradient and its Fisher information.

The parameters are, in order: log recruits, from the cohort of the first year's oldest fish on; each year's
log F; those of the fishery's selectivity; those of the survey's; log catchability; and mean log recruits.
The first year's fish have always met that year's mortality. All priors together are one normal distribution.
"""

from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import inline, lean
from fishsim.vectors import fma

FISHERY, SURVEY = range(2)
NATURAL, CATCH_MASS, GEAR, TIMING, FISHED, COUNTS = range(6)
"""The rows of a replicate's data by year and age.

`GEAR` is a known factor on F, `TIMING` a season's factor on the catch, and `FISHED` the share of F that comes
before the survey. There are `COUNTS` of the fishery, then of the survey.
"""
LOG_TOTAL, WEIGHT = range(2)
"""The rows of a source's totals by year. One that is unknown has a weight of zero."""
NUMBERS, FISHING, _SURVIVAL, _OWN, _TAKEN = range(5)
"""The rows of the state by year and age. There is `_TAKEN` for the fishery, then for the survey."""


class Layout(NamedTuple):
    """What all replicates share."""

    plus_group: bool
    survey_time: float
    firsts: tuple[int, int, int]
    """Where the parameters of the fishery's and of the survey's selectivity begin, and where they end."""
    logistic: tuple[bool, bool]
    fixed: Array
    """By source and age, the log selectivity to which the parameters of the first ages are added."""
    prior_mean: Array
    prior_precision: Array


class Work(NamedTuple):
    """What the latest evaluation found, and room for the next."""

    state: Array
    selectivity: Array
    slopes: Array
    """By source and age, the slopes of a logistic's log with respect to its two parameters."""
    rows: Array


def new_work(years: int, ages: int, size: int) -> Work:
    return Work(
        np.zeros((6, years, ages)), np.zeros((2, ages)), np.zeros((2, ages, 2)), np.zeros((ages + 3, size))
    )


@lean
def _select(theta: Array, layout: Layout, work: Work) -> None:
    for source in range(2):
        first, slopes = layout.firsts[source], work.slopes[source]
        for age in range(len(slopes)):
            if layout.logistic[source]:
                steepness = np.exp(theta[first + 1])
                logit = max(steepness * (age - theta[first]), -200.0)
                work.selectivity[source, age] = share = 1 / (1 + np.exp(-logit))
                slopes[age, 0], slopes[age, 1] = (share - 1) * steepness, (1 - share) * logit
            else:
                free = first + age < layout.firsts[source + 1]
                work.selectivity[source, age] = np.exp(
                    layout.fixed[source, age] + (theta[first + age] if free else 0)
                )


@lean
def _project(theta: Array, data: Array, totals: Array, layout: Layout, work: Work) -> None:
    _, years, ages = data.shape
    state, last = work.state, ages - 1
    numbers, survival = state[NUMBERS], state[_SURVIVAL]
    for year in range(years):
        effort = np.exp(theta[years + last + year]) if totals[FISHERY, WEIGHT, year] else 0.0
        for age in range(ages):
            state[FISHING, year, age] = f = effort * work.selectivity[FISHERY, age] * data[GEAR, year, age]
            survival[year, age] = np.exp(-f - data[NATURAL, year, age])
        numbers[year, 0], alive = np.exp(theta[last + year]), 1.0
        for age in range(1, ages):
            if year:
                numbers[year, age] = numbers[year - 1, age - 1] * survival[year - 1, age - 1]
            else:
                alive *= survival[0, age - 1]
                numbers[0, age] = np.exp(theta[last - age]) * alive
        if layout.plus_group and year:
            numbers[year, last] += numbers[year - 1, last] * survival[year - 1, last]
        elif layout.plus_group:
            numbers[0, last] /= 1 - survival[0, last]
        for age in range(ages):
            f, alive = state[FISHING, year, age], survival[year, age]
            z = f + data[NATURAL, year, age]
            state[_TAKEN + FISHERY, year, age] = (
                numbers[year, age] * f / z * (1 - alive) * data[TIMING, year, age]
            )
            state[_OWN, year, age] = 1 + f * (alive / (1 - alive) - 1 / z)  # d log catch / d log F
            before = layout.survey_time * data[NATURAL, year, age] + data[FISHED, year, age] * f
            present = np.exp(-before) if layout.survey_time else 1.0
            state[_TAKEN + SURVEY, year, age] = numbers[year, age] * present * work.selectivity[SURVEY, age]


@inline
def _sums(taken: Array, data: Array, source: int, year: int) -> tuple[float, float, float]:
    """Return a source's fish in a year, its total, and how many were aged."""
    fish, mass, aged = 0.0, 0.0, 0.0
    for age in range(len(taken)):
        fish, mass = fish + taken[age], fma(taken[age], data[CATCH_MASS, year, age], mass)
        aged += data[COUNTS + source, year, age]
    return fish, mass if source == FISHERY else fish, aged


@inline
def _add_selectivity(row: Array, layout: Layout, work: Work, source: int, age: int, amount: float) -> None:
    first = layout.firsts[source]
    if layout.logistic[source]:
        row[first] += amount * work.slopes[source, age, 0]
        row[first + 1] += amount * work.slopes[source, age, 1]
    elif first + age < layout.firsts[source + 1]:
        row[first + age] += amount


@inline
def _add_log_f(row: Array, layout: Layout, work: Work, year: int, age: int, amount: float) -> None:
    """Add to a row of slopes one with respect to the log F of an age in a year."""
    row[layout.firsts[FISHERY] - work.state.shape[1] + year] += amount
    _add_selectivity(row, layout, work, FISHERY, age, amount)


@inline
def add_multiple(target: Array, factor: float, row: Array, count: int) -> None:
    for i in range(count):
        target[i] = fma(factor, row[i], target[i])


@lean
def evaluate(theta: Array, gradient: Array, data: Array, totals: Array, layout: Layout, work: Work) -> float:
    """Return the negative log posterior, and fill in its gradient by going back through the years."""
    _select(theta, layout, work)
    _project(theta, data, totals, layout, work)
    (_, years, ages), size, state, value = data.shape, len(theta), work.state, 0.0
    gradient[:] = 0.0
    for i in range(size):
        add_multiple(gradient, theta[i] - layout.prior_mean[i], layout.prior_precision[i], size)
    for i in range(size):
        value += 0.5 * gradient[i] * (theta[i] - layout.prior_mean[i])
    # The slopes with respect to the log of the fish that each source takes, and of next year's numbers.
    by_taken, later, last = work.rows[:2], work.rows[2], ages - 1
    for year in range(years - 1, -1, -1):
        by_taken[:, :ages] = 0.0
        for source in range(2):
            weight = totals[source, WEIGHT, year]
            if weight == 0:
                continue
            taken = state[_TAKEN + source, year]
            fish, total, aged = _sums(taken, data, source, year)
            miss = np.log(total) + source * theta[size - 2] - totals[source, LOG_TOTAL, year]
            value += 0.5 * weight * miss * miss
            gradient[size - 2] += source * weight * miss
            for age in range(ages):
                count, expected = data[COUNTS + source, year, age], aged * taken[age] / fish
                part = taken[age] * (data[CATCH_MASS, year, age] if source == FISHERY else 1.0) / total
                by_taken[source, age] = weight * miss * part + expected - count
                if count:
                    value += count * np.log(count / expected)
        for age in range(ages):
            carried, older = 0.0, min(age + 1, last)
            if year + 1 < years and (age < last or layout.plus_group):
                survivors = state[NUMBERS, year, age] * state[_SURVIVAL, year, age]
                carried = later[older] * survivors / state[NUMBERS, year + 1, older]
            caught, seen, f = by_taken[FISHERY, age], by_taken[SURVEY, age], state[FISHING, year, age]
            by_f = caught * state[_OWN, year, age] - f * (data[FISHED, year, age] * seen + carried)
            _add_log_f(gradient, layout, work, year, age, by_f)
            _add_selectivity(gradient, layout, work, SURVEY, age, seen)
            later[age] = caught + seen + carried
        gradient[last + year] += later[0]
    alive = state[_SURVIVAL, 0, last]
    of_older = later[last] * alive / (1 - alive) if layout.plus_group else 0.0
    for age in range(last, -1, -1):
        _add_log_f(gradient, layout, work, 0, age, -state[FISHING, 0, age] * of_older)
        of_older = later[age] + (of_older if age < last else 0.0)
        gradient[last - age] += later[age] if age else 0.0
    return value


@lean
def _add_square(matrix: Array, weight: float, row: Array) -> None:
    """Add to the lower triangle. Most of a row is zero, since a cohort lives through few of the years."""
    for i in range(len(row)):
        if row[i]:
            add_multiple(matrix[i], weight * row[i], row, i + 1)


@lean
def add_information(
    matrix: Array, data: Array, totals: Array, layout: Layout, work: Work, known: tuple[int, int]
) -> None:
    """Add to the lower triangle the Fisher information at the latest evaluation.

    It leaves out each source's first years, which are `known`.
    """
    (_, years, ages), size, state = data.shape, len(matrix), work.state
    last, rows = ages - 1, work.rows  # The slopes of log numbers at each age, and three more rows.
    rows[:] = 0.0
    row, mean, of_total = rows[ages], rows[ages + 1], rows[ages + 2]
    for age in range(ages):
        rows[age, last - age] = 1.0
        for younger in range(age):
            _add_log_f(rows[age], layout, work, 0, younger, -state[FISHING, 0, younger])
    if layout.plus_group:
        alive = state[_SURVIVAL, 0, last]
        _add_log_f(rows[last], layout, work, 0, last, -state[FISHING, 0, last] * alive / (1 - alive))
    for year in range(years):
        for source in range(2):
            weight = totals[source, WEIGHT, year]
            if weight == 0 or year < known[source]:
                continue
            taken = state[_TAKEN + source, year]
            fish, total, aged = _sums(taken, data, source, year)
            mean[:], of_total[:] = 0.0, 0.0
            for age in range(ages):
                for i in range(size):
                    row[i] = rows[age, i]
                by_f = (
                    -data[FISHED, year, age] * state[FISHING, year, age] if source else state[_OWN, year, age]
                )
                _add_log_f(row, layout, work, year, age, by_f)
                _add_selectivity(row, layout, work, SURVEY, age, source)
                _add_square(matrix, aged * taken[age] / fish, row)
                add_multiple(mean, taken[age] / fish, row, size)
                mass = data[CATCH_MASS, year, age] if source == FISHERY else 1.0
                add_multiple(of_total, taken[age] * mass / total, row, size)
            of_total[size - 2] = source
            _add_square(matrix, -aged, mean)
            _add_square(matrix, weight, of_total)
        if year + 1 == years:
            break
        for age in range(ages):
            _add_log_f(rows[age], layout, work, year, age, -state[FISHING, year, age])
        stayed = state[NUMBERS, year, last] * state[_SURVIVAL, year, last] / state[NUMBERS, year + 1, last]
        for age in range(last, 0, -1):
            kept = stayed if layout.plus_group and age == last else 0.0
            for i in range(size):
                rows[age, i] = fma(kept, rows[age, i], (1 - kept) * rows[age - 1, i])
        rows[0] = 0.0
        rows[0, ages + year] = 1.0
