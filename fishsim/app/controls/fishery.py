"""Controls for the gear, the harvest rule and the size of the run."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from fishsim.analysis.risk import Metrics
from fishsim.app.controls.base import Changes, Control, Group, Values, direct, measured, round_up
from fishsim.app.controls.regulations import Regulations
from fishsim.biology.ogives import EVERY_FISH, AtAge, BySex, KnifeEdge, Ogive, Sized, Slot
from fishsim.errors import FishsimError
from fishsim.management.rules import Present, Rule, Slider
from fishsim.parameters.base import Family
from fishsim.parameters.quantities import at_age, months_in
from fishsim.parameters.result_units import Unit
from fishsim.report.assumed.stock_words import size_unit
from fishsim.simulation.population.stock import Stock
from fishsim.simulation.setup import Setup
from fishsim.text import significant

if TYPE_CHECKING:
    import pandas as pd

_KEPT = ("max_change_above", "quota_on", "interval")
"""The keys that stay as they are when another rule is chosen."""


def fishery_groups(setup: Setup) -> Iterator[Group]:
    """Yield the regulations, and a first capture for the fishery and each fleet or sex with its own gear."""
    stock, fishery, regulations = setup.stock, setup.fishery, Regulations(setup)
    gears: dict[str | None, Ogive] = {
        name: fleet.selectivity for name, fleet in fishery.fleets.items() if fleet.selectivity
    }
    if not gears or len(gears) < len(fishery.fleets):
        every_month = KnifeEdge.model_construct(age=months_in(stock.recruit_age) / 12)
        gears[None] = fishery.selectivity or (every_month if stock.pulsed else EVERY_FISH)
    controls = []
    for index, (fleet, whole) in enumerate(gears.items()):
        for sex in ("female", "male") if isinstance(whole, BySex) else (None,):
            gear = whole.of_sex(sex) if sex else whole
            name = f"{sex}_" * bool(sex) + ("capture" if fleet is None else f"capture_{index}")
            whose = f", {fleet}" * (fleet is not None) + f", {sex}s" * bool(sex)
            if control := _first_capture(setup, name, whose, gear):
                controls.append((fleet, sex, gear, control))

    def changes(values: Values) -> Changes:
        block = fishery.as_data()
        for fleet, sex, gear, control in controls:
            if (first := values[control.name]) != control.value:
                owner = block if fleet is None else block["fleets"][fleet]
                (owner["selectivity"] if sex else owner)[sex or "selectivity"] = _moved(stock, gear, first)
        regulations.apply(block, values)
        if not (stock.initial.fishery or getattr(stock.initial, "selectivity", None)):
            # The new gear meets the stock that the old one left.
            earlier = {"selectivity": EVERY_FISH.as_data()} | fishery.as_data()
            return {"fishery": block, "stock.initial.fishery": earlier}
        return {"fishery": block}

    yield Group("Size limits", regulations.limits, changes, regulations.limits_note)
    yield Group("Season", [regulations.closed], changes, regulations.season_note)
    yield Group("Gear", [control for *_, control in controls], changes)


def _first_capture(setup: Setup, name: str, whose: str, gear: Ogive) -> Control | None:
    stock = setup.stock
    if isinstance(gear, Sized):
        first, high = gear.position, (4 if gear.measure == "mass" else 2) * gear.position
        if isinstance(gear, Slot):
            first, high = (gear.minimum or 0.0, gear.position) if gear.protected else (first, gear.upper)
        elif gear.measure == "age":
            oldest = months_in(stock.max_age) / 12
            high = min(max(high, oldest / 2), oldest)
        label = f"{gear.measure.capitalize()} at first capture{whose}"
        return measured(name, label, first, high, size_unit(setup, gear.measure))
    if isinstance(gear, AtAge):
        fished = [age for index, age in enumerate(stock.ages) if at_age(gear.values, index)]
        if len(fished) > 1:
            label = f"Youngest age fished{whose} (years)"
            young = fished[0]
            return Control(name, label, young, young, fished[-1], whole=True, least=young, unit=Unit("years"))
    return None


def _moved(stock: Stock, gear: Ogive, first: float) -> Changes:
    if isinstance(gear, Slot) and gear.protected:  # Capture begins below the slot.
        return gear.as_data() | {"minimum": first or None}
    if isinstance(gear, Sized):
        return gear.as_data() | {gear.measure: first}
    assert isinstance(gear, AtAge)
    values = [at_age(gear.values, index) * (age >= first) for index, age in enumerate(stock.ages)]
    return gear.as_data() | {"values": values}


def rule_group(setup: Setup, first_year: "pd.Series[float]", b_lim: float) -> Group:
    """`first_year` is a row of the scenario's own results, which gives the other rules a place to start."""
    own, first = setup.management.as_data(), setup.in_year(setup.start_year).management
    own_name, offered = own.get("rule", "by_year"), _offered_rules(setup)
    unit = setup.unit("biomass")
    ssb, catch, biomass = (unit.size * float(first_year[name]) for name in ("ssb", "catch", "biomass"))
    f = setup.stock.initial.f if own.get("f") == "initial" else float(first_year["f"])
    now = Present(f, setup.fishery.max_f, ssb, biomass, catch, b_lim)

    chosen = {key: value for key, value in first if value != type(first).model_fields[key].default}

    def parameter(key: str, slider: Slider) -> Control:
        usual, high = slider.usual_and_highest(now)
        shown = unit if "{unit}" in slider.label else Unit("")
        value = usual and significant(shown.of(usual), 4) * shown.size
        if isinstance(own.get(key), float) and (usual is not None or key in chosen):
            value = own[key]
        label, high = slider.label.format(unit=unit.name), round_up(shown.of(max(high, 1.5 * (value or 0))))
        rules = tuple(name for name in offered if key in _sliders(offered[name]))
        name = f"rule_{key}" if key in Metrics.model_fields else key  # The run has a control for those.
        return Control(name, label, value, 0, high, rules=rules, unit=shown, optional=usual is None)

    sliders = {key: slider for rule in offered.values() for key, slider in _sliders(rule).items()}
    parameters = {key: parameter(key, slider) for key, slider in sliders.items()}

    def changes(values: Values) -> Changes:
        rule, same = values["rule"], values["rule"] == own_name
        if rule == "by_year":
            return {}
        block = dict(own) if same else {key: chosen[key] for key in _KEPT if key in chosen} | {"rule": rule}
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
    """Return the rules that suit this growth and these samples, and have a slider for all that they need."""
    kinds: dict[str, Any] = Family(Rule, tag="rule").members()
    offered = {}
    for name, kind in kinds.items():
        needed = {key for key, field in kind.model_fields.items() if field.is_required()}
        if needed <= _sliders(kind).keys():
            with suppress(FishsimError):
                rule = kind.model_construct(**dict.fromkeys(needed, 0.0))
                rule.check(setup.stock.growth, setup.span, setup.fishery.max_f)
                rule._check_samples(setup.observation, setup.stock.knows_length, setup.span)
                offered[name] = kind
    return offered


def run_group(setup: Setup, b_lim: float) -> Group:
    years = Control("years", "Years", setup.years, 1, max(setup.years, 100), whole=True, unit=Unit("years"))
    replicates = Control(
        "replicates", "Replicates", setup.replicates, 1, max(setup.replicates, 1000), whole=True
    )
    limit = measured("b_lim", "Blim", b_lim, 3 * b_lim, setup.unit("biomass"))
    return direct("Run", {"metrics.b_lim": limit, "years": years, "replicates": replicates})
