"""The environment's series, and the effects of them, density and condition, in plain words."""

from collections.abc import Mapping

from fishsim.biology.effects import DENSITY, Effect, of_condition
from fishsim.environment import series
from fishsim.parameters.by_year import YearlyValues
from fishsim.report.common.wording import counted, drawn, noise, others, parameters, scaled, sentences, values
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number


def effect_words(
    name: str, effect: Effect, setup: Setup, added_to: str, factor_on: str = "", *, harmful: bool = False
) -> str:
    """A slope changes `added_to`. A dome without one is a factor on `factor_on`, or else on that."""
    cause = effect.covariate or name
    if cause == DENSITY:
        cause = f"the biomass of ages {effect.density_age} and over ({setup.biomass_unit})"
        size = setup.unit("biomass").size
        slope = {"linear": size, "inverse": 1 / size}.get(effect.form, 1.0)
        effect = scaled(effect, dict.fromkeys(("baseline", "optimum", "width"), 1 / size) | {"slope": slope})
    if effect.optimum is None or effect.width is None:
        form = {"inverse": "one over ", "log": "the log of "}.get(effect.form, "")
        words = f"{added_to} changes by {number(effect.slope or 0)} per unit of {form}{cause}"
        words += "" if effect.baseline is None else f", from a baseline of {number(effect.baseline)}"
    else:
        dome = f"a dome in {cause} (optimum {number(effect.optimum)}, sd {number(effect.width)})"
        normal = number(effect.optimum if effect.baseline is None else effect.baseline)
        if effect.slope is None:
            verb = "divided" if harmful else "multiplied"
            words = f"{factor_on or added_to} is {verb} by {dome} that is 1 at {normal}"
        else:
            words = f"{added_to} changes by {dome} of height {number(effect.slope)}, "
            words += f"set so that there is no change at {normal}"
    held = effect.hold and "Beyond its range the effect grows no further."
    return sentences(f"{words}{drawn(effect)}.", held)


def with_condition(effects: Mapping[str, Effect]) -> dict[str, Effect]:
    """Return effects on M or fecundity as they act, with a fish's own condition named as such."""
    named = {"covariate": "the fish's condition"}
    own = {name: effect.model_copy(update=named) for name, effect in of_condition(effects).items()}
    return {**effects, **own}


_IN_STEP = "The assimilation of both sexes rises and falls with it in proportion."


def environment(setup: Setup) -> str:
    given = setup.environment
    named = {"G_RF (per year)": given.reference_growth} | {
        "Temperature" if name == "temperature" else f"The covariate '{name}'": driver
        for name, driver in given.drivers.items()
    }
    found = sentences(
        *(f"{name} {_series(driver, setup)}." for name, driver in named.items() if driver),
        given.reference_growth and len(setup.stock.laws()) > 1 and _IN_STEP,
        given.recruit_mass and f"The mass of recruits varies by {noise(given.recruit_mass)}.",
        others(given, "reference_growth", "temperature", "covariates", "recruit_mass"),
    )
    return found or "No series drives the stock."


def yearly(driver: YearlyValues, setup: Setup) -> str:
    first = setup.start_year if driver.first_year is None else driver.first_year
    span = f"in year {first}" if len(driver.values) == 1 else f"year by year from year {first}"
    later = "" if driver.then is None else f", then {number(driver.then)}"
    return f"{'is' if len(driver.values) == 1 else 'takes'} {values(driver.values)} {span}{later}"


def _series(driver: series.Series, setup: Setup) -> str:
    if isinstance(driver, series.ConstantSeries):
        words = f"is {number(driver.value)} every year"
    elif isinstance(driver, series.Yearly):
        words = yearly(driver, setup)
    elif isinstance(driver, series.Autoregressive):
        words = f"varies about {number(driver.mean)} ({_scatter(driver.sd, driver.rho)})"
        words += "" if driver.last is None else f", carrying on from {number(driver.last)}"
        words += f", and its mean wanders by {number(driver.wander)} a year" if driver.wander else ""
        words += drawn(driver)
    elif isinstance(driver, series.Trend):
        scatter = f" ({_scatter(driver.sd, driver.rho)})" if driver.sd else ""
        words = f"starts at {number(driver.start)} and changes by {number(driver.slope)} a year{scatter}"
    elif isinstance(driver, series.ResampledSeries):
        blocks = f", in blocks of {driver.block} years" if driver.block > 1 else ""
        words = f"is drawn from {len(driver.values)} values with a mean of {number(driver.level)}{blocks}"
    else:
        words = f"follows {parameters(driver, 'spells')}"
    spells = [
        f"by {number(spell.change)} for {counted(spell.years, 'year')} from year {spell.first_year}"
        for spell in driver.spells
        if spell.years and spell.change
    ]
    return f"{words}, and is shifted {listing(spells)}" if spells else words


def _scatter(sd: float, rho: float) -> str:
    return f"AR(1), marginal sd {number(sd)}, autocorrelation {number(rho)}"
