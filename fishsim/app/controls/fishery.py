"""Controls for the gear, the harvest rule and the size of the run."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from fishsim.analysis.risk import Metrics
from fishsim.app.controls.base import Changes, Control, Group, Values, direct, round_up
from fishsim.biology.ogives import EVERY_FISH, AtAge, Ogive, Sized
from fishsim.errors import FishsimError
from fishsim.management.rules import Present, Rule, Slider
from fishsim.parameters.base import Family
from fishsim.parameters.quantities import at_age
from fishsim.report.common.stock_words import MEASURE_UNITS
from fishsim.simulation.population.stock import Stock
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd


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
        if not (stock.initial.fishery or getattr(stock.initial, "selectivity", None)):
            # The new gear meets the stock that the old one left.
            earlier = {"selectivity": EVERY_FISH.as_data()} | fishery.as_data()
            return {"fishery": block, "stock.initial.fishery": earlier}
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
    assert isinstance(gear, AtAge)
    values = [at_age(gear.values, index) * (age >= first) for index, age in enumerate(stock.ages)]
    return gear.as_data() | {"values": values}


def rule_group(setup: Setup, first_year: "pd.Series[float]", b_lim: float) -> Group:
    """`first_year` is a row of the scenario's own results, which gives the other rules a place to start."""
    own, first = setup.management.as_data(), setup.in_year(setup.start_year).management
    own_name, offered = own.get("rule", "by_year"), _offered_rules(setup)
    ssb, catch, biomass = (float(first_year[name]) for name in ("ssb", "catch", "biomass"))
    f = setup.stock.initial.f if own.get("f") == "initial" else float(first_year["f"])
    now = Present(f, setup.fishery.max_f, ssb, biomass, catch, b_lim)

    def parameter(key: str, slider: Slider) -> Control:
        usual, high = slider.usual_and_highest(now)
        value = own[key] if isinstance(own.get(key), float) else float(f"{usual:.4g}")
        label = slider.label.format(unit=setup.biomass_unit)
        rules = tuple(name for name in offered if key in _sliders(offered[name]))
        name = f"rule_{key}" if key in Metrics.model_fields else key  # The run has a control for those.
        return Control(name, label, value, 0, round_up(max(high, 1.5 * value)), rules=rules)

    sliders = {key: slider for rule in offered.values() for key, slider in _sliders(rule).items()}
    parameters = {key: parameter(key, slider) for key, slider in sliders.items()}

    def changes(values: Values) -> Changes:
        rule, same = values["rule"], values["rule"] == own_name
        if rule == "by_year":
            return {}
        block = dict(own) if same else {"rule": rule, "max_change_above": first.max_change_above}
        if not same and "control" in offered[rule].model_fields:
            block["control"] = getattr(first, "control", "f" if first._target_f is None else "quota")
        for key, one in parameters.items():
            if rule in one.rules and (not same or values[one.name] != one.value):
                block[key] = values[one.name]
        return {"management": block | {"max_change": values["max_change"]}}

    titles = {name: rule._title or name.replace("_", " ").capitalize() for name, rule in offered.items()}
    limited = tuple(offered) if own_name == "by_year" else ()
    controls = [
        Control("rule", "Rule", own_name, choices={own_name: "As in the scenario"} | titles),
        *sorted(parameters.values(), key=lambda one: -len(one.rules)),
        Control(
            "max_change",
            "Largest quota change (share a year)",
            own.get("max_change"),
            optional=True,
            rules=limited,
        ),
    ]
    return Group("Harvest rule", controls, changes)


def _sliders(rule: type[Rule]) -> dict[str, Slider]:
    return {
        key: one
        for key, field in rule.model_fields.items()
        for one in field.metadata
        if isinstance(one, Slider)
    }


def _offered_rules(setup: Setup) -> dict[str, type[Rule]]:
    """Return the rules that suit this growth, and that have a slider for each value that they need."""
    kinds: dict[str, Any] = Family(Rule, tag="rule").members()
    offered = {}
    for name, kind in kinds.items():
        needed = {key for key, field in kind.model_fields.items() if field.is_required()}
        if needed <= _sliders(kind).keys():
            with suppress(FishsimError):
                kind.model_construct(**dict.fromkeys(needed, 0.0)).check(
                    setup.stock.growth, setup.span, setup.fishery.max_f
                )
                offered[name] = kind
    return offered


def run_group(setup: Setup, b_lim: float) -> Group:
    years = Control("years", "Years", setup.years, 1, max(setup.years, 100), whole=True)
    replicates = Control(
        "replicates", "Replicates", setup.replicates, 1, max(setup.replicates, 1000), whole=True
    )
    limit = Control("b_lim", f"Blim ({setup.biomass_unit})", b_lim, 0, round_up(3 * b_lim))
    return direct("Run", {"metrics.b_lim": limit, "years": years, "replicates": replicates})
