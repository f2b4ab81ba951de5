"""What a projection found, in words and numbers taken from its tables."""

from collections.abc import Iterator

from fishsim.report.common.runs import Runs
from fishsim.report.common.wording import counted, move, percent, sentences, trend
from fishsim.report.projection.assessment import assessment_findings
from fishsim.report.projection.choices import Choices
from fishsim.report.projection.sweep import axis_key, strands
from fishsim.text import listing, number

_GIVEN = "the stock, its environment or the limits"
_NO_CHOICE = f"A case that differs in {_GIVEN} is not an option to choose."
_MOST_GROUPS = 4
_MOST_LEADING = 5
_MOST_TOLD = 6
"""Runs that get a sentence each."""


def findings(choices: Choices) -> tuple[list[str], list[str]]:
    """Return the answer, and the other findings."""
    runs, found = choices.runs, []
    if runs.stochastic and (apart := sorted(set(range(len(runs))).difference(*choices.groups))):
        found.append(sentences(choices.risks(apart), len(runs) > 1 and _NO_CHOICE))
    found += _along_sweep(runs)
    if len(runs) > 1 and not choices.is_the_question:
        found.append(sentences(*_extremes(choices)))
    if len(runs) == 1 or (len(runs) <= _MOST_TOLD and not runs.stochastic):
        found += [_course(runs, index) for index in range(len(runs))]
    others = [*assessment_findings(runs), *_trouble(runs)]
    if not choices.is_the_question:
        found += _limit(runs)
        return found[:_MOST_LEADING], [*found[_MOST_LEADING:], *others]
    answer, *rest = map(choices.verdict, choices.groups[:_MOST_GROUPS])
    if rest:
        answer.append(f"This is for one of {len(choices.groups):,} sets of runs, which differ in {_GIVEN}.")
    sets = [f"In another set, {first[0].lower()}{first[1:]} {second}".strip() for first, second in rest]
    return [*filter(None, answer)], [*sets, *found, *others]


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


def _extremes(choices: Choices) -> Iterator[str]:
    runs = choices.runs
    for subject, values, unit in (
        (
            "Median final biomass" if runs.stochastic else "Final biomass",
            runs.column("final_biomass"),
            runs.unit,
        ),
        (f"The yield in {choices.years}", choices.yields, f"{runs.unit} a year"),
    ):
        low, high = int(values.argmin()), int(values.argmax())
        if number(values[low]) == number(values[high]):
            yield f"{subject} is {number(values[low])} {unit} in all {len(runs):,} {runs.noun}s."
        else:
            yield (
                f"{subject} ranges from {number(values[low])} {unit} in {runs.name(low)} "
                f"to {number(values[high])} in {runs.name(high)}."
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
    value = " to ".join(dict.fromkeys(map(number, (limits.min(), limits.max()))))
    value += f" {runs.unit}" + ", by default" * any(case.metrics.b_lim is None for case in runs.cases)
    if not runs.stochastic:
        below = runs.column("lowest_ssb") < limits
        where = runs.where(below if below.any() else ~below)
        yield f"SSB {'goes below' if below.any() else 'stays above'} Blim ({value}){where}."


def _trouble(runs: Runs) -> Iterator[str]:
    short = runs.column("shortfall_frequency")
    if short.any():
        worst = int(short.argmax())
        rows = runs.years_of(worst)
        first = rows["year"][rows["p_shortfall"] > 0].iloc[0]
        yield (
            f"Even the highest F cannot take the quota in {percent(short[worst])} of years"
            f"{f' in {runs.name(worst)}' * (len(runs) > 1)}, first in year {first}."
        )
