"""What a scenario assumes, in plain words. It loads neither pandas nor matplotlib."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from fishsim.analysis.risk import DEFAULT_B_LIM
from fishsim.analysis.study import Case
from fishsim.parameters.by_year import FOREVER, ByYear
from fishsim.report.assumed import (
    environment_words,
    fishery_words,
    observation_words,
    rule_words,
    stock_words,
)
from fishsim.report.common.wording import counted, is_number, percent, sentences, shortened, values
from fishsim.simulation.setup import Setup
from fishsim.text import listing

_MOST_VERSIONS = 8
"""Of one topic, where cases differ in it."""
_MOST_STAGES = 5

Words = Callable[[Case], str]


def assumptions(cases: Sequence[Case]) -> list[tuple[str, str]]:
    """Return topics and what is assumed of each. A topic has several rows if cases differ in it."""
    ends: dict[str, tuple[Case, Case]] = {}
    for case in cases:
        name = case.labels["case"]
        ends[name] = (ends[name][0] if name in ends else case, case)
    left_out = _LEFT_OUT.get(cases[0].analysis.kind, ())
    left_out += tuple(topic for topic, has in _OPTIONAL.items() if not any(map(has, cases)))
    rows, differing = [], []
    for topic, words in _TOPICS.items():
        if topic not in left_out:
            found = list(_rows(topic, words, ends))
            rows += found
            differing += [topic.lower() if topic != "Blim" else topic] * (len(found) > 1)
    assumed = {key: why for case in cases for key, why in case.assumed.items()}
    rows += [("Not from the data", f"{key}: {why}") for key, why in assumed.items()]
    return rows + _comparison(cases, list(ends), differing)


def _rows(topic: str, words: Words, ends: dict[str, tuple[Case, Case]]) -> Iterator[tuple[str, str]]:
    versions: dict[str, list[str]] = {}
    for name, (first, last) in ends.items():
        text = words(first)
        if last is not first and words(last) != text:
            text = sentences(text, "(This is the first point of the sweep, which changes it.)")
        versions.setdefault(text, []).append(name)
    if len(versions) == 1:
        yield topic, next(iter(versions))
        return
    for text, names in list(versions.items())[:_MOST_VERSIONS]:
        yield f"{topic} ({_few(names, 3, '; ')})", text
    if rest := [name for names in list(versions.values())[_MOST_VERSIONS:] for name in names]:
        yield f"{topic} ({counted(len(rest), 'more case')})", "`fishsim check --resolved` prints them all."


def _few(names: Sequence[object], most: int, between: str = ", ") -> str:
    shown = between.join(shortened(str(name), 60) for name in names[: most + (len(names) == most + 1)])
    return shown if len(names) <= most + 1 else f"{shown} and {len(names) - most:,} more"


def _comparison(cases: Sequence[Case], names: list[str], differing: list[str]) -> list[tuple[str, str]]:
    rows = []
    if len(names) > 1:
        how = f"They differ in {listing(differing)}." if differing else ""
        rows.append(("Cases", sentences(f"{_few(names, 12, '; ')}.", how)))
    for key in list(cases[0].labels)[1:]:
        points = list(dict.fromkeys(case.labels[key] for case in cases))
        taken = values(points) if all(map(is_number, points)) else _few(points, 8, "; ")
        unit = cases[0].swept_unit(key) if cases[0].setup.units else ""
        rows.append(("Sweep", f"{key} takes {sentences(taken, unit)}."))
    return rows


def _time(setup: Setup) -> str:
    span = f"{setup.span[0]} to {setup.span[-1]}" if setup.years > 1 else f"year {setup.start_year}"
    return (
        f"{counted(setup.years, 'year')} ({span}), in {counted(setup.steps_per_year, 'step')} a year. "
        f"Numbers are in {setup.stock.numbers_in}, and biomass and catch in {setup.biomass_unit}."
    )


def _replicates(setup: Setup) -> str:
    if setup.replicates == 1:
        return f"One, with seed {setup.seed}."
    return f"{setup.replicates:,}, with seed {setup.seed}. All cases meet the same random draws."


def _limit(case: Case) -> str:
    metrics, unit = case.metrics, case.setup.unit("biomass")
    default = (
        f"None is given, so it is the default: {percent(DEFAULT_B_LIM)} of unfished SSB under mean growth."
    )
    origin = "assumed" if "metrics.b_lim" in case.assumed else "given"
    return sentences(
        default if metrics.b_lim is None else f"An SSB of {unit.text(metrics.b_lim)}, as {origin}.",
        f"The stock counts as rebuilt at {unit.text(metrics.b_rebuild)}." if metrics.b_rebuild else "",
    )


def _tuning(case: Case) -> str:
    goal = case.goal
    return f"{goal.key} is tuned, from {goal.range_text}, to give {goal.aim}." if goal else "None."


def _of_setup(words: Callable[[Setup], str]) -> Words:
    """Describe each year in which the topic changes or, for an analysis of the long run, the last."""

    def over_time(case: Case) -> str:
        setup = case.setup
        if case.analysis.long_run:
            return words(setup.in_year(FOREVER))
        changes = [value.by_year for value in setup.changes().values() if isinstance(value, ByYear)]
        years = sorted({setup.start_year, *(year for keys in changes for year in keys if year in setup.span)})
        stages = [
            (next(alike), text) for text, alike in groupby(years, lambda year: words(setup.in_year(year)))
        ]
        if len(stages) == 1:
            return stages[0][1]
        told = [f"From year {year}: {text}" for year, text in stages]
        if len(told) > _MOST_STAGES:
            told[1:-1] = [f"It changes in {len(told) - 2} more years before the last."]
        return " ".join(told)

    return over_time


_TOPICS: dict[str, Words] = {
    "Time and units": _of_setup(_time),
    "Ages": _of_setup(stock_words.ages),
    "Sexes": _of_setup(stock_words.sexes),
    "Growth": _of_setup(stock_words.growth),
    "Natural mortality": _of_setup(stock_words.natural_mortality),
    "Maturity": _of_setup(stock_words.maturity),
    "Recruitment": lambda case: stock_words.recruits(case.setup),
    "Start": lambda case: stock_words.start(case.setup, fishery_words.before_start(case.setup)),
    "Environment": _of_setup(environment_words.environment),
    "Fishery": _of_setup(fishery_words.fishery),
    "Rule": _of_setup(rule_words.management),
    "Tuning": _tuning,
    "Samples": lambda case: observation_words.samples(case.setup),
    "Assessment": lambda case: observation_words.assessment(case.setup),
    "Errors": _of_setup(observation_words.errors),
    "Blim": _limit,
    "Replicates": _of_setup(_replicates),
}
_OPTIONAL: dict[str, Callable[[Case], object]] = {
    "Sexes": lambda case: case.setup.stock.sexes,
    "Tuning": lambda case: case.goal,
    "Samples": lambda case: case.setup.observation.is_sampled,
    "Assessment": lambda case: case.setup.observation.assessment,
}
"""Topics that are told only if some case has them."""
_MANAGEMENT = ("Rule", "Samples", "Assessment", "Errors")
_LEFT_OUT: dict[str, tuple[str, ...]] = {
    "yield_per_recruit": ("Time and units", "Recruitment", "Start", *_MANAGEMENT, "Blim", "Replicates"),
    "reference_points": ("Start",),
    "catch_options": ("Replicates",),
}
