"""A fishery and its management, in plain words."""

from fishsim.fishery.gear import Fishery, FleetGear, Gear
from fishsim.management import rules
from fishsim.parameters.result_units import Unit
from fishsim.report.common.stock_words import ogive
from fishsim.report.common.wording import (
    by_age,
    counted,
    noise,
    others,
    parameters,
    percent,
    sentences,
    values,
)
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number

_LIMITS = ("rule", "max_change", "max_change_above")


def fishery(setup: Setup) -> str:
    given = setup.fishery
    factor, own = given.catch_mass_factor, any(fleet.catch_mass_factor for fleet in given.fleets.values())
    whose = "For any other fleet, mass in the catch" if own else "Mass in the catch"
    return sentences(
        _fleets(given, setup),
        f"{whose} over the modelled mass is {by_age(factor)}." if set(factor) != {1} else "",
        f"F is at most {number(given.max_f)} per year.",
        others(given, *Gear.model_fields, "fleets", "max_f", "catch_mass_factor"),
    )


def before_start(setup: Setup) -> str:
    """Describe the fishery before the start, if it has keys of its own."""
    then = setup.in_year(setup.start_year - 1)
    earlier = then.stock.initial.earlier(then.fishery)
    return "" if earlier is then.fishery else f"The fishery until then: {_fleets(earlier, setup)}"


def _fleets(given: Fishery, setup: Setup) -> str:
    def shares(gear: FleetGear) -> str:
        own = "" if gear.quota_share is None else f", and {percent(gear.quota_share)} of any quota"
        factor = gear.catch_mass_factor
        weighed = f". Mass in its catch over the modelled mass is {by_age(factor)}" if factor else ""
        return f"{percent(gear.share)} of F{own}{weighed}"

    each = (
        f"Fleet '{name}' has {shares(gear)}. {_gear(gear, setup)}" for name, gear in given.gears().items()
    )
    return sentences(*each) if given.fleets else _gear(given, setup)


def _gear(gear: Gear, setup: Setup) -> str:
    return sentences(
        f"Selectivity is {ogive(gear.selectivity, setup)}."
        if gear.selectivity
        else "All ages meet the full F.",
        f"Fishing is in months {listing(gear.open_months)} only." if gear.open_months else "",
        gear.retention
        and f"The share kept is {ogive(gear.retention, setup)}; "
        f"{percent(gear.discard_survival or 0)} of released fish survive.",
        f"Of the fish that should be released, {percent(gear.illegal_harvest)} are landed illegally."
        if gear.retention and gear.illegal_harvest
        else "",
        f"The relative mass of discards is {by_age(gear.discard_mass_factor)}."
        if gear.discard_mass_factor
        else "",
    )


def management(setup: Setup) -> str:
    rule, unit = setup.management, setup.unit("biomass")
    limit = ""
    if rule.max_change is not None:
        lifted = f" unless the SSB seen is below {unit.text(rule.max_change_above)}"
        limit = (
            f"The quota changes by at most {percent(rule.max_change)} a year"
            f"{lifted if rule.max_change_above else ''}."
        )
    by_quota = rule.built_in() and getattr(rule, "control", "") == "quota"
    forecast = "The quota is the catch that this F is forecast to take." if by_quota else ""
    return sentences(_rule(rule, setup), forecast, limit)


def _rule(rule: rules.Rule, setup: Setup) -> str:
    unit = setup.unit("biomass")
    # A user's subclass of one of fishsim's rules may do anything, so it gets the general words.
    match rule if rule.built_in() else None:
        case rules.ConstantF(f=f):
            return f"Constant F of {number(setup.stock.initial.f if isinstance(f, str) else f)} per year."
        case rules.FSchedule(f=schedule):
            return f"F per year follows a schedule: {values(schedule)}."
        case rules.ConstantCatch(catch=str()):
            return "Constant catch, equal to that of the year before the start."
        case rules.ConstantCatch(catch=catch):
            return f"Constant catch of {unit.text(catch)} a year."
        case rules.CatchSchedule(catch=schedule):
            return f"The catch follows a schedule: {values([*map(unit.of, schedule)])} {unit.name}."
        case rules.HarvestRate(rate=rate, of=base):
            return f"The quota is {percent(rate)} of the {'SSB' if base == 'ssb' else base} seen."
        case rules.HockeyStick() as stick:
            return f"Hockey stick: {_slope(stick, unit)}."
        case rules.GrowthAware(persistence=lasting, response=response) as aware:
            return sentences(
                f"Growth-aware: {_slope(aware, unit)}. The quota is forecast from the latest masses and G_RF "
                f"seen, with {percent(lasting)} of its departure from the mean expected to last.",
                f"F is also multiplied by 1 + {number(response)} × that departure." if response else "",
            )
        case rules.IndexTrend(recent=recent, earlier=earlier, gain=gain, multiplier=multiplier):
            return (
                f"Last year's quota is multiplied by the mean biomass seen in the last "
                f"{counted(recent, 'year')} over that in the {earlier} before"
                f"{f', to the power {number(gain)}' if gain != 1 else ''}"
                f"{f', and by {number(multiplier)}' if multiplier != 1 else ''}."
            )
    given = parameters(rule, *_LIMITS)
    return f"The rule {type(rule).__name__}{f', with {given}' if given else ''}."


def _slope(rule: rules.HockeyStick | rules.GrowthAware, unit: Unit) -> str:
    words = f"F is {number(rule.f)} per year"
    if rule.b_trigger:
        words += f", and falls in proportion to the SSB seen below {unit.text(rule.b_trigger)}"
    if rule.b_lim:
        words += f"; it is cut, to zero if need be, to leave an SSB of {unit.text(rule.b_lim)} a year on"
    return f"{words}; fishing stops below {unit.text(rule.b_close)}" if rule.b_close else words


def errors(setup: Setup) -> str:
    seen = setup.observation
    found = sentences(
        seen.biomass and f"The biomass seen is wrong by {noise(seen.biomass)}.",
        f"The G_RF seen has an error of sd {number(seen.reference_growth_sd)} per year."
        if seen.reference_growth_sd
        else "",
        f"Observations are {counted(seen.delay, 'year')} old." if seen.delay else "",
        others(seen, "biomass", "reference_growth_sd", "delay"),
        setup.implementation and f"The F or catch that is set is missed by {noise(setup.implementation)}.",
    )
    return found or "None: the manager sees the true stock, and the rule is followed exactly."
