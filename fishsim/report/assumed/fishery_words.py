"""A fishery and the errors in its management, in plain words."""

from fishsim.fishery.gear import Fishery, FleetGear, Gear
from fishsim.report.assumed.stock_words import ogive
from fishsim.report.common.wording import (
    by_age,
    others,
    percent,
    sentences,
)
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number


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
