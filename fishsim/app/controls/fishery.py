"""Controls for the gear, the harvest rule and the size of the run."""

from typing import TYPE_CHECKING

from fishsim.app.controls.base import Changes, Control, Group, Values, direct, round_up
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.ogives import EVERY_FISH, AtAge, Ogive, Sized
from fishsim.report.common.stock_words import MEASURE_UNITS
from fishsim.simulation.setup import Setup
from fishsim.simulation.stock import Equilibrium, Stock

if TYPE_CHECKING:
    import pandas as pd

_RULES = {
    "constant_f": "Constant F",
    "hockey_stick": "Hockey stick",
    "growth_aware": "Growth-aware",
    "constant_catch": "Constant catch",
    "harvest_rate": "Harvest rate",
    "index": "Index trend",
}
_SLOPED = ("hockey_stick", "growth_aware")


def gear_group(setup: Setup) -> Group:
    """Return a control for the fishery's selectivity, and one for each fleet that has its own."""
    stock, fishery = setup.stock, setup.fishery
    gears: dict[str | None, Ogive] = {
        name: fleet.selectivity for name, fleet in fishery.fleets.items() if fleet.selectivity
    }
    if not gears or len(gears) < len(fishery.fleets):
        gears[None] = fishery.selectivity or EVERY_FISH
    controls = {
        fleet: _first_capture(stock, "capture" if fleet is None else f"capture_{index}", fleet, gear)
        for index, (fleet, gear) in enumerate(gears.items())
        if isinstance(gear, Sized | AtAge)
    }

    def changes(values: Values) -> Changes:
        block = fishery.as_data()
        for fleet, control in controls.items():
            if (first := values[control.name]) != control.value:
                owner = block if fleet is None else block["fleets"][fleet]
                owner["selectivity"] = _moved(stock, gears[fleet], first)
        # The new gear meets the stock that the old one left, where a scenario can say so.
        simple = not (fishery.fleets or fishery.retention or fishery.open_months)
        if simple and isinstance(stock.initial, Equilibrium) and stock.initial.selectivity is None:
            return {"fishery": block, "stock.initial.selectivity": gears[None].as_data()}
        return {"fishery": block}

    return Group("Gear", list(controls.values()), changes)


def _first_capture(stock: Stock, name: str, fleet: str | None, gear: Ogive) -> Control:
    whose = "" if fleet is None else f", {fleet}"
    if isinstance(gear, Sized):
        label = f"{gear.measure.capitalize()} at first capture{whose} ({MEASURE_UNITS[gear.measure]})"
        high = round_up((4 if gear.measure == "mass" else 2) * gear.position)
        return Control(name, label, gear.position, 0, min(high, stock.max_age) if gear.age else high)
    first, last = stock.recruit_age, stock.max_age
    return Control(name, f"Youngest age fished{whose} (years)", first, first, last, whole=True, least=first)


def _moved(stock: Stock, gear: Ogive, first: float) -> Changes:
    if isinstance(gear, Sized):
        return gear.as_data() | {gear.measure: first}
    return gear.as_data() | {"values": [gear.at(stock, age, 0.0) * (age >= first) for age in stock.ages]}


def rule_group(setup: Setup, first_year: "pd.Series[float]", b_lim: float) -> Group:
    """`first_year` is a row of the scenario's own results, which gives the other rules a first to start."""
    own, unit = setup.management.as_data(), setup.biomass_unit
    rules = {own["rule"]: "As in the scenario"} | _RULES
    if not isinstance(setup.stock.growth, ReferenceGrowth):
        del rules["growth_aware"]

    def parameter(key: str, label: str, usual: float, high: float, *of: str) -> Control:
        value = own[key] if isinstance(own.get(key), float) else float(f"{usual:.4g}")
        return Control(key, label, value, 0, round_up(max(high, 1.5 * value)), rules=of)

    ssb, catch, biomass = (float(first_year[name]) for name in ("ssb", "catch", "biomass"))
    f = setup.stock.initial.f if own.get("f") == "initial" else float(first_year["f"])
    parameters = [
        parameter("f", "Target F (per year)", f, min(1.0, setup.fishery.max_f), "constant_f", *_SLOPED),
        parameter("b_trigger", f"SSB that triggers cuts ({unit})", 1.4 * b_lim, 2 * ssb, *_SLOPED),
        parameter("b_close", f"SSB that closes fishing ({unit})", 0, max(ssb, b_lim), *_SLOPED),
        parameter("persistence", "Share of a G_RF change that lasts", 0.5, 1, "growth_aware"),
        parameter("response", "Response of F to G_RF", 0, 5, "growth_aware"),
        parameter("catch", f"Catch ({unit} per year)", catch, 2 * catch or biomass / 2, "constant_catch"),
        parameter("rate", "Quota over biomass (per year)", catch / (biomass or 1), 0.6, "harvest_rate"),
        parameter("gain", "Response to the trend", 1, 3, "index"),
        parameter("multiplier", "Further factor each year", 1, 1.5, "index"),
    ]

    def changes(values: Values) -> Changes:
        rule, same = values["rule"], values["rule"] == own["rule"]
        block = dict(own) if same else {"rule": rule, "max_change_above": own["max_change_above"]}
        if rule in ("constant_f", "hockey_stick"):
            block["control"] = own.get("control", "quota" if own["rule"] == "growth_aware" else "f")
        for one in parameters:
            if rule in one.rules and (not same or values[one.name] != one.value):
                block[one.name] = values[one.name]
        return {"management": block | {"max_change": values["max_change"]}}

    controls = [
        Control("rule", "Rule", own["rule"], choices=rules),
        *parameters,
        Control("max_change", "Largest quota change (share a year)", own.get("max_change"), optional=True),
    ]
    return Group("Harvest rule", controls, changes)


def run_group(setup: Setup, b_lim: float) -> Group:
    years = Control("years", "Years", setup.years, 1, max(setup.years, 100), whole=True)
    replicates = Control(
        "replicates", "Replicates", setup.replicates, 1, max(setup.replicates, 1000), whole=True
    )
    limit = Control("b_lim", f"Blim ({setup.biomass_unit})", b_lim, 0, round_up(3 * b_lim))
    return direct("Run", {"metrics.b_lim": limit, "years": years, "replicates": replicates})
