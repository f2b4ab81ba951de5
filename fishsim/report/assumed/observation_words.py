"""What the manager sees of the stock, in plain words."""

from typing import Any

from fishsim.management.assessment.catch_at_age import CatchAtAge
from fishsim.management.assessment.estimator import Estimator
from fishsim.management.observation import Observation, Sampling
from fishsim.report.assumed.stock_words import ogive
from fishsim.report.common.wording import by_age, counted, noise, others, parameters, sentences, values
from fishsim.simulation.population.initial import Numbers
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number

_HELD = "held at the mean of the years before the start"


def errors(setup: Setup) -> str:
    seen = setup.observation
    found = sentences(
        seen.assessment and "The stock seen is the assessment's.",
        seen.assessment and seen.biomass and "So observation.biomass is not used.",
        seen.biomass and not seen.assessment and f"The biomass seen is wrong by {noise(seen.biomass)}.",
        seen.is_sampled
        and not (seen.assessment or seen.biomass)
        and "The samples have their errors, but a rule that goes by biomass or SSB sees those without any.",
        f"The G_RF seen has an error of sd {number(seen.reference_growth_sd)} per year."
        if seen.reference_growth_sd
        else "",
        _delay(seen),
        setup.implementation and f"The F or catch that is set is missed by {noise(setup.implementation)}.",
    )
    return found or "None: the manager sees the true stock, and the rule is followed exactly."


def _delay(seen: Observation) -> str:
    how = (
        "projected through that delay, as if the advice was followed"
        if seen.projects
        else "not projected through that delay"
    )
    return f"Observations are {counted(seen.delay, 'year')} old. The stock is {how}." if seen.delay else ""


def samples(setup: Setup) -> str:
    seen = setup.observation
    if not seen.is_sampled:
        return "None are taken."
    found, ages = [], seen.sampled_ages(setup.stock.ages)
    if survey := seen.survey:
        when = f"at {number(survey.time)} of each year" if survey.time else "each 1 January"
        gear = f"Its selectivity is {ogive(survey.selectivity, setup)}." if survey.selectivity else ""
        found += [
            f"A survey is held {when}.",
            gear or "It catches all ages alike.",
            _sample("Its index", survey),
        ]
    if catch := seen.catch:
        measured = catch.sample_size if catch.length_sample_size is None else catch.length_sample_size
        found.append(_sample("The reported catch", catch))
        if measured and setup.stock.knows_length:
            width = setup.unit("length").text(catch.length_bin)
            found.append(f"Where lengths are used, {measured:,} are measured, in classes of {width}.")
    pooled = f"Fish of age {ages[-1]} and older are counted together." * (ages[-1] < setup.stock.max_age)
    return sentences(*found, pooled, _past(setup))


def _sample(total: str, keys: Sampling) -> str:
    masses = (
        f"log mass has an sd of {number(keys.mass_sd)} within an age"
        if keys.mass_sd
        else "their mean masses are exact"
    )
    aged = (
        f"{keys.sample_size:,} fish a year are aged, and {masses}" if keys.sample_size else "no fish are aged"
    )
    return f"{total} is wrong by {noise(keys)}; {aged}."


def _past(setup: Setup) -> str:
    opening = (
        f"The {setup.observation.years_before} years of data before the start are sampled likewise, from"
    )
    if not isinstance(setup.stock.initial, Numbers) or setup.stock.pulsed:
        return f"{opening} a stock that was always as it starts, under the initial F."
    history, named = setup.history, {"f": "F", "recruits": "recruits"}
    given = [word for name, word in named.items() if history and history.series(name)]
    usual = {"F": "the initial F", "recruits": "steady recruitment"}
    sources = [f"the history's {word}" if word in given else usual[word] for word in usual]
    sources += ["the history's masses"] * bool(history and history.mass)
    return f"{opening} a past rebuilt with {listing(sources)}, and scaled to end at the first numbers."


def assessment(setup: Setup) -> str:
    model = setup.observation.assessment
    if model is None:
        return "None is fitted."
    if type(model) is not CatchAtAge:
        given = parameters(model, *Estimator.model_fields)
        return (
            f"Your own class {type(model).__name__}{f', with {given},' if given else ''} is run each year. "
            f"In the data that it is given, {_biology(model, setup)}"
        )
    survey = setup.observation.survey
    shape = survey.shape if survey else "level"
    of_survey = model.survey_selectivity or ([1.0] if shape == "level" else shape)
    return sentences(
        f"A statistical catch-at-age model is fitted each year, to at most {model.years} years of samples.",
        f"In it, {_biology(model, setup)}",
        "It takes selectivity to change only with the scenario's gear: "
        f"the fishery's is {_selectivity(model.selectivity, model)}, "
        f"and the survey's is {_selectivity(of_survey, model)}.",
        f"Log recruits have a prior sd of {number(model.recruitment_sd)}.",
        others(
            model,
            *Estimator.model_fields,
            "selectivity",
            "survey_selectivity",
            "flat_from",
            "recruitment_sd",
            "years",
        ),
    )


def _biology(model: Estimator, setup: Setup) -> str:
    unit = setup.unit("mass")
    if isinstance(model.mass, str):
        mass = _HELD if model.mass == "fixed" else "each year's sampled ones"
    else:
        mass = f"{values([*map(unit.of, model.mass)])} {unit.name}"
    if isinstance(model.maturity, str):
        maturity = _HELD if model.maturity == "fixed" else "each year's true one"
    else:
        maturity = by_age(model.maturity)
    natural = by_age(model.natural_mortality) if model.natural_mortality else "each year's true one"
    return f"M is {natural}; masses at age are {mass}; and maturity is {maturity}."


def _selectivity(form: Any, model: CatchAtAge) -> str:
    if not isinstance(form, str):
        return f"given as {by_age(form)}"
    flat = "" if model.flat_from is None else f", level from age {model.flat_from}"
    return "estimated as logistic in age" if form == "logistic" else f"estimated by age{flat}"
