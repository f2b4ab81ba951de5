"""What a projection found, in words and numbers taken from its tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.analysis.projection.outside import is_outside
from fishsim.arrays import Array
from fishsim.report.common.runs import Runs, is_level
from fishsim.report.common.wording import counted, move, percent, trend
from fishsim.report.projection.assessment import assessment_findings
from fishsim.report.projection.choices import choices, compared
from fishsim.report.projection.outside import how_far
from fishsim.report.projection.sweep import axis_key, strands
from fishsim.text import listing, number

_MOST_TOLD = 6
"""Runs that get a sentence each."""


def findings(runs: Runs) -> list[str]:
    found = [*_outside(runs), *(choices(runs) if runs.stochastic else compared(runs)), *_along_sweep(runs)]
    found += assessment_findings(runs)
    if len(runs) == 1 or (len(runs) <= _MOST_TOLD and not runs.stochastic):
        found += [_course(runs, index) for index in range(len(runs))]
    else:
        found += _extremes(runs)
    return [*found, *_limit(runs), *_trouble(runs)]


def _outside(runs: Runs) -> Iterator[str]:
    if (outside := is_outside(runs.metrics)).any():
        yield (
            f"The results go outside the data{runs.where(outside)}: {how_far(runs, outside)}. "
            "There they rest on the model alone, so risks and catches are less sure than they look."
        )


def _course(runs: Runs, index: int) -> str:
    rows, metrics, setup = runs.years_of(index), runs.metrics.iloc[index], runs.cases[index].setup
    biomass = rows["biomass"].to_numpy(float)
    subject = "median biomass" if setup.replicates > 1 else "biomass"
    subject = f"In {runs.name(index)}, {subject}" if len(runs) > 1 else subject.capitalize()
    ends, turns = biomass[[0, -1]], []
    extremes = (
        (biomass.argmax(), "peak", biomass.max() > 1.02 * ends.max()),
        (biomass.argmin(), "low", biomass.min() < 0.98 * ends.min()),
    )
    for row, word, passes in sorted(extremes):
        if passes and ends[0] > 0:
            turns.append(
                f"a {word} of {number(biomass[row])} {runs.unit} "
                f"({percent(biomass[row] / ends[0] - 1, signed=True)}) after {counted(int(row), 'year')}"
            )
    course = move(biomass[0], biomass[-1], runs.unit)
    return (
        f"{subject} {course.replace('stays', 'begins and ends') if turns else course} "
        f"over {counted(setup.years, 'year')}{f', with {listing(turns)}' if turns else ''}. "
        f"The catch averages {number(metrics['mean_catch'])} {runs.unit} a year, "
        f"at a mean F of {number(metrics['mean_f'], 3)}."
    )


def _extremes(runs: Runs) -> Iterator[str]:
    final = "Median final biomass" if runs.stochastic else "Final biomass"
    for subject, values, unit in (
        ("Mean catch", runs.column("mean_catch"), f"{runs.unit} a year"),
        (final, runs.column("final_biomass"), runs.unit),
    ):
        low, high = int(values.argmin()), int(values.argmax())
        if number(values[low]) == number(values[high]):
            yield f"{subject} is {number(values[low])} {unit} in all {len(runs):,} {runs.noun}s."
        else:
            yield (
                f"{subject} ranges from {number(values[low])} {unit} in {runs.name(low)} "
                f"to {number(values[high])} in {runs.name(high)}."
            )
    changes = runs.column("catch_variability")
    if runs.stochastic and not is_level(changes):
        steadiest = int(np.where(runs.column("mean_catch") > 0, changes, np.inf).argmin())
        yield (
            f"The catch is steadiest in {runs.name(steadiest)}, where it changes by "
            f"{percent(changes[steadiest])} a year, and least steady in "
            f"{runs.name(int(changes.argmax()))} ({percent(changes.max())})."
        )


def _along_sweep(runs: Runs) -> Iterator[str]:
    if not runs.swept or not runs.numeric(key := axis_key(runs)) or runs.stochastic:
        return
    shown, count = strands(runs, key)
    for strand in shown if count <= 3 else ():
        first, last = (runs.cases[strand.indices[end]].swept(key) for end in (0, -1))
        moves = [
            trend(name, runs.at_end(column, flow)[strand.indices], unit)
            for name, column, flow, unit in (
                ("final biomass", "biomass", False, runs.unit),
                ("mean mass", "mean_mass", False, runs.mass_unit),
                ("abundance", "abundance", False, runs.number_unit),
                ("the age at first capture", "age_at_first_capture", True, "years"),
            )
        ]
        opening = f"In “{strand.label}”, as" if strand.label else "As"
        yield f"{opening} {runs.key_name(key)} goes from {first} to {last}, {listing(moves)}."


def _limit(runs: Runs) -> Iterator[str]:
    limits = runs.column("b_lim")
    value = f"{number(limits[0])} {runs.unit}" if is_level(limits) else f"{_span(limits)} {runs.unit}"
    default = any(case.metrics.b_lim is None for case in runs.cases)
    origin = ", by default a fifth of unfished SSB" if default else ""
    if runs.stochastic:
        if default:
            yield f"Blim is {value}{origin}. Give the stock's own as metrics.b_lim."
    elif (below := runs.column("lowest_ssb") < limits).any():
        yield f"SSB goes below Blim ({value}{origin}){runs.where(below)}."
    else:
        yield f"SSB stays above Blim ({value}{origin}){runs.where(~below)}."


def _span(values: Sequence[float] | Array) -> str:
    return f"{number(min(values))} to {number(max(values))}"


def _trouble(runs: Runs) -> Iterator[str]:
    short, collapse = runs.column("shortfall_frequency"), runs.column("prob_collapse")
    if short.any():
        worst = int(short.argmax())
        rows = runs.years_of(worst)
        first = rows["year"][rows["p_shortfall"] > 0].iloc[0]
        which = f"In {runs.name(worst)} that" if (short > 0).sum() > 1 else "That"
        yield (
            f"Even the highest F cannot always take the target catch{runs.where(short > 0)}. "
            f"{which} happens in {percent(short[worst])} of years, first in year {first}."
        )
    if collapse.any():
        many = int((collapse > 0).sum()) > 1
        chance = f", with a chance of {'up to ' * many}{percent(collapse.max())}" if runs.stochastic else ""
        yield f"The stock collapses{runs.where(collapse > 0)}{chance}."
    years, low = runs.column("rebuild_years"), "The stock starts below its rebuilding target"
    if (years > 0).any():
        fastest = int(np.where(years > 0, years, np.inf).argmin())
        soonest = "" if is_level(years[years > 0]) else f", soonest{runs.where(years == years[fastest])}"
        yield (
            f"{low} and reaches it{runs.where(years > 0)}{soonest}, "
            f"after {'a median of ' * runs.stochastic}{counted(int(years[fastest]), 'year')}."
        )
    if np.isnan(years).any():
        most = " in most replicates" * runs.stochastic
        yield f"{low} and stays there{most}{runs.where(np.isnan(years))}."
